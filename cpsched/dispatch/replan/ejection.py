"""Ejection chains: a pour that has lost a truck takes one from a smaller order, which then looks
for another. A search that places whole pours seldom finds its way back to a long one."""

from collections.abc import Callable, Collection

from cpsched.dispatch.replan.mending import refitted
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Schedule

_LARGEST_EJECTED = (1, 3, 10**9)
"""The most loads of an order that may be ejected, at each try."""


def with_ejections(
    compiler: Compiler,
    problem: CompiledProblem,
    start: Schedule,
    running: Schedule,
    promised: Collection[int],
    hurry: Callable[[], bool],
) -> Schedule:
    """On a real fleet: `start`, with fewer of the running plan's loads lost if ejections can.

    No order is ejected that has started, is required or has a `promised` time.
    """
    movable = [j.key for j in problem.jobs if not (j.started or j.required or j.key in promised)]
    planned = [job for job in problem.jobs if job.key in running and job.pour and job.sources]
    tried: set[int] = set()

    def lost(schedule: Schedule) -> dict[int, int]:
        return {j.key: len(running[j.key].arrivals) for j in planned if j.key not in schedule}

    before = lost(start)
    while not hurry() and (waiting := before.keys() - tried):
        tried.add(key := max(sorted(waiting), key=before.__getitem__))
        for most in sorted({min(most, before[key] - 1) for most in _LARGEST_EJECTED} - {0}):
            small = {k for k in movable if k in start and len(start[k].arrivals) <= most}
            found = _instead_of(compiler, problem, key, small, start, running, hurry)
            if found is not None and sum((after := lost(found)).values()) < sum(before.values()):
                start, before = found, after
                break
    return start


def _instead_of(
    compiler: Compiler,
    problem: CompiledProblem,
    key: int,
    small: set[int],
    start: Schedule,
    running: Schedule,
    hurry: Callable[[], bool],
) -> Schedule | None:
    """The job placed as if the `small` ones were not there, and then those where they fit."""
    if not small or hurry():
        return None
    firm = {other: placed for other, placed in start.items() if other not in small}
    if not (placed := refitted(compiler, problem, {key}, firm, running, hurry)):
        return None
    small_last = problem.only(sorted(problem.jobs, key=lambda job: job.key in small))
    kept = what_fits(small_last, start | placed)
    if not kept.keys() >= firm.keys():
        return None
    return kept | refitted(compiler, problem, small - kept.keys(), kept, running, hurry)

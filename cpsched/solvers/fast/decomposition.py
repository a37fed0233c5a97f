"""Decomposition: jobs that can never want one resource at the same time are solved apart."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Lock
from time import monotonic

from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job


def split(problem: CompiledProblem, by_time: bool) -> list[CompiledProblem]:
    """The problem's parts, smallest first. A fleet is shared by all days, so not `by_time`."""
    if problem.shifts or not problem.complete:
        return [problem]  # a truck's route may link any two jobs
    leader = {job.key: job.key for job in problem.jobs}

    def find(key: int) -> int:
        while leader[key] != key:
            leader[key] = leader[leader[key]]
            key = leader[key]
        return key

    spans = defaultdict(list)
    for job in problem.jobs:
        for source in job.sources:
            for use in source.mode.uses:
                spans[use.resource].append((*source.span, job.key))
    for wanted in spans.values():
        wanted.sort()
        _, reach, first = wanted[0]
        for since, until, key in wanted:
            if since < reach or not by_time:
                leader[find(key)] = find(first)
            else:
                first = key
            reach = max(reach, until)
    groups: dict[int, list[Job]] = defaultdict(list)
    for job in problem.jobs:
        if job.sources:
            groups[find(job.key)].append(job)
    return sorted(map(problem.only, groups.values()), key=lambda part: part.loads)


def with_own_fleets(part: CompiledProblem) -> CompiledProblem:
    """The part without what is taken of other parts' trucks, which would count as its own."""
    used = {use.resource for job in part.jobs for s in job.sources for use in s.mode.uses}
    own = (r if n in used else r._replace(taken=()) for n, r in enumerate(part.resources))
    return part if part.shifts else replace(part, resources=tuple(own))


def share_time(states: Sequence[SearchState], work: Callable[[SearchState], None]) -> None:
    """Work on the open states, smallest first, each for its share of the time that is left.

    Small parts run side by side with a worker each. A part too large for that to balance has all
    the workers, afterwards.
    """
    waiting = [state for state in states if not state.settled]
    if not waiting:
        return
    control, lock = waiting[0].control, Lock()
    total = left = sum(state.problem.loads for state in waiting)
    small = [state for state in waiting if state.problem.loads * control.workers <= 1.2 * total]

    def run(state: SearchState, workers: int) -> None:
        nonlocal left
        with lock:
            share = min(1.0, state.problem.loads * control.workers / workers / left)
            left -= state.problem.loads
        if control.remaining > 0 and not state.closed:
            deadline = monotonic() + share * control.remaining
            state.control = replace(control, deadline=deadline, workers=workers)
            work(state)

    with ThreadPoolExecutor(control.workers) as pool:
        try:
            list(pool.map(run, small, [1] * len(small)))
            for state in waiting[len(small) :]:
                run(state, control.workers)
        finally:  # after a KeyboardInterrupt, threads would otherwise search on to the deadline
            for state in waiting:
                state.close()

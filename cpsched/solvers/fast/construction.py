"""The plan that a search starts from: a given one repaired, or a greedy one."""

from collections.abc import Callable, Sequence
from time import monotonic

from cpsched.solvers.fast.required import serve_required
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import first_plan, what_fits
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Measure, Score, counting

_GRACE = 0.7
_MOST_LOADS_TWICE, _SECONDS_TO_BUILD_TWICE = 400, 2
"""Up to so many loads are also placed longest pour first, since one that comes last finds no
bay."""
_SECONDS_A_SOURCE = 2e-4
"""On like trucks, the greedy plan may overrun a deadline by this much for each source and load.
That is several times what it needs, so that even a very short limit gives a whole plan."""


def construct(
    problem: CompiledProblem,
    measures: Sequence[Measure],
    floors: int,
    start: Schedule,
    control: Control,
) -> Schedule:
    """A plan that has every required job. The first `floors` measures rank before those."""
    if not problem.jobs:
        return {}
    hurry = _hurry(problem, control)
    wanted, first = problem, measures[floors]
    if not isinstance(first, Score):
        wanted = problem.only(job for job in problem.jobs if job.required or job.started)
        first = counting(problem, "count")
    plans = [what_fits(problem, start)] if start else []
    # A start that has lost a job may hold others that are worth less, so each score has a turn.
    scores = [first, *(m for m in measures[floors + 1 :] if start and isinstance(m, Score))][:2]
    for score in scores:
        if not plans or (len(plans[-1]) < len(wanted.jobs) and not hurry()):
            plans.append(first_plan(wanted, score, plans[-1] if plans else {}, hurry))
    has_time = control.remaining > _SECONDS_TO_BUILD_TWICE and not hurry()
    if problem.shifts and problem.loads <= _MOST_LOADS_TWICE and has_time and not start:
        plans.insert(0, first_plan(wanted, first, {}, hurry, by_size=True))
    required = [job.key for job in problem.jobs if job.required]
    whole = [plan for plan in plans if all(key in plan for key in required)]
    if not whole:
        served = serve_required(problem, measures[:floors], plans[-1], control)
        whole = [served, first_plan(wanted, first, plans[-1] | served, hurry)]
        whole = [plan for plan in whole if all(key in plan for key in required)]
    if len(whole) == 1:
        return whole[0]
    return max(whole, key=lambda plan: [measure.of(problem, plan) for measure in measures])


def _hurry(problem: CompiledProblem, control: Control) -> Callable[[], bool]:
    began = monotonic()
    work = 0 if problem.shifts else problem.loads + sum(len(job.sources) for job in problem.jobs)
    share = control.remaining / 4 if problem.shifts else control.remaining
    deadline = began + max(share, _GRACE + _SECONDS_A_SOURCE * work)
    return lambda: monotonic() > (began + _GRACE if control.stop.is_set() else deadline)

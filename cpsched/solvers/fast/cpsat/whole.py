"""CP-SAT on a whole stage, as a technique. It takes half a second to import, so that waits."""

from cpsched.solvers.fast import cpsat
from cpsched.solvers.fast.cpsat import pooled
from cpsched.solvers.fast.cpsat.building import weight
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.data import CompiledProblem

MOST_LOADS = 120
"""On larger stages the interval model proves nothing, and finds less than the other techniques."""

MOST_ROUTED_TRIPS = 100
"""The same where each truck has a route, counting booked trips and every load that may be made."""

_MOST_SHIFTS_TO_BE_QUICK = 40
_MOST_WEIGHT = 20_000
_MOST_TRIPS_BUILT = 200


def steps(state: SearchState, work: float) -> Steps:
    """Benders decomposition where it suits the stage, and the interval model for what it leaves."""
    if pooled.suits(state):
        yield from pooled.steps(state, work)
        if not _is_small(state.problem):
            return
    yield from interval_steps(state, work)


def interval_steps(state: SearchState, work: float) -> Steps:
    """Search afresh from the best plan, each time for three times as much deterministic time."""
    from cpsched.solvers.fast.cpsat.intervals import search_intervals

    while can_build(state.problem) and not state.over:
        yield search_intervals(state, work)
        work *= 3


def suits(state: SearchState) -> bool:
    return _is_small(state.problem) or pooled.suits(state)


def is_quick(problem: CompiledProblem, loads: int) -> bool:
    """Whether the problem has at most so many loads, and too few shifts to slow the model."""
    return problem.loads <= loads and len(problem.shifts) <= _MOST_SHIFTS_TO_BE_QUICK


def _is_small(problem: CompiledProblem) -> bool:
    is_small = problem.loads <= MOST_LOADS and _trips(problem) <= MOST_ROUTED_TRIPS
    return is_small and can_build(problem)


def can_build(problem: CompiledProblem) -> bool:
    """Whether the model has the problem's features, and would be built in about a second."""
    is_light = sum(map(weight, problem.jobs)) <= _MOST_WEIGHT
    return problem.features <= cpsat.SUPPORTS and is_light and _trips(problem) <= _MOST_TRIPS_BUILT


def _trips(problem: CompiledProblem) -> int:
    """The nodes of the routes' graph. Its arcs grow as the square of this."""
    loads = sum(job.most_loads for job in problem.jobs if job.pour and job.sources)
    return loads + sum(len(shift.booked) for shift in problem.shifts)

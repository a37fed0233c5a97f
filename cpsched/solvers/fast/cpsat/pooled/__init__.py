"""Logic-based Benders decomposition for real fleets whose trucks cost nothing.

The master problem has no routes: each class of like shifts is a cumulative resource. The
subproblem covers a class's loads with as few routes as it can, by bipartite matching. If it needs
more routes than the class has shifts, Dilworth's theorem gives a set of loads of which no two can
share a truck, and from that set comes one more cumulative constraint for the master.
"""

from cpsched.solvers.fast.cpsat.building import OutOfTimeError
from cpsched.solvers.fast.cpsat.whole import weight
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.jobs import Job
from cpsched.solvers.problem.objectives import Score

MOST_HAULS = 2000
"""A haul is a way to carry one load. With more of them, the master proves nothing in time."""
_MOST_LOADS = 300
_MOST_PLANTS = 20


def suits(state: SearchState) -> bool:
    """Whether the stage is small enough, and has no costs of shifts for the master to miss."""
    problem = state.problem
    costs = any(isinstance(measure, Score) and measure.tariffs for measure in state.measures)
    if not problem.roads or costs or any(shift.booked for shift in problem.shifts):
        return False
    if problem.loads > _MOST_LOADS or len(problem.roads.minutes) > _MOST_PLANTS:
        return False
    kinds = {shift._replace(truck=0) for shift in problem.shifts}
    return len(kinds) * sum(map(_hauls, problem.jobs)) <= MOST_HAULS


def _hauls(job: Job) -> int:
    """About how many the job has on one kind of shift. Plants that take no bay share them."""
    takes_bays = any(source.mode.uses for source in job.sources)
    return weight(job) // (1 if takes_bays else max(1, len(job.sources)))


def steps(state: SearchState, work: float) -> Steps:
    """Bounds and plans for a stage that it `suits`. CP-SAT is imported at the first step."""
    from cpsched.solvers.fast.cpsat.pooled.search import Benders

    try:
        yield from Benders(state, work).steps()
    except OutOfTimeError:
        return

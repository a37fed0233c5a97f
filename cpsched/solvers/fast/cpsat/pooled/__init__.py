"""Logic-based Benders decomposition for real fleets whose trucks cost nothing.

The master problem has no routes: each class of like shifts is a cumulative resource. The
subproblem covers a class's loads with as few routes as it can, by bipartite matching. If it needs
more routes than the class has shifts, Dilworth's theorem gives a set of loads of which no two can
share a truck, and from that set comes one more cumulative constraint for the master.
"""

from cpsched.solvers.fast.cpsat.building import OutOfTimeError, weight
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job
from cpsched.solvers.problem.objectives import Score, trucks_to_keep

MOST_HAULS = 2000
"""A haul is a way to carry one load. With more of them, the master proves nothing in time."""
_FEW_HAULS = 300
"""With more, a search of the master that runs out of work is not tried again for longer."""
_MOST_LOADS = 300
_MOST_PLANTS = 20


def suits(state: SearchState) -> bool:
    """Whether the stage is small enough, and has no costs of shifts for the master to miss."""
    problem = state.problem
    costs = any(isinstance(measure, Score) and measure.tariffs for measure in state.measures)
    if not problem.roads or costs or any(shift.booked for shift in problem.shifts):
        return False
    if trucks_to_keep(problem, state.measures):
        return False
    if problem.loads > _MOST_LOADS or len(problem.roads.minutes) > _MOST_PLANTS:
        return False
    return _all_hauls(problem) <= MOST_HAULS


def _all_hauls(problem: CompiledProblem) -> int:
    kinds = {shift._replace(truck=0) for shift in problem.shifts}
    return len(kinds) * sum(map(_hauls, problem.jobs))


def _hauls(job: Job) -> int:
    """About how many the job has on one kind of shift. Plants that take no bay share them."""
    takes_bays = any(source.mode.uses for source in job.sources)
    return weight(job) // (1 if takes_bays else max(1, len(job.sources)))


def steps(state: SearchState, work: float) -> Steps:
    """Bounds and plans for a stage that it `suits`. A step is about `work` or more.

    CP-SAT is imported at the first step.
    """
    from cpsched.solvers.fast.cpsat.pooled.search import Benders

    try:
        benders = Benders(state, work, persists=_all_hauls(state.problem) <= _FEW_HAULS)
    except OutOfTimeError:
        return
    spent = 0.0
    for cost in benders.steps():
        spent += cost
        if spent >= 2 * work:
            yield spent
            spent = 0.0

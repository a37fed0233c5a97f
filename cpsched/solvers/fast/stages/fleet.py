"""The stage that minimises the fleet, and the stages that follow it."""

from cpsched.solvers.fast.cpsat import neighbourhoods, whole
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.stages.fleet_reduction import FleetReduction
from cpsched.solvers.fast.stages.idle_trucks import with_idle_trucks
from cpsched.solvers.fast.stages.score import ScoreStage
from cpsched.solvers.fast.workers import Steps, later, mixed, until_over
from cpsched.solvers.problem.objectives import Score

_MOST_LOADS_TO_WAIT = 600
"""On a larger stage the prices take too long for the other workers to wait for them."""


class FleetStage:
    def __init__(self, state: SearchState, seed: int) -> None:
        self.state, self.seed = state, seed
        self.idle = ScoreStage(with_idle_trucks(state), seed, inner=True)
        self.reduction = FleetReduction(state)

    def worker(self, nth: int) -> Steps:
        state, seed = self.state, self.seed * 1009 + nth
        idling = self._idling(nth, seed)
        # The first worker finds the prices while the others already search.
        return mixed(
            (nth == state.control.workers - 1 and whole.suits(state), whole.steps(state, 0.1)),
            (
                nth == 0 or state.problem.loads <= _MOST_LOADS_TO_WAIT,
                later(0.5 * (nth > 0), idling),
            ),
            (1 + nth, self.reduction.from_above(seed)),
            (2 * (nth == 0), self.reduction.from_below(seed)),
        )

    def _idling(self, nth: int, seed: int) -> Steps:
        idle = self.idle.state
        yield from until_over(idle, self.idle.worker(nth))
        if not idle.settled:  # its grid was too large
            yield from neighbourhoods.steps(self.state, seed)


class AfterFleetStage:
    """A score, once the fleet is settled. Only CP-SAT moves trucks from one plant to another."""

    def __init__(self, state: SearchState, seed: int) -> None:
        problem = state.problem.with_capacities(state.problem.fleet_peaks(state.best))
        scores = [measure for measure in state.measures if isinstance(measure, Score)]
        child = state.child(problem, scores, state.best, state.bound)
        plants = {source.plant for job in problem.jobs for source in job.sources}

        def pass_on() -> None:
            state.offer(child.best)
            if len(plants) == 1 and state.keeps_floors_of(child):
                state.tighten(child.bound)

        child.on_change = pass_on
        self.state, self.seed, self.fixed = state, seed, ScoreStage(child, seed)

    def worker(self, nth: int) -> Steps:
        state = self.state
        return mixed(
            (1, until_over(self.fixed.state, self.fixed.worker(nth))),
            (nth == 0 and whole.suits(state), whole.steps(state, 0.3)),
            (0.1, neighbourhoods.steps(state, self.seed * 1009 + nth)),
        )

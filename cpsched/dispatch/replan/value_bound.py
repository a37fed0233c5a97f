"""The Lagrangian bound on value, for a replan whose search is for net value."""

from collections.abc import Mapping
from decimal import Decimal

from cpsched.dispatch.ranking import Rank
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.solvers.fast.portfolio import bound_alone
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps, finish, for_work
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Score

_SHARE_BESIDE_THE_SEARCH, _MOST_SECONDS = 0.6, 2
"""Of one worker's time, and the most in all."""


class ValueBound:
    """It begins beside the search, and goes on after it for as long as `control` allows."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._state: SearchState | None = None
        self._steps: Steps = iter(())
        self._points = 0

    def begin(self, problem: CompiledProblem, value: Score, start: Schedule) -> Steps:
        """The steps to take beside the search."""
        self._state, steps = bound_alone(problem, value, start, self._control)
        self._steps = for_work(_MOST_SECONDS, steps)
        return for_work(_SHARE_BESIDE_THE_SEARCH * self._control.remaining, self._steps)

    def note(self, found: Schedule) -> None:
        """Take the search's best schedule, from which the gap is measured."""
        if state := self._state:
            self._points = state.measures[0].of(state.problem, found)

    def tighten(
        self, bounds: Mapping[Rank, Decimal], figures: Mapping[Rank, Decimal]
    ) -> Mapping[Rank, Decimal]:
        """The bounds, after as many more steps as time allows."""
        state, value = self._state, Objective.VALUE
        if state is None or bounds[value] == figures[value]:
            return bounds
        finish(state, self._steps)
        with exactly():
            bound = figures[value] + state.measures[0].unit * (state.bound - self._points)
        return with_net_value_capped({**bounds, value: min(bound, bounds[value])}, figures)


def with_net_value_capped(
    bounds: dict[Rank, Decimal], figures: Mapping[Rank, Decimal]
) -> dict[Rank, Decimal]:
    """Changes only cost, so the bound on value holds for net value too."""
    if "net-value" in figures:
        most = max(bounds[Objective.VALUE], figures["net-value"])
        bounds["net-value"] = min(bounds.get("net-value", most), most)
    return bounds

"""The compiled techniques for one routed stage, and what its workers share of them."""

from cpsched.solvers.fast.routing.annealer import Annealer
from cpsched.solvers.fast.routing.bound import Bound, Guide
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.resolution import COARSE, resolution_for
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps

_MOST_RESOURCE_MINUTES = 20_000_000
"""The search keeps a count for each minute of each resource."""


class Techniques:
    def __init__(self, state: SearchState) -> None:
        self.state, self.day = state, RoutedDay(state.problem)
        day = self.day
        self._has_work = bool(day.jobs and day.outsets)
        minutes = (day.horizon + 2 * day.margin) * len(state.problem.resources)
        self.can_search = self._has_work and minutes <= _MOST_RESOURCE_MINUTES
        self._packed = Packed(day) if self.can_search else None
        self._bound: Bound | None = None

    def bound(self) -> Steps:
        """Find the Lagrangian bound, unless that has been begun."""
        if self._has_work and self._bound is None:
            forced = self.state.control.technique == "narrowed"
            if resolution := COARSE if forced else resolution_for(self.day):
                self._bound = Bound(self.state, self.day, resolution)
                yield from self._bound.steps()

    def search(self, seed: int) -> Steps:
        if self._packed:
            yield from Annealer(self.state, self._packed, self._guide, seed).steps()

    def _guide(self) -> Guide | None:
        return self._bound.guide if self._bound else None

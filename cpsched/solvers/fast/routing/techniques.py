"""The compiled techniques for one routed stage, and what its workers share of them."""

from cpsched.solvers.fast.routing.annealer import Annealer
from cpsched.solvers.fast.routing.bound import Bound, Guide
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.elite import Elite
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.resolution import COARSE, resolution_for
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps

_MOST_ENTRIES = 30_000_000
"""In a table by resource and minute, or by plant and job, plant or shift."""
_SECONDS_A_JOB, _SECONDS_A_ROAD, _GRACE = 3e-4, 2e-6, 0.2


class Techniques:
    def __init__(self, state: SearchState, day: RoutedDay) -> None:
        self.state, self.day, self._packed = state, day, Packed(day)
        self._bound: Bound | None = None
        self._elite = Elite(state)

    def bound(self) -> Steps:
        forced = self.state.control.technique == "narrowed"
        if resolution := COARSE if forced else resolution_for(self.day):
            self._bound = Bound(self.state, self.day, resolution)
            yield from self._bound.steps()

    def refining(self) -> Steps:
        if self._bound:
            yield from self._bound.refining()

    def search(self, seed: int) -> Steps:
        yield from Annealer(self.state, self._packed, self._guide, seed, self._elite).steps()

    def _guide(self) -> Guide | None:
        return self._bound.guide if self._bound else None


def prepare(state: SearchState) -> Techniques | None:
    """None if there is nothing to place, or the tables would be too large. Making them cannot be
    interrupted, so it is not begun if it would pass the deadline."""
    problem = state.problem
    jobs, plants = len(problem.jobs), len(problem.roads.minutes) if problem.roads else 0
    seconds = _SECONDS_A_JOB * jobs + _SECONDS_A_ROAD * plants**2
    entries = plants * (jobs + plants + len(problem.shifts))
    if state.over or seconds > state.remaining + _GRACE or entries > _MOST_ENTRIES:
        return None
    day = RoutedDay(problem)
    minutes = (day.horizon + 2 * day.margin) * len(problem.resources)
    return Techniques(state, day) if day.jobs and day.outsets and minutes <= _MOST_ENTRIES else None

"""The Lagrangian bound: multipliers, or *prices*, for a stage's grid, at falling temperatures.

Earlier stages' floors are priced too. For any weight that is not negative, a plan that meets them
scores at most its own score plus the weight times its surplus over them.
"""

from collections.abc import Iterator
from math import floor

import numpy as np

from cpsched.solvers.fast.kernels.layout import BARRED, CELL, Floats
from cpsched.solvers.fast.lagrangian.cuts import with_lanes
from cpsched.solvers.fast.lagrangian.grid import TimeGrid
from cpsched.solvers.fast.lagrangian.relaxation import Domain, Relaxation
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.objectives import Score

_TEMPERATURES = ((3.0, 40), (1.0, 60), (0.3, 100), (0.1, 120), (0.03, 160), (0.01, 200))
"""Each temperature, in units of `Lagrangian.scale`, and the evaluations spent at it."""
_TICKS_A_TRIP, _TICKS_A_WINDOW = 200, 500
"""Where trips or windows have more ticks, the temperatures are raised in proportion. Otherwise each
descent would see too few of the paths, and stall."""
_WEIGHTS = 8


class Lagrangian:
    """A stage on its grid, with the best prices so far."""

    def __init__(self, state: SearchState, grid: TimeGrid) -> None:
        self.state, self.grid = state, grid
        self.options, rows, self.capacity = with_lanes(grid)
        self.whole = Domain(grid.jobs, rows)
        self.gains = [grid.gains(m) for m in state.measures if isinstance(m, Score)]
        self.prices = np.zeros(len(self.capacity))
        # A domain in which the required jobs do not fit would drive the prices up without end.
        picks = grid.picks({j.key: state.best[j.key] for j in grid.members if j.required})
        rows = grid.chosen_rows(picks)
        self._required = rows, picks.delay[rows]
        self.dual = np.inf
        self.weight = self.scale = 0.0
        self._weigh(0.0)

    def steps(self) -> Iterator[float]:
        """Find prices and tighten the state's bound, yielding the work done."""
        if len(self.gains) == 1:
            yield from self._cool(_TEMPERATURES)
            self._hand_on()
        elif len(self.gains) == 2 and (first := self._first_prices()).any():
            yield from self._from_first_prices(first)
        else:
            yield from self._search_weights(2, 4, warm=False)

    def points(self, dual: float) -> int:
        """The bound on the stage that a bound on the blended gains gives."""
        return floor(max(dual - self.offset, -(2.0**62)))

    @property
    def needed(self) -> float:
        """The least blended gain of a plan that would improve on the state's."""
        state = self.state
        return self.offset + (state.value + 1 if state.target is None else state.target)

    def scale_of(self, gain: Floats) -> float:
        """What a truck earns in a tick, roughly: the unit of temperatures and surcharges."""
        grid = self.grid
        best = np.maximum.reduceat(gain, grid.rows[:, CELL])
        earned = np.abs(np.add.reduceat(np.where(best > BARRED / 2, best, 0), grid.options[:, 0]))
        ticks = grid.trip_lengths[grid.row_option].sum()
        return float(earned.sum() / max(1, ticks)) or 0.01

    def _search_weights(self, first: float, factor: float, warm: bool) -> Iterator[float]:
        """The bound is convex in the floors' weight: raise it by that factor for as long as that
        helps. From `warm` prices, lower it if raising it did not help."""
        self._weigh(first)
        yield from self._cool(_TEMPERATURES[2 * warm : -1])
        dual, weight, prices = self.dual, first, self.prices
        for step in (factor, 1 / factor)[: 1 + warm]:
            for _ in range(_WEIGHTS if weight == first else 0):
                self._weigh(weight * step)
                yield from self._cool(_TEMPERATURES[1 + warm : -1])
                if self.dual >= dual - 0.05:
                    break
                dual, weight, prices = self.dual, self.weight, self.prices
            self._weigh(weight)
            self.prices = prices
        yield from self._cool(_TEMPERATURES[-2:])

    def _from_first_prices(self, first: Floats) -> Iterator[float]:
        """Start from the first stage's prices, near the weight at which they bound best."""
        unit = self.scale_of(self.gains[1]) / self.scale_of(self.gains[0])
        least, best = np.inf, 0.0
        for weight in (2 * 4.0**nth for nth in range(_WEIGHTS)):
            self._weigh(weight)
            dual = self.relaxation.bound(self.whole, first * (weight * unit))
            self.state.tighten(self.points(dual))
            if dual - self.offset >= least:
                break
            least, best = dual - self.offset, weight
        self._weigh(best)
        self.prices = first * (best * unit)
        yield from self._search_weights(0.7 * best, 2.5, warm=True)

    def _first_prices(self) -> Floats:
        prices = np.zeros(len(self.capacity))
        if known := self.state.first_prices:
            prices[: len(self.grid.capacity)] = [known.get(n, 0) for n in self.grid.slot_names()]
        return prices

    def _hand_on(self) -> None:
        if self.state.wants_ties:
            named = zip(self.grid.slot_names(), self.prices.tolist(), strict=False)
            self.state.first_prices.update((name, price) for name, price in named if price)

    def _weigh(self, weight: float) -> None:
        """Blend the floors in, the last at `weight` times the stage's scale, and each before
        it at four times the next."""
        *earlier, own = self.gains
        gain, self.offset, size = own.copy(), 0.0, weight * self.scale_of(own)
        for other, least in reversed(list(zip(earlier, self.state.figures, strict=False))):
            times = size / self.scale_of(other)
            gain += times * other
            self.offset += times * least - 1e-13 * abs(times * least)
            size *= 4
        gain[own < BARRED / 2] = BARRED
        before = self.scale if self.weight else None
        self.weight, self.gain, self.scale, self.dual = weight, gain, self.scale_of(gain), np.inf
        if before:
            self.prices = self.prices * (self.scale / before)
        self.relaxation = Relaxation(self.options, gain, self.capacity)

    def _cool(self, temperatures: tuple[tuple[float, int], ...]) -> Iterator[float]:
        """Each descent works on the paths that were near best after the last, as most are not."""
        state, relaxation, prices = self.state, self.relaxation, self.prices
        relaxation.bound(self.whole, prices)
        trip, window = float(self.grid.trip_lengths.mean()), self.grid.cells / len(self.grid.rows)
        unit = self.scale * max(1, trip / _TICKS_A_TRIP, window / _TICKS_A_WINDOW)
        for temperature, rounds in temperatures:
            cut = (25 * temperature + 3) * unit
            for _ in range(3):
                near = relaxation.near_best(self.whole, cut).including(*self._required)
                prices, soft = relaxation.improve(
                    near, prices, temperature * unit, rounds, over=lambda: state.over
                )
                dual = relaxation.bound(self.whole, prices)
                if dual - self.offset < self.dual:
                    self.dual, self.prices = dual - self.offset, prices
                    state.tighten(self.points(dual))
                yield relaxation.take_work()
                if dual <= soft + temperature * unit:
                    break
                cut *= 3  # the prices have moved far enough to favour paths that were left out
        relaxation.bound(self.whole, self.prices)

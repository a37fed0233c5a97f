"""The Lagrangian relaxation: with a price on every slot, each job is placed on its own.

For any prices that are not negative, the jobs' best profits plus the worth of all slots is a true
bound. Prices are found on a smoothed dual; the bound is always taken on the exact one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cpsched.solvers.fast.kernels.descent import descend
from cpsched.solvers.fast.kernels.layout import (
    BARRED,
    CELL,
    HIGH,
    LOW,
    REQUIRED,
    Floats,
    Ints,
)
from cpsched.solvers.fast.kernels.paths import best_profits, trim

_ROUNDING = 2.0**-50
_SECONDS_A_CELL = 1e-8
_CELLS_PER_DEADLINE_CHECK = 2e7
"""Cell evaluations between looks at the clock: about a tenth of a second."""


@dataclass
class Domain:
    """What is still open: `TimeGrid.jobs` and `TimeGrid.rows`, narrowed."""

    jobs: Ints
    rows: Ints

    def copy(self) -> "Domain":
        return Domain(self.jobs.copy(), self.rows.copy())

    def including(self, rows: Ints, delays: Ints) -> "Domain":
        """The domain, widened so that each of these rows has its delay."""
        wider = self.copy()
        low, high = wider.rows[rows, LOW], wider.rows[rows, HIGH]
        wider.rows[rows, LOW] = np.where(low > high, delays, np.minimum(low, delays))
        wider.rows[rows, HIGH] = np.maximum(high, delays)
        return wider

    @property
    def cells(self) -> int:
        return int((self.rows[:, HIGH] - self.rows[:, LOW]).sum()) + len(self.rows)


class Relaxation:
    """Working memory for one thread's relaxation of a grid, with these gains and capacities."""

    def __init__(self, options: Ints, gain: Floats, capacity: Ints) -> None:
        self.options, self.gain, self.capacity = options, gain, capacity.astype(float)
        self.chance = np.zeros(len(gain))
        self._work = np.zeros((3, len(gain)))
        self._shares = np.zeros((3, len(gain)))
        self._queue = np.zeros(len(capacity) + 1, np.int64)
        self._best = np.zeros(0)
        self._error = 0.0
        self._work_done = 0.0
        self._largest = float(np.abs(gain[gain > BARRED / 2]).max(initial=0))

    def improve(
        self,
        domain: Domain,
        prices: Floats,
        temperature: float,
        rounds: int,
        enough: float = -1e20,
        over: Callable[[], bool] = lambda: False,
    ) -> tuple[Floats, float]:
        """Better prices and the smoothed dual there. Leaves each cell's `chance`."""
        prices, gain, value = prices / temperature, self.gain / temperature, np.inf
        batch = max(10, int(_CELLS_PER_DEADLINE_CHECK / (domain.cells + 4 * len(prices))))
        for done in range(0, rounds, batch):
            value = temperature * descend(
                *(domain.jobs, self.options, domain.rows, gain, self.capacity, prices),
                *(self.chance, self._shares, min(batch, rounds - done), enough / temperature),
            )
            if value < enough or over():
                break
        self._work_done += rounds * (domain.cells + len(prices)) * _SECONDS_A_CELL
        return prices * temperature, value

    def take_work(self) -> float:
        """The nominal seconds spent since this was last asked."""
        work, self._work_done = self._work_done, 0.0
        return work

    def bound(self, domain: Domain, prices: Floats) -> float:
        """No plan in the domain gains more, rounding errors allowed for."""
        # On a grid of powers of two, prices and their running totals are exact.
        grain = 2.0 ** (np.ceil(np.log2(prices.sum() + 1e-9)) - 50)
        prices = np.floor(prices / grain) * grain
        total = np.zeros(len(prices) + 1)
        np.cumsum(prices, out=total[1:])
        self._best = best = np.empty(len(domain.jobs) - 1)
        best_profits(
            domain.jobs, self.options, domain.rows, self.gain, total, self._work, self._queue, best
        )
        if best.min() < BARRED / 2:
            return BARRED
        rent = prices * self.capacity
        terms = len(domain.rows) * (self._largest + total[-1]) + np.abs(rent).sum()
        self._error = 64 * _ROUNDING * float(terms)
        return float(best.sum() + rent.sum()) + self._error

    def row_profits(self, rows: Ints) -> Floats:
        """The best profit of a path through each of the grid's whole rows, at the last `bound`."""
        return np.maximum.reduceat(self._work[0], rows[:, CELL])

    def near_best(self, domain: Domain, cut: float) -> Domain:
        """The domain less the paths that lose over `cut`, at the prices last given to `bound`."""
        narrowed = replace(domain, rows=domain.rows.copy())
        trim(domain.jobs, self.options, narrowed.rows, self._work[0], self._best, cut + self._error)
        return narrowed

    def able(self, domain: Domain, spare: float) -> Domain:
        """The part of the domain that holds every plan within `spare` of the last `bound`."""
        jobs = domain.jobs.copy()
        jobs[:-1, REQUIRED] |= self._best > spare + self._error
        return Domain(jobs, self.near_best(domain, spare).rows)

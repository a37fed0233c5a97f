"""Simulated annealing of the whole plan afresh, and of one region of it after another."""

from threading import Lock

import numpy as np

from cpsched.solvers.fast.annealing.regions import Region, Regions
from cpsched.solvers.fast.kernels.annealing import (
    BASE_SURCHARGE,
    DISCOUNT_SHARE,
    HEAT,
    OVERLOAD_GROWTH,
    OVERLOAD_KEPT,
    OVERLOAD_RISE,
    PRICE_STEP,
    anneal,
)
from cpsched.solvers.fast.kernels.layout import (
    BARRED,
    CELL,
    FIRST_OPTION,
    HIGH,
    LOADS,
    LOW,
    Floats,
)
from cpsched.solvers.fast.kernels.moves import FREE, NOISE, PRICE, Workspace
from cpsched.solvers.fast.lagrangian.grid import Picks
from cpsched.solvers.fast.lagrangian.multipliers import Lagrangian
from cpsched.solvers.fast.lagrangian.relaxation import Domain
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.jobs import Schedule

_ON_WHOLE_PLAN = 0.6
"""The share of work that goes to the whole plan, and not to a region."""
_SECONDS_A_SWEEP_OF_A_LARGE_PLAN = 0.0075
"""A plan that costs more to sweep is annealed whole only once: regions then gain more, sooner."""
_SECONDS_A_LOAD = 7e-7
"""For a single load; each option of a pour adds about as much again."""
_LOADS_PER_DEADLINE_CHECK = 40_000
_CUTS = (28, 28, 110)
"""How far from its best a job's path may be, in units of the scale. Each run draws one."""


def cooling(sweeps: int, unit: float) -> Floats:
    """A line of the kernel's settings for each sweep; the last few make capacities hard.

    The figures come from an evolution strategy over generated days of single loads and of pours.
    They matter most in runs of a few hundred sweeps, which is all that a large day gets.
    """

    def path(first: float, last: float) -> Floats:
        return np.geomspace(first, last, sweeps)

    hardening = 1000 ** np.clip((np.linspace(0, 1, sweeps) - 0.88) / 0.1, 0, 1.2)
    surcharge = unit * path(0.008, 0.55) * hardening
    settings = {
        HEAT: unit * path(0.04, 0.03),
        DISCOUNT_SHARE: path(0.004, 0.5),
        BASE_SURCHARGE: surcharge,
        OVERLOAD_RISE: surcharge * path(0.35, 0.45),
        OVERLOAD_GROWTH: 1 + path(0.1, 0.8),
        OVERLOAD_KEPT: 1 - path(0.0008, 0.001),
        PRICE_STEP: unit * path(0.02, 0.035),
    }
    return np.column_stack([settings[column] for column in sorted(settings)])


class Incumbent:
    """The best plan on the grid, which the annealing threads share, kept in step with the state."""

    def __init__(self, lagrangian: Lagrangian) -> None:
        self.lagrangian, self.state, self.grid = lagrangian, lagrangian.state, lagrangian.grid
        self.worth = _lexicographic(lagrangian)
        self.regions = Regions(lagrangian)
        near, columns = lagrangian.relaxation.near_best, self.grid.rows.shape[1]
        by_cut = {cut: near(lagrangian.whole, cut * lagrangian.scale) for cut in set(_CUTS)}
        self.domains = [Domain(self.grid.jobs, by_cut[cut].rows[:, :columns]) for cut in _CUTS]
        self.begun = False
        self._lock, self._seen = Lock(), self.state.best
        self._picks = self.grid.picks(self._seen)
        self._offered: tuple[Picks, Schedule] = self._picks, self.grid.schedule(self._picks)
        self._value = self._published = self.grid.total(self._picks, self.worth)
        if len(self._seen) > (self._picks.option >= 0).sum():
            self._published = BARRED  # jobs that only lose points are off the grid

    def current(self) -> Picks:
        with self._lock:
            if self.state.best is not self._seen:
                self._seen = self.state.best
                self._adopt(self.grid.picks(self._seen))
            return self._picks

    def merge(self, found: Picks, start: Picks) -> None:
        """Take a plan that began as `start`, keeping what others have changed since if it fits."""
        grid = self.grid
        with self._lock:
            if self._picks is not start:
                moved = grid.moved(start, found)
                option = np.where(moved, found.option, self._picks.option)
                delay = np.where(moved[grid.row_job], found.delay, self._picks.delay)
                self._adopt(Picks(option, delay))
            self._adopt(found)
            if self._value > self._published:
                self._published = self._value
                self._publish()

    def _publish(self) -> None:
        """Offer the best picks as a schedule, which shares unchanged placements with the last."""
        (before, schedule), picks = self._offered, self._picks
        moved = self.grid.moved(before, picks)
        gone = {self.grid.members[job].key for job in np.flatnonzero(moved).tolist()}
        schedule = {key: placed for key, placed in schedule.items() if key not in gone}
        schedule |= self.grid.schedule(Picks(np.where(moved, picks.option, -1), picks.delay))
        self._offered = picks, schedule
        if self.state.offer(schedule):
            self._seen = schedule

    def _adopt(self, picks: Picks) -> None:
        """An equal plan is taken too, so that the search drifts along plateaus."""
        value = self.grid.total(picks, self.worth)
        if value >= self._value and (self.grid.usage(picks) <= self.grid.capacity).all():
            self._picks, self._value = picks, value


def _lexicographic(lagrangian: Lagrangian) -> Floats:
    """Cell gains whose sum ranks plans as the state does, as far as floating point allows."""
    worth = lagrangian.gains[0].copy()
    for gain in lagrangian.gains[1:]:
        sizes = np.where(gain > BARRED / 2, np.abs(gain), 0)
        span = 2 * np.maximum.reduceat(sizes, lagrangian.grid.rows[:, CELL]).sum() + 1
        worth = worth * 2.0 ** np.ceil(np.log2(span)) + gain
        worth /= 2.0 ** max(0, np.ceil(np.log2(worth.max(initial=1))) - 60)
        worth[gain < BARRED / 2] = BARRED
    return worth


class Annealer:
    """One thread's annealing."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self.incumbent, self.lagrangian, self.grid = incumbent, incumbent.lagrangian, incumbent.grid
        self.random = np.random.default_rng(seed)
        widest = int(self.grid.rows[:, HIGH].max()) + 1
        self._span = self.grid.rows.copy()
        self._profit, self._ahead = np.zeros(self.grid.cells), np.zeros(self.grid.cells)
        self._spare = np.zeros((2, 2 * widest))
        self._noise = self.random.gumbel(size=NOISE + widest)

    def steps(self) -> Steps:
        regions, random = self.incumbent.regions, self.random
        spent, on_whole, sweeps = 0.0, 0.0, 100
        sweep = self._loads(regions.whole, self.incumbent.domains[0]) * _SECONDS_A_LOAD
        large = sweep > _SECONDS_A_SWEEP_OF_A_LARGE_PLAN
        if large and not self.incumbent.begun:
            self.incumbent.begun = True
            yield self._improve(regions.whole, self.incumbent.current(), 2 * sweeps)
        while True:
            start = self.incumbent.current()
            if large or on_whole > _ON_WHOLE_PLAN * spent:
                region = regions.draw(start, 25 << int(random.integers(3)), random)
                cost = self._improve(region, start, 400 << int(random.integers(3)))
            else:
                cost = self._improve(regions.whole, start, sweeps)
                sweeps *= 2 if cost < max(0.3, spent / 15) or sweeps < 400 else 1
                on_whole += cost
            spent += cost
            yield cost

    def _improve(self, region: Region, start: Picks, sweeps: int) -> float:
        """Anneal from the best plan, on the paths that are near best at the stage's prices."""
        grid, domains = self.grid, self.incumbent.domains
        near, chosen = domains[self.random.integers(len(domains))], grid.chosen_rows(start)
        domain = near.including(chosen, start.delay[chosen])
        rows, left_out = domain.rows, chosen[near.rows[chosen, LOW] > near.rows[chosen, HIGH]]
        rows[left_out] = grid.rows[left_out]
        rows[~region.open_options[grid.row_option], LOW : HIGH + 1] = 0, -1
        return self._anneal(region, domain, start, sweeps)

    def _loads(self, region: Region, domain: Domain) -> int:
        """The work of one sweep, in single loads with narrow windows."""
        sizes = self.grid.options[self.grid.jobs[region.members, FIRST_OPTION], LOADS]
        loads = int(sizes.sum() + 2 * sizes[sizes > 1].sum())
        return int(loads * max(1, domain.cells / len(domain.rows) / 50))

    def _anneal(self, region: Region, domain: Domain, start: Picks, sweeps: int) -> float:
        now, prices = start.copy(), self.lagrangian.prices[: len(self.grid.capacity)]
        incumbent, lagrangian, grid = self.incumbent, self.lagrangian, self.grid
        slots = np.zeros((6, len(grid.capacity) + 1), np.float32)
        slots[FREE, :-1], slots[PRICE, :-1] = grid.capacity - grid.usage(now), prices
        workspace = Workspace(
            jobs=domain.jobs,
            options=grid.options,
            rows=domain.rows,
            gain=lagrangian.gain,
            slots=slots,
            option=now.option,
            delay=now.delay,
            old_delay=now.delay.copy(),
            span=self._span,
            profit=self._profit,
            ahead=self._ahead,
            spare=self._spare,
            promise=np.full(len(grid.options), -BARRED),
            noise=self._noise,
            dice=self.random.integers(1, 2**63, 1, np.uint64),
        )
        loads = self._loads(region, domain)
        lines = cooling(sweeps, lagrangian.scale * np.exp(0.4 * self.random.normal()))
        best, value, batch = start.copy(), BARRED / 2, max(1, _LOADS_PER_DEADLINE_CHECK // loads)
        for done in range(0, sweeps, batch):
            value = anneal(
                workspace,
                region.members,
                region.rivals,
                region.stretches,
                lines[done : done + batch],
                incumbent.worth,
                value,
                best.option,
                best.delay,
            )
            if lagrangian.state.over:
                break
        incumbent.merge(best, start)
        return sweeps * loads * _SECONDS_A_LOAD + 1e-3

"""Better plans from the prices: anneal the whole plan, then one region of it after another."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Lock
from time import monotonic

import numpy as np

from cpsched.solvers.fast.annealing import anneal
from cpsched.solvers.fast.grid import BARRED, CELL, HIGH, JOB, LOADS, LOW, Floats, Ints, Picks
from cpsched.solvers.fast.moves import FREE, NOISE, PRICE, State
from cpsched.solvers.fast.pricing import Pricing
from cpsched.solvers.fast.regions import Region, Regions

T = dict(cut=24, T0=.2, T1=.025, s0=.015, s1=.6, u0=.03, u1=.3, inc=.3, dec=.005, eta=.00005, pairs=.3, sw=600, small=40, big=1, whole=.15, guide=.0, spread=.7, grow=1.0,dec1=.005,g0=.01,g1=.1,focus=.5,end=.95,wide=.3)
T.update(cut=36,T0=.2,T1=.015,s0=.01,s1=.8,u0=.015,u1=.45,inc=.45,dec=.009,dec1=.007,eta=.0002,pairs=.45,g0=.014,g1=.1,whole=.5)
T.update(eval(f"dict({os.environ.get('T', '')})"))
LOG = []
_SECONDS_A_LOAD = 6e-7
_LOADS_A_BREATH = 60_000


class Incumbent:
    """The best plan on the grid, which the annealing threads share, kept in step with the board."""

    def __init__(self, pricing: Pricing) -> None:
        self.pricing, self.board, self.grid = pricing, pricing.board, pricing.grid
        self.worth = _lexicographic(pricing)
        self.regions = Regions(pricing)
        self.rows = pricing.relaxation.near_best(pricing.whole, T["cut"] * pricing.scale).rows
        self.wide_rows = pricing.relaxation.near_best(pricing.whole, 4 * T["cut"] * pricing.scale).rows
        self._lock, self._seen = Lock(), self.board.best
        self.picks = self.grid.picks(self._seen)
        self.value = self.grid.total(self.picks, self.worth)
        self._published, self._published_at = self.value, 0.0

    def current(self) -> Picks:
        with self._lock:
            if self.board.best is not self._seen:
                self._seen = self.board.best
                self._adopt(self.grid.picks(self._seen))
            return self.picks

    def merge(self, found: Picks, start: Picks) -> None:
        """Take a plan that began as `start`, keeping what others have changed since if it fits."""
        grid = self.grid
        with self._lock:
            if self.picks is not start:
                moved = found.option != start.option
                rows = grid.chosen_rows(found)
                moved[grid.row_job[rows[found.delay[rows] != start.delay[rows]]]] = True
                self._adopt(
                    Picks(
                        np.where(moved, found.option, self.picks.option),
                        np.where(moved[grid.row_job], found.delay, self.picks.delay),
                    )
                )
            self._adopt(found)
            if self.value > self._published:
                self._published, schedule = self.value, grid.schedule(self.picks)
                if self.board.offer(schedule):
                    self._seen = schedule

    def _adopt(self, picks: Picks) -> None:
        value = self.grid.total(picks, self.worth)
        if value >= self.value and (self.grid.usage(picks) <= self.pricing.room).all():
            self.picks, self.value = picks, value


def _lexicographic(pricing: Pricing) -> Floats:
    """Cell gains whose sum ranks plans as the board does, as far as floating point allows."""
    worth = pricing.gains[0].copy()
    for gain in pricing.gains[1:]:
        sizes = np.where(gain > BARRED / 2, np.abs(gain), 0)
        span = 2 * np.maximum.reduceat(sizes, pricing.grid.rows[:, CELL]).sum() + 1
        worth = worth * 2.0 ** np.ceil(np.log2(span)) + gain
        worth[gain < BARRED / 2] = BARRED
    return worth


def cooling(sweeps: int, scale: float, warmth: float) -> Floats:
    """A line of `annealing`'s settings for each sweep. The last few make capacities hard."""
    done = np.linspace(0, 1, sweeps)

    def path(first: float, last: float) -> Floats:
        return np.geomspace(first, last, sweeps)

    unit = scale * warmth
    surcharge = unit * path(T["u0"], T["u1"]) * 1000 ** np.clip((done - T["end"]) / (.8*(1-T["end"])), 0, 1.2)
    ones = np.ones(sweeps)
    return np.column_stack(
        [unit * path(T["T0"], T["T1"]), path(T["s0"], T["s1"]), surcharge, T["inc"] * surcharge,
         1 - path(T["dec"], T["dec1"]), unit * T["eta"] * ones, T["pairs"] * ones, 1 + path(T["g0"], T["g1"])]
    )


class Annealer:
    """One thread's annealing."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self.incumbent, self.pricing, self.grid = incumbent, incumbent.pricing, incumbent.grid
        self.random = np.random.default_rng(seed)
        self._work = np.zeros((2, self.grid.cells))
        self._span = self.grid.rows.copy()
        widest = int(self.grid.rows[:, HIGH].max()) + 1
        self._spare = np.zeros((2, 2 * widest))
        self._noise = self.random.gumbel(size=NOISE + widest)

    def steps(self) -> Iterator[float]:
        regions, random, board = self.incumbent.regions, self.random, self.pricing.board
        loads = board.problem.loads
        spent, whole, sweeps = 0.0, 0.0, 150
        while True:
            start = self.incumbent.current()
            warmth = np.exp(T["spread"] * random.normal())
            if whole <= T["whole"] * spent:
                region, n, kind = regions.whole(), sweeps, "whole"
                if sweeps * loads * _SECONDS_A_LOAD < 0.3: sweeps *= 2
            else:
                size = T["small"] * 2 ** random.integers(0, 1 + T["big"] * 2)
                region, kind = regions.draw(start, size, random, T["focus"])
                n = int(T["sw"] * 2 ** random.integers(0, 1 + 2 * T["grow"]))
            before = self.incumbent.value
            wide = random.random() < T["wide"]
            cost = self.run(region, start, n, warmth, wide)
            LOG.append((spent, kind, len(region.members), n, warmth, wide, cost, self.incumbent.value - before))
            spent += cost
            whole += cost * (kind == "whole")
            yield cost

    def run(self, region: Region, start: Picks, sweeps: int, warmth: float, wide: bool) -> float:
        incumbent, pricing, grid = self.incumbent, self.pricing, self.grid
        rows = (incumbent.wide_rows if wide else incumbent.rows).copy()
        chosen = grid.chosen_rows(start)
        shut = ~region.open_options[grid.row_option]
        empty = chosen[rows[chosen, LOW] > rows[chosen, HIGH]]
        rows[empty] = grid.rows[empty]
        rows[chosen, LOW] = np.minimum(rows[chosen, LOW], start.delay[chosen])
        rows[chosen, HIGH] = np.maximum(rows[chosen, HIGH], start.delay[chosen])
        rows[shut, LOW], rows[shut, HIGH] = 0, -1
        slots = np.zeros((6, len(pricing.room) + 1), np.float32)
        slots[FREE, :-1], slots[PRICE, :-1] = pricing.room - grid.usage(start), pricing.prices
        now, best = start.copy(), start.copy()
        dice = self.random.integers(1, 2**63, 1, np.uint64)
        state = State(
            *(grid.jobs, grid.options, rows, pricing.gain, slots, now.option, now.delay),
            *(now.delay.copy(), self._span, self._work[0], self._work[1], self._spare),
            *(np.full(len(grid.options), -BARRED), self._noise, dice),
        )
        loads = int(grid.options[grid.jobs[region.members, 0], LOADS].sum())
        lines, value = cooling(sweeps, pricing.scale, warmth), BARRED / 2
        breath = max(1, _LOADS_A_BREATH // loads)
        for done in range(0, sweeps, breath):
            value = anneal(
                *(state, region.members, region.rivals, region.stretches),
                *(lines[done : done + breath], incumbent.worth, value, best.option, best.delay),
            )
            if pricing.board.over:
                break
        incumbent.merge(best, start)
        return sweeps * loads * _SECONDS_A_LOAD

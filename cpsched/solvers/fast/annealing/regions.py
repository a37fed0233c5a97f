"""Regions of a plan: jobs near one another in time and plant, to be re-placed together."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cpsched.solvers.fast.kernels.layout import (
    CELL,
    FIRST_OPTION,
    FIRST_ROW,
    JOB,
    LOADS,
    Floats,
    Ints,
)
from cpsched.solvers.fast.lagrangian.grid import Picks
from cpsched.solvers.fast.lagrangian.multipliers import Lagrangian

_RIVALS = 12


@dataclass(frozen=True)
class Region:
    """Jobs, the options that they may take, the stretches of slots those use, and their rivals."""

    members: Ints
    open_options: NDArray[np.bool_]
    stretches: Ints
    rivals: Ints


class Regions:
    def __init__(self, lagrangian: Lagrangian) -> None:
        self.grid = grid = lagrangian.grid
        self.plant = np.array([source.plant for _, source in grid.sources])
        self.owner = grid.options[:, JOB]
        self.since = np.array([job.requested - source.lead for job, source in grid.sources])
        steps = np.array([source.step for _, source in grid.sources])
        self.until = self.since + grid.trip_lengths + steps * (grid.options[:, LOADS] - 1)
        self.edges = np.searchsorted(grid.slot_resource, np.arange(len(grid.problem.resources) + 1))
        self.resources: dict[int, set[int]] = defaultdict(set)
        for _, source in grid.sources:
            self.resources[source.plant].update(use.resource for use in source.mode.uses)
        profit = lagrangian.relaxation.row_profits(grid.rows)[grid.options[:, FIRST_ROW]]
        self.favourite = np.lexsort((-profit, self.owner))[grid.jobs[:-1, FIRST_OPTION]]
        self.best = np.maximum(0, profit[self.favourite])
        self.gain, self.total = lagrangian.gain, np.append(0, np.cumsum(lagrangian.prices))
        self.whole = self._region(
            np.arange(len(grid.members)), self.favourite, np.unique(self.plant)
        )

    def draw(self, picks: Picks, size: int, random: np.random.Generator) -> Region:
        """About `size` jobs around a random one, from its plant and those that could relieve it.

        Half of the time, that job is drawn by its share of the gap.
        """
        home = np.where(picks.option >= 0, picks.option, self.favourite)
        centre = int(random.integers(len(home)))
        if random.random() < 0.5:
            loss = self._losses(picks) + 1e-9
            centre = random.choice(len(home), p=loss / loss.sum())
        at, plants = self.plant[home], [self.plant[home[centre]]]
        wanted = random.integers(1, 5)
        while len(plants) < wanted:
            here = np.isin(at, plants)
            others = self.plant[here[self.owner] & ~np.isin(self.plant, plants)]
            if not len(others):
                break
            plants.append(random.choice(others))
        reaches = np.zeros(len(home), bool)
        reaches[self.owner[np.isin(self.plant, plants)]] = True
        near = np.flatnonzero(np.isin(at, plants) | (reaches & (picks.option < 0)))
        middle = (self.since + self.until)[home]
        distance = np.abs(middle[near] - middle[centre])
        blur = random.choice([0.1, 1, 3]) * (self.until - self.since)[home[centre]]
        distance[near == centre] = -(2**60)
        members = near[np.argsort(distance + 2 * blur * random.random(len(near)))[:size]]
        return self._region(members, home, np.array(plants))

    def _losses(self, picks: Picks) -> Floats:
        """How far each job is from its best at the prices: its own share of the gap."""
        grid, rows = self.grid, self.grid.chosen_rows(picks)
        since, until = grid.slots_taken(picks, rows)
        profit = self.gain[grid.rows[rows, CELL] + picks.delay[rows]]
        profit -= (self.total[until] - self.total[since]).sum(axis=1)
        return np.maximum(0, self.best - np.bincount(grid.row_job[rows], profit, len(self.best)))

    def _region(self, members: Ints, home: Ints, plants: Ints) -> Region:
        used = np.array(sorted({r for plant in plants.tolist() for r in self.resources[plant]}))
        stretches = np.column_stack([self.edges[used], self.edges[used + 1]])
        # Rivals are sought among neighbours in order of plant and time, which keeps this linear.
        at = home[members]
        order = np.lexsort((self.since[at] + self.until[at], self.plant[at]))
        members, at, reach = members[order], at[order], 2 * _RIVALS
        nearby = np.arange(len(members))[:, None] + np.arange(-reach, reach + 1)
        nearby %= len(members)
        distance = np.abs(self.since[at][nearby] - self.since[at, None])
        distance += np.abs(self.until[at][nearby] - self.until[at, None])
        distance += 10**9 * (self.plant[at][nearby] != self.plant[at, None])
        closest = np.take_along_axis(nearby, np.argsort(distance, axis=1)[:, 1 : _RIVALS + 1], 1)
        return Region(members, np.isin(self.plant, plants), stretches, members[closest])

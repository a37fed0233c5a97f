"""The time-space network that trucks flow through, and the multipliers on it.

A truck's *potential* at a plant and a time is the worth of having it there then. It never rises
with time, since a truck may wait. Shifts of one *pool* share their potentials: the relaxation lets
them swap parts of their days. Bays, pumps and the number of trucks have prices.

Time is counted in cells of `step` minutes. Where a step is longer than a minute, every time is
rounded in the plan's favour, so that the bound stays true.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from cpsched.solvers.fast.kernels.routing.records import FAR
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.program import Row, Writer
from cpsched.solvers.problem.routes import Shift, Tariff

Pooling = Callable[[Shift], Hashable]


class Pool(NamedTuple):
    """`transfer` is the least that a minute of a transfer costs any of its shifts."""

    types: frozenset[int]
    homes: frozenset[int]
    roams: bool
    transfer: float


class TimeSpaceNetwork:
    """`tariffs` are each shift's, in the units of the program."""

    def __init__(
        self, day: RoutedDay, tariffs: Sequence[Tariff], pooling: Pooling, step: int
    ) -> None:
        self.day, self.tariffs, self.step = day, tariffs, step
        self.origin = day.origin - day.margin
        self.cells = (day.horizon + 2 * day.margin) // step + 3
        self.writer = Writer(self.cells + 1)
        numbers: dict[Hashable, int] = {}
        shifts = day.problem.shifts
        self.pool_of = [numbers.setdefault((s.roams, pooling(s)), len(numbers)) for s in shifts]
        members: list[list[int]] = [[] for _ in numbers]
        for s, pool in enumerate(self.pool_of):
            members[pool].append(s)
        self.pools = [self._pool(each) for each in members]
        self.rows = len(self.pools) * day.plants
        self.resources = len(day.problem.resources)
        size = self.rows * self.cells + self.resources * (self.cells + 1) + 1
        self.base = self.writer.data(np.zeros(size)).base
        self.hire = Row(self.base + size - 1, 0, 0)
        """The price of using a truck at all."""
        self._reach: dict[tuple[int, int], Row] = {}
        self._ramps: dict[float, Row] = {}

    def _pool(self, members: list[int]) -> Pool:
        shifts = [self.day.problem.shifts[s] for s in members]
        types, homes = frozenset(s.type for s in shifts), frozenset(s.home for s in shifts)
        return Pool(types, homes, shifts[0].roams, min(self.tariffs[s].transfer for s in members))

    def cell(self, minute: int) -> int:
        return (minute - self.origin) // self.step

    def least(self, minutes: int) -> int:
        """The fewest cells from a time to so many minutes after it."""
        return minutes // self.step

    def most(self, minutes: int) -> int:
        return (minutes + self.step - 1) // self.step

    def potentials(self, pool: int, plant: int) -> Row:
        return Row(self.base + (pool * self.day.plants + plant) * self.cells, 0, self.cells - 1)

    def released(self, pool: int, plant: int) -> Row:
        """The worth of a truck that comes free at the plant, and may transfer to another."""
        if not self.pools[pool].roams:
            return self.potentials(pool, plant)
        if (pool, plant) not in self._reach:
            with self.writer.shared():
                row = self._reach[pool, plant] = self.writer.row(0, self.cells - 1)
                for to, minutes in enumerate(self.day.drives[plant].tolist()):
                    if minutes < FAR:
                        there = self.potentials(pool, to).ahead(self.least(minutes))
                        self.writer.offer(row, there, plus=-self.pools[pool].transfer * minutes)
        return self._reach[pool, plant]

    def paid(self, resource: int) -> Row:
        """Cell t is the sum of the resource's prices before it. Only a cell's first minute has a
        price, and only that minute's capacity is counted."""
        first = self.base + self.rows * self.cells + resource * (self.cells + 1)
        return Row(first, 0, self.cells)

    def held_from(self, resource: int, minutes: int) -> Row:
        """`paid` at the first cell that is surely held from so many minutes after a time."""
        return self.paid(resource).ahead(self.most(minutes + self.step - 1))

    def held_until(self, resource: int, minutes: int) -> Row:
        return self.paid(resource).ahead(self.most(minutes))

    def ramp(self, rate: float) -> Row:
        """What time up to each cell costs at that rate a minute."""
        if rate not in self._ramps:
            self._ramps[rate] = self.writer.data(
                rate * self.step * np.arange(self.cells, dtype=float)
            )
        return self._ramps[rate]

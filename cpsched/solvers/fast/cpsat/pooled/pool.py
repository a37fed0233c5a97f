"""A class of like shifts in the master problem: the loads that it may carry, and its cuts.

A cut gives each plant a clock of its own, set back by that plant's `offset`. A load then holds its
truck from the latest time that it could leave a plant until the soonest that it could be at one,
each by that plant's clock. Two loads in a row on one truck meet at a plant, so they do not overlap,
whatever the offsets are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python.cp_model import CpModel, IntVar

from cpsched.solvers.fast.cpsat.pour_variables import PourVariables
from cpsched.solvers.fast.cpsat.routed.network import ShiftClass
from cpsched.solvers.problem.routes import Roads
from cpsched.solvers.problem.spans import UNBOUNDED

Minutes = NDArray[np.int64]


class Haul(NamedTuple):
    """One way for a class to carry a pour's load: from any of `origins`, unloading for so long."""

    pour: PourVariables
    load: int
    origins: tuple[int, ...]
    unloading: int
    flag: IntVar

    @property
    def arrival(self) -> IntVar:
        return self.pour.arrivals[self.load]


class PooledFleet:
    """`leaves` and `reaches` have a row for each haul and a column for each of `plants`: the
    minutes from its arrival to when it must leave that plant, and to when it can be there."""

    def __init__(
        self,
        model: CpModel,
        roads: Roads,
        shifts: ShiftClass,
        hauls: Sequence[Haul],
        units: int | IntVar,
    ) -> None:
        self.model, self.roads, self.hauls, self.units = model, roads, hauls, units
        self.shift, self.numbers = shifts
        self.plants = sorted({self.shift.home, *(plant for h in hauls for plant in h.origins)})
        self.leaves: Minutes = np.array([self._leaves(haul) for haul in hauls])
        self.reaches: Minutes = np.array([self._reaches(haul) for haul in hauls])
        layers = [haul.pour.layers[haul.load] for haul in hauls]
        self._earliest = np.array([layer.earliest for layer in layers])
        self._latest = np.array([layer.latest for layer in layers])
        self.starts = max(self.shift.starts, self.shift.free)
        self.from_home: Minutes = np.array([self._drive(self.shift.home, p) for p in self.plants])
        """The minutes from home to each plant."""
        for haul, stranded in zip(hauls, self.reaches.min(axis=1) >= UNBOUNDED, strict=True):
            if stranded:
                model.add(haul.flag == 0)
        level = np.zeros(len(self.plants), np.int64)
        self._limit(level, np.ones(len(hauls), bool))
        self._keep_to_the_shift(level)
        self._keep_to_the_shift(self.consistent(self.from_home))

    def cut(self, offsets: Minutes) -> None:
        """Limit the loads that may be out near the time 0 of these clocks."""
        since, until = self.spans(offsets)
        margin = (until - since) // 2
        self._limit(offsets, (self._earliest + since < margin) & (self._latest + until >= -margin))
        self._keep_to_the_shift(offsets)

    def spans(self, offsets: Minutes) -> tuple[Minutes, Minutes]:
        """For each haul, the minutes from its arrival to the two ends of its interval."""
        return (self.leaves - offsets).max(axis=1), (self.reaches - offsets).min(axis=1)

    def consistent(self, offsets: Minutes) -> Minutes:
        """The offsets, lowered until no haul ends before it starts (Bellman-Ford).

        None is left further from the least than the loads' times are from one another.
        """
        longest = (
            self.reaches[self.reaches < UNBOUNDED].max(initial=0) - self.leaves.max(axis=1).min()
        )
        horizon = self._latest.max() - self._earliest.min() + longest
        offsets = offsets.clip(max=int(offsets.min() + 2 * horizon))
        while True:
            soonest = (self.reaches - self.spans(offsets)[0][:, None]).min(axis=0)
            if (offsets <= soonest).all():
                return offsets
            offsets = np.minimum(offsets, soonest)

    def _limit(self, offsets: Minutes, wanted: NDArray[np.bool_]) -> None:
        since, until = self.spans(offsets)
        new_interval = self.model.new_optional_fixed_size_interval_var
        intervals = [
            new_interval(haul.arrival + int(a), int(b - a), haul.flag, "")
            for haul, a, b, near in zip(self.hauls, since, until, wanted, strict=True)
            if near and a < b < UNBOUNDED // 2
        ]
        self.model.add_cumulative(intervals, [1] * len(intervals), self.units)

    def _keep_to_the_shift(self, offsets: Minutes) -> None:
        """No interval starts before the trucks can be at a plant, or ends after they are due."""
        first = self.starts + int((self.from_home - offsets).min())
        last = self.shift.ends - int(offsets[self.plants.index(self.shift.home)])
        since, until = self.spans(offsets)
        for n in np.flatnonzero(self._earliest + since < first).tolist():
            haul = self.hauls[n]
            self.model.add(haul.arrival >= first - int(since[n])).only_enforce_if(haul.flag)
        for n in np.flatnonzero((self._latest + until > last) & (until < UNBOUNDED // 2)).tolist():
            haul = self.hauls[n]
            self.model.add(haul.arrival <= last - int(until[n])).only_enforce_if(haul.flag)

    def _leaves(self, haul: Haul) -> list[int]:
        sources = haul.pour.sources
        return [-sources[p].mode.held if p in haul.origins else -UNBOUNDED for p in self.plants]

    def _reaches(self, haul: Haul) -> list[int]:
        after = haul.unloading + haul.pour.pour.wash
        return [after + self.way_to(haul, plant)[0] for plant in self.plants]

    def way_to(self, haul: Haul, plant: int) -> tuple[int, int]:
        """The least minutes of driving from the site to the plant, and where the load then ends."""
        returns = haul.pour.pour.returns.items()
        return min((back + self._drive(to, plant), to) for to, back in returns)

    def _drive(self, origin: int, to: int) -> int:
        return self.roads.drive(self.shift, origin, to)

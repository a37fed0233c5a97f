"""What a state remembers: how many bays and vehicles are in use, at the instants that matter.

Use only rises when a load takes a bay or a vehicle, so it is enough to count it at the minutes
when one can. An instant is forgotten once no order still to come can reach it. States that
differ only in what is forgotten have the same futures, and merge.

The counts are packed side by side into one integer, earliest instant lowest, so that adding an
order to a state is one addition. Each count has a spare top bit, its flag.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cpsched.model.scenario import Scenario
from cpsched.solvers.graph.levels import Branch, Level, Resource
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import check_time

Instant = tuple[int, Resource]


class Entry(NamedTuple):
    """A branch's packed use, and a 1 at each instant when it has a vehicle out."""

    branch: Branch
    use: int
    on_the_road: int


class Ledger:
    """The instants that are counted, and a page of them for each level."""

    def __init__(
        self, scenario: Scenario, levels: Sequence[Level], control: Control, *, peaks: bool
    ) -> None:
        """With `peaks`, vehicles are counted even where the fleet cannot run short."""
        self.capacity: dict[Resource, int] = {}
        for plant in scenario.plants:
            self.capacity[plant.id, "bay"] = plant.capacity
            self.capacity[plant.id, "vehicle"] = plant.fleet_size
        reaches = list(_reaches(levels, control))
        demand: Counter[Instant] = Counter()
        for level, reach in zip(levels, reaches, strict=True):
            demand.update(dict.fromkeys(reach, level.order.load_count))
        self.instants = sorted(
            (minute, resource)
            for (minute, resource), loads in demand.items()
            if loads > self.capacity[resource] or (peaks and resource[1] == "vehicle")
        )
        self.width = max(demand.values(), default=0).bit_length() + 1
        place = {instant: index for index, instant in enumerate(self.instants)}
        self.reaches = [[place[each] for each in reach if each in place] for reach in reaches]
        self.last_level = {at: level for level, reach in enumerate(self.reaches) for at in reach}
        self.first_place = [len(self.instants)] * (len(levels) + 1)
        for index in reversed(range(len(levels))):
            self.first_place[index] = min([self.first_place[index + 1], *self.reaches[index]])


def _reaches(levels: Sequence[Level], control: Control) -> Iterator[list[Instant]]:
    """For each level, the instants from the first that its order may hold to the last."""
    taken_at: dict[Resource, set[int]] = defaultdict(set)
    hulls = []
    for level in levels:
        check_time(control)
        hull: dict[Resource, tuple[int, int]] = {}
        for plant, loads in level.arrivals.items():
            for arrival in sorted({arrival for load in loads for arrival in load}):
                for resource, since, until in level.spans(plant, arrival):
                    if since < until:
                        taken_at[resource].add(since)
                        hull[resource] = hull.get(resource, (since,))[0], until
        hulls.append(hull)
    minutes = {resource: sorted(each) for resource, each in taken_at.items()}
    for hull in hulls:
        check_time(control)
        yield [
            (minute, resource)
            for resource, (since, until) in hull.items()
            for known in [minutes[resource]]
            for minute in known[bisect_left(known, since) : bisect_left(known, until)]
        ]


class Page:
    """The ledger as one level sees it, from the first instant that is not yet forgotten."""

    def __init__(self, ledger: Ledger, level: int) -> None:
        self._ledger, self._first = ledger, ledger.first_place[level]
        self._flag = 1 << (ledger.width - 1)
        self._shift = (ledger.first_place[level + 1] - self._first) * ledger.width
        self._ones: dict[Resource, int] = defaultdict(int)
        self._forgotten = 0
        for place in ledger.reaches[level]:
            one = 1 << ((place - self._first) * ledger.width)
            self._ones[ledger.instants[place][1]] |= one
            if ledger.last_level[place] == level:
                self._forgotten |= one * (2 * self._flag - 1)
        # Added to a count, its headroom raises the flag exactly when the count is over capacity.
        self._headroom = sum(
            ones * max(0, self._flag - 1 - ledger.capacity[resource])
            for resource, ones in self._ones.items()
        )
        self._flags = sum(self._ones.values()) * self._flag

    def entry(self, branch: Branch) -> Entry:
        use = on_the_road = 0
        for resource, since, until in branch.spans:
            ones = self._ones.get(resource, 0) & (self._before(until) - self._before(since))
            use += ones
            if resource[1] == "vehicle":
                on_the_road |= ones
        return Entry(branch, use, on_the_road)

    def overloads(self, use: int) -> int:
        """The flags of the instants at which a resource is over its capacity."""
        return (use + self._headroom) & self._flags

    def short_of(self, use: int) -> str:
        """`bay` or `vehicle`: what an overloaded state lacks first."""
        flags = self.overloads(use)
        place = self._first + ((flags & -flags).bit_length() - 1) // self._ledger.width
        return self._ledger.instants[place][1][1]

    def peak(self, use: int, entry: Entry) -> int:
        """The most vehicles in use while the entry's own are out. Even an instant trip needs 1."""
        flags = entry.on_the_road * self._flag
        probe, peak = use + flags - 2 * entry.on_the_road, 1
        while probe & flags:  # some count is above `peak`
            probe, peak = probe - entry.on_the_road, peak + 1
        return peak

    def carry_over(self, use: int) -> int:
        """The part of the use that later levels can meet, placed for the next page."""
        return (use & ~self._forgotten) >> self._shift

    def _before(self, minute: int) -> int:
        """Every bit of every instant before that minute."""
        place = max(self._first, bisect_left(self._ledger.instants, (minute,)))
        return (1 << ((place - self._first) * self._ledger.width)) - 1

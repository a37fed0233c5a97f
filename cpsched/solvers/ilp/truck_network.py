"""Every way for a truck to spend one shift, as a time-expanded network whose paths are its days.

A node is a plant, a minute, and how many of the shift's breaks are over. An arc is a load, a
transfer, a break or a wait. A day enters the network at home, and leaves it there.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from cpsched.model.money import exactly
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.pay import shift_cost
from cpsched.model.trucks.shifts import Shift, breaks_owed
from cpsched.model.vehicle import Truck


class Stint(NamedTuple):
    """A truck is held over [begin, end), and goes from plant `origin` to plant `destination`."""

    begin: int
    end: int
    origin: str
    destination: str


class Node(NamedTuple):
    plant: str
    breaks_over: int
    minute: int


class Arc(NamedTuple):
    """An arc that starts a day has no `tail`, and one that ends a day has no `head`."""

    what: Literal["start", "carry", "transfer", "break", "wait", "finish"]
    stint: Stint
    tail: Node | None
    head: Node | None

    def cost(self, truck: Truck) -> Decimal:
        """Leaves out overtime and the minimum, which depend on the whole day."""
        if self.what == "start":
            return shift_cost(replace(truck, min_paid=0, overtime=None), truck.pre_trip, 0)
        with exactly():
            rate = truck.time_cost + truck.transfer_cost * (self.what == "transfer")
            return rate * (self.stint.end - self.stint.begin)


class TruckNetwork:
    """The network of trucks like this one, in a shift in which they could carry these `loads`."""

    def __init__(
        self, scenario: Scenario, truck: Truck, shift: Shift, loads: Collection[Stint]
    ) -> None:
        self.scenario, self.truck, self.shift, self.loads = scenario, truck, shift, loads
        self._owed = breaks_owed(scenario, truck, shift)

    def arcs(self) -> Iterator[Arc]:
        nodes: set[Node] = set()
        for arc in self._work_and_breaks():
            nodes.update(filter(None, (arc.tail, arc.head)))
            yield arc
        in_order = sorted(nodes)
        for a, b in pairwise(in_order):
            if (a.plant, a.breaks_over) == (b.plant, b.breaks_over):
                yield Arc("wait", Stint(a.minute, b.minute, a.plant, a.plant), a, b)
        for node in in_order:
            if node.plant == self.truck.home:
                yield from self._start_and_end(node)

    def _work_and_breaks(self) -> Iterator[Arc]:
        transfers = list(self._transfers())
        for stint in self.loads:
            yield from (Arc("carry", stint, *ends) for ends in self._between_breaks(stint))
        for stint in transfers:
            yield from (Arc("transfer", stint, *ends) for ends in self._between_breaks(stint))
        yield from self._breaks([*self.loads, *transfers])

    def _between_breaks(self, stint: Stint) -> Iterator[tuple[Node, Node]]:
        """The stint's two nodes, for each number of breaks that could be over when it begins."""
        for over in range(len(self._owed) + 1):
            if self._leaves_time_for_breaks(over, stint.begin, stint.end):
                yield (
                    Node(stint.origin, over, stint.begin),
                    Node(stint.destination, over, stint.end),
                )

    def _leaves_time_for_breaks(self, over: int, begin: int, end: int) -> bool:
        """Whether that many breaks can be over by `begin`, and the rest can start from `end`."""
        before, after = self._owed[:over], self._owed[over:]
        return all(each.earliest + each.minutes <= begin for each in before) and all(
            end <= each.latest for each in after
        )

    def _start_and_end(self, node: Node) -> Iterator[Arc]:
        """Time before and after a day is idle, so breaks may be taken then."""
        if self._leaves_time_for_breaks(node.breaks_over, node.minute, node.minute):
            instant = Stint(node.minute, node.minute, node.plant, node.plant)
            if node.minute - self.truck.pre_trip >= self.shift.since:
                yield Arc("start", instant, None, node)
            yield Arc("finish", instant, node, None)

    def _breaks(self, work: Sequence[Stint]) -> Iterator[Arc]:
        """A break inside a day can start as soon as it may, or else as soon as some work ends."""
        idle_from = defaultdict(set)
        for stint in work:
            idle_from[stint.destination].add(stint.end)
        first, last = min(x.begin for x in work), max(x.end for x in work)
        for over, owed in enumerate(self._owed):
            for plant, minutes in idle_from.items():
                for begin in sorted({owed.earliest, *minutes}):
                    end = begin + owed.minutes
                    if max(first, owed.earliest) <= begin <= owed.latest and end <= last:
                        tail, head = Node(plant, over, begin), Node(plant, over + 1, end)
                        yield Arc("break", Stint(begin, end, plant, plant), tail, head)

    def _transfers(self) -> Iterator[Stint]:
        """Each road, at every minute of the shift that is near enough to a load to be of use."""
        roads = self.scenario.transfer_times if self.truck.roams else {}
        if not any(roads.values()):
            return
        for begin in self._minutes_near_loads():
            for origin, onward in roads.items():
                for destination, minutes in onward.items():
                    if self.shift.since <= begin and begin + minutes <= self.shift.until:
                        yield Stint(begin, begin + minutes, origin, destination)

    def _minutes_near_loads(self) -> Iterator[int]:
        """Nothing is lost by driving straight after a load, or straight before a day's first.

        At worst the truck stops for each break on the way, so it makes one more drive than that.
        """
        drives = EmptyDrives(self.scenario)
        routes = (r for plant in self.scenario.plants for r in drives.leaving(plant.id).values())
        longest = max(route.minutes for route in routes)
        reach = longest + sum(each.minutes + longest for each in self._owed)
        soonest = sorted({t for load in self.loads for t in (load.begin - reach, load.end)})
        done = soonest[0]
        for since in soonest:
            yield from range(max(done, since), since + reach + 1)
            done = since + reach + 1


def days_in(flows: Mapping[Arc, int]) -> Iterator[list[Stint]]:
    """The loads of each day, when that many trucks take each arc."""
    leaving: dict[Node | None, list[Arc]] = defaultdict(list)
    for arc, trucks in flows.items():
        leaving[arc.tail] += [arc] * trucks
    while leaving[None]:
        path = [leaving[None].pop()]
        while path[-1].head:
            path.append(leaving[path[-1].head].pop())
        if loads := [arc.stint for arc in path if arc.what == "carry"]:
            yield loads

"""The graph on which routes are chosen: trips as nodes, and an arc where one may follow another.

Shifts that are alike form a class. A route is given a class and not a truck, so that the search
never tries the same routes on other trucks.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from cpsched.solvers.fast.cpsat.building import Deadline
from cpsched.solvers.fast.cpsat.layers import Layer, layers_of
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job
from cpsched.solvers.problem.routes import Roads, Shift, Trip
from cpsched.solvers.problem.spans import UNBOUNDED


class ShiftClass(NamedTuple):
    """The shifts with these `numbers` are all like `shift`. One with booked trips is alone."""

    shift: Shift
    numbers: tuple[int, ...]


@dataclass(eq=False)
class Node:
    """A load that may be made, or a booked trip, and the `classes` that may drive it.

    It arrives from `earliest` to `latest`, having held its truck for `held[plant]`. It stays at
    least `unloading`, and is over `back[plant]` later. A booked trip has no `job`, arrives as it
    starts, and stays until it ends.
    """

    job: Job | None
    place: int
    """Its place among its job's loads, or among its shift's booked trips."""
    earliest: int
    latest: int
    unloading: int
    held: Mapping[int, int]
    back: Mapping[int, int]
    classes: list[int] = field(default_factory=list)
    may_open: bool = True
    """Whether it may be the first trip of a day."""
    may_close: bool = True
    successors: dict["Node", int] = field(default_factory=dict)
    """The trips that may come next, each with the least minutes from leaving to its arrival."""
    quickest: dict[int, int] = field(default_factory=dict)
    """The least minutes from leaving the site to being at each plant that has been asked about."""

    @property
    def soonest_start(self) -> int:
        return self.earliest - max(self.held.values())

    @property
    def latest_start(self) -> int:
        return self.latest - min(self.held.values())

    @property
    def soonest_end(self) -> int:
        return self.earliest + self.unloading + min(self.back.values())

    @property
    def shortest(self) -> int:
        return self.soonest_end - self.earliest + min(self.held.values())


class Network:
    """Only the shifts with these `numbers` take loads. With `by_truck`, shifts are alike only if
    their trucks' other shifts are too, so that the trucks in use can be counted. The trucks that
    loads are to be `kept` on are like no other."""

    def __init__(
        self,
        problem: CompiledProblem,
        numbers: Iterable[int],
        by_truck: bool,
        kept: Collection[int],
        deadline: Deadline,
    ) -> None:
        self.deadline = deadline
        self.problem, self.roads = problem, problem.roads or Roads(())
        self.classes = classes_of(problem.shifts, numbers, by_truck, kept)
        types = sorted({each.shift.type for each in self.classes})
        jobs = [job for job in problem.jobs if job.sources]
        self.layers = {job.key: layers_of(job, types, deadline) for job in jobs}
        self.loads = [node for job in jobs for node in self._loads(job)]
        self.booked: dict[int, list[Node]] = {}
        """The booked trips of each class that may take a load."""
        for number in deadline.each(range(len(self.classes))):
            self._admit(number)
        for before in deadline.each(self.loads):
            classes = set(before.classes)
            for after in self.loads:
                if not classes.isdisjoint(after.classes):
                    self._link(before, after)

    @property
    def nodes(self) -> list[Node]:
        return [*self.loads, *(node for nodes in self.booked.values() for node in nodes)]

    def _loads(self, job: Job) -> Iterator[Node]:
        assert job.pour is not None
        back = {plant: minutes + job.pour.wash for plant, minutes in job.pour.returns.items()}
        for place, layer in enumerate(self.layers[job.key]):
            held = {s.plant: s.mode.held for s in job.sources if s.plant in layer.windows}
            unloading = min(move.unloading for move in layer.moves)
            yield Node(job, place, layer.earliest, layer.latest, unloading, held, back)

    def _admit(self, number: int) -> None:
        """Give the class each load that fits before, between or after its booked trips."""
        shift = self.classes[number].shift
        trips = [_booked(trip, place, shift, number) for place, trip in enumerate(shift.booked)]
        able = [load for load in self.loads if self._can_carry(shift, load)]
        for before, after in pairwise([None, *trips, None]):
            since = max(shift.starts, shift.free, before.soonest_end if before else -UNBOUNDED)
            until = min(shift.ends, after.earliest if after else UNBOUNDED)
            for load in able:
                start = max(since, load.soonest_start)
                if (
                    start <= min(load.latest_start, until - load.shortest)
                    and load.soonest_end <= until
                ):
                    load.classes += [number] * (number not in load.classes[-1:])
                    self.booked[number] = trips
                    self._link(before, load)
                    self._link(load, after)
            self._link(before, after)

    def _can_carry(self, shift: Shift, load: Node) -> bool:
        if not shift.roams and not (shift.home in load.held and shift.home in load.back):
            return False
        return any(shift.type in move.types for move in self.layer(load).moves)

    def layer(self, load: Node) -> Layer:
        assert load.job is not None
        return self.layers[load.job.key][load.place]

    def _link(self, before: Node | None, after: Node | None) -> None:
        """Add an arc, if there may be time for it."""
        if before is None or after is None:
            return
        longest = after.latest - before.earliest
        if before.job and before.job is after.job:
            if after.place <= before.place:
                return
            longest = min(longest, self._longest_steps(before.job, before.place, after.place))
        if longest < before.unloading:
            return
        if before.unloading + (least := self._between(before, after)) <= longest:
            before.successors[after] = least

    def _longest_steps(self, job: Job, first: int, last: int) -> int:
        layers = self.layers[job.key][first:last]
        steps = sum(max(move.spacing for move in layer.moves) + job.max_gap for layer in layers)
        return steps + (job.started.breach if job.started else 0)

    def _between(self, before: Node, after: Node) -> int:
        """The least minutes from leaving one site to arriving at the next."""
        for plant in after.held.keys() - before.quickest.keys():
            ways = (back + self.way(to, plant) for to, back in before.back.items())
            before.quickest[plant] = min(ways)
        return min(before.quickest[plant] + held for plant, held in after.held.items())

    def way(self, origin: int, to: int) -> int:
        """The minutes of the transfer for a truck that roams."""
        return 0 if origin == to else self.roads.minutes[origin][to]


def classes_of(
    shifts: Sequence[Shift], numbers: Iterable[int], by_truck: bool, kept: Collection[int] = ()
) -> list[ShiftClass]:
    weeks: dict[int, list[Shift]] = defaultdict(list)
    for shift in shifts if by_truck else ():
        weeks[shift.truck].append(_anonymous(shift))
    alike = defaultdict(list)
    for number in sorted(numbers, key=lambda number: shifts[number].truck):
        shift = shifts[number]
        alike[shift if shift.truck in kept else _anonymous(shift), *weeks[shift.truck]].append(
            number
        )
    return [ShiftClass(shifts[members[0]], tuple(members)) for members in alike.values()]


def _anonymous(shift: Shift) -> Shift:
    return shift if shift.booked else shift._replace(truck=-1)


def _booked(trip: Trip, place: int, shift: Shift, number: int) -> Node:
    times = trip.since, trip.since, trip.until - trip.since
    ends = place == 0, place == len(shift.booked) - 1
    return Node(None, place, *times, {trip.origin: 0}, {trip.to: 0}, [number], *ends)

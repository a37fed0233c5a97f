"""The trucks' routes: each trip has one predecessor and one successor, or opens or closes a day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.pour_variables import PourVariables
from cpsched.solvers.fast.cpsat.routed.break_variables import BreakVariables
from cpsched.solvers.fast.cpsat.routed.day_variables import DayVariables
from cpsched.solvers.fast.cpsat.routed.network import Network, Node
from cpsched.solvers.fast.cpsat.routed.rest_variables import RestVariables
from cpsched.solvers.fast.cpsat.routed.trip_variables import Priced, TripVariables
from cpsched.solvers.fast.cpsat.running import Values
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.spans import UNBOUNDED


class RouteVariables:
    """A flag for each arc of the network. Time rises along arcs, so they form no cycle.

    `works` says of each class with booked trips whether they are part of a route. If they are not,
    they may break the shift's rules, and it takes no load.
    """

    def __init__(
        self, model: CpModel, network: Network, pours: Mapping[int, PourVariables], priced: Priced
    ) -> None:
        self.model, self.network, self.pours, self.priced = model, network, pours, priced
        in_time = network.deadline.each
        self.works = {n: self._works(n) for n, trips in network.booked.items() if trips}
        self.trips = {node: self._trip(node) for node in in_time(network.nodes)}
        limits = self._dawn_and_farthest()
        self.days = {
            node: DayVariables(trip, *limits) for node, trip in in_time(self.trips.items())
        }
        self.breaks = {
            node: BreakVariables(day)
            for node, day in in_time(self.days.items())
            if any(shift.pause for shift in day.trip.shifts.values())
        }
        self.rests = {
            node: RestVariables(day)
            for node, day in in_time(self.days.items())
            if any(shift.rests for shift in day.trip.shifts.values())
        }
        self.arcs = {(a, b): self._arc(a, b) for a in in_time(self.trips) for b in a.successors}
        self.opened: dict[int, list[IntVar]] = defaultdict(list)
        """For each class, a flag for each trip that may open one of its days."""
        self._one_way_in_and_out()
        self._limit_days()
        self._limit_trips_at_once()

    def hint(self, schedule: Schedule) -> None:
        """Hint the schedule's plants, classes and arcs, from which the rest follows."""
        chosen = list(self._flags_of(schedule))
        hints: dict[int, IntVar] = {}
        for node in self.network.loads:
            trip = self.trips[node]
            flags = (*trip.origin.flags.values(), *trip.shift_class.flags.values())
            hints |= {flag.index: flag for flag in flags if flag is not trip.present}
        hints |= {arc.index: arc for (a, b), arc in self.arcs.items() if a.job or b.job}
        true = {flag.index for flag in chosen if flag is not None}
        for index, flag in hints.items():
            self.model.add_hint(flag, index in true)

    def schedule(self, values: Values) -> Schedule:
        """Each class's routes go to its first shifts, so that as few trucks as can be are used."""
        carried: dict[int, dict[int, tuple[int, int, int]]] = defaultdict(dict)
        spare = [iter(each.numbers) for each in self.network.classes]
        for first, day in self.days.items():
            if values(day.opens.present):
                shift = next(spare[day.opens.chosen(values)])
                for node in self._route(first, values):
                    if node.job:
                        trip = self.trips[node]
                        ends = trip.origin.chosen(values), trip.exit.chosen(values).to
                        carried[node.job.key][node.place] = shift, *ends
        shifts = self.network.problem.shifts
        return {
            key: self.pours[key].placement(values, [each[n] for n in range(len(each))], shifts)
            for key, each in carried.items()
        }

    def _route(self, first: Node, values: Values) -> Iterator[Node]:
        node: Node | None = first
        while node:
            yield node
            node = next(
                (after for after in node.successors if values(self.arcs[node, after])), None
            )

    def _flags_of(self, schedule: Schedule) -> Iterator[IntVar | None]:
        classes = self.network.classes
        class_of = {shift: n for n, each in enumerate(classes) for shift in each.numbers}
        routes = defaultdict(list)
        for node in self.network.loads:
            placed = schedule.get(node.job.key) if node.job else None
            if placed and node.place < len(placed.modes):
                mode, trip = placed.modes[node.place], self.trips[node]
                if mode.shift in class_of:
                    yield trip.origin.flags.get(mode.plant)
                    yield trip.shift_class.flags.get(class_of[mode.shift])
                    routes[mode.shift].append((mode.trip(placed.arrivals[node.place]), node))
        for shift, loads in routes.items():
            number = class_of[shift]
            booked = self.network.booked.get(number, ())
            trips = [*loads, *zip(classes[number].shift.booked, booked, strict=False)]
            nodes = [node for _, node in sorted(trips, key=lambda each: each[0])]
            yield from map(self.arcs.get, pairwise(nodes))

    def _works(self, number: int) -> IntVar:
        shift = self.network.classes[number].shift
        return self.model.new_int_var(int(self.network.roads.drivable(shift, shift.booked)), 1, "")

    def _trip(self, node: Node) -> TripVariables:
        owner = self.pours[node.job.key] if node.job else self.works[node.classes[0]]
        return TripVariables(self.model, self.network, node, owner, self.priced)

    def _dawn_and_farthest(self) -> tuple[int, int]:
        """A time before which no day need begin, and the longest transfer that may be made."""
        network = self.network
        shifts = [network.classes[number].shift for number in network.booked]
        plants = {shift.home for shift in shifts if shift.roams}
        if any(shift.roams and shift.pause for shift in shifts):
            plants = set(range(len(network.roads.minutes)))
        ways = (way for plant in plants for way in network.roads.minutes[plant] if way < UNBOUNDED)
        farthest = max(ways, default=0)
        pause = max((shift.pause.minutes for shift in shifts if shift.pause), default=0)
        soonest = min((trip.since.domain.min() for trip in self.trips.values()), default=0)
        return soonest - 2 * farthest - pause, farthest

    def _arc(self, before: Node, after: Node) -> IntVar:
        """One truck drives both trips, and gets from one to the other in time."""
        model, arc = self.model, self.model.new_bool_var("")
        one, other, day = self.trips[before], self.trips[after], self.days[before]
        one.shift_class.equal(other.shift_class, arc)
        one.heading.equal(other.origin, arc)
        in_time = day.onward == other.since if self.priced.minutes else day.onward <= other.since
        model.add(in_time).only_enforce_if(arc)
        # This is implied, but it holds before the plants are chosen.
        model.add(one.leaves + before.successors[after] <= other.arrival).only_enforce_if(arc)
        if day.has_minimum and self.days[after].has_minimum:
            model.add(self.days[after].begin == day.begin).only_enforce_if(arc)
        elif day.limited and self.days[after].limited:
            model.add(self.days[after].begin <= day.begin).only_enforce_if(arc)
        if before in self.breaks and after in self.breaks:
            self.breaks[after].follow(self.breaks[before], arc)
        if before in self.rests and after in self.rests:
            self.rests[after].follow(self.rests[before], arc)
        if not before.shortest and not after.shortest:
            model.add(self._rank(before) < self._rank(after)).only_enforce_if(arc)
        return arc

    def _rank(self, node: Node) -> LinearExpr | int:
        """Trips that take no time and start together are driven in the order of their plants."""
        trip, plants = self.trips[node], len(self.network.roads.minutes)
        until = trip.leaves + trip.exit.figure(lambda way: node.back[way.to])
        origin, to = trip.origin.figure(lambda plant: plant), trip.exit.figure(lambda way: way.to)
        rank = ((trip.since + until) * plants + origin) * plants + to
        return rank * len(self.trips) + list(self.trips).index(node)

    def _one_way_in_and_out(self) -> None:
        ways_in = {node: [day.opens.present] for node, day in self.days.items()}
        ways_out = {node: [day.closes] for node, day in self.days.items()}
        for (before, after), arc in self.arcs.items():
            ways_out[before].append(arc)
            ways_in[after].append(arc)
        for node, trip in self.trips.items():
            self.model.add_exactly_one([*ways_in[node], ~trip.present])
            self.model.add_exactly_one([*ways_out[node], ~trip.present])

    def _limit_days(self) -> None:
        """A class has no more routes than shifts, and its booked trips are on its one route."""
        for day in self.days.values():
            for number, flag in day.opens.flags.items():
                self.opened[number].append(flag)
        for number, flags in self.opened.items():
            if number in self.works:
                self.model.add_exactly_one([*flags, ~self.works[number]])
            else:
                self.model.add(sum(flags) <= len(self.network.classes[number].numbers))

    def _limit_trips_at_once(self) -> None:
        """No more loads are out at once than there are shifts to carry them, in each class and in
        all. The arcs imply this, but only once most of them are chosen."""
        model, classes = self.model, self.network.classes
        everything, by_class = [], defaultdict(list)
        for node, trip in self.trips.items():
            if node.shortest and trip.exit.flags:
                longest = trip.reaches.domain.max() - trip.since.domain.min()
                times = trip.since, model.new_int_var(node.shortest, longest, ""), trip.reaches
                everything.append(model.new_optional_interval_var(*times, trip.present, ""))
                for number, flag in trip.shift_class.flags.items():
                    by_class[number].append(model.new_optional_interval_var(*times, flag, ""))
        units = {number: len(classes[number].numbers) for number in by_class}
        for number, intervals in by_class.items():
            model.add_cumulative(intervals, [1] * len(intervals), units[number])
        if len(units) > 1:
            model.add_cumulative(everything, [1] * len(everything), sum(units.values()))

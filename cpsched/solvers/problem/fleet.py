"""From a scenario's trucks to shifts, and to the roads between plants."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache, cached_property
from heapq import heappop, heappush
from typing import NamedTuple, overload

from cpsched.model.money import exactly
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.spelling import Daily
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck
from cpsched.solvers.problem.breaks import with_breaks
from cpsched.solvers.problem.past import Past
from cpsched.solvers.problem.routes import Roads, Shift, Trip
from cpsched.solvers.problem.spans import UNBOUNDED, Span, merged

MOST_SHIFTS = 100_000


class TruckType(NamedTuple):
    """What decides which loads a truck can take, and how long they unload."""

    size: Decimal | None
    unload: int | None
    tags: frozenset[str]


class Costs(NamedTuple):
    """A `Tariff` in money. `fixed` includes the pre-trip."""

    fixed: Decimal
    minute: Decimal
    transfer: Decimal
    overtime: Decimal


def type_of(truck: Truck) -> TruckType:
    return TruckType(truck.size, truck.unload, truck.tags)


def costs_of(truck: Truck) -> Costs:
    with exactly():
        fixed = truck.cost + truck.time_cost * truck.pre_trip
        overtime = truck.overtime.time_cost - truck.time_cost if truck.overtime else Decimal(0)
    return Costs(fixed, truck.time_cost, truck.transfer_cost, overtime)


def with_hours(shift: Shift, truck: Truck) -> Shift:
    """The shift with the truck's limits on its length and its pay, less the pre-trip."""
    before = truck.pre_trip
    return shift._replace(
        starts=shift.starts + before * (shift.starts > -UNBOUNDED),
        longest=UNBOUNDED if truck.longest_day is None else truck.longest_day - before,
        least_paid=max(0, truck.min_paid - before),
        ordinary=truck.overtime.after - before if truck.overtime else UNBOUNDED,
    )


class Roster:
    """A scenario's trucks, where each has a route. A `Shift` refers to these lists by position."""

    def __init__(self, scenario: Scenario, state: Past) -> None:
        self.scenario, self.state, self.trucks = scenario, state, scenario.trucks
        self.types = list(dict.fromkeys(map(type_of, scenario.truck_kinds)))
        self.costs = list(dict.fromkeys(map(costs_of, scenario.truck_kinds)))
        self._plants = {plant.id: number for number, plant in enumerate(scenario.plants)}

    @cached_property
    def roads(self) -> Roads:
        direct = self.scenario.transfer_times
        number = self._plants
        ways = [[(number[to], minutes) for to, minutes in direct[p].items()] for p in number]
        return Roads(_QuickestWays(ways))

    def shifts(self, wanted: Sequence[Span]) -> tuple[tuple[Shift, ...], bool]:
        """The shifts in service that have started or that meet a span in which loads may run, and
        whether those are all of them. At most about `MOST_SHIFTS` are given."""
        types = {each: number for number, each in enumerate(self.types)}
        tariffs = {each: number for number, each in enumerate(self.costs)}
        most_days, complete = max(3, MOST_SHIFTS // max(1, len(self.trucks))), True
        spans, shifts = merged(wanted), []
        for number, truck in enumerate(self.trucks):
            if truck.key in self.state.gone:
                continue
            kind = types[type_of(truck)], tariffs[costs_of(truck)], self._plants[truck.home]
            now = -UNBOUNDED if self.state.now is None else self.state.now
            free = max(now, self.state.away.get(truck.key, now))
            for count, (span, booked) in enumerate(self.days(truck, spans)):
                if count >= most_days and not booked:
                    complete = False
                    break
                shift = Shift(number, *kind, truck.roams, *span, booked=booked, free=free)
                shift = with_hours(shift, truck)
                shift = self._joined_up(shift) if booked else shift
                shifts.append(self._with_breaks(truck, span, shift) if truck.breaks else shift)
                if booked:  # its trips may run on into the next shift
                    way = self.roads.drive(shift, booked[-1].to, shift.home) % UNBOUNDED
                    free = max(free, *(trip.until for trip in booked)) + way
        return tuple(shifts), complete

    def days(self, truck: Truck, spans: Sequence[Span]) -> Iterator[tuple[Span, tuple[Trip, ...]]]:
        """The truck's shifts that meet the spans or its past trips, each with those trips."""
        number = self._plants
        past = [
            Trip(trip.since, trip.until, number[trip.origin], number[trip.to])
            for trip in self.state.trips.get(truck.key, ())
            if trip.origin in number and trip.to in number
        ]
        past.sort()
        began = [(trip.since - DAY, trip.since + 1) for trip in past]
        for day, following in self._with_next(truck, merged([*spans, *began])):
            # A past trip outside every shift counts with the one before it, if there is one.
            booked = tuple(trip for trip in past if trip.since < following)
            del past[: len(booked)]
            if booked or any(max(day[0], a) < min(day[1], b) for a, b in spans):
                yield day, booked

    def _joined_up(self, shift: Shift) -> Shift:
        """The shift with past trips that can be driven. Tickets may overlap, begin before the shift
        does, or put a truck at a plant with no record of how it got there."""
        trips: list[Trip] = []
        place, idle, home = shift.home, -UNBOUNDED, shift.home
        for since, until, origin, to in shift.booked:
            since = max(since, idle)
            if not shift.roams:
                origin = to = home
            elif max(idle, shift.free, shift.starts) + self.roads.minutes[place][origin] > since:
                origin = place
            trips.append(Trip(since, max(since, until), origin, to))
            place, idle = to, trips[-1].until
        starts, free = min(shift.starts, trips[0].since), shift.free
        free = max(free, shift.starts) if starts < shift.starts else free
        return shift._replace(booked=tuple(trips), starts=starts, free=free)

    def _with_next(self, truck: Truck, spans: Sequence[Span]) -> Iterator[tuple[Span, int]]:
        """The truck's shifts around the spans, each with when the next one starts."""
        starts, ends = truck.starts, truck.ends
        pause = next((rule for rule in truck.breaks if isinstance(rule.latest, Daily)), None)
        first = starts if isinstance(starts, int) else -UNBOUNDED
        last = ends if isinstance(ends, int) else UNBOUNDED
        if isinstance(starts, Daily):
            clock = starts.minute % DAY
        elif isinstance(ends, Daily):
            clock = 0
        elif pause and isinstance(pause.earliest, Daily) and isinstance(pause.latest, Daily):
            width = (pause.latest.minute - pause.earliest.minute) % DAY
            clock = (pause.earliest.minute + (width + DAY) // 2) % DAY
        else:
            yield (first, last), UNBOUNDED
            return
        length = ((ends.minute - clock) % DAY if isinstance(ends, Daily) else 0) or DAY
        at, done = self.scenario.minute_at, -UNBOUNDED
        for since, until in spans:
            for day in range(max(done, since // DAY - 2), until // DAY + 2):
                more, end = divmod(clock + length, DAY)
                span = max(first, at(day, clock)), min(last, at(day + more, end))
                done = day + 1
                if span[0] < span[1]:
                    yield span, at(day + 1, clock)

    def _with_breaks(self, truck: Truck, span: Span, shift: Shift) -> Shift:
        began = shift.booked[0].since if shift.booked else UNBOUNDED
        over = max((trip.until for trip in shift.booked), default=-UNBOUNDED)
        trips = self.state.trips.get(truck.key, ())
        loaded = min(
            (x.until for x in trips if not x.empty and began <= x.since <= over), default=None
        )
        since = min(span[0], began)
        reported = [x for x in self.state.breaks.get(truck.key, ()) if since <= x[0] < span[1]]
        return with_breaks(self.scenario, truck, span, shift, loaded, reported, self.state.now)


class _QuickestWays(Sequence[Sequence[int]]):
    """Shortest paths between plants (Dijkstra), from each plant when it is first asked about."""

    def __init__(self, ways: Sequence[Sequence[tuple[int, int]]]) -> None:
        self._ways = ways
        self._from = cache(self._search)

    def __len__(self) -> int:
        return len(self._ways)

    @overload
    def __getitem__(self, origin: int) -> Sequence[int]: ...
    @overload
    def __getitem__(self, origin: slice) -> Sequence[Sequence[int]]: ...
    def __getitem__(self, origin: int | slice) -> Sequence[int] | Sequence[Sequence[int]]:
        if isinstance(origin, slice):
            return list(map(self._from, range(len(self))[origin]))
        return self._from(origin)

    def _search(self, origin: int) -> list[int]:
        minutes, waiting = [UNBOUNDED] * len(self), [(0, origin)]
        while waiting:
            so_far, plant = heappop(waiting)
            if minutes[plant] == UNBOUNDED:
                minutes[plant] = so_far
                for to, way in self._ways[plant]:
                    if minutes[to] == UNBOUNDED:
                        heappush(waiting, (so_far + way, to))
        return minutes

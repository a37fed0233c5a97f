"""A truck's route through one shift: whether its trips can be driven, and at what cost."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import NamedTuple

from cpsched.solvers.problem.spans import UNBOUNDED


class Trip(NamedTuple):
    """A truck is busy over [since, until), starting at plant `origin` and ending at plant `to`."""

    since: int
    until: int
    origin: int
    to: int


class Pause(NamedTuple):
    """A break: the truck is idle for `minutes`, starting from `earliest` to `latest`."""

    minutes: int
    earliest: int
    latest: int


class Rest(NamedTuple):
    """A break that is taken at the plant where a trip ends, from `earliest` to `latest`.

    If it `floats`, `latest` counts from the day's beginning, and it follows no trip that ends
    before `earliest`. A day that is over by `latest`, or begins after it could end, needs none.
    """

    minutes: int
    earliest: int
    latest: int
    floats: bool = False


class Shift(NamedTuple):
    """One truck on one working day. Trucks of one `type` have the same size, tags and unloading.

    The truck's day lies within `starts` to `ends`, and lasts at most `longest`. `booked` are the
    trips that it makes whatever is decided, in order. No other trip or transfer starts before
    `free`. Shifts of one `tariff` have the same costs. The day is paid for at least `least_paid`
    minutes, and those past `ordinary` are overtime. All these times leave out the pre-trip.

    One break at a time of day is a `pause`. Any other breaks are `rests`, and then it has no pause.
    """

    truck: int
    type: int
    tariff: int
    home: int
    roams: bool
    starts: int = -UNBOUNDED
    ends: int = UNBOUNDED
    longest: int = UNBOUNDED
    pause: Pause | None = None
    booked: tuple[Trip, ...] = ()
    free: int = -UNBOUNDED
    least_paid: int = 0
    ordinary: int = UNBOUNDED
    rests: tuple[Rest, ...] = ()

    @property
    def may_lack_routes(self) -> bool:
        """Whether it has a legal day that `Roads.routes` lacks: one with a rest on a detour."""
        return self.roams and not all(rest.floats for rest in self.rests)


class Tariff(NamedTuple):
    """The points that a shift costs: if it is worked, for each minute, and each transfer minute.
    A minute of overtime costs `overtime` more."""

    fixed: int = 0
    minute: int = 0
    transfer: int = 0
    overtime: int = 0

    def pay(self, shift: Shift, length: int) -> int:
        """What a day of that length costs. It is convex, and never falls."""
        overtime = self.overtime * max(0, length - shift.ordinary)
        return self.fixed + self.minute * max(length, shift.least_paid) + overtime

    def of(self, shift: Shift, route: "Route") -> int:
        return self.pay(shift, route.end - route.begin) + self.transfer * route.transfer


class Route(NamedTuple):
    """A truck's day from leaving home to being back, and the minutes of its new transfers."""

    begin: int
    end: int
    transfer: int


def _least(minutes: Iterable[int]) -> int | None:
    """The least, if there is any. Nothing after a zero is looked at."""
    least = None
    for each in minutes:
        if (least := each if least is None else min(least, each)) == 0:
            break
    return least


@dataclass(frozen=True)
class Roads:
    """`minutes[a][b]` is the quickest chain of transfers from plant a to plant b, or UNBOUNDED."""

    minutes: Sequence[Sequence[int]]

    def routes(self, shift: Shift, trips: Sequence[Trip]) -> Iterator[Route]:
        """The ways to drive the trips, one for each place and time of the break. None is yielded
        if they break a rule. `trips` are sorted, not empty, and include the shift's booked ones.
        """
        quickest = self.quickest(shift, trips)
        if quickest is None:
            return
        with_breaks = self._with_rests if shift.rests else self._with_break
        for route in with_breaks(shift, trips, quickest):
            in_shift = shift.starts <= route.begin and route.end <= shift.ends
            if in_shift and route.end - route.begin <= shift.longest:
                yield route
                if route is quickest:
                    return  # no other is shorter or has fewer transfer minutes

    def drivable(self, shift: Shift, trips: Sequence[Trip]) -> bool:
        return next(self.routes(shift, trips), None) is not None

    def cost(self, shift: Shift, trips: Sequence[Trip], tariff: Tariff) -> int:
        """The least that these trips cost. They must be drivable, or all booked."""
        if not trips:
            return 0
        least = min((tariff.of(shift, x) for x in self.routes(shift, trips)), default=None)
        if least is None:  # booked trips are facts, and may have broken the shift's rules
            last = trips[-1]
            home = self.drive(shift, last.to, shift.home) % UNBOUNDED
            end = self._sets_out(shift, last.until, last.to, shift.home) + home
            return tariff.of(shift, self.quickest(shift, trips) or Route(trips[0].since, end, home))
        return least

    def quickest(self, shift: Shift, trips: Sequence[Trip]) -> Route | None:
        """The route with no break and no detour, unless some trip cannot be reached in time."""
        first, last = trips[0], trips[-1]
        transfer = self.drive(shift, shift.home, first.origin)
        begin = first.since - transfer
        if transfer >= UNBOUNDED or (first.origin != shift.home and begin < shift.free):
            return None
        for before, after in pairwise(trips):
            way = self.drive(shift, before.to, after.origin)
            if self._sets_out(shift, before.until, before.to, after.origin) + way > after.since:
                return None
            transfer += way
        way = self.drive(shift, last.to, shift.home)
        end = self._sets_out(shift, last.until, last.to, shift.home) + way
        return Route(begin, end, transfer + way) if way < UNBOUNDED else None

    def leads(self, origin: int, to: int) -> bool:
        return self.minutes[origin][to] < UNBOUNDED

    def drive(self, shift: Shift, origin: int, to: int) -> int:
        if origin == to:
            return 0
        return self.minutes[origin][to] if shift.roams else UNBOUNDED

    @staticmethod
    def _sets_out(shift: Shift, idle_from: int, origin: int, to: int) -> int:
        """When a truck that is idle at `origin` can be on its way to `to`."""
        return idle_from if origin == to else max(idle_from, shift.free)

    def _with_rests(self, shift: Shift, trips: Sequence[Trip], plain: Route) -> Iterator[Route]:
        """For each order of the rests that fits, the route on which each is as early as can be."""
        owed = []
        for rest in shift.rests:
            latest = rest.latest + plain.begin * rest.floats
            if rest.floats or rest.earliest + rest.minutes > plain.begin:
                owed.append(rest._replace(latest=latest))
        for rests in permutations(owed):
            if (end := self._end_after(shift, trips, list(rests))) is not None:
                yield plain if end == plain.end else plain._replace(end=end)

    def _end_after(self, shift: Shift, trips: Sequence[Trip], rests: list[Rest]) -> int | None:
        """When the truck is home, if it takes the rests in this order. None if it cannot."""
        for trip, following in zip(trips, (*trips[1:], None), strict=True):
            to, idle = following.origin if following else shift.home, trip.until
            way = self.drive(shift, trip.to, to)
            while True:
                end = self._sets_out(shift, idle, trip.to, to) + way
                if following is None and all(end <= rest.latest for rest in rests):
                    return end
                if not rests or (rests[0].floats and trip.until < rests[0].earliest):
                    break
                if (start := max(idle, rests[0].earliest)) > rests[0].latest:
                    return None
                over = start + rests[0].minutes
                if following and self._sets_out(shift, over, trip.to, to) + way > following.since:
                    break
                idle, rests = over, rests[1:]
        return None

    def _with_break(self, shift: Shift, trips: Sequence[Trip], plain: Route) -> Iterator[Route]:
        """The plain route first if it leaves room for the break, then each that makes room."""
        pause = shift.pause
        if not pause or pause.earliest + pause.minutes <= plain.begin or plain.end <= pause.latest:
            yield plain
            return
        plants = range(len(self.minutes)) if shift.roams else (shift.home,)
        detours = (
            (self.drive(shift, a.to, plant) + self.drive(shift, plant, b.origin))
            - self.drive(shift, a.to, b.origin)
            for a, b in pairwise(trips)
            if a.until <= pause.latest and max(a.until, pause.earliest) + pause.minutes <= b.since
            for plant in ((a.to, b.origin, *plants) if shift.roams else plants)
            if self._after_break(shift, pause, a, plant, b.origin) <= b.since
        )
        if (extra := _least(detours)) is not None:
            yield plain._replace(transfer=plain.transfer + extra) if extra else plain
        for plant in plants:
            if plant != shift.home:
                yield from self._break_on_the_way_out(shift, pause, trips[0], plant, plain)
                yield from self._break_on_the_way_home(shift, pause, trips[-1], plant, plain)

    def _after_break(self, shift: Shift, pause: Pause, trip: Trip, plant: int, to: int) -> int:
        """When the truck reaches `to`, if after the trip it takes its break at `plant`."""
        there = self._sets_out(shift, trip.until, trip.to, plant)
        start = max(pause.earliest, there + self.drive(shift, trip.to, plant))
        if start > pause.latest:
            return UNBOUNDED
        leaves = self._sets_out(shift, start + pause.minutes, plant, to)
        return leaves + self.drive(shift, plant, to)

    def _break_on_the_way_out(
        self, shift: Shift, pause: Pause, first: Trip, plant: int, plain: Route
    ) -> Iterator[Route]:
        out, on = self.drive(shift, shift.home, plant), self.drive(shift, plant, first.origin)
        start = min(pause.latest, first.since - on - pause.minutes)
        if out < UNBOUNDED and start >= pause.earliest and start - out >= shift.free:
            direct = self.drive(shift, shift.home, first.origin)
            yield Route(start - out, plain.end, plain.transfer + out + on - direct)

    def _break_on_the_way_home(
        self, shift: Shift, pause: Pause, last: Trip, plant: int, plain: Route
    ) -> Iterator[Route]:
        if (end := self._after_break(shift, pause, last, plant, shift.home)) < UNBOUNDED // 2:
            way = self.drive(shift, last.to, plant) + self.drive(shift, plant, shift.home)
            direct = self.drive(shift, last.to, shift.home)
            yield Route(plain.begin, end, plain.transfer + way - direct)

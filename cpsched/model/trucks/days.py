"""Whole days for the trucks: the transfers and breaks that their loads need."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import permutations, product
from typing import NamedTuple

from cpsched.model.parsing.dates import NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.breaks import break_times, breaks_due
from cpsched.model.trucks.crossings import Crossing, Gap, crossings, straight
from cpsched.model.trucks.duties import Duty, duties_by_truck, free_from
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.pay import shift_cost
from cpsched.model.trucks.shifts import OwedBreak
from cpsched.model.trucks.worked_shifts import shifts_worked as shifts_worked
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Absence, Break, CallIn, Load, Transfer, is_fact


class Drivers(NamedTuple):
    """What a day under way knows of its drivers: who has `clocked_in`, the `breaks` that they have
    reported, and when each that is not `ready` now could set out."""

    clocked_in: Sequence[CallIn] = ()
    breaks: Sequence[Break] = ()
    ready: Mapping[TruckKey, int] = {}


NO_REPORTS = Drivers()


def complete_days(
    scenario: Scenario,
    loads: Iterable[Load],
    *,
    now: int | None = None,
    transfers: Iterable[Transfer] = (),
    absences: Iterable[Absence] = (),
    drivers: Drivers = NO_REPORTS,
) -> tuple[tuple[Transfer, ...], tuple[Break, ...]]:
    """The cheapest transfers that join up these loads on their trucks, and the breaks.

    Cheapest is by `time_cost` and `transfer_cost`; then by the fewest minutes of transfer, the
    fewest transfers, the latest start of the day and its earliest end. If a truck's loads make no
    legal day, it gets the quickest routes between them, and the checker will refuse the plan.

    On a re-planned day `loads` includes the history. Those of `transfers` that started before
    `now` are facts, and are returned with the new ones; the others are dropped. A break that is
    over by `now` is listed only if it was reported.
    """
    facts = [each for each in transfers if is_fact(each, now)]
    if not any(scenario.transfer_times.values()) and "break" not in scenario.fleet_features:
        return tuple(facts), tuple(drivers.breaks)
    work: list[Load | Transfer | CallIn] = [*loads, *facts, *drivers.clocked_in]
    routes = EmptyDrives(scenario)
    free = free_from(absences)
    found: list[Transfer] = []
    breaks = list(drivers.breaks)
    for key, duties in duties_by_truck(scenario, work, now, routes).items():
        if key not in scenario.trucks_by_key:
            continue
        home = scenario.trucks_by_key[key].home
        place, ready = home, max(free.get(key, -NEVER), -NEVER if now is None else now)
        ready = max(ready, drivers.ready.get(key, ready))
        reported = [each for each in drivers.breaks if each.truck == key]
        for duty in duties:
            planner = _DayPlanner(scenario, routes, duty, place, ready, reported, now)
            day = planner.cheapest()
            new = list(planner.transfers(day))
            found += new
            breaks += planner.breaks(day)
            place = home if day.crossings[-1] else duty.activities[-1].destination
            ready = max(ready, day.end)
    return (
        tuple(sorted((*facts, *found), key=lambda each: (each.start, each.truck))),
        tuple(sorted(breaks, key=lambda each: (each.start, each.truck))),
    )


class _Day(NamedTuple):
    """One way to complete a duty, with a crossing for each of its gaps."""

    crossings: tuple[Crossing, ...]
    start: int
    end: int


class _DayPlanner:
    """Completes one duty. The truck is at `place` before it, and may not drive before `ready`."""

    def __init__(
        self,
        scenario: Scenario,
        routes: EmptyDrives,
        duty: Duty,
        place: str,
        ready: int,
        reported: Sequence[Break],
        now: int | None,
    ) -> None:
        self.scenario, self.routes, self.duty, self.truck = scenario, routes, duty, duty.truck
        self.reported, self.now = reported, now
        self.gaps = list(self._gaps(place, ready))

    def cheapest(self) -> _Day:
        """Nothing is cheaper than the quickest routes, so others are tried only for a break."""
        quickest = self._day(tuple(straight(gap, self.routes) for gap in self.gaps))
        if (self.duty.is_settled and not self.truck.roams) or self._break_times(
            quickest
        ) is not None:
            return quickest
        days = filter(self._is_legal, self._days(self._owed(quickest)))
        return min(days, key=self._rank, default=quickest)

    def transfers(self, day: _Day) -> Iterator[Transfer]:
        home, name = self.truck.key
        for start, origin, route in (drive for each in day.crossings for drive in each):
            for plant in route.plants:
                end = start + self.scenario.transfer_times[origin][plant]
                yield Transfer(
                    home=home, vehicle=name, from_=origin, to=plant, start=start, end=end
                )
                start, origin = end, plant

    def breaks(self, day: _Day) -> Iterator[Break]:
        """Each break that cannot be taken before or after the day, as early as it fits."""
        home, name = self.truck.key
        for start, end in self._break_times(day) or ():
            if self.now is None or end > self.now:
                yield Break(home=home, vehicle=name, start=start, end=end)

    def _owed(self, day: _Day) -> list[OwedBreak]:
        due = breaks_due(self.scenario, self.duty, day.start, self.reported, self.now)
        return [each.owed for each in due]

    def _break_times(self, day: _Day) -> list[tuple[int, int]] | None:
        return break_times(self._owed(day), self._busy(day)) if self.truck.breaks else []

    def _gaps(self, place: str, ready: int) -> Iterator[Gap]:
        since, after_fact = -NEVER, True
        first_ready = max(ready, self.duty.shift.since + self.truck.pre_trip)
        for activity in self.duty.activities:
            soonest = first_ready if since == -NEVER else ready
            gap = Gap(place, activity.origin, since, activity.begin, soonest)
            is_ordered = isinstance(activity.work, Transfer) and activity.work.ordered
            if after_fact and activity.is_fact and (is_ordered or not self._can_cross(gap)):
                gap = gap._replace(origin=activity.origin)  # it got there, with no record of how
            yield gap
            place, since = activity.destination, max(since, activity.end)
            after_fact = activity.is_fact
        yield Gap(place, self.truck.home, since, NEVER, ready)

    def _can_cross(self, gap: Gap) -> bool:
        return any(map(bool, crossings(gap, (), self.routes)))

    def _days(self, owed: Sequence[OwedBreak]) -> Iterator[_Day]:
        """Every way to put each break into a gap, and to cross the gaps with those breaks."""
        indices = [
            [
                index
                for index, gap in enumerate(self.gaps)
                if max(gap.since, each.earliest) <= min(gap.until - each.minutes, each.latest)
            ]
            for each in owed
        ]
        outside_the_day = [None] * (len(owed) > 1)
        for chosen in product(*([*own, *outside_the_day] for own in indices)):
            ways = [[straight(gap, self.routes)] for gap in self.gaps]
            for index in {at for at in chosen if at is not None}:
                here = [each for each, at in zip(owed, chosen, strict=True) if at == index]
                across = (crossings(self.gaps[index], x, self.routes) for x in permutations(here))
                ways[index] = list(dict.fromkeys(way for own in across for way in own))
            yield from map(self._day, product(*ways))

    def _day(self, across: tuple[Crossing, ...]) -> _Day:
        start, end = self.duty.start, self.duty.end
        if across[0]:
            start = min(start, across[0][0].start - self.truck.pre_trip)
        if across[-1]:
            end = across[-1][-1].start + across[-1][-1].route.minutes
        return _Day(across, start, end)

    def _busy(self, day: _Day) -> list[tuple[int, int]]:
        drives = (drive for each in day.crossings for drive in each)
        return self.duty.busy() + [(x.start, x.start + x.route.minutes) for x in drives]

    def _is_legal(self, day: _Day) -> bool:
        longest = self.truck.longest_day
        is_short_enough = longest is None or day.end - day.start <= longest
        is_in_shift = day.end <= self.duty.shift.until
        return is_short_enough and is_in_shift and self._break_times(day) is not None

    def _rank(self, day: _Day) -> tuple[Decimal, int, int, int, int]:
        routes = [drive.route for each in day.crossings for drive in each]
        minutes, legs = sum(x.minutes for x in routes), sum(x.legs for x in routes)
        cost = shift_cost(self.truck, day.end - day.start, minutes)
        return cost, minutes, legs, -day.start, day.end

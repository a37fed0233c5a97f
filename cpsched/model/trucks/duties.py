"""A plan's loads and transfers, sorted into each truck's shifts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.parsing.dates import NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import Shift, shift_at
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Absence, CallIn, Load, Transfer, is_fact


class Activity(NamedTuple):
    """A load or a transfer, which holds its truck over [begin, end).

    One of no minutes marks when a driver who has clocked in is ready, or has clocked out.
    """

    begin: int
    end: int
    origin: str
    destination: str
    is_fact: bool
    work: Load | Transfer | CallIn


@dataclass
class Duty:
    """All that one truck does in one shift, in order of time."""

    truck: Truck
    shift: Shift
    activities: list[Activity] = field(default_factory=list)
    has_facts: bool = False
    has_new_loads: bool = False

    def add(self, activity: Activity) -> None:
        self.activities.append(activity)
        self.has_facts |= activity.is_fact
        self.has_new_loads |= isinstance(activity.work, Load) and not activity.is_fact

    @property
    def is_settled(self) -> bool:
        """Whether it has begun and gets no new load, so that all that is left is to drive home."""
        return self.has_facts and not self.has_new_loads

    @property
    def start(self) -> int:
        """When the day begins, which is with the pre-trip."""
        return self.activities[0].begin - self.truck.pre_trip

    @property
    def end(self) -> int:
        return max(activity.end for activity in self.activities)

    def busy(self, *, facts_only: bool = False) -> list[tuple[int, int]]:
        return [(x.begin, x.end) for x in self.activities if x.is_fact or not facts_only]


def duties_by_truck(
    scenario: Scenario,
    work: Iterable[Load | Transfer | CallIn],
    now: int | None,
    routes: EmptyDrives,
) -> dict[TruckKey, list[Duty]]:
    """Each truck's duties, in order of time. One that the scenario lacks is a plain truck."""
    by_truck: dict[TruckKey, list[Load | Transfer]] = defaultdict(list)
    clocked = defaultdict(list)
    for each in work:
        if not isinstance(each, CallIn):
            by_truck[each.truck].append(each)
        elif starts_paid_day(scenario, each):
            clocked[each.truck].append(each)
            by_truck.setdefault(each.truck, [])
    duties = {}
    for key, own in by_truck.items():
        truck = scenario.trucks_by_key.get(key) or Truck(*key)
        activities = [_activity(scenario, truck, each, now, routes) for each in own]
        for call_in in clocked.get(key, ()):
            facts = (x for x in activities if x.is_fact)
            marks = clock_marks(scenario, truck, call_in, [(*x[:2], x.destination) for x in facts])
            activities += (Activity(at, at, place, place, True, call_in) for at, place in marks)
        duties[key] = _by_shift(scenario, truck, _in_order(truck.home, activities))
    return duties


def starts_paid_day(scenario: Scenario, call_in: CallIn) -> bool:
    """Whether its driver has clocked in, and the truck's costs or rules depend on when."""
    truck = scenario.trucks_by_key.get(call_in.truck) if call_in.clocked_in else None
    return truck is not None and truck.counts_hours


def clock_marks(
    scenario: Scenario, truck: Truck, call_in: CallIn, facts: Iterable[tuple[int, int, str]]
) -> list[tuple[int, str]]:
    """When and where the driver was at work before the shift's first fact, and after its last.

    `facts` are the begin, the end and the destination of the truck's started loads and transfers.
    """
    shift, ready = shift_at(scenario, truck, call_in.start), call_in.start + truck.pre_trip
    own = sorted(x for x in facts if shift_at(scenario, truck, x[0]) == shift)
    marks = [] if own and own[0][0] <= ready else [(ready, truck.home)]
    end, place = max([*marks, *(x[1:] for x in own)], key=lambda each: each[0])
    if call_in.end is not None and min(call_in.end, shift.until - 1) > end:
        marks.append((min(call_in.end, shift.until - 1), place))
    return marks


def free_from(absences: Iterable[Absence]) -> dict[TruckKey, int]:
    """When each truck that is away may next drive: NEVER if it is down until further notice."""
    free: dict[TruckKey, int] = {}
    for away in absences:
        back = NEVER if away.until is None else away.until
        free[away.truck] = max(back, free.get(away.truck, back))
    return free


def _activity(
    scenario: Scenario, truck: Truck, work: Load | Transfer, now: int | None, routes: EmptyDrives
) -> Activity:
    has_begun = is_fact(work, now)
    if isinstance(work, Transfer):
        return Activity(work.start, work.end, work.from_, work.to, has_begun, work)
    origin, destination = work.plant, work.to
    if not truck.roams:
        # A new load away from home is refused as such, and not again for where it leaves the
        # truck. A started one is driven home from if the scenario says how long that takes.
        origin = truck.home
        if not has_begun or routes.between(destination, truck.home) is None:
            destination = truck.home
    begin = rules.vehicle_held_from(scenario, work.start, work.depart)
    return Activity(begin, work.free, origin, destination, has_begun, work)


def _in_order(place: str, activities: list[Activity]) -> Iterator[Activity]:
    """By time. Transfers of no minutes can tie, and then follow on from one another."""
    activities.sort(key=lambda activity: (*activity[:2], not activity.is_fact))
    for _, group in groupby(activities, key=lambda activity: (*activity[:2], not activity.is_fact)):
        tied = list(group)
        while tied:
            onward = (index for index, each in enumerate(tied) if each.origin == place)
            activity = tied.pop(next(onward, 0))
            place = activity.destination
            yield activity


def _by_shift(scenario: Scenario, truck: Truck, activities: Iterable[Activity]) -> list[Duty]:
    duties: list[Duty] = []
    for activity in activities:
        if not duties or not _belongs_to(duties[-1], activity):
            shift = shift_at(scenario, truck, activity.begin)
            if not duties or shift != duties[-1].shift:
                duties.append(Duty(truck, shift))
        duties[-1].add(activity)
    return duties


def _belongs_to(duty: Duty, activity: Activity) -> bool:
    """Whether it begins in the duty's shift, or is a drive home that may run on past that."""
    if duty.shift.since <= activity.begin < duty.shift.until:
        return True
    is_away = duty.activities[-1].destination != duty.truck.home
    may_run_on = duty.is_settled or activity.end == duty.shift.until
    return isinstance(activity.work, Transfer) and is_away and may_run_on

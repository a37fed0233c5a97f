"""Each truck is followed through its day: where it is, its transfers, its shift and its break."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cpsched.checker.violation import Violation, broke
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.breaks import Due, break_times, breaks_due, breaks_stated
from cpsched.model.trucks.duties import Activity, Duty, duties_by_truck
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import OwedBreak, breaks_owed, shift_at
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Break, CallIn, Load, Transfer


def violations(scenario: Scenario, plan: Plan, down: set[TruckKey]) -> Iterator[Violation]:
    """`down` is the trucks that are down until further notice, and so need not drive home."""
    routes = EmptyDrives(scenario)
    duties = duties_by_truck(scenario, plan.work, plan.now, routes)
    breaks = defaultdict(list)
    for each in plan.breaks:
        breaks[each.truck].append(each)
    for key in dict.fromkeys((*duties, *breaks)):
        own = duties.get(key, [])
        if truck := scenario.trucks_by_key.get(key):
            follower = _Follower(scenario, routes, truck, own, key in down, plan)
            yield from follower.violations(breaks[key])
            continue
        new = (x.work for duty in own for x in duty.activities if not x.is_fact)
        if any(isinstance(each, Transfer) for each in new) or not (
            own or all(x.reported for x in breaks[key])
        ):
            message = f"vehicle {'/'.join(key)} has a transfer or a break, but does not exist"
            yield Violation(rule="vehicle", message=message)


@dataclass
class _Follower:
    scenario: Scenario
    routes: EmptyDrives
    truck: Truck
    duties: Sequence[Duty]
    is_down: bool
    plan: Plan

    def violations(self, listed: Sequence[Break]) -> Iterator[Violation]:
        yield from self._chain()
        for duty in self.duties:
            for activity in duty.activities:
                if not activity.is_fact:
                    yield from self._allowed(duty, activity)
            yield from self._ends_at_home(duty)
            if not duty.is_settled:
                yield from self._hours(duty)
                yield from self._takes_its_breaks(duty, listed)
        for each in (x for x in listed if not x.reported):
            yield from self._break_is_so(each, listed)

    def _chain(self) -> Iterator[Violation]:
        """Each activity begins where the one before it ended, and not before that has ended.

        Two loads that overlap are found with the bays. Two facts cannot be at fault.
        """
        show = self.scenario.show_time
        place, after_fact = self.truck.home, True
        may_be_away = self.truck.roams or any(duty.has_facts for duty in self.duties)
        longest: Activity | None = None
        for activity in (each for duty in self.duties for each in duty.activities):
            if may_be_away and activity.origin != place and not (after_fact and activity.is_fact):
                what = f"at {activity.origin} at {show(activity.begin)}, but it is at {place}"
                yield self._needs("place", activity, what)
            if longest and activity.begin < longest.end:
                has_transfer = Transfer in (type(longest.work), type(activity.work))
                if has_transfer and not (longest.is_fact and activity.is_fact):
                    holder = f"{_named(longest.work)} holds it until {show(longest.end)}"
                    what = f"at {show(activity.begin)}, but {holder}"
                    yield self._needs("vehicle_overlap", activity, what)
            place, after_fact = activity.destination, activity.is_fact
            if longest is None or activity.end > longest.end:
                longest = activity

    def _allowed(self, duty: Duty, activity: Activity) -> Iterator[Violation]:
        work, home = activity.work, self.truck.home
        if isinstance(work, Load):
            if not self.truck.roams and not home == work.plant == work.to:
                away = work.to if work.plant == home else work.plant
                yield self._needs("roams", activity, f"at {away}, but it does not roam")
            return
        assert isinstance(work, Transfer)
        # A truck that does not roam may still be driven home from where its facts left it.
        if not self.truck.roams and (work.from_ == home or not duty.has_facts):
            yield self._needs("roams", activity, "away from home, but it does not roam")
        minutes = self.scenario.transfer_times.get(work.from_, {}).get(work.to)
        if minutes is None:
            yield self._needs("transfer", activity, "on a road that no plant's travel gives")
        elif work.end - work.start != minutes:
            what = f"for {work.end - work.start} min, but the drive takes {minutes}"
            yield self._needs("transfer", activity, what)

    def _ends_at_home(self, duty: Duty) -> Iterator[Violation]:
        place, home = duty.activities[-1].destination, self.truck.home
        if place == home:
            return
        stays = self.is_down and duty is self.duties[-1]
        if not (duty.is_settled and (stays or self.routes.between(place, home) is None)):
            what = f"ends its day at {place} at {self.scenario.show_time(duty.end)}, not at home"
            yield self._fault("home", what, duty.end)

    def _hours(self, duty: Duty) -> Iterator[Violation]:
        show, (since, until) = self.scenario.show_time, duty.shift
        for activity in duty.activities:
            if not activity.is_fact and activity.begin < since:
                what = f"from {show(activity.begin)}, but its shift starts at {show(since)}"
                yield self._needs("shift", activity, what)
            elif not activity.is_fact and activity.end > until:
                what = f"until {show(activity.end)}, but its shift ends at {show(until)}"
                yield self._needs("shift", activity, what)
        first = duty.activities[0]
        if not first.is_fact and duty.start < since <= first.begin:
            what = (
                f"from {show(duty.start)} for its pre-trip, but its shift starts at {show(since)}"
            )
            yield self._needs("shift", first, what)
        now = self.plan.now
        if now is not None and not first.is_fact and duty.start < now <= first.begin:
            yield self._needs(
                "shift", first, f"from {show(duty.start)} for its pre-trip, which is past"
            )
        longest, length = self.truck.longest_day, duty.end - duty.start
        if longest is not None and length > longest:
            what = f"works from {show(duty.start)} to {show(duty.end)}, which is {length} min"
            yield self._fault("longest_day", f"{what}; the most is {longest}", duty.end)

    def _due(self, duty: Duty, listed: Sequence[Break]) -> list[Due]:
        return breaks_due(self.scenario, duty, duty.start, listed, self.plan.now)

    def _takes_its_breaks(self, duty: Duty, listed: Sequence[Break]) -> Iterator[Violation]:
        """A stored plan that lists no call-ins was made when a missed break was let go."""
        due = self._due(duty, listed) if self.truck.breaks else ()
        owed = [each.owed for each in due if self.plan.call_ins or not each.is_missed]
        if break_times(owed, duty.busy()) is None:
            alone = [each for each in owed if break_times([each], duty.busy()) is None]
            for each in alone or owed[-1:]:
                what = self._owed(each) + ("" if alone else ", as well as its others")
                yield self._fault("break", f"has no time for {what}", each.latest)

    def _break_is_so(self, listed: Break, others: Sequence[Break]) -> Iterator[Violation]:
        show = self.scenario.show_time
        what = f"has a break listed from {show(listed.start)} to {show(listed.end)}"
        shift = shift_at(self.scenario, self.truck, listed.start)
        owed = breaks_owed(self.scenario, self.truck, shift)
        for duty in (each for each in self.duties if each.shift == shift):
            owed = breaks_stated(self.scenario, duty, duty.start)
            owed += (due.owed for due in self._due(duty, others))
        clashes = (
            each.work
            for duty in self.duties
            for each in duty.activities
            if max(each.begin, listed.start) < min(each.end, listed.end)
        )
        if not owed:
            yield self._fault("break", f"{what}, but is owed none", listed.start)
        elif clash := next(clashes, None):
            yield self._fault("break", f"{what}, when {_named(clash)} holds it", listed.start)
        elif not any(
            each.earliest <= listed.start <= min(each.latest, listed.end - each.minutes)
            for each in owed
        ):
            yield self._fault("break", f"{what}, but is owed {self._owed(owed[0])}", listed.start)

    def _owed(self, owed: OwedBreak) -> str:
        if owed.earliest > owed.latest:
            by = self.scenario.show_time(owed.latest)
            return f"a break of {owed.minutes} min that starts after a load, and by {by}"
        window = " and ".join(map(self.scenario.show_time, (owed.earliest, owed.latest)))
        return f"a break of {owed.minutes} min that starts between {window}"

    def _needs(self, rule: str, activity: Activity, what: str) -> Violation:
        what = f"needs vehicle {'/'.join(self.truck.key)} {what}"
        if isinstance(activity.work, Load):
            return broke(rule, activity.work, what, activity.begin)
        return Violation(rule=rule, message=f"{_named(activity.work)} {what}", time=activity.begin)

    def _fault(self, rule: str, what: str, time: int) -> Violation:
        return Violation(rule=rule, message=f"vehicle {'/'.join(self.truck.key)} {what}", time=time)


def _named(work: Load | Transfer | CallIn) -> str:
    if isinstance(work, CallIn):
        return "its driver's time off duty"
    if isinstance(work, Load):
        return f"order {work.order}, load {work.load}"
    return f"the transfer from {work.from_} to {work.to}"

"""Who is at work, what the others have been told, and how soon each could start."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from cpsched.model import rules
from cpsched.model.parsing.dates import NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.days import Drivers
from cpsched.model.trucks.shifts import Shift, shift_at
from cpsched.model.trucks.worked_shifts import call_ins
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Break, CallIn

if TYPE_CHECKING:
    from cpsched.model.live.state import State
    from cpsched.model.live.timelines import Timelines


def need_notice(state: "State") -> bool:
    """A scenario of format 1 knows no drivers, until its day is published or has a ticket."""
    return state.base.format > 1 or state.holds_still


class Attendance:
    """The drivers have been told the running plan's call-ins, if it `has_told` any.

    `told` is each truck's next start, and `clocked_in` the starts that are facts.
    """

    def __init__(self, state: "State", past: "Timelines") -> None:
        self._state, self._past, self._now = state, past, past.now
        plan, scenario = state.plan, state.scenario
        given = plan.call_ins or (call_ins(scenario, plan) if plan.loads else ())
        self.has_told = bool(given)
        self.need_notice = self.has_told and need_notice(state)
        self._given: dict[TruckKey, list[CallIn]] = defaultdict(list)
        for each in given:
            # A start that only a ticket or an event made a fact goes if that is undone.
            was_ahead = plan.now is None or each.start >= plan.now
            if (each.clocked_in or was_ahead) and not each.reported:
                self._given[each.truck].append(each)
        self.told = {
            key: min(starts)
            for key, own in self._given.items()
            if (starts := [each.start for each in own if each.start >= self._now])
        }
        trucks = scenario.trucks_by_key
        self.clocked_in = {
            key: own
            for key in sorted((self._given.keys() | state.fleet.trucks.keys()) & trucks.keys())
            if (own := list(self._clocked_in(trucks[key])))
        }
        self.breaks = [
            Break(home=x.plant, vehicle=x.vehicle, start=x.since, end=x.until or 0, reported=True)
            for x in past.absences
            if x.kind == "break"
        ]

    def was_due(self, key: TruckKey) -> bool:
        """Whether a start that the driver was told has come, and there is no later one."""
        return bool(self._given.get(key)) and key not in self.told

    def at_work_since(self, truck: Truck) -> int | None:
        """When the driver's present shift began, by the clock or by its first trip, if it has."""
        if self._state.now is None:
            return None
        shift = self._shift(truck, self._now)
        starts = [
            *self._trips(truck, shift),
            *(x.start for x in self.clocked_in.get(truck.key, ())),
        ]
        own = [start for start in starts if self._shift(truck, start) == shift]
        return min(own) if own and self._now < shift.until else None

    def ready(self, truck: Truck) -> int:
        """The soonest that the truck can begin a trip, for its driver's notice and pre-trip."""
        if (since := self.at_work_since(truck)) is not None:
            return max(self._now, since + truck.pre_trip)
        called = self._now + truck.notice * self.need_notice
        return min(called, self.told.get(truck.key, NEVER)) + truck.pre_trip

    def drivers(self, scenario: Scenario) -> Drivers:
        """For a scenario that may give the trucks other terms."""
        if self._state.now is None:
            return Drivers()
        waits = self.need_notice or "pre_trip" in scenario.fleet_features
        ready = ((x.key, self.ready(x)) for x in scenario.trucks if waits)
        clocked_in = [each for own in self.clocked_in.values() for each in own]
        return Drivers(clocked_in, self.breaks, {key: at for key, at in ready if at > self._now})

    def _shift(self, truck: Truck, minute: int) -> Shift:
        return shift_at(self._state.base, truck, minute)

    def _trips(self, truck: Truck, shift: Shift) -> list[int]:
        """For each trip that the truck has begun in the shift, when its pre-trip would have."""
        own = self._past.trucks.get(truck.key)
        if own is None:
            return []
        starts = [rules.vehicle_held_from(self._state.base, x.start, x.depart) for x in own.loads]
        starts += (each.start for each in own.transfers)
        return [at - truck.pre_trip for at in starts if self._shift(truck, at) == shift]

    def _clocked_in(self, truck: Truck) -> Iterator[CallIn]:
        """A report comes before what the driver was told. No day begins before its shift.

        A driver who needs no notice and no pre-trip is on call, and is not in until a report.
        """
        key, own = truck.key, self._past.trucks.get(truck.key)
        off = [each for each in (own.absences if own else ()) if each.kind == "off"]
        told = {
            self._shift(truck, each.start): each.start
            for each in self._given.get(key, ())
            if each.start < self._now and (truck.notice or truck.pre_trip)
            if not any(x.since <= each.start < (x.until or NEVER) for x in off)
        }
        reported = self._reported(truck, told)
        for shift, start in (told | reported).items():
            gone = (x.since for x in off if x.until is None or x.until >= shift.until)
            end = next((at for at in gone if at >= start and self._shift(truck, at) == shift), None)
            if start + truck.pre_trip < shift.until:
                yield CallIn(
                    home=key[0],
                    vehicle=key[1],
                    driver=truck.driver,
                    start=start,
                    clocked_in=True,
                    reported=shift in reported,
                    end=end,
                )

    def _reported(self, truck: Truck, told: Mapping[Shift, int]) -> dict[Shift, int]:
        """The starts that the driver's first report in a shift shows. Only a clock-in that comes
        before every trip replaces the one that they were told."""
        record, starts = self._state.fleet.trucks.get(truck.key), dict[Shift, int]()
        reports = [(x.at, "off" if x.is_down else "in") for x in record.clockings] if record else []
        reports += ((x.at, "break") for x in (record.breaks if record else ()))
        settled = set[Shift]()
        for at, kind in sorted(each for each in reports if each[0] <= self._now):
            shift = self._shift(truck, at)
            first = min(self._trips(truck, shift), default=NEVER)
            if shift in starts or shift in settled:
                continue
            if kind == "in" and at <= first + truck.pre_trip:
                starts[shift] = max(at, shift.since)
            elif shift in told:
                settled.add(shift)
            elif kind == "break" or first < at:
                starts[shift] = max(min(first, at - truck.pre_trip), shift.since)
        return starts

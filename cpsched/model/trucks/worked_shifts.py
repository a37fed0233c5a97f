"""The shifts that a plan's trucks work, and what they cost."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.trucks import pay
from cpsched.model.trucks.duties import Duty, duties_by_truck
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import shift_at
from cpsched.model.vehicle import Truck
from cpsched.model.work import Break, CallIn, Load, Transfer


@dataclass(frozen=True)
class WorkedShift:
    """One truck's day, from the start of its pre-trip until it is back home."""

    truck: Truck
    start: int
    end: int
    loads: tuple[Load, ...]
    transfers: tuple[Transfer, ...]
    breaks: tuple[Break, ...]
    worked_minutes: int
    """Those in which a load or a transfer holds the truck."""

    @property
    def break_(self) -> Break | None:
        """The first break inside the day."""
        return self.breaks[0] if self.breaks else None

    @property
    def minutes(self) -> int:
        return self.end - self.start

    @property
    def paid_minutes(self) -> int:
        """Its length or `min_paid`, whichever is more. Overtime is among them."""
        return pay.paid_minutes(self.truck, self.minutes)

    @property
    def overtime_minutes(self) -> int:
        return pay.overtime_minutes(self.truck, self.minutes)

    @property
    def transfer_minutes(self) -> int:
        return sum(transfer.end - transfer.start for transfer in self.transfers)

    @property
    def cost(self) -> Decimal:
        return pay.shift_cost(self.truck, self.minutes, self.transfer_minutes)


def shifts_worked(scenario: Scenario, plan: Plan) -> list[WorkedShift]:
    """Every shift in which a truck works, history included, in order of start: the call-in list."""
    listed = defaultdict(list)
    for each in sorted(plan.breaks, key=lambda each: each.start):
        listed[each.truck].append(each)
    worked = []
    for key, duties in duties_by_truck(
        scenario, plan.work, plan.now, EmptyDrives(scenario)
    ).items():
        for duty in duties:
            start, end, done = duty.start, duty.end, [each.work for each in duty.activities]
            shift = WorkedShift(
                truck=duty.truck,
                start=start,
                end=end,
                loads=tuple(each for each in done if isinstance(each, Load)),
                transfers=tuple(each for each in done if isinstance(each, Transfer)),
                breaks=tuple(each for each in listed[key] if _is_in(duty, each)),
                worked_minutes=sum(until - since for since, until in duty.busy()),
            )
            worked.append(shift)
    return sorted(worked, key=lambda shift: (shift.start, shift.truck.key))


def _is_in(duty: Duty, listed: Break) -> bool:
    """A break that is reported may follow the day's last load."""
    return duty.start <= listed.start < max(duty.end, duty.shift.until if listed.reported else 0)


def call_ins(scenario: Scenario, plan: Plan) -> tuple[CallIn, ...]:
    """The plan's drivers who have clocked in, and the start of every other shift that is worked."""
    found = [each for each in plan.call_ins if each.clocked_in]
    trucks = scenario.trucks_by_key
    known = {(x.truck, shift_at(scenario, trucks[x.truck], x.start)) for x in found}
    for key, duties in duties_by_truck(
        scenario, plan.work, plan.now, EmptyDrives(scenario)
    ).items():
        found += (
            CallIn(home=key[0], vehicle=key[1], driver=duty.truck.driver, start=duty.start)
            for duty in duties
            if (key, duty.shift) not in known
        )
    return tuple(sorted(found, key=lambda each: (each.start, each.truck)))

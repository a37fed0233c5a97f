"""The shifts that a plan's trucks work, and what they cost."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.trucks import pay
from cpsched.model.trucks.duties import duties_by_truck
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.vehicle import Truck
from cpsched.model.work import Break, Load, Transfer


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
        """The break inside the day. Only a day that nears 24 hours can have a second."""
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
    work: list[Load | Transfer] = [*plan.loads, *plan.history, *plan.transfers]
    worked = []
    for key, duties in duties_by_truck(scenario, work, plan.now, EmptyDrives(scenario)).items():
        for duty in duties:
            start, end, done = duty.start, duty.end, [each.work for each in duty.activities]
            shift = WorkedShift(
                truck=duty.truck,
                start=start,
                end=end,
                loads=tuple(each for each in done if isinstance(each, Load)),
                transfers=tuple(each for each in done if isinstance(each, Transfer)),
                breaks=tuple(each for each in listed[key] if start <= each.start < end),
                worked_minutes=sum(until - since for since, until in duty.busy()),
            )
            worked.append(shift)
    return sorted(worked, key=lambda shift: (shift.start, shift.truck.key))

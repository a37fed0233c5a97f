"""Each driver's shift, step by step: the source of the run sheets and the call-in list."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from cpsched.model import rules
from cpsched.model.money import exactly, plain
from cpsched.model.plan import Break, Load, Transfer
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.worked_shifts import WorkedShift, shifts_worked
from cpsched.model.vehicle import Truck
from cpsched.views.absences import notes_by_truck
from cpsched.views.day import Day
from cpsched.views.text import hours

Step = Load | Transfer | Break


@dataclass(frozen=True)
class RunSheet:
    """One shift of one truck. `steps` are in order of time."""

    shift: WorkedShift
    name: str
    steps: list[Step]
    down_since: int | None
    last_back: int
    """The end of the shift, or later if the truck was reported late."""
    note: str
    """Whether it is down or late."""

    @property
    def truck(self) -> Truck:
        return self.shift.truck

    @property
    def plants(self) -> list[str]:
        """Its home, and each plant at which it loads."""
        return list(dict.fromkeys([self.truck.home, *(load.plant for load in self.shift.loads)]))


def span_of(scenario: Scenario, step: Step) -> tuple[int, int]:
    """The [since, until) for which a step holds its truck."""
    if isinstance(step, Load):
        return rules.vehicle_held_from(scenario, step.start, step.depart), step.back
    return step.start, step.end


def run_sheets(day: Day) -> list[RunSheet]:
    """A sheet for each shift that is worked, in the scenario's order of plants and trucks."""
    places = {key: place for place, key in enumerate(day.scenario.trucks_by_key)}
    shifts = shifts_worked(day.scenario, day.plan)
    # A truck that was taken off the fleet since it worked comes last.
    shifts.sort(key=lambda shift: (places.get(shift.truck.key, len(places)), shift.truck.key))
    down = {(spell.plant, spell.truck): spell.since for spell in day.away if spell.until is None}
    late = {(x.plant, x.truck, x.since): x.until for x in day.away if x.kind == "late"}
    notes, sheets = notes_by_truck(day.away), []
    for shift in shifts:
        key, back = shift.truck.key, shift.end
        while (later := late.get((*key, back))) and later > back:
            back = later
        steps: list[Step] = [*shift.loads, *shift.transfers, *shift.breaks]
        steps.sort(key=lambda step: span_of(day.scenario, step))
        name, note = day.truck_name(key), notes.get(key, "")
        sheets.append(RunSheet(shift, name, steps, down.get(key), back, note))
    return sheets


def call_in(sheets: Sequence[RunSheet]) -> list[RunSheet]:
    """The sheets by home plant, and within a plant by when the driver is needed."""
    homes = {home: n for n, home in enumerate(dict.fromkeys(x.truck.home for x in sheets))}
    return sorted(sheets, key=lambda sheet: (homes[sheet.truck.home], sheet.shift.start))


@dataclass(frozen=True)
class DriverTotals:
    """Sums over shifts. A minute is worked if a load or a transfer holds the truck."""

    paid_minutes: int
    worked_minutes: int
    transfers: int
    cost: Decimal

    def in_words(self) -> str:
        cost = f" Trucks cost {plain(self.cost)}, which the value allows for." if self.cost else ""
        paid, worked = hours(self.paid_minutes), hours(self.worked_minutes)
        return f"Drivers are paid for {paid} hours, and work {worked}.{cost}"


def driver_totals(sheets: Iterable[RunSheet]) -> DriverTotals:
    shifts = [sheet.shift for sheet in sheets]
    with exactly():
        return DriverTotals(
            sum(shift.paid_minutes for shift in shifts),
            sum(shift.worked_minutes for shift in shifts),
            sum(len(shift.transfers) for shift in shifts),
            sum((shift.cost for shift in shifts), Decimal(0)),
        )


def step_in_words(step: Transfer | Break) -> str:
    if isinstance(step, Transfer):
        return f"drive empty from {step.from_} to {step.to}"
    return f"break, {step.end - step.start} min{', reported' * step.reported}"

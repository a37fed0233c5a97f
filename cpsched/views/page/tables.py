"""The page's lists: unserved orders, what a replan changed, and each driver's day."""

from collections import defaultdict
from dataclasses import dataclass

from cpsched.model.order import Order
from cpsched.model.plan import Change, Load
from cpsched.views.absences import notes_by_truck
from cpsched.views.page.day import Day


@dataclass(frozen=True)
class Shift:
    """One truck's loads in order, each with whether it serves an order."""

    plant: str
    vehicle: str
    truck: str
    trips: list[tuple[Load, bool]]
    down_since: int | None
    last_back: int
    note: str
    """Whether it is down or late."""

    @property
    def first(self) -> Load:
        return self.trips[0][0]


@dataclass(frozen=True)
class ChangeRow:
    """A change belongs to the truck and plant that the load had, and to those that it has."""

    change: Change
    trucks: list[tuple[str, str]]
    was: str
    now: str


def unserved(day: Day) -> list[Order]:
    return sorted((day.orders[name] for name in day.reasons), key=lambda order: order.requested)


def shifts(day: Day) -> list[Shift]:
    """The trucks that work, in the scenario's order of plants and trucks."""
    trips = defaultdict(list)
    for load, serves in day.trips:
        trips[load.plant, load.vehicle].append((load, serves))
    down = {(spell.plant, spell.truck): spell.since for spell in day.away if spell.until is None}
    fleet = [(plant.id, name) for plant in day.scenario.plants for name in plant.vehicle_names]
    fleet += sorted(trips.keys() - set(fleet))  # taken off the fleet since it worked
    back = {truck: max(load.back for load, _ in own) for truck, own in trips.items()}
    for spell in day.away:
        if spell.kind == "late" and spell.since == back.get((spell.plant, spell.truck)):
            back[spell.plant, spell.truck] = spell.until or spell.since
    notes = notes_by_truck(day.away)
    return [
        Shift(*key, day.truck(*key), trips[key], down.get(key), back[key], notes.get(key, ""))
        for key in fleet
        if key in trips
    ]


def changes(day: Day) -> list[ChangeRow]:
    def where(load: Load | None) -> str:
        if load is None:
            return "–"
        truck = day.truck(load.plant, load.vehicle)
        return f"{day.scenario.show_time(load.deliver)} on truck {truck}"

    planned = {(load.order, load.load): load for load in day.plan.loads}
    rows = []
    for change in day.plan.changes:
        now = planned.get((change.order, change.load))
        trucks = [(load.plant, load.vehicle) for load in (change.was, now) if load]
        rows.append(ChangeRow(change, trucks, where(change.was), where(now)))
    return rows


def alerts(day: Day) -> list[str]:
    """Trucks down or late, and pours whose pace could not be held."""
    lines = []
    for event in day.plan.events:
        truck, since = day.truck(event.plant, event.vehicle), day.scenario.show_time(event.since)
        if event.kind == "down" and event.until is not None:
            until = day.scenario.show_time(event.until)
            lines.append(f"Truck {truck} is down from {since} to {until}.")
        elif event.kind == "down":
            lines.append(f"Truck {truck} is down since {since}.")
        else:
            lines.append(f"Truck {truck} was reported {event.minutes} min late at {since}.")
    for breach in day.plan.breaches:
        if breach.kind == "gap":
            what = f"load {breach.load} comes {breach.minutes} min past the longest gap allowed"
        else:
            what = f"it cannot be finished: load {breach.load} is not delivered"
        lines.append(f"Pour {breach.order}: {what}.")
    return lines

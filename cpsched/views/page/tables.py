"""The page's lists: unserved orders, what a replan changed, and its warnings."""

from dataclasses import dataclass

from cpsched.model.order import Order
from cpsched.model.plan import Change, Load
from cpsched.views.day import Day
from cpsched.views.text import route_in_words


@dataclass(frozen=True)
class ChangeRow:
    """A change belongs to the truck and plant that the load had, and to those that it has."""

    change: Change
    trucks: list[tuple[str, str]]
    plants: list[str]
    was: str
    now: str


def unserved(day: Day) -> list[Order]:
    return sorted((day.orders[name] for name in day.reasons), key=lambda order: order.requested)


def changes(day: Day) -> list[ChangeRow]:
    def where(load: Load | None) -> str:
        if load is None:
            return "–"
        truck = day.truck_name(load.truck)
        return f"{day.scenario.show_time(load.deliver)} on truck {truck}{route_in_words(load)}"

    planned = {(load.order, load.load): load for load in day.plan.loads}
    rows = []
    for change in day.changes:
        now = planned.get((change.order, change.load))
        both = [load for load in (change.was, now) if load]
        trucks, plants = [x.truck for x in both], [at for x in both for at in (x.plant, x.home)]
        rows.append(ChangeRow(change, trucks, plants, where(change.was), where(now)))
    return rows


def alerts(day: Day) -> list[str]:
    """The plan's alerts, trucks that are down or late, and pours whose pace could not be held."""
    lines = [f"{alert.message}." for alert in day.plan.alerts]
    for event in day.plan.events:
        truck = day.truck_name((event.plant, event.vehicle))
        since = day.scenario.show_time(event.since)
        if event.kind == "down" and event.until is not None:
            until = day.scenario.show_time(event.until)
            lines.append(f"Truck {truck} is down from {since} to {until}.")
        elif event.kind == "down":
            lines.append(f"Truck {truck} is down since {since}.")
        elif event.kind == "late":
            lines.append(f"Truck {truck} was reported {event.minutes} min late at {since}.")
    for breach in day.other_breaches:
        if breach.kind == "gap":
            what = f"load {breach.load} comes {breach.minutes} min past the longest gap allowed"
        else:
            what = f"it cannot be finished: load {breach.load} is not delivered"
        lines.append(f"Pour {breach.order}: {what}.")
    return lines

"""Trucks and bays through the day: in use, to hand, and needed to serve all as requested."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import accumulate

from cpsched.model import rules
from cpsched.model.plan import Load
from cpsched.views.page.day import Day

Levels = list[tuple[int, int]]
"""A step function that starts at 0: each minute at which it changes, and its level from then."""


def levels(spans: Iterable[tuple[int, int | None]]) -> Levels:
    """How many of these [from, to) are open, through time. One with no end stays open."""
    steps: Counter[int] = Counter()
    for since, until in spans:
        steps[since] += 1
        if until is not None:
            steps[until] -= 1
    minutes = sorted(minute for minute, step in steps.items() if step)
    return list(zip(minutes, accumulate(steps[minute] for minute in minutes), strict=True))


def as_requested(day: Day) -> dict[str, list[rules.Trip]]:
    """Each plant's trips if every order came on time and at its full pace, from its own plant."""
    trips: dict[str, list[rules.Trip]] = {plant.id: [] for plant in day.scenario.plants}
    for order in day.scenario.orders:
        plant = day.homes[order.id]
        if order.travel(plant):
            arrivals = (order.requested + n * order.least_step for n in range(order.load_count))
            trips[plant] += (rules.trip(order, plant, arrival) for arrival in arrivals)
    return trips


def usage(
    day: Day, plants: Collection[str], wanted: dict[str, list[rules.Trip]]
) -> dict[str, dict[str, object]]:
    """The two graphs for these plants together.

    `lost` counts the trucks that are down, and `away` those that are down or late.
    """
    chosen = [plant for plant in day.scenario.plants if plant.id in plants]
    used = [load for load, _ in day.trips if load.plant in plants]
    needed = [trip for plant in plants for trip in wanted[plant]]
    down = [spell for spell in day.away if spell.plant in plants and spell.kind == "down"]
    late = [spell for spell in day.away if spell.plant in plants and spell.kind == "late"]

    def held(trip: Load | rules.Trip) -> tuple[int, int]:
        return rules.vehicle_held_from(day.scenario, trip.start, trip.depart), trip.back

    def in_use(plant: str, truck: str, since: int, until: int | None) -> tuple[int, int | None]:
        """A truck that goes down leaves the fleet, and so is no longer in use."""
        for spell in down:
            still_down = spell.until is None or spell.until > since
            if (spell.plant, spell.truck) == (plant, truck) and still_down and until is not None:
                until = max(since, min(until, spell.since))
        return since, until

    working = [in_use(load.plant, load.vehicle, *held(load)) for load in used]
    overdue = [in_use(spell.plant, spell.truck, spell.since, spell.until) for spell in late]
    lost = [(spell.since, spell.until) for spell in down]
    return {
        "trucks": {
            "used": levels(working + overdue),
            "needed": levels(map(held, needed)),
            "limit": sum(plant.fleet_size for plant in chosen),
            "lost": levels(lost),
            "away": levels(lost + overdue),
        },
        "bays": {
            "used": levels((load.start, load.depart) for load in used),
            "needed": levels((trip.start, trip.depart) for trip in needed),
            "limit": sum(plant.capacity for plant in chosen),
            "lost": [],
            "away": [],
        },
    }

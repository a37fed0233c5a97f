"""Trucks and bays through the day: in use, to hand, and needed to serve all as requested."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from functools import cache, partial
from itertools import accumulate
from math import inf

from cpsched.model import rules
from cpsched.model.money import divide_up
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.parsing.spelling import DAY
from cpsched.model.plan import Load, Transfer
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.shifts import shift_at
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.views.absences import Away
from cpsched.views.day import Day
from cpsched.views.run_sheets import span_of

Span = tuple[int, int | None]
"""From one minute to another, or with no end."""
Levels = list[tuple[int, int]]
"""A step function that starts at 0: each minute at which it changes, and its level from then."""


def levels(spans: Iterable[Span]) -> Levels:
    """How many of these [from, to) are open, through time. One with no end stays open."""
    steps: Counter[int] = Counter()
    for since, until in spans:
        steps[since] += 1
        if until is not None:
            steps[until] -= 1
    minutes = sorted(minute for minute, step in steps.items() if step)
    return list(zip(minutes, accumulate(steps[minute] for minute in minutes), strict=True))


def as_requested(day: Day) -> dict[str, list[rules.TripTimes]]:
    """Each plant's trips if every order came on time and at its full pace."""
    trips: dict[str, list[rules.TripTimes]] = {plant.id: [] for plant in day.scenario.plants}
    for order in day.wanted:
        arrival = order.requested
        for plant, unloading in _loads_needed(day, order):
            if order.travel(plant) and plant in trips:
                trips[plant].append(rules.trip(order, plant, arrival, unloading=unloading))
                arrival += rules.least_step(order, unloading)
    return trips


def _loads_needed(day: Day, order: Order) -> list[tuple[str, int]]:
    """Each load's plant and minutes of unloading. An unserved order takes the largest trucks."""
    plant = day.plants[order.id]
    if not day.is_real_fleet:
        return [(plant, order.unload)] * order.load_count
    if order.id in day.served:
        return [(load.plant, load.leave - load.begins) for load in day.served[order.id]]
    suitable = (truck for truck in day.scenario.truck_kinds if order.needs <= truck.tags)
    truck = max(suitable, key=lambda truck: truck.size or inf, default=Truck("", ""))
    fewest = divide_up(order.quantity, truck.size) if order.quantity and truck.size else 0
    count = min(max(order.load_count, fewest), limits.LOADS_IN_ORDER) + 1  # `min_load` may add one
    amounts, needed, _ = rules.fill(order, [truck] * count)
    return [(plant, rules.unloading(order, truck, x)) for x in amounts[: needed + order.plus]]


def usage(
    day: Day,
    plants: Collection[str],
    wanted: dict[str, list[rules.TripTimes]],
    shown: tuple[int, int],
) -> dict[str, dict[str, object]]:
    """The two graphs for these plants together, over the minutes `shown`.

    A truck counts at its home, wherever it works. `lost` counts the trucks that are down or
    outside their hours, and `away` those and the ones that are late.
    """
    chosen = [plant for plant in day.scenario.plants if plant.id in plants]
    made = [load for load, _ in day.trips if load.plant in plants]
    needed = [trip for plant in plants for trip in wanted[plant]]
    down = [spell for spell in day.away if spell.plant in plants and spell.kind == "down"]
    late = [spell for spell in day.away if spell.plant in plants and spell.kind == "late"]

    def in_use(truck: TruckKey, since: int, until: int | None) -> Span:
        """A truck that goes down leaves the fleet, and so is no longer in use."""
        for spell in down:
            still_down = spell.until is None or spell.until > since
            if (spell.plant, spell.truck) == truck and still_down and until is not None:
                until = max(since, min(until, spell.since))
        return since, until

    work: list[Load | Transfer] = [*day.plan.loads, *day.plan.history, *day.plan.transfers]
    working = [in_use(x.truck, *span_of(day.scenario, x)) for x in work if x.home in plants]
    overdue = [in_use((spell.plant, spell.truck), spell.since, spell.until) for spell in late]
    lost = _out_of_service(day, plants, down, shown)
    held_from = partial(rules.vehicle_held_from, day.scenario)
    return {
        "trucks": {
            "used": levels(working + overdue),
            "needed": levels((held_from(trip.start, trip.depart), trip.back) for trip in needed),
            "limit": sum(plant.fleet_size for plant in chosen),
            "lost": levels(lost),
            "away": levels(lost + overdue),
        },
        "bays": {
            "used": levels((load.start, load.depart) for load in made),
            "needed": levels((trip.start, trip.depart) for trip in needed),
            "limit": sum(plant.capacity for plant in chosen),
            "lost": [],
            "away": [],
        },
    }


def _out_of_service(
    day: Day, plants: Collection[str], down: Iterable[Away], shown: tuple[int, int]
) -> list[Span]:
    """When each truck is down or outside its hours. No two spans of one truck overlap."""
    spans: dict[TruckKey, list[Span]] = defaultdict(list)
    for spell in down:
        spans[spell.plant, spell.truck].append((spell.since, spell.until))
    if not day.scenario.fleet_features.isdisjoint(("starts", "ends")):
        off_duty = cache(partial(_off_duty, day.scenario, shown))
        for truck in day.scenario.trucks:
            if truck.home in plants:
                spans[truck.key] += off_duty(Truck("", "", starts=truck.starts, ends=truck.ends))
    return [span for own in spans.values() for span in _merged(own)]


def _off_duty(scenario: Scenario, shown: tuple[int, int], truck: Truck) -> list[Span]:
    minutes = [*range(*shown, DAY // 2), shown[1]]
    shifts = sorted({shift_at(scenario, truck, minute) for minute in minutes})
    edges = [shown[0], *(edge for shift in shifts if shift.since < shift.until for edge in shift)]
    gaps = zip(edges[::2], edges[1::2], strict=False)
    between: list[Span] = [(since, until) for since, until in gaps if since < min(until, shown[1])]
    return [*between, (edges[-1], None)] if edges[-1] < shown[1] else between


def _merged(spans: Iterable[Span]) -> list[Span]:
    """The union of the spans."""
    union: list[Span] = []
    for minute, level in levels(spans):
        is_open = bool(union) and union[-1][1] is None
        if level and not is_open:
            union.append((minute, None))
        elif not level and is_open:
            union[-1] = union[-1][0], minute
    return union

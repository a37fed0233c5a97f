"""What the page's scripts draw, as plain data. Times are the plan's minutes."""

from bisect import bisect_left
from itertools import groupby, pairwise
from typing import Any

from cpsched.model import rules, underway
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.model.plan import Load
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.views.gantt import phase_edges
from cpsched.views.page.day import Day
from cpsched.views.page.usage import as_requested, usage

_LONGEST_SHADED = 31 * DAY  # beyond it a night is too thin to see


def chart_data(day: Day) -> dict[str, Any]:
    scenario, plan = day.scenario, day.plan
    wanted = as_requested(day)
    instants = [t for load, _ in day.trips for t in (load.start, load.back)]
    instants += [t for trips in wanted.values() for trip in trips for t in (trip.start, trip.back)]
    instants += [spell.until for spell in day.away if spell.kind == "late" and spell.until]
    instants += [] if plan.now is None else [plan.now]
    since, until = min(instants, default=0), max(instants, default=DAY)
    margin = (until - since) // 60 + 1  # what the charts show either side
    return {
        "span": [since, max(until, since + 1)],
        "clockShifts": clock_shifts(scenario, since - DAY, until + DAY),
        "now": plan.now,
        "usage": usage(day, list(wanted), wanted),
        "plants": [
            {
                "id": plant.id,
                "bays": plant.capacity,
                "trucks": plant.vehicle_names,
                "away": [spell._asdict() for spell in day.away if spell.plant == plant.id],
                "shut": shut_spans(scenario, plant, since - margin, until + margin),
                "usage": usage(day, [plant.id], wanted),
            }
            for plant in scenario.plants
        ],
        "loads": [_load(day, load, serves) for load, serves in day.trips],
        "orders": [_order(day, order) for order in scenario.orders],
        "changedOrders": list(dict.fromkeys(change.order for change in plan.changes)),
    }


def clock_shifts(scenario: Scenario, since: int, until: int) -> list[tuple[int, int]]:
    """From each of these minutes on, how far the clock is ahead of the minutes elapsed."""

    def shift(minute: int) -> int:
        days, clock = scenario.clock_at(minute)
        return days * DAY + clock - minute

    shifts = [(since, shift(since))]
    for start in range(since, until, DAY) if scenario.timezone else ():
        if shift(start + DAY) != shifts[-1][1]:
            minutes = range(start, start + DAY + 1)
            change = minutes[bisect_left(minutes, True, key=lambda m: shift(m) != shifts[-1][1])]
            shifts.append((change, shift(change)))
    return shifts


def shut_spans(scenario: Scenario, plant: Plant, since: int, until: int) -> list[tuple[int, int]]:
    always_open = plant.opens is None and plant.closes is None and not plant.closed
    if always_open or until - since > _LONGEST_SHADED:
        return []
    runs = groupby(range(since, until), lambda at: rules.is_open(scenario, plant, at, at + 1))
    shut = (list(minutes) for is_open, minutes in runs if not is_open)
    return [(minutes[0], minutes[-1] + 1) for minutes in shut]


def _load(day: Day, load: Load, serves: bool) -> dict[str, Any]:
    order, quantity = day.orders.get(load.order), day.quantity(load)
    return {
        "order": load.order,
        "number": load.load,
        "place": day.load_of(load),
        "plant": load.plant,
        "truck": load.vehicle,
        "bay": load.bay,
        "quantity": None if quantity is None else plain(quantity),
        "start": load.start,
        "edges": phase_edges(day.scenario, load, order.wash if order else 0),
        "serves": serves,
        "change": day.change_to(load) if serves else None,
    }


def _order(day: Day, order: Order) -> dict[str, Any]:
    arrivals = [load.deliver for load in day.served.get(order.id, ())]
    steps = ((first + order.least_step, second) for first, second in pairwise(arrivals))
    gaps = [(due, came) for due, came in steps if came > due]
    return {
        "id": order.id,
        "label": order.label or "",
        "plant": day.homes[order.id],
        "served": bool(arrivals),
        "requested": order.requested,
        "window": order.window,
        "gaps": gaps,
        "facts": _facts(day, order, arrivals, sum(came - due for due, came in gaps)),
    }


def _facts(day: Day, order: Order, arrivals: list[int], waiting: int) -> list[str]:
    show = day.scenario.show_time
    earliest, latest = order.window
    window = f", accepted {show(earliest)} to {show(latest)}" if earliest < latest else " exactly"
    size = f"{order.load_count} load{'s' * (order.load_count > 1)}"
    if order.quantity is not None:
        size = f"Quantity {plain(order.quantity)} in {size}"
    facts = [f"Requested for {show(order.requested)}{window}"]
    value = f"{size}, value {plain(order.full_value)}"
    if not arrivals:
        return [*facts, value, f"Not served: {day.reasons[order.id]}"]
    late = arrivals[0] - order.requested
    timing = f"{abs(late)} min {'late' if late > 0 else 'early'}" if late else "as requested"
    facts += [f"First load arrives at {show(arrivals[0])}, {timing}"]
    if waiting:
        facts.append(f"The pour waits {waiting} min in all between loads")
    if underway.still_due(order, day.served[order.id]):
        return [*facts, value, f"Unfinished: {len(arrivals)} of its loads are delivered"]
    worth = rules.worth(order, day.homes[order.id], arrivals)
    after = "" if worth == order.full_value else f", worth {plain(worth)} after penalties and costs"
    return [*facts, value + after]

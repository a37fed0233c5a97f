"""What the page's scripts draw, as plain data. Times are the plan's minutes."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import Any

from cpsched.model import rules, underway
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.model.plan import Load, Transfer
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck
from cpsched.views.day import Day
from cpsched.views.gantt import phase_edges
from cpsched.views.page.usage import as_requested, usage
from cpsched.views.pumps import bookings
from cpsched.views.run_sheets import RunSheet, run_sheets, step_in_words
from cpsched.views.text import counted, hours

_LONGEST_SHADED = 31 * DAY  # beyond it a night is too thin to see


def chart_data(day: Day, morning: Iterable[Load] = ()) -> dict[str, Any]:
    """What `showDay` takes. It is ready for JSON.

    A load with reported times shows beside them those that it had among the `morning` loads.
    """
    planned = {(load.order, load.load): (load.start, load.deliver) for load in morning}
    scenario, plan = day.scenario, day.plan
    wanted, pumps = as_requested(day), bookings(day)
    sheets = run_sheets(day) if day.is_real_fleet else []
    instants = [t for load, _ in day.trips for t in (load.start, load.back)]
    instants += [t for trips in wanted.values() for trip in trips for t in (trip.start, trip.back)]
    instants += [spell.until for spell in day.away if spell.kind == "late" and spell.until]
    instants += [t for transfer in plan.transfers for t in (transfer.start, transfer.end)]
    instants += [t for booking in pumps for t in (booking.since, booking.until)]
    instants += [] if plan.now is None else [plan.now]
    since, until = min(instants, default=0), max(instants, default=DAY)
    margin = (until - since) // 60 + 1  # what the charts show either side
    shown = since - margin, until + margin
    return {
        "span": [since, max(until, since + 1)],
        "clockShifts": clock_shifts(scenario, since - DAY, until + DAY),
        "now": plan.now,
        "usage": usage(day, list(wanted), wanted, shown),
        "plants": [
            {
                "id": plant.id,
                "bays": plant.capacity,
                "trucks": plant.vehicle_names,
                "away": [spell._asdict() for spell in day.away if spell.plant == plant.id],
                "shut": shut_spans(scenario, plant, *shown),
                "usage": usage(day, [plant.id], wanted, shown),
            }
            for plant in scenario.plants
        ],
        "roams": day.roams,
        "trucks": [_truck(truck) for truck in scenario.trucks if truck.size or truck.tags],
        "shifts": [_shift(day, sheet) for sheet in sheets],
        "pumps": [booking._asdict() for booking in pumps],
        "loads": [
            _load(day, load, serves)
            | {"planned": planned.get((load.order, load.load), ()) if load.reported else ()}
            for load, serves in day.trips
        ],
        "orders": [_order(day, order) for order in scenario.orders],
        "changedOrders": list(dict.fromkeys(change.order for change in day.changes)),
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


def _truck(truck: Truck) -> dict[str, Any]:
    size = None if truck.size is None else plain(truck.size)
    return {"home": truck.home, "truck": truck.name, "size": size, "tags": sorted(truck.tags)}


def _shift(day: Day, sheet: RunSheet) -> dict[str, Any]:
    """A driver's shift, with its transfers and breaks."""
    shift, show = sheet.shift, day.scenario.show_time
    paid, worked = hours(shift.paid_minutes), hours(shift.worked_minutes)
    span = f"{show(shift.start)} to {show(shift.end)}"
    cost = f", costs {plain(shift.cost)}" if day.has_costs else ""
    return {
        "home": shift.truck.home,
        "truck": shift.truck.name,
        "since": shift.start,
        "until": shift.end,
        "fact": f"Shift {span}: {paid} paid, {worked} worked{cost}",
        "steps": [
            {
                "kind": "transfer" if isinstance(step, Transfer) else "break",
                "since": step.start,
                "until": step.end,
                "to": step.to if isinstance(step, Transfer) else None,
                "fact": f"{show(step.start)} to {show(step.end)}: {step_in_words(step)}",
            }
            for step in sheet.steps
            if not isinstance(step, Load)
        ],
    }


def _load(day: Day, load: Load, serves: bool) -> dict[str, Any]:
    order, quantity = day.orders.get(load.order), day.quantity(load)
    home, truck = day.truck_of(load).key
    return {
        "order": load.order,
        "number": load.load,
        "place": day.load_of(load),
        "plant": load.plant,
        "home": home,
        "truck": truck,
        "to": load.to,
        "bay": load.bay,
        "quantity": None if quantity is None else plain(quantity),
        "start": load.start,
        "edges": phase_edges(day.scenario, load, order.wash if order else 0),
        "pour": load.pour,
        "ticket": load.ticket,
        "reported": load.reported,
        "serves": serves,
        "reserved": load.reserved,
        "remark": day.remark(load),
        "change": day.change_to(load) if serves else None,
    }


def _order(day: Day, order: Order) -> dict[str, Any]:
    loads, expected = day.served.get(order.id, []), day.state.expected.orders[order.id]
    arrivals = [load.deliver for load in loads]
    waits = ((rules.gap_between(expected, a, b), b.ready) for a, b in pairwise(loads))
    gaps = [(came - minutes, came) for minutes, came in waits if minutes > 0]
    return {
        "id": order.id,
        "label": order.label or "",
        "details": [text for text in day.details.get(order.id, {}).values() if text],
        "plant": day.plants[order.id],
        "plants": list(dict.fromkeys(load.plant for load in loads)) or [day.plants[order.id]],
        "wanted": order.wanted or bool(loads),
        "served": bool(arrivals),
        "requested": order.requested,
        "window": order.window,
        "gaps": gaps,
        "facts": [
            *_facts(day, order, arrivals, sum(came - due for due, came in gaps)),
            *_extras(day, order),
        ],
    }


def _facts(day: Day, order: Order, arrivals: list[int], waiting: int) -> list[str]:
    show = day.scenario.show_time
    earliest, latest = order.window
    window = f", accepted {show(earliest)} to {show(latest)}" if earliest < latest else " exactly"
    size = counted(day.load_counts[order.id], "load")
    if order.quantity is not None:
        in_loads = f" in {size}" if arrivals or not day.has_sizes else ""
        size = f"Quantity {plain(order.quantity)}{'+' * order.plus}{in_loads}"
    facts = [f"Requested for {show(order.requested)}{window}"]
    value = f"{size}, value {plain(order.full_value)}"
    if not arrivals:
        why = day.reasons.get(order.id) or f"it is {day.status(order)}"
        return [*facts, value, f"Not served: {why}"]
    timing = day.timing(order.id) or "as requested"
    facts += [f"First load arrives at {show(arrivals[0])}, {timing}"]
    if waiting:
        facts.append(f"The pour waits {waiting} min in all between loads")
    if day.status(order) == "finished":
        return [*facts, value, f"Finished with {counted(len(arrivals), 'load')}"]
    if underway.still_due(order, day.served[order.id]):
        return [*facts, value, f"Unfinished: {len(arrivals)} of its loads are delivered"]
    worth = day.worths.get(order.id, order.full_value)
    after = "" if worth == order.full_value else f", worth {plain(worth)} after penalties and costs"
    return [*facts, value + after]


def _extras(day: Day, order: Order) -> Iterator[str]:
    if estimate := day.estimate_in_words(order.id):
        yield f"From the tickets: {estimate}"
    if order.status == "will-call":
        yield "Will-call: nothing is batched until it is confirmed"
    if order.pump:
        yield f"Pump: {order.pump}"
    if order.needs:
        yield f"Needs a truck with: {', '.join(sorted(order.needs))}"
    yield from (f"{name}: {text}" for name, text in day.details.get(order.id, {}).items() if text)

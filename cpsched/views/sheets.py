"""A plan as tables, for spreadsheets."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from cpsched.files.scenario_writing import time_text
from cpsched.files.writing import csv_text
from cpsched.model import rules, underway
from cpsched.model.checks.checker import count_totals
from cpsched.model.money import exactly
from cpsched.model.plan import Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.views.absences import notes_by_truck, spells_away
from cpsched.views.text import breach_in_words, gap_in_words

_SERVES_NO_ORDER = "cancelled or voided"


class At(NamedTuple):
    """A cell that holds a time rather than a number."""

    minute: int


Cell = str | int | Decimal | At | None


class Sheet(NamedTuple):
    name: str
    header: list[str]
    rows: list[list[Cell]]
    page_starts: tuple[int, ...] = ()
    """The indexes in `rows` at which a new printed page begins."""


def loads_csv(scenario: Scenario, plan: Plan) -> str:
    """A row for each load."""
    sheet, show = _loads(scenario, plan), cache(partial(time_text, scenario))
    rows = ([show(x.minute) if isinstance(x, At) else x for x in row] for row in sheet.rows)
    text = csv_text(sheet.header, rows)
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents


def sheets(scenario: Scenario, plan: Plan) -> Iterator[Sheet]:
    yield _summary(scenario, plan)
    yield _loads(scenario, plan)
    yield _orders(scenario, plan)
    yield _vehicles(scenario, plan)
    yield _unserved(scenario, plan)
    if plan.now is not None:
        yield _changes(plan)
    if plan.breaches:
        yield _breaches(scenario, plan)
    yield from _batches(scenario, plan)


def _times(load: Load) -> list[Cell]:
    return [At(getattr(load, name)) for name in rules.Trip._fields]


def _labels(scenario: Scenario) -> dict[str, str | None]:
    return {order.id: order.label for order in scenario.orders}


def _summary(scenario: Scenario, plan: Plan) -> Sheet:
    totals = plan.totals or count_totals(scenario, plan)
    figures: dict[str, Cell] = {
        "name": scenario.name,
        "date": scenario.date.isoformat() if scenario.date else None,
        "timezone": scenario.timezone,
        "re-planned at": None if plan.now is None else At(plan.now),
        "value": totals.value,
        "orders": len(scenario.orders),
        "orders served": totals.count,
        "orders on time": totals.on_time,
        "loads": len(plan.loads),
        "vehicles": totals.vehicles,
        "breaches": len(plan.breaches) or None,
        **{f"bound on {stage.objective}": stage.bound for stage in plan.stages},
        "status": plan.status if plan.stages else None,
        "proof": gap_in_words(plan) or None,
    }
    rows: list[list[Cell]] = [[name, cell] for name, cell in figures.items() if cell is not None]
    return Sheet("Summary", ["item", "figure"], rows)


def _loads(scenario: Scenario, plan: Plan) -> Sheet:
    header = ["order", "load", "plant", "bay", "vehicle", "quantity", *rules.Trip._fields, "label"]
    labels = _labels(scenario)
    rows = [
        [x.order, x.load, x.plant, x.bay, x.vehicle, x.quantity, *_times(x), labels.get(x.order)]
        for x in sorted(plan.loads, key=lambda load: load.start)
    ]
    return Sheet("Loads", header, rows)


def _orders(scenario: Scenario, plan: Plan) -> Sheet:
    header = ["order", "label", "requested", "quantity", "loads", "value", "served", "plant"]
    header += ["first arrival", "minutes late", "finished", "worth"]
    pours, rows = plan.loads_by_order(), []
    for order in scenario.orders:
        loads = pours.get(order.id)
        row: list[Cell] = [order.id, order.label, At(order.requested), order.quantity]
        row += [order.load_count, order.full_value, "yes" if loads else "no"]
        if loads and order.travel((first := loads[0]).plant):
            worth = rules.worth(order, first.plant, [load.deliver for load in loads])
            if plan.has_started(first):
                with exactly():
                    worth -= underway.value_forgone(order, loads)
            late = first.deliver - order.requested
            row += [first.plant, At(first.deliver), late, At(loads[-1].leave), worth]
        rows.append(row)
    return Sheet("Orders", header, rows)


def _vehicles(scenario: Scenario, plan: Plan) -> Sheet:
    """Each vehicle's day on a page of its own, with its wait before each trip but the first."""
    header = ["plant", "vehicle", "trip", "wait", *rules.Trip._fields]
    notes = notes_by_truck(spells_away(scenario, plan))
    header += ["order", "load", "quantity", "label", *(["note"] if notes else [])]
    days: dict[tuple[str, str], list[Load]] = {
        (plant.id, name): [] for plant in scenario.plants for name in plant.vehicle_names
    }
    for load in sorted((*plan.loads, *plan.history), key=lambda load: load.depart):
        days.setdefault((load.plant, load.vehicle), []).append(load)
    labels, history, page_starts = _labels(scenario), set(plan.history), []
    rows: list[list[Cell]] = []
    for (plant, vehicle), trips in days.items():
        if trips and rows:
            page_starts.append(len(rows))
        for index, load in enumerate(trips):
            held = rules.vehicle_held_from(scenario, load.start, load.depart)
            wait = held - trips[index - 1].back if index else None
            label = _SERVES_NO_ORDER if load in history else labels.get(load.order)
            row = [plant, vehicle, index + 1, wait, *_times(load)]
            rows.append([*row, load.order, load.load, load.quantity, label])
        if trips and (plant, vehicle) in notes:
            rows[-len(trips)].append(notes[plant, vehicle])
    return Sheet("Vehicles", header, rows, tuple(page_starts))


def _batches(scenario: Scenario, plan: Plan) -> Iterator[Sheet]:
    """A sheet for each plant's batcher: what to make, in order of start."""
    header = ["start", "depart", "bay", "vehicle", "order", "load", "of", "quantity", "label"]
    labels, history = _labels(scenario), set(plan.history)
    counts = {order.id: order.load_count for order in scenario.orders}
    for load in plan.loads:  # a pour that was resized under way can take more loads than ordered
        counts[load.order] = max(counts.get(load.order, 0), load.load)
    rows: dict[str, list[list[Cell]]] = {plant.id: [] for plant in scenario.plants}
    for x in sorted((*plan.loads, *plan.history), key=lambda load: (load.start, load.bay or 0)):
        count = None if x in history else counts[x.order]
        label = _SERVES_NO_ORDER if x in history else labels.get(x.order)
        row: list[Cell] = [At(x.start), At(x.depart), x.bay, x.vehicle, x.order, x.load, count]
        rows.setdefault(x.plant, []).append([*row, x.quantity, label])
    for plant, own in rows.items():
        yield Sheet(f"Batch {plant}" if len(rows) > 1 else "Batch", header, own)


def _breaches(scenario: Scenario, plan: Plan) -> Sheet:
    labels = _labels(scenario)
    rows: list[list[Cell]] = [
        [x.order, labels.get(x.order), x.load, x.kind, x.minutes or None, breach_in_words(x)]
        for x in plan.breaches
    ]
    return Sheet("Breaches", ["order", "label", "load", "kind", "minutes over", "breach"], rows)


def _unserved(scenario: Scenario, plan: Plan) -> Sheet:
    served = {load.order for load in plan.loads}
    reasons = {entry.order: entry.reason for entry in plan.unserved}
    rows: list[list[Cell]] = [
        [order.id, order.label, At(order.requested), order.full_value, reasons.get(order.id)]
        for order in scenario.orders
        if order.id not in served
    ]
    return Sheet("Unserved", ["order", "label", "requested", "value", "reason"], rows)


def _changes(plan: Plan) -> Sheet:
    loads = {(load.order, load.load): load for load in plan.loads}

    def where(load: Load | None) -> list[Cell]:
        return [At(load.deliver), load.plant, load.vehicle] if load else [None] * 3

    header = ["order", "load", "change", "was due", "was from", "was on", "due", "from", "on"]
    rows: list[list[Cell]] = []
    for change in plan.changes:
        now = None if change.kind == "voided" else loads.get((change.order, change.load))
        rows.append([change.order, change.load, change.kind, *where(change.was), *where(now)])
    return Sheet("Changes", header, rows)

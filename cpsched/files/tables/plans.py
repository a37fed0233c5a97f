"""A plan from a table with a row for each load: its order, its arrival, and perhaps more.

Only what a dispatcher decides is read. The other times and the bays follow from the arrivals, so
a saved plan can be edited in a spreadsheet by changing one cell.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import ceil
from typing import Any

from cpsched.files.tables.cells import Source, on_date, read_columns
from cpsched.files.tables.finding import Table, find_table
from cpsched.files.tables.headers import PLAN_NAMES, Vocabulary
from cpsched.files.writing import StrPath, printable
from cpsched.model import limits, rules
from cpsched.model.checks.checker import count_totals
from cpsched.model.decisions import Decision
from cpsched.model.errors import InputError
from cpsched.model.faults import Fault, quoted
from cpsched.model.layout import lay_out
from cpsched.model.order import Order
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.dates import DAY, folded
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.spelling import parse_time
from cpsched.model.plan import Load, Plan
from cpsched.model.scenario import Scenario

_KINDS = {"order": "text", "deliver": "time", "date": "date", "plant": "text", "vehicle": "text"}


@dataclass
class _Entry:
    line: int
    order: str
    deliver: int
    plant: str | None
    vehicle: str | None


class _Names:
    """A scenario's names, as a spreadsheet may have changed them: 007 to 7, or North to NORTH."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, list[str]] = defaultdict(list)
        for name in self._exact:
            self._loose[self._loosely(name)].append(name)

    @staticmethod
    def _loosely(name: str) -> str:
        text = " ".join(folded(printable(name)).split()).removesuffix(".")
        number = re.fullmatch(r"0*([0-9]+)(\.0+)?", text[:100])
        return number[1] if number and not text[100:] else text

    def meant_by(self, cell: str) -> str:
        name = unicodedata.normalize("NFC", cell)
        close = self._loose.get(self._loosely(name), []) if name and name not in self._exact else []
        if len(close) != 1:
            return name
        note("names were matched to the scenario's", f"{quoted(name)} to {quoted(close[0])}")
        return close[0]


def read_plan_table(path: StrPath, scenario: Scenario) -> Plan:
    vocabulary = Vocabulary(PLAN_NAMES)

    def recognise(header: str) -> str | None:
        return match.field if (match := vocabulary.match(header)) else None

    table = find_table(path, recognise, None, "loads")
    sources = _sources(table, vocabulary)
    table.read_rows(sources["order"].index, sources["deliver"].index, limits.LOADS)
    pours = defaultdict(list)
    for entry in _entries(table, sources, scenario):
        pours[entry.order].append(entry)
    orders = {order.id: order for order in scenario.orders}
    fleets = {plant.id: set(plant.vehicle_names) for plant in scenario.plants}
    for name, entries in pours.items():
        entries.sort(key=lambda entry: entry.deliver)
        _settle_plants(table, fleets, orders.get(name), entries)
    if table.problems:
        raise InputError(sorted(table.problems, key=lambda problem: problem.line or 0))
    loads = _loads(scenario, orders, pours)
    plan = Plan(name=scenario.name, date=scenario.date, timezone=scenario.timezone, loads=loads)
    return plan.model_copy(update={"totals": count_totals(scenario, plan)})


def _sources(table: Table, vocabulary: Vocabulary) -> dict[str, Source]:
    matches = [(m, i) for i, header in enumerate(table.headers) if (m := vocabulary.match(header))]
    sources: dict[str, Source] = {}
    faults = []
    for field, kind in _KINDS.items():
        found = sorted((m.rank, index, m.unit) for m, index in matches if m.field == field)
        if found[1:] and found[0][0] == found[1][0]:
            names = " and ".join(table.column_name(index) for _, index, _ in found[:2])
            faults.append(Fault(f"{names} could both be the {field}", "rename one"))
        elif found:
            sources[field] = Source(table, found[0][1], kind, unit=found[0][2])
            faults += filter(None, [sources[field].unit_fault()])
        elif field in ("order", "deliver"):
            remedy = "a plan has the columns order and arrival, and may have plant and vehicle"
            faults.append(
                Fault(f"has no column for the {field.replace('deliver', 'arrival')}", remedy)
            )
    if faults:
        raise InputError(table.problem(fault, table.line) for fault in faults)
    known = {index for _, index in matches}
    if ignored := [header for i, header in enumerate(table.headers) if header and i not in known]:
        note(f"{table.file}: ignored columns: {', '.join(ignored[:40])}")
    return sources


def _entries(table: Table, sources: dict[str, Source], scenario: Scenario) -> Iterator[_Entry]:
    conventions = scenario.conventions
    columns = read_columns(sources.values(), conventions)
    orders = {order.id: order for order in scenario.orders}
    names = {
        "order": _Names(order.id for order in scenario.orders),
        "plant": _Names(plant.id for plant in scenario.plants),
        "vehicle": _Names(name for plant in scenario.plants for name in plant.vehicle_names),
    }
    for (line, _), *values in zip(table.rows, *columns, strict=True):
        row = dict(zip(sources, values, strict=True))
        if row["deliver"] is None:
            note(f"{table.file}: left out, having no arrival", f"row {line}")
            continue
        for key in names.keys() & row.keys():
            if isinstance(row[key], str):
                row[key] = names[key].meant_by(row[key])
        row["order"] = row["order"] or Fault("is empty", "give the order's id in each of its rows")
        if not isinstance(row["deliver"], Fault):
            try:
                with following(conventions):
                    time = on_date(row["deliver"], row.get("date"))
                    row["deliver"] = parse_time(
                        _on_its_day(scenario, orders.get(row["order"]), time)
                    )
            except Fault as fault:
                row["deliver"] = fault
        faults = {field: value for field, value in row.items() if isinstance(value, Fault)}
        for field, found in faults.items():
            where = table.column_name(sources[field].index)
            table.problems.append(table.problem(found, line, where))
        if not faults:
            yield _Entry(line, row["order"], row["deliver"], row.get("plant"), row.get("vehicle"))


def _on_its_day(scenario: Scenario, order: Order | None, time: Any) -> Any:
    """A clock time over half a day before its order could arrive is on a later day."""
    if order is None or not isinstance(time, Moment) or not time.is_bare:
        return time
    day, clock = scenario.clock_at(order.window[0])
    days = ceil((day * DAY + clock - DAY // 2 - time.clock) / DAY)
    if days <= 0:
        return time
    note("arrivals with no date were put on their order's day", str(time._replace(days=days)))
    return time._replace(days=days)


def _settle_plants(
    table: Table, fleets: dict[str, set[str]], order: Order | None, entries: list[_Entry]
) -> None:
    """Fill in each load's plant from its vehicle, from the rest of its pour, or from its order."""
    for entry in entries:
        home, _, name = (entry.vehicle or "").rpartition("/")
        owners = [plant for plant, fleet in fleets.items() if entry.vehicle in fleet]
        if not owners and home in fleets and entry.plant in (None, home):
            entry.plant, entry.vehicle = home, name
        elif entry.plant is None and len(owners) == 1:
            entry.plant = owners[0]
    able = [plant for plant in fleets if order and order.travel(plant)] or [next(iter(fleets))]
    if order and order.pin and order.pin.plant:
        able = [order.pin.plant]
    able = [entry.plant for entry in entries if entry.plant][:1] or able
    if able[1:]:
        message = f"order {quoted(entries[0].order)} could come from any of {', '.join(able[:9])}"
        fault = Fault(message, "say which in a column called plant")
        table.problems.append(table.problem(fault, entries[0].line))
    for entry in entries:
        entry.plant = entry.plant or able[0]


def _loads(
    scenario: Scenario, orders: dict[str, Order], pours: dict[str, list[_Entry]]
) -> tuple[Load, ...]:
    plants = {plant.id: plant for plant in scenario.plants}
    strays, decisions = [], []
    numbers: dict[str, list[int]] = defaultdict(list)
    for name, entries in pours.items():
        for number, entry in enumerate(entries, 1):
            plant = str(entry.plant)
            if name in orders and plant in plants and orders[name].travel(plant):
                decisions.append(Decision(name, entry.deliver, plant, plant, plant, entry.vehicle))
                numbers[name].append(number)
            else:  # it has no times to work out, and the checker will say why
                times = dict.fromkeys(rules.Trip._fields, entry.deliver)
                given = {"order": name, "load": number, "plant": plant, "bay": None}
                vehicle = entry.vehicle or _some_vehicle(scenario, plant)
                strays.append(Load.model_validate(given | times | {"vehicle": vehicle}))
    loads = []
    for load in lay_out(scenario, decisions):
        number = numbers[load.order][load.load - 1]
        if len(pours[load.order]) != orders[load.order].load_count or number != load.load:
            load = load.model_copy(update={"load": number, "quantity": None})
        if load.bay and load.bay > plants[load.plant].capacity > 0:
            # Every bay is busy. Put in one of them, the checker will name the load in its way.
            load = load.model_copy(update={"bay": 1})
        loads.append(load)
    return (*loads, *strays)


def _some_vehicle(scenario: Scenario, plant: str) -> str:
    return next((p.vehicle_names[0] for p in scenario.plants if p.id == plant and p.vehicles), "1")

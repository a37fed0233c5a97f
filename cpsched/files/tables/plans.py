"""A plan from a table with a row for each load: its order, its arrival, and perhaps more.

Only what a dispatcher decides is read. The other times and the bays follow from the arrivals, so
a saved plan can be edited in a spreadsheet by changing one cell. A saved plan keeps its margins.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import Any

from cpsched.checker.checker import count_totals
from cpsched.files.tables.cells import Source, on_date, read_columns
from cpsched.files.tables.columns import Fields, TableSource
from cpsched.files.tables.finding import Table
from cpsched.files.tables.headers import PLAN_NAMES, Match, Vocabulary
from cpsched.files.tables.load_rows import Names, on_its_day
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.plan_loads import Entry, HandMadePlan
from cpsched.files.tables.plan_times import Saved
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.live.state import as_learned
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import Fault, collected
from cpsched.model.parsing.notes import note, noting
from cpsched.model.parsing.spelling import parse_duration, parse_flag, parse_time
from cpsched.model.plan import Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.days import complete_days

_KINDS = {"deliver": "time", "date": "date", "reserved": "flag"} | dict.fromkeys(
    ("order", "plant", "vehicle", "home", "to"), "text"
)
_WORKED_OUT = dict.fromkeys(("start", "depart", "leave", "back"), "time") | {"quantity": "number"}
_FLEET_NAMES = {"home": "home plant", "to": "return to, returns to", "reserved": ""}
"""Headers that are known only for a real fleet, as in any other table they mean something else."""
_MARGINS = {"pour": "time", "in hand": "number"}
_ONLY_SHOWN = (
    *_MARGINS,
    "size",
    "pump",
    "ticket",
    "reported",
    "alerts",
    "calls",
    "because",
    "estimate",
)
"""Columns that only a saved plan has. No field is looked for in them, and they get no note."""
_SERVES_NO_ORDER = "cancelled or voided"
"""In a saved plan, the column that is filled in for a load that serves no order."""
_SAVED = {"order", "load", "deliver", "back"}
"""Headers by which a plan that cpsched saved is known."""


class _PlanSource(TableSource):
    FIELDS = Fields("loads", dict.fromkeys(_KINDS, ""), _KINDS)


class _Headers(Vocabulary):
    """A plan's headers, apart from those that are known to hold the orders' details."""

    def __init__(self, scenario: Scenario, details: Collection[str] = ()) -> None:
        reserves = any(order.plus or order.status != "firm" for order in scenario.orders)
        fleet = _FLEET_NAMES if scenario.trucks_may_be_away or reserves else {}
        super().__init__({**PLAN_NAMES, **fleet})
        self._details = details

    def match(self, header: str) -> Match | None:
        return None if header in self._details else super().match(header)


def read_plan_table(
    path: StrPath, scenario: Scenario, columns: Mapping[str, Any] | None = None
) -> Plan:
    """`columns` gives the header for any field whose column would not be recognised."""
    matched = _match_columns(path, scenario, _settings(columns or {}))
    table, sources = matched.table, matched.sources
    table.read_rows(sources["order"].index, sources["deliver"].index, limits.LOADS)
    made = HandMadePlan(as_learned(scenario), list(_entries(table, sources, scenario)))
    table.problems += [table.problem(fault, line) for line, fault in made.settle()]
    if table.problems:
        raise InputError(sorted(table.problems, key=lambda problem: problem.line or 0))
    loads = made.loads()
    _note_dropped(matched, made.entries, loads, scenario)
    transfers, breaks = complete_days(scenario, loads)
    plan = Plan(
        name=scenario.name,
        date=scenario.date,
        timezone=scenario.timezone,
        loads=loads,
        transfers=transfers,
        breaks=breaks,
        details=scenario.details,
        noise=scenario.stated_noise,
    )
    return plan.model_copy(update={"totals": count_totals(scenario, plan)})


def _note_dropped(
    matched: MatchedColumns, entries: Sequence[Entry], loads: Sequence[Load], scenario: Scenario
) -> None:
    """Say so where the table has a time or a quantity that is not the one worked out."""
    table, conventions = matched.table, scenario.conventions
    planned = defaultdict(list)
    for load in loads:
        planned[load.order, load.deliver].append(load)
    by_line = {entry.line: planned[entry.order, entry.deliver] for entry in entries}
    text = (
        f"{table.file}: only the arrivals were read, and other times and quantities were worked "
        "out afresh; if they are what happened, give the table as tickets (--tickets)"
    )
    for field, kind in _WORKED_OUT.items():
        if (offered := matched.offered.get(field)) is None:
            continue
        with noting(None):
            (values,) = read_columns([replace(offered, kind=kind)], conventions)
        for (line, _), value in zip(table.rows, values, strict=True):
            own = [getattr(load, field) for load in by_line.get(line, ())]
            if isinstance(value, Moment):
                value, own = ceil(value.clock) % DAY, [scenario.clock_at(x)[1] for x in own]
            if value is not None and own and value not in own:
                note(text, f"{offered.header} in row {line}")


def _settings(columns: Mapping[str, Any]) -> _PlanSource:
    faults: list[Fault] = []
    with collected(faults):
        given = {"deliver" if key == "arrival" else key: columns[key] for key in columns}
        return _PlanSource.model_validate({"columns": given})
    raise InputError(Problem(x.message, x.remedy, field=".".join(map(str, x.at))) for x in faults)


def _match_columns(path: StrPath, scenario: Scenario, settings: _PlanSource) -> MatchedColumns:
    unread, known = PLAN_NAMES.keys() - _KINDS.keys(), _Headers(scenario)
    details = {name for order in scenario.orders for name in order.shown_details}
    matched = MatchedColumns(path, settings, known, unread)
    headers = matched.table.headers
    lookalikes = {x for x in details.intersection(headers) if known.match(x) and x not in _KINDS}
    lookalikes |= {x for x in (*_ONLY_SHOWN, _SERVES_NO_ORDER) if x in headers and known.match(x)}
    if "date" in details:  # a saved plan has no such column of its own
        lookalikes.add("date")
    if lookalikes and _SAVED.issubset(headers):
        matched = MatchedColumns(path, settings, _Headers(scenario, lookalikes), unread)
    for field, name in (("order", "order"), ("deliver", "arrival")):
        if field not in matched.sources and not settings.columns.get(field):
            remedy = "a plan has the columns order and arrival, and may have plant and vehicle"
            matched.refuse(f"has no column for the {name}", remedy)
    if not matched.problems:
        matched.require(())
    if matched.problems:
        raise InputError(matched.problems)
    used = details | {source.header for source in matched.sources.values()}
    if _SAVED.issubset(headers):
        used |= {*_ONLY_SHOWN, _SERVES_NO_ORDER, *(f"order's {name}" for name in details)}
    if ignored := [x for x in headers if x and x not in used and not known.match(x)]:
        note(f"{matched.table.file}: ignored columns: {', '.join(ignored[:40])}")
    return matched


def _entries(table: Table, sources: dict[str, Source], scenario: Scenario) -> Iterator[Entry]:
    conventions = scenario.conventions
    columns = read_columns(sources.values(), conventions)
    orders = {order.id: order for order in scenario.orders}
    plants = Names(plant.id for plant in scenario.plants)
    names = dict.fromkeys(("plant", "home", "to"), plants) | {
        "order": Names(order.id for order in scenario.orders),
        "vehicle": Names(name for plant in scenario.plants for name in plant.vehicle_names),
    }
    wasted, kept = _lines_serving_no_order(table), _saved_columns(table, scenario)
    for index, ((line, _), *values) in enumerate(zip(table.rows, *columns, strict=True)):
        row = dict(zip(sources, values, strict=True))
        if line in wasted:
            note(f"{table.file}: left out, being {_SERVES_NO_ORDER}", f"row {line}")
            continue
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
                        on_its_day(scenario, orders.get(row["order"]), time)
                    )
            except Fault as fault:
                row["deliver"] = fault
        if isinstance(row.get("reserved"), str):
            try:
                row["reserved"] = parse_flag(row["reserved"])
            except Fault as fault:
                row["reserved"] = fault
        faults = {field: value for field, value in row.items() if isinstance(value, Fault)}
        for field, found in faults.items():
            where = table.column_name(sources[field].index)
            table.problems.append(table.problem(found, line, where))
        if not faults:
            cells = {header: column[index] for header, column in kept.items()}
            saved = _saved(table, line, cells, scenario, orders.get(row["order"]))
            yield Entry(
                line, **{field: row[field] for field in row if field != "date"}, saved=saved
            )


def _saved_columns(table: Table, scenario: Scenario) -> dict[str, list[Any]]:
    """The values of a saved plan's margins and, if there is traffic, of what shows its drives."""
    headers = table.headers
    if not _SAVED.issubset(headers):
        return {}
    kinds = _MARGINS | dict.fromkeys(
        ("depart", "leave", "back") * bool(scenario.rush_hours), "time"
    )
    details = {name for order in scenario.orders for name in order.shown_details}
    own = [x for x in kinds if x in headers and (x not in details or f"order's {x}" in headers)]
    with noting(None):
        sources = (Source(table, headers.index(x), kinds[x]) for x in own)
        return dict(zip(own, read_columns(sources, scenario.conventions), strict=True))


def _saved(
    table: Table, line: int, cells: Mapping[str, Any], scenario: Scenario, order: Order | None
) -> Saved:
    """A margin that cannot be read is a problem. Any other such time is worked out."""
    saved = Saved()
    for header, value in cells.items():
        try:
            if isinstance(value, Fault):
                raise value
            if value is not None and header == "in hand":
                saved.in_hand = parse_duration(value)
            elif value is not None:
                with noting(None), following(scenario.conventions):
                    setattr(saved, header, parse_time(on_its_day(scenario, order, value)))
        except Fault as fault:
            if header in _MARGINS:
                where = table.column_name(table.headers.index(header))
                table.problems.append(table.problem(fault, line, where))
    return saved


def _lines_serving_no_order(table: Table) -> set[int]:
    if _SERVES_NO_ORDER not in table.headers:
        return set()
    cells = table.cells(table.headers.index(_SERVES_NO_ORDER))
    return {line for (line, _), cell in zip(table.rows, cells, strict=True) if cell == "yes"}

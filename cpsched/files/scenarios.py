"""Reading a scenario, and the orders and times that are given beside one."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from cpsched.files.documents import Document, parse_yaml, read_document
from cpsched.files.roads.osrm import OsrmRouter
from cpsched.files.scenario_tables import Assembly
from cpsched.files.scenario_writing import save_scenario as save_scenario
from cpsched.files.scenario_writing import scenario_text as scenario_text
from cpsched.files.table_names import names_table, table_files
from cpsched.files.tables.days import day_of, no_such_day
from cpsched.files.tables.grids import is_table
from cpsched.files.tables.records import Record
from cpsched.files.text import decode, read_bytes
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import Conventions, following
from cpsched.model.parsing.dates import parse_date
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import note, noting
from cpsched.model.parsing.spelling import parse_time
from cpsched.model.places.roads import routing_with
from cpsched.model.scenario import Scenario, one_more_order

EMPTY = ""
"""What a null stands for in a scenario: the field is not given, and takes its default."""


def load(
    path: StrPath,
    *,
    orders: StrPath | None = None,
    date: dt.date | str | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Scenario:
    """Read a scenario from YAML or JSON. `orders` names a table to take its orders from.

    `date` keeps only that day's orders, and becomes the scenario's date. `on_note` is told of
    whatever was rounded, skipped or ignored. Raises InputError, with every problem found.
    """
    return assemble(_scenario_document(path), orders, date, on_note)


def assemble(
    document: Document,
    orders: StrPath | None,
    date: dt.date | str | None,
    on_note: Callable[[str], None] | None,
    may_open_files: bool = True,
) -> Scenario:
    """`load`, for a scenario that has been parsed."""
    with noting(on_note):
        assembly = Assembly(document, may_open_files)
        day = None if date is None else read_date(date, assembly.conventions)
        changes: dict[str, Any] = {"date": day} if day else {}
        if orders is None and not names_table(document.data.get("orders")):
            if day and isinstance(document.data.get("orders"), list):
                changes["orders"] = _listed_on(day, document, may_open_files)
            return assembly.build(None, **changes)
        _note_replaced(document, orders)
        records: list[Record] = []
        with assembly.gathering("orders"):
            book = assembly.order_book(orders)
            rows = book.rows
            if day or book.picks_days:
                days = book.by_day(day)
                rows = sorted(row for each in days.values() for row in each)
                changes["date"] = next(iter(days))
            records = book.orders(rows)
        return assembly.build(records, **changes)


def load_days(
    path: StrPath, orders: Sequence[StrPath], *, on_note: Callable[[str], None] | None = None
) -> list[Scenario]:
    """The scenario once for each day that the tables of orders hold, named for that day.

    Days come in order of date, and one that is in several tables has the orders of them all. Then
    comes a day for each table that has no dates. With no tables, the scenario's own is used.
    """
    return _days_in(_scenario_document(path), orders, on_note)


def stated_days(
    path: StrPath, orders: Sequence[StrPath], on_note: Callable[[str], None] | None
) -> list[Scenario]:
    """`load_days`, without what the scenario has learned. That file need not exist yet.

    Days that have a date keep the scenario's name.
    """
    document = _scenario_document(path)
    document.data.pop("learned", None)
    days = _days_in(document, orders, on_note)
    name = {"name": own if isinstance(own := document.data.get("name"), str) and own else None}
    return [day.model_copy(update=name) if day.date else day for day in days]


def _days_in(
    document: Document, orders: Sequence[StrPath], on_note: Callable[[str], None] | None
) -> list[Scenario]:
    if not orders and not names_table(document.data.get("orders")):
        return [assemble(document, None, None, on_note)]
    with noting(on_note):
        assembly = Assembly(document)
        dated: dict[dt.date, list[Record]] = defaultdict(list)
        undated: dict[str, list[Record]] = {}
        for table in {Path(table).resolve(): table for table in orders}.values() or [None]:
            _note_replaced(document, table)
            with assembly.gathering("orders"):
                book = assembly.order_book(table)
                for day, rows in book.by_day().items():
                    if day is None:
                        undated[book.table.file] = book.orders(rows)
                        continue
                    if day in dated:
                        note("these days have their orders from more than one table", str(day))
                    dated[day] += book.orders(rows)
        days: list[tuple[str, list[Record], dict[str, Any]]]
        days = [(str(day), dated[day], {"date": day}) for day in sorted(dated)]
        days += [(file, records, {}) for file, records in undated.items()]
        scenarios, problems = [], list[Problem]()
        for name, records, changes in days or [("", [], {})]:
            try:
                scenarios.append(_compact(assembly.build(records, name=name, **changes)))
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(assembly.in_order(problems))
    return scenarios if days else []


def _compact(day: Scenario) -> Scenario:
    """Orders that give the same fields share one set of their names, which is half of their size.
    Nothing changes a frozen model's set, and a copy gets its own."""
    shared: dict[frozenset[str], set[str]] = {}
    for order in day.orders:
        names = shared.setdefault(frozenset(order.model_fields_set), order.model_fields_set)
        object.__setattr__(order, "__pydantic_fields_set__", names)
    return day


def read_date(date: dt.date | str, conventions: Conventions, field: str = "date") -> dt.date:
    try:
        return parse_date(date.date() if isinstance(date, dt.datetime) else date, conventions.dates)
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, field=field)) from None


def _note_replaced(document: Document, table: StrPath | None) -> None:
    if isinstance(document.data.get("orders"), list) and document.data["orders"]:
        note(f"the orders in {table} take the place of those in {document.file}")


def _listed_on(day: dt.date, document: Document, may_open_files: bool) -> list[Any]:
    """Those of a scenario's own orders that are for that day. Its faults are found first."""
    with noting(None):
        assembly = Assembly(document, may_open_files)
        first, conventions = assembly.build(None).date, assembly.conventions
    orders, default = (
        document.data["orders"],
        (document.data.get("defaults") or {}).get("requested"),
    )
    times = (conventions.read(order.get("requested") or default) for order in orders)
    days = [day_of(time, conventions) or first or day for time in times]
    if orders and day not in days:
        raise no_such_day([day], days, document.file)
    if left_out := len(days) - days.count(day):
        note(f"{document.file}: left out {left_out:,} of {len(days):,} orders, of other days")
    return [order for order, own in zip(orders, days, strict=True) if own == day]


def _scenario_document(path: StrPath) -> Document:
    if is_table(path):
        remedy = "write the plant in one (`cpsched init` starts it), and give this with --orders"
        raise InputError(Problem("is a table, not a scenario", remedy, str(path)))
    return as_scenario(read_document(path, EMPTY))


def as_scenario(document: Document) -> Document:
    """The document, unless it is plainly something else."""
    if not isinstance(document.data, dict):
        message = "is not a scenario" if document.data else "is empty"
        remedy = "a scenario has the keys `plant` and `orders`; `cpsched init` writes one"
        raise InputError(Problem(message, remedy, document.file, 1))
    if "loads" in document.data and "orders" not in document.data:
        raise InputError(Problem("is a plan", "give the scenario first", document.file))
    return document


def source_files(path: StrPath, orders: StrPath | None = None) -> list[Path]:
    """The scenario and any table that it or `orders` names. What is wrong is left to `load`."""
    files = [Path(file) for file in (path, orders) if file is not None]
    with suppress(ValueError):
        # Most large scenarios name no table, and need not be parsed again to show it.
        text = decode(read_bytes(path), str(path)) if Path(path).is_file() else ""
        if re.search(r"file|learned|\.(csv|tsv|tab|txt|xls|ods)", text, re.IGNORECASE):
            files += table_files(_scenario_document(path))
    return list(dict.fromkeys(files))


def new_order(
    scenario: Scenario,
    order: Order | Mapping[str, Any] | str,
    *,
    on_note: Callable[[str], None] | None = None,
) -> Order:
    """An order as the scenario would read it: with its defaults, and minutes from its place.

    Text is YAML, such as `{id: new, requested: 9:30, zone: B}`. The scenario's OSRM server is
    asked only if minutes are lacking. Raises InputError.
    """
    if isinstance(order, str):
        is_bare = "\n" not in order.strip() and not order.lstrip().startswith("{")
        document = parse_yaml(f"{{{order}}}" if is_bare else order, "--order", EMPTY)
    else:
        document = Document("", order)
    # With no `on_note`, notes go to whoever is gathering them around this call.
    with noting(on_note) if on_note else nullcontext(), routing_with(OsrmRouter()):
        read, faults = one_more_order(scenario, document.data)
    if read is None or faults:
        raise InputError(replace(document.problem(fault), line=None) for fault in faults)
    return read


def read_order(text: str, scenario: Scenario) -> Order:
    return new_order(scenario, text)


def read_time(text: str, scenario: Scenario, field: str) -> int:
    """A time as the scenario would read it. `field` names it in an error."""
    try:
        with following(scenario.conventions):
            return parse_time(text)
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, field=field)) from None

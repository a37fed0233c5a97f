"""Reading a scenario, and the orders and times that are given beside one."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from cpsched.files.documents import Document, parse_yaml, read_document
from cpsched.files.scenario_writing import save_scenario as save_scenario
from cpsched.files.scenario_writing import scenario_text as scenario_text
from cpsched.files.tables.columns import TableSource
from cpsched.files.tables.grids import is_table
from cpsched.files.tables.orders import OrderTable
from cpsched.files.text import decode, read_bytes
from cpsched.files.writing import StrPath
from cpsched.model.base import keys_of
from cpsched.model.errors import InputError, Problem
from cpsched.model.faults import Fault, collected
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.notes import note, noting
from cpsched.model.parsing.spelling import parse_time
from cpsched.model.scenario import Scenario, conventions_in
from cpsched.model.scenario_parts import Parts

_EMPTY = ""
"""What a null stands for in a scenario: the field is not given, and takes its default."""


def load(
    path: StrPath, *, orders: StrPath | None = None, on_note: Callable[[str], None] | None = None
) -> Scenario:
    """Read a scenario from YAML or JSON. `orders` names a table to take its orders from.

    `on_note` is told of whatever was rounded, skipped or ignored. Raises InputError, with every
    problem found.
    """
    document = _scenario_document(path)
    top = dict(document.data)
    faults: list[Fault] = []
    problems: list[Problem] = []
    table = None
    with noting(on_note):
        if orders is not None or _names_table(top.get("orders")):
            top["orders"] = []
            try:
                with collected(faults, "orders"):
                    table = _order_table(document, orders)
                    top["orders"] = table.orders
                    problems += table.problems
            except InputError as error:
                problems += error.problems
            if not top.get("date") and (problems or not top["orders"]):
                # The date was to come from the table, and it is no second fault that it did not.
                top.pop("timezone", None)
        with collected(faults):
            scenario = Scenario.model_validate(top)
    if not faults and not problems:
        return scenario
    for fault in faults:
        if table and fault.at[:1] == ("orders",) and fault.at[1:]:
            problems += table.locate(fault)
        else:
            problems.append(document.problem(fault))
    raise InputError(sorted(dict.fromkeys(problems), key=lambda p: _rank(p, document.file)))


def _rank(problem: Problem, scenario_file: str) -> tuple[bool, int]:
    return problem.file != scenario_file, problem.line or 0


def _scenario_document(path: StrPath) -> Document:
    if is_table(path):
        remedy = "write the plant in one (`cpsched init` starts it), and give this with --orders"
        raise InputError(Problem("is a table, not a scenario", remedy, str(path)))
    document = read_document(path, _EMPTY)
    if not isinstance(document.data, dict):
        message = "is not a scenario" if document.data else "is empty"
        remedy = "a scenario has the keys `plant` and `orders`; `cpsched init` writes one"
        raise InputError(Problem(message, remedy, document.file, 1))
    if "loads" in document.data and "orders" not in document.data:
        raise InputError(Problem("is a plan", "give the scenario first", document.file))
    return document


def _names_table(orders: Any) -> bool:
    return isinstance(orders, dict) or (isinstance(orders, str) and is_table(orders))


def _source(document: Document) -> TableSource:
    given = document.data.get("orders")
    if not _names_table(given):
        return TableSource()
    if isinstance(given, dict) and not given.keys().isdisjoint(keys_of(Order)):
        raise Fault("is not a list", "begin each order with a dash, on a line of its own")
    return TableSource.model_validate(given if isinstance(given, dict) else {"file": given})


def _beside(scenario: StrPath, name: str) -> Path:
    folder = Path(scenario).parent
    return folder / name.replace("\\", "/")  # as it may be written on Windows


def _order_table(document: Document, orders: StrPath | None) -> OrderTable:
    top, source = document.data, _source(document)
    if orders is None:
        if source.file is None:
            raise Fault("names no file", "add `file`, or give one with --orders")
        orders = _beside(document.file, source.file)
    elif isinstance(top.get("orders"), list) and top["orders"]:
        note(f"the orders in {orders} take the place of those in {document.file}")
    plants = top.get("plants") or top.get("plant")
    plant_ids = [
        str(plant.get("id") or "plant")
        for plant in (plants if isinstance(plants, list) else [plants])
        if isinstance(plant, dict)
    ]
    defaults = top["defaults"] if isinstance(top.get("defaults"), dict) else {}
    return OrderTable(orders, source, conventions_in(top), plant_ids, defaults)


def source_files(path: StrPath, orders: StrPath | None = None) -> list[Path]:
    """The scenario and any table that it or `orders` names. What is wrong is left to `load`."""
    files = [Path(file) for file in (path, orders) if file is not None]
    try:
        # Most large scenarios name no table, and need not be parsed again to show it.
        text = decode(read_bytes(path), str(path)) if Path(path).is_file() else ""
        if re.search(r"file|\.(csv|tsv|tab|txt|xls|ods)", text, re.IGNORECASE):
            name = _source(_scenario_document(path)).file
            files += [_beside(path, name)] if name else []
    except ValueError:
        pass
    return list(dict.fromkeys(files))


def read_order(text: str, scenario: Scenario) -> Order:
    """One order in YAML, such as `{id: new, requested: 9:30}`, over the scenario's defaults."""
    if "\n" not in text.strip() and not text.lstrip().startswith("{"):
        text = f"{{{text}}}"
    document = parse_yaml(text, "--order", _EMPTY)
    parts = Parts(scenario.vehicle_during_manufacture, defaults=scenario.defaults)
    parts.read_plants(scenario.plants, "plants")
    with following(scenario.conventions):
        order, faults = parts.read_order(document.data)
    if order is None or faults:
        raise InputError(replace(document.problem(fault), line=None) for fault in faults)
    return order


def read_time(text: str, scenario: Scenario, field: str) -> int:
    """A time as the scenario would read it. `field` names it in an error."""
    try:
        with following(scenario.conventions):
            return parse_time(text)
    except Fault as fault:
        raise InputError(Problem(fault.message, fault.remedy, field=field)) from None

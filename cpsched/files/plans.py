"""Plans in and out of JSON, and in from tables."""

import datetime as dt
import json
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from decimal import Decimal
from numbers import Integral
from typing import Any

from pydantic import BaseModel

from cpsched.files.documents import Document, read_document
from cpsched.files.tables.grids import is_table
from cpsched.files.tables.plans import read_plan_table
from cpsched.files.writing import StrPath
from cpsched.model.alert import Alert
from cpsched.model.base import Sparse
from cpsched.model.errors import InputError, Problem
from cpsched.model.money import plain
from cpsched.model.parsing import limits
from cpsched.model.parsing.dates import parse_date
from cpsched.model.parsing.faults import Fault, Steps, collected
from cpsched.model.parsing.notes import noting
from cpsched.model.parsing.spelling import Daily, parse_format
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.work import Load

_FARTHEST = 8 * limits.MINUTES
"""No load of a readable scenario lies this far out; much farther, and no calendar could show it."""


def load_plan(
    path: StrPath,
    scenario: Scenario | None = None,
    *,
    columns: Mapping[str, Any] | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Plan:
    """Read a plan from JSON or, given its scenario, from a table of orders and arrivals.

    `columns` gives a table's header for any field, as in {"order": "Job", "arrival": "On site"}.
    """
    if is_table(path):
        if scenario is None:
            remedy = "pass the scenario too: a table gives only the arrivals"
            raise InputError(Problem("cannot be read alone", remedy, str(path)))
        with noting(on_note):
            return read_plan_table(path, scenario, columns)
    if columns:
        raise InputError(Problem("is not a table, so has no columns", "leave them out", str(path)))
    return plan_in(read_document(path), scenario)


def plan_in(document: Document, scenario: Scenario | None = None) -> Plan:
    """`load_plan`, for JSON that has been parsed."""
    data = document.data
    if not isinstance(data, dict) or ("orders" in data and "loads" not in data):
        remedy = "give the file that `cpsched solve --output plan.json` saves, after the scenario"
        raise InputError(Problem("is not a plan", remedy, document.file))
    data = data | _typed_state(document)
    faults: list[Fault] = []
    with collected(faults, "format"):
        data = data | {"format": parse_format(data.get("format", 1))}
    if not faults:  # the other keys of a later format may all be right
        with suppress(Fault):
            data["date"] = parse_date(data.get("date"))
        with collected(faults):
            plan = Plan.model_validate(_tidied({k: data[k] for k in data if k != "$schema"}))
            faults += (*_out_of_range(plan, ()), *_of_another_day(plan, scenario))
    if faults:
        raise InputError(map(document.problem, faults))
    return plan


def _typed_state(document: Document) -> dict[str, Any]:
    """`log` and `book` with their numbers as numbers, which no `times` or `decimal` can alter."""
    keys = document.data.keys() & {"log", "book"}
    if keys and document.json_source:
        with suppress(ValueError):
            typed = json.loads(document.json_source, parse_float=Decimal)
            return {key: typed[key] for key in keys}
    return {}


def _tidied(node: Any, key: str = "") -> Any:
    """The data, with each name spelt as a scenario would keep it."""
    if key in ("log", "book", "alerts", "ticketed"):
        return node
    if isinstance(node, dict):
        if key == "details":
            return {_tidied(order, "order"): details for order, details in node.items()}
        return {key: _tidied(value, key) for key, value in node.items()}
    if isinstance(node, list):
        return [_tidied(item) for item in node]
    if key in ("order", "plant", "vehicle", "home", "from", "to"):
        return unicodedata.normalize("NFC", node).strip() if isinstance(node, str) else node
    if key in ("name", "timezone", "reason"):
        return node
    return str(node).lower() if isinstance(node, bool) else node  # or `true` would pass for 1


def _out_of_range(model: BaseModel, at: Steps) -> Iterator[Fault]:
    for name, value in model.__dict__.items():
        if type(value) is int:
            if abs(value) > _FARTHEST:
                yield Fault(f"is past the limit of {_FARTHEST:,}", "correct it", (*at, name))
        elif type(value) is tuple:
            for index, item in enumerate(value):
                if isinstance(item, BaseModel):
                    yield from _out_of_range(item, (*at, name, index))


def _of_another_day(plan: Plan, scenario: Scenario | None) -> Iterator[Fault]:
    if scenario and scenario.date and plan.date and plan.date != scenario.date:
        message = f"is {plan.date}, but the scenario's times count from {scenario.date}"
        yield Fault(message, "give the scenario that the plan was made for", ("date",))


def json_text(data: Any) -> str:
    """Models, dataclasses and plain data as JSON, with every decimal written out exactly.

    The text has no final line end. Each innermost object or list takes one line.
    """
    return _json(data, "\n")


def _json(data: Any, indent: str) -> str:
    if type(data) is int:
        return str(data)
    if data is None or isinstance(data, str | int):
        return json.dumps(data)
    if isinstance(data, Decimal | float):
        return _number(Decimal(str(data)))
    if isinstance(data, dt.date | Daily):
        return json.dumps(str(data))
    if isinstance(data, Integral):
        return str(int(data))
    inner = indent + "  "
    if isinstance(data, set | frozenset):
        data = sorted(data)
    members = _members(data)
    if members is None:
        brackets, parts = "[]", [_json(item, inner) for item in data]
        nested = any(part[0] in "[{" for part in parts)
    else:
        values = [_json(value, inner) for value in members.values()]
        nested = any(value[0] in "[{" and len(value) > 2 for value in values)
        nested = nested and not isinstance(data, Load | Alert)
        brackets = "{}"
        parts = [f"{json.dumps(str(key))}: {x}" for key, x in zip(members, values, strict=True)]
    body = inner + f",{inner}".join(parts) + indent if nested else ", ".join(parts)
    return brackets[0] + body + brackets[1]


def _number(number: Decimal) -> str:
    return plain(number or 0).replace(",", "") if number.is_finite() else "null"


def _members(data: Any) -> Mapping[Any, Any] | None:
    if isinstance(data, BaseModel):
        model = type(data)
        unwritten = data.unwritten() if isinstance(data, Sparse) else ()
        return {
            about.alias or name: getattr(data, name)
            for name, about in model.model_fields.items()
            if not about.exclude and name not in unwritten
        } | {name: getattr(data, name) for name in model.model_computed_fields}
    if is_dataclass(data):
        return {about.name: getattr(data, about.name) for about in fields(data)}
    return data if isinstance(data, Mapping) else None

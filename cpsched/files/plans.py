"""Plans in and out of JSON."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, ValidationError

from cpsched.files.documents import read_document
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.money import plain
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.spelling import Daily

REPLAN_KEYS = ("now", "events", "history", "breaches", "changes")


def load_plan(path: StrPath, scenario: Scenario | None = None) -> Plan:
    """Read a plan from JSON."""
    document = read_document(path)
    if document.data.get("format") == "1":
        document.data["format"] = 1
    try:
        return Plan.model_validate(document.data)
    except ValidationError as error:
        raise InputError(
            Problem(e["msg"], "", document.file, document.line(e["loc"]), str(e["loc"]))
            for e in error.errors()
        ) from None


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
        number = Decimal(str(data))
        return (
            plain(number + 0 if not number else number).replace(",", "")
            if number.is_finite()
            else "null"
        )
    if isinstance(data, dt.date | Daily):
        return json.dumps(str(data))
    inner = indent + "  "
    members = _members(data)
    if members is None:
        brackets, parts = "[]", [_json(item, inner) for item in data]
        nested = any(part[0] in "[{" for part in parts)
    else:
        values = [_json(value, inner) for value in members.values()]
        nested = any(value[0] in "[{" and len(value) > 2 for value in values)
        brackets = "{}"
        parts = [f"{json.dumps(str(key))}: {x}" for key, x in zip(members, values, strict=True)]
    body = inner + f",{inner}".join(parts) + indent if nested else ", ".join(parts)
    return brackets[0] + body + brackets[1]


def _members(data: Any) -> Mapping[Any, Any] | None:
    if isinstance(data, BaseModel):
        model = type(data)
        left_out = REPLAN_KEYS if isinstance(data, Plan) and data.now is None else ()
        return {
            about.alias or name: getattr(data, name)
            for name, about in model.model_fields.items()
            if not about.exclude and (name not in left_out or getattr(data, name))
        } | {name: getattr(data, name) for name in model.model_computed_fields}
    if is_dataclass(data):
        return {about.name: getattr(data, about.name) for about in fields(data)}
    return data if isinstance(data, Mapping) else None

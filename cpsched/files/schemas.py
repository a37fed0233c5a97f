"""JSON Schemas for scenarios and plans, for editors and for programs that write them.

Each accepts all that the reader accepts. Since any number may be spelt as text, a schema checks
keys and shapes, and leaves values to the reader.
"""

from collections.abc import Mapping
from typing import Any

from cpsched.files import schema_words as said
from cpsched.files.tables.columns import Fields
from cpsched.files.tables.mixes import MixSource
from cpsched.files.tables.order_columns import OrderSource
from cpsched.files.tables.roster import RosterSource
from cpsched.files.tables.ticket_columns import TicketSource
from cpsched.files.tables.zones import ZoneSource
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing.faults import did_you_mean, quoted
from cpsched.model.plan import Plan

Schema = dict[str, Any]

# Booleans too: an editor's YAML takes an id such as NO for one.
_SCALARS = ["string", "number", "boolean", "null"]
_SCALAR: Schema = {"type": _SCALARS}


def schema(kind: str) -> Schema:
    """The JSON Schema of a `scenario` or of a `plan`."""
    makers = {"scenario": _scenario, "plan": _plan}
    if kind not in makers:
        raise InputError(
            Problem(f"there is no schema for {quoted(kind)}", did_you_mean(kind, makers))
        )
    draft = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": draft} | makers[kind]() | {"title": f"cpsched {kind}"}


def _mapping(
    fields: Mapping[str, str], shapes: Mapping[str, Schema] | None = None, *required: str
) -> Schema:
    properties = {
        key: (shapes or {}).get(key, _SCALAR) | {"description": text}
        for key, text in fields.items()
    }
    needs = {"required": list(required)} if required else {}
    return {"type": "object", "properties": properties, "additionalProperties": False} | needs


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _any(*shapes: Schema) -> Schema:
    return {"anyOf": list(shapes)}


def _scenario() -> Schema:
    travel = {"type": [*_SCALARS, "object"], "additionalProperties": _SCALAR}
    penalty = _any(_SCALAR, _ref("step"), _list(_ref("step")))
    words = _any(_SCALAR, _list(_SCALAR))
    order = _mapping(
        said.ORDER,
        dict.fromkeys(("manufacture", "outbound", "return", "details"), travel)
        | {"needs": words, "plants": words}
        | dict.fromkeys(("early_penalty", "late_penalty"), penalty)
        | {"pin": _any(_SCALAR, _mapping(said.PIN))},
    )
    order["patternProperties"] = {"^return_$": travel}  # its name in Python
    ends = _any(words, _mapping({"from": "When it shuts.", "to": "When it opens again."}))
    rule = _mapping(said.BREAK, None, "minutes")
    pause = _any(_SCALAR, rule, _list(rule))
    overtime = _any(_SCALAR, _mapping(said.OVERTIME, None, *said.OVERTIME))
    vehicle = _mapping(said.VEHICLE, {"tags": words, "break": pause, "overtime": overtime})
    vehicle["patternProperties"] = {"^break_$": pause}  # its name in Python
    item = _any(_SCALAR, _ref("vehicle"))
    plant = _mapping(
        said.PLANT,
        {"vehicles": _any(item, _list(item)), "closed": _any(ends, _list(ends)), "travel": travel},
        "capacity",
    )
    table = {"where": {"type": ["object", "null"], "additionalProperties": words}, "keep": words}
    table["statuses"] = {"type": ["object", "null"], "additionalProperties": _SCALAR}
    tickets = _mapping(said.TICKET_TABLE, table | {"columns": _columns(TicketSource.FIELDS)})
    roster = _mapping(said.TABLE, table | {"columns": _columns(RosterSource.FIELDS)})
    plants = _any(_ref("plant"), _list(_ref("plant")), {"type": "null"})
    orders = _any(
        _list(_ref("order") | {"required": ["id"]}),
        _mapping(said.ORDER_TABLE, table | {"columns": _columns(OrderSource.FIELDS)}),
        {"type": ["string", "null"]},
    )
    defaults = _any(_ref("order"), {"type": "null"})
    shapes = {"plant": plants, "plants": plants, "defaults": defaults, "orders": orders}
    shapes |= {"vehicle_defaults": _any(_ref("vehicle"), {"type": "null"}), "pumps": travel}
    shapes |= {"noise": _any(_SCALAR, _mapping(said.NOISE)), "traffic": travel}
    shapes["tickets"] = _any(tickets, {"type": "null"})
    shapes["vehicles"] = _any(roster, {"type": ["string", "null"]})
    zones = {"type": "object", "additionalProperties": travel}
    mix_table = _mapping(said.TABLE, table | {"columns": _columns(MixSource.FIELDS)}, "file")
    shapes["mixes"] = _any(zones, _list(zones), mix_table, {"type": ["string", "null"]})
    lines = dict.fromkeys(said.LEARNED, _any(_SCALAR, _list(travel))) | {"noise": travel}
    shapes["learned"] = _any(_SCALAR, _mapping(said.LEARNED, lines))
    zone_table = _mapping(said.TABLE, table | {"columns": _columns(ZoneSource.FIELDS)}, "file")
    zones = _any(zones, _list(zones), zone_table, {"type": ["string", "null"]})
    shapes["travel"] = _any(_mapping(said.TRAVEL, {"zones": zones}), {"type": "null"})
    return _mapping(said.SCENARIO, shapes) | {
        "anyOf": [{"required": ["plant"]}, {"required": ["plants"]}],
        "$defs": {
            "plant": plant,
            "vehicle": vehicle,
            "order": order,
            "step": _mapping(said.STEP, None, "rate"),
            "column": _any(_SCALAR, _mapping(said.COLUMN, {"missing": words})),
        },
    }


def _columns(fields: Fields) -> Schema:
    """A field with parts, or with a column for each plant, may be nested or dotted."""
    column = _ref("column")
    by_part = _any(column, {"type": "object", "additionalProperties": column})
    keys = dict.fromkeys(name.partition(".")[0] for name in fields.headers)
    nested = [key for key in keys if fields.is_by_plant(key) or fields.parts_of(key)]
    return {
        "type": ["object", "null"],
        "properties": dict.fromkeys(keys, column) | dict.fromkeys(nested, by_part),
        "patternProperties": {rf"^({'|'.join(nested)})\.": column} if nested else {},
        "additionalProperties": False,
    }


def _plan() -> Schema:
    plan: Schema = loosened(Plan.model_json_schema())
    plan["properties"] |= {
        "$schema": {"type": "string"},
        "format": {"enum": [1, "1", 2, "2"], "default": 1},
    }
    return plan


def loosened(node: Any) -> Any:
    """The reader takes a number in quotes, and a name without them."""
    if isinstance(node, list):
        return [loosened(item) for item in node]
    if not isinstance(node, dict):
        return node
    loose = {key: loosened(value) for key, value in node.items() if key != "title"}
    if loose.get("type") == "integer":
        loose["type"] = ["integer", "string"]
    elif loose.get("type") == "string" and "enum" not in loose:
        loose["type"] = ["string", "number"]
        loose.pop("pattern", None)
    return loose

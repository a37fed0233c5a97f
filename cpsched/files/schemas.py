"""JSON Schemas for scenarios and plans, for editors and for programs that write them.

Each accepts all that the reader accepts. Since any number may be spelt as text, a schema checks
keys and shapes, and leaves values to the reader.
"""

from collections.abc import Mapping
from typing import Any

from cpsched.files.tables.headers import ORDER_NAMES
from cpsched.model.errors import InputError, Problem
from cpsched.model.faults import did_you_mean, quoted
from cpsched.model.plan import Plan

Schema = dict[str, Any]

_SCENARIO = {
    "$schema": "Where an editor finds this schema.",
    "format": "The format's version: 1, or 2 for one that uses the fields of real fleets.",
    "name": "A title.",
    "date": "The day whose midnight is minute 0, as 2026-04-03.",
    "timezone": "The date's time zone, such as Europe/Madrid.",
    "times": "How to read a time typed 0730 or 7.30: hhmm or minutes.",
    "dates": "How to read 03/04/2026: dmy or mdy.",
    "decimal": "The decimal mark, for a number such as 1,200: point or comma.",
    "plant": "The one plant.",
    "plants": "Several plants.",
    "vehicle_defaults": "Truck fields, for the trucks that leave them out.",
    "pumps": "Each kind of pump, and how many there are.",
    "vehicle_during_manufacture": "Whether a load being made holds a vehicle. Default true.",
    "on_time_within": "Minutes from `requested` within which an order is on time. Default 0.",
    "defaults": "Order fields, for the orders that leave them out.",
    "orders": "A list of orders, or the table that holds them.",
}
_PLANT = {
    "id": "The plant's name. Default `plant`.",
    "capacity": "Loads that can be made at once.",
    "vehicles": "How many vehicles, or a list of their names or of their fields.",
    "opens": "No load starts before this. A clock time repeats daily.",
    "closes": "No load departs after this. A clock time repeats daily.",
    "closed": "Pairs [from, to] in which nothing is made.",
    "travel": "Minutes to drive empty to other plants: {plant: minutes}.",
}
_VEHICLE = {
    "id": "The truck's name.",
    "count": "That many trucks alike, numbered within the plant.",
    "size": "The most that it carries. Default no limit.",
    "unload": "Its minutes at any site, in place of the order's unload and rate.",
    "tags": "What it has. An order's needs must all be among them.",
    "roams": "Whether it may load at other plants. Default false.",
    "starts": "Its day begins no sooner. A clock time repeats daily.",
    "ends": "Its day ends no later. A clock time repeats daily.",
    "longest_day": "The most minutes that its day may last.",
    "break": "The driver's break.",
    "cost": "Money, if it is used at all. Default 0.",
    "time_cost": "Money for each minute of its day, or by the hour as 45/h. Default 0.",
    "transfer_cost": "Money for each minute of an empty drive between plants. Default 0.",
}
_BREAK = {
    "minutes": "How long the truck is idle on end.",
    "earliest": "The break starts no sooner.",
    "latest": "The break starts no later.",
}
_ORDER = {
    "id": "The order's own name.",
    "label": "Free text shown beside it.",
    "requested": "When the first load should arrive.",
    "earliest": "The first load arrives no sooner.",
    "latest": "The first load arrives no later.",
    "max_early": "Minutes by which the first load may be early. Default 0.",
    "max_late": "Minutes by which the first load may be late. Default 0.",
    "manufacture": "Minutes to make and load one load, or {plant: minutes}.",
    "outbound": "Minutes to the site, or {plant: minutes} for the plants that may serve it.",
    "unload": "Minutes at the site.",
    "return": "Minutes back, in the same forms as outbound. Default outbound.",
    "wash": "Minutes more before the vehicle is free. Default 0.",
    "value": "What the whole order is worth on time. Default quantity, else 1.",
    "unit_value": "What each unit of quantity is worth.",
    "quantity": "How much is ordered. Needs loads, load_size, or trucks with a size.",
    "early_penalty": "For each minute early: money, a share such as 1.5%, or steps.",
    "late_penalty": "For each minute late: money, a share such as 1.5%, or steps.",
    "required": "Whether it must be served. Default false.",
    "release": "Manufacture starts no sooner.",
    "loads": "How many truckloads. Default 1.",
    "load_size": "The most that one load carries.",
    "spacing": "Least minutes between one arrival and the next. Default unload.",
    "max_gap": "Most minutes by which that step may exceed spacing. Default 0.",
    "gap_penalty": "Money for each such minute. Default 0.",
    "finish_by": "The last load is unloaded by then.",
    "shelf_life": "Most minutes from the start of manufacture to the end of unloading.",
    "travel_cost": "Money for each minute that a load is driven out and back. Default 0.",
    "pin": "Serve it at this first arrival, from this plant, or both.",
    "rate": "Quantity placed in an hour. It adds to each load's unloading.",
    "min_load": "A load carries less, so as not to leave under this much. Default 0.",
    "split": "Whether its loads may come from different plants. Default false.",
    "needs": "Tags that its trucks must have.",
    "pump": "The kind of pump that it holds, from `pumps`.",
    "setup": "Minutes before the first arrival from which the pump is held. Default 0.",
    "teardown": "Minutes after the last load leaves until the pump is free. Default 0.",
    "status": "firm, will-call, hold or cancelled. Default firm.",
    "notice": "Minutes that an unconfirmed will-call stays ahead of now. Default 60.",
    "plus": "Whether one more load is reserved after the last, as with a quantity of 12+.",
    "details": "Text by name, such as the mix or a phone number, kept as typed.",
}
_STEP = {
    "after": "Minutes past which this rate applies. Default 0.",
    "rate": "Money for each minute, or a share of the value such as 1%.",
    "share": "Whether a rate without a % sign is a percentage.",
}
_PIN = {"time": "The first arrival.", "plant": "The plant that serves it."}
_TABLE = {
    "file": "A CSV, TSV, xlsx, xls or ods file, relative to the scenario.",
    "sheet": "The sheet, where several could hold the orders.",
    "columns": "For each field, its column's header, or `none` to take no column for it.",
}
_COLUMN = {
    "column": "The column's header.",
    "missing": "Cells that mean `not given`.",
    "missing_above": "A number above this means `not given`.",
    "scale": "Multiplies each number, exactly and before any rounding.",
    "at_least": "A floor, applied after scale.",
    "at_most": "A ceiling, applied after scale.",
}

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
        _ORDER,
        dict.fromkeys(("manufacture", "outbound", "return", "details"), travel)
        | {"needs": words}
        | dict.fromkeys(("early_penalty", "late_penalty"), penalty)
        | {"pin": _any(_SCALAR, _mapping(_PIN))},
    )
    order["patternProperties"] = {"^return_$": travel}  # its name in Python
    ends = _any(words, _mapping({"from": "When it shuts.", "to": "When it opens again."}))
    pause = _any(_SCALAR, _mapping(_BREAK, None, *_BREAK))
    vehicle = _mapping(_VEHICLE, {"tags": words, "break": pause})
    vehicle["patternProperties"] = {"^break_$": pause}  # its name in Python
    item = _any(_SCALAR, _ref("vehicle"))
    plant = _mapping(
        _PLANT,
        {"vehicles": _any(item, _list(item)), "closed": _any(ends, _list(ends)), "travel": travel},
        "capacity",
        "vehicles",
    )
    column = _ref("column")
    by_part = _any(column, {"type": "object", "additionalProperties": column})
    mapped = dict.fromkeys(ORDER_NAMES, column) | dict.fromkeys(
        ("outbound", "return", "pin"), by_part
    )
    columns = {
        "type": ["object", "null"],
        "properties": mapped,
        "patternProperties": {r"^(outbound|return)\.": column},
        "additionalProperties": False,
    }
    plants = _any(_ref("plant"), _list(_ref("plant")), {"type": "null"})
    orders = _any(
        _list(_ref("order") | {"required": ["id"]}),
        _mapping(_TABLE, {"columns": columns}),
        {"type": ["string", "null"]},
    )
    defaults = _any(_ref("order"), {"type": "null"})
    shapes = {"plant": plants, "plants": plants, "defaults": defaults, "orders": orders}
    shapes |= {"vehicle_defaults": _any(_ref("vehicle"), {"type": "null"}), "pumps": travel}
    return _mapping(_SCENARIO, shapes) | {
        "anyOf": [{"required": ["plant"]}, {"required": ["plants"]}],
        "$defs": {
            "plant": plant,
            "vehicle": vehicle,
            "order": order,
            "step": _mapping(_STEP, None, "rate"),
            "column": _any(_SCALAR, _mapping(_COLUMN, {"missing": words})),
        },
    }


def _plan() -> Schema:
    plan: Schema = _loosened(Plan.model_json_schema())
    plan["properties"] |= {
        "$schema": {"type": "string"},
        "format": {"enum": [1, "1", 2, "2"], "default": 1},
    }
    return plan


def _loosened(node: Any) -> Any:
    """The reader takes a number in quotes, and a name without them."""
    if isinstance(node, list):
        return [_loosened(item) for item in node]
    if not isinstance(node, dict):
        return node
    loose = {key: _loosened(value) for key, value in node.items() if key != "title"}
    if loose.get("type") == "integer":
        loose["type"] = ["integer", "string"]
    elif loose.get("type") == "string" and "enum" not in loose:
        loose["type"] = ["string", "number"]
        loose.pop("pattern", None)
    return loose

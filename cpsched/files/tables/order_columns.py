"""The columns of an order book: those that it may have, and those that are safe to take."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from cpsched.files.tables.columns import Fields, FilteredSource, as_list
from cpsched.files.tables.headers import DESCRIPTIONS, ORDER_NAMES, Vocabulary
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.source import Source, without_hourly
from cpsched.files.writing import StrPath
from cpsched.model.order_terms import OrderStatus
from cpsched.model.parsing.defaults import TIMES
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.spelling import Name

STATUS_FLAGS = {
    "cancelled": ((True,), "cancelled"),
    "hold": ((True,), "hold"),
    "will_call": ((True,), "will-call"),
    "confirmed": ((False, None), "will-call"),
}
"""Each column of yes or no that gives a status, with the answers that do and the status."""
_KINDS = {
    **dict.fromkeys(("id", "label", "pin.plant", "needs", "pump", "zone", "plants"), "text"),
    **dict.fromkeys(DESCRIPTIONS, "description"),
    **dict.fromkeys(("required", "split", "plus"), "flag"),
    **dict.fromkeys(STATUS_FLAGS, "tick"),
    **dict.fromkeys((*TIMES, "pin.time"), "time"),
    **dict.fromkeys(("early_penalty", "late_penalty"), "penalty"),
    **dict.fromkeys(("value", "unit_value", "gap_penalty", "travel_cost"), "number"),
    "breach_cost": "number",
    **dict.fromkeys(("quantity", "loads", "load_size", "min_load"), "number"),
    **{"requested": "window", "date": "date", "status": "status", "rate": "rate"},
    **{"lat": "latitude", "lon": "longitude", "coordinates": "point"},
}
PLACES = frozenset(("lat", "lon", "coordinates", "zone"))
_OPTIONAL = {"status", "rate", "min_load", "split", "needs", "pump", "setup", "teardown"}
_OPTIONAL |= {"notice", "plus", "booked", "plants", "free_time", *PLACES, *DESCRIPTIONS}
"""The fields whose headers an export may use for something else, as `Rate` for a price."""


class OrderSource(FilteredSource):
    """`orders: {file, sheet, encoding, columns, where, statuses, keep}`."""

    FIELDS = Fields("orders", ORDER_NAMES, _KINDS)

    keep: Annotated[tuple[Name, ...], BeforeValidator(as_list)] = ()
    statuses: dict[str, OrderStatus] = Field(default_factory=dict)


@dataclass(frozen=True)
class Setting:
    """What the rest of a scenario says that bears on its order book, as it was typed."""

    plants: list[str]
    defaults: Mapping[str, Any]
    pumps: list[str]
    tags: list[str]
    """Those of all the trucks."""
    has_truck_unload: bool
    has_travel: bool
    has_zones: bool


def order_columns(path: StrPath, source: OrderSource, setting: Setting) -> MatchedColumns:
    by_plant = [f"manufacture.{plant}" for plant in setting.plants]
    vocabulary = Vocabulary(ORDER_NAMES, setting.plants)
    columns = MatchedColumns(path, source, vocabulary, _OPTIONAL)
    if "manufacture" in columns.sources:
        for field in by_plant:
            if field not in columns.mapped:
                columns.sources.pop(field, None)
    _take_places(columns, setting)
    return columns


def _take_places(columns: MatchedColumns, setting: Setting) -> None:
    """Coordinates are taken if the scenario has `travel`, and a zone if it has `zones`."""
    wanted = ["lat", "lon", "coordinates", "plants"] * setting.has_travel
    for field in wanted + ["zone"] * setting.has_zones:
        taken = columns.sources.keys() & {"lat", "lon", "coordinates"}
        is_second_form = "coordinates" in taken or (field == "coordinates" and taken)
        if field in columns.offered and (field in ("zone", "plants") or not is_second_form):
            columns.take(field, columns.offered[field])
    if columns.problems:
        return
    if columns.sources.keys() >= {"lat", "coordinates"}:
        columns.refuse("has both lat and coordinates", "map only one of the two under `columns`")
    elif not columns.sources.keys().isdisjoint(("lat", "lon")):
        columns.require(["lat", "lon"])
    elif not setting.has_travel:
        for field in columns.offered.keys() & {"lat", "lon", "coordinates"}:
            columns.advice[field] = "add `travel: {}` to the scenario"
    if "zone" in columns.offered and not setting.has_zones:
        columns.advice["zone"] = "give the scenario `zones` under `travel`"


def take_optional(columns: MatchedColumns, setting: Setting) -> set[str]:
    """Take the offered columns whose meaning is not in doubt. The table's rows must be read.

    Gives the fields that only their unit vouches for.
    """
    by_unit = set()
    for field, source in columns.offered.items():
        if source.unit_fault():
            continue
        if _is_in_scenario(field, columns, setting):
            if field == "rate" and _is_money(source):
                continue
            columns.take(field, source)
            if field == "rate" and not _has_sure_unit(field, source, columns):
                note(f"{source.name} was read as the quantity placed in an hour")
        elif _has_sure_unit(field, source, columns):
            columns.take(field, source)
            by_unit.add(field)
    return by_unit & columns.sources.keys()


def _is_in_scenario(field: str, columns: MatchedColumns, setting: Setting) -> bool:
    """Whether the scenario itself uses the field, or what the field refers to."""
    if field in ("pump", "setup", "teardown") and setting.pumps:
        return True
    if field == "needs" and setting.tags:
        return True
    if field == "rate" and not ("unload" in columns.sources or "unload" in setting.defaults):
        return "rate" in setting.defaults or not setting.has_truck_unload
    return field in ("status", "free_time", *DESCRIPTIONS) or field in setting.defaults


def _is_money(source: Source) -> bool:
    return bool(re.search(r"[$€£¥]", "".join([source.header, *source.distinct[:100]])))


def _has_sure_unit(field: str, source: Source, columns: MatchedColumns) -> bool:
    if field == "notice":
        return source.unit != "plain" and "status" in columns.sources | columns.offered
    if "quantity" not in columns.sources or not source.measures or _is_money(source):
        return False
    if field == "rate":
        in_header = source.unit == "quantity per hour" or re.search(r"/ ?hr?$", source.header, re.I)
        return bool(in_header) or any(without_hourly(cell) != cell for cell in source.distinct)
    return field == "min_load"

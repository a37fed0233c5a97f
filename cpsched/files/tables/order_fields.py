"""Turning a row's values into an order's fields, and noting what may surprise in them."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from cpsched.files.tables.headers import squeezed
from cpsched.files.tables.order_columns import PLACES, Setting
from cpsched.files.tables.plant_names import plant_named
from cpsched.files.tables.reader import MEANS_NOTHING
from cpsched.files.tables.records import Record, RecordTable
from cpsched.files.tables.windows import Window
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.defaults import TWO_SPELLINGS
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.spelling import parse_flag
from cpsched.model.validation.faults import Fault

_OWN_DEFAULTS = {"max_early", "max_late", "return", "wash", "spacing", "max_gap", "travel_cost"}
_OWN_DEFAULTS |= {"early_penalty", "late_penalty", "gap_penalty"}
"""The amounts that have a default even if the scenario gives none."""


def has_default(setting: Setting) -> set[str]:
    """The fields in which an empty cell takes a default, and is not worked out from a place."""
    defaults = setting.defaults
    pairs = (pair for pair in TWO_SPELLINGS if not defaults.keys().isdisjoint(pair))
    fields = {*defaults, *_OWN_DEFAULTS, *(field for pair in pairs for field in pair)}
    if setting.has_travel and "outbound" in defaults:
        return fields - {"outbound", "return"} | PLACES
    return fields - {"return"} if setting.has_travel else fields


def split_points(book: RecordTable, values: dict[str, list[Any]]) -> None:
    """Turn `coordinates` into `lat` and `lon`, whose faults then point to that column."""
    points = values.pop("coordinates")
    values["lat"] = [point[0] if isinstance(point, tuple) else point for point in points]
    values["lon"] = [point[1] if isinstance(point, tuple) else point and 0 for point in points]
    book.stands_for = dict.fromkeys(("lat", "lon"), "coordinates")


def spread_window(order: dict[str, Any]) -> Fault | None:
    """Turn a window into `earliest` and `latest`, with its start as `requested`."""
    window = order.get("requested")
    if not isinstance(window, Window):
        return None
    order["requested"] = window.start
    for field, end in (("earliest", window.start), ("latest", window.end)):
        own = order.setdefault(field, end)
        if getattr(own, "clock", own) != end.clock:
            return Fault(f"is a window, but the row has another {field}", "keep one of the two")
    return None


def _flag(cell: str) -> bool | None:
    try:
        return False if MEANS_NOTHING.fullmatch(cell) else parse_flag(cell)
    except Fault:
        return None


def _spelt_as(name: str, known: Collection[str]) -> str:
    """The scenario's own spelling of a name, if just one differs only in case or punctuation."""
    alike = [each for each in known if squeezed(each) == squeezed(name)]
    return alike[0] if len(alike) == 1 else name


def tags_in(cell: str, known: Collection[str] = ()) -> list[str]:
    if cell in known:
        return [cell]
    if MEANS_NOTHING.fullmatch(cell):
        return []
    words = (word.strip() for word in re.split(r"[,;|\n]| [+&/] ", cell.strip("[]")))
    return [word if word in known else _spelt_as(word, known) for word in words if word]


def _pump(cell: str, pumps: list[str]) -> str:
    """A pump by its name; or `yes`, where there is one kind; or `no`."""
    name = _spelt_as(cell, pumps)
    if name in pumps or (flag := _flag(cell)) is None:
        return name
    return "none" if not flag else pumps[0] if len(pumps) == 1 else cell


def complete(records: list[Record], columns: Collection[str], setting: Setting) -> None:
    """Give the fields that refer to plants, pumps and tags in the scenario's own terms."""
    is_by_plant = any(field.startswith("manufacture.") for field in columns)
    if not is_by_plant and {"pump", "needs", "plants"}.isdisjoint(columns):
        return
    making = setting.defaults.get("manufacture")
    if not isinstance(making, Mapping):
        making = dict.fromkeys(setting.plants if making else (), making)
    for _, _, order in records:
        if isinstance(order.get("pump"), str):
            order["pump"] = _pump(order["pump"], setting.pumps)
        if isinstance(order.get("needs"), str):
            order["needs"] = tags_in(order["needs"], setting.tags)
        if isinstance(order.get("plants"), str):
            names = tags_in(order["plants"], setting.plants)
            order["plants"] = [plant_named(name, setting.plants) or name for name in names] or None
        if is_by_plant and "manufacture" in order:
            minutes = {**making, **order["manufacture"]}
            is_only_plant = [*minutes] == setting.plants == setting.plants[:1]
            order["manufacture"] = minutes[setting.plants[0]] if is_only_plant else minutes


def note_night(book: RecordTable, orders: list[Record]) -> None:
    """Orders late and early with none by day are probably one night's, typed without dates."""
    times = {order.fields.get("requested") for order in orders}
    hours = {time.clock // 60 for time in times if isinstance(time, Moment) and time.is_bare}
    if hours and min(hours) < 5 and 19 < max(hours) < 24 and hours.isdisjoint(range(9, 16)):
        text = "early times were read as the morning before the late ones"
        note(f"{book.table.file}: {text}; for one night, add a date column or write 0:30+1d")


def note_worthless(book: RecordTable, orders: list[Record], defaults: Mapping[str, Any]) -> None:
    """Among priced orders, one with an empty cell would quietly be the first to be dropped."""
    prices = {"value", "unit_value"}
    if prices.isdisjoint(defaults) and not prices.isdisjoint(book.sources):
        for order in orders:
            if prices.isdisjoint(order.fields):
                text = "with no value given, an order is worth its quantity, or else 1"
                note(f"{book.table.file}: {text}", f"row {book.line(order.row)}")

"""Turning a row's values into an order's fields, and refusing what is in doubt in them."""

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
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.spelling import flag_in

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
    return False if MEANS_NOTHING.fullmatch(cell) else flag_in(cell)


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


def refuse_night(book: RecordTable, orders: list[Record]) -> None:
    """Orders late and early with none by day are probably one night's, typed without dates."""
    times = {order.row: order.fields.get("requested") for order in orders}
    hours = {r: x.clock // 60 for r, x in times.items() if isinstance(x, Moment) and x.is_bare}
    if 19 < max(hours.values(), default=0) < 24 and all(not 9 <= x < 16 for x in hours.values()):
        for row in (row for row, hour in hours.items() if hour < 5):
            message = f"{times[row]} could be before or after the evening's orders"
            remedy = f"add a date column, or write {times[row]}+1d or {times[row]}+0d"
            book.faults[row]["requested"] = Fault(message, remedy)


def refuse_gaps(book: RecordTable, orders: list[Record], defaults: Mapping[str, Any]) -> None:
    """With no price an order would be the first to be dropped, and with no size it is one load."""
    for what, fields in (("price", ("value", "unit_value")), ("size", ("quantity", "loads"))):
        lacking = [order for order in orders if order.fields.keys().isdisjoint(fields)]
        field = next(filter(book.sources.__contains__, fields), None)
        if field is None or field == "loads" or defaults.keys() & fields:
            continue
        remedy = f"fill it in, or give `{field}` under `defaults`"
        fault = Fault(f"is empty, among orders with a {what}", remedy)
        for order in lacking if len(lacking) < len(orders) else ():
            book.faults[order.row][field] = fault

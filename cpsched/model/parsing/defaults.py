"""What an order may leave unsaid: empty fields, defaults, and the day of its clock times."""

import re
from collections.abc import Mapping
from typing import Any

from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import current
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import tidy

TWO_SPELLINGS = (
    ("value", "unit_value"),
    ("earliest", "max_early"),
    ("latest", "max_late"),
    ("loads", "load_size"),
)
TIMES = ("requested", "earliest", "latest", "release", "finish_by", "booked")
CAN_BE_NONE = frozenset(
    (*sum(TWO_SPELLINGS, ()), *TIMES[1:], "return", "quantity", "spacing", "shelf_life", "pin")
) | {
    "rate",
    "needs",
    "pump",
    "lat",
    "lon",
    "radius",
    "zone",
    "plants",
    "customer",
    "mix",
    "breach_cost",
    "work",
    "free_time",
}
_NEVER_NONE = frozenset(
    {"id", "requested", "manufacture", "outbound", "unload", "wash", "required", "max_gap"}
    | {"early_penalty", "late_penalty", "gap_penalty", "travel_cost"}
    | {"min_load", "split", "setup", "teardown", "status", "notice", "plus", "details"}
)
_KEYS = CAN_BE_NONE | _NEVER_NONE | {"label"}

_SHARE = re.compile(r"([^%]+)%(?: ?(?:/|per) ?min(?:ute)?)?")

_PLUS = re.compile(r"([^+]*[0-9][^+]*?)(?<![eE])\+ ?([^+0-9][^+]*)?")
"""A quantity with a plus sign after its number: `12+`, `12+ m3` or `12 m3 +`."""

_WAYS_OVER_MIDNIGHT = {
    "earliest": (-1,),
    "release": (-1,),
    "booked": (-1,),
    "latest": (1,),
    "finish_by": (1,),
    "pin": (-1, 1),
}
_NEAR = 6 * 60
"""A clock time is taken to be over midnight only if that puts it this near to `requested`."""


def own_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that an order sets. An empty one is not set; `none` sets one to nothing."""
    fields = {}
    for key, value in given.items():
        key = "return" if key == "return_" else key
        if type(value) is str:
            if not value and key in _KEYS:
                continue
            if value == "none" and key in CAN_BE_NONE:
                value = None
        elif value is None and key in _NEVER_NONE:
            continue
        fields[key] = value
    quantity = fields.get("quantity")
    if type(quantity) is str and "+" in quantity and (found := _PLUS.fullmatch(quantity[:100])):
        fields.update(quantity=f"{found[1]} {found[2] or ''}".strip(), plus=True)
    return fields


def with_defaults(order: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """The order's fields over the defaults. Its own spelling beats either spelling there."""
    own = own_fields(order)
    fields = {**defaults, **own}
    for first, second in TWO_SPELLINGS:
        if own.get(first) is not None and second not in own:
            fields.pop(second, None)
        elif own.get(second) is not None and first not in own:
            fields.pop(first, None)
    return fields


def split_share(rate: Any) -> tuple[Any, bool]:
    """A penalty's rate without its percent sign, and whether it had one."""
    found = _SHARE.fullmatch(tidy(rate)) if isinstance(rate, str) else None
    return (found[1].strip(), True) if found else (rate, False)


def on_the_requested_day(order: dict[str, Any]) -> dict[str, Any]:
    """Give the order's other clock times the date of `requested`, or the date just beside it."""
    if order.keys().isdisjoint(_WAYS_OVER_MIDNIGHT):
        return order
    requested = clock_time(order.get("requested"))
    if requested is None:
        return order
    for key in _WAYS_OVER_MIDNIGHT.keys() & order.keys():
        if isinstance(pin := order[key], dict):
            if key == "pin" and "time" in pin:
                order[key] = pin | {"time": beside(requested, pin["time"], key)}
        else:
            order[key] = beside(requested, order[key], key)
    return order


def beside(requested: Moment, given: Any, key: str) -> Any:
    moment = clock_time(given)
    if moment is None or not moment.is_bare:
        return given
    if requested.date is None and requested.days is not None:
        return moment
    for way in _WAYS_OVER_MIDNIGHT[key]:
        if 0 < way * (moment.clock + way * DAY - requested.clock) <= _NEAR:
            note("these times were taken to lie over midnight from requested", f"{key} {moment}")
            return moment._replace(date=requested.date, days=way)
    return moment._replace(date=requested.date)


def clock_time(given: Any) -> Moment | None:
    """The clock time that this is, or None if it is minutes or is at fault."""
    if given is None or isinstance(given, int):
        return None
    try:
        moment = current().read(given)
    except Fault:
        return None
    return moment if isinstance(moment, Moment) else None

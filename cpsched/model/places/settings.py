"""A scenario's top-level `travel`: how minutes are worked out from places."""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field

from cpsched.model.base import Frozen
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import Fault, collected, quoted, rejection
from cpsched.model.parsing.measures import AS_NUMBER, measured
from cpsched.model.parsing.spelling import (
    Duration,
    Size,
    count_between,
    given_only,
    parse_duration,
    parse_minutes_by_plant,
    parse_name,
    parse_size,
)

ZoneMinutes = int | dict[str, int]
"""Minutes from every plant, or from each of those that serve the zone."""

_MILE = Decimal("1.609344")
_SPEEDS = {r"km/?hr?|kph": Decimal(1), r"mph|mi/hr?": _MILE}
_DISTANCES = {"km": Decimal(1), "m": Decimal("0.001"), "mi|miles?": _MILE}
_SECONDS = {"s|secs?|seconds?": Decimal(1), "min": Decimal(60)}


def _detour(given: Any) -> Decimal:
    if (factor := parse_size(given)) < 1:
        message = f"{quoted(given)} would make roads shorter than the straight line"
        raise Fault(message, "give 1 or more: 1.3 is 30% longer")
    return factor


def _address(given: Any) -> str:
    text = parse_name(given)
    with suppress(ValueError):
        parts = urlsplit(text)
        is_plain = re.fullmatch(r"[!-~]+", text) and not re.search(r"[?#@\\]", text)
        if is_plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return text.rstrip("/")
    # The text is not quoted, since it may hold a password.
    remedy = "write it as http://localhost:5000, with no user name and no query"
    raise Fault("is not the http or https address of a server", remedy)


def _nearest(given: Any) -> int:
    return limits.PLANTS if given == "all" else count_between(1, limits.PLANTS)(given)


def _zones(given: Any) -> dict[str, ZoneMinutes]:
    """One mapping, or a list of them where there are more zones than a mapping may have keys."""
    pages = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(page, Mapping) for page in pages):
        remedy = "write it as {zone: {plant: minutes}}, or in a scenario file name a table"
        raise Fault(f"{quoted(given)} is not a mapping", remedy)
    zones: dict[str, ZoneMinutes] = {}
    faults: list[Fault] = []
    for key, minutes in (entry for page in pages for entry in page.items()):
        with collected(faults, str(key)):
            if (name := parse_name(key)) in zones:
                raise Fault("is given twice", "keep one of the two")
            by_plant = isinstance(minutes, Mapping)
            zones[name] = parse_minutes_by_plant(minutes) if by_plant else parse_duration(minutes)
        if len(faults) > limits.FAULTS:
            break
    if faults:
        raise rejection("Zones", faults)
    return zones


_Speed = Annotated[Decimal, measured(_SPEEDS, 1000, "give km/h, or write 25 mph"), AS_NUMBER]
_Distance = Annotated[Decimal, measured(_DISTANCES, 1000, "give km, or write 500 m"), AS_NUMBER]
_Reach = Annotated[Decimal, measured(_DISTANCES, 21_000, "give km, or write 80 mi"), AS_NUMBER]
_Seconds = Annotated[Decimal, measured(_SECONDS, 3600, "give seconds"), AS_NUMBER]


class TravelSettings(Frozen):
    """`speed` is in km/h, `off_road` and `farthest` in km, and `timeout` in seconds."""

    speed: _Speed = Decimal(40)
    detour: Annotated[Decimal, BeforeValidator(_detour), AS_NUMBER] = Decimal("1.3")
    osrm: Annotated[str, BeforeValidator(_address)] | None = None
    off_road: _Distance = Decimal(1)
    timeout: _Seconds = Decimal(15)
    cache_days: Annotated[int, BeforeValidator(count_between(0, 3650))] = 30
    scale: Size = Decimal(1)
    extra: Duration = 0
    nearest: Annotated[int, BeforeValidator(_nearest)] = 4
    farthest: _Reach = Decimal(100)
    zones: Annotated[dict[str, ZoneMinutes], BeforeValidator(_zones)] = Field(default_factory=dict)

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)

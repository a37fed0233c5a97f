"""Reading positions: the OsmAnd protocol as Traccar has it, and what a Traccar server forwards."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from math import isfinite
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing.degrees import Point
from cpsched.model.parsing.faults import quoted
from cpsched.service.shapes import read_json

_MOST_AT_ONCE = 5_000
_KNOT = 1852 / 3600
_YEAR_3000 = 32_503_680_000
"""A larger timestamp is in milliseconds."""


class Position(NamedTuple):
    """`names` are what its truck may be called. `point` is None if the device had no fix.

    `time` is in seconds since 1970, `accuracy` in metres, and `speed` in metres a second.
    """

    names: tuple[str, ...]
    point: Point | None
    time: float | None
    accuracy: float | None
    speed: float | None


def read_positions(query: Mapping[str, str], body: bytes) -> list[Position]:
    """Devices label their bodies carelessly, so the first character tells JSON from a form."""
    if body.lstrip()[:1] not in (b"{", b"["):
        return [_of_parameters({**query, **dict(parse_qsl(body.decode(errors="replace")))})]
    data = read_json(body)
    found = [x for each in _as_list(data) for x in _of_json(_object(each, "body"))]
    if len(found) > _MOST_AT_ONCE:
        raise _bad("body", f"has over {_MOST_AT_ONCE:,} positions", "send fewer at once")
    return found


def _of_json(data: Mapping[str, Any]) -> list[Position]:
    if "device" in data or "position" in data:
        device, fix = (_object(data.get(key) or {}, key) for key in ("device", "position"))
        fields = {"lat": fix.get("latitude"), "lon": fix.get("longitude")}
        fields |= {key: fix.get(key) for key in ("valid", "accuracy", "speed")}
        fields |= {"timestamp": fix.get("fixTime")} | ({"valid": 0} if fix.get("outdated") else {})
        return [_position([device.get("uniqueId"), device.get("name")], fields, _KNOT)]
    if isinstance(data.get("location"), dict | list):
        return [_of_location(data.get("device_id"), x) for x in _as_list(data["location"])]
    return [_of_parameters(data)]


def _of_location(name: Any, given: Any) -> Position:
    location = _object(given, "location")
    coords = _object(location.get("coords") or {}, "location.coords")
    fields = {"lat": coords.get("latitude"), "lon": coords.get("longitude")}
    fields |= {key: coords.get(key) for key in ("accuracy", "speed")}
    return _position([name], fields | {"timestamp": location.get("timestamp")}, 1)


def _of_parameters(given: Mapping[str, Any]) -> Position:
    fields = dict(given)
    if location := fields.get("location"):
        fields["lat"], _, fields["lon"] = str(location).partition(",")
    name = fields.get("id") or fields.get("deviceid") or fields.get("device_id")
    return _position([name], fields, _KNOT)


def _position(names: list[Any], fields: Mapping[str, Any], speed_unit: float) -> Position:
    """A device with no fix sends no coordinates, or 0, 0. An unknown speed is negative."""
    lat, lon = _number(fields, "lat", 90), _number(fields, "lon", 180)
    if (lat is None) != (lon is None):
        raise _bad("lat" if lat is None else "lon", "is not given", "send both lat and lon")
    is_valid = str(fields.get("valid")).lower() not in ("false", "0") and bool(lat or lon)
    accuracy, speed = _number(fields, "accuracy"), _number(fields, "speed")
    return Position(
        tuple(str(name).strip() for name in names if name not in (None, "")),
        (lat, lon) if is_valid and lat is not None and lon is not None else None,
        _time(fields.get("timestamp")),
        accuracy,
        None if speed is None or speed < 0 else speed * speed_unit,
    )


def _number(fields: Mapping[str, Any], name: str, most: float | None = None) -> float | None:
    if (given := fields.get(name)) in (None, ""):
        return None
    with suppress(ValueError):
        if isfinite(number := float(str(given))) and (most is None or abs(number) <= most):
            return number
    if most:
        remedy = f"give degrees from -{most} to {most}, with a decimal point"
        raise _bad(name, f"{quoted(given)} is not a coordinate", remedy)
    raise _bad(name, f"{quoted(given)} is not a number", "give one, or leave it out")


def _time(given: Any) -> float | None:
    """A time with no zone is in UTC."""
    if given in (None, ""):
        return None
    with suppress(ValueError):
        if 0 <= (number := float(str(given))) < 1000 * _YEAR_3000:
            return number / 1000 if number >= _YEAR_3000 else number
    # An offset's plus sign that was not escaped in the query has become a space.
    text = str(given).strip()
    with suppress(ValueError):
        time = dt.datetime.fromisoformat(text.replace(" ", "+") if "T" in text else text)
        if 1970 < time.year < 3000:
            return (time if time.tzinfo else time.replace(tzinfo=dt.UTC)).timestamp()
    remedy = "give seconds since 1970, or write it as 2026-04-10T07:05:00Z"
    raise _bad("timestamp", f"{quoted(given)} is not a time", remedy)


def _as_list(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]


def _object(given: Any, field: str) -> Mapping[str, Any]:
    if not isinstance(given, dict):
        remedy = 'write {"device_id": …, "location": {"timestamp": …, "coords": {…}}}'
        raise _bad(field, "is not a JSON object", remedy)
    return given


def _bad(field: str, message: str, remedy: str) -> InputError:
    return InputError(Problem(message, remedy, field=field))

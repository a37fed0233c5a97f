"""Latitudes and longitudes as people type them: `-3,7038`, `3.7038 W` or `3°42'13.7"W`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.numerals import parse_number, tidy

Axis = Literal["latitude", "longitude"]
Point = tuple[float, float]
"""A latitude and a longitude, in degrees north and east."""

_Angle = tuple[float, str]
"""Signed degrees, and the letter of their hemisphere if it was given."""

_LONGEST = 120
_WHOLE = re.compile(r"[-+]?[0-9]+")
_SIDES = {"latitude": "NS", "longitude": "EW"}
_MOST = {"latitude": 90, "longitude": 180}
_PLAIN = re.compile(r"-?[0-9]{1,3}(\.[0-9]+)?")
_NUMBER = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_SIDE = r"N(?:orth)?|S(?:outh)?|E(?:ast)?|W(?:est)?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+])? ?(?P<degrees>{_NUMBER}(?:e[-+]?[0-9]{{1,2}})?)"
    rf"(?:(?: ?° ?|[ :])(?P<minutes>{_NUMBER})"
    rf"""(?:(?: ?' ?|[ :])(?P<seconds>{_NUMBER}) ?"?| ?')?| ?°)? ?(?P<after>{_SIDE})?""",
    re.IGNORECASE,
)
_ACCOUNTANTS_MINUS = re.compile(rf"\(({_NUMBER})\)|({_NUMBER})-")
_WELL_KNOWN_TEXT = re.compile(r"point ?\( ?(\S+) (\S+) ?\)", re.IGNORECASE)


def _with_plain_signs(text: str) -> str:
    text = re.sub(r"[º˚]| ?deg(rees)?\b", "°", tidy(text))
    return re.sub(r"[″”“]|''", '"', re.sub("[‘´`]", "'", text))


def _angle(text: str) -> _Angle | None:
    found = _ANGLE.fullmatch(text)
    if not found or (found["before"] and found["after"]):
        return None
    side = (found["before"] or found["after"] or "")[:1].upper()
    parts = [found[name] for name in ("degrees", "minutes", "seconds") if found[name]]
    numbers = [float(part.replace(",", ".")) for part in parts]
    is_whole = all(part.isdigit() for part in parts[:-1])
    # With no sign of degrees, `40 25` may as well be two numbers.
    is_marked = not parts[1:] or side or "°" in text
    if not is_whole or not is_marked or any(number >= 60 for number in numbers[1:]):
        return None
    if found["sign"] and side and (found["sign"] == "-") != (side in "SW"):
        return None
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    is_negative = found["sign"] == "-" or side in ("S", "W")
    return (-1 if is_negative else 1) * (round(degrees, 8) if parts[1:] else degrees), side


def read_degrees(given: Any, axis: Axis) -> float:
    """Degrees north or east, however many."""
    if type(given) is str and len(given) < _LONGEST and _PLAIN.fullmatch(given):
        return float(given)
    angle = None
    if not isinstance(given, str):
        with suppress(Fault):
            angle = float(parse_number(given)), ""
    elif len(given) < _LONGEST:
        text = _with_plain_signs(given)
        if found := _ACCOUNTANTS_MINUS.fullmatch(text):
            text = f"-{found[1] or found[2]}"
        angle = _angle(text)
    if angle is None:
        example = "40.4168 or 40°25'N" if axis == "latitude" else "-3.7038 or 3°42'W"
        raise Fault(f"{quoted(given)} is not a {axis}", f"write it in degrees, as {example}")
    if angle[1] not in _SIDES[axis]:
        raise Fault(f"{quoted(given)} is not a {axis}", "check whether lat and lon are swapped")
    return angle[0]


def parse_degrees(given: Any, axis: Axis) -> float:
    degrees = read_degrees(given, axis)
    if abs(degrees) > _MOST[axis]:
        remedy = "give degrees, with a decimal mark, and not the metres of a map grid"
        if abs(degrees) <= _MOST["longitude"]:
            remedy = "check whether lat and lon are swapped"
        message = f"{quoted(given)} is not a {axis}, which is within ±{_MOST[axis]}°"
        raise Fault(message, remedy)
    return degrees + 0.0  # never -0.0


def parse_point(given: str, longitude_first: bool = False) -> Point:
    """Both angles from one text. N, S, E and W, if they are there, say which is which."""
    text = _with_plain_signs(given) if len(given) < _LONGEST else ""
    if found := _WELL_KNOWN_TEXT.fullmatch(text):
        text, longitude_first = f"{found[1]} {found[2]}", True
    readings = dict(_readings(text.strip("()[] ")))
    if len(readings) != 1:
        message = "can be read in more than one way" if readings else "is not a pair of coordinates"
        remedy = "write latitude and longitude as 40.4168, -3.7038"
        raise Fault(f"{quoted(given)} {message}", remedy)
    ((_, side), _), (first, second) = readings.popitem()
    if side:
        longitude_first = side in _SIDES["longitude"]
    lat, lon = (second, first) if longitude_first else (first, second)
    return parse_degrees(lat, "latitude"), parse_degrees(lon, "longitude")


def _readings(text: str) -> Iterator[tuple[tuple[_Angle, _Angle], tuple[str, str]]]:
    """Each way to cut the text into two angles: the angles, and their texts."""
    for cut in re.finditer(r" ?[,;/|] ?| |(?<=[NSEW])(?=[0-9])", text):
        halves = text[: cut.start()], text[cut.end() :]
        first, second = map(_angle, halves)
        if not first or not second or bool(first[1]) != bool(second[1]):
            continue
        # `40,4168` is one number with a decimal comma.
        is_one_number = cut[0] == "," and "." not in text and any(map(_WHOLE.fullmatch, halves))
        if not is_one_number and not halves[0].endswith(",") and not halves[1].startswith(","):
            yield (first, second), halves


def both_or_neither(place: Any) -> Iterator[Fault]:
    """The rule of a plant's or an order's `lat` and `lon`."""
    if (place.lat is None) != (place.lon is None):
        lacking, other = ("lat", "lon") if place.lat is None else ("lon", "lat")
        yield Fault(f"is missing, though {other} is given", "give both, or neither", (lacking,))


Latitude = Annotated[float, BeforeValidator(lambda given: parse_degrees(given, "latitude"))]
Longitude = Annotated[float, BeforeValidator(lambda given: parse_degrees(given, "longitude"))]

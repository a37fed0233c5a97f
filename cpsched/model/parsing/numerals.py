"""Numbers as people type them: decimal commas, thousands marks, currency signs and units."""

import math
import re
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from cpsched.model.parsing.faults import Fault, quoted

_LONGEST = 400
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_LOOKALIKES = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys(map(ord, "\t\n\xa0\u2007\u2009\u202f\u3000"), 0x20),
    **dict.fromkeys(map(ord, "−–‐‑"), 0x2D),
    **dict.fromkeys(map(ord, "’′"), 0x27),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff")),
}

_CURRENCY = (
    r"(?:[a-z]{0,3} ?\$(?: ?(?:ca|us|cad|usd))?|[€£¥₹₩₽₺₪₫₱฿₦₴]|usd|eur|euros?|gbp|cad|aud|nzd|chf"
    r"|jpy|cny|inr|mxn|brl|zar|sek|nok|dkk|pln|czk|aed|sar|dollars?|kr\.?|zł|kč|fr\.?|rs\.?)"
)
_MEASURE = (
    r"(?:(?:m|yds?|ft) ?\^?[3³]|㎥|cbm|cu\.? ?(?:m|yds?)\.?|cy|yds?|yards?|t|tons?|tonnes?|kg|lbs?"
    r"|l|litres?|liters?|units?|pcs|loads?|trucks?|bays?|vehicles?)"
)
_PER = rf"(?: ?(?:/|per ) ?(?:min|minute|{_MEASURE}))"
_DRESSED = re.compile(
    rf"(?P<sign>[-+])? ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+])?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' _]*[0-9])?(?:\.|[.,]-)?)"
    r"(?P<power>e[-+]?[0-9]{1,3})?(?P<last>-)?"
    rf" ?(?P<after>{_CURRENCY}|{_MEASURE})?(?P<per>{_PER})?",
    re.IGNORECASE,
)
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITH_MARK = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}([{other}' _])"
        r"(?:(?:[0-9]{3}\2)*|(?:[0-9]{2}\2)+)[0-9]{3})"
        rf"(?:[{mark}]([0-9]*))?"
    )
    for mark, other in (".,", ",.")
}


def tidy(text: str) -> str:
    """The text with plain digits, signs and spaces in place of their lookalikes."""
    return " ".join((text if text.isascii() else text.translate(_LOOKALIKES)).split())


def parse_number(given: Any, comma: str | None = None, point: str | None = ".") -> Decimal:
    """An exact decimal. A float counts as the decimal that was typed for it.

    `comma` and `point` name the decimal mark to assume in `1,200` and in `1.200`, each of which
    can be read two ways; None refuses that form. Any other number is read in its one way.
    """
    if isinstance(given, str):
        if point == "." and len(given) < _LONGEST and _PLAIN.fullmatch(given):
            return Decimal(given)
        return _from_text(given, comma, point)
    if isinstance(given, Decimal):
        if given.is_finite():
            return given
    elif isinstance(given, Integral):
        if not isinstance(given, bool):
            return Decimal(int(given))
    elif isinstance(given, Real) and math.isfinite(given):
        return Decimal(repr(float(given)))
    raise _not_a_number(given)


def _from_text(given: str, comma: str | None, point: str | None) -> Decimal:
    parts, negative = _undress(given)
    if parts is None:
        raise _not_a_number(given)
    digits = parts["digits"].removesuffix(",-").removesuffix(".-")
    marks = ".,"
    if _TWO_WAYS.fullmatch(digits):
        if comma is None and parts["before"] in ("$", "£"):
            comma = "."  # where the sign leads, $1,200 is never a dollar and a fifth
        marks = (comma if "," in digits else point) or ("" if not parts["power"] else digits[-4])
        if not marks:
            whole, part = digits[:-4], digits[-3:]
            message = f"{quoted(given)} could mean {whole}{part} or {float(f'{whole}.{part}'):g}"
            remedy = (
                "give the decimal mark in the scenario, as `decimal: point` or `decimal: comma`"
            )
            raise Fault(message, remedy)
    for mark in marks:
        if found := _WITH_MARK[mark].fullmatch(digits):
            whole = re.sub(r"[^0-9]", "", found[1]) or "0"
            return Decimal(f"{'-' * negative}{whole}.{found[3] or ''}{parts['power'] or ''}")
    raise _not_a_number(given)


def _undress(given: str) -> tuple[re.Match[str] | None, bool]:
    text = tidy(given) if len(given) < _LONGEST else ""
    bracketed = text.startswith("(") and text.endswith(")")  # an accountant's minus
    parts = _DRESSED.fullmatch(text[1:-1] if bracketed else text)
    if parts is None:
        return None, False
    signs = [*filter(None, (parts["sign"], parts["inner"], parts["last"], "-" * bracketed))]
    return (None if signs[1:] else parts), signs == ["-"]


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number's spelling proves, if it proves one."""
    found = re.search(r"[0-9][0-9.,' ]*[0-9]", tidy(text[:_LONGEST]))
    if not found or _TWO_WAYS.fullmatch(found[0]):
        return None
    marks = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(found[0])]
    return marks[0] if len(marks) == 1 else None


def unit_of(text: str) -> str:
    """The currency or measure written beside a number, in one spelling for each."""
    parts, _ = _undress(text)
    unit = re.sub(r"[ .^]|s$", "", ((parts and (parts["before"] or parts["after"])) or "").lower())
    for name, spellings in _SAME_UNITS.items():
        if re.fullmatch(spellings, unit):
            return name
    return unit


def measure_in(text: str) -> str | None:
    """The unit of volume or weight in an amount such as `8 m3`, or in a price such as `€90/m3`."""
    parts, _ = _undress(text)
    per = re.sub(r"^ ?(/|per )", "", (parts and parts["per"]) or "", flags=re.IGNORECASE)
    return next((x for x in (unit_of(text), unit_of(f"1 {per}")) if x in MEASURES), None)


MEASURES = ("m³", "yd³", "ft³", "l", "t", "kg", "lb")
_SAME_UNITS = {
    "ft³": "ft[3³]",
    "m³": "m[3³]|㎥|cbm|cum",
    "yd³": "yds?[3³]?|cy|cuyd|yard",
    "t": "t|ton|tonne",
    "l": "l|litre|liter",
    "€": "€|euro?",
    "£": "£|gbp",
    "$": r"\$|usd|us\$|dollar",
}


def _not_a_number(given: Any) -> Fault:
    return Fault(f"{quoted(given)} is not a number", "write one such as 1200 or 7.5")

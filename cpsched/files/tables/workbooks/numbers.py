"""A number cell as the text that means what the sheet shows.

The units, signs, currencies and separators of its format count. Its rounding does not: 1.25 shown
as `1.3 h` means `1.25 h`.
"""

import datetime as dt
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache, partial

from cpsched.files.tables.grids import ErrorValue, Formatted, Numeral
from cpsched.files.tables.workbooks.format_codes import (
    DIGITS,
    Section,
    Token,
    section_for,
    text_section,
)
from cpsched.files.tables.workbooks.times import time_cell
from cpsched.model.parsing.numerals import unit_of

_THOUSANDS = re.compile(r" ?(k|m|mm|mn|mio\.?|tsd\.?|thousands?|millions?|bn)(?![\w³/])", re.I)
_WIDE = Context(prec=700, rounding=ROUND_HALF_UP)


def significant(number: float) -> Decimal:
    """Spreadsheets keep 15 digits; the rest, as in 0.1 + 0.2, is noise that would be rounded up."""
    return Decimal(number if isinstance(number, int) else f"{number:.15g}")


@dataclass(frozen=True)
class Layout:
    """How a number is shown: the words on each side of its digits, and what scales them."""

    before: str = ""
    after: str = ""
    least_digits: int = 0
    least_places: int = 0
    is_percent: bool = False
    thousands: int = 0
    """How many times the number is divided by 1,000."""

    def meaning(self, number: float, has_minus: bool) -> Numeral:
        size, after, doubt = abs(significant(number)), self.after, ""
        if self.is_percent:
            size = size.scaleb(2).normalize()
        if self.thousands and (word := _THOUSANDS.match(after)):
            after = after[word.end() :]  # 12k is the 12,000 that is stored
        elif self.thousands:
            size = size.scaleb(-3 * self.thousands).normalize()
            doubt = "has a format that divides by 1,000, and was read as it is shown"
        whole, _, part = f"{size:f}".partition(".")
        digits = f"{whole.zfill(self.least_digits)}.{part.ljust(self.least_places, '0')}"
        text = f"{'-' * has_minus}{self.before}{digits.removesuffix('.')}{after}"
        cell = Numeral(" ".join(text.split()))
        cell.number, cell.doubt = number, doubt
        return cell


def has_sign(words: str) -> bool:
    return bool(re.search(r"[-−–(]", words))


def number_cell(number: float, code: str, day_zero: dt.datetime) -> str:
    """The cell for a stored number and the code of its format."""
    if not math.isfinite(number):
        return ErrorValue("#NUM!")
    section, has_minus = section_for(number, code)
    if section.is_clock:
        return time_cell(number, section, day_zero)
    layout = _layout(section)
    display = partial(_display, number, section, has_minus)
    cell: Formatted
    if layout is not None:
        # A colour, as well as a sign, may be what shows that a number is negative.
        is_red = number < 0 and section.has_colour and not has_sign(layout.before + layout.after)
        cell = layout.meaning(number, has_minus or is_red)
    elif any(map(str.isalnum, text := display())):  # as `Yes`, or as 730 is shown by `0\:00`
        cell = Formatted(text)
        cell.number = number
    else:  # a number that is hidden, or a 0 that is shown as a dash
        cell = Layout().meaning(number, number < 0)
    cell.display = display
    return cell


def text_cell(text: str, code: str) -> str:
    """The cell for a stored text. A format such as `@" h"` adds its words."""
    if (section := text_section(code)) and text.strip():
        text = "".join(text if token == ("code", "@") else token.text for token in section.tokens)
    return text.strip()


@lru_cache(maxsize=1024)
def _parts(section: Section) -> tuple[tuple[Token, ...], tuple[Token, ...], tuple[Token, ...]]:
    """The tokens before the digits, among them and after them."""
    tokens = section.tokens
    at = [i for i, (kind, text) in enumerate(tokens) if kind == "code" and text in DIGITS]
    if not at:
        return tokens, (), ()
    first, end = at[0], at[-1] + 1
    first -= tokens[first - 1 : first] == (("code", "."),)
    while tokens[end : end + 1] in ((("code", ","),), (("code", "."),)):
        end += 1
    return tokens[:first], tokens[first:end], tokens[end:]


def _words(tokens: Iterable[Token]) -> str:
    """What the tokens add to a number's meaning. A currency that is not known adds nothing."""
    return "".join(text for kind, text in tokens if kind != "currency" or unit_of(f"1 {text}"))


@lru_cache(maxsize=1024)
def _layout(section: Section) -> Layout | None:
    """None if the section has no digits, or puts separators among them."""
    before, body, after = _parts(section)
    pattern = "".join(text for _, text in body)
    if "/" in section.codes and re.search(r"\?/", pattern + _words(after)):  # a fraction
        return Layout(_words(before), _words(after).lstrip("/123456789"))
    is_grouped = re.fullmatch(r"#+([ '’\xa0\u202f][#0]{3})+(\.[0#?]*)?,*", pattern)
    if not body or not (is_grouped or all(kind == "code" for kind, _ in body)):
        return None
    padded = re.fullmatch(r"(0+)(?:\.(0+))?", pattern)
    is_percent = "%" in section.codes
    return Layout(
        _words(before),
        _words(after),
        len(padded[1]) if padded else 0,
        len(padded[2] or "") if padded and not is_percent else 0,
        is_percent,
        len(pattern) - len(pattern.rstrip(",")),
    )


def _display(number: float, section: Section, has_minus: bool) -> str:
    before, body, after = _parts(section)
    size = abs(significant(number)).scaleb(2 * ("%" in section.codes))
    if {"general", "e+", "e-"} & {*section.codes} or {"/", "?"} <= {*section.codes}:
        digits = f"{size:f}"
    else:
        digits = _filled(size, list(body)) if body else ""
    start, end = ("".join(text for _, text in side) for side in (before, after))
    return f"{'-' * has_minus}{start}{digits}{end}".strip()


def _filled(size: Decimal, body: list[Token]) -> str:
    """The digits, rounded and put in the places that the tokens give them."""
    while body[-1] == ("code", ","):
        size, body = size.scaleb(-3), body[:-1]
    point = body.index(Token("code", ".")) if ("code", ".") in body else len(body)
    places = [text for kind, text in body[point + 1 :] if kind == "code" and text in DIGITS]
    rounded = size.quantize(Decimal(1).scaleb(-len(places)), context=_WIDE)
    whole, _, part = f"{rounded:f}".partition(".")
    part = part.rstrip("0").ljust(places.count("0"), "0")
    whole = whole.lstrip("0").zfill(body[:point].count(Token("code", "0")))
    if ("code", ",") in body[:point]:
        text = f"{int(whole):,}" if whole else ""
    else:
        text = ""
        for kind, symbol in reversed(body[:point]):
            if kind == "code" and symbol in DIGITS:
                whole, symbol = whole[:-1], whole[-1:]
            text = symbol + text
        text = whole + text
    return f"{text}.{part}" if part else text

"""Dates as people type them, and the calendar that turns a date and clock time into a minute."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from cpsched.model.parsing.faults import Fault, did_you_mean, quoted
from cpsched.model.parsing.numerals import tidy

DAY = 1440
NEVER = 10**9
"""A minute that is later than any in a plan."""

_MONTHS = (  # English, French, Spanish and German, without accents
    "january janvier enero januar",
    "february fevrier febrero februar",
    "march mars marzo marz mrz",
    "april avril abril",
    "may mai mayo",
    "june juin junio juni",
    "july juillet julio juli",
    "august aout agosto",
    "september septembre septiembre",
    "october octobre octubre oktober",
    "november novembre noviembre",
    "december decembre diciembre dezember",
)
_YEAR = r"(?P<y>[0-9]{4}|[0-9]{2}(?![:h]))"
_DAY = r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|jeu|ven|sam|dim)[a-z]*\.?,? )??"
_FORMS = [
    re.compile(rf"{_WEEKDAY}{form}(?![0-9])(?:,? (?:at |- )?|t|$)", re.IGNORECASE)
    for form in (
        r"(?P<y>[0-9]{4})([-/.])(?P<m>[0-9]{1,2})\2(?P<d>[0-9]{1,2})",
        r"(?P<y>(?:19|20)[0-9]{2})(?P<m>[01][0-9])(?P<d>[0-3][0-9])",
        rf"(?P<d>[0-9]{{1,2}})\. ?(?P<m>[0-9]{{1,2}})\. ?{_YEAR}",  # with dots the day leads
        rf"(?P<a>[0-9]{{1,2}})([-/])(?P<b>[0-9]{{1,2}})\2{_YEAR}",
        rf"{_DAY}\.?[-/ ]?(?:de |of )?{_NAME},?[-/ ]?(?:de )?{_YEAR}",
        rf"{_NAME}[- ]{_DAY},?[- ]{_YEAR}",
    )
]


def folded(text: str) -> str:
    """The text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def split_date(text: str, order: str | None) -> tuple[dt.date | None, str]:
    """The date that tidy text begins with, if any, and the rest. `order` is `dmy` or `mdy`."""
    found = _find(text)
    if found is None:
        return None, text
    parts = found.groupdict()
    if "name" in parts:
        day, month = int(parts["d"]), _month(parts["name"])
    elif "a" in parts:
        day, month = int(parts["a"]), int(parts["b"])
        order = order or _proved_order(day, month)
        if order is None and day != month:
            remedy = "set `dates: dmy` or `dates: mdy` in the scenario, or write it as 2026-04-03"
            raise Fault(f"{quoted(text)} could be day/month or month/day", remedy)
        if order == "mdy":
            day, month = month, day
    else:
        day, month = int(parts["d"]), int(parts["m"])
    year = int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)
    if not (1899 <= year <= 2999 and _exists(year, month, day)):
        read_as = f" when read as {order}" if order and "a" in parts else ""
        raise Fault(f"{quoted(text)} is not a day of the calendar{read_as}", "correct it")
    return dt.date(year, month, day), text[found.end() :]


def day_in(text: str) -> dt.date | None:
    """The date that the text begins with, in the first order in which its parts can be read."""
    for order in ("dmy", "mdy"):
        with suppress(Fault):
            return split_date(tidy(text[:100]), order)[0]
    return None


def date_order(text: str) -> str | None:
    """`dmy` or `mdy`, if the text begins with a date that can be read in only one of them."""
    found = _find(tidy(text[:100]))
    if found is None or "a" not in found.groupdict():
        return None
    return _proved_order(int(found["a"]), int(found["b"]))


def parse_date(given: Any, order: str | None = None) -> dt.date:
    if isinstance(given, dt.date | str):
        date, rest = split_date(tidy(str(given)[:100]), order)
        if date and re.fullmatch(r"(0?0:00(:00(\.0+)?)?|12:00(:00)? ?[aA][mM])?", rest):
            return date
    raise Fault(f"{quoted(given)} is not a date", "write it as year-month-day: 2026-04-03")


def parse_timezone(given: Any) -> str:
    try:
        return ZoneInfo(given.strip()).key
    except (AttributeError, KeyError, OSError, ValueError):
        advice = "give a name such as Europe/Madrid or America/Toronto"
        remedy = did_you_mean(str(given), sorted(available_timezones()), advice)
        raise Fault(f"{quoted(given)} is not a time zone", remedy) from None


def minute_at(date: dt.date | None, timezone: str | None, clock: int, fold: int = 0) -> int:
    """Minutes that pass from the date's midnight until clocks have moved on by `clock`."""
    if date is None or timezone is None:
        return clock
    midnight = dt.datetime.combine(date, dt.time(), ZoneInfo(timezone))
    then = (midnight + dt.timedelta(minutes=clock)).replace(fold=fold)
    return round((then.timestamp() - midnight.timestamp()) / 60)


@lru_cache(maxsize=4096)
def clock_at(date: dt.date | None, timezone: str | None, minute: int) -> tuple[int, int]:
    """The day, from 0, and the minutes on its clock, that long after the date's midnight."""
    if date is None or timezone is None:
        return divmod(minute, DAY)
    zone = ZoneInfo(timezone)
    midnight = dt.datetime.combine(date, dt.time(), zone).astimezone(dt.UTC)
    then = (midnight + dt.timedelta(minutes=minute)).astimezone(zone)
    return (then.date() - date).days, then.hour * 60 + then.minute


def show_time(date: dt.date | None, timezone: str | None, minute: int) -> str:
    day, clock = clock_at(date, timezone, minute)
    return f"{clock // 60}:{clock % 60:02}" + (f"{day:+}d" if day else "")


def _find(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.match(text) for form in _FORMS)), None) if text[5:] else None


def _proved_order(first: int, second: int) -> str | None:
    return "dmy" if first > 12 else "mdy" if second > 12 else None


def _month(name: str) -> int:
    start = folded(name)
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(known.startswith(start) for known in names.split())
    ]
    return months[0] if len(months) == 1 else 0


def _exists(year: int, month: int, day: int) -> bool:
    try:
        dt.date(year, month, day)
    except ValueError:
        return False
    return True

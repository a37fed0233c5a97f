"""Times and durations as people type them. Nothing here knows of a scenario, or rounds."""

import datetime as dt
import re
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from cpsched.model.parsing.dates import DAY, split_date
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.numerals import parse_number, tidy


class Moment(NamedTuple):
    """What a clock showed, in minutes after its midnight, and on which day if that was given."""

    clock: Decimal | int
    date: dt.date | None = None
    days: int | None = None
    offset: int | None = None
    """Minutes ahead of UTC."""
    may_be_window: bool = False
    """Whether the offset could be a window's end instead, as in `2026-04-03 07:00-09:00`."""

    @property
    def is_bare(self) -> bool:
        return self.date is None and self.days is None

    def __str__(self) -> str:
        hour, minute = divmod(int(self.clock), 60)
        seconds = f":{round(self.clock % 1 * 60):02}" if self.clock % 1 else ""
        days = "" if self.days is None else f"{self.days:+}d"
        return f"{self.date or ''} {hour}:{minute:02}{seconds}{days}".strip()


_MINUTES = r"(?:m|mn|mins?\.?|minutes?|minutos?|minuten|')"
_HOURS = r"(?:h|hrs?\.?|hours?|heures?|horas?|std\.?)"
_IN_MINUTES = re.compile(rf"([-+]?[.,]?[0-9][0-9.,' _]*?(?:e[-+]?[0-9]+)?) ?({_MINUTES})?")
_SECONDS = r"(?P<s>[0-5][0-9](?:[.,][0-9]{1,9})?)"
_STOPWATCH = re.compile(rf"(?P<h>[0-9]{{1,5}}):(?P<m>[0-5][0-9])(?::{_SECONDS})?(?: ?{_HOURS})?")
_AFTER_MIDNIGHT = re.compile(r"(0?[1-9]|1[0-2])(:[0-5][0-9]:[0-5][0-9]) am")
"""How an American spreadsheet exports a duration in a time cell: 0:15 as `12:15:00 AM`."""
_PART = r"[0-9]{1,7}(?:[.,][0-9]{1,20})?"
_IN_PARTS = re.compile(
    rf"p?(?:(?P<d>{_PART}) ?(?:d|days?),? ?)?t?(?:(?P<h>{_PART}) ?{_HOURS},? ?)?"
    rf"(?:(?P<m>{_PART}) ?(?:{_MINUTES} ?|(?<=[h ][0-5][0-9])$))?"
    rf"(?:(?P<s>{_PART}) ?(?:s|secs?|seconds?))?"
)
_CLOCK = re.compile(
    rf"(?P<h>[0-9]{{1,2}})(?:(?P<mark>:| ?h ?|\.|)(?P<m>[0-5][0-9])(?:(?P=mark){_SECONDS})?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|(?P<word>h|hrs?|uhr|min))?"
    r" ?(?:(?P<days>[-+][0-9]{1,4}) ?d(?:ays?)?"
    r"|(?P<utc>z|utc|gmt)? ?(?:(?P<east>[-+][01][0-9]):?(?P<east_m>[0-5][0-9])?)?)"
)
_COULD_BE_CLOCK = re.compile(r"0[0-9]{2,3}|([01]?[0-9]|2[0-4])[.,][0-5][0-9]")
_SPREADSHEET_DAY_ZERO = (dt.date(1899, 12, 30), dt.date(1899, 12, 31))
_LONGEST = 100
_IN_SECONDS = re.compile(r"([0-9][0-9.,' ]*?) ?(?:s|secs?|seconds?)")
_LIKE_WINDOW = re.compile(r"[0-9]{1,2}[:.h][0-9]{2} ?-[0-9]{2}(:[0-9]{2})?|[0-9]{3,4} ?-[0-9]{4}")
_LONGEST_NIGHT_WINDOW = 6 * 60


def read_duration(given: Any, comma: str | None = None, point: str | None = ".") -> Decimal:
    """Minutes, with any fraction. `comma` and `point` are as in `parse_number`."""
    if isinstance(given, dt.timedelta):
        return Decimal(given // dt.timedelta(microseconds=1)) / 60_000_000
    if isinstance(given, dt.time):
        given = given.isoformat()
    if isinstance(given, str):
        text = tidy(given).lower() if len(given) < _LONGEST else ""
        if found := _IN_MINUTES.fullmatch(text):
            return parse_number(found[1], comma, point)
        if found := _AFTER_MIDNIGHT.fullmatch(text):
            text = f"{int(found[1]) % 12}{found[2]}"
        found = _STOPWATCH.fullmatch(text) or _IN_PARTS.fullmatch(text)
        if found and any(found.groups()):
            size = {unit: _decimal(part) for unit, part in found.groupdict().items()}
            return size.get("d", 0) * DAY + size["h"] * 60 + size["m"] + size["s"] / 60
    elif isinstance(given, Decimal | float) or hasattr(given, "__index__"):
        return parse_number(given)
    raise Fault(f"{quoted(given)} is not a duration", "write minutes, as 25, or 1h30 or 0:25")


def read_moment(
    given: Any,
    times: str | None = None,
    dates: str | None = None,
    comma: str | None = None,
    point: str | None = ".",
) -> Moment | Decimal:
    """A clock time, or else minutes from minute 0. `times` and `dates` are a scenario's."""
    if isinstance(given, Moment):
        return given
    if isinstance(given, dt.date | dt.time):
        given = given.isoformat()
    if isinstance(given, str) and len(given) < _LONGEST:
        return _from_text(given, times, dates, comma, point)
    if isinstance(given, dt.timedelta):
        return read_duration(given)
    if isinstance(given, Decimal | float) or hasattr(given, "__index__"):
        return parse_number(given)
    raise _not_a_time(given)


@lru_cache(maxsize=4096)
def _from_text(
    given: str, times: str | None, dates: str | None, comma: str | None, point: str | None
) -> Moment | Decimal:
    text = tidy(given)
    date, text = split_date(text, dates)
    text = text.lower()
    if date and not text:
        raise Fault(f"{quoted(given)} is a date with no time of day", "add one, such as 8:30")
    if date is None and (number := _IN_SECONDS.fullmatch(text)):
        return parse_number(number[1], comma, point) / 60
    if date is None and (number := _IN_MINUTES.fullmatch(text)):
        if number[2] or times == "minutes":
            return parse_number(number[1], comma, point)
        if times == "seconds":
            return parse_number(text, comma, point) / 60
        if times == "hhmm":
            return _hhmm(given, text)
        if _COULD_BE_CLOCK.fullmatch(text):
            raise clock_or_minutes(given)
        return parse_number(text, comma, point)
    if date and times == "hhmm" and re.fullmatch(r"[0-9]{3,4}", text):
        return _hhmm(given, text)._replace(date=date)
    found = _CLOCK.fullmatch(text)
    if found is None or not (found["m"] or found["half"] or found["word"]):
        raise _not_a_time(given)
    hour, offset = int(found["h"]), _offset(found)
    # `7.50h` is hours in decimal, and `8:00-10:00` is a range rather than an offset from UTC.
    if (
        (found["mark"] == "." and found["word"] in ("h", "hr", "hrs") and times != "hhmm")
        or (offset is not None and date is None)
        or (found["half"] and hour > 12 and found["half"] == "a")
        or hour > (24 if date or found["half"] else 47)
    ):
        raise _not_a_time(given)
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    clock = hour * 60 + int(found["m"] or 0) + _decimal(found["s"]) / 60
    days = int(found["days"]) if found["days"] else None
    may_be_window = bool(offset and _LIKE_WINDOW.fullmatch(text)) and (
        -(offset or 0) > clock or DAY - (offset or 0) - clock <= _LONGEST_NIGHT_WINDOW
    )
    date = None if date in _SPREADSHEET_DAY_ZERO else date
    return Moment(clock, date, days, offset, may_be_window)


def _hhmm(given: str, text: str) -> Moment:
    """`0730`, `730` or `7.30`; a spreadsheet shows the last as `7.3`, and the second as `730.0`."""
    if found := re.fullmatch(r"([0-9]{1,2})[.,]([0-9]{1,2})", text):
        hour, minute = int(found[1]), int(found[2].ljust(2, "0"))
    elif found := re.fullmatch(r"([0-9]{3,4}|0)(?:[.,]0+)?", text):
        hour, minute = divmod(int(found[1]), 100)
    elif re.fullmatch(r"[0-9]{1,2}", text):  # 7.00 or 0007; none of 25 to 59 is an hour
        hour, minute = (int(text), 0) if int(text) <= 24 else (0, int(text))
        if 0 < int(text) <= 24 and int(text) % 5 == 0:
            message = f"{quoted(given)} could be {hour}:00 or 0:{hour:02}"
            raise Fault(message, "write it with a colon")
    else:
        hour = minute = 99
    if hour > 47 or minute > 59:
        message = f"{quoted(given)} is not a clock time, which `times: hhmm` asks for"
        raise Fault(message, "write 0830 or 8:30, or `510 min` for minutes from midnight")
    return Moment(hour * 60 + minute)


def _offset(found: re.Match[str]) -> int | None:
    if found["east"] is None:
        return 0 if found["utc"] else None
    size = abs(int(found["east"])) * 60 + int(found["east_m"] or 0)
    return -size if found["east"].startswith("-") else size


def _decimal(part: str | None) -> Decimal:
    return Decimal(part.replace(",", ".") if part else 0)


def clock_or_minutes(given: str) -> Fault:
    """The remedy says what each setting would give, so that nobody picks one blindly."""
    readings = []
    for times in ("hhmm", "minutes"):
        with suppress(Fault):
            read = read_moment(given, times)
            clock = read.clock if isinstance(read, Moment) else read
            readings.append(f"`times: {times}` if it means {Moment(clock)}")
    setting = f", or in the scenario set {' or '.join(readings)}" if readings else ""
    return Fault(
        f"{quoted(given)} is ambiguous: it could be a clock time or minutes from midnight",
        f"write it with a colon, as 7:30{setting}",
    )


def window_or_offset(given: str) -> Fault:
    return Fault(
        f"{quoted(given)} could be a window, or a time with an offset from UTC",
        "write a window as `7:00 to 9:00` in a table, or with `earliest` and `latest`; "
        "write an offset after seconds, as 07:00:00-09:00",
    )


def _not_a_time(given: Any) -> Fault:
    remedy = "write 8:30, 8:30 am, 2026-04-03 8:30, or minutes from midnight such as 510"
    return Fault(f"{quoted(given)} is not a time", remedy)

"""Two clock times in one cell, such as `7:00-9:00` or `2026-04-03 7 to 9 am`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from cpsched.model.parsing.clock import Moment, read_moment
from cpsched.model.parsing.dates import DAY, split_date
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.numerals import tidy

BETWEEN = re.compile(r" ?[-—~] ?| (?:to|until|till|à|a|bis) ", re.IGNORECASE)
_HALF = re.compile(r"[ap]\.? ?m?\.?$", re.IGNORECASE)
_LONGEST_OVER_MIDNIGHT = 14 * 60


class Window(NamedTuple):
    start: Moment
    end: Moment


def read_window(cell: str, times: str | None, dates: str | None) -> Window | None:
    """The window that the cell gives, or None if it has no such form."""
    date, text = split_date(tidy(cell[:100]), dates)
    for first, second in _halves(text):
        start, end = _ends(first, second, times, dates)
        if start is None or end is None:
            continue
        start, end = start._replace(date=date), end._replace(date=end.date or date)
        if end.date == date and end.days is None:
            end = end._replace(days=start.days)
            if end.clock < start.clock:
                if end.clock + DAY - start.clock > _LONGEST_OVER_MIDNIGHT:
                    raise Fault(f"{quoted(cell)} ends before it begins", "correct it")
                end = end._replace(days=(start.days or 0) + 1)
        return Window(start, end)
    return None


def _halves(text: str) -> Iterator[tuple[str, str]]:
    for found in BETWEEN.finditer(text):
        if found.start() and text[found.end() :]:
            yield text[: found.start()], text[found.end() :]


def _ends(
    first: str, second: str, times: str | None, dates: str | None
) -> tuple[Moment | None, Moment | None]:
    """The start takes the end's am or pm, or its `h`, where it has none: `11-1 pm`, `7-9h`."""
    end = _clock(second, times, dates)
    if end and _HALF.search(second) and not _HALF.search(first):
        starts = filter(None, (_clock(f"{first} {half}", times, dates) for half in ("am", "pm")))
        return min(starts, key=lambda start: int(end.clock - start.clock) % DAY, default=None), end
    if end and first.isdecimal() and len(first) < 3 and not second.isdecimal():
        first += ":00"
    return _clock(first, times, dates), end


def _clock(text: str, times: str | None, dates: str | None) -> Moment | None:
    # Two numbers such as 0700-0900 or 7.30-9.00 can only be clock times.
    if times is None and re.fullmatch(r"0[0-9]{3}|[12][0-9][03]0|[0-9]{1,2}\.[0-5][0-9]", text):
        times = "hhmm"
    with suppress(Fault):
        moment = read_moment(text, times, dates)
        if isinstance(moment, Moment) and moment.offset is None:
            return moment
    return None

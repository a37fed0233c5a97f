"""What a scenario says about its own spelling, and so which minute a typed time is.

A field's parser is called by pydantic with the value alone, so the conventions of the scenario
being read are held in a context variable.
"""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal
from math import ceil
from typing import Any
from zoneinfo import ZoneInfo

from cpsched.model.parsing import limits
from cpsched.model.parsing.clock import Moment, read_moment, window_or_offset
from cpsched.model.parsing.dates import DAY, minute_at
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.stored import is_stored

DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Conventions:
    date: dt.date | None = None
    timezone: str | None = None
    times: str | None = None
    dates: str | None = None
    decimal: str | None = None
    offsets: set[int] = field(default_factory=set)
    """The offsets from UTC met so far."""
    units: list[str] = field(default_factory=list)
    """The unit of all quantities, once one has been stated or met."""

    def meet_unit(self, unit: str, remedy: str = "convert it") -> None:
        if not self.units:
            self.units.append(unit)
        elif unit != self.units[0] and not is_stored():
            message = f"is in {unit}, but the scenario's other quantities are in {self.units[0]}"
            raise Fault(message, remedy)

    @property
    def mark(self) -> str | None:
        return DECIMAL_MARKS.get(self.decimal or "")

    def read(self, given: Any) -> Moment | Decimal:
        return read_moment(given, self.times, self.dates, self.mark)

    def local_date(self, moment: Moment) -> dt.date | None:
        if moment.date is None or moment.offset is None or self.timezone is None:
            return moment.date
        return _instant(moment).astimezone(ZoneInfo(self.timezone)).date()

    def has_offset_of(self, moment: Moment) -> bool:
        """Whether the scenario's time zone has, at that time, the offset that the time gives."""
        if self.timezone is None or moment.date is None or moment.offset is None:
            return False
        ahead = _instant(moment).astimezone(ZoneInfo(self.timezone)).utcoffset()
        return ahead == dt.timedelta(minutes=moment.offset)

    def minute(self, moment: Moment | Decimal) -> int:
        """The whole minute, counted from the scenario's minute 0."""
        if not isinstance(moment, Moment):
            return whole_minutes(moment)
        days = moment.days or 0
        if moment.date is not None:
            if self.date is None:
                remedy = "set the scenario's `date` (in Python, give the scenario this as a dict)"
                raise Fault(f"{moment} has a date, but the scenario has none", remedy)
            days += (moment.date - self.date).days
        if abs(days) >= limits.HORIZON_DAYS:
            message = f"{moment} is past the limit of {limits.HORIZON_DAYS} days from the first"
            raise Fault(message, "correct it, or the scenario's `date`")
        clock = days * DAY + whole_minutes(moment.clock, moment)
        if moment.offset is not None:
            if moment.may_be_window:
                self._doubt_offset(moment, moment.offset)
            return self._minute_by_offset(moment, clock, moment.offset)
        first, second = (minute_at(self.date, self.timezone, clock, fold) for fold in (0, 1))
        if first > second:
            message = f"{moment} does not exist in {self.timezone}: the clocks skip it"
            raise Fault(message, "give a time before or after the change")
        if first < second:
            note("the clocks show these times twice, and the first was taken", str(moment))
        return first

    def _doubt_offset(self, moment: Moment, offset: int) -> None:
        """Refuse a likely window, unless reading it as an offset leaves its clock time as it is."""
        text = f"{moment}-{Moment(-offset)}"
        if self.timezone is not None and not self.has_offset_of(moment):
            raise window_or_offset(text)
        note("these were read as times with an offset from UTC, and not as windows", text)

    def _minute_by_offset(self, moment: Moment, clock: int, offset: int) -> int:
        if self.date is not None and self.timezone is not None:
            midnight = dt.datetime.combine(self.date, dt.time(), ZoneInfo(self.timezone))
            ahead = (midnight.utcoffset() or dt.timedelta()) // dt.timedelta(minutes=1)
            return clock - offset + ahead
        # One offset throughout is the plant's own, unless it is UTC, which exports use anywhere.
        self.offsets.add(offset)
        if offset == 0 or len(self.offsets) > 1:
            kind = "is in UTC" if offset == 0 else "has another offset from UTC than earlier times"
            raise Fault(f"{moment} {kind}", "set `timezone` to the plant's, such as Europe/Madrid")
        return clock


def _instant(moment: Moment) -> dt.datetime:
    assert moment.date is not None and moment.offset is not None
    midnight = dt.datetime.combine(moment.date, dt.time(), dt.UTC)
    return midnight + dt.timedelta(minutes=int(moment.clock) - moment.offset)


def whole_minutes(minutes: Decimal | int, shown: object = None) -> int:
    if not -limits.MINUTES <= minutes <= limits.MINUTES:
        message = f"{quoted(minutes)} minutes is past the limit of {limits.HORIZON_DAYS} days"
        raise Fault(message, "check that it is in minutes")
    whole = ceil(minutes)
    if whole != minutes:
        note("fractions of a minute were rounded up", str(shown or f"{float(minutes):g}"))
    return whole


_CURRENT: ContextVar[Conventions | None] = ContextVar("conventions", default=None)


def current() -> Conventions:
    return _CURRENT.get() or Conventions()


def in_scenario() -> bool:
    return _CURRENT.get() is not None


@contextmanager
def following(conventions: Conventions) -> Iterator[None]:
    token = _CURRENT.set(conventions)
    try:
        yield
    finally:
        _CURRENT.reset(token)

"""Refusing a time in the hour that the clocks show twice when they go back."""

import datetime as dt
from collections.abc import Mapping
from typing import Any
from zoneinfo import ZoneInfo

from cpsched.files.tables.records import Record, RecordTable
from cpsched.model.parsing import limits
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import Fault

_NEAR = 6 * 60


def repeated_time(time: Any, conventions: Conventions, day: dt.date | None = None) -> Fault | None:
    """The fault of such a time. One with no date is on `day`, or else on the scenario's."""
    if conventions.timezone is None or not isinstance(time, Moment) or time.offset is not None:
        return None
    date, minutes = time.date or day or conventions.date, (time.days or 0) * DAY + int(time.clock)
    if date is None or abs(minutes) > limits.MINUTES or not 2 < date.year < dt.MAXYEAR - 2:
        return None
    midnight = dt.datetime.combine(date, dt.time(), ZoneInfo(conventions.timezone))
    first = midnight + dt.timedelta(minutes=minutes)
    second = first.replace(fold=1)
    if first.timestamp() >= second.timestamp():
        return None
    message = f"{time} comes twice in {conventions.timezone}, as the clocks go back"
    return Fault(message, f"write {first.isoformat(' ')} for the first, or {second.isoformat(' ')}")


def refuse_repeated_times(book: RecordTable, orders: list[Record]) -> None:
    for _, row, fields in orders if book.conventions.timezone else ():
        requested, pin = fields.get("requested"), fields.get("pin")
        day = requested.date if isinstance(requested, Moment) else None
        times = fields | ({"pin.time": pin.get("time")} if isinstance(pin, Mapping) else {})
        for field, time in times.items():
            if fault := repeated_time(_beside(time, requested), book.conventions, day):
                column = field if field in book.sources else "requested"
                if {"earliest", "latest"} & fields.keys() - book.sources.keys():
                    remedy = f"give the window's end a `latest` column, and {fault.remedy}"
                    fault = Fault(fault.message, remedy)
                book.faults[row].setdefault(column, fault)


def _beside(time: Any, requested: Any) -> Any:
    """A bare clock time on the day of `requested`, or just over midnight from it."""
    if not (isinstance(time, Moment) and time.is_bare and isinstance(requested, Moment)):
        return time
    after = int(time.clock) - int(requested.clock)
    over = (way for way in (-1, 1) if abs(after + way * DAY) <= _NEAR)
    return time._replace(days=(requested.days or 0) + next(over, 0) or None)

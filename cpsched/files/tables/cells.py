"""Columns of cells as typed values. What one cell leaves in doubt, the rest may settle."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from cpsched.files.tables.place_readers import DegreesReader, PointReader
from cpsched.files.tables.reader import Reader
from cpsched.files.tables.source import TIME_KINDS
from cpsched.files.tables.source import Source as Source
from cpsched.files.tables.time_reader import DateReader, TimeReader
from cpsched.files.tables.value_readers import (
    CostAMinuteReader,
    DescriptionReader,
    DurationReader,
    NumberReader,
    PenaltyReader,
    RateReader,
    StatusReader,
    TickReader,
    WorkingDayReader,
)
from cpsched.files.tables.windows import Window
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.faults import Fault

_READERS: dict[str, type[Reader]] = {
    **dict.fromkeys(("text", "flag"), Reader),
    **dict.fromkeys(TIME_KINDS, TimeReader),
    "description": DescriptionReader,
    "status": StatusReader,
    "tick": TickReader,
    "date": DateReader,
    "number": NumberReader,
    "duration": DurationReader,
    "working day": WorkingDayReader,
    "penalty": PenaltyReader,
    "rate": RateReader,
    "cost a minute": CostAMinuteReader,
    **dict.fromkeys(("latitude", "longitude"), DegreesReader),
    "point": PointReader,
}


def _agreed(evidence: Iterable[str | None]) -> str | None:
    found = set(evidence) - {None}
    return found.pop() if len(found) == 1 else None


def read_columns(
    sources: Iterable[Source], conventions: Conventions, others: Iterable[Source] = ()
) -> list[list[Any]]:
    """For each column, each row's value: None if it is not given, or its Fault.

    `others` are not read, but help to settle how numbers, dates and times are spelt.
    """
    sources = list(sources)
    evidence = [*sources, *others]
    mark = _agreed(mark for source in evidence for mark in source.marks)
    order = _agreed(order for source in evidence for order in source.date_orders)
    conventions = replace(conventions, dates=conventions.dates or order)
    minutes = any(source.shows_minutes for source in evidence)
    marks = (conventions.mark or _agreed(source.marks) or mark for source in sources)
    return [
        _READERS[source.kind](source, conventions, own, minutes).read()
        for source, own in zip(sources, marks, strict=True)
    ]


def on_date(time: Any, date: Any) -> Any:
    """A row's time or window on the row's date, unless it has a date of its own."""
    if time is None or date is None or isinstance(time, Fault) or isinstance(date, Fault):
        return time
    if isinstance(time, Window):
        return Window(on_date(time.start, date), on_date(time.end, date))
    moment = time if isinstance(time, Moment) else Moment(time)
    return moment if moment.date else Moment(moment.clock, date, *moment[2:])

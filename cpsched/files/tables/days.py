"""The day that each row of an order book is for, in an export of several days."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

from cpsched.files.tables.records import RecordTable
from cpsched.files.tables.where import listed
from cpsched.files.tables.windows import Window
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.dates import split_date
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import noting
from cpsched.model.parsing.numerals import tidy

NO_DATE = Fault("is empty, in a table of several days", "fill it in")


def rows_by_day(
    book: RecordTable, rows: list[int], unplanned: Collection[int]
) -> dict[dt.date | None, list[int]]:
    """The rows of each day, in order of date. If no row has a date, all are under None.

    A row whose day cannot be told is an error, unless it is among the `unplanned`. It is kept with
    the table's problems, to be told with those of the other rows.
    """
    with noting(None):  # the rows that are kept are read again, and give their notes then
        values = book.values(rows, [f for f in ("date", "requested") if f in book.sources])
    dates, times = (values.get(field, [None] * len(rows)) for field in ("date", "requested"))
    days: dict[Any, list[int]] = defaultdict(list)
    problems = []
    for row, date, time in zip(rows, dates, times, strict=True):
        day = _own_day(book, row, time) or date
        if not isinstance(day, Fault):
            days[day].append(row)
        elif row not in unplanned:
            problems.append(book.at_cell(day, row, "date" if day is date else "requested"))
    undated = days.pop(None, [])
    if len(days) > 1:
        fault = NO_DATE
        if "date" not in book.sources:
            fault = Fault("has no date, in a table of several days", "add one, as 2026-04-03 8:30")
        field = "date" if "date" in book.sources else "requested"
        problems += [book.at_cell(fault, row, field) for row in undated if row not in unplanned]
    elif undated:
        only = next(iter(days), None)
        days[only] = sorted(days[only] + undated)
    if problems and not days:
        raise InputError(problems)
    book.table.problems += problems
    return dict(sorted(days.items()))


def _own_day(book: RecordTable, row: int, time: Any) -> dt.date | Fault | None:
    """The date in a row's requested time, even if the rest of that cell cannot be read."""
    if not isinstance(time, Fault):
        return day_of(time, book.conventions)
    source = book.sources["requested"]
    orders = source.date_orders - {None}
    order = book.conventions.dates or (orders.pop() if len(orders) == 1 else None)
    with suppress(Fault):
        return split_date(tidy(source.cells[row][:100]), order)[0]
    return time


def day_of(time: Any, conventions: Conventions) -> dt.date | None:
    time = time.start if isinstance(time, Window) else time
    return conventions.local_date(time) if isinstance(time, Moment) else None


def no_such_day(wanted: Iterable[dt.date], days: Iterable[dt.date | None], file: str) -> InputError:
    message = f"has no orders on {listed(map(str, sorted(wanted)), 'or')}"
    known = sorted(filter(None, days))
    remedy = f"its days are {listed(map(str, known))}" if known else "it has none on any day"
    return InputError(Problem(message, remedy, file))

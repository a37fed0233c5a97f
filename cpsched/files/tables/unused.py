"""Refusing a table whose unused columns show that its rows are not all to be taken alike."""

import datetime as dt
import re
from collections.abc import Iterator

from cpsched.files.tables.grids import shown
from cpsched.files.tables.headers import squeezed
from cpsched.files.tables.reader import MEANS_NOTHING
from cpsched.files.tables.records import RecordTable
from cpsched.files.tables.source import TIME_KINDS, Source
from cpsched.files.tables.statuses import Statuses
from cpsched.files.tables.time_reader import SERIAL
from cpsched.model.errors import Problem
from cpsched.model.parsing.dates import day_in
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.spelling import flag_in

_SAMPLE = 50
"""A column of dates shows that in so many of its distinct cells."""
_CANCELLING = re.compile(r"cancel|annul|anula|storn")


def unused_problems(records: RecordTable, rows: list[int], statuses: Statuses) -> Iterator[Problem]:
    """A problem for each such column. Mapping the field, even to `none`, settles it."""
    table, sources = records.table, records.sources
    open_fields = {"date", "status", "cancelled"} - {*sources, *records.columns.mapped}
    times = (x for x in sources.values() if x.kind in TIME_KINDS)
    if any(map(_has_date, times)):
        open_fields.discard("date")
    used = {source.index for source in sources.values()}
    for index, header in enumerate(table.headers if open_fields else ()):
        if index in used:
            continue
        column = table.cells(index)
        cells = [*filter(None, dict.fromkeys(column[row] for row in rows))]
        if "cancelled" in open_fields and (cell := _cancellation(header, cells)):
            field, what = "cancelled", f"has {quoted(cell)}, which may cancel its row"
        elif "status" in open_fields and (cell := _stop(cells, statuses)):
            field, what = "status", f"has {quoted(cell)}, which looks like a status"
        elif "date" in open_fields and (days := _days(cells)):
            field, what = "date", f"has differing dates, such as {' and '.join(days)}"
        else:
            continue
        remedy = records.columns.map_or_set_aside(field, header)
        fault = Fault(f"is not used, but {what}", remedy)
        yield table.problem(fault, table.line, table.column_name(index))


def _has_date(times: Source) -> bool:
    return any(
        day_in(x) or (SERIAL.fullmatch(x) and not x.isdigit()) for x in times.distinct[:_SAMPLE]
    )


def _cancellation(header: str, cells: list[str]) -> str | None:
    said = (x for x in cells if flag_in(x) is not False and not MEANS_NOTHING.fullmatch(x))
    return next(said, None) if _CANCELLING.search(squeezed(header)) else None


def _stop(cells: list[str], statuses: Statuses) -> str | None:
    """The first cell that says not to take its row as it stands."""
    words = (cell for cell in cells if 2 < len(cell) < 30 and not cell[-1].isdigit())
    return next((x for x in words if statuses.of(x) not in (None, "firm", "ok")), None)


def _days(cells: list[str]) -> list[str]:
    """Two cells of different days, if the column is one of dates."""
    sample = cells[:_SAMPLE]
    if 2 * sum(bool(_day(x)) for x in sample) <= len(sample):
        return []
    days: dict[dt.date, str] = {}
    for cell in cells:
        if day := _day(cell):
            days.setdefault(day, shown(cell))
        if len(days) > 1:
            return [*days.values()]
    return []


def _day(cell: str) -> dt.date | None:
    """A date, with or without its year."""
    return day_in(cell) or day_in(f"{cell} 2000")

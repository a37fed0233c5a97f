"""An order book as the fields that a scenario's own list of orders would have."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any

from cpsched.files.tables.cells import on_date
from cpsched.files.tables.days import NO_DATE, no_such_day, rows_by_day
from cpsched.files.tables.grids import Uncalculated, shown
from cpsched.files.tables.headers import squeezed
from cpsched.files.tables.misspelt_plants import refuse_misspelt_plants
from cpsched.files.tables.order_columns import (
    PLACES,
    STATUS_FLAGS,
    OrderSource,
    Setting,
    order_columns,
    take_optional,
)
from cpsched.files.tables.order_fields import (
    complete,
    has_default,
    refuse_gaps,
    refuse_night,
    split_points,
    spread_window,
)
from cpsched.files.tables.reader import formula_fault
from cpsched.files.tables.records import Record, RecordTable
from cpsched.files.tables.repeated_hour import refuse_repeated_times
from cpsched.files.tables.source import Source
from cpsched.files.tables.statuses import MAY_BE_MARKED, ORDER_WORDS, Statuses, unmarked
from cpsched.files.tables.unused import unused_problems
from cpsched.files.tables.where import dates_in, matching_rows
from cpsched.files.tables.windows import Window
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.dates import parse_date
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.notes import note, noting

_MAY_DEFAULT = ("manufacture", "outbound", "unload")
_CLOCK_TIME = re.compile(r"[ T](?!0?0:00|12:00(:00)? ?[aA])[0-9]{1,2}:[0-9]{2}")
"""A time after a date, other than midnight."""
_FIRMNESS = ("cancelled", "hold", "will-call", "firm")
"""Where a row gives two statuses, the earlier of these holds."""


def is_unplanned(order: Record) -> bool:
    return order.fields.get("status") in _FIRMNESS[:2]


def note_left_out(order: Record) -> None:
    text = "left out, being cancelled or on hold, and incomplete or repeated"
    note(f"{order.table.table.file}: {text}", f"row {order.table.line(order.row)}")


class OrderBook(RecordTable):
    """A table of orders, of which `rows` are those that `where` keeps on any day."""

    def __init__(
        self, path: StrPath, source: OrderSource, conventions: Conventions, setting: Setting
    ) -> None:
        columns = order_columns(path, source, setting)
        self._setting, self._columns_taken = setting, columns.sources
        self._kept = {name: columns.use(name, "`keep` lists") for name in source.keep}
        self._days: set[dt.date] = set()
        where: dict[int, Any] = {}
        for name, wanted in source.where.items():
            dated = columns.sources.get("date")
            if squeezed(name) == "date" or (dated and columns.called(name) == [dated.index]):
                self._days = _days_wanted(name, wanted, conventions)
            elif (index := columns.use(name, "`where` names")) is not None:
                where[index] = wanted
        if not columns.problems:
            columns.require(self._needed(columns.sources | columns.offered), _MAY_DEFAULT)
        super().__init__(columns, conventions, "id", "requested", limits.ORDERS)
        self._marks: dict[int, str] = {}
        self._plus: set[int] = set()
        self._take_marks()
        self._by_unit = take_optional(columns, setting)
        if "rate" in columns.offered and "rate" not in self.sources:
            columns.require(self._needed(self.sources), _MAY_DEFAULT)
        refuse_misspelt_plants(columns, setting)
        self.note_unread()
        self.check_units()
        if not self.table.rows and not self.table.problems:
            note(f"{self.table.file}: there are no orders under the header")
        self.rows = matching_rows(self, where)
        self._words = Statuses(ORDER_WORDS, source.statuses)
        if problems := [*unused_problems(self, self.rows, self._words), *self._unused_times()]:
            raise InputError(problems)

    def _unused_times(self) -> Iterator[Problem]:
        """Times of day beside the dates would give way to the default `requested`."""
        source = self.sources.get("date")
        is_settled = "requested" in self.sources or "requested" in self.columns.mapped
        if source and not is_settled and any(map(_CLOCK_TIME.search, source.distinct)):
            remedy = self.columns.map_or_set_aside("requested", source.header)
            fault = Fault("has times of day, which are not used", remedy)
            yield self.table.problem(fault, self.table.line, self.table.column_name(source.index))

    def _needed(self, found: Collection[str]) -> list[str]:
        defaults = self._setting.defaults
        needed = [field for field in ("requested", *_MAY_DEFAULT) if field not in defaults]
        if "rate" in found or "rate" in defaults or self._setting.has_truck_unload:
            needed = [field for field in needed if field != "unload"]
        has_places = any(field in self._columns_taken or field in defaults for field in PLACES)
        return ["id", *(field for field in needed if field != "outbound" or not has_places)]

    def _take_marks(self) -> None:
        """Take `W/C`, `12+` and the like out of the times and the quantities."""
        for field in ("requested", "quantity", "loads"):
            source = self.sources.get(field)
            if source is None or not MAY_BE_MARKED.search("\n".join(source.cells)):
                continue
            for row, cell in enumerate(source.cells):
                if not isinstance(cell, Uncalculated) and cell not in source.spec.missing:
                    source.cells[row], status, plus = unmarked(cell, field != "requested")
                    self._marks.update({row: status} if status else {})
                    self._plus.update([row] if plus else [])

    def by_day(self, date: dt.date | None = None) -> dict[dt.date | None, list[int]]:
        """The rows of each day that is wanted: `date`, or those of `where`, or else all."""
        with noting(None):
            statuses = self._statuses(
                self.rows, self.values(self.rows, {"status", *STATUS_FLAGS} & {*self.sources})
            )
        unplanned = {r for r, s in zip(self.rows, statuses, strict=True) if s in _FIRMNESS[:2]}
        days = rows_by_day(self, self.rows, unplanned)
        wanted = {date} if date else self._days
        if not wanted:
            return days
        if None in days and len(wanted) == 1:
            (day,) = wanted
            note(f"{self.table.file} has no dates, so its orders are taken to be for {day}")
            return {day: days[None]}
        if wanted.isdisjoint(days):
            raise no_such_day(wanted, days, self.table.file)
        days = {each: rows for each, rows in days.items() if each in wanted}
        if left_out := len(self.rows) - sum(map(len, days.values())):
            text = f"left out {left_out:,} of {len(self.rows):,} rows, which are for other days"
            note(f"{self.table.file}: {text}")
        return days

    @property
    def picks_days(self) -> bool:
        return bool(self._days)

    def orders(self, rows: list[int]) -> list[Record]:
        """An order for each of the rows, but for those that could never be planned."""
        values = self.values(rows)
        self._forgive_bad_cells(rows, values)
        if values.keys() & {"status", *STATUS_FLAGS} or self._marks:
            self._words.refuse_unknown(self, rows, values.get("status", []))
            values["status"] = self._statuses(rows, values)
        self._date_times(values)
        if "coordinates" in values:
            split_points(self, values)
        records = self.records(rows, values)
        has_windows = any(isinstance(time, Window) for time in values.get("requested", ()))
        beside = values.keys() & {"date", *STATUS_FLAGS}
        for record in records:
            for field in beside:
                record.fields.pop(field, None)
            if record.row in self._plus:
                record.fields["plus"] = True
            if has_windows and (fault := spread_window(record.fields)):
                self.faults[record.row]["requested"] = fault
        self._add_details(records)
        complete(records, self.sources.keys(), self._setting)
        if "status" in values:
            records = self._without_dead_rows(records)
        planned = [record for record in records if not is_unplanned(record)]
        rows = [record.row for record in planned]
        self.note_rewritten("id", rows)
        self.note_defaults(rows, has_default(self._setting))
        refuse_gaps(self, planned, self._setting.defaults)
        refuse_night(self, planned)
        refuse_repeated_times(self, planned)
        return records

    def _forgive_bad_cells(self, rows: list[int], values: dict[str, list[Any]]) -> None:
        """In a column that was taken for its unit alone, 0 or a word is not given."""
        for field in self._by_unit:
            source, column = self.sources[field], values[field]
            for at, value in enumerate(column):
                has_figure = re.search("[1-9]", source.cells[rows[at]])
                if value is not None and not has_figure:
                    column[at] = None
                    text = "has cells that were taken as not given"
                    note(f"{source.name} {text}", quoted(source.cells[rows[at]]))

    def _statuses(self, rows: list[int], values: dict[str, list[Any]]) -> list[Any]:
        """Each row's status, from its columns and its marks. None stands for the default."""
        has_default = "status" in self._setting.defaults
        filled = (x for x in STATUS_FLAGS if x in values and self.sources[x].distinct)
        flags = [(values[field], *STATUS_FLAGS[field]) for field in filled]
        statuses: list[str | Fault | None] = []
        for at, cell in enumerate(values.get("status") or [None] * len(rows)):
            said = [self._marks.get(rows[at]), self._words.of(cell) if type(cell) is str else None]
            said += [status for ticks, answer, status in flags if ticks[at] in answer]
            status = min(filter(None, said), key=_FIRMNESS.index, default=None)
            if isinstance(cell, Fault):
                statuses.append(cell)
            else:
                statuses.append(None if status == "firm" and not has_default else status)
        return statuses

    def _date_times(self, values: dict[str, list[Any]]) -> None:
        """Put each row's requested time, or the default one, on the row's date."""
        if not (dates := values.get("date")):
            return
        default = None
        with suppress(Fault):
            default = self.conventions.read(self._setting.defaults.get("requested"))
        if isinstance(default, Moment):
            default = default._replace(date=None)
        times = values.get("requested") or [None] * len(dates)
        times = [
            on_date(default if time is None and isinstance(date, dt.date) else time, date)
            for time, date in zip(times, dates, strict=True)
        ]
        values["requested"] = times
        if (days := len({date for date in dates if isinstance(date, dt.date)})) > 1:
            note(
                f"{self.table.file}: has {days} days, read together; `where: {{date: …}}` picks one"
            )
            for at, time in enumerate(times):
                start = time.start if isinstance(time, Window) else time
                if dates[at] is None and not (isinstance(start, Moment) and start.date):
                    dates[at] = NO_DATE

    def _add_details(self, records: list[Record]) -> None:
        for name, index in self._kept.items():
            source = Source(self.table, index or 0, "text")
            for _, row, fields in records:
                cell = source.cells[row]
                if isinstance(cell, Uncalculated) and (fault := formula_fault(cell, source)):
                    self.faults[row][self.table.column_name(source.index)] = fault
                elif text := shown(cell):
                    fields.setdefault("details", {})[name] = text

    def _without_dead_rows(self, records: list[Record]) -> list[Record]:
        """An order that will not be batched need not be complete, and may have been rebooked."""
        names = Counter(record.fields.get("id") for record in records)
        kept = []
        for record in records:
            fields, name = record.fields, record.fields.get("id")
            has_time = "requested" in fields or "requested" in self._setting.defaults
            if is_unplanned(record) and (self.faults.get(record.row) or names[name] > 1):
                names[name] -= 1
                note_left_out(record)
            elif fields.get("status") == "will-call" and not has_time:
                text = "left out, being will-call with no time at which to reserve trucks"
                note(f"{self.table.file}: {text}", f"row {self.line(record.row)}")
            else:
                kept.append(record)
        return kept


def _days_wanted(name: str, wanted: Collection[str], conventions: Conventions) -> set[dt.date]:
    try:
        return dates_in(wanted, conventions.dates) or {parse_date(word) for word in wanted}
    except Fault as fault:
        raise fault.under("where", name) from None

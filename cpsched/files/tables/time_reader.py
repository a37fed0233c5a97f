"""Reading columns of dates and times, where a bare number may mean several things."""

import datetime as dt
import re
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any

from cpsched.files.tables.grids import Numeral
from cpsched.files.tables.reader import Reader, has_unit
from cpsched.files.tables.source import may_be_clock
from cpsched.files.tables.windows import BETWEEN, Window, read_window
from cpsched.model.parsing.clock import (
    Moment,
    clock_or_minutes,
    read_duration,
    read_moment,
    window_or_offset,
)
from cpsched.model.parsing.dates import DAY, parse_date, split_date
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import tidy

_SERIAL_DAYS = range(36_526, 73_051)
"""The years 2000 to 2099, as a spreadsheet counts days."""
SERIAL = re.compile(r"([0-9]{5})(?:[.,]([0-9]{1,20}))?")
_PART_OF_DAY = re.compile(r"0[.,]([0-9]{1,20})")
_LIKE_SECONDS = range(7 * DAY, 2 * 86_400)
"""As minutes, these are a week or more away. As seconds, they are from 2:48 to the next night."""


def _serial_day(reader: Reader, days: int) -> dt.date:
    return reader.source.table.grid.day_zero.date() + dt.timedelta(days)


def _clock_of(cell: str, digits: str) -> Decimal:
    """The minutes in a fraction of a day, given by its digits, the last of which was rounded."""
    minutes = Decimal(f"0.{digits}") * DAY
    whole = minutes.to_integral_value()
    if len(digits) < 4 and minutes != whole:
        message = f"{quoted(cell)} is a spreadsheet's number for a time, with too few digits"
        raise Fault(message, "format the column as times in the spreadsheet, and save it again")
    is_whole = abs(minutes - whole) <= max(Decimal(DAY).scaleb(-len(digits)), Decimal(1) / 120)
    return whole if is_whole else minutes


class DateReader(Reader):
    def parse(self, cell: str) -> Any:
        if (serial := SERIAL.fullmatch(cell)) and int(serial[1]) in _SERIAL_DAYS:
            day = _serial_day(self, int(serial[1]))
            note("a spreadsheet's day numbers were read as dates", f"{cell} as {day}")
            return day
        with suppress(Fault):
            date, rest = split_date(tidy(cell[:100]), self.conventions.dates)
            if date and (not rest or self._is_time(cell, rest)):
                return date
        return parse_date(cell, self.conventions.dates)

    def _is_time(self, cell: str, rest: str) -> bool:
        """Whether what follows the cell's date is a window or a time. Raises if it is neither."""
        times, dates = self.conventions.times, self.conventions.dates
        return bool(read_window(rest, times, dates) or read_moment(cell, times, dates))


class TimeReader(Reader):
    """Gives a Moment, a Window if the column may have them, or minutes."""

    @property
    def _times(self) -> str | None:
        """How bare numbers are read, if the column or the scenario says."""
        if self.source.spec.scale:
            return "minutes"
        unit = self.source.unit
        return unit if unit in ("minutes", "seconds", "hhmm") else self.conventions.times

    def parse(self, cell: str) -> Any:
        if re.fullmatch(r"(4[89]|[5-9][0-9]|[1-9][0-9]{2,3}):[0-5][0-9](:00)?", cell):
            return Moment(read_duration(cell))  # a sheet's running hours, days after the first
        time = self._spreadsheets_time(cell) or self._time_or_window(cell)
        if isinstance(time, Moment | Window):
            if self.source.spec.does_sums:
                message = f"{quoted(cell)} is a clock time, but its column is scaled or bounded"
                raise Fault(message, "under `columns`, leave that to columns of numbers")
            return time
        if self._times is None and cell[-1].isdigit():
            self._refuse_bare_number(cell, time)
        elif int(time) in _SERIAL_DAYS and time % 1 and not self.source.spec.scale:
            message = f"{quoted(cell)} looks like a spreadsheet's number for a date and time"
            raise Fault(message, "if so, remove `times: minutes`; if not, write whole minutes")
        return self.adjusted(time, has_unit(cell))

    def _spreadsheets_time(self, cell: str) -> Moment | None:
        """A time that lost its format: 45866.3125, or 0.3125, is 7:30."""
        if self._times not in (None, "hhmm") or self.source.unit == "hours":
            return None
        serial, part = SERIAL.fullmatch(cell), _PART_OF_DAY.fullmatch(cell)
        if serial and int(serial[1]) in _SERIAL_DAYS and self._has_serial_times:
            moment = Moment(_clock_of(cell, serial[2] or "0"), _serial_day(self, int(serial[1])))
        elif part and self._has_parts_of_days:
            moment = Moment(_clock_of(cell, part[1]))
        else:
            return None
        note("a spreadsheet's numbers were read as times", f"{cell} as {moment}")
        return moment

    @cached_property
    def _has_serial_times(self) -> bool:
        serials = filter(None, map(SERIAL.fullmatch, self.source.distinct))
        return any(int(found[1]) in _SERIAL_DAYS and int(found[2] or 0) for found in serials)

    @cached_property
    def _has_parts_of_days(self) -> bool:
        parts = filter(None, map(_PART_OF_DAY.fullmatch, self.source.distinct))
        return any(len(found[1]) > 2 for found in parts)

    def _moment(self, cell: str) -> Moment | Decimal:
        return read_moment(str(cell), self._times, self.conventions.dates, *self.marks(cell))

    def _time_or_window(self, cell: str) -> Moment | Window | Decimal:
        try:
            moment = self._moment(cell)
        except Fault:
            if isinstance(cell, Numeral) or not (window := self._window(cell)):
                raise
            return window
        if not isinstance(moment, Moment) or not moment.may_be_window:
            return moment
        if self._is_offset(cell, moment):
            return moment._replace(may_be_window=False)
        return self._window(cell) or moment

    def _window(self, cell: str) -> Window | None:
        window = read_window(cell, self._times, self.conventions.dates)
        if window and self.source.kind != "window":
            raise Fault(f"{quoted(cell)} is a window, but this column takes one time", "give one")
        return window

    def _is_offset(self, cell: str, moment: Moment) -> bool:
        """Whether the `-09:00` in `2026-04-03 07:00-09:00` is an offset. Raises if unsure."""
        offsets, endings, has_windows = self._evidence
        is_local = self.conventions.has_offset_of(moment)
        is_iso = bool(re.search(r"[0-9]T[0-9]", cell))
        if not has_windows and (moment.offset in offsets or (is_local and (is_iso or offsets))):
            return True
        if has_windows and moment.offset not in offsets:
            return False
        is_overnight = -(moment.offset or 0) <= moment.clock
        all_end_alike = self.conventions.timezone is None and len(endings) > 1
        all_end_alike = all_end_alike and len(set(endings)) == 1
        if is_local or is_iso or is_overnight or all_end_alike or moment.offset in offsets:
            raise window_or_offset(cell)
        return False

    @cached_property
    def _evidence(self) -> tuple[set[int], list[int | None], bool]:
        """The column's sure offsets, its doubtful ones, and whether it has a sure window."""
        offsets, doubtful, has_windows = set(), [], False
        for cell in filter(BETWEEN.search, self.source.distinct):
            try:
                moment = self._moment(cell)
            except Fault:
                with suppress(Fault):
                    has_windows |= bool(read_window(cell, self._times, self.conventions.dates))
                continue
            if isinstance(moment, Moment) and moment.may_be_window:
                doubtful.append(moment.offset)
            elif isinstance(moment, Moment) and moment.offset is not None:
                offsets.add(moment.offset)
        return offsets, doubtful, has_windows

    def _refuse_bare_number(self, cell: str, number: Decimal) -> None:
        if self.source.unit == "hours" or (0 < number < 24 and number % 1):
            fault = clock_or_minutes(cell)
            remedy = f"{fault.remedy}; if it means {Moment(number * 60)}, give it `scale: 60`"
            if number < 1:
                remedy += f"; if {Moment(round(number * DAY))}, `scale: 1440`"
            raise Fault(fault.message, remedy)
        if int(number) in _SERIAL_DAYS:
            message = f"{quoted(cell)} could be seconds, minutes or a spreadsheet's day number"
            day = _serial_day(self, int(number))
            raise Fault(message, f"{_seconds_or_minutes(number)}; if it is {day}, add a time to it")

    def review(self, values: list[Any]) -> None:
        """Refuse the bare numbers that could be seconds, hours or clock times."""
        if self._times is not None:
            return
        has_clocks = any(isinstance(value, Moment | Window) for value in values)
        are_minutes = self.shows_minutes and not has_clocks
        for row, (cell, number) in enumerate(zip(self.source.cells, values, strict=True)):
            if type(number) is not int or has_unit(cell):
                continue
            if number in _LIKE_SECONDS:
                message = f"{quoted(cell)} could be seconds or minutes"
                values[row] = Fault(message, _seconds_or_minutes(number))
            elif are_minutes:
                continue
            elif 0 < number <= 24:
                message = f"{quoted(cell)} could be {number}:00 or {Moment(number)}"
                remedy = "write it with a colon, or give its column `scale: 60` for hours"
                values[row] = Fault(message, f"{remedy}, or set `times: minutes` in the scenario")
            elif number >= 100 and may_be_clock(number):
                values[row] = clock_or_minutes(cell)


def _seconds_or_minutes(number: Decimal | int) -> str:
    return (
        f"set `times: seconds` if it means {Moment(Decimal(number) / 60)}, "
        f"or `times: minutes` if it is {int(number) // DAY} days on"
    )

"""A column's cells as typed values. What one cell leaves in doubt, the rest may settle."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from cpsched.files.documents import parse_yaml
from cpsched.files.tables.columns import Column
from cpsched.files.tables.finding import Table
from cpsched.files.tables.grids import ErrorValue, Numeral, Uncalculated
from cpsched.model.errors import InputError
from cpsched.model.faults import Fault, quoted
from cpsched.model.money import exactly
from cpsched.model.parsing.clock import Moment, clock_or_minutes, read_duration, read_moment
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.dates import date_order, parse_date
from cpsched.model.parsing.defaults import split_share
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import decimal_mark, parse_number, unit_of

_MEANS_NOTHING = re.compile(r"null|none|nil|nan|#?n/?a|n\.a\.|tbd|[-–—?]+|\\n", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(REF!|N/A|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)|Err:5\d\d")
_SERIAL_DAYS = range(36_526, 73_051)
"""The years 2000 to 2099, as a spreadsheet counts days."""
_LONG = 5 * 60
"""A duration typed with a colon and as long as this may well be a time of day."""
_UNITS_OF = {
    "duration": ("minutes", "hours", "seconds"),
    "time": ("minutes", "hours", "hhmm"),
    "penalty": ("percent", "minutes"),
    "number": ("per unit", "minutes"),
}


def _agreed(evidence: Iterable[str | None]) -> str | None:
    found = set(evidence) - {None}
    return found.pop() if len(found) == 1 else None


@dataclass
class Source:
    """One column of a table, to be read as one kind of value."""

    table: Table
    index: int
    kind: str
    spec: Column = Column()  # noqa: RUF009 - frozen
    unit: str = "plain"

    @property
    def name(self) -> str:
        return f"{self.table.file}: {self.table.column_name(self.index)}"

    @cached_property
    def cells(self) -> list[str]:
        return self.table.cells(self.index)

    @cached_property
    def typed(self) -> list[str]:
        """The distinct cells that are text, and so are spelt in some country's way."""
        return [*dict.fromkeys(cell for cell in self.cells if cell and type(cell) is str)]

    @cached_property
    def marks(self) -> set[str | None]:
        if self.kind not in _UNITS_OF:
            return set()
        numbers = (c for c in self.typed if ("," in c or "." in c) and not re.search(r"[:\[{]", c))
        return {decimal_mark(cell) for cell in numbers if self.kind != "time" or cell[-1] != "m"}

    @cached_property
    def date_orders(self) -> set[str | None]:
        return set(map(date_order, self.typed)) if self.kind in ("time", "date") else set()

    def unit_fault(self) -> Fault | None:
        if self.kind not in _UNITS_OF or self.spec.scale is not None:
            return None
        if self.unit == "plain" or self.unit in _UNITS_OF[self.kind]:
            return None
        remedy = "convert it with a `scale` under `columns`, or correct the header"
        return Fault("is not in a unit that this field takes", remedy)


def read_columns(sources: Iterable[Source], conventions: Conventions) -> list[list[Any]]:
    """For each column, each row's value: None if it is not given, or its Fault."""
    sources = list(sources)
    mark = _agreed(mark for source in sources for mark in source.marks)
    order = _agreed(order for source in sources for order in source.date_orders)
    conventions = replace(conventions, dates=conventions.dates or order)
    return [
        _Reader(source, conventions, conventions.mark or _agreed(source.marks) or mark).read()
        for source in sources
    ]


@dataclass
class _Reader:
    source: Source
    conventions: Conventions
    mark: str | None

    def read(self) -> list[Any]:
        known: dict[tuple[type, str], Any] = {}
        values = []
        for cell in self.source.cells:
            key = type(cell), cell
            if key not in known:
                known[key] = self._value(cell)
            values.append(known[key])
        if self.source.kind == "time" and self._times is None and not self.source.spec.scale:
            self._doubt_bare_numbers(values)
        elif self.source.kind == "number":
            self._refuse_mixed_units(values)
        elif self.source.kind == "penalty" and any(isinstance(x, str) for x in known.values()):
            for (_, cell), value in known.items():
                if isinstance(value, Decimal) and 0 < value < 1:
                    note("among percentages, these penalties were read as money", cell)
        return values

    def _value(self, cell: str) -> Any:
        if not cell or self._is_missing(cell):
            return None
        if isinstance(cell, Uncalculated):
            remedy = "open the file in a spreadsheet and save it, so that results are stored"
            return Fault("is a formula that was never calculated", remedy)
        if isinstance(cell, ErrorValue) or _SPREADSHEET_ERROR.fullmatch(cell):
            remedy = "mend its formula and save the sheet again, or list it under `missing`"
            return Fault(f"{quoted(cell)} is a formula that has no result", remedy)
        parse: Callable[[str], Any] = getattr(self, f"_{self.source.kind}")
        try:
            return parse(cell)
        except Fault as fault:
            if not _MEANS_NOTHING.fullmatch(cell):
                return fault
            remedy = f"empty the cell, or give its column `missing: [{cell!r}]` under `columns`"
            return Fault(fault.message, remedy)

    def _is_missing(self, cell: str) -> bool:
        for word in self.source.spec.missing:
            if word.casefold() == cell.casefold():
                return True
            if self.source.kind in _UNITS_OF:
                with suppress(Fault):
                    read = read_duration if self.source.kind == "duration" else parse_number
                    if parse_number(word) == read(cell, *self._marks(cell)):
                        return True
        return False

    def _marks(self, cell: str) -> tuple[str | None, str | None]:
        """What to assume of `1,200` and of `1.200`. Decimal commas come with another separator."""
        if isinstance(cell, Numeral):
            return ".", "."
        return self.mark, self.mark or ("." if self.source.table.grid.separator == "," else None)

    def _adjusted(self, number: Decimal) -> Decimal | int | None:
        spec = self.source.spec
        if spec.missing_above is not None and number > spec.missing_above:
            return None
        if spec.scale is not None:
            with exactly():
                number *= spec.scale
        if spec.at_least is not None and (number >= 0 or spec.at_least < 0):
            number = max(number, spec.at_least)
        if spec.at_most is not None:
            number = min(number, spec.at_most)
        return int(number) if number.adjusted() < 15 and number == int(number) else number

    def _text(self, cell: str) -> str:
        return str(cell)

    _flag = _text

    def _number(self, cell: str) -> Any:
        number = parse_number(cell, *self._marks(cell))
        if self.mark and not self.conventions.mark and self.mark not in self.source.marks:
            other = "," if self.mark == "." else "."
            if type(cell) is str and number != parse_number(cell, other, other):
                text = f"{self.source.name} takes its decimal mark from other columns"
                note(text, f"{cell} is {float(number):g}")
        return self._adjusted(number)

    def _duration(self, cell: str) -> Any:
        if cell.startswith("{"):
            return _structure(cell, self.source.spec)
        minutes = read_duration(cell, *self._marks(cell))
        unit = self.source.unit if self.source.spec.scale is None else None
        if unit in ("hours", "seconds") and not re.search(r"[^0-9.,' +-]", cell):
            # A spreadsheet's 0.333333333333333 hours is 20 minutes, and so is a typed 0.3333.
            minutes = (
                round(minutes * 60, 2) if unit == "hours" and minutes < 10**9 else minutes / 60
            )
        elif unit == "plain" and 0 < minutes < 1 and len(cell) > 12:
            raise Fault(f"{quoted(cell)} looks like part of a day", "format the cell as a time")
        elif minutes >= _LONG and ":" in cell:
            note(f"{self.source.name} was read as a duration in hours and minutes", cell)
        return self._adjusted(minutes)

    def _penalty(self, cell: str) -> Any:
        if cell.startswith(("[", "{")):
            return _structure(cell, self.source.spec)
        text, share = split_share(cell)
        rate = self._adjusted(parse_number(text, *self._marks(cell)))
        if rate is not None and (share or self.source.unit == "percent"):
            return f"{Decimal(rate):f}%"
        return rate

    def _date(self, cell: str) -> Any:
        if len(cell) == 5 and cell.isdecimal() and int(cell) in _SERIAL_DAYS:
            date = dt.date(1899, 12, 30) + dt.timedelta(int(cell))
            note("a spreadsheet's day numbers were read as dates", f"{cell} as {date}")
            return date
        moment = None
        with suppress(Fault):
            moment = read_moment(cell, None, self.conventions.dates)
        if isinstance(moment, Moment) and moment.date:
            return moment.date
        return parse_date(cell, self.conventions.dates)

    @property
    def _times(self) -> str | None:
        unit = self.source.unit
        return unit if unit in ("minutes", "hhmm") else self.conventions.times

    def _time(self, cell: str) -> Any:
        spec, times = self.source.spec, "minutes" if self.source.spec.scale else self._times
        if re.fullmatch(r"(4[89]|[5-9][0-9]|[1-9][0-9]{2,3}):[0-5][0-9]", cell):
            return Moment(read_duration(cell))  # a sheet's running hours, days after the first
        moment = read_moment(cell, times, self.conventions.dates, *self._marks(cell))
        if isinstance(moment, Moment):
            if spec.does_sums:
                message = f"{quoted(cell)} is a clock time, but its column is scaled or bounded"
                raise Fault(message, "under `columns`, leave that to columns of numbers")
            return moment
        if times is None and cell[-1].isdigit():
            if self.source.unit == "hours" or (0 < moment < 24 and moment % 1):
                fault = clock_or_minutes(cell)
                raise Fault(fault.message, f"{fault.remedy}; decimal hours take `scale: 60`")
            if int(moment) in _SERIAL_DAYS:
                message = f"{quoted(cell)} could be minutes, or a spreadsheet's number for a date"
                raise Fault(message, "format the cell as a date, or set `times: minutes`")
        return self._adjusted(moment)

    def _doubt_bare_numbers(self, values: list[Any]) -> None:
        """A spreadsheet drops the zero of 0730, and 730 is also 12:10 in minutes."""
        cells = self.source.cells
        bare = [
            row for row, cell in enumerate(cells) if cell.isdigit() and type(values[row]) is int
        ]
        like_clocks = [r for r in bare if values[r] % 100 in (0, 15, 30, 45) and values[r] >= 400]
        doubtful = [row for row in like_clocks if values[row] % 15 and values[row] < 2400]
        if any(isinstance(value, Moment) for value in values):
            for row in doubtful:
                values[row] = clock_or_minutes(cells[row])
        elif doubtful and all(values[row] % 100 < 60 for row in bare):
            first = values[doubtful[0]]
            note(
                f"{self.source.name} was read as minutes from midnight, "
                f"so {first} is {Moment(first)}; "
                f"if it is {first // 100}:{first % 100:02}, set `times: hhmm`"
            )

    def _refuse_mixed_units(self, values: list[Any]) -> None:
        units = {cell: unit_of(cell) for cell in self.source.typed if not cell.isdigit()}
        first = next(filter(None, units.values()), "")
        for row, cell in enumerate(self.source.cells):
            if units.get(cell, "") not in ("", first):
                message = f"{quoted(cell)} is in {units[cell]}, but a cell above is in {first}"
                values[row] = Fault(message, "use one unit throughout")


def _structure(cell: str, spec: Column) -> Any:
    """Steps, or minutes by plant, written in one cell as they are in a scenario."""
    if spec.does_sums:
        raise Fault(f"{quoted(cell)} cannot be scaled or bounded", "give a plain number")
    try:
        return parse_yaml(cell, "", "").data
    except InputError as error:
        raise Fault(error.problems[0].message, error.problems[0].remedy) from None


def on_date(time: Any, date: Any) -> Any:
    """A row's time on the row's date, unless it has a date of its own."""
    if time is None or date is None or isinstance(time, Fault) or isinstance(date, Fault):
        return time
    moment = time if isinstance(time, Moment) else Moment(time)
    return moment._replace(date=moment.date or date)

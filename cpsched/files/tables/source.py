"""One column of a table, and what its cells show of the way in which the table is spelt."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Self

from cpsched.files.tables.columns import Column
from cpsched.files.tables.table import Table
from cpsched.model.parsing.dates import date_order, folded
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.numerals import decimal_mark, measure_in, tidy

TIME_KINDS = ("time", "window")
"""A `window` column holds times too, but a cell may give two: `7:00-9:00`."""
DURATION_KINDS = ("duration", "working day")
UNITS_OF = {
    **dict.fromkeys(TIME_KINDS, ("minutes", "hours", "seconds", "hhmm")),
    **dict.fromkeys(DURATION_KINDS, ("minutes", "hours", "seconds")),
    "penalty": ("percent", "minutes"),
    "number": ("per unit", "minutes"),
    "rate": ("quantity per hour", "money per hour", "hours"),
    "cost a minute": ("money per hour", "minutes"),
}
"""The kinds of column that hold numbers, and the units that each one's header may give."""
_PAST_CLOCKS = 4800
"""A clock time may run on to 47:59."""
_HOURLY = re.compile(r"(.+?) ?(?:/|per ) ?(?:h|hrs?|hour|heure|hora|std)\.?", re.IGNORECASE)
_MEASURE = re.compile(
    r"(?<![a-z])(m\^?3|yds?3?|yards?|cy|cbm|ft3|t|tons?|tonnes?|kg|lbs?)(?:p?hr?)?(?![a-z])"
)
_CUBIC_METRES = re.compile(r"cu(?:bic|\.)? ?m(?:et(?:er|re)s?)?\b|metr[eo]s cub\w+")


def without_hourly(cell: str) -> str:
    """`40 m3` for `40 m3/h`."""
    found = _HOURLY.fullmatch(tidy(cell[:100]))
    return type(cell)(found[1]) if found else cell


def may_be_clock(number: int) -> bool:
    """Whether it could be hours and minutes with no colon, as 730 could and 480 could not."""
    return number < _PAST_CLOCKS and number % 100 < 60


@dataclass
class Source:
    """One column of a table, to be read as one kind of value."""

    table: Table
    index: int
    kind: str
    spec: Column = Column()  # noqa: RUF009 - frozen
    unit: str = "plain"
    narrowed_from: "Source | None" = None

    @property
    def name(self) -> str:
        return f"{self.table.file}: {self.table.column_name(self.index)}"

    @property
    def header(self) -> str:
        return self.table.headers[self.index]

    @cached_property
    def cells(self) -> list[str]:
        return self.table.cells(self.index)

    def narrowed(self, rows: list[int]) -> Self:
        """The column with only those rows. The others still settle how it is spelt."""
        if len(rows) == len(self.cells):
            return self
        part = replace(self, narrowed_from=self)
        part.cells = [self.cells[row] for row in rows]
        return part

    @cached_property
    def distinct(self) -> list[str]:
        """The whole column's distinct cells."""
        if self.narrowed_from:
            return self.narrowed_from.distinct
        return [*dict.fromkeys(filter(None, self.cells))]

    @cached_property
    def typed(self) -> list[str]:
        """The whole column's distinct cells that are text, and so are spelt in a country's way."""
        if self.narrowed_from:
            return self.narrowed_from.typed
        return [*dict.fromkeys(cell for cell in self.cells if cell and type(cell) is str)]

    @cached_property
    def marks(self) -> set[str | None]:
        if self.narrowed_from:
            return self.narrowed_from.marks
        if self.kind not in UNITS_OF:
            return set()
        numbers = (c for c in self.typed if ("," in c or "." in c) and not re.search(r"[:\[{]", c))
        if self.kind in TIME_KINDS:  # 7.30 am and 7.30-9.00 have no decimal mark
            numbers = (cell for cell in numbers if cell[-1] != "m" and "-" not in cell)
        return set(map(decimal_mark, numbers))

    @cached_property
    def date_orders(self) -> set[str | None]:
        if self.narrowed_from:
            return self.narrowed_from.date_orders
        if self.kind not in (*TIME_KINDS, "date"):
            return set()
        parts = (cell.rpartition(" ") for cell in self.typed)
        dates = {head if head and ":" in last else head + gap + last for head, gap, last in parts}
        return set(map(date_order, dates))

    @cached_property
    def shows_minutes(self) -> bool:
        """Whether it is a column of times with a bare number that can only be minutes."""
        if self.narrowed_from:
            return self.narrowed_from.shows_minutes
        if self.kind not in TIME_KINDS or self.unit != "plain" or self.spec.does_sums:
            return False
        numbers = (re.fullmatch(r"([0-9]{2,4})(?:[.,]0+)?", cell) for cell in self.distinct)
        given = (int(x[1]) for x in numbers if x and x[0] not in self.spec.missing)
        return any(number < _PAST_CLOCKS and not may_be_clock(number) for number in given)

    @cached_property
    def measures(self) -> list[str]:
        """The units of volume or weight that its header gives, and then its first cell with one."""
        in_header = (
            f"1 {found}" for found in _MEASURE.findall(_CUBIC_METRES.sub("m3", folded(self.header)))
        )
        dressed = (without_hourly(x) for x in self.distinct if not x.replace(".", "").isdigit())
        in_cells = islice(filter(None, map(measure_in, dressed)), 1)
        return [*filter(None, map(measure_in, in_header)), *in_cells]

    def unit_fault(self) -> Fault | None:
        if self.kind not in UNITS_OF or self.spec.scale is not None:
            return None
        if self.unit == "plain" or self.unit in UNITS_OF[self.kind]:
            return None
        remedy = "convert it with a `scale` under `columns`, or take another column"
        return Fault("is not in a unit that this field takes", remedy)

"""One column of a table, and what its cells show of the way in which the table is spelt."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from cpsched.files.tables.columns import Column
from cpsched.files.tables.table import Table
from cpsched.model.parsing.dates import date_order
from cpsched.model.parsing.numerals import decimal_mark
from cpsched.model.validation.faults import Fault

TIME_KINDS = ("time", "window")
"""A `window` column holds times too, but a cell may give two: `7:00-9:00`."""
UNITS_OF = {
    **dict.fromkeys(TIME_KINDS, ("minutes", "hours", "seconds", "hhmm")),
    "duration": ("minutes", "hours", "seconds"),
    "penalty": ("percent", "minutes"),
    "number": ("per unit", "minutes"),
    "rate": ("quantity per hour", "money per hour", "hours"),
    "cost a minute": ("money per hour", "minutes"),
}
"""The kinds of column that hold numbers, and the units that each one's header may give."""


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
        return set(map(date_order, self.typed)) if self.kind in (*TIME_KINDS, "date") else set()

    def unit_fault(self) -> Fault | None:
        if self.kind not in UNITS_OF or self.spec.scale is not None:
            return None
        if self.unit == "plain" or self.unit in UNITS_OF[self.kind]:
            return None
        remedy = "convert it with a `scale` under `columns`, or take another column"
        return Fault("is not in a unit that this field takes", remedy)

"""Reading a column cell by cell: empty and missing cells, formula errors, scales and bounds."""

import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from cpsched.files.tables.grids import ErrorValue, Formatted, Numeral, Uncalculated, Verbatim
from cpsched.files.tables.source import DURATION_KINDS, UNITS_OF, Source
from cpsched.files.writing import ERROR_VALUE
from cpsched.model.money import exactly
from cpsched.model.parsing.clock import read_duration
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import parse_number

MEANS_NOTHING = re.compile(r"null|none|nil|nan|#?n/?a|n\.a\.|tbd|[-–—?]+|\\n", re.IGNORECASE)
_TO_MINUTES = (Fraction(1, 60), 60, 1440)
"""The scales that turn seconds, hours and days into minutes."""
_QUOTIENT = Context(prec=24)


def formula_fault(cell: str, source: Source) -> Fault | None:
    """What is wrong, if the cell is an error or a formula with no true result."""
    if isinstance(cell, Uncalculated):
        formula = "a formula" if "…" in cell or cell == "=" else f"the formula {quoted(cell)}"
        remedy = (
            "open the file, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) "
            "and save it; if it is still 0 or empty, put that value in the formula's place"
        )
        return Fault(f"is {formula}, which was never calculated", remedy)
    # A CSV file cannot tell an error from text that looks like one, except by a guard.
    is_text = source.kind == "text" and (source.table.grid.sheet or isinstance(cell, Verbatim))
    if isinstance(cell, ErrorValue) or (not is_text and ERROR_VALUE.fullmatch(cell)):
        remedy = "mend its formula and save the sheet again"
        return Fault(f"{quoted(cell)} is a formula that has no result", remedy)
    return None


@dataclass
class Reader:
    """Reads a column as text. A subclass reads another kind by giving its own `parse`."""

    source: Source
    conventions: Conventions
    mark: str | None
    shows_minutes: bool
    """Whether the table shows that its bare times are minutes from midnight."""

    def read(self) -> list[Any]:
        known: dict[tuple[type, str], Any] = {}
        values = []
        for cell in self.source.cells:
            key = type(cell), cell
            if key not in known:
                known[key] = self._value(cell)
            values.append(known[key])
        if self.source.table.grid.sheet is not None:
            for cell in self.source.cells:
                if isinstance(cell, Formatted) and cell.doubt:
                    note(f"{self.source.name} {cell.doubt}")
        self.review(values)
        return values

    def parse(self, cell: str) -> Any:
        return str(cell)

    def review(self, values: list[Any]) -> None:
        """Note, or replace with a Fault, what is doubtful only beside the column's other cells."""

    def _value(self, cell: str) -> Any:
        if not cell or self._is_missing(cell):
            return None
        if cell[0] in "#E=" and (found := formula_fault(cell, self.source)):
            return self.on_formula_fault(cell, found)
        try:
            return self.parse(cell)
        except Fault as fault:
            if not MEANS_NOTHING.fullmatch(cell):
                return fault
            remedy = f"empty the cell, or give its column `missing: [{cell!r}]` under `columns`"
            return Fault(fault.message, remedy)

    def on_formula_fault(self, cell: str, fault: Fault) -> Any:
        return fault

    def _is_missing(self, cell: str) -> bool:
        for word in self.source.spec.missing:
            if word.casefold() == cell.casefold():
                return True
            if self.source.kind in UNITS_OF:
                with suppress(Fault):
                    read = read_duration if self.source.kind in DURATION_KINDS else parse_number
                    if parse_number(word) == read(cell, *self.marks(cell)):
                        return True
        return False

    def marks(self, cell: str) -> tuple[str | None, str | None]:
        """What to assume of `1,200` and of `1.200`. Decimal commas come with another separator."""
        if isinstance(cell, Numeral):
            return ".", "."
        return self.mark, self.mark or ("." if self.source.table.grid.separator == "," else None)

    def adjusted(self, number: Decimal, is_minutes: bool = False) -> Decimal | int | None:
        """The number under its column's settings. `is_minutes` if its cell gave its own unit."""
        spec = self.source.spec
        if spec.missing_above is not None and number > spec.missing_above:
            return None
        if spec.scale is not None and not (is_minutes and spec.scale in _TO_MINUTES):
            number = _scaled(number, spec.scale)
        if spec.at_least is not None and (number >= 0 or spec.at_least < 0):
            number = max(number, spec.at_least)
        if spec.at_most is not None:
            number = min(number, spec.at_most)
        return int(number) if number.adjusted() < 15 and number == int(number) else number


def _scaled(number: Decimal, scale: Fraction) -> Decimal:
    with exactly():
        product = number * scale.numerator
    if scale.denominator != 1:
        return _QUOTIENT.divide(product, scale.denominator)
    places = -int(number.as_tuple().exponent)
    # 0.3333 hours is 20 minutes, and 0.3264 days is 470: their last digit was rounded.
    if scale in _TO_MINUTES and places >= 4 and product.adjusted() < 15:
        whole = product.to_integral_value()
        return whole if abs(product - whole) <= Decimal(int(scale)).scaleb(-places) else product
    return product


def has_unit(cell: str) -> bool:
    return bool(
        re.search(r"[^0-9.,' +\-\xa0\u202f]", re.sub(r"(?<=[0-9])[eE][-+]?[0-9]", "", cell))
    )

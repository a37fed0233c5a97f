"""A reader for each kind of column, other than dates and times."""

import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from cpsched.files.documents import parse_yaml
from cpsched.files.tables.columns import Column
from cpsched.files.tables.grids import ErrorValue, Formatted, Numeral, Uncalculated, Verbatim
from cpsched.files.tables.source import UNITS_OF, Source
from cpsched.files.writing import ERROR_VALUE
from cpsched.model.errors import InputError
from cpsched.model.faults import Fault, quoted
from cpsched.model.money import exactly
from cpsched.model.parsing.clock import read_duration
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.defaults import split_share
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import parse_number, tidy, unit_of

MEANS_NOTHING = re.compile(r"null|none|nil|nan|#?n/?a|n\.a\.|tbd|[-–—?]+|\\n", re.IGNORECASE)
HOURLY = re.compile(r"(.+?) ?(?:/|per ) ?(?:h|hrs?|hour|heure|hora|std)\.?", re.IGNORECASE)
_LONG = 5 * 60
"""A duration typed with a colon and as long as this may well be a time of day."""
_TO_MINUTES = (Fraction(1, 60), 60, 1440)
"""The scales that turn seconds, hours and days into minutes."""
_QUOTIENT = Context(prec=24)


def formula_fault(cell: str, source: Source) -> Fault | None:
    """What is wrong, if the cell is an error or a formula with no true result."""
    if isinstance(cell, Uncalculated):
        formula = "a formula" if "…" in cell or cell == "=" else f"the formula {quoted(cell)}"
        remedy = (
            "open the file, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) "
            "and save it"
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
                    read = read_duration if self.source.kind == "duration" else parse_number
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


def _unambiguous(number: Decimal | int) -> str:
    """The number as text that no decimal mark could change: 1.1250, since 1.125 may be 1125."""
    text = f"{Decimal(number):f}"
    return text + "0" * (len(text.partition(".")[2]) == 3)


class StatusReader(Reader):
    def on_formula_fault(self, cell: str, fault: Fault) -> Any:
        """An error cell is one more status that is not known."""
        return fault if isinstance(cell, Uncalculated) else str(cell)


class NumberReader(Reader):
    def parse(self, cell: str) -> Any:
        number = parse_number(cell, *self.marks(cell))
        if self.mark and not self.conventions.mark and self.mark not in self.source.marks:
            other = "," if self.mark == "." else "."
            if type(cell) is str and number != parse_number(cell, other, other):
                text = f"{self.source.name} takes its decimal mark from other columns"
                note(text, f"{cell} is {float(number):g}")
        return self.adjusted(number)

    def unit_in(self, cell: str) -> str:
        return unit_of(cell)

    def review(self, values: list[Any]) -> None:
        cells = self.source.cells
        dressed = (c for c in dict.fromkeys(cells) if not c.replace(".", "").isdigit())
        units = {cell: self.unit_in(cell) for cell in dressed}
        first = next(filter(None, units.values()), "")
        for row, cell in enumerate(cells if first else ()):
            if units.get(cell, "") not in ("", first):
                message = f"{quoted(cell)} is in {units[cell]}, but a cell above is in {first}"
                values[row] = Fault(message, "convert the numbers to one unit")


def without_hourly(cell: str) -> str:
    """`40 m3` for `40 m3/h`."""
    found = HOURLY.fullmatch(tidy(cell[:100]))
    return type(cell)(found[1]) if found else cell


class RateReader(NumberReader):
    def parse(self, cell: str) -> Any:
        if re.search(r"(/|per) ?min", cell, re.IGNORECASE) and self.source.spec.scale is None:
            raise Fault(f"{quoted(cell)} is by the minute", "give the quantity placed in an hour")
        return super().parse(without_hourly(cell))

    def unit_in(self, cell: str) -> str:
        return unit_of(without_hourly(cell))


class CostAMinuteReader(NumberReader):
    def parse(self, cell: str) -> Any:
        amount = without_hourly(cell)
        cost = super().parse(amount)
        is_hourly = amount != cell or (self.source.unit == "money per hour" and "min" not in cell)
        if cost is None or not is_hourly or self.source.spec.scale == Fraction(1, 60):
            return cost
        return f"{_unambiguous(cost)}/h"


class DurationReader(Reader):
    def parse(self, cell: str) -> Any:
        if cell.startswith("{"):
            return _structure(cell, self.source.spec)
        minutes = read_duration(cell, *self.marks(cell))
        unit = self.source.unit if self.source.spec.scale is None else None
        if unit in ("hours", "seconds") and not has_unit(cell):
            # A spreadsheet's 0.333333333333333 hours is 20 minutes, and so is a typed 0.3333.
            minutes = (
                round(minutes * 60, 2) if unit == "hours" and minutes < 10**9 else minutes / 60
            )
        elif unit == "plain" and 0 < minutes < 1 and len(cell) > 8 and not has_unit(cell):
            remedy = "format the cell as a time, or give its column `scale: 1440` if all are so"
            raise Fault(f"{quoted(cell)} looks like part of a day", remedy)
        elif minutes >= _LONG and ":" in cell:
            note(f"{self.source.name} was read as a duration in hours and minutes", cell)
        elif len(cell) > 6 and minutes < 10**9:  # as 0.666666666666667 h
            minutes = round(minutes, 2) if has_unit(cell) else minutes
        return self.adjusted(minutes, has_unit(cell))


class PenaltyReader(Reader):
    def parse(self, cell: str) -> Any:
        if cell.startswith(("[", "{")):
            return _structure(cell, self.source.spec)
        text, share = split_share(cell)
        rate = self.adjusted(parse_number(text, *self.marks(cell)))
        if rate is not None and (share or self.source.unit == "percent"):
            return f"{_unambiguous(rate)}%"
        return rate

    def review(self, values: list[Any]) -> None:
        """A percent cell that loses its format, or is retyped, turns from 1.5% into 0.015."""
        has_shares = any(isinstance(value, str) for value in values)
        for cell, value in dict(zip(self.source.cells, values, strict=True)).items():
            if isinstance(value, Decimal) and not has_unit(cell):
                if has_shares and 0 < value < 1:
                    note("among percentages, these penalties were read as money", cell)
                elif 0 < value < Decimal("0.1"):
                    text = "was read as money a minute; for a share of the value, write 1.5%"
                    note(f"{self.source.name} {text}, not 0.015", cell)


def _structure(cell: str, spec: Column) -> Any:
    """Steps, or minutes by plant, written in one cell as they are in a scenario."""
    if spec.does_sums:
        raise Fault(f"{quoted(cell)} cannot be scaled or bounded", "give a plain number")
    try:
        return parse_yaml(cell, "", "").data
    except InputError as error:
        raise Fault(error.problems[0].message, error.problems[0].remedy) from None

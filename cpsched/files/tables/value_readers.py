"""A reader for each kind of column, other than dates and times."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cpsched.files.documents import parse_yaml
from cpsched.files.tables.columns import Column
from cpsched.files.tables.grids import Uncalculated, shown
from cpsched.files.tables.headers import squeezed
from cpsched.files.tables.reader import MEANS_NOTHING, Reader, has_unit
from cpsched.files.tables.source import without_hourly
from cpsched.model.errors import InputError
from cpsched.model.money import plain
from cpsched.model.parsing.clock import read_duration
from cpsched.model.parsing.dates import day_in
from cpsched.model.parsing.defaults import split_share
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import parse_number, unit_of
from cpsched.model.parsing.spelling import flag_in

_LONG = 5 * 60
"""A duration typed with a colon and as long as this may well be a time of day."""


def _unambiguous(number: Decimal | int) -> str:
    """The number as text that no decimal mark could change: 1.1250, since 1.125 may be 1125."""
    text = f"{Decimal(number):f}"
    return text + "0" * (len(text.partition(".")[2]) == 3)


class DescriptionReader(Reader):
    """Text as the sheet shows it. `NULL`, or a lookup that found nothing, is no text."""

    def parse(self, cell: str) -> Any:
        return None if MEANS_NOTHING.fullmatch(cell) else " ".join(shown(cell).split())

    def on_formula_fault(self, cell: str, fault: Fault) -> Any:
        return fault if isinstance(cell, Uncalculated) else None


class StatusReader(Reader):
    def on_formula_fault(self, cell: str, fault: Fault) -> Any:
        """An error cell is one more status that is not known."""
        return fault if isinstance(cell, Uncalculated) else str(cell)


class TickReader(Reader):
    """Yes or no. A date says when it became so, and the header's own word says yes too."""

    def parse(self, cell: str) -> Any:
        if (flag := False if MEANS_NOTHING.fullmatch(cell) else flag_in(cell)) is not None:
            return flag
        if squeezed(cell[:100]) == squeezed(self.source.header) or day_in(cell):
            return True
        remedy = "write Y or N, or set the column aside with `none` under `columns`"
        raise Fault(f"{quoted(cell)} is neither yes nor no", remedy)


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
    may_be_long = False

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
        elif unit == "plain" and 0 < minutes < 1 and len(cell) > 5 and not has_unit(cell):
            remedy = "format the cell as a time, or give its column `scale: 1440` if all are so"
            raise Fault(f"{quoted(cell)} looks like part of a day", remedy)
        elif minutes >= _LONG and ":" in cell and unit == "plain" and not self.may_be_long:
            message = f"{quoted(cell)} could be a time of day, or minutes and seconds"
            remedy = f"if it is {float(minutes):g} minutes, write that, or end the header with (h)"
            raise Fault(message, remedy)
        elif len(cell) > 6 and minutes < 10**9:  # as 0.666666666666667 h
            minutes = round(minutes, 2) if has_unit(cell) else minutes
        # Under a header such as `(mm:ss)`, a typed 25:00 is not the hours that it seems to be.
        is_in_doubt = self.source.unit == "foreign" and ":" in cell and type(cell) is str
        return self.adjusted(minutes, has_unit(cell) and not is_in_doubt)


class WorkingDayReader(DurationReader):
    may_be_long = True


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
        if not has_shares and re.search(r"[$€£¥]|eur|usd|gbp", self.source.header, re.IGNORECASE):
            return
        least = 1 if has_shares else Decimal("0.1")
        for row, (cell, value) in enumerate(zip(self.source.cells, values, strict=True)):
            is_bare = isinstance(value, Decimal) and not has_unit(cell)
            if is_bare and 0 < value < least and self.source.spec.scale is None:
                message = f"{quoted(cell)} could be money or a share of the value"
                remedy = f"write {plain(value * 100)}%, or for money give its column `scale: 1`"
                values[row] = Fault(message, remedy)


def _structure(cell: str, spec: Column) -> Any:
    """Steps, or minutes by plant, written in one cell as they are in a scenario."""
    if spec.does_sums:
        raise Fault(f"{quoted(cell)} cannot be scaled or bounded", "give a plain number")
    try:
        return parse_yaml(cell, "", "").data
    except InputError as error:
        raise Fault(error.problems[0].message, error.problems[0].remedy) from None

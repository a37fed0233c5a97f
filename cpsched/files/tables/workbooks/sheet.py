"""What every kind of workbook has: a sheet's rows, its merged cells and its formulas."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from cpsched.files.tables.grids import DAY_ZERO, Grid
from cpsched.files.tables.workbooks.formulas import Formula, without_true_result
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits


class Range(NamedTuple):
    """A block of cells, ends included. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """A sheet as it is read. `rows` holds those that are not empty, by number."""

    file: str
    is_marked_for_recalculation: bool = False
    rows: dict[int, list[str]] = field(default_factory=dict)
    merges: list[Range] = field(default_factory=list)
    formulas: dict[tuple[int, int], Formula] = field(default_factory=dict)
    spans: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    _cells: int = 0

    def count(self, cells: int) -> None:
        """Count cells towards the limit, before any memory is taken for them."""
        self._cells += cells
        if self._cells > limits.SHEET_CELLS:
            raise too_many_cells(self.file)

    def add_row(self, number: int, cells: list[str]) -> None:
        self.count(len(cells) + 1)
        if any(cells):
            if number > limits.SHEET_ROWS:
                raise too_many_cells(self.file)
            self.rows[number] = cells

    def cell(self, row: int, column: int) -> str:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else ""

    def add_array_formula(self, text: str, block: Range) -> None:
        """An array formula is stored in its first cell alone, but gives every cell of its block."""
        top, left, bottom, right = block
        if (bottom - top + 1) * (right - left + 1) > limits.ORDERS:
            bottom = top + limits.ORDERS // (right - left + 1)
        for row in range(top, bottom + 1):
            self.count(right - left + 1)
            for column in range(left, right + 1):
                self.formulas.setdefault((row, column), Formula(text, is_copy=True))

    def finish(self) -> None:
        marked = self.is_marked_for_recalculation
        for (row, column), cell in without_true_result(self.formulas, self.cell, marked):
            self._put(row, column, cell)
        self.rows = dict(sorted(self.rows.items()))
        self._fill_merged_cells()

    def _put(self, row: int, column: int, cell: str) -> None:
        cells = self.rows.setdefault(row, [])
        self.count(max(1, column + 1 - len(cells)))
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell

    def _fill_merged_cells(self) -> None:
        """Copy a merged cell down its first column, into the rows that hold anything else.

        It is not copied across, since it may be a title or a header. `spans` says where it lies.
        """
        numbers = [*self.rows]
        for top, left, bottom, right in self.merges:
            cell = self.cell(top, left)
            for row in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                self._put(row, left, cell)
                if right > left:
                    self.spans.setdefault(row, []).append((left, right))
                    covered = self.rows[row][left + 1 : right + 1]
                    self.count(len(covered))
                    self.rows[row][left + 1 : right + 1] = [""] * len(covered)


def grid_of(
    read: Callable[[], Sheet], file: str, name: str, hidden: bool, day_zero: dt.datetime = DAY_ZERO
) -> Grid:
    """A grid that reads its sheet when it is first wanted."""

    @cache
    def sheet() -> Sheet:
        with refusing_damage(file):
            found = read()
            found.finish()
            return found

    return Grid(
        lambda: iter(sheet().rows.items()), name, hidden, None, lambda: sheet().spans, day_zero
    )


@contextmanager
def refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # the parsers raise anything at all on a damaged file
        message = "is not a workbook that can be read: it is damaged, or has a password"
        remedy = "open it in a spreadsheet and save it again as .xlsx or .csv"
        raise InputError(Problem(message, remedy, file)) from error


def too_many_cells(file: str) -> InputError:
    most = f"{limits.SHEET_ROWS:,} rows or {limits.SHEET_CELLS:,} cells"
    message = f"has a sheet past the limit of {most}"
    return InputError(Problem(message, "copy the orders to a new workbook", file))

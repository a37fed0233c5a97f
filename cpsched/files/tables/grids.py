"""A table's file as rows of text, whatever kind of file it is.

Each cell is a string. Where a file says more about a cell than its text, the cell is of one of
the subclasses here.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from cpsched.files.writing import StrPath

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

DAY_ZERO = dt.datetime(1899, 12, 30)
"""The day from which spreadsheets count, unless a workbook uses the 1904 date system."""

Row = tuple[int, list[str]]
"""A row's line in a text file, or its number in a sheet, and its cells."""

Spans = Mapping[int, list[tuple[int, int]]]
"""For a row's number, the first and last column of each cell that is merged across columns."""


class Formatted(str):
    """A workbook's cell that has a number format. Its text is what it means, spelt in one way."""

    number: float | None = None
    """The number that the workbook stores."""
    display: Callable[[], str] | None = None
    """Gives the text that the sheet shows, which may be rounded or spelt in a country's way."""
    doubt: str = ""
    """What the user should be told if the cell is used."""


class Numeral(Formatted):
    """A workbook's number cell: its mark is a point, whatever the country."""


class Verbatim(str):
    """Text that its file marks as text, though it may look like an error such as `#N/A`."""


class ErrorValue(str):
    """A workbook's error cell, such as `#REF!`."""


class Uncalculated(str):
    """A workbook's formula that has no true result stored. Its text is the formula."""


def shown(cell: str) -> str:
    """The text that a spreadsheet shows for the cell."""
    return cell.display() if isinstance(cell, Formatted) and cell.display else str(cell)


@dataclass(frozen=True)
class Grid:
    """One way to read a file as rows: a workbook's sheet, or a text split at one separator."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    hidden: bool = False
    separator: str | None = None
    spans: Callable[[], Spans] = dict
    day_zero: dt.datetime = DAY_ZERO


def is_table(path: StrPath) -> bool:
    return Path(path).suffix.lower() in SUFFIXES

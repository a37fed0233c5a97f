"""A table's file as rows of text, whatever kind of file it is."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cpsched.files.text import decode, read_bytes
from cpsched.files.writing import StrPath, unguarded
from cpsched.model import limits
from cpsched.model.errors import InputError, Problem

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

UNCALCULATED = "#NOT CALCULATED"
"""Stands for a workbook's formula that has no stored result."""

Row = tuple[int, list[str]]
"""A row's line in a text file, or its number in a sheet, and its cells."""


class Numeral(str):
    """A workbook's number cell: its mark is a point, whatever the country."""


@dataclass(frozen=True)
class Grid:
    """One way to read a file as rows: a workbook's sheet, or a text split at one separator."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    hidden: bool = False
    separator: str | None = None


def is_table(path: StrPath) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def read_grids(path: StrPath) -> list[Grid]:
    """The kind of file is told by its content, since exports are often misnamed."""
    file, data = str(path), read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from cpsched.files.tables.workbooks import (
            sheets_of,  # only a workbook pays for its libraries
        )

        return sheets_of(data, file)
    text = decode(data, file)
    if re.match(r"\s*(<[?!a-zA-Z]|%PDF|\{|\[\s*\{)", text) or file.endswith((".yaml", ".yml")):
        remedy = "save it from a spreadsheet as .xlsx or .csv"
        raise InputError(Problem("is not a CSV, TSV, xlsx, xls or ods table", remedy, file))
    if text.count("\n") > 2 * limits.SHEET_ROWS:
        message = f"is past the limit of {2 * limits.SHEET_ROWS:,} lines"
        raise InputError(Problem(message, "split the table by day", file))
    separators = [mark for mark in ",;\t|" if mark in text] or [","]
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separators, text = [declared[1]], text[declared.end() - 1 :]
    return [Grid(partial(_delimited, text, mark, file), separator=mark) for mark in separators]


def _delimited(text: str, separator: str, file: str) -> Iterator[Row]:
    if '" ' in text:  # spaces that pad a quoted cell; strict reading would refuse them
        text = re.sub(rf'(?<!")" +(?=[{re.escape(separator)}\n]|\Z)', '"', text)
    # Strict, or a quote left open would silently swallow the rows below it.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(cells):
                yield line, [_bare(c) if c.startswith(("'", "=")) else c.strip() for c in cells]
            line = reader.line_num + 1
    except csv.Error:
        message = "has a quotation mark that is not closed, or a cell that is far too long"
        remedy = 'close the quotes, and double any that are part of the text: "6"" slab"'
        raise InputError(Problem(message, remedy, file, line)) from None


def _bare(cell: str) -> str:
    """Without the guards that keep a spreadsheet from changing text: `="007"` and `'=1+1`."""
    found = re.fullmatch(r'="([^"]*)"', cell)
    return (found[1] if found else unguarded(cell)).strip()

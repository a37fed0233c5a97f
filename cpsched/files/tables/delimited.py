"""CSV and TSV text as rows."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from sys import intern

from cpsched.files.tables.grids import Grid, Row, Verbatim
from cpsched.files.writing import unguarded
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits


def delimited_grids(text: str, file: str) -> list[Grid]:
    """A grid for each separator that the text may have."""
    if text.count("\n") > 2 * limits.SHEET_ROWS:
        message = f"is past the limit of {2 * limits.SHEET_ROWS:,} lines"
        raise InputError(Problem(message, "split the table by day", file))
    separators = [mark for mark in ",;\t|" if mark in text] or [","]
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separators, text = [declared[1]], text[declared.end() - 1 :]
    return [Grid(partial(_rows, text, mark, file), separator=mark) for mark in separators]


def _rows(text: str, separator: str, file: str) -> Iterator[Row]:
    if '" ' in text:  # spaces that pad a quoted cell; strict reading would refuse them
        text = re.sub(rf'(?<!")" +(?=[{re.escape(separator)}\n]|\Z)', '"', text)
    # Strict, or a quote left open would silently swallow the rows below it.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(cells):  # a long export repeats its cells, so each is kept once
                yield (
                    line,
                    [_bare(c) if c.startswith(("'", "=")) else intern(c.strip()) for c in cells],
                )
            line = reader.line_num + 1
    except csv.Error:
        message = "has a quotation mark that is not closed, or a cell that is far too long"
        remedy = 'close the quotes, and double any that are part of the text: "6"" slab"'
        raise InputError(Problem(message, remedy, file, line)) from None


def _bare(cell: str) -> str:
    """Without the guards that keep a spreadsheet from changing text: `="007"` and `'=1+1`."""
    found = re.fullmatch(r'="([^"]*)"', cell)
    text = found[1] if found else unguarded(cell)
    return (
        Verbatim(text.strip()) if text != cell and text.startswith(("#", "Err")) else text.strip()
    )

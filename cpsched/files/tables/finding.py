"""Finding the table in a file: its sheet and its header."""

import re
from collections.abc import Callable
from functools import cache
from itertools import islice, zip_longest

from cpsched.files.tables.columns import TableSource
from cpsched.files.tables.grids import Grid, Row
from cpsched.files.tables.headers import split_unit, squeezed, unit_named
from cpsched.files.tables.opening import read_grids
from cpsched.files.tables.table import RULE
from cpsched.files.tables.table import Table as Table
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits
from cpsched.model.parsing.dates import folded
from cpsched.model.parsing.faults import Fault, did_you_mean, quoted
from cpsched.model.parsing.notes import note

Recogniser = Callable[[str], str | None]
"""Gives the field that a header names, if any."""

_HEADER_WITHIN = 100


def find_table(path: StrPath, recognise: Recogniser, settings: TableSource) -> Table:
    """The table whose header names the most fields. Its rows are not yet read."""
    file, grids, recognise = str(path), read_grids(path, settings.encoding), cache(recognise)
    sheet, usual_sheet = settings.sheet, settings.FIELDS.key
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    if sheet is not None and names:
        grids = [g for g in grids if g.sheet == sheet] or [
            g for g in grids if folded(g.sheet or "").strip() == folded(sheet).strip()
        ]
        if not grids:
            raise InputError(
                Problem(f"has no sheet {quoted(sheet)}", did_you_mean(sheet, names), file)
            )
    else:
        grids = [grid for grid in grids if not grid.hidden] or grids
    tables, errors = [], []
    for grid in grids:
        head: list[Row] = []
        try:
            head.extend(islice((row for row in grid.rows() if any(row[1])), _HEADER_WITHIN))
        except InputError as error:  # perhaps only because this is not the file's separator
            errors.append(error)
        tables += [_with_header(file, grid, head, recognise)] if head else []
    if not tables:
        raise errors[0] if errors else InputError(Problem("is empty", "check the export", file))
    table = _choose(tables, usual_sheet)
    if len(table.headers) > limits.COLUMNS:
        fault = Fault(f"is past the limit of {limits.COLUMNS:,} columns", "remove those not needed")
        raise InputError(table.problem(fault, table.line))
    return table


def _choose(tables: list[Table], usual_sheet: str) -> Table:
    best = max(tables, key=lambda table: (table.score, len(table.headers)))
    alike = [table for table in tables if table.grid.sheet and table.score >= min(2, best.score)]
    if len(alike) < 2 or not best.score:
        return best
    for table in alike:
        if squeezed(table.grid.sheet or "") == usual_sheet:
            return table
    least = min(best.score, max(3, best.score // 2 + 1))  # a sheet of lookups has fewer
    rivals = [quoted(table.grid.sheet) for table in alike if table.score >= least]
    if rivals[1:]:
        message = f"has several sheets that could hold the {usual_sheet}: {', '.join(rivals[:9])}"
        setting = f", or set `sheet` under `{usual_sheet}`" * (usual_sheet != "loads")
        raise InputError(Problem(message, f"name one {usual_sheet.title()}{setting}", best.file))
    note(f"{best.file}: read the sheet {quoted(best.grid.sheet)}, which has the most known columns")
    return best


def _with_header(file: str, grid: Grid, head: list[Row], recognise: Recogniser) -> Table:
    def score(headers: list[str]) -> int:
        return len({*map(recognise, headers[: limits.COLUMNS])} - {None})

    candidates = [(cells, index) for index, (_, cells) in enumerate(head)]
    # With nothing known, the widest row is the likeliest header, and errors will quote it.
    headers, at = max(
        candidates, key=lambda c: (score(c[0]), not score(c[0]) and sum(map(bool, c[0])))
    )
    for lower in range(max(at, 1), min(at + 2, len(head))):
        stacked = _stacked(head[lower - 1][1], head[lower][1], recognise)
        if score(stacked) > score(headers):
            headers, at = stacked, lower
    below = head[at + 1][1] if at + 1 < len(head) else []
    # A header cell that is merged down into the next row shows that row to be header too.
    is_merged = any(h == cell and recognise(h) for h, cell in zip(headers, below, strict=False))
    if is_merged := is_merged and grid.sheet is not None and not _has_digits(below):
        below = ["" if h == cell else cell for h, cell in zip_longest(headers, below, fillvalue="")]
    if is_merged or _is_row_of_units(below):
        pairs = zip_longest(headers, below, fillvalue="")
        headers = [_with_unit(h, u) if h and u and unit_named(u) else h for h, u in pairs]
        if is_merged:
            words = ["" if unit_named(cell) else cell for cell in below]
            headers = _stacked(headers, words, recognise)
        at += 1
    if grid.sheet is not None:
        while headers and not headers[-1]:
            headers = headers[:-1]
    return Table(file, grid, head[at][0], [" ".join(h.split()) for h in headers], score(headers))


def _with_unit(header: str, unit: str) -> str:
    """A header's own unit stands, unless the row under it contradicts it."""
    _, own, is_bare = split_unit(header)
    if own == "plain" or is_bare:
        return f"{header} ({unit.strip('()[]')})"
    return header if unit_named(unit) in ("plain", own) else f"{header} (or {unit.strip('()[]')})"


def _has_digits(cells: list[str]) -> bool:
    """Whether any cell has a digit, other than in a name or unit such as P1 or m3."""
    return any(re.search(r"(?<![A-Za-z^0-9])[0-9]", cell[:50]) for cell in cells)


def _is_row_of_units(cells: list[str]) -> bool:
    words = [cell[:50] for cell in cells if not RULE.fullmatch(cell)]
    if any(re.search(r"(?<![a-z^])[0-9]", word) for word in words):
        return False
    return 2 * sum(unit_named(word) is not None for word in words) > len(words)


def _stacked(upper: list[str], lower: list[str], recognise: Recogniser) -> list[str]:
    """Two rows as one header. A cell above may stand over several, as `outbound` over plants."""
    headers, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        both = f"{group} {bottom}" if bottom != top else bottom
        headers.append(both if bottom and group and recognise(both) else bottom or top)
    return headers

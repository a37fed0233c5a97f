"""Finding the table in a file: its sheet, its header, and the rows that hold data."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice, zip_longest

from cpsched.files.tables.grids import Grid, Row
from cpsched.files.tables.headers import squeezed, unit_named
from cpsched.files.tables.opening import read_grids
from cpsched.files.writing import StrPath
from cpsched.model import limits
from cpsched.model.errors import InputError, Problem
from cpsched.model.faults import Fault, did_you_mean, quoted
from cpsched.model.parsing.dates import folded
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import parse_number

Recogniser = Callable[[str], str | None]
"""Gives the field that a header names, if any."""

_HEADER_WITHIN = 100
_TOTAL = re.compile(
    r"\W*(grand |sub[- ]?|sous[- ]|gesamt)?(totals?|totale?s?|totaux|sum|suma|summe|somme|gesamt)\b"
)
_RULE = re.compile(r"[-=_+:*─ ]*")


@dataclass
class Table:
    file: str
    grid: Grid
    line: int
    """Where the header is; a header of several rows is on the last."""
    headers: list[str]
    score: int
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def column_name(self, index: int) -> str:
        letters, rest = "", index + 1
        while rest:
            rest, last = divmod(rest - 1, 26)
            letters = chr(ord("A") + last) + letters
        header = self.headers[index] if index < len(self.headers) else ""
        return f"column {letters}" + (f" ({header[:60]})" if header else "")

    def problem(self, fault: Fault, line: int, where: str = "") -> Problem:
        sheet = f"sheet {self.grid.sheet}" if self.grid.sheet else ""
        place = ", ".join(filter(None, (sheet, f"row {line}", where)))
        return Problem(fault.message, fault.remedy, self.file, line, place)

    def cells(self, index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def read_rows(self, name: int, time: int | None, most: int) -> None:
        """Fill `rows`. A row of data has a name in one column and a time in another."""
        rows = [*islice(self._body(), most + 1)]
        if len(rows) > most:
            fault = Fault(f"is past the limit of {most:,} rows", "split the table by day")
            raise InputError(self.problem(fault, rows[-1][0]))
        width = len(self.headers)
        named = max((index + 1 for index, header in enumerate(self.headers) if header), default=0)
        usual = Counter(len(cells) for _, cells in rows).most_common(1)
        time = name if time is None else time
        data = [(n, cells + [""] * (max(name, time) + 1 - len(cells))) for n, cells in rows]
        end = _end_of_data(data, name, time)
        spans = self.grid.spans()
        for index, ((line, given), (_, cells)) in enumerate(zip(rows, data, strict=True)):
            merged = spans.get(line)
            is_banner = merged and _is_banner(cells, merged, name, time)
            if index >= end or is_banner or _is_remark(cells, name, time):
                note(f"{self.file}: skipped as totals or remarks", f"row {line}")
            elif self.grid.separator and (
                any(given[width:]) or len(given) > max(width, usual[0][0])
            ):
                message = f"has {len(given)} cells, but the header has {width}"
                remedy = f"put quotes around any cell that holds {self.grid.separator!r}"
                self.problems.append(self.problem(Fault(message, remedy), line))
            else:
                if self.grid.separator and len(given) < named:
                    note(f"{self.file}: cells that a row lacks were taken as empty", f"row {line}")
                self.rows.append((line, _spread(cells, merged, width) if merged else cells))

    def _body(self) -> Iterator[Row]:
        header: list[str] = []
        for line, cells in self.grid.rows():
            if line <= self.line:
                header = cells if line == self.line else header
            elif cells != header and not _RULE.fullmatch("".join(cells)):  # as between pages
                yield line, cells


def _is_banner(cells: list[str], merged: list[tuple[int, int]], name: int, time: int) -> bool:
    """A heading or a remark that is merged across the table, and is alone in its row."""
    covers_both = any(
        left <= min(name, time) and max(name, time) <= right for left, right in merged
    )
    return covers_both and sum(map(bool, cells)) == 1


def _spread(cells: list[str], merged: list[tuple[int, int]], width: int) -> list[str]:
    """The row with each merged cell in every column that it covers."""
    cells = cells + [""] * (width - len(cells))
    for left, right in merged:
        cells[left : right + 1] = cells[left : left + 1] * len(cells[left : right + 1])
    return cells


def _first(cells: list[str]) -> str:
    return next(filter(None, cells), "")


def _says_total(cells: list[str]) -> bool:
    return bool(_TOTAL.match(folded(_first(cells)[:30])))


def _is_remark(cells: list[str], name: int, time: int) -> bool:
    """A subtotal or a comment. An order for a customer called Total has a time."""
    if any(map(str.isdigit, cells[time])) and not (time == 0 and cells[0].startswith("#")):
        return False
    return (_says_total(cells) and cells[name] in ("", _first(cells))) or cells[0].startswith("# ")


def _end_of_data(rows: list[Row], name: int, time: int) -> int:
    """Where the totals row and any footer begin."""
    end = len(rows)
    while end and sum(map(bool, rows[end - 1][1])) == 1:
        end -= 1
    if end > 1 and _is_totals(rows[end - 1][1], rows[: end - 1], name, time):
        return end - 1
    # A lone cell straight under the data may be an order that was left unfinished.
    for index in range(max(end, 1), len(rows)):
        if rows[index][0] > rows[index - 1][0] + 1 or _says_total(rows[index][1]):
            return index
    return len(rows)


def _is_totals(cells: list[str], above: list[Row], name: int, time: int) -> bool:
    if not _says_total(cells) and (cells[name] or cells[time]):
        return False
    if _is_remark(cells, name, time):
        return True
    for index, cell in enumerate(cells[: limits.COLUMNS]):
        if cell and (index == time or not cells[time] or len(above) > 1):
            with suppress(Fault):
                column = (row[index] for _, row in above if index < len(row))
                parts = [parse_number(part, ",") for part in column if part]
                if any(parts) and parse_number(cell, ",") == sum(parts):
                    return True
    return False


def find_table(path: StrPath, recognise: Recogniser, sheet: str | None, usual_sheet: str) -> Table:
    """The table whose header names the most fields. Its rows are not yet read."""
    file, grids, recognise = str(path), read_grids(path), cache(recognise)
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
    rivals = [quoted(table.grid.sheet) for table in alike if table.score == best.score]
    if rivals[1:]:
        message = f"has several sheets that could hold the {usual_sheet}: {', '.join(rivals[:9])}"
        setting = ", or set `sheet` under `orders`" if usual_sheet == "orders" else ""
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
    return f"{header} ({unit.strip('()[]')})"


def _has_digits(cells: list[str]) -> bool:
    """Whether any cell has a digit, other than in a name or unit such as P1 or m3."""
    return any(re.search(r"(?<![A-Za-z^0-9])[0-9]", cell[:50]) for cell in cells)


def _is_row_of_units(cells: list[str]) -> bool:
    words = [cell[:50] for cell in cells if not _RULE.fullmatch(cell)]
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

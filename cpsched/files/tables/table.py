"""A table under its header: its rows of data, without totals, headings and remarks."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from cpsched.files.tables.grids import Grid, Row
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits
from cpsched.model.parsing.dates import folded
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import parse_number

_TOTAL = re.compile(
    r"\W*(grand |sub[- ]?|sous[- ]|gesamt)?(totals?|totale?s?|totaux|sum|suma|summe|somme|gesamt)\b"
)
RULE = re.compile(r"[-=_+:*─` ]*")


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

    def read_rows(
        self, name: int, time: int | None, most: int, fills_by_steps: bool = False
    ) -> None:
        """Fill `rows`. A row of data has a name in one column and a time in another.

        Where each row `fills_by_steps`, as a ticket does, it is usual for just one to end early.
        """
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
        short: list[Row] = []
        keeps_empty_cells = False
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
                    short.append((line, given))
                else:
                    keeps_empty_cells |= not given[-1]
                self.rows.append((line, _spread(cells, merged, width) if merged else cells))
        is_alone = len(short) == 1 < len(self.rows) and not fills_by_steps
        self._judge_short_rows(short, named, keeps_empty_cells or is_alone)

    def _judge_short_rows(self, short: list[Row], width: int, are_slips: bool) -> None:
        """Some programs drop a row's last empty cells. Elsewhere, a cell was lost among them."""
        for line, cells in short:
            if are_slips and sum(map(bool, cells)) > 1:
                message = f"is missing: the row has {len(cells)} cells, but the header has {width}"
                remedy = f"add a {self.grid.separator!r} for each empty cell, in its place"
                where = self.column_name(len(cells))
                self.problems.append(self.problem(Fault(message, remedy), line, where))
            else:
                note(f"{self.file}: cells that a row lacks were taken as empty", f"row {line}")

    def _body(self) -> Iterator[Row]:
        header: list[str] = []
        for line, cells in self.grid.rows():
            if line <= self.line:
                header = cells if line == self.line else header
            elif cells != header and not RULE.fullmatch("".join(cells)):  # as between pages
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
    if _TOTAL.fullmatch(folded(cells[name][:30]).rstrip(" :")):  # as beside a merged date
        return True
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

"""Text in columns. They are padded here, since a rich Table takes seconds on a large day."""

from collections.abc import Collection, Mapping, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments

from cpsched.views.text import safe

_WIDEST_COLUMN = 40  # one long name pushes its own row out, not the whole table
_WORDS = {"order", "plant", "vehicle", "to", "from", "pump", "timing", "when", "ticket", "note"}
_WORDS |= {"label", "details"}
"""The columns that are set to the left."""

Columns = Mapping[str, Sequence[str]]


def aligned(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Rows as lines of padded columns, with those numbered in `right` set to the right."""
    columns = []
    for index, column in enumerate(zip(*rows, strict=True)):
        cells = [cell if cell.isprintable() else safe(cell) for cell in column]
        sizes = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
        width = min(max(sizes), _WIDEST_COLUMN)
        pads = [" " * (width - size) for size in sizes]
        pairs = zip(pads, cells, strict=True) if index in right else zip(cells, pads, strict=True)
        columns.append(list(map("".join, pairs)))
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def print_section(console: Console, title: str, rows: Sequence[Sequence[str]]) -> None:
    """A title and its rows, indented, or nothing if there are none."""
    if rows:
        console.out(f"{title} ({len(rows):,})", style="bold")
        _print_lines(console, [*(f"  {line}" for line in aligned(rows)), ""])


def print_table(console: Console, columns: Columns, title: str = "") -> None:
    """The columns that are not empty, under their names. With a title, they are indented."""
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    if not columns:
        return
    right = {index for index, name in enumerate(columns) if name not in _WORDS}
    rows = aligned([tuple(columns), *zip(*columns.values(), strict=True)], right)
    header, *lines = (f"  {row}" for row in rows) if title else rows
    if title:
        console.out(f"{title} ({len(lines):,})", style="bold")
    console.out(header, style="bold")
    _print_lines(console, [*lines, ""])


def _print_lines(console: Console, lines: Sequence[str]) -> None:
    console.print(Segments([Segment("\n".join(lines) + "\n")]), crop=False, end="")

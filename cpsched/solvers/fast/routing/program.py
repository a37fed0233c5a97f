"""Writing a dynamic programme for the kernels of `kernels.routing.programs`, a row at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from cpsched.solvers.fast.kernels.layout import Floats, Ints
from cpsched.solvers.fast.kernels.routing.programs import END, FIRST, LENGTH, NOTHING, RESULT

_SCRATCH = 2**40
"""Scratch rows have addresses from here until the others' size is known."""


class Row(NamedTuple):
    """Cells `low` to `high`. Cell t is at address `base + t`. A single number is cell 0."""

    base: int
    low: int
    high: int

    def ahead(self, cells: int) -> "Row":
        """The row whose cell t is this one's cell t + `cells`."""
        return Row(self.base + cells, self.low - cells, self.high - cells)

    def within(self, low: int, high: int) -> "Row":
        return Row(self.base, max(low, self.low), min(high, self.high))

    def cell(self, t: int) -> "Row":
        return self.ahead(t).within(0, 0)


class Program(NamedTuple):
    operations: Ints
    constants: Floats
    terms: Ints

    def only(self, kept: Ints) -> "Program":
        """The program with a stretch of each operation: from one of its cells to before another."""
        live = kept[:, 0] < kept[:, 1]
        operations, (low, high) = self.operations[live], kept[live].T
        operations[:, :LENGTH] += low[:, None] * (operations[:, :LENGTH] > 0)
        operations[:, LENGTH] = high - low
        terms, before = self.terms.copy(), np.concatenate([[0], np.cumsum(live)])
        terms[:, [FIRST, END]] = before[terms[:, [FIRST, END]]]
        return Program(operations, self.constants[live], terms)

    @property
    def cells(self) -> int:
        """The work of one evaluation. An operation costs as much to begin as 12 cells."""
        return int(self.operations[:, LENGTH].sum()) + 12 * len(self.operations)


class Writer:
    """No row is longer than `longest`. A row is scratch unless it is made in `shared`."""

    def __init__(self, longest: int) -> None:
        self._data: list[tuple[int, Floats]] = [(0, np.zeros(longest))]
        self._size, self._scratch, self._most_scratch = longest, 0, 0
        self._shared: list[tuple[float, ...]] = []
        self._own: list[tuple[float, ...]] = []
        self._operations = self._own
        self._terms: list[tuple[int, int, int, int]] = []

    @property
    def operations(self) -> int:
        return len(self._own) + len(self._shared)

    def data(self, values: Floats, low: int = 0) -> Row:
        """A row that operations only read."""
        self._data.append((self._size, values))
        self._size += len(values)
        return Row(self._size - len(values) - low, low, low + len(values) - 1)

    def row(self, low: int = 0, high: int = 0, padding: int = 0) -> Row:
        """A row that no path reaches yet, with `padding` more such cells after it."""
        length = max(0, high + 1 - low) + padding
        if self._operations is self._shared:
            address, self._size = self._size, self._size + length
        else:
            address, self._scratch = _SCRATCH + self._scratch, self._scratch + length
        return Row(address - low, low, high)

    def offer(
        self,
        out: Row,
        a: Row | None,
        b: Row | None = None,
        less: Row | None = None,
        plus: float = 0.0,
    ) -> Row:
        """Raise `out` to a + b - less + plus, in the cells that all of them have."""
        base, low, high = out
        for row in (a, b, less):
            if row is not None:
                low, high = row[1] if row[1] > low else low, row[2] if row[2] < high else high
        if low <= high:
            at = (a[0] + low if a else 0, b[0] + low if b else 0, less[0] + low if less else 0)
            self._operations.append((base + low, base + low, *at, high + 1 - low, plus))
        return out

    def sliding(self, row: Row, cells: int, cost: float = 0.0) -> Row:
        """Cell t is the best of so many cells from t on, less `cost` for each that is skipped.
        The row must have that much padding, or as much as its length."""
        length, covered = row.high + 1 - row.low, 1
        cells = min(cells, length)
        while covered < cells:
            step, wider = min(covered, cells - covered), self.row(row.low, row.high, cells)
            at = row.base + row.low
            self._operations.append(
                (wider.base + row.low, at, at + step, 0, 0, length, -cost * step)
            )
            row, covered = wider, covered + step
        return row

    def best(self, row: Row) -> Row:
        """The row's largest cell. The row is used up."""
        if row.low > row.high:
            return self.row()
        while row.low < row.high:
            half = (row.high + 2 - row.low) // 2
            row = self.offer(row.within(row.low, row.low + half - 1), row.ahead(half))
        return row.cell(row.low)

    @contextmanager
    def shared(self) -> Iterator[None]:
        before, self._operations = self._operations, self._shared
        yield
        self._operations = before

    @contextmanager
    def term(self, times: int = 1) -> Iterator[Row]:
        """Gives the number that is added to the program's result so many times."""
        first, self._scratch = len(self._own), 0
        yield (result := self.row())
        self._terms.append((first, len(self._own), result.base, times))
        self._most_scratch = max(self._most_scratch, self._scratch)

    def finish(self) -> tuple[Program, Floats]:
        """The program, and the array that it works on."""
        table = np.array(self._shared + self._own, np.float64).reshape(-1, LENGTH + 2)
        operations, terms = table[:, :-1].astype(np.int64), np.array(self._terms, np.int64)
        for addresses in (operations[:, :LENGTH], terms[:, RESULT]):
            addresses[addresses >= _SCRATCH] += self._size - _SCRATCH
        terms[:, [FIRST, END]] += len(self._shared)
        memory = np.full(self._size + self._most_scratch, NOTHING)
        for address, values in self._data:
            memory[address : address + len(values)] = values
        return Program(operations, table[:, -1].copy(), terms), memory

"""A table's rows as records: the fields that a list in a scenario would have.

This is what an order book, a roster and any other table of a scenario share. A reader matches the
columns, reads the rows that `where` keeps, and hands the records to the model. `problems_in` then
turns the model's faults back into cells.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sized
from typing import Any, NamedTuple

from cpsched.files.tables.cells import read_columns
from cpsched.files.tables.headers import squeezed
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.source import Source
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.faults import MISSING, Fault
from cpsched.model.parsing.notes import note, noting

UNREADABLE = object()
"""Stands in for a cell at fault: the model refuses it, and checks the rest of the row."""

_MEASURED = ("quantity", "returned", "size", "load_size", "min_load", "rate", "unit_value")
_SCALES = {("yd³", "m³"): "0.7646", ("m³", "yd³"): "1.308"}
_REWRITTEN = re.compile(r"^(?:[0-9]+\.0+|[0-9][.,][0-9]+E\+[0-9]+)$", re.MULTILINE)


class Record(NamedTuple):
    table: "RecordTable"
    row: int
    """Its place among the table's rows of data, from 0."""
    fields: dict[str, Any]


class RecordTable:
    """The rows under matched columns. Raises InputError if the header has problems."""

    FILLS_BY_STEPS = False

    def __init__(
        self,
        columns: MatchedColumns,
        conventions: Conventions,
        name: str,
        other: str | None,
        most: int,
    ) -> None:
        """A row of data has the field `name`, and usually the field `other`; totals do not."""
        if columns.problems:
            columns.note_ignored()
            raise InputError(columns.problems)
        self.columns, self.conventions = columns, conventions
        self.table, self.sources = columns.table, columns.sources
        second = self.sources.get(other or "")
        self._on_rows: list[str] = []
        with noting(self._on_rows.append):
            time = second.index if second else None
            self.table.read_rows(self.sources[name].index, time, most, self.FILLS_BY_STEPS)
        self.faults: dict[int, dict[str, Fault]] = defaultdict(dict)
        """For a row, the fault in each of its cells that cannot be read."""
        self.stands_for: dict[str, str] = {}
        """For a field that has no column of its own, the field from whose column it was read."""

    def note_unread(self) -> None:
        """Note the columns that were ignored, and then the rows that were skipped.

        Raises InputError if the header has problems by now.
        """
        self.columns.note_ignored()
        for text in self._on_rows:
            note(text)
        if self.columns.problems:
            raise InputError(self.columns.problems)

    def check_units(self) -> None:
        """Raises InputError for the columns whose unit is not that of the other quantities."""
        problems = []
        for field in filter(self.sources.__contains__, _MEASURED):
            source = self.sources[field]
            try:
                for unit in source.measures if source.spec.scale is None else ():
                    self.conventions.meet_unit(unit, self._conversion(field, unit))
            except Fault as fault:
                where = self.table.column_name(source.index)
                problems.append(self.table.problem(fault, self.table.line, where))
        if problems:
            raise InputError(problems)

    def _conversion(self, field: str, unit: str) -> str:
        units = [unit, *self.conventions.units][:: -1 if field == "unit_value" else 1]
        scale = _SCALES.get((units[0], units[-1]), "FACTOR")
        where = f"under `{self.columns.fields.key}` in the scenario"
        return f"convert it {where}, with columns: {{{field}: {{scale: {scale}}}}}"

    def line(self, row: int) -> int:
        return self.table.rows[row][0]

    def values(self, rows: list[int], fields: Iterable[str] | None = None) -> dict[str, list[Any]]:
        """For each field, its value in each of the rows: None if it is not given, or its Fault."""
        names = [*(self.sources if fields is None else fields)]
        sources = [self.sources[field].narrowed(rows) for field in names]
        read = read_columns(sources, self.conventions, self.sources.values())
        return dict(zip(names, read, strict=True))

    def records(self, rows: list[int], values: dict[str, list[Any]]) -> list[Record]:
        """The values row by row, with dotted fields nested. Faults are kept in `faults`."""
        records = [Record(self, row, {}) for row in rows]
        for field, column in values.items():
            key, _, part = field.partition(".")
            for (_, row, fields), value in zip(records, column, strict=True):
                if value is None:
                    continue
                if key == "outbound" and value == 0:
                    value = _no_drive(self.sources[field], row) or value
                if isinstance(value, Fault):
                    self.faults[row][field], value = value, UNREADABLE
                if part:
                    fields.setdefault(key, {})[part] = value
                else:
                    fields[key] = value
        return records

    def note_rewritten(self, field: str, rows: list[int]) -> None:
        """A tool that takes ids for numbers writes 1001 back as 1001.0, or as 1.001E+03."""
        if source := self.sources.get(field):
            text = "has ids that another program may have rewritten as numbers; they are kept so"
            for name in _REWRITTEN.findall("\n".join(source.narrowed(rows).cells)):
                note(f"{source.name} {text}", name)

    def note_defaults(self, rows: list[int], has_default: Collection[str]) -> None:
        """Count the empty cells of the fields that have a default."""
        counts = []
        for field, source in self.sources.items():
            if field in has_default and (count := source.narrowed(rows).cells.count("")):
                counts.append(f"{count:,} in {source.header[:60]}")
        if counts:
            note(f"{self.table.file}: empty cells took the default: {', '.join(counts)}")

    def at_cell(self, fault: Fault, row: int, field: str) -> Problem:
        field = self.stands_for.get(field, field)
        source = self.sources.get(field)
        where = self.table.column_name(source.index) if source else field
        if source and squeezed(field) not in squeezed(where):
            where += f" for {field}"
        return self.table.problem(fault, self.line(row), where)

    def add_all(
        self, rows: list[int], add: Callable[[Record], None], added: Sized, what: str
    ) -> None:
        """Give each sound row to `add`, which fills `added`. Raises InputError with the rows'
        faults, or if nothing was added."""
        problems = list(self.table.problems)
        for record in self.records(rows, self.values(rows)):
            if not self.faults.get(record.row):
                add(record)
            if len(problems) <= limits.FAULTS:
                problems += self.problems_in(record.row, (), "")
        if not problems and not added:
            fault = Fault(f"has no {what} under its header", "check the export")
            problems.append(self.table.problem(fault, self.table.line))
        if problems:
            raise InputError(problems)

    def problems_in(self, row: int, faults: Iterable[Fault], defaults: str) -> Iterator[Problem]:
        """A row's unreadable cells, and the cells of the faults that the model found in its record.

        `defaults` is the scenario's key that could fill an empty cell.
        """
        own = self.faults.get(row, {})
        yield from (self.at_cell(fault, row, field) for field, fault in own.items())
        for fault in faults:
            steps = [str(step) for step in fault.at]
            dotted = ".".join(steps[:2])
            field = dotted if dotted in self.sources or dotted in own else "".join(steps[:1])
            if fault.message == MISSING and field in self.sources:
                remedy = "fill it in" + f", or give it under `{defaults}`" * (field != "id")
                fault = Fault("is empty", remedy)
            if field not in own:
                yield self.at_cell(fault, row, field)


def _no_drive(source: Source, row: int) -> Fault | None:
    """An export, or a lookup that finds an empty cell, gives 0 for a drive that is not known."""
    if source.spec.at_least is not None or "min" in source.cells[row]:
        return None
    remedy = (
        "under `columns`, give its column `missing: [0]` if 0 stands for not given, "
        "or `at_least: 0` if the site is at the plant"
    )
    return Fault("is a drive of 0 minutes", remedy)

"""A table of orders as the fields that a scenario's own list would have."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from cpsched.files.tables.cells import Source, on_date, read_columns
from cpsched.files.tables.columns import Column, TableSource, kind_of
from cpsched.files.tables.finding import find_table
from cpsched.files.tables.headers import ORDER_NAMES, Match, Vocabulary, split_unit, squeezed
from cpsched.files.writing import StrPath
from cpsched.model import limits
from cpsched.model.errors import InputError, Problem
from cpsched.model.faults import MISSING, Fault, did_you_mean, quoted
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import Conventions
from cpsched.model.parsing.notes import note

_NEEDED = ("id", "requested", "manufacture", "outbound", "unload")
_UNREADABLE = object()
"""Stands in for a cell at fault: the model refuses it, and checks the rest of the row."""


class OrderTable:
    """`orders` has an entry for each row, and `problems` one for each cell that cannot be read."""

    def __init__(
        self,
        path: StrPath,
        source: TableSource,
        conventions: Conventions,
        plants: list[str],
        defaults: Mapping[str, Any],
    ) -> None:
        self._mapped = source.columns
        self._vocabulary = Vocabulary(ORDER_NAMES, plants)
        self._named = {squeezed(c.column): f for f, c in self._mapped.items() if c and c.column}
        self._table = table = find_table(path, self._recognise, source.sheet, "orders")
        self._sources: dict[str, Source] = {}
        self._refused: set[tuple[int, str]] = set()
        problems = [*self._take_mapped(), *self._take_known()]
        self._note_ignored()
        if problems := problems or [*self._lacking(defaults), *self._clashing()]:
            raise InputError(problems)
        when = self._sources.get("requested")
        table.read_rows(self._sources["id"].index, when.index if when else None, limits.ORDERS)
        if not table.rows and not table.problems:
            note(f"{table.file}: there are no orders under the header")
        self.problems = list(table.problems)
        self.orders = self._read(conventions)
        self._note_worthless(defaults)
        self._note_night()

    def _recognise(self, header: str) -> str | None:
        match = self._vocabulary.match(header)
        return self._named.get(squeezed(header[:200])) or (match and match.field) or None

    def _at_header(self, message: str, remedy: str, where: str = "") -> Problem:
        return self._table.problem(Fault(message, remedy), self._table.line, where)

    def _take(self, field: str, index: int, unit: str) -> Iterator[Problem]:
        spec = self._mapped.get(field) or Column()
        self._sources[field] = source = Source(self._table, index, kind_of(field), spec, unit)
        if fault := source.unit_fault():
            yield self._at_header(fault.message, fault.remedy, self._table.column_name(index))

    def _take_mapped(self) -> Iterator[Problem]:
        headers = self._table.headers
        for field, spec in self._mapped.items():
            if spec is None or spec.column is None:
                continue
            name = squeezed(spec.column)
            found = (
                [i for i, header in enumerate(headers) if header == spec.column]
                or [i for i, header in enumerate(headers) if name and squeezed(header) == name]
                or [i for i, h in enumerate(headers) if name and squeezed(split_unit(h)[0]) == name]
            )
            if len(found) == 1:
                _, unit, is_bare = split_unit(headers[found[0]])
                # The last letter of `site_d` or `plant_s` is no unit.
                is_letter = is_bare and not headers[found[0]][-2:].isalpha() and unit != "percent"
                yield from self._take(field, found[0], "plain" if is_letter else unit)
            elif found:
                message = f"has {len(found)} columns called {quoted(spec.column)}"
                yield self._at_header(message, "give each its own header")
            else:
                message = f"has no column {quoted(spec.column)}, which `columns` gives for {field}"
                yield self._at_header(message, did_you_mean(spec.column, [*filter(None, headers)]))

    def _take_known(self) -> Iterator[Problem]:
        used = {source.index for source in self._sources.values()}
        matches: dict[str, list[tuple[int, Match]]] = defaultdict(list)
        for index, header in enumerate(self._table.headers):
            match = None if index in used else self._vocabulary.match(header)
            if match and not self._is_spoken_for(match):
                matches[match.field].append((index, match))
        for field, found in matches.items():
            rank = min(match.rank for _, match in found)
            (index, match), *rivals = [entry for entry in found if entry[1].rank == rank]
            name = self._table.column_name
            if rivals:
                message = f"{name(index)} and {name(rivals[0][0])} could both be {field}"
                yield self._at_header(message, "rename one, or choose under `columns`")
            elif rank > 1:
                note(f"{self._table.file}: {name(index)} was read as {field}")
            yield from self._take(field, index, match.unit)

    def _is_spoken_for(self, match: Match) -> bool:
        """Whether `columns` has settled this field, so that a header is not to be taken for it."""
        whole = match.field.split(".")[0]
        for field, spec in self._mapped.items():
            is_same = field == match.field or (whole != "pin" and field == whole)
            if (is_same or field.startswith(f"{match.field}.")) and (not spec or spec.column):
                return True
        # In a mapped export, `release_min` is the other system's word, and may mean anything.
        is_limit = kind_of(match.field) == "time" and match.field != "requested"
        return bool(self._named) and is_limit and match.has_bare_unit and whole not in self._mapped

    def _note_ignored(self) -> None:
        table, used = self._table, {source.index for source in self._sources.values()}
        ignored = [header for i, header in enumerate(table.headers) if header and i not in used]
        if ignored:
            more = f" and {len(ignored) - 40:,} more" if ignored[40:] else ""
            names = ", ".join(header[:60] for header in ignored[:40])
            note(f"{table.file}: ignored columns: {names}{more}")
        for header in ignored:
            field = self._vocabulary.resembles(header)
            if field and field not in self._sources and field not in self._mapped:
                advice = "to use it, rename it or map it under `columns`"
                note(f"{table.file}: the column {quoted(header)} looks like {field}; {advice}")

    def _lacking(self, defaults: Mapping[str, Any]) -> Iterator[Problem]:
        headers = [*filter(None, self._table.headers)]
        taken = {field.split(".")[0] for field in self._sources} | self._sources.keys()
        wanted = [field for field in _NEEDED if field not in defaults or field == "id"]
        wanted += [field for field, spec in self._mapped.items() if spec]
        for field in dict.fromkeys(field for field in wanted if field not in taken):
            close = [header for header in headers if self._vocabulary.resembles(header) == field]
            remedy = f"name one in the scenario, as orders: {{columns: {{{field}: HEADER}}}}"
            if close:
                remedy = f"is {quoted(close[0])} meant? Rename it, or {remedy}"
            elif field not in ("id", "requested"):
                remedy = f"give it under `defaults`, or {remedy}"
            shown = ", ".join(header[:30] for header in headers[:8]) + (", ..." * bool(headers[8:]))
            yield self._at_header(f"has no column for {field} among {shown}", remedy)

    def _clashing(self) -> Iterator[Problem]:
        for field in ("outbound", "return"):
            if field in self._sources and any(f.startswith(f"{field}.") for f in self._sources):
                where = self._table.column_name(self._sources[field].index)
                message = "is for every plant, but others are for one plant each"
                yield self._at_header(message, "keep one kind, or choose under `columns`", where)

    def _read(self, conventions: Conventions) -> list[dict[str, Any]]:
        read = read_columns(self._sources.values(), conventions)
        columns = dict(zip(self._sources, read, strict=True))
        if (dates := columns.get("date")) and "requested" in columns:
            columns["requested"] = times = [*map(on_date, columns["requested"], dates)]
            if len({date for date in dates if date}) > 1:
                for row, time in enumerate(times):
                    if dates[row] is None and not (isinstance(time, Moment) and time.date):
                        dates[row] = Fault("is empty, in a table of several days", "fill it in")
        orders: list[dict[str, Any]] = [{} for _ in self._table.rows]
        for field, values in columns.items():
            key, _, part = field.partition(".")
            for row, value in enumerate(values):
                if isinstance(value, Fault):
                    self._refused.add((row, field))
                    if len(self.problems) <= limits.FAULTS:
                        self.problems.append(self._at_cell(value, row, field))
                    value = _UNREADABLE
                if value is None or key == "date":
                    continue
                if part:
                    orders[row].setdefault(key, {})[part] = value
                else:
                    orders[row][key] = value
        return orders

    def _note_night(self) -> None:
        """Orders late and early with none by day are probably one night's, typed without dates."""
        times = {order.get("requested") for order in self.orders}
        hours = {time.clock // 60 for time in times if isinstance(time, Moment) and time.is_bare}
        if hours and min(hours) < 5 and 19 < max(hours) < 24 and hours.isdisjoint(range(9, 16)):
            text = "early times were read as the morning before the late ones"
            note(f"{self._table.file}: {text}; for one night, add a date column or write 0:30+1d")

    def _note_worthless(self, defaults: Mapping[str, Any]) -> None:
        """Among priced orders, one with an empty cell would quietly be the first to be dropped."""
        prices = {"value", "unit_value"}
        if prices.isdisjoint(defaults) and not prices.isdisjoint(self._sources):
            for (line, _), order in zip(self._table.rows, self.orders, strict=True):
                if prices.isdisjoint(order):
                    text = "with no value given, an order is worth its quantity, or else 1"
                    note(f"{self._table.file}: {text}", f"row {line}")

    def _at_cell(self, fault: Fault, row: int, field: str) -> Problem:
        source = self._sources.get(field)
        where = self._table.column_name(source.index) if source else field
        if source and squeezed(field) not in squeezed(where):
            where += f" for {field}"
        return self._table.problem(fault, self._table.rows[row][0], where)

    def locate(self, fault: Fault) -> Iterator[Problem]:
        """The cell of a fault that the model found in an order, unless it is told already."""
        row, steps = int(fault.at[1]), [str(step) for step in fault.at[2:]]
        dotted = ".".join(steps[:2])
        field = dotted if dotted in self._sources else "".join(steps[:1])
        if fault.message == MISSING and field in self._sources:
            remedy = "fill it in" if field == "id" else "fill it in, or give it under `defaults`"
            fault = Fault("is empty", remedy)
        if (row, field) not in self._refused:
            yield self._at_cell(fault, row, field)

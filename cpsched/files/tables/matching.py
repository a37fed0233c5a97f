"""Which of a table's columns holds each field: by the scenario's `columns`, or by its header."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from cpsched.files.tables.columns import Column, TableSource
from cpsched.files.tables.finding import find_table
from cpsched.files.tables.headers import DESCRIPTIONS, Match, Vocabulary, split_unit, squeezed
from cpsched.files.tables.source import Source
from cpsched.files.writing import StrPath
from cpsched.model.errors import Problem
from cpsched.model.parsing.faults import Fault, did_you_mean, quoted
from cpsched.model.parsing.notes import note


class MatchedColumns:
    """A table with a Source for each field that it has. `problems` are those of its header.

    A header for one of the `optional` fields may mean something else, as `Rate` may be a price.
    Unless it is mapped, its column is only put in `offered`, for the caller to `take` or leave.
    """

    def __init__(
        self,
        path: StrPath,
        settings: TableSource,
        vocabulary: Vocabulary,
        optional: Collection[str] = (),
    ) -> None:
        self.fields, self.mapped = settings.FIELDS, settings.columns
        self._vocabulary, self._optional = vocabulary, optional
        self._named = {squeezed(c.column): f for f, c in self.mapped.items() if c and c.column}
        self.table = find_table(path, self._recognise, settings)
        self.sources: dict[str, Source] = {}
        self.offered: dict[str, Source] = {}
        self.problems: list[Problem] = []
        self.advice: dict[str, str] = {}
        """For an offered field, how to have its column used, if that is not by mapping it."""
        self._also_used: set[int] = set()
        self._take_mapped()
        self._take_known()

    def _recognise(self, header: str) -> str | None:
        if field := self._named.get(squeezed(header[:200])):
            return field
        match = self._vocabulary.match(header)
        return match.field if match and match.field not in self._optional else None

    def refuse(self, message: str, remedy: str, where: str = "") -> None:
        self.problems.append(self.table.problem(Fault(message, remedy), self.table.line, where))

    def _source(self, field: str, index: int, unit: str) -> Source:
        spec = self.mapped.get(field) or Column()
        return Source(self.table, index, self.fields.kind_of(field), spec, unit)

    def take(self, field: str, source: Source) -> None:
        self.sources[field] = source
        if fault := source.unit_fault():
            self.refuse(fault.message, fault.remedy, self.table.column_name(source.index))

    def called(self, header: str) -> list[int]:
        """The columns with that header: exactly, else loosely, else apart from their unit."""
        headers, name = self.table.headers, squeezed(header)
        return (
            [i for i, each in enumerate(headers) if each == header]
            or [i for i, each in enumerate(headers) if name and squeezed(each) == name]
            or [i for i, h in enumerate(headers) if name and squeezed(split_unit(h)[0]) == name]
        )

    def find(self, header: str, setting: str) -> int | None:
        """The column that a setting names. If there is not just one, that is a problem."""
        found = self.called(header)
        if len(found) == 1:
            return found[0]
        if found:
            self.refuse(f"has {len(found)} columns called {quoted(header)}", "give each its own")
        else:
            remedy = did_you_mean(header, [*filter(None, self.table.headers)])
            self.refuse(f"has no column {quoted(header)}, which {setting}", remedy)
        return None

    def use(self, name: str, setting: str) -> int | None:
        """The column with that header, or else for that field. It does not count as ignored."""
        source = None if self.called(name) else self.sources.get(name)
        index = source.index if source else self.find(name, setting)
        self._also_used.update(() if index is None else (index,))
        return index

    def filters(self, where: Mapping[str, Sequence[str]]) -> dict[int, Sequence[str]]:
        """A scenario's `where`, by the index of each column that it names."""
        found = ((self.use(name, "`where` names"), words) for name, words in where.items())
        return {index: words for index, words in found if index is not None}

    def _take_mapped(self) -> None:
        for field, spec in self.mapped.items():
            if spec is None or spec.column is None:
                continue
            if (index := self.find(spec.column, f"`columns` gives for {field}")) is not None:
                header = self.table.headers[index]
                _, unit, is_bare = split_unit(header)
                # The last letter of `site_d` or `plant_s` is no unit.
                is_letter = is_bare and not header[-2:].isalpha() and "per" not in unit
                self.take(field, self._source(field, index, "plain" if is_letter else unit))

    def _take_known(self) -> None:
        used = {source.index for source in self.sources.values()}
        matches: dict[str, list[tuple[int, Match]]] = defaultdict(list)
        for index, header in enumerate(self.table.headers):
            match = None if index in used else self._vocabulary.match(header)
            if match and not self._is_spoken_for(match):
                matches[match.field].append((index, match))
        for field, found in matches.items():
            rank = min(match.rank for _, match in found)
            if field in DESCRIPTIONS:
                headers, preference = self.table.headers, self._vocabulary.preference
                found = [min(found, key=lambda x: (x[1].rank, preference(headers[x[0]])))]
            (index, match), *rivals = [entry for entry in found if entry[1].rank == rank]
            name, source = self.table.column_name, self._source(field, index, match.unit)
            if field in self._optional and field not in self.mapped:
                self.offered.update({} if rivals else {field: source})
                continue
            if rivals:
                message = f"{name(index)} and {name(rivals[0][0])} could both be {field}"
                self.refuse(message, "rename one, or choose under `columns`")
            elif rank > 1:
                note(f"{self.table.file}: {name(index)} was read as {field}")
            self.take(field, source)

    def _is_spoken_for(self, match: Match) -> bool:
        """Whether `columns` has settled this field, so that a header is not to be taken for it."""
        whole = match.field.split(".")[0]
        for field, spec in self.mapped.items():
            is_same = field == match.field or (self.fields.is_by_plant(whole) and field == whole)
            if (is_same or field.startswith(f"{match.field}.")) and (not spec or spec.column):
                return True
        # In a mapped export, `release_min` is the other system's word, and may mean anything.
        is_limit = self.fields.kind_of(match.field) == "time"
        return bool(self._named) and is_limit and match.has_bare_unit and whole not in self.mapped

    def map_or_set_aside(self, field: str, header: str) -> str:
        """The remedy for a column that may or may not hold the field."""
        return (
            f"under `{self.fields.key}` in the scenario, add columns: "
            f"{{{field}: {quoted(header or 'HEADER')}}} to read it, "
            f"or columns: {{{field}: none}} to set it aside"
        )

    def unused(self) -> list[int]:
        """The columns that have a header, and that nothing reads."""
        used = {source.index for source in self.sources.values()} | self._also_used
        return [i for i, header in enumerate(self.table.headers) if header and i not in used]

    def note_ignored(self) -> None:
        """A header that looks like a misspelling of a field that has no column is a problem."""
        has_problems = bool(self.problems)
        table = self.table
        ignored = [table.headers[index] for index in self.unused()]
        if ignored:
            more = f" and {len(ignored) - 40:,} more" if ignored[40:] else ""
            names = ", ".join(header[:60] for header in ignored[:40])
            note(f"{table.file}: ignored columns: {names}{more}")
        for header in ignored:
            match = self._vocabulary.match(header)
            field = match.field if match else self._vocabulary.resembles(header)
            if not field or field in self.sources or field in self.mapped:
                continue
            has_parts = any(name.startswith(f"{field}.") for name in self.sources | self.mapped)
            if not (match or has_parts or has_problems or field in self._optional):
                where = table.column_name(table.headers.index(header))
                message = f"is not used, but looks like {field}"
                self.refuse(message, self.map_or_set_aside(field, header), where)
            else:
                advice = "rename it or map it under `columns`"
                if field in self._optional:
                    advice = f"map it under `columns`, as {field}: {quoted(header)}"
                text = f"the column {quoted(header)} looks like {field}"
                note(f"{table.file}: {text}; to use it, {self.advice.get(field, advice)}")

    def require(self, needed: Iterable[str], may_default: Collection[str] = ()) -> None:
        """Refuse the table if it has no column for one of these fields, or for a mapped one."""
        headers = [*filter(None, self.table.headers)]
        taken = {field.split(".")[0] for field in self.sources} | self.sources.keys()
        wanted = [*needed, *(field for field, spec in self.mapped.items() if spec)]
        for field in dict.fromkeys(field for field in wanted if field not in taken):
            close = [header for header in headers if self._vocabulary.resembles(header) == field]
            example = f"{self.fields.key}: {{columns: {{{field}: HEADER}}}}"
            remedy = f"name one in the scenario, as {example}"
            if close:
                remedy = f"is {quoted(close[0])} meant? Rename it, or {remedy}"
            elif field in may_default:
                remedy = f"give it under `defaults`, or {remedy}"
            shown = ", ".join(header[:30] for header in headers[:8]) + (", ..." * bool(headers[8:]))
            self.refuse(f"has no column for {field} among {shown}", remedy)
        for field, source in self.sources.items():
            if any(other.startswith(f"{field}.") for other in self.sources):
                message = "is for every plant, but others are for one plant each"
                remedy = "keep one kind, or choose under `columns`"
                self.refuse(message, remedy, self.table.column_name(source.index))

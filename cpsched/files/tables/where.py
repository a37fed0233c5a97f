"""Keeping the rows of a table that match a scenario's `where`."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from cpsched.files.tables.cells import Source, read_columns
from cpsched.files.tables.grids import shown
from cpsched.files.tables.reader import formula_fault
from cpsched.files.tables.records import RecordTable
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing.dates import folded, parse_date
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import tidy


def matching_rows(
    records: RecordTable, where: Mapping[int, Sequence[str]], may_be_none: bool = False
) -> list[int]:
    """The rows that have, in each of the columns, one of the values given for it."""
    table = records.table
    rows = list(range(len(table.rows)))
    unknown: dict[int, tuple[Fault, int]] = {}
    for index, wanted in where.items():
        source = Source(table, index, "text")
        verdicts = _verdicts(records, source, wanted)
        kept = [row for row in rows if verdicts[row]]
        if rows and not kept and not may_be_none:
            values = listed(quoted(shown(source.cells[row])) for row in rows)
            message = f"has no row with {listed(map(quoted, wanted), 'or')}, which `where` asks for"
            fault = Fault(message, f"it has {values}")
            raise InputError(table.problem(fault, table.line, table.column_name(index)))
        if others := [quoted(shown(source.cells[row])) for row in rows if not verdicts[row]]:
            text = f"`where` left out {len(others):,} of {len(table.rows):,} rows"
            note(f"{table.file}: {text}, whose {source.header[:60]} is {listed(others, 'or', 5)}")
        unknown |= {r: (v, index) for r in kept if isinstance(v := verdicts[r], Fault)}
        rows = kept
    if problems := [_at(records, row, *unknown[row]) for row in rows if row in unknown]:
        raise InputError(problems)
    return rows


def _at(records: RecordTable, row: int, fault: Fault, index: int) -> Problem:
    return records.table.problem(fault, records.line(row), records.table.column_name(index))


def _verdicts(records: RecordTable, source: Source, wanted: Sequence[str]) -> list[bool | Fault]:
    """For each row, whether its cell is wanted, or the fault that keeps that from being known."""
    if days := dates_in(wanted, records.conventions.dates):
        as_dates = Source(source.table, source.index, "date")
        (dates,) = read_columns([as_dates], records.conventions, records.sources.values())
        return [date if isinstance(date, Fault) else date in days for date in dates]
    keys = set(map(_key, wanted))
    known: dict[tuple[type, str], bool | Fault] = {}
    for cell in source.cells:
        if (type(cell), cell) not in known:
            is_wanted = _key(cell) in keys or _key(shown(cell)) in keys
            known[type(cell), cell] = is_wanted or formula_fault(cell, source) or False
    return [known[type(cell), cell] for cell in source.cells]


def dates_in(wanted: Collection[str], order: str | None) -> set[dt.date]:
    """The values as dates, if all of them are dates."""
    with suppress(Fault):
        return {parse_date(word, order) for word in wanted}
    return set()


def _key(text: str) -> str | Decimal:
    """Case, accents, spacing and a final point do not count, and 1, 01 and 1.0 are one number."""
    text = folded(tidy(text)).removesuffix(".")
    return Decimal(text) if re.fullmatch(r"[0-9]{1,30}(\.0+)?", text) else text


def listed(words: Iterable[str], last: str = "and", most: int = 31) -> str:
    """The distinct words as a phrase, cut short if there are many."""
    *first, final = dict.fromkeys(words)
    if len(first) >= most:
        return f"{', '.join(first[:most])} {last} {len(first) + 1 - most:,} more"
    return f"{', '.join(first)} {last} {final}" if first else final

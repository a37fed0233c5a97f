"""Tickets from a table with a row for each batched load."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from cpsched.files.tables.load_rows import Names
from cpsched.files.tables.records import Record, RecordTable
from cpsched.files.tables.statuses import TICKET_WORDS, Statuses
from cpsched.files.tables.ticket_columns import TicketSource, ticket_columns
from cpsched.files.tables.ticket_times import TIMES, TicketTimes
from cpsched.files.tables.unused import unused_problems
from cpsched.files.tables.where import matching_rows
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.ticket import STEPS, Ticket
from cpsched.model.parsing import limits
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import Fault, collected, quoted
from cpsched.model.parsing.notes import note, noting
from cpsched.model.scenario import Scenario

_GROUPED = re.compile(r"([1-9][0-9]{0,2}([,. '])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]0+)?")
_EXPONENT = re.compile(r"([1-9])[.,]([0-9]+)E\+([0-9]{1,2})", re.IGNORECASE)
_NOT_YET = re.compile(r"null|none|nil|n/a|[-–—]+|\\n", re.IGNORECASE)
_HALF_IS_CLEAR = re.compile(
    r"[0-9] ?[ap]\.? ?m|(?<![0-9:])(0[0-9]?|1[3-9]|2[0-3]):|^[0-9]+$", re.IGNORECASE
)
"""A time which shows that the table does not use a 12-hour clock with no `am` or `pm`."""


def load_tickets(
    path: StrPath,
    scenario: Scenario,
    *,
    columns: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    tracked: bool = True,
    on_note: Callable[[str], None] | None = None,
) -> list[Ticket]:
    """Read a table of tickets, in any format that an order book may have.

    The scenario's `tickets` says how. `columns` and `sheet` take the place of what it says, as in
    {"vehicle": "Mixer #", "start": "Batched at"}.
    With `tracked=False`, steps that a ticket leaves out are taken to happen when they are due.
    """
    with noting(on_note), following(scenario.conventions):
        table = TicketTable(path, [scenario], _settings(scenario, columns or {}, sheet), tracked)
        problems = table.table.problems
        tickets = list(table.tickets(scenario, range(len(table.rows)), problems))
        if problems:
            raise InputError(sorted(problems, key=lambda problem: problem.line or 0))
        return tickets


def ticket_table(
    path: StrPath, days: Sequence[Scenario], columns: Mapping[str, Any]
) -> "TicketTable":
    """A table that holds the tickets of those days of one scenario."""
    with following(days[0].conventions):
        return TicketTable(path, days, _settings(days[0], columns, None), tracked=True)


def _settings(scenario: Scenario, columns: Mapping[str, Any], sheet: str | None) -> TicketSource:
    """The scenario's settings, under those that are given. A header alone keeps the others."""
    merged = dict(scenario.tickets.get("columns") or {})
    for field, given in columns.items():
        is_header = isinstance(given, str) and given != "none"
        own = merged.get(field)
        merged[field] = own | {"column": given} if is_header and isinstance(own, dict) else given
    faults: list[Fault] = []
    with collected(faults):
        sheet = sheet or scenario.tickets.get("sheet")
        return TicketSource.model_validate(scenario.tickets | {"columns": merged, "sheet": sheet})
    raise InputError(Problem(x.message, x.remedy, field=".".join(map(str, x.at))) for x in faults)


def _ticket_number(cell: str) -> str:
    """Without a spreadsheet's number format, so that an event's 1001 is the same as `1,001`."""
    if cell.isascii() and cell.isdigit():
        return cell
    text = unicodedata.normalize("NFKC", cell)
    if found := _GROUPED.fullmatch(text):
        return found[1].replace(found[2], "")
    if found := _EXPONENT.fullmatch(text):
        digits, length = found[1] + found[2], int(found[3]) + 1
        if len(digits) < length:
            remedy = "format the column as text, and export it again"
            raise Fault(f"{quoted(cell)} has lost its last digits", remedy)
        return cell if digits[length:].strip("0") else digits[:length]
    found = re.fullmatch(r"([0-9]+)(?:[.,]0+)?", text)
    return found[1] if found else cell


class Clue(NamedTuple):
    """What tells which day a row is for: its order, and the date and clock of its first time.
    That time `is_bare` if its date is not in its own cell."""

    order: str
    date: dt.date | None
    clock: int
    is_bare: bool


class TicketTable(RecordTable):
    """`rows` are those that `where` keeps. Its methods name a row by its place among them."""

    FILLS_BY_STEPS = True

    def __init__(
        self, path: StrPath, days: Sequence[Scenario], settings: TicketSource, tracked: bool
    ) -> None:
        scenario, columns = days[0], ticket_columns(path, settings)
        where = columns.filters(settings.where)
        steps = [step for step in STEPS if step in columns.sources]
        for field in () if columns.problems else ("order", "vehicle", *(steps or ["start"])):
            if field not in columns.sources:
                headers = ", ".join(x[:30] for x in columns.table.headers[:8] if x)
                remedy = (
                    f"name one in the scenario, as tickets: {{columns: {{{field}: HEADER}}}}, "
                    f"or with --ticket-column {field}=HEADER"
                )
                columns.refuse(f"has no column for {field} among {headers}", remedy)
        first = steps[0] if steps else None
        super().__init__(columns, scenario.conventions, "order", first, limits.LOADS)
        self.note_unread()
        self.check_units()
        self.rows = matching_rows(self, where, may_be_none=True)
        self._words = Statuses(TICKET_WORDS, settings.statuses)
        if problems := [*unused_problems(self, self.rows, self._words)]:
            raise InputError(problems)
        self._tracked = tracked
        plants = Names(plant.id for plant in scenario.plants)
        self._names = dict.fromkeys(("plant", "home", "to"), plants) | {
            "order": Names(order.id for day in days for order in day.orders),
            "vehicle": Names(name for names in scenario.vehicle_names.values() for name in names),
        }
        if steps == ["start"] and "tracked" not in self.sources:
            self._tracked = False
            note(f"{self.table.file} has no time after start, so each step is taken to be on time")
        for field in self.sources.keys() & TIMES:  # a database writes NULL for a step to come
            cells = self.sources[field].cells
            cells[:] = ["" if _NOT_YET.fullmatch(cell) else cell for cell in cells]
        self._values = self.values(self.rows)
        self._settle_statuses(self._values)
        self._steps = [self._values[step] for step in steps]
        typed = (x for field in self.sources.keys() & TIMES for x in self.sources[field].distinct)
        self._is_in_doubt = not any(map(_HALF_IS_CLEAR.search, typed))

    def clue(self, at: int) -> Clue:
        order, dates = self._values["order"][at], self._values.get("date")
        name = self._names["order"].meant_by(order) if isinstance(order, str) else ""
        date = dates[at] if dates and isinstance(dates[at], dt.date) else None
        time = next((x for column in self._steps if isinstance(x := column[at], Moment | int)), 0)
        if isinstance(time, int):
            return Clue(name, date, time, is_bare=False)
        clock = int(time.clock) + DAY * (time.days or 0)
        return Clue(name, self.conventions.local_date(time) or date, clock, time.is_bare)

    def refused(self, at: int, fault: Fault) -> list[Problem]:
        """The problems of a row whose order has that fault. A void or blank row has none."""
        (record,) = self._records([at])
        self._spell_out(record)
        if record.fields.get("status") == "void" or record.fields.keys().isdisjoint(STEPS):
            return []
        own = list(self.problems_in(record.row, (), ""))
        return own or [self.at_cell(fault, record.row, "order")]

    def _records(self, places: Sequence[int]) -> list[Record]:
        values = {field: [column[at] for at in places] for field, column in self._values.items()}
        return self.records([self.rows[at] for at in places], values)

    def tickets(
        self, scenario: Scenario, places: Sequence[int], problems: list[Problem]
    ) -> Iterator[Ticket]:
        """Those rows as tickets of that day. What is wrong with any is added to `problems`."""
        records, is_in_doubt = self._records(places), self._is_in_doubt
        times = TicketTimes(scenario, self.table.file, [x.fields for x in records])
        for record in records:
            self._spell_out(record)
            faults: list[Fault] = []
            if not self.faults.get(record.row):
                if self._is_blank(record) or not times.settle(record.fields, faults, is_in_doubt):
                    continue
                with collected(faults):
                    ticket = None if faults else Ticket.model_validate(record.fields)
            if faults or self.faults.get(record.row):
                problems += self.problems_in(record.row, faults, "")
            elif ticket:
                yield ticket.read_from((self.table.file, self.line(record.row)))

    def _settle_statuses(self, values: dict[str, list[Any]]) -> None:
        """Where the table gives statuses, a row with none is in order."""
        if values.keys().isdisjoint(("status", "cancelled")):
            return
        cells = values.get("status") or [None] * len(self.rows)
        self._words.refuse_unknown(self, self.rows, cells)
        values["status"] = [x if isinstance(x, Fault) else self._words.of(x or "ok") for x in cells]

    def _spell_out(self, record: Record) -> None:
        fields = record.fields
        if not self._tracked:
            fields.setdefault("tracked", False)
        for key in self._names.keys() & fields.keys():
            if isinstance(fields[key], str):
                fields[key] = self._names[key].meant_by(fields[key])
        if isinstance(number := fields.get("ticket"), str):
            try:
                fields["ticket"] = _ticket_number(number)
            except Fault as fault:
                self.faults[record.row]["ticket"] = fault
        if fields.pop("cancelled", None) is True:
            fields["status"] = "void"
        is_live = fields.get("status") != "void" and not fields.keys().isdisjoint(STEPS)
        if is_live and "quantity" in self.sources and "quantity" not in fields:
            note("tickets with no quantity were taken as full", f"row {self.line(record.row)}")
        if fields.get("status") == "void" and fields.get("quantity") == 0:
            del fields["quantity"]

    def _is_blank(self, record: Record) -> bool:
        """Whether it has no time at all, as a load that is scheduled and not yet batched."""
        is_void = record.fields.get("status") == "void" and "ticket" in record.fields
        if is_void or not record.fields.keys().isdisjoint(STEPS):
            return False
        note(f"{self.table.file}: left out, having no time", f"row {self.line(record.row)}")
        return True

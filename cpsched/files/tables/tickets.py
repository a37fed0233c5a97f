"""Tickets from a table with a row for each batched load."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cpsched.files.tables.columns import Fields, TableSource
from cpsched.files.tables.headers import ORDER_NAMES, Vocabulary, squeezed
from cpsched.files.tables.load_rows import Names
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.records import Record, RecordTable
from cpsched.files.tables.ticket_times import TIMES, TicketTimes, refuse_bare_numbers
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.ticket import STEPS, Ticket
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.notes import note, noting
from cpsched.model.scenario import Scenario
from cpsched.model.validation import limits
from cpsched.model.validation.faults import Fault, collected, quoted

TICKET_NAMES = {
    "ticket": "ticket no, ticket number, ticket num, ticket id, ticket code, tkt, tkt code, "
    "docket, docket no, delivery note, albaran, bon de livraison",
    "order": ORDER_NAMES["id"] + ", job, job no, job id",
    "vehicle": "truck, truck id, truck no, truck number, truck code, vehicle id, vehicle no, "
    "mixer, camion, vehiculo",
    "home": "home plant",
    "plant": "plant code, plant id, plant no, ship plant, ship plant code, planta, usine",
    "to": "return to, returns to",
    "quantity": "qty, load qty, load quantity, load size, ticket qty, delv qty, batched qty, "
    "volume, cantidad, volumen, quantite",
    "date": "ticket date, delivery date, order date, fecha",
    "start": "loading, loading time, load time, begin load, start load, start loading, start time, "
    "batched, batch time, carga",
    "depart": "to job, to job time, departure, departed, leave plant, left plant, salida",
    "deliver": "on job, on job time, at job, on site, arrival, arrival time, arrive, arrived, "
    "arrive job, llegada",
    "pour": "pouring, begin pour, start pour, pour start, begin unload, begin unld time, unloading",
    "leave": "washing, wash, wash time, end pour, finish pour, pour end, end unload, "
    "end unld time, leave job, left job, leave site, to plant, to plant time, returning",
    "back": "at plant, at plant time, in yard, back at plant, arrive plant, regreso",
    "eta": "expected, expected arrival",
    "status": "ticket status, estado, statut",
    "tracked": "",
}
"""Each field that a table of tickets may have, and the other headers known for it."""

_KINDS = {
    **dict.fromkeys(("ticket", "order", "vehicle", "home", "plant", "to", "status"), "text"),
    **dict.fromkeys(TIMES, "time"),
    **{"quantity": "number", "date": "date", "tracked": "flag"},
}
_STATUSES = {
    "void": "void, voided, cancelled, canceled, deleted, removed, anulado, annule",
    "rejected": "rejected, refused, dumped, rechazado, refuse",
    "ok": "ok, normal, valid, active, open, closed, ticketed, printed, loading, loaded, batched, "
    "to job, on job, pouring, washing, to plant, returning, at plant, delivered, complete, "
    "completed, done, invoiced",
}
_STATUS_OF = {squeezed(x): status for status, words in _STATUSES.items() for x in words.split(",")}
_LEFT_THE_SITE = re.compile(r"to ?plant|(leave|left) ?(job|site)|returning", re.IGNORECASE)


class _TicketSource(TableSource):
    FIELDS = Fields("tickets", TICKET_NAMES, _KINDS)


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

    `columns` gives the header for any field, as in {"vehicle": "Mixer #", "start": "Batched at"}.
    With `tracked=False`, steps that a ticket leaves out are taken to happen when they are due.
    """
    with noting(on_note), following(scenario.conventions):
        table = _TicketTable(path, scenario, columns or {}, sheet, tracked)
        tickets = list(table.tickets())
        if table.table.problems:
            raise InputError(sorted(table.table.problems, key=lambda problem: problem.line or 0))
        return tickets


def _match_columns(path: StrPath, columns: Mapping[str, Any], sheet: str | None) -> MatchedColumns:
    """Where a table has both, `leave` is when the truck left the site, and not when it washed."""
    faults: list[Fault] = []
    with collected(faults):
        settings = _TicketSource.model_validate({"columns": dict(columns), "sheet": sheet})
    if faults:
        raise InputError(
            Problem(x.message, x.remedy, field=".".join(map(str, x.at))) for x in faults
        )
    known = Vocabulary(TICKET_NAMES)
    matched = MatchedColumns(path, settings, known)
    leaves = [x for x in matched.table.headers if (m := known.match(x)) and m.field == "leave"]
    later = [header for header in leaves if _LEFT_THE_SITE.search(header.replace("_", " "))]
    if "leave" not in columns and len(leaves) > len(later) == 1:
        return _match_columns(path, {**columns, "leave": later[0]}, sheet)
    return matched


class _TicketTable(RecordTable):
    def __init__(
        self,
        path: StrPath,
        scenario: Scenario,
        given: Mapping[str, Any],
        sheet: str | None,
        tracked: bool,
    ) -> None:
        columns = _match_columns(path, given, sheet)
        steps = [step for step in STEPS if step in columns.sources]
        for field in () if columns.problems else ("order", "vehicle", *(steps or ["start"])):
            if field not in columns.sources:
                headers = ", ".join(x[:30] for x in columns.table.headers[:8] if x)
                remedy = f"rename one, or name it, as --ticket-column {field}=HEADER"
                columns.refuse(f"has no column for {field} among {headers}", remedy)
        first = steps[0] if steps else None
        super().__init__(columns, scenario.conventions, "order", first, limits.LOADS)
        self.note_unread()
        self.scenario, self._tracked = scenario, tracked
        plants = Names(plant.id for plant in scenario.plants)
        self._names = dict.fromkeys(("plant", "home", "to"), plants) | {
            "order": Names(order.id for order in scenario.orders),
            "vehicle": Names(name for names in scenario.vehicle_names.values() for name in names),
        }
        if tracked and steps == ["start"] and "tracked" not in self.sources:
            note(
                f"{self.table.file} has no time after start, so its trucks are taken to be still "
                "at their plants; if later steps are never reported, add --untracked"
            )

    def tickets(self) -> Iterator[Ticket]:
        rows = list(range(len(self.table.rows)))
        values = self.values(rows)
        refuse_bare_numbers(self.sources, values, self.conventions)
        records = self.records(rows, values)
        times = TicketTimes(self.scenario, self.table.file, [x.fields for x in records])
        for record in records:
            self._spell_out(record)
            faults: list[Fault] = []
            if not self.faults.get(record.row):
                if self._is_blank(record) or not times.settle(record.fields, faults):
                    continue
                with collected(faults):
                    ticket = None if faults else Ticket.model_validate(record.fields)
            if problems := list(self.problems_in(record.row, faults, "")):
                self.table.problems += problems
            elif ticket:
                if (
                    ticket.quantity is None
                    and "quantity" in self.sources
                    and ticket.status != "void"
                ):
                    note(
                        "tickets with no quantity were taken as full",
                        f"row {self.line(record.row)}",
                    )
                yield ticket.read_from((self.table.file, self.line(record.row)))

    def _spell_out(self, record: Record) -> None:
        fields = record.fields
        if not self._tracked:
            fields.setdefault("tracked", False)
        for key in self._names.keys() & fields.keys():
            if isinstance(fields[key], str):
                fields[key] = self._names[key].meant_by(fields[key])
        if isinstance(number := fields.get("ticket"), str):
            fields["ticket"] = re.sub(r"^([0-9]+)[.,]0+$", r"\1", number)
        if "status" in self.sources and isinstance(word := fields.get("status", "ok"), str):
            fields["status"] = _STATUS_OF.get(squeezed(word[:50]))
            if fields["status"] is None:
                remedy = "write ok, rejected or void, or pass over the column with status=none"
                fault = Fault(f"{quoted(word)} is not a known status", remedy)
                self.faults[record.row]["status"] = fault
        if fields.get("status") == "void" and fields.get("quantity") == 0:
            del fields["quantity"]

    def _is_blank(self, record: Record) -> bool:
        """Whether it has no time at all, as a load that is scheduled and not yet batched."""
        is_void = record.fields.get("status") == "void" and "ticket" in record.fields
        if is_void or not record.fields.keys().isdisjoint(STEPS):
            return False
        note(f"{self.table.file}: left out, having no time", f"row {self.line(record.row)}")
        return True

"""The events that a table of tickets implies."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cpsched.model.errors import InputError
from cpsched.model.events.ticket import Ticket
from cpsched.model.events.tickets import TicketEvent
from cpsched.model.live.state import State
from cpsched.model.parsing.faults import MISSING, Fault
from cpsched.model.parsing.notes import note
from cpsched.model.scenario import Scenario

_CORRECTED_WITHIN = 30
"""A row with no number whose first time has moved by no more minutes is still the same ticket."""


def latest_time(rows: Iterable[Ticket]) -> int | None:
    return max((time for row in rows for time in row.times().values()), default=None)


def reports_of(state: State, rows: Sequence[Ticket], now: int) -> list[TicketEvent]:
    """What the table says at `now` that it did not say before. A row that is gone stays known."""
    scenario, known = state.base, state.tickets
    if problems := [row.problem(fault) for row in rows for fault in _lacking(row, known)]:
        raise InputError(problems)
    tickets: dict[str, dict[str, Any]] = {}
    origins = {}
    for number, row in zip(_numbers(scenario, known, rows), rows, strict=True):
        fields, earlier = _by_now(scenario, row, now), tickets.setdefault(number, {})
        differ = [key for key in fields if earlier.setdefault(key, fields[key]) != fields[key]]
        if differ:
            message = f"ticket {number} is in an earlier row too, with another {differ[0]}"
            problems.append(row.problem(Fault(message, "keep one row for each ticket")))
        origins[number] = row.origin
    if problems:
        raise InputError(problems)
    events: list[TicketEvent] = []
    for number, fields in tickets.items():
        before = _said_before(state, number)
        if news := {key: value for key, value in fields.items() if before.get(key) != value}:
            if news.keys() & {"vehicle", "home"}:
                news |= {key: fields[key] for key in fields.keys() & {"vehicle", "home"}}
            own = {"id": f"table-{len(state.log) + len(events) + 1}-{number}"[:200], "at": now}
            event = TicketEvent.model_validate(news | own | {"ticket": number, "source": "table"})
            events.append(event.read_from(origins[number]))
    return events


def _said_before(state: State, number: str) -> dict[str, Any]:
    """A cell that has not changed since the last table does not override a later event."""
    reports = [x for x in state.about(("ticket", number)) if isinstance(x, TicketEvent)]
    rows = [x for x in reports if x.source == "table"]
    said = [x.given() for x in (*(x for x in reports if x.source != "position"), *rows)]
    statuses = [x.status for x in rows if x.status]
    return {key: x for each in said for key, x in each.items()} | {"status": ["ok", *statuses][-1]}


def _lacking(row: Ticket, known: Mapping[str, Ticket]) -> Iterator[Fault]:
    if row.ticket in known or (row.ticket and row.status == "void"):
        return
    for field in ("order", "vehicle"):
        if getattr(row, field) is None:
            yield Fault(MISSING, "every ticket needs its order and its truck", (field,))
    if not row.times():
        yield Fault(MISSING, "give the time that it was batched, or a later step", ("start",))


def _by_now(scenario: Scenario, row: Ticket, now: int) -> dict[str, Any]:
    """The row's fields, less its times that are still to come. It is nothing if they all are."""
    fields, times = row.given(), row.times()
    fields.pop("ticket", None)
    for step in (later := [step for step, time in times.items() if time > now]):
        shown = f"{row.vehicle or row.ticket} {step} {scenario.show_time(fields.pop(step))}"
        note(f"ticket times after {scenario.show_time(now)} were left out", shown)
    return {} if later and len(later) == len(times) else fields


def _numbers(scenario: Scenario, known: Mapping[str, Ticket], rows: Sequence[Ticket]) -> list[str]:
    """Each row's number. A row with none is named by its order, truck and first time."""
    names = [
        row.ticket or f"{row.order}/{row.vehicle}/{scenario.show_time(row.first_time)}"
        for row in rows
    ]
    unclaimed = {name: known[name] for name in known.keys() - set(names) if known[name].is_whole}
    for index, row in enumerate(rows):
        if row.ticket or names[index] in known:
            continue
        same = [
            (_minutes_apart(ticket, row), name)
            for name, ticket in unclaimed.items()
            if (ticket.order, ticket.vehicle) == (row.order, row.vehicle)
        ]
        if same and min(same)[0] <= _CORRECTED_WITHIN:
            names[index] = min(same)[1]
            del unclaimed[names[index]]
    return names


def _minutes_apart(ticket: Ticket, row: Ticket) -> int:
    ours, theirs = ticket.times(), row.times()
    shared = (abs(ours[step] - theirs[step]) for step in ours.keys() & theirs.keys())
    return min(shared, default=abs(ticket.first_time - row.first_time))

"""Tickets from their reports, and the ways in which tickets cannot be true."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from cpsched.model.errors import InputError, Problem
from cpsched.model.live.events import TicketEvent
from cpsched.model.live.reports import located
from cpsched.model.live.ticket import Ticket
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.notes import note
from cpsched.model.scenario import Scenario
from cpsched.model.validation.faults import MISSING, Fault, collected

GivenTicket = Ticket | Mapping[str, Any]

_CORRECTED_WITHIN = 30
"""A row with no number whose first time has moved by no more minutes is still the same ticket."""


def merged(reports: Sequence[TicketEvent]) -> Ticket:
    """One ticket from its reports in order of time. For each field the latest report stands.

    A first report with an order and no time says that the load was batched then.
    """
    first = reports[0]
    fields: dict[str, Any] = {"start": first.at} if first.order and not first.times() else {}
    for report in reports:
        if report.vehicle:
            fields.pop("home", None)
        fields.update(report.given())
    if "start" in fields and all(report.start is None for report in reports):
        later = (time for report in reports for time in report.times().values())
        fields["start"] = min((fields["start"], *later))
    return Ticket.model_construct(**fields)


def first_time(ticket: Ticket) -> int:
    return min(ticket.times().values())


def in_turn(tickets: Iterable[Ticket]) -> list[Ticket]:
    """Whole tickets, by their first reported time."""
    return sorted(tickets, key=lambda ticket: (first_time(ticket), ticket.ticket))


def clashes(scenario: Scenario, tickets: Iterable[Ticket]) -> Iterator[tuple[Ticket, Ticket]]:
    """The pairs of one truck's tickets by which it had two loads at once."""
    held = []
    for ticket in tickets:
        times = ticket.times()
        if not scenario.vehicle_during_manufacture:
            times.pop("start", None)
        if times and ticket.status != "void":
            held.append((min(times.values()), max(times.values()), ticket.ticket, ticket))
    held.sort(key=lambda span: span[:3])
    for (since, until, _, ticket), (next_since, *_, other) in pairwise(held):
        if next_since < until or next_since == since:
            yield ticket, other


def clash_fault(scenario: Scenario, ticket: Ticket, other: Ticket) -> Fault:
    times = list(other.times().values())
    shown = " to ".join(map(scenario.show_time, dict.fromkeys((times[0], times[-1]))))
    message = f"{ticket.vehicle} cannot have two loads at once: ticket {other.ticket} has it"
    remedy = "correct the truck or the times, or mark one of the two as void"
    return Fault(f"{message} {'from' if ' to ' in shown else 'at'} {shown}", remedy, ("vehicle",))


def read_tickets(scenario: Scenario, given: Iterable[GivenTicket]) -> list[Ticket]:
    """Tickets from mappings, whose times are spelt as in the scenario."""
    tickets: list[Ticket] = []
    problems: list[Problem] = []
    with following(scenario.conventions):
        for index, entry in enumerate(given):
            faults: list[Fault] = []
            with collected(faults):
                is_read = isinstance(entry, Ticket)
                tickets.append(Ticket.model_validate(entry if is_read else dict(entry)))
            problems += (located(x, (None, None), f"ticket {index + 1}") for x in faults)
    if problems:
        raise InputError(problems)
    return tickets


def latest_time(rows: Iterable[Ticket]) -> int | None:
    return max((time for row in rows for time in row.times().values()), default=None)


def reports_of(
    scenario: Scenario, known: Mapping[str, Ticket], rows: Sequence[Ticket], now: int
) -> list[TicketEvent]:
    """The events that a table of tickets implies at `now`: what it says that is not yet known."""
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
    events = []
    for number, fields in tickets.items():
        before = {"status": "ok"} | (known[number].given() if number in known else {})
        if news := {key: value for key, value in fields.items() if before.get(key) != value}:
            if news.keys() & {"vehicle", "home"}:
                news |= {key: fields[key] for key in fields.keys() & {"vehicle", "home"}}
            event = TicketEvent.model_validate(news | {"ticket": number, "at": now})
            events.append(event.read_from(origins[number]))
    return events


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
        row.ticket or f"{row.order}/{row.vehicle}/{scenario.show_time(first_time(row))}"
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
    return min(shared, default=abs(first_time(ticket) - first_time(row)))

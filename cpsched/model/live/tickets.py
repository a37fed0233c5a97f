"""Tickets from their reports, and the ways in which tickets cannot be true."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from cpsched.model.live.events import TicketEvent
from cpsched.model.live.ticket import Ticket
from cpsched.model.scenario import Scenario
from cpsched.model.validation.faults import Fault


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

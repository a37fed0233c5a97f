"""Events and tickets from mappings, whose times are spelt as in the scenario."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import Known, LiveEvent
from cpsched.model.events.kinds import KINDS, GivenEvent
from cpsched.model.events.report import Origin, located
from cpsched.model.events.ticket import Ticket
from cpsched.model.events.tickets import TicketEvent
from cpsched.model.events.times import Dating, minute_of
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import MISSING, Fault, collected, did_you_mean, quoted
from cpsched.model.parsing.notes import noting
from cpsched.model.scenario import Scenario

GivenTicket = Ticket | Mapping[str, Any]


def read_events(
    scenario: Scenario,
    given: Iterable[GivenEvent],
    origins: Iterable[Origin] = (),
    *,
    day: Known | None = None,
    now: int | None = None,
) -> list[LiveEvent]:
    """Every fault is reported. The first bare clock time is dated by `now`, and each later one by
    the event before. Events that are read with no `day` are dated afresh when they meet one."""
    events: list[LiveEvent] = []
    problems: list[Problem] = []
    dating = Dating(day.orders if day else {order.id: order for order in scenario.orders}, True)
    places = iter(origins)
    with following(scenario.conventions):
        for index, entry in enumerate([given] if isinstance(given, Mapping | LiveEvent) else given):
            origin = next(places, (None, None))
            if isinstance(entry, LiveEvent):
                if day is None or entry.spelling is None:
                    events.append(entry)
                    now = entry.at
                    continue
                origin, entry = entry.origin, entry.spelling
            faults: list[Fault] = []
            with collected(faults):
                event = _read(entry, dating, day, now)
                events.append(event.read_from(origin, None if day else entry))
                now = event.at
            title = "" if origin[1] else f"event {index + 1}"
            problems += (located(fault, origin, title) for fault in faults)
            if len(problems) > limits.FAULTS:
                break
    if problems:
        raise InputError(problems)
    return events


def _read(entry: Any, dating: Dating, day: Known | None, now: int | None) -> LiveEvent:
    if not isinstance(entry, Mapping):
        remedy = 'write it as {"id": "e1", "at": "7:10", "kind": "cancel", "order": "slab"}'
        raise Fault(f"{quoted(entry)} is not an event", remedy)
    if (kind := entry.get("kind")) is None:
        raise Fault(MISSING, did_you_mean("", KINDS), ("kind",))
    if not isinstance(kind, str) or kind not in KINDS:
        remedy = did_you_mean(str(kind), KINDS)
        raise Fault(f"{quoted(kind)} is not a kind of event", remedy, ("kind",))
    model = KINDS[kind]
    event = model.model_validate(dating.event(entry, model.AHEAD, now))
    if day and isinstance(entry.get("at"), str):
        # A repeat stays one however much later it is sent, and however it was dated then.
        with suppress(ValidationError), noting(None):
            same_day = dating.event(entry, model.AHEAD, minute_of(entry["at"], now))
            for fields in (entry, same_day):
                if day.has(again := model.model_validate(dict(fields))):
                    return again
    return event


def read_tickets(
    scenario: Scenario, given: Iterable[GivenTicket], orders: Mapping[str, Order]
) -> list[Ticket]:
    """A ticket's bare clock times are dated by its order."""
    tickets: list[Ticket] = []
    problems: list[Problem] = []
    dating = Dating(orders)
    with following(scenario.conventions):
        for index, entry in enumerate(given):
            faults: list[Fault] = []
            with collected(faults):
                if not isinstance(entry, Ticket):
                    order = orders.get(str(entry.get("order")))
                    near = order.requested + DAY // 4 if order else None
                    entry = dating.event(entry, TicketEvent.AHEAD, near)
                tickets.append(Ticket.model_validate(entry))
            problems += (located(x, (None, None), f"ticket {index + 1}") for x in faults)
    if problems:
        raise InputError(problems)
    return tickets

"""Which events a driver or a batcher may send. A field that is not listed here is refused."""

from collections.abc import Sequence

from cpsched.model.events.base import LiveEvent, Undo
from cpsched.model.events.fleet import AboutFleet
from cpsched.model.events.ticket import STEPS
from cpsched.model.events.tickets import TicketEvent
from cpsched.model.live.state import State
from cpsched.service.refusals import Refusal
from cpsched.service.roles import Caller

_OF_ANY_EVENT = {"id", "at", "kind", "by"}
_OF_A_DRIVERS_TICKET = {"ticket", *STEPS[1:], "eta", "returned", "status"}
_ABOUT_OWN_TRUCK = ("break", "clock-in", "clock-out", "down", "up", "late", "eta")
_REMEDIES = {
    "driver": "a driver reports the steps, breaks, hours and problems of truck {truck}",
    "batcher": "a batcher reports the tickets of plant {plant}",
}


def permitted(caller: Caller, state: State, events: Sequence[LiveEvent]) -> list[LiveEvent]:
    """The events as they are to be stored, each with the caller's name. Raises 403."""
    signed = {"by": caller.name} if caller.name else {}
    events = [x.model_copy(update=signed | _implied(caller, x)) for x in events]
    if not caller.is_office:
        for event in events:  # each is judged by what those before it have made of the day
            if not state.has(event) and not _may_send(caller, state, event):
                remedy = _REMEDIES.get(caller.role, "").format(**caller._asdict())
                raise Refusal(403, f"{caller.name} may not send this `{event.kind}` event", remedy)
            if event is not events[-1]:
                state = state.after([event], trusted=True)
    return events


def _implied(caller: Caller, event: LiveEvent) -> dict[str, str]:
    """A batcher's new ticket is from their plant."""
    opens = isinstance(event, TicketEvent) and event.opens and not event.plant
    return {"plant": caller.plant} if opens and caller.plant else {}


def _may_send(caller: Caller, state: State, event: LiveEvent) -> bool:
    while isinstance(event, Undo):  # of what they sent themselves, and could send now
        if event.event not in state.records.positions:
            return False
        if (event := state.event(event.event)).by != caller.name:
            return False
    if isinstance(event, TicketEvent) and event.source is None:
        if caller.plant:
            return _is_of_plant(state, event, caller.plant)
        return caller.truck is not None and _is_of_truck(state, event, caller.truck)
    if isinstance(event, AboutFleet) and event.kind in _ABOUT_OWN_TRUCK and caller.truck:
        names_a_truck = event.content["vehicle"] is not None
        return names_a_truck and [event.truck(state.names)] == state.names.matches(caller.truck)
    return False


def _is_of_plant(state: State, event: TicketEvent, plant: str) -> bool:
    if (ticket := state.tickets.get(event.ticket)) is None:
        return event.plant == plant
    made_at = ticket.plant
    if made_at is None:
        facts = state.at(state.now).timelines.facts
        made_at = next((load.plant for load in facts if load.ticket == event.ticket), None)
    return made_at == plant and event.plant in (None, plant)


def _is_of_truck(state: State, event: TicketEvent, truck: str) -> bool:
    """A driver may say that a load was rejected, but voids only one that is no longer wanted."""
    ticket = state.tickets.get(event.ticket)
    if ticket is None or state.truck_of(ticket) != state.names.key(truck, None):
        return False
    if event.as_json().keys() - _OF_ANY_EVENT - _OF_A_DRIVERS_TICKET:
        return False
    if event.status == "void":
        return any(x.ticket == event.ticket for x in state.at(event.at).timelines.history)
    return event.status != "ok"

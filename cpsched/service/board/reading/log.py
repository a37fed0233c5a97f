"""A day's events in words, each with the event that would undo it."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from cpsched.model.live import events as kinds
from cpsched.model.live.events import LiveEvent
from cpsched.model.live.state import State
from cpsched.model.money import plain
from cpsched.model.parsing.defaults import TIMES
from cpsched.service.board.reading.shapes import LogPage, LogRow

_STEPS = {
    "start": "loading",
    "depart": "to job",
    "deliver": "on job",
    "pour": "pouring",
    "leave": "returning",
    "back": "at plant",
    "eta": "expected",
}
_MAIN_FIELDS = ("label", "requested", "quantity", "status")


def read_log(state: State, count: int, search: str = "", clock: bool = False) -> LogPage:
    """The last `count` events whose words contain `search`. `clock` adds the clock's own."""
    undos = [event for event in state.log if isinstance(event, kinds.Undo)]
    times_undone = Counter(undo.event for undo in undos)
    voided_by = {undo.event: undo.id for undo in undos if undo.id not in state.void}
    shown = [x for x in reversed(state.log) if clock or not isinstance(x, kinds.Tick)]
    if search := search.strip().casefold():
        shown = [event for event in shown if search in in_words(state, event).casefold()]

    def row(event: LiveEvent) -> LogRow:
        target = voided_by.get(event.id, event.id)
        place = state.records.positions[target]
        undo = {"id": f"board:undo:{place}:{times_undone[target]}", "kind": "undo", "event": target}
        return LogRow(
            id=event.id,
            at=event.at,
            words=in_words(state, event),
            is_void=event.id in state.void,
            undo=None if isinstance(event, kinds.Undo) else undo,
        )

    return LogPage(rows=list(map(row, shown[:count])), more=max(0, len(shown) - count))


def in_words(state: State, event: LiveEvent) -> str:
    show = state.base.show_time
    match event:
        case kinds.TicketEvent():
            return _ticket(state, event)
        case kinds.OrderEvent():
            return _order(state, event)
        case kinds.Cancel():
            return f"Order {event.order} cancelled{_by_book(event)}"
        case kinds.Confirm():
            when = "" if event.time is None else f" for {show(event.time)}"
            return f"Order {event.order} confirmed{when}"
        case kinds.Promise():
            return f"Order {event.order} promised for {show(event.time)}"
        case kinds.Assign():
            terms = [f"on {event.vehicle}"] if event.vehicle else []
            terms += [] if event.time is None else [f"from {show(event.time)}"]
            return f"Next load of {event.order} fixed {' '.join(terms)}"
        case kinds.Undo():
            return _undo(state, event)
        case kinds.Tick():
            return "Time passed"
    return _fleet(state, event)


def _fleet(state: State, event: kinds.Down | kinds.Up | kinds.Late | kinds.Eta | kinds.Move) -> str:
    show, truck = state.base.show_time, f"Truck {event.vehicle}"
    match event:
        case kinds.Late():
            return f"{truck} running {event.minutes} min late"
        case kinds.Eta():
            return f"{truck} expected on job at {show(event.time)}"
        case kinds.Move():
            return f"{truck} sent to {event.plant}"
    subject = truck if event.vehicle else f"Plant {event.plant}"
    if isinstance(event, kinds.Up):
        return f"{subject} back up"
    return f"{subject} down" + ("" if event.until is None else f" until {show(event.until)}")


def _undo(state: State, event: LiveEvent) -> str:
    """An undo of an undo restores the first event of the chain."""
    depth = 0
    while isinstance(event, kinds.Undo):
        event, depth = state.log[state.records.positions[event.event]], depth + 1
    return f"{'Undid' if depth % 2 else 'Restored'}: {in_words(state, event)}"


def _ticket(state: State, event: kinds.TicketEvent) -> str:
    show, known = state.base.show_time, state.tickets.get(event.ticket)
    truck = event.vehicle or (known.vehicle if known else None)
    news = [] if event.quantity is None else [f"quantity {plain(event.quantity)}"]
    news += [f"for {event.order}"] if event.order else []
    news += [f"from {event.plant}"] if event.plant else []
    times = {step: getattr(event, step) for step in _STEPS}
    news += [f"{_STEPS[step]} {show(time)}" for step, time in times.items() if time is not None]
    news += [f"back to {event.to}"] if event.to else []
    news += [event.status] if event.status else []
    subject = f"Truck {truck}, ticket {event.ticket}" if truck else f"Ticket {event.ticket}"
    return f"{subject}: {', '.join(news)}" if news else subject


def _order(state: State, event: kinds.OrderEvent) -> str:
    name = kinds.order_of(event)
    first = next(iter(state.records.about_order(name)), event)
    is_new = name not in state.first_orders and first.id == event.id
    keys = [key for key in (_MAIN_FIELDS if is_new else event.order) if key != "id"]
    fields = [
        f"{key.replace('_', ' ')} {' '.join(_values(state, key, event.order[key]))}"
        for key in keys
        if event.order.get(key) is not None
    ]
    what = f"Order {name} {'added' if is_new else 'changed'}{_by_book(event)}"
    return f"{what}: {', '.join(fields)}" if fields else what


def _values(state: State, key: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from (name, *_values(state, name, each))
    elif isinstance(value, list):
        yield from (word for each in value for word in _values(state, key, each))
    elif isinstance(value, bool):
        yield "yes" if value else "no"
    elif key in TIMES and isinstance(value, int):
        yield state.base.show_time(value)
    else:
        yield plain(value) if isinstance(value, Decimal) else str(value)


def _by_book(event: kinds.OrderEvent | kinds.Cancel) -> str:
    return " by the order book" if event.source == "book" else ""

"""The events that a newer order book implies.

The later word stands, field by field. A field that has changed since the last export overrides
any earlier event. A field that has not changed leaves the events as they are, so an export that
has not caught up undoes nothing.
"""

from collections.abc import Iterator

from cpsched.model.base import keys_of
from cpsched.model.events.orders import Cancel, OrderEvent
from cpsched.model.live.orders import fields_of, fold_order
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.parsing.defaults import TWO_SPELLINGS
from cpsched.model.scenario import Scenario

_WINDOW = ("requested", "earliest", "max_early", "latest", "max_late")
_SAID_TOGETHER = (_WINDOW, *TWO_SPELLINGS, ("quantity", "plus"), ("outbound", "return"))
"""Fields that make sense only beside one another, so that a change to one restates them all."""


def book_events(state: State, newer: Scenario, at: int) -> list[OrderEvent | Cancel]:
    """What takes the state from the last export that it has seen to this one.

    An order that has left the export is cancelled, unless its tickets have finished it. One that
    was never in an export, having been taken by phone, is kept.
    """
    listed = {order.id: order for order in newer.orders}
    events: list[OrderEvent | Cancel] = []
    for name, order in listed.items():
        events += change(state, _last_exported(state, name), order, at)
    gone = [name for name in state.orders if name not in listed]
    pours = state.at(at).pours if gone else {}
    for name in gone:
        last = _last_exported(state, name)
        if last and last.status != "cancelled" and not pours[name].is_finished(at):
            events.append(cancellation(state, name, at))
    return events


def change(state: State, last: Order | None, order: Order, at: int) -> Iterator[OrderEvent]:
    """The event, if any, for an order that was `last` in the export before, if it was there."""
    if last is not None and last.__dict__ == order.__dict__:
        return
    keys = {*fields_of(order)}
    if last is not None:
        keys = {
            k for k, name in keys_of(Order).items() if getattr(last, name) != getattr(order, name)
        }
    known = state.orders.get(order.id)
    stated = {*fields_of(order), *(fields_of(known) if known else ())}
    for group in _SAID_TOGETHER:
        if keys.intersection(group):
            keys |= {*group} if group is _WINDOW else stated.intersection(group)
    fields = fields_of(order, {"id", *keys})
    yield OrderEvent(id=_new_id(state, order.id), at=at, order=fields, source="book")


def cancellation(state: State, name: str, at: int) -> Cancel:
    return Cancel(id=_new_id(state, name), at=at, order=name, source="book")


def _new_id(state: State, name: str) -> str:
    number = 1
    while (made := f"book-{number}-{name}") in state.records.positions:
        number += 1
    return made


def _last_exported(state: State, name: str) -> Order | None:
    events = [x for x in state.about(("order", name)) if getattr(x, "source", None) == "book"]
    return fold_order(state.base, state.first_orders.get(name), events, state.record(name))[0]

"""What a dispatcher should know of an order book before it is applied."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from cpsched.model.live.state import State
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.quantities import delivered

_SAME_TIME = 30
"""A new order within so many minutes of a phoned one, for the same quantity, may be that one."""


class BookWarning(NamedTuple):
    """The kinds `under-way` and `most` must be confirmed."""

    kind: Literal["most", "under-way", "ticketed", "phoned", "other-customer"]
    order: str | None
    message: str

    @property
    def must_be_confirmed(self) -> bool:
        return self.kind in ("most", "under-way")


def book_warnings(before: State, after: State, listed: Sequence[Order]) -> list[BookWarning]:
    """`before` is read at the present minute. `listed` are the orders of the book."""
    return [
        *_most_cancelled(before, after),
        *_ticketed(before, after),
        *_phoned(before, listed),
        *_other_customers(before, after),
    ]


def _is_open(day: State, name: str) -> bool:
    pour = day.pours[name]
    return pour.order.status != "cancelled" and not pour.is_finished(day.timelines.now)


def _most_cancelled(before: State, after: State) -> Iterator[BookWarning]:
    """Late in the day, finished orders would hide that all the rest are cancelled."""
    standing = [name for name, order in before.orders.items() if order.status != "cancelled"]
    unfinished = [name for name in standing if _is_open(before, name)]
    cancelled = sum(after.orders[name].status == "cancelled" for name in unfinished)
    reinstated = sum(
        x.status == "cancelled" != after.orders[x.id].status for x in before.orders.values()
    )
    if 2 * cancelled > reinstated + len(unfinished if cancelled > 1 else standing):
        message = f"it cancels {cancelled} of the {len(unfinished)} orders still to deliver"
        yield BookWarning("most", None, f"{message}, so it may be another day's book")


def _ticketed(before: State, after: State) -> Iterator[BookWarning]:
    for name, pour in before.pours.items():
        was, now, count = pour.order, after.orders[name], len(pour.made)
        if not count or was == now:
            continue
        loads = f"{count} load{'s' * (count > 1)} ticketed"
        if now.status == "cancelled" != was.status:
            kind: Literal["under-way", "ticketed"] = (
                "under-way" if _is_open(before, name) else "ticketed"
            )
            yield BookWarning(kind, name, f"it cancels {_named(was)}, which has {loads}")
        elif now.status == "hold" != was.status:
            yield BookWarning("ticketed", name, f"it holds {_named(was)}, which has {loads}")
        elif now.quantity and was.quantity and now.quantity < was.quantity:
            if now.quantity < (made := delivered(was, pour.made)):
                cut = f"it cuts {_named(was)} to {plain(now.quantity)}"
                yield BookWarning("ticketed", name, f"{cut}, but {plain(made)} is ticketed already")
        elif now.quantity is None and now.load_count < min(count, was.load_count):
            yield BookWarning("ticketed", name, f"it cuts {_named(was)} below its {loads}")


def _phoned(before: State, listed: Sequence[Order]) -> Iterator[BookWarning]:
    new = [order for order in listed if order.id not in before.orders and order.wanted]
    names = {order.id for order in listed}
    for name, order in before.orders.items():
        events = before.about(("order", name))
        is_exported = any(getattr(event, "source", None) == "book" for event in events)
        if name in before.first_orders or is_exported or order.status == "cancelled":
            continue
        phoned = f"order {_named(order)} was taken by phone"
        if name in names:
            yield BookWarning("phoned", name, f"{phoned}, and the book's row now replaces it")
        elif twin := next((each for each in new if _is_alike(order, each)), None):
            doubt = f"{phoned}, and the book's new {_named(twin)} looks like it"
            yield BookWarning("phoned", name, f"{doubt}; cancel one, or both will be delivered")


def _is_alike(phoned: Order, listed: Order) -> bool:
    is_near = abs(phoned.requested - listed.requested) <= _SAME_TIME
    is_same_size = phoned.quantity == listed.quantity
    if _who(phoned) & _who(listed):
        return is_near or is_same_size
    return is_near and is_same_size


def _other_customers(before: State, after: State) -> Iterator[BookWarning]:
    for name, was in before.orders.items():
        now = after.orders[name]
        pair = was.named("customer"), now.named("customer")
        old, new = pair if all(pair) else (was.label or "", now.label or "")
        if old and new and old.casefold() not in new.casefold():
            message = f"order {name} is {old} here, but {new} in the book, which takes its place"
            yield BookWarning("other-customer", name, message)


def _who(order: Order) -> set[str]:
    return {text.strip().casefold() for text in (order.named("customer"), order.label) if text}


def _named(order: Order) -> str:
    return f"{order.id} ({order.label})" if order.label else order.id

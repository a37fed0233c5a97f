"""What an order's fields must say when read together."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from cpsched.model import limits
from cpsched.model.faults import Fault
from cpsched.model.money import exactly, plain
from cpsched.model.parsing.conventions import current
from cpsched.model.parsing.dates import show_time

if TYPE_CHECKING:
    from cpsched.model.order import Order

_KEEP_ONE = "keep one of the two"


def loads_for(quantity: Decimal, load_size: Decimal) -> int:
    """Quantity ÷ load size, rounded up exactly."""
    (top, bottom), (size_top, size_bottom) = (
        quantity.as_integer_ratio(),
        load_size.as_integer_ratio(),
    )
    return -(-top * size_bottom // (bottom * size_top))


def _show(minute: int) -> str:
    return show_time(current().date, current().timezone, minute)


def _one_value(order: "Order") -> Iterator[Fault]:
    if order.unit_value is None:
        return
    if order.quantity is None:
        remedy = "give the order a quantity, or a value of its own"
        yield Fault("is missing, and unit_value needs it", remedy, ("quantity",))
    elif order.value is not None:
        with exactly():
            product = order.unit_value * order.quantity
        if product != order.value:
            message = f"is {plain(order.value)}, but unit_value × quantity is {plain(product)}"
            yield Fault(message, _KEEP_ONE, ("value",))


def _one_load_count(order: "Order") -> Iterator[Fault]:
    if order.quantity is None:
        return
    if order.load_size is None:
        if order.loads is None:
            remedy = "add load_size (what a truck carries) or loads, here or under `defaults`"
            yield Fault("is given with neither loads nor load_size", remedy, ("quantity",))
        return
    count = loads_for(order.quantity, order.load_size)
    if count > limits.LOADS_IN_ORDER:
        message = f"makes {count:,} loads, past the limit of {limits.LOADS_IN_ORDER:,} in an order"
        yield Fault(message, "check that load_size is in the same unit", ("quantity",))
    elif order.loads not in (None, count):
        message = f"is {order.loads}, but quantity ÷ load_size makes {count}"
        yield Fault(message, _KEEP_ONE, ("loads",))


def _window_opens(order: "Order") -> Iterator[Fault]:
    return _window_end(order.requested, "earliest", order.earliest, "max_early", order, -1)


def _window_closes(order: "Order") -> Iterator[Fault]:
    return _window_end(order.requested, "latest", order.latest, "max_late", order, 1)


def _window_end(
    requested: int, name: str, end: int | None, other: str, order: "Order", sign: int
) -> Iterator[Fault]:
    if end is None:
        return
    if sign * (end - requested) < 0:
        side = "after" if sign < 0 else "before"
        message = f"{_show(end)} is {side} requested, {_show(requested)}"
        remedy = "requested must lie in its window; a time on the next day is written 1:30+1d"
        yield Fault(message, remedy, (name,))
    elif (slack := getattr(order, other)) is not None and requested + sign * slack != end:
        message = f"is {_show(end)}, but {other} puts it at {_show(requested + sign * slack)}"
        yield Fault(message, _KEEP_ONE, (name,))


def _pin_in_window(order: "Order") -> Iterator[Fault]:
    if order.pin is None or order.pin.time is None:
        return
    earliest, latest = order.window
    if not earliest <= order.pin.time <= latest:
        window = f"{_show(earliest)} to {_show(latest)}"
        message = f"{_show(order.pin.time)} is outside the order's window, {window}"
        yield Fault(message, "move the pin, or widen max_early or max_late", ("pin", "time"))


RULES = (_one_value, _one_load_count, _window_opens, _window_closes, _pin_in_window)

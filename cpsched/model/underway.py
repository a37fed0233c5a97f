"""The contract's rules for a day under way: what is left of a pour, and which vehicles are away."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import count, islice
from math import ceil
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.plan import Event, Load

_SHARE_PLACES = 6


def still_due(order: Order, made: Sequence[Load]) -> dict[int, Decimal | None]:
    """The number and quantity of each load that the order needs besides these.

    If it was resized after they were batched, it needs the rest of its quantity.
    """
    planned = dict(enumerate(rules.quantities(order), 1))
    taken = {load.load for load in made}
    numbers = (number for number in count(1) if number not in taken)
    left = len(planned) - len(made)
    if order.quantity is None or all(
        load.load in planned and load.quantity in (None, planned[load.load]) for load in made
    ):
        return {number: planned[number] for number in islice(numbers, max(0, left))}
    with exactly():
        rest = order.quantity - _carried(order, made)
    if order.load_size is not None:
        left = ceil(Fraction(rest) / Fraction(order.load_size))
    if rest <= 0 or left <= 0:
        return {}
    remainder = order.model_copy(update={"quantity": rest, "loads": left})
    return dict(zip(numbers, rules.quantities(remainder), strict=False))


def value_forgone(order: Order, loads: Sequence[Load]) -> Decimal:
    """The undelivered share of the order's value, to a millionth where it does not divide."""
    if not still_due(order, loads):
        return Decimal(0)
    with exactly():
        if order.quantity is None:
            whole, delivered = Decimal(order.load_count), Decimal(len(loads))
        else:
            whole, delivered = order.quantity, _carried(order, loads)
        forgone = order.full_value * (whole - delivered) / whole
        exact = Fraction(order.full_value) * Fraction(whole - delivered) / Fraction(whole)
        return forgone if forgone == exact else round(forgone, _SHARE_PLACES)


def _carried(order: Order, loads: Sequence[Load]) -> Decimal:
    planned = dict(enumerate(rules.quantities(order), 1))
    amounts = (planned.get(x.load) if x.quantity is None else x.quantity for x in loads)
    return sum((amount for amount in amounts if amount), Decimal(0))


class Absence(NamedTuple):
    """The event's vehicle can take no new load before `until`; None is never again."""

    event: Event
    until: int | None


def absences(events: Sequence[Event], loads: Sequence[Load]) -> list[Absence]:
    """A late vehicle is back that much after it was due, or after the report if it was idle."""
    found = []
    expected: dict[tuple[str, str], int] = {}
    for event in sorted(events, key=lambda event: event.since):
        vehicle = event.plant, event.vehicle
        if event.kind == "down":
            found.append(Absence(event, event.until))
            continue
        out = (x.back for x in loads if (x.plant, x.vehicle) == vehicle and x.start < event.since)
        due = max(event.since, expected.get(vehicle, event.since), *out)
        expected[vehicle] = due + (event.minutes or 0)
        found.append(Absence(event, expected[vehicle]))
    return found

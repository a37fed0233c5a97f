"""All that a customer is told of their order."""

from collections.abc import Sequence
from typing import NamedTuple

from cpsched.service.board.reading.shapes import LoadRow, OrderRow, OrderState


class Progress(NamedTuple):
    """The amounts are counts of loads if `is_in_loads`. `at_site` counts trucks.

    `next_truck` says what the one that comes next is doing.
    """

    state: OrderState
    delivered: float
    on_road: float
    due: float
    is_in_loads: bool
    at_site: int
    next_arrival: int | None
    next_truck: str


def progress_of(order: OrderRow, loads: Sequence[LoadRow]) -> Progress:
    """A load that is only reserved, or whose order is stopped, has no time to be relied on."""
    out = [load for load in loads if load.state == "on-road"]
    coming = [x for x in out if {"deliver", "pour"}.isdisjoint(x.reported)]
    at_site = len(out) - len(coming)
    if order.state in ("planned", "under-way"):
        coming += [load for load in loads if load.state == "planned"]
    first = min(coming, key=lambda load: load.times["deliver"], default=None)
    doing = "" if first is None else "planned" if first.ticket is None else "loading"
    return Progress(
        order.state,
        order.delivered,
        order.on_road,
        order.due,
        order.quantity is None,
        at_site,
        first.times["deliver"] if first else None,
        "on its way" if first and "depart" in first.reported else doing,
    )

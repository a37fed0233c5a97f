"""Dispatching with no plan, as a veteran would: an eye on each crew, and a little in hand."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from cpsched.dispatch.simulate import crews
from cpsched.dispatch.simulate.yard import Command, TruckStatus, Yard, lead_time
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load

_AHEAD = 5
"""The minutes by which a load is sent ahead of need, unless times are exact."""
_SAFE_AGE = 0.85
"""A load is not sent ahead to wait past this share of its shelf life."""


class RuleOfThumb:
    """A load is batched when, from its nearest plant, it would arrive a little before its crew is
    ready. Pours under way come first, and then the earliest due.

    If that plant has no truck or bay free, the next nearest is tried. A pour stays with its plant
    unless it may be split. A truck goes back to where it loaded.
    """

    def __init__(self) -> None:
        self._plants: dict[str, list[str]] = {}

    def commands(
        self,
        yard: Yard,
        is_planned: Callable[[str], object] = lambda order: False,
        needed_at: Callable[[TruckKey], int] = lambda truck: NEVER,
    ) -> Iterator[Command]:
        """Orders that are planned are left alone. A truck must be back by when it is needed."""
        due = []
        for name, order in yard.orders.items():
            if (
                yard.is_open(name)
                and not is_planned(name)
                and (plants := self._sources(yard, order))
            ):
                time = _due(yard, order)
                if yard.arrival(order, plants[0]) >= time:
                    due.append((not yard.made[name], time, name, plants))
        idle = defaultdict(list)
        for status in yard.trucks.values() if due else ():
            if status.is_idle:
                idle[status.place].append(status)
        for *_, name, plants in sorted(due):
            loads = (_first_free(yard, name, x, idle[x], needed_at) for x in plants)
            if load := next(filter(None, loads), None):
                yield load

    def _sources(self, yard: Yard, order: Order) -> Sequence[str]:
        if (made := yard.made[order.id]) and not order.split:
            return [made[0].plant]
        if order.id not in self._plants:
            pinned = order.pin.plant if order.pin else None
            able = (x for x in yard.plants if order.travel(x) and pinned in (None, x))
            self._plants[order.id] = sorted(able, key=lambda plant: lead_time(order, plant))
        return self._plants[order.id]


def _due(yard: Yard, order: Order) -> int:
    """When the next load should arrive."""
    ahead = 0 if yard.scenario.noise == "none" else _AHEAD
    if not (made := yard.made[order.id]):
        if order.pin and order.pin.time is not None:
            return order.pin.time
        return max(order.window[0], order.requested - ahead)
    if ahead and order.shelf_life is not None:
        last = made[-1]
        age = last.begins - last.start + (last.leave - last.begins) * crews.pace(yard, order.id)
        ahead = max(0, min(ahead, int(_SAFE_AGE * order.shelf_life - age)))
    return crews.ready_for_more(yard, order.id) - ahead


def _first_free(
    yard: Yard,
    name: str,
    plant: str,
    trucks: Sequence[TruckStatus],
    needed_at: Callable[[TruckKey], int],
) -> Load | None:
    """The load on the working truck that has waited longest. Failing that, one is called in."""
    order = yard.orders[name]
    if not trucks or lead_time(order, plant) > (order.shelf_life or NEVER):
        return None
    for status in sorted(trucks, key=lambda status: _turn(order, status)):
        if status.is_idle:
            load = yard.load(name, status.truck.key, plant, plant)
            if (answer := yard.answer(load)) == "not yet":
                return None
            if answer == "yes" and load.back <= needed_at(load.truck):
                return load
    return None


def _turn(order: Order, status: TruckStatus) -> tuple[int, Decimal | int]:
    """Of those not yet called in, the smallest that takes a full load, or else the largest."""
    if status.busy:
        return 0, status.free_since
    size, wanted = (
        status.truck.size,
        min(filter(None, (order.load_size, order.quantity)), default=0),
    )
    return (1, size or 0) if size is None or size >= wanted else (2, -size)

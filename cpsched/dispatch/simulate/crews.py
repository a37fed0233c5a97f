"""What a dispatcher makes of a crew by watching it."""

from cpsched.dispatch.simulate.yard import Yard
from cpsched.model import rules
from cpsched.model.order import Order
from cpsched.model.work import Load

_TRUST_IN_THE_ORDER = 0.5
"""The ordered pace counts for as much as this many unloadings."""


def pace(yard: Yard, name: str) -> float:
    """How many times as long as ordered the crew takes. A slow unloading counts before it ends."""
    taken = usual = _TRUST_IN_THE_ORDER * _unloading(yard.made[name][0])
    for each in yard.unloadings[name]:
        minutes, stated = (yard.now if each.left is None else each.left) - each.began, each.usual
        if stated and (each.left is not None or minutes * usual > stated * taken):
            taken, usual = taken + minutes, usual + stated
    return taken / usual if usual else 1


def ready_for_more(yard: Yard, name: str) -> int:
    """When the crew of a started pour should have worked through the loads that it was sent."""
    order, factor, ready = yard.orders[name], pace(yard, name), float(yard.now)
    seen = yard.unloadings[name]
    if seen:
        ready = max(ready, seen[-1].began + _step(order, seen[-1].usual, factor))
        if seen[-1].left is not None and order.spacing is None:
            ready = yard.now
    for load in yard.made[name]:
        if all(load is not each.load for each in seen):
            begins = max(ready, load.deliver, order.window[0])
            ready = begins + _step(order, _unloading(load), factor)
    return round(ready)


def _unloading(load: Load) -> int:
    return load.leave - load.begins


def _step(order: Order, unloading: int, factor: float) -> float:
    """A crew that asked for a rest between trucks gets it, however quick it is."""
    step = rules.least_step(order, unloading)
    return max(step, unloading * factor) if step > unloading else step * factor

"""Why orders are left out of a day under way."""

from collections.abc import Sequence

from cpsched.dispatch.rest import Future, Rest
from cpsched.dispatch.state import Day
from cpsched.model.order import Order
from cpsched.model.plan import Unserved
from cpsched.solvers import reasons


def unserved(day: Day, future: Future, among: Sequence[str] | None = None) -> tuple[Unserved, ...]:
    """Why each order, of those named if any are, is left out."""
    out = [name for name in among or day.orders if name not in future and name not in day.started]
    past = {name: why for name in out if (why := _too_late(day, day.orders[name]))}
    rest = Rest(day, future, only=set(out) - past.keys())
    orders = tuple(_still_in_time(day, order) for order in rest.scenario.orders)
    found = reasons.unserved(rest.scenario.model_copy(update={"orders": orders}), (), rest.holds)
    why_not = past | {each.order: each.reason for each in found}
    return tuple(Unserved(order=name, reason=why_not[name]) for name in out)


def _soonest(day: Day, order: Order) -> dict[str, int]:
    """When a load started now would arrive from each plant."""
    if day.now is None:
        return {}
    drives = {plant: travel[0] for plant in day.plants if (travel := order.travel(plant))}
    return {plant: day.now + order.manufacture + drive for plant, drive in drives.items()}


def _too_late(day: Day, order: Order) -> str | None:
    soonest, latest = min(_soonest(day, order).values(), default=None), order.window[1]
    if day.now is None or soonest is None or soonest <= latest:
        return None
    show = day.scenario.show_time
    reason = (
        f"it is too late: a load started at {show(day.now)} would arrive at {show(soonest)}, "
        f"and its window ends at {show(latest)}"
    )
    unset = order.latest is None and order.max_late is None
    return f"{reason}; max_late is left at the default of 0" if unset else reason


def _still_in_time(day: Day, order: Order) -> Order:
    """The order without the plants that are now too far, which would be blamed on a release."""
    if day.now is None or not isinstance(order.outbound, dict):
        return order
    near = (plant for plant, time in _soonest(day, order).items() if time <= order.window[1])
    return order.model_copy(update={"outbound": {plant: order.outbound[plant] for plant in near}})

"""Batched loads that their site does not want, and the orders that could take them."""

from collections.abc import Iterator

from cpsched.model import rules
from cpsched.model.live.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.live.sorting import EARLY_GRACE
from cpsched.model.order import Order
from cpsched.model.plan import Load
from cpsched.model.trucks.vehicle import Truck

_USUAL_SHELF_LIFE = 90
"""For finding a taker, where neither order gives one."""
_TAKERS_NAMED = 3
_PRODUCT = ("mix", "product")


def wet_loads(watch: Watch) -> Iterator[Alert]:
    for load in watch.plan.history:
        ends = load.back if load.status == "rejected" else load.leave
        is_over = ends < watch.now or (ends == watch.now and not load.ticket)
        is_over |= ("back" if load.status == "rejected" else "leave") in load.reported
        if is_over or load.status == "void":
            continue
        message = f"{_why(watch, load)}: {_whereabouts(watch, load)}"
        if _is_unloading(watch, load) or _has_broken_down(watch, load):
            yield about("wet", load, message)
        else:
            yield _with_takers(watch, load, message)


def early_loads(watch: Watch) -> Iterator[Alert]:
    """Loads that keep long enough to wait for an order that has been put off."""
    for order, loads in watch.under_way():
        for load in filter(watch.plan.has_started, loads):
            opens = order.window[0]
            if watch.now < opens <= load.begins and opens - load.deliver > EARLY_GRACE:
                message = (
                    f"{order.id} is not wanted until {watch.show(opens)}: "
                    f"{_whereabouts(watch, load)}, and can wait to unload at "
                    f"{watch.show(load.begins)}"
                )
                yield about("wet", load, message)


def _why(watch: Watch, load: Load) -> str:
    order = watch.orders.get(load.order)
    if load.status == "rejected":
        return f"{load.order} has rejected a load"
    if order is None or order.status == "cancelled":
        return f"{load.order} is cancelled"
    if order.status == "hold":
        return f"{load.order} is on hold"
    if _has_broken_down(watch, load):
        return f"{load.order} has lost a load"
    if watch.now < order.window[0]:
        return f"{load.order} is not wanted until {watch.show(order.window[0])}"
    return f"{load.order} does not need this load"


def _has_broken_down(watch: Watch, load: Load) -> bool:
    return any(
        event.kind == "down"
        and (event.plant, event.vehicle) == load.truck
        and load.start <= event.since <= load.deliver
        for event in watch.plan.events
    )


def _has_done(watch: Watch, load: Load, step: str) -> bool:
    time: int = getattr(load, step)
    return step in load.reported or time < watch.now or (time == watch.now and not load.ticket)


def _is_unloading(watch: Watch, load: Load) -> bool:
    if load.ticket:
        return "pour" in load.reported and load.status is None
    return load.begins <= watch.now


def _whereabouts(watch: Watch, load: Load) -> str:
    truck = watch.truck(load.truck)
    carrying = f" with {watch.amount(load.order, load.quantity)}" if load.quantity else ""
    if _has_broken_down(watch, load):
        return f"{truck} has broken down{carrying}{' on board' if carrying else ''}"
    if _is_unloading(watch, load):
        return f"{truck} is unloading"
    if "leave" in load.reported:
        return f"{truck} is on its way back{carrying}"
    if _has_done(watch, load, "deliver"):
        return f"{truck} is at the site{carrying}"
    if _has_done(watch, load, "depart"):
        return f"{truck} is on the road{carrying}"
    return f"{truck} is in the bay at {load.plant}{carrying}"


def _with_takers(watch: Watch, load: Load, message: str) -> Alert:
    offers = ((_arrival_at(watch, load, order), order.id) for order in watch.orders.values())
    takers = sorted((time, name) for time, name in offers if time is not None)
    named = [f"{name} at {watch.show(time)}" for time, name in takers[:_TAKERS_NAMED]]
    advice = f"it could go to {' or '.join(named)}" if named else "no order can take it in time"
    return about("wet", load, f"{message}; {advice}", [name for _, name in takers])


def _arrival_at(watch: Watch, load: Load, order: Order) -> int | None:
    """When the load could begin to unload for that order, or None if the order can't take it.

    The scenario has no times between sites, so the truck is taken to go by way of its plant.
    """
    own, planned = watch.orders.get(load.order), watch.pours.get(order.id, [])
    made = [each for each in planned if watch.plan.has_started(each)]
    truck = watch.scenario.trucks_by_key.get(load.truck) or Truck(*load.truck)
    travel = order.travel(load.plant)
    is_due = not made or any(not watch.plan.has_started(x) and not x.reserved for x in planned)
    if order is own or order.status != "firm" or not is_due or travel is None:
        return None
    if not order.needs <= truck.tags or (own and _product(own) != _product(order)):
        return None
    away = min(max(0, watch.now - load.depart), load.deliver - load.depart)
    arrives = max(watch.now + away, load.depart) + travel[0]
    if not made and arrives > order.window[1]:
        return None
    begins = max(arrives, order.window[0], *(rules.next_arrival(order, x) for x in made[-1:]))
    lives = [x.shelf_life for x in (order, own) if x and x.shelf_life is not None]
    age = begins + rules.unloading(order, truck, load.quantity) - load.start
    return begins if age <= min(lives, default=_USUAL_SHELF_LIFE) else None


def _product(order: Order) -> str | None:
    details = order.details.items()
    return next((text.casefold() for key, text in details if key.casefold() in _PRODUCT), None)

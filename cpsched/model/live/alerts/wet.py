"""Batched loads that their site does not want or cannot have, and the orders that could take
them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from cpsched.model import rules
from cpsched.model.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.live.timelines import EARLY_GRACE
from cpsched.model.order import Order
from cpsched.model.quantities import delivered, still_due
from cpsched.model.work import Load

_USUAL_SHELF_LIFE = 90
"""For finding a taker, where neither order gives one."""
_TAKERS_NAMED = 3


def wet_loads(watch: Watch) -> Iterator[Alert]:
    """A load that has just been written off is told of even if its trip is over."""
    fresh = {id(change.was) for change in watch.past.written_off}
    for load in watch.past.history:
        is_over = watch.past.has_done(load, "back" if load.status == "rejected" else "leave")
        is_unknown = load.ticket is not None and load.order not in watch.orders
        if (
            load.status == "void"
            or is_unknown
            or (is_over and (load.status or id(load) not in fresh))
        ):
            continue
        if is_over:
            what = f"load {load.load} on {watch.truck(load.truck)} is not counted as delivered"
            yield about("wet", load, f"{_why(watch, load)}: {what}")
            continue
        message = f"{_why(watch, load)}: {_whereabouts(watch, load)}"
        if load.status or _is_unloading(watch, load) or _breakdown(watch, load):
            yield about("wet", load, message)
        else:
            yield _with_takers(watch, load, message)


def waiting_loads(watch: Watch) -> Iterator[Alert]:
    """Loads for an order that is on hold, or is not wanted yet."""
    for order, _ in watch.under_way():
        opens = order.window[0]
        for load in watch.past.pours[order.id].made:
            if watch.past.has_done(load, "pour"):
                continue
            where = _whereabouts(watch, load)
            if order.status == "hold":
                yield _with_takers(watch, load, f"{order.id} is on hold: {where}")
            elif watch.now < opens <= load.begins and opens - load.deliver > EARLY_GRACE:
                wait = f"and waits to unload at {watch.show(load.begins)}"
                message = f"{order.id} is not wanted until {watch.show(opens)}: {where}, {wait}"
                yield about("wet", load, message)


def stranded_loads(watch: Watch) -> Iterator[Alert]:
    """A truck that breaks down at its site may still be able to pour. Until somebody says, it
    counts."""
    for own in watch.past.trucks.values():
        load, down = own.loads[-1] if own.loads else None, own.breakdown(watch.now)
        if not (load and down) or load in watch.past.history or watch.past.has_done(load, "leave"):
            continue
        if "pour" not in load.reported or load.begins < down.since:
            carrying = f" with {watch.amount(load.order, load.quantity)}" if load.quantity else ""
            message = (
                f"{watch.truck(load.truck)} has broken down at {load.order}{carrying}; ask whether "
                "it can be poured, and if not, void the load so that it is made again"
            )
            yield about("wet", load, message)


def too_much(watch: Watch) -> Iterator[Alert]:
    """Loads that have been diverted to an order that needs less, or another mix."""
    for order, _ in watch.under_way():
        made = watch.past.pours[order.id].made
        for load in (x for x in made if x.ticket and not watch.past.has_done(x, "leave")):
            if (turn := watch.state.ticket_records[load.ticket or ""].diversion) is None:
                continue
            truck, others = watch.truck(load.truck), [x for x in made if x is not load]
            if (due := _less_than(order, others, load)) is not None:
                amounts = [watch.amount(order.id, x) for x in (load.quantity or due, due)]
                message = (
                    f"{truck} is taking {amounts[0]} to {order.id}, which needs only {amounts[1]}"
                )
                yield about("wet", load, message)
            mixes = [_mix(watch.orders.get(turn.order)), _mix(order)]
            if all(mixes) and mixes[0] != mixes[1]:
                message = (
                    f"{truck} is taking {turn.order}'s mix to {order.id}, which ordered another"
                )
                yield about("wet", load, message)


def _less_than(order: Order, made: Sequence[Load], load: Load) -> Decimal | None:
    """What the order needs besides the loads made, if that is less than this load."""
    if order.quantity is None or load.quantity is None:
        return None
    due = max(order.quantity - delivered(order, made), Decimal(0))
    return due if due < load.quantity else None


def _why(watch: Watch, load: Load) -> str:
    order = watch.orders.get(load.order)
    if load.status == "rejected":
        return f"{load.order} has rejected a load"
    if _breakdown(watch, load):
        return f"{load.order} has lost a load"
    if watch.state.record(load.order).is_finished:
        return f"{load.order} is finished"
    if order is None or order.status == "cancelled":
        return f"{load.order} is cancelled"
    if load.deliver < order.window[0]:
        return f"{load.order} is not wanted until {watch.show(order.window[0])}"
    return f"{load.order} does not need this load"


def _breakdown(watch: Watch, load: Load) -> bool:
    """Whether its truck broke down on the way to the site."""
    absences = watch.past.truck(load.truck).absences
    return any(x.kind == "down" and load.start <= x.since <= load.deliver for x in absences)


def _is_unloading(watch: Watch, load: Load) -> bool:
    return load.status is None and "pour" in load.reported


def _whereabouts(watch: Watch, load: Load) -> str:
    truck = watch.truck(load.truck)
    carrying = f" with {watch.amount(load.order, load.quantity)}" if load.quantity else ""
    if _breakdown(watch, load):
        return f"{truck} has broken down{carrying}{' on board' if carrying else ''}"
    if _is_unloading(watch, load):
        return f"{truck} is unloading"
    if "leave" in load.reported:
        return f"{truck} is on its way back{carrying}"
    if watch.past.has_done(load, "deliver"):
        return f"{truck} is at the site{carrying}"
    if watch.past.has_done(load, "depart"):
        return f"{truck} is on the road{carrying}"
    return f"{truck} is in the bay at {load.plant}{carrying}"


def _with_takers(watch: Watch, load: Load, message: str) -> Alert:
    if not _mix(watch.orders.get(load.order)):
        return about("wet", load, f"{message}; its mix is not known, so no other order is offered")
    offers = ((_arrival_at(watch, load, order), order.id) for order in watch.orders.values())
    takers = sorted((time, name) for time, name in offers if time is not None)
    named = []
    for time, name in takers[:_TAKERS_NAMED]:
        due = _less_than(watch.orders[name], watch.past.pours[name].made, load)
        only = "" if due is None else f" (it needs only {watch.amount(name, due)})"
        named.append(f"{name} at {watch.show(time)}{only}")
    advice = f"it could go to {' or '.join(named)}" if named else "no order can take it in time"
    return about("wet", load, f"{message}; {advice}", [name for _, name in takers])


def _arrival_at(watch: Watch, load: Load, order: Order) -> int | None:
    """When the load could begin to unload for that order, or None if the order can't take it.

    The scenario has no times between sites, so the truck is taken to go by way of its plant.
    """
    own, made = watch.orders[load.order], watch.past.pours[order.id].made
    truck, travel = watch.past.truck(load.truck).truck, order.travel(load.plant)
    if order is own or order.status != "firm" or not still_due(order, made) or travel is None:
        return None
    if not order.needs <= truck.tags or _mix(own) != _mix(order):
        return None
    away = min(max(0, watch.now - load.depart), load.deliver - load.depart)
    arrives = max(watch.now + away, load.depart) + travel[0]
    if not made and arrives > order.window[1]:
        return None
    begins = max(arrives, watch.past.pours[order.id].next_arrival if made else order.window[0])
    lives = [x.shelf_life for x in (order, own) if x.shelf_life is not None]
    age = begins + rules.unloading(order, truck, load.quantity) - load.start
    return begins if age <= min(lives, default=_USUAL_SHELF_LIFE) else None


def _mix(order: Order | None) -> str:
    return order.named("mix").casefold() if order else ""

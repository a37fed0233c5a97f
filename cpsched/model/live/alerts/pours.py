"""Alerts about pours under way."""

from collections.abc import Iterator
from itertools import pairwise

from cpsched.model import rules, underway
from cpsched.model.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.quantities import delivered


def too_old(watch: Watch) -> Iterator[Alert]:
    for order, loads in watch.under_way():
        for load in filter(watch.plan.has_started, loads):
            age = load.leave - load.start
            if order.shelf_life is None or age <= order.shelf_life:
                continue
            is_over = load.leave < watch.now or "leave" in load.reported
            verb, done = ("was", "was unloaded") if is_over else ("will be", "is unloaded")
            expires = watch.show(load.start + order.shelf_life)
            message = (
                f"{order.id} load {load.load} on {watch.truck(load.truck)} {verb} {age} min old "
                f"when it {done} at {watch.show(load.leave)}; it keeps {order.shelf_life} min, "
                f"until {expires}"
            )
            yield about("too-old", load, message)


def gaps(watch: Watch) -> Iterator[Alert]:
    for order, loads in watch.under_way():
        for before, load in pairwise(loads):
            since = rules.next_arrival(order, before)
            if (wait := load.deliver - since) > order.max_gap and not load.reserved:
                verb = "waited" if load.deliver < watch.now else "will wait"
                message = (
                    f"{order.id} {verb} {wait} min for {watch.truck(load.truck)}, from "
                    f"{watch.show(since)} to {watch.show(load.deliver)}; max_gap is {order.max_gap}"
                )
                yield about("gap", load, message)


def short(watch: Watch) -> Iterator[Alert]:
    for breach in watch.plan.breaches:
        order = watch.orders.get(breach.order)
        loads = [load for load in watch.pours.get(breach.order, ()) if not load.reserved]
        if breach.kind != "unfinished" or order is None or not loads:
            continue
        lacking = f"{len(underway.still_due(order, loads))} of its loads"
        if order.quantity is not None:
            lacking = watch.amount(order.id, order.quantity - delivered(order, loads))
        message = (
            f"{order.id} can't be finished: {lacking} will be left undelivered after its last "
            f"load, at {watch.show(loads[-1].deliver)}"
        )
        yield Alert(kind="short", message=message, order=order.id, load=breach.load)


def other_plant(watch: Watch) -> Iterator[Alert]:
    for order, loads in watch.under_way():
        first = min(filter(watch.plan.has_started, loads), key=lambda load: load.start).plant
        if stray := next((load for load in loads if not order.travel(load.plant)), None):
            message = (
                f"{order.id} load {stray.load} was batched at {stray.plant}, which is not in its "
                "outbound; its times are estimated from the farthest plant that is"
            )
            yield about("other-plant", stray, message)
        elif not order.split and (load := next((x for x in loads if x.plant != first), None)):
            message = (
                f"{order.id} began from {first}, and goes on from {load.plant} with load "
                f"{load.load} at {watch.show(load.deliver)}; check that the mixes match"
            )
            yield about("other-plant", load, message)

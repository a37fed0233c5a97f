"""Alerts about pours under way."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from cpsched.model import rules, underway
from cpsched.model.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.money import plain
from cpsched.model.quantities import delivered

_OFF_PACE = Decimal("0.25")
_STANDING = 15
"""The minutes after which one truck that waits behind another is worth an alert."""


def too_old(watch: Watch) -> Iterator[Alert]:
    for name, loads in watch.pours.items():
        order = watch.state.orders.get(name)
        if order is None or all(load.back < watch.now for load in loads):
            continue
        for load in loads:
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
            if watch.state.record(order.id).is_stopped(min(since, load.start), load.ready):
                continue
            if (wait := load.ready - since) > order.max_gap and not load.reserved:
                verb = "waited" if load.deliver < watch.now else "will wait"
                message = (
                    f"{order.id} {verb} {wait} min for {watch.truck(load.truck)}, from "
                    f"{watch.show(since)} to {watch.show(load.ready)}; max_gap is {order.max_gap}"
                )
                yield about("gap", load, message)


def pace(watch: Watch) -> Iterator[Alert]:
    """For as long as a load is still to be poured."""
    for order, loads in watch.under_way():
        seen = watch.state.expected.estimates.get(order.id)
        if seen is None or abs(1 / seen.unload_factor - 1) < _OFF_PACE:
            continue
        if all(watch.past.has_done(load, "leave") for load in loads):
            continue
        is_slow = seen.unload_factor > 1
        what = f"takes {plain(seen.unload_factor)} times as long to unload as ordered"
        if seen.rate and seen.ordered_rate and seen.rate != seen.ordered_rate:
            rates = watch.amount(order.id, round(seen.rate, 0)), plain(seen.ordered_rate)
            what = f"is placing {rates[0]}/h, ordered {rates[1]}"
        if seen.rate != seen.ordered_rate and not all(map(watch.plan.has_started, loads)):
            what += f"; its loads now come {'further apart' if is_slow else 'closer together'}"
        yield Alert(kind="pace", message=f"{order.id} {what}", order=order.id)


def stacking(watch: Watch) -> Iterator[Alert]:
    for order, _ in watch.under_way():
        standing = [
            load
            for load in watch.past.pours[order.id].made
            if "deliver" in load.reported and not watch.past.has_done(load, "pour")
        ]
        waiting = [load for load in standing if load.begins > watch.now]
        if len(standing) < 2 or not waiting:
            continue
        since = min(load.deliver for load in waiting)
        if len(waiting) > 1 or watch.now - since >= _STANDING:
            trucks = ", ".join(watch.truck(load.truck) for load in standing)
            message = (
                f"{len(standing)} trucks stand at {order.id} ({trucks}), and one has waited since "
                f"{watch.show(since)}; ask the site, and pause the order if it is not ready"
            )
            yield Alert(kind="stacking", message=message, order=order.id)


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

"""Alerts about what customers and the dispatcher have been told, or have yet to say."""

from collections.abc import Iterator

from cpsched.model.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.work import Load

_ASK_AHEAD = 15
"""Minutes before a reserved load would have to be batched, from which to ask about it."""


def promises(watch: Watch) -> Iterator[Alert]:
    for name, record in watch.state.order_records.items():
        time = record.promise
        if time is None or name not in watch.orders or not watch.orders[name].wanted:
            continue
        promised = f"{name} was promised for {watch.show(time)}"
        if name not in watch.pours:
            message = f"{promised}, and can't be served; tell the customer"
            yield Alert(kind="promise", message=message, order=name)
        elif (first := watch.pours[name][0]).deliver > time and first.deliver >= watch.now:
            late = f"{watch.show(first.deliver)}, {first.deliver - time} min later"
            yield about("promise", first, f"{promised}, and will arrive at {late}")


def required(watch: Watch) -> Iterator[Alert]:
    for name, order in watch.orders.items():
        if order.must_serve and name not in watch.pours:
            message = f"{name} is {'pinned' if order.pin else 'required'}, but can't be served"
            yield Alert(kind="short", message=message, order=name)


def dropped(watch: Watch) -> Iterator[Alert]:
    """Booked orders that get nothing. Those that are required or promised have their own alert."""
    for name in sorted(watch.state.booked - watch.pours.keys()):
        order = watch.orders[name]
        has_own = order.must_serve or watch.past.pours[name].promise is not None
        if order.status == "firm" and not has_own:
            message = f"{name} is booked for {watch.show(order.requested)}, but can't be served"
            yield Alert(kind="short", message=f"{message}; tell the customer", order=name)


def late(watch: Watch) -> Iterator[Alert]:
    """Only an order that is booked may be planned late."""
    booked = watch.state.booked
    for name, (first, *_) in watch.pours.items():
        if name not in booked and not (name in watch.orders and watch.past.pours[name].made):
            continue
        order = watch.orders[name]
        if first.deliver > order.deadline and not watch.past.has_done(first, "deliver"):
            message = (
                f"{name} will arrive at {watch.show(first.deliver)}, "
                f"{first.deliver - order.deadline} min after its "
                f"{'window ends' if order.deadline == order.window[1] else 'pinned time'}; "
                "tell the customer"
            )
            yield about("late", first, message)


def assigns(watch: Watch) -> Iterator[Alert]:
    plan = watch.plan
    for name, (truck, start) in (
        (k, x.assigned) for k, x in watch.past.pours.items() if x.assigned
    ):
        coming = [load for load in watch.pours.get(name, ()) if not plan.has_started(load)]
        load = min(coming, key=lambda load: load.start, default=None)
        if load and truck in (None, load.truck) and start in (None, load.start):
            continue
        terms = [f"go on {watch.truck(truck)}"] if truck else []
        terms += [] if start is None else [f"start at {watch.show(start)}"]
        message = f"the next load of {name} can't {' and '.join(terms)} as assigned"
        if load:
            instead = f"it is on {watch.truck(load.truck)} from {watch.show(load.start)}"
            yield about("assign", load, f"{message}; {instead}")
        else:
            yield Alert(kind="assign", message=f"{message}; none is planned", order=name)


def unconfirmed(watch: Watch) -> Iterator[Alert]:
    show = watch.show
    for name, order in watch.orders.items():
        reserved = [load for load in watch.pours.get(name, ()) if load.reserved]
        soonest, (_, closes) = watch.now + order.notice, order.window
        if order.status != "will-call":
            coming = [x for x in watch.pours.get(name, ()) if not watch.plan.has_started(x)]
            if order.plus and not reserved and len(coming) == 1 and _is_soon(watch, coming[0]):
                message = (
                    f"{name} may want more than it ordered, and no other truck is held for it; ask "
                    f"before its last load is batched at {show(coming[0].start)}"
                )
                yield about("unconfirmed", coming[0], message)
            elif reserved and _is_soon(watch, reserved[0]):
                message = (
                    f"{name} has not said what its last load should be; it is reserved on "
                    f"{watch.truck(reserved[0].truck)} from {show(reserved[0].start)}"
                )
                yield about("unconfirmed", reserved[0], message)
        elif reserved and min(order.requested, reserved[0].deliver) <= soonest:
            message = (
                f"{name} is a will-call for {show(order.requested)} that is not confirmed; it is "
                f"held for {show(reserved[0].deliver)}, and its window ends at {show(closes)}"
            )
            yield about("unconfirmed", reserved[0], message)
        elif not reserved and watch.now <= closes < soonest:
            message = (
                f"{name} is a will-call for {show(order.requested)} that was not confirmed in "
                "time, so nothing is reserved for it"
            )
            yield Alert(kind="unconfirmed", message=message, order=name)


def _is_soon(watch: Watch, load: Load) -> bool:
    return load.start <= watch.now + _ASK_AHEAD


def passed_over(watch: Watch) -> Iterator[Alert]:
    """For as long as the customer may be waiting."""
    for name, record in watch.state.order_records.items():
        order = watch.orders.get(name)
        if order and not order.wanted and watch.now <= order.window[1]:
            for why in dict.fromkeys(record.passed_over.values()):
                yield Alert(kind="unconfirmed", message=why, order=name)

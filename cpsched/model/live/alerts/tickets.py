"""Alerts about tickets that lack something, or that cannot be right as they stand."""

from collections.abc import Iterator

from cpsched.model.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.live.timelines import TruckTimeline
from cpsched.model.work import Load


def unplaced(watch: Watch) -> Iterator[Alert]:
    """News of a ticket may come before the report of its batching."""
    for number, ticket in sorted(watch.state.tickets.items()):
        if not ticket.is_whole and ticket.status != "void":
            known = {"order": ticket.order, "truck": ticket.vehicle, "time": ticket.times()}
            lacking = " or ".join(name for name, given in known.items() if not given)
            message = f"ticket {number} has no {lacking} yet, so its load is not counted"
            yield Alert(kind="ticket", message=message, order=ticket.order, vehicle=ticket.vehicle)


def doubtful(watch: Watch) -> Iterator[Alert]:
    for own in watch.past.trucks.values():
        for load in (x for x in own.loads if x.ticket and x.status != "void"):
            for what in _doubts(watch, own, load):
                yield about("ticket", load, f"ticket {load.ticket} {what}")


def _doubts(watch: Watch, own: TruckTimeline, load: Load) -> Iterator[str]:
    truck, size = watch.truck(load.truck), own.truck.size
    if load.order not in watch.orders:
        busy = f"{truck} is taken to be busy until {watch.show(load.back)}"
        yield f"is for {load.order}, which is not among the orders; {busy}"
    if not own.in_fleet:
        yield f"is on {truck}, which is not in the fleet; its load counts, and it gets no other"
    if size and load.quantity and load.quantity > size:
        amounts = [watch.amount(load.order, x) for x in (load.quantity, size)]
        yield f"has {amounts[0]} on {truck}, which holds {amounts[1]}; check the quantity"


def clashes(watch: Watch) -> Iterator[Alert]:
    for first, second in watch.past.clashes():
        back = "was" if "back" in first.reported else "could not be"
        when = f"at {watch.show(first.back)}" if "back" in first.reported else "by then"
        message = (
            f"ticket {second.ticket} has {watch.truck(second.truck)} loading at "
            f"{watch.show(second.start)}, but it {back} back from ticket {first.ticket} {when}; "
            "both loads count, so check the truck and the times"
        )
        yield about("ticket", second, message)

"""Which started loads deliver to their order, and which only hold a truck."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from cpsched.model import underway
from cpsched.model.live.state import State
from cpsched.model.live.trips import Trip, queued
from cpsched.model.order import Order
from cpsched.model.plan import Load

EARLY_GRACE = 15
"""A load that arrives no more minutes before its order's window is unloaded as it comes."""
_LONGEST_WAIT = 60
"""One that is earlier waits at the site for up to this long, if it will keep."""

Why = Literal["cancelled", "voided"]


class Sorted(NamedTuple):
    started: dict[str, list[Load]]
    """Each order's loads that deliver, in the order in which they unload."""
    retired: list[tuple[Why, Load]]


def sort_out(state: State, trips: Iterable[Trip], now: int) -> Sorted:
    """`trips` come in order of time. Tickets that deliver are numbered from 1 in each order."""
    scenario = state.scenario
    down = {underway.truck_of(scenario, *key): x for key, x in state.truck_outages().items()}
    kept: dict[str, list[Trip]] = defaultdict(list)
    retired: list[tuple[Why, Load]] = []
    for trip in trips:
        order, before = state.orders.get(trip.load.order), kept[trip.load.order]
        outages = down.get(underway.truck_of(scenario, *trip.load.truck), ()) if down else ()
        breakdown = next((each for each in outages if _is_lost(trip, each.since)), None)
        if breakdown and breakdown.until is not None and trip.has_ticket and trip.ends_by is None:
            trip.ends_by = max(breakdown.until, *trip.known.values())  # no report will end it
        if trip.has_ticket:
            trip.load = trip.load.model_copy(update={"load": len(before) + 1})
        if order is None or not order.wanted or _is_surplus(order, trip, before):
            retired.append(("cancelled", trip.projected(now)))
        elif trip.load.status or breakdown:
            retired.append(("voided", trip.projected(now)))
        elif _is_far_too_early(order, trip, now):
            retired.append(("cancelled", trip.projected(now)))
        else:
            before.append(trip)
    pours = {name: queued(state.orders[name], own, now) for name, own in kept.items() if own}
    started = {
        name: sorted(x, key=lambda load: (load.begins, load.load)) for name, x in pours.items()
    }
    return Sorted(started, retired)


def is_finished(order: Order, made: Sequence[Load], now: int) -> bool:
    """Whether nothing more is due and all is unloaded or, by its ticket, has reached the site."""
    is_there = all((load.deliver if load.ticket else load.leave) <= now for load in made)
    return bool(made) and is_there and not underway.still_due(order, made)


def _is_surplus(order: Order, trip: Trip, before: Sequence[Trip]) -> bool:
    """Whether the order needed nothing more. A `plus` load is wanted, as is one that is poured."""
    if not before or trip.load.status or (trip.has_ticket and (order.plus or trip.has_poured)):
        return False
    return not underway.still_due(order, [each.load for each in before])


def _is_lost(trip: Trip, since: int) -> bool:
    """Whether its truck broke down before it reached the site."""
    if trip.has_reached_site or (trip.ends_by is not None and trip.ends_by <= since):
        return False
    due = trip.load.deliver if trip.eta is None else trip.eta
    if trip.has_ticket:
        is_on_the_road = trip.is_tracked and "depart" in trip.known
        return trip.load.start <= since and (since < due or is_on_the_road)
    return trip.load.start < since < due


def _is_far_too_early(order: Order, trip: Trip, now: int) -> bool:
    """Whether its order has been put off for longer than it can wait. If it can, it is held."""
    load, opens = trip.load, order.window[0]
    arrives = load.deliver if trip.eta is None or trip.has_reached_site else trip.eta
    is_unloading = trip.has_poured if trip.has_ticket else load.begins <= now
    if is_unloading and not trip.has_ticket and load.begins == opens:
        trip.held_until = opens
    if is_unloading or opens - arrives <= EARLY_GRACE:
        return False
    age = opens + trip.minutes["leave"] - load.start
    if opens - arrives > _LONGEST_WAIT or (order.shelf_life is not None and age > order.shelf_life):
        return True
    trip.held_until = opens
    return False

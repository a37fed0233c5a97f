"""Where each pump is through the day."""

from collections import defaultdict
from typing import NamedTuple

from cpsched.model import rules
from cpsched.views.day import Day


class Booking(NamedTuple):
    """A pump is held over [since, until), and concrete goes through it from `first` to `last`."""

    pump: str
    """Its kind, with a number if there are several of that kind."""
    order: str
    since: int
    first: int
    last: int
    until: int


def bookings(day: Day) -> list[Booking]:
    """By kind of pump and by time. Each pour takes the first pump of its kind that is free."""
    by_kind: dict[str, list[Booking]] = defaultdict(list, {kind: [] for kind in day.scenario.pumps})
    for name, loads in day.served.items():
        if kind := day.pump(name):
            order = day.orders[name]
            since, until = rules.pump_held(order, loads)
            booking = Booking(kind, name, since, since + order.setup, until - order.teardown, until)
            by_kind[kind].append(booking)
    booked = []
    for kind, own in by_kind.items():
        units: list[list[Booking]] = []
        for booking in sorted(own, key=lambda booking: booking.since):
            if free := next((unit for unit in units if unit[-1].until <= booking.since), None):
                free.append(booking)
            else:
                units.append([booking])
        is_numbered = day.scenario.pumps.get(kind, 0) > 1
        for number, unit in enumerate(units, 1):
            booked += [x._replace(pump=f"{kind} #{number}") if is_numbered else x for x in unit]
    return booked

"""The times of a table's loads, where they do not follow from the arrival alone."""

from dataclasses import dataclass
from math import ceil

from cpsched.model import rules
from cpsched.model.layout import Timed
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario


@dataclass
class Saved:
    """What a row of a saved plan says of its margins and its drives. None is what it does not."""

    depart: int | None = None
    pour: int | None = None
    leave: int | None = None
    back: int | None = None
    in_hand: int | None = None


def retimed(scenario: Scenario, order: Order, row: Timed, saved: Saved) -> Timed:
    """A load that was timed for clear roads and no margin, with its wait and its hour's traffic.

    A search may give a pour's loads the drives of its first. Those are kept while the row's times
    agree with each other, and a row that has been moved gets the drives of its new time.
    """
    clear, roads = row.trip, scenario.roads
    deliver = clear.deliver
    begins = deliver if saved.pour is None else max(deliver, saved.pour)
    leave = clear.leave + begins - deliver
    least = deliver - clear.depart, clear.back - clear.leave - order.wash
    out, home = roads.arriving(least[0], deliver), roads.leaving(least[1], leave)
    if roads and saved.leave == leave and saved.depart is not None and saved.back is not None:
        given = deliver - saved.depart, saved.back - leave - order.wash
        worst = max(scenario.rush_hours.values())
        floors = (out, home) if row.number == 1 else least
        if all(a <= x <= ceil(b * worst) for a, x, b in zip(floors, given, least, strict=True)):
            out, home = given
    depart = deliver - out
    start = depart - (clear.depart - clear.start)
    return row._replace(
        trip=rules.TripTimes(start, depart, deliver, leave, leave + home + order.wash),
        pour=begins if begins > deliver or scenario.stated_noise else None,
        in_hand=saved.in_hand or 0,
    )

"""The contract's rules for one order, read plainly from the scenario's own fields.

The checker and the reference solvers use these. The fast solver has its own reading, so that a
mistake in either shows up as a disagreement.
"""

from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal
from itertools import pairwise
from typing import NamedTuple

from cpsched.model.money import exactly
from cpsched.model.order import Order, Step
from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario


class Trip(NamedTuple):
    """One load's five times."""

    start: int
    depart: int
    deliver: int
    leave: int
    back: int


def trip(order: Order, plant: str, deliver: int) -> Trip:
    """The times of a load that arrives at `deliver` from a plant that may serve the order."""
    out, home = _travel(order, plant)
    depart, leave = deliver - out, deliver + order.unload
    return Trip(
        depart - (order.making(plant) or 0), depart, deliver, leave, leave + home + order.wash
    )


def vehicle_held_from(scenario: Scenario, start: int, depart: int) -> int:
    return start if scenario.vehicle_during_manufacture else depart


def penalty(steps: Sequence[Step], minutes: int, value: Decimal) -> Decimal:
    """What that many minutes early or late cost an order of that value."""
    total = Decimal(0)
    with exactly():
        for index, step in enumerate(steps):
            until = min(minutes, steps[index + 1].after) if index + 1 < len(steps) else minutes
            rate = step.rate * abs(value) / 100 if step.share else step.rate
            total += rate * max(0, until - step.after)
    return total


def worth(order: Order, plant: str, arrivals: Sequence[int]) -> Decimal:
    """The order's value less its early or late penalty, gap penalty and travel cost."""
    value, late = order.full_value, arrivals[0] - order.requested
    gaps = sum(max(0, second - first - order.least_step) for first, second in pairwise(arrivals))
    with exactly():
        return (
            value
            - penalty(order.late_penalty if late > 0 else order.early_penalty, abs(late), value)
            - order.gap_penalty * gaps
            - order.travel_cost * sum(_travel(order, plant)) * len(arrivals)
        )


def on_time(scenario: Scenario, order: Order, first_arrival: int) -> bool:
    return abs(first_arrival - order.requested) <= scenario.on_time_within


def quantities(order: Order) -> list[Decimal | None]:
    """What to batch in each load: full loads and then the rest, or an even split."""
    if order.quantity is None:
        return [None] * order.load_count
    count = order.load_count - order.plus
    with exactly():
        each = order.load_size
        if each is None:
            even = order.quantity / count
            each = even.quantize(Decimal(10) ** min(-3, even.adjusted() - 3), ROUND_DOWN)
        return [*[each] * (count - 1), order.quantity - each * (count - 1), *[None] * order.plus]


def is_open(scenario: Scenario, plant: Plant, start: int, depart: int) -> bool:
    """Whether a load may be made over [start, depart), which may be empty."""
    if isinstance(plant.opens, int) and start < plant.opens:
        return False
    if isinstance(plant.closes, int) and depart > plant.closes:
        return False
    days = range(start // DAY - 2, depart // DAY + 2)
    busy_until = max(depart, start + 1)
    for begin, end in plant.closed:
        if isinstance(begin, Daily) and isinstance(end, Daily):
            breaks = [_daily_span(scenario, day, begin.minute, end.minute) for day in days]
        else:
            assert isinstance(begin, int) and isinstance(end, int)
            breaks = [(begin, end)]
        if any(max(start, since) < min(busy_until, until) for since, until in breaks):
            return False
    return _within_daily_hours(scenario, plant, start, depart, days)


def _within_daily_hours(
    scenario: Scenario, plant: Plant, start: int, depart: int, days: range
) -> bool:
    """A daily `opens` alone runs to midnight, and a daily `closes` alone runs from midnight."""
    opens = plant.opens.minute if isinstance(plant.opens, Daily) else 0
    closes = plant.closes.minute if isinstance(plant.closes, Daily) else DAY
    if (closes - opens) % DAY == 0:
        return True
    if not isinstance(plant.closes, Daily):
        depart = max(depart, start + 1)  # midnight itself belongs to the next day
    shifts = (_daily_span(scenario, day, opens, closes) for day in days)
    return any(since <= start and depart <= until for since, until in shifts)


def _daily_span(scenario: Scenario, day: int, begin: int, end: int) -> tuple[int, int]:
    return scenario.minute_at(day, begin), scenario.minute_at(day + (end < begin), end)


def _travel(order: Order, plant: str) -> tuple[int, int]:
    travel = order.travel(plant)
    if travel is None:
        raise ValueError(f"plant {plant} may not serve order {order.id}")
    return travel

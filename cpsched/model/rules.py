"""The contract's rules for one order or one truck, read plainly from the scenario's own fields.

The checker and the reference solvers use these. The fast solver has its own reading, so that a
mistake in either shows up as a disagreement.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from cpsched.model.money import exactly
from cpsched.model.order import Order, Step
from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.model.plant import Plant
from cpsched.model.quantities import carried as carried
from cpsched.model.quantities import fill as fill
from cpsched.model.quantities import finishes as finishes
from cpsched.model.quantities import quantities as quantities
from cpsched.model.quantities import suits as suits
from cpsched.model.quantities import unloading as unloading
from cpsched.model.risk import Risk
from cpsched.model.scenario import Scenario
from cpsched.model.traffic import clock_spans
from cpsched.model.vehicle import Truck
from cpsched.model.work import Load

_ANY_TRUCK = Truck("", "")


class TripTimes(NamedTuple):
    """One load's five times."""

    start: int
    depart: int
    deliver: int
    leave: int
    back: int


def trip(
    order: Order, plant: str, deliver: int, *, to: str | None = None, unloading: int | None = None
) -> TripTimes:
    """The times of a load that arrives at `deliver` from a plant that may serve the order.

    It ends at plant `to`, or else where it was made. It unloads for `unloading` minutes, or else
    for the order's `unload`.
    """
    out, back = _travel(order, plant, to)
    depart, leave = deliver - out, deliver + (order.unload if unloading is None else unloading)
    start = depart - (order.making(plant) or 0)
    return TripTimes(start, depart, deliver, leave, leave + back + order.wash)


def least_step(order: Order, unloading: int) -> int:
    """The least minutes to the next arrival, after a load that unloads for that long.

    The most is `max_gap` more.
    """
    return unloading if order.spacing is None else order.spacing


def site_is_free(order: Order, load: Load) -> int:
    """When the truck behind this load may begin to unload.

    That is when this one has left, unless the order's `spacing` lets trucks unload side by side.
    """
    usual = unloading(order, _ANY_TRUCK, load.quantity) or load.leave - load.begins
    if order.spacing is not None and order.spacing < usual:
        return min(load.begins + order.spacing, load.leave)
    return load.leave


def next_arrival(order: Order, load: Load) -> int:
    """When the crew is ready for the next load. It may wait `max_gap` more.

    After a load that has reports, it is counted from the end of the queue.
    """
    if not load.is_followed:
        return load.begins + least_step(order, load.leave - load.begins)
    return max(site_is_free(order, load), load.begins + (order.spacing or 0))


def gap_between(order: Order, before: Load, load: Load) -> int:
    """The minutes for which the crew waits for the load. Negative if the load comes too soon."""
    return load.ready - next_arrival(order, before)


def is_reserved(order: Order, *, is_last: bool) -> bool:
    """Whether a load of a whole pour is only reserved: all of a will-call, and the `plus` load."""
    return order.status == "will-call" or (order.plus and is_last)


def pump_held(order: Order, loads: Sequence[Load | TripTimes]) -> tuple[int, int]:
    """The [since, until) in which a pour of these loads holds its pump."""
    first, last = min(load.deliver for load in loads), max(load.leave for load in loads)
    return first - order.setup, last + order.teardown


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
    """The worth of a pour from one plant and back, whose loads all unload for `unload`."""
    gaps = sum(max(0, second - first - order.least_step) for first, second in pairwise(arrivals))
    return _worth(order, arrivals[0], gaps, sum(_travel(order, plant)) * len(arrivals))


def worth_of(order: Order, loads: Sequence[Load], as_driven: bool = False) -> Decimal:
    """The worth of any pour, from its loads in order of arrival. Where drives vary, each load's
    are costed `as_driven`."""
    gaps = sum(max(0, gap_between(order, *pair)) for pair in pairwise(loads))
    driving = sum(_driving(order, load, as_driven) for load in loads)
    return _worth(order, loads[0].deliver, gaps, driving)


def risk_of(
    order: Order, risk: Risk, loads: Sequence[Load], is_open: Callable[[Load], bool]
) -> Decimal:
    """What noise is expected to cost those of a pour's loads that are still open."""
    units = 0
    for before, load in zip([None, *loads], loads, strict=False):
        if not is_open(load):
            continue
        lead, out = load.deliver - load.start, load.deliver - load.depart
        units += risk.expiry(lead, out, load.leave - load.deliver)
        if before is None:
            units += risk.lateness(load.deliver - order.requested)
            continue
        wait, gap = load.begins - load.deliver, max(0, gap_between(order, before, load))
        if is_open(before):
            units += risk.gap(wait) + risk.gap_rate * gap
        else:
            units += risk.next_gap(wait, gap)
    return risk.money(units)


def _worth(order: Order, first_arrival: int, gaps: int, driving: int) -> Decimal:
    """The order's value less its early or late penalty, gap penalty and travel cost."""
    value, late = order.full_value, first_arrival - order.requested
    with exactly():
        return (
            value
            - penalty(order.late_penalty if late > 0 else order.early_penalty, abs(late), value)
            - order.gap_penalty * gaps
            - order.travel_cost * driving
        )


def _driving(order: Order, load: Load, as_driven: bool) -> int:
    """Minutes out and back. Where the order gives none for its plants, the load's times do."""
    travel, back = order.travel(load.plant), order.return_from_site(load.to)
    if as_driven:
        travel = back = None
    out = load.deliver - load.depart if travel is None else travel[0]
    return out + (max(0, load.back - load.leave - order.wash) if back is None else back)


def drive_in_traffic(scenario: Scenario, minutes: int, time: int, side: int) -> int:
    """The minutes of a drive that begins (side 1) or ends (side -1) then, taken one by one."""
    spans, left, taken = list(clock_spans(scenario.rush_hours)), Fraction(minutes), 0
    while left > 0:
        _, clock = scenario.clock_at(time + taken if side > 0 else time - taken - 1)
        slow = (x for a, b, x in spans if (a <= clock < b if a < b else not b <= clock < a))
        left, taken = left - 1 / next(slow, Fraction(1)), taken + 1
    return taken


def on_time(scenario: Scenario, order: Order, first_arrival: int) -> bool:
    return abs(first_arrival - order.requested) <= scenario.on_time_within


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


def _travel(order: Order, plant: str, to: str | None = None) -> tuple[int, int]:
    travel = order.travel(plant)
    if travel is None:
        raise ValueError(f"plant {plant} may not serve order {order.id}")
    if to is None:
        return travel
    if (back := order.return_from_site(to)) is None:
        raise ValueError(f"a load of order {order.id} may not end at plant {to}")
    return travel[0], back

"""When an order could arrive: by its own rules, and beside the loads that stay put."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Literal

from cpsched.model import rules
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.model.plan import Assignment
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Hold
from cpsched.solvers.problem.data import Span, without
from cpsched.solvers.problem.hours import breaks
from cpsched.solvers.problem.insertion import Attempt, Room

Resource = Literal["bay", "vehicle"]

_HOURS_BACK = 4 * 60  # for a night shift, where midnight is no limit


def open_arrivals(
    scenario: Scenario, order: Order, plant: Plant, low: int, high: int
) -> list[Span]:
    """The ranges in [low, high], ends included, in which any one load of the order may arrive."""
    if order.travel(plant.id) is None or not plant.fleet_size:
        return []
    trip = rules.trip(order, plant.id, 0)
    if order.shelf_life is not None and trip.leave - trip.start > order.shelf_life:
        return []
    for limit in (order.release, plant.opens):
        if isinstance(limit, int):
            low = max(low, limit - trip.start)
    if isinstance(plant.closes, int):
        high = min(high, plant.closes - trip.depart)
    if order.finish_by is not None:
        high = min(high, order.finish_by - trip.leave)
    days = range((low + trip.start) // DAY - 2, high // DAY + 2)
    barred = [
        (
            shut.since - (order.manufacture or shut.strict) + 1 - trip.start,
            shut.until - 1 - trip.start,
        )
        for shut in breaks(scenario, plant, days)
    ]
    return without(low, high, (span for span in barred if span[0] <= span[1]))


def uses(scenario: Scenario, order: Order, plant: str) -> list[tuple[Resource, int, int]]:
    """What a load that arrives at minute 0 holds, from when and until when."""
    trip = rules.trip(order, plant, 0)
    held = rules.vehicle_held_from(scenario, trip.start, trip.depart)
    both: list[tuple[Resource, int, int]] = [
        ("bay", trip.start, trip.depart),
        ("vehicle", held, trip.back),
    ]
    return [use for use in both if use[1] < use[2]]


def in_reach(scenario: Scenario, order: Order) -> list[Plant]:
    """The plants that may serve the order and are near enough for its shelf life, nearest first."""
    drives = {
        plant: travel[0]
        for plant in scenario.plants
        if (travel := order.travel(plant.id))
        and (not order.pin or order.pin.plant in (None, plant.id))
    }
    if order.shelf_life is not None:
        longest = order.shelf_life - order.manufacture - order.unload
        drives = {plant: drive for plant, drive in drives.items() if drive <= longest}
    return sorted(drives, key=drives.__getitem__)


def beyond(window: Span, side: int) -> Span:
    """Where else a customer might agree to: up to a day later (+1), or earlier that day (-1)."""
    low, high = window
    return (
        (high + 1, high + DAY) if side > 0 else (min(low // DAY * DAY, low - _HOURS_BACK), low - 1)
    )


class Openings:
    """Where the order fits among the holds. Finding out takes no solver."""

    def __init__(self, scenario: Scenario, order: Order, holds: Sequence[Hold]) -> None:
        self.order = order
        self.attempts = [
            Attempt(order, Room(scenario, plant, (), [h for h in holds if h.plant == plant.id]))
            for plant in in_reach(scenario, order)
            if plant.fleet_size
        ]

    def nearest(self, window: Span, side: int) -> Assignment | None:
        """The soonest (side +1) or latest (-1) first arrival, from the plant that pays best."""
        find = self._soonest if side > 0 else self._latest
        found = self._served((attempt, find(attempt, window)) for attempt in self.attempts)
        return max(
            found,
            key=lambda x: (-side * x.arrivals[0], rules.worth(self.order, x.plant, x.arrivals)),
            default=None,
        )

    def _served(self, found: Iterable[tuple[Attempt, list[int] | None]]) -> list[Assignment]:
        return [Assignment(self.order.id, a.room.plant.id, tuple(t)) for a, t in found if t]

    def _soonest(self, attempt: Attempt, window: Span) -> list[int] | None:
        return attempt.earliest(window, self.order.max_gap, (attempt.truck, attempt.bay))

    def _latest(self, attempt: Attempt, window: Span) -> list[int] | None:
        low, high = window
        firsts = range(low, high + 1)
        fit = bisect_right(firsts, False, key=lambda t: not self._soonest(attempt, (t, high)))
        return self._soonest(attempt, (firsts[fit - 1], high)) if fit else None

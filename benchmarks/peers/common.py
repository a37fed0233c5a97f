"""A scenario as the peers read it, and how they report back."""

import json
import time
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from math import lcm

from cpsched.model import rules
from cpsched.model.decisions import Decision, per_load
from cpsched.model.order import Order, Step
from cpsched.model.plan import Assignment
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario


class UnsupportedError(Exception):
    """The scenario uses something that this peer cannot express."""


@dataclass(frozen=True)
class Settings:
    deadline: float
    cores: int
    seed: int

    @property
    def remaining(self) -> float:
        return max(0.01, self.deadline - time.monotonic())

    @property
    def is_over(self) -> bool:
        return time.monotonic() > self.deadline


def tell(plan: Iterable[Assignment | Decision] | None = None, **facts: object) -> None:
    """Send the harness one line, which it stamps with the time."""
    if plan is not None:
        loads = (per_load([each]) if isinstance(each, Assignment) else [each] for each in plan)
        facts["plan"] = [decision for each in loads for decision in each]
    print(json.dumps(facts, default=float) + "\n", end="", flush=True)


@dataclass(frozen=True)
class Source:
    """A plant that can serve an order. Leads are minutes before a load's arrival."""

    plant: Plant
    arrivals: tuple[range, ...]
    bay_lead: int
    truck_lead: int
    truck_minutes: int
    worth: Decimal


def sources(scenario: Scenario, order: Order) -> list[Source]:
    """With the arrivals open to each load, and the order's worth before penalties."""
    if scenario.fleet_features:
        raise UnsupportedError("real fleets")
    if order.pin:
        raise UnsupportedError("pins")
    found = (_source(scenario, order, plant) for plant in scenario.plants if order.travel(plant.id))
    return [source for source in found if source]


def _source(scenario: Scenario, order: Order, plant: Plant) -> Source | None:
    opens, closes = plant.opens, plant.closes
    if plant.closed or not (isinstance(opens, int | None) and isinstance(closes, int | None)):
        raise UnsupportedError("daily hours or breaks")
    trip, count, step = rules.trip(order, plant.id, 0), order.load_count, order.least_step
    first, latest = order.window
    first = max([first, *(t - trip.start for t in (opens, order.release) if t is not None)])
    last = latest + (count - 1) * (step + order.max_gap)
    for limit, offset in ((closes, trip.depart), (order.finish_by, trip.leave)):
        last = last if limit is None else min(last, limit - offset)
    arrivals = tuple(
        range(
            first + k * step,
            min(latest + k * (step + order.max_gap), last - (count - 1 - k) * step) + 1,
        )
        for k in range(count)
    )
    spoils = order.shelf_life is not None and trip.leave - trip.start > order.shelf_life
    unequipped = not plant.fleet_size or (order.manufacture and not plant.capacity)
    if spoils or unequipped or not all(arrivals):
        return None
    held = rules.vehicle_held_from(scenario, trip.start, trip.depart)
    worth = rules.worth(order, plant.id, [order.requested + k * step for k in range(count)])
    return Source(plant, arrivals, -trip.start, -held, trip.back - held, worth)


def rate(order: Order, penalty: tuple[Step, ...]) -> Decimal:
    """Money for each minute."""
    if any(step.after for step in penalty):
        raise UnsupportedError("stepped penalties")
    return rules.penalty(penalty, 1, order.full_value)


def money_scale(amounts: Iterable[Decimal]) -> int:
    """The least factor that makes every amount whole."""
    return lcm(*(amount.as_integer_ratio()[1] for amount in amounts))

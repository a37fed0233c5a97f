"""A solver's answer: one decision for each load."""

from collections.abc import Iterable
from typing import NamedTuple

from cpsched.model.plan import Assignment, Load, Plan


class Decision(NamedTuple):
    """A load of `order` that arrives then from `plant`, and whose truck returns to plant `to`.

    The truck is one of plant `home`'s. Where those are alike, `vehicle` may be None: any will do.
    An order's decisions are listed in order of arrival.
    """

    order: str
    arrival: int
    plant: str
    home: str
    to: str
    vehicle: str | None = None


def per_load(assignments: Iterable[Assignment]) -> tuple[Decision, ...]:
    """The decisions of pours that each come from one plant, on that plant's own trucks."""
    return tuple(
        Decision(each.order, arrival, each.plant, each.plant, each.plant)
        for each in assignments
        for arrival in each.arrivals
    )


def decision_of(load: Load) -> Decision:
    return Decision(load.order, load.deliver, load.plant, load.home, load.to, load.vehicle)


def decisions_of(plan: Plan) -> tuple[Decision, ...]:
    return tuple(decision_of(load) for loads in plan.loads_by_order().values() for load in loads)


def by_order(decisions: Iterable[Decision]) -> dict[str, tuple[Decision, ...]]:
    grouped: dict[str, list[Decision]] = {}
    for decision in decisions:
        grouped.setdefault(decision.order, []).append(decision)
    return {order: tuple(each) for order, each in grouped.items()}

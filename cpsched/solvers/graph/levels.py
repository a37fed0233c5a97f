"""The graph's levels, one for each order, and their branches: the ways to serve that order."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from cpsched.model import rules
from cpsched.model.errors import Problem
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.plan import Assignment
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.solvers.graph.budget import Budget
from cpsched.solvers.reference import (
    UnsupportedError,
    beyond_the_paper,
    first_arrivals,
    may_be_made,
    may_come_from,
)

Resource = tuple[str, Literal["bay", "vehicle"]]
Span = tuple[Resource, int, int]

_TRIES_TO_TIME_A_LOAD = 10


@dataclass(frozen=True, eq=False)
class Branch:
    """One way to serve an order. `offsets` are each load's minutes after its requested time."""

    assignment: Assignment
    offsets: tuple[int, ...]
    worth: Decimal
    quantity: Decimal
    on_time: bool
    spans: tuple[Span, ...]
    ends: int

    def weight(self, objective: Objective) -> Decimal:
        """The weight of the branch's arcs. Vehicles are no sum, so they weigh nothing."""
        if objective is Objective.VALUE:
            return self.worth
        if objective is Objective.QUANTITY:
            return self.quantity
        on_time = objective is Objective.ON_TIME and self.on_time
        return Decimal(objective is Objective.COUNT or on_time)


class Level:
    """An order, with the arrivals that its own rules allow each load, plant by plant."""

    def __init__(self, scenario: Scenario, order: Order, budget: Budget) -> None:
        self.scenario, self.order = scenario, order
        self.arrivals: dict[str, list[list[int]]] = {}
        self.branch_count = 0
        for plant in scenario.plants:
            if plant.fleet_size and may_come_from(order, plant.id):
                self._add(plant, budget)
        budget.spend(tries=self.branch_count * order.load_count * _TRIES_TO_TIME_A_LOAD)
        self.earliest_start = min(
            (rules.trip(order, plant, loads[0][0]).start for plant, loads in self.arrivals.items()),
            default=order.requested,
        )

    def spans(self, plant: str, arrival: int) -> tuple[Span, Span]:
        """When a load holds its bay and its vehicle. Either span may be empty."""
        trip = rules.trip(self.order, plant, arrival)
        held = rules.vehicle_held_from(self.scenario, trip.start, trip.depart)
        return ((plant, "bay"), trip.start, trip.depart), ((plant, "vehicle"), held, trip.back)

    def branches(self) -> Iterator[Branch]:
        order = self.order
        for plant, loads in self.arrivals.items():
            pours: list[tuple[int, ...]] = [(arrival,) for arrival in loads[0]]
            for allowed in map(set, loads[1:]):
                pours = [(*p, t) for p in pours for t in self._after(p[-1]) if t in allowed]
            for pour in pours:
                yield Branch(
                    Assignment(order.id, plant, pour),
                    tuple(t - order.requested - k * order.least_step for k, t in enumerate(pour)),
                    rules.worth(order, plant, pour),
                    order.quantity or Decimal(0),
                    rules.on_time(self.scenario, order, pour[0]),
                    tuple(span for arrival in pour for span in self.spans(plant, arrival)),
                    rules.trip(order, plant, pour[-1]).back,
                )

    def _add(self, plant: Plant, budget: Budget) -> None:
        """Count the pours without listing them, so that too many is found out at once."""
        order, firsts = self.order, first_arrivals(self.order)
        budget.spend(tries=max(0, len(firsts) - 1) * _TRIES_TO_TIME_A_LOAD)
        ways = Counter(firsts)
        loads: list[list[int]] = []
        while True:
            loads.append([arrival for arrival in sorted(ways) if self._allowed(plant, arrival)])
            if len(loads) == order.load_count or not loads[-1]:
                break
            budget.spend(tries=len(loads[-1]) * (order.max_gap + 1))
            before, ways = ways, Counter()
            for arrival in loads[-1]:
                for following in self._after(arrival):
                    ways[following] += before[arrival]
        if not loads[-1]:
            return
        self.branch_count += sum(ways[arrival] for arrival in loads[-1])
        for index in reversed(range(len(loads) - 1)):  # drop arrivals that no load can follow
            later = set(loads[index + 1])
            loads[index] = [t for t in loads[index] if not later.isdisjoint(self._after(t))]
        self.arrivals[plant.id] = loads

    def _after(self, arrival: int) -> range:
        soonest = arrival + self.order.least_step
        return range(soonest, soonest + self.order.max_gap + 1)

    def _allowed(self, plant: Plant, arrival: int) -> bool:
        trip = rules.trip(self.order, plant.id, arrival)
        return may_be_made(self.scenario, self.order, plant, trip)


def levels_of(scenario: Scenario, budget: Budget) -> list[Level]:
    """A level for each order, by earliest start. Raises `UnsupportedError` for a real fleet."""
    if fields := sorted(beyond_the_paper(scenario)):
        message = "the state graph cannot take this field"
        remedy = "leave it out, or solve with --solver cpsat or --solver ilp"
        raise UnsupportedError(Problem(message, remedy, field=name) for name in fields)
    levels = [Level(scenario, order, budget) for order in scenario.orders]
    return sorted(levels, key=lambda level: level.earliest_start)

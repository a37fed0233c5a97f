"""From one day's searches to its curve.

More trucks or bays never hurt. So a plan serves at every size that it fits, and a bound or a proof
that there is no plan holds at every smaller size. That keeps the curve from ever falling.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product

from cpsched.checker.checker import check
from cpsched.fleet_sizing.fleets import Basing
from cpsched.fleet_sizing.results import Point, SmallestFleet
from cpsched.fleet_sizing.tasks import Answer, Task
from cpsched.model.errors import SolverError
from cpsched.model.layout import as_plan, lay_out
from cpsched.model.money import exactly
from cpsched.model.plan import Totals, relative_gap


@dataclass(frozen=True)
class Found:
    """A checked plan's totals, and what it takes of the plants that vary."""

    totals: Totals
    based: Basing
    bays: int

    @property
    def vehicles(self) -> int:
        return sum(self.based.values())


def checked(task: Task, answer: Answer) -> Found | None:
    """Check an answer's plan, wherever it came from, on just the trucks and bays that it takes."""
    if answer.decisions is None:
        return None
    based = {plant: max(0, (answer.takes or {}).get(plant, 0)) for plant in task.own_fleets}
    try:
        scenario = task.with_fleets(based)
        plan = as_plan(scenario, lay_out(scenario, answer.decisions))
    except (KeyError, ValueError) as error:
        raise SolverError(f"a plan does not belong to its day: {error}") from error
    bays = max((load.bay or 0 for load in plan.loads if load.plant == task.plant), default=0)
    verdict = check(task.with_fleets(based, min(bays, task.capacity)), plan)
    if not verdict.ok:
        raise SolverError(f"a plan failed the check: {verdict.violations[0].message}")
    return Found(verdict.totals, based, bays)


def point_of(
    scenario: str | None, size: tuple[int, int], orders: int, bound: Decimal, totals: Totals | None
) -> Point:
    capacity, vehicles = size
    empty = Point(
        scenario=scenario, vehicles=vehicles, capacity=capacity, status="unknown", orders=orders
    )
    if totals is None:
        return empty.model_copy(update={"bound": bound})
    figures = {
        "status": "optimal" if totals.value == bound else "feasible",
        "value": totals.value,
        "bound": bound,
        "gap": relative_gap(totals.value, bound),
        "count": totals.count,
        "on_time": totals.on_time,
        "on_time_share": totals.on_time / totals.count if totals.count else None,
    }
    return empty.model_copy(update=figures)


class DayCurve:
    """What one day's answers show together."""

    def __init__(self, answers: Mapping[Task, Answer]) -> None:
        self._answers = answers
        first = next(iter(answers))
        self._day, self._varies_all = first.day, first.plant is None
        self._orders = [order for order in first.scenario.orders if order.wanted]
        self._searched = {(task.capacity, task.vehicles) for task in answers}
        self._found = {
            task: found for task, answer in answers.items() if (found := checked(task, answer))
        }
        with exactly():
            values = (order.full_value for order in self._orders)
            self._ceiling = sum((value for value in values if value > 0), Decimal(0))

    def points(self, capacities: Sequence[int], fleets: Sequence[int]) -> list[Point]:
        return [self._point(*size) for size in product(capacities, fleets)]

    def _point(self, capacity: int, vehicles: int) -> Point:
        larger = self._answers_from(capacity, vehicles)
        bound = min([self._ceiling, *(each.bound for each in larger if each.bound is not None)])
        fitting = (
            found
            for found in self._found.values()
            if found.vehicles <= vehicles and found.bays <= capacity
        )
        found = max(fitting, key=_merit, default=None)
        best = found.totals if found else None
        impossible = any(answer.impossible for answer in larger)
        if best and (impossible or best.value > bound):
            raise SolverError(f"a checked plan for {vehicles} trucks contradicts a bound")
        point = point_of(self._day, (capacity, vehicles), len(self._orders), bound, best)
        searched = (capacity, vehicles) in self._searched
        point = point.model_copy(update={"searched": searched, "based": self._based(found)})
        return infeasible(point) if impossible else point

    def _based(self, found: Found | None) -> Basing | None:
        return found.based if found and self._varies_all else None

    def _answers_from(self, capacity: int, vehicles: int) -> list[Answer]:
        return [
            answer
            for task, answer in self._answers.items()
            if task.vehicles is not None and task.vehicles >= vehicles and task.capacity >= capacity
        ]

    def smallest(self, capacity: int) -> SmallestFleet:
        fitting = [found for found in self._found.values() if found.bays <= capacity]
        whole = [found for found in fitting if found.totals.count == len(self._orders)]
        larger = [
            answer
            for task, answer in self._answers.items()
            if task.vehicles is None and task.capacity >= capacity
        ]
        fewest = min(whole, key=lambda found: found.vehicles, default=None)
        vehicles = fewest.vehicles if fewest else None
        impossible = any(each.impossible for each in larger)
        at_fault = (
            each
            for task, answer in self._answers.items()
            if (task.capacity, task.vehicles) == (capacity, None) and not whole
            for each in answer.at_fault
        )
        bound = max((int(each.bound) for each in larger if each.bound is not None), default=0)
        if vehicles is not None and (impossible or vehicles < bound):
            raise SolverError(f"a checked plan for {vehicles} trucks contradicts a bound")
        served = [found.totals.count for found in fitting if (capacity, None) in self._searched]
        return SmallestFleet(
            scenario=self._day,
            capacity=capacity,
            vehicles=vehicles,
            bound=None if impossible else bound,
            proved=impossible or vehicles == bound,
            most_served=None if whole else max(served, default=None),
            based=self._based(fewest),
            at_fault=tuple(at_fault),
        )


def _merit(found: Found) -> tuple[Decimal, int, int, int]:
    return found.totals.value, found.totals.count, found.totals.on_time, -found.vehicles


def infeasible(point: Point) -> Point:
    return point.model_copy(update={"status": "infeasible", "bound": None})

"""From the days' curves to a planner's figures: totals, a truck's worth, and the best fleet."""

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from cpsched.fleet_sizing.curves import infeasible, point_of
from cpsched.fleet_sizing.results import BestFleet, Point, SmallestFleet
from cpsched.model.money import exactly
from cpsched.model.plan import Totals

_WORTH_PLACES = Decimal("0.01")


def total(days: Sequence[Point]) -> Point:
    """One size over all the days. It has a value only if every day has a plan."""

    def summed(figure: Callable[[Point], Decimal | None]) -> Decimal:
        with exactly():
            return sum((figure(day) or Decimal(0) for day in days), Decimal(0))

    totals = Totals.model_construct(
        value=summed(lambda day: day.value),
        count=sum(day.count or 0 for day in days),
        on_time=sum(day.on_time or 0 for day in days),
        vehicles=days[0].vehicles,
    )
    point = point_of(
        None,
        (days[0].capacity, days[0].vehicles),
        sum(day.orders for day in days),
        summed(lambda day: day.bound),
        totals if all(day.value is not None for day in days) else None,
    )
    based = _most_based(days) if point.value is not None else None
    point = point.model_copy(update={"searched": all(x.searched for x in days), "based": based})
    return infeasible(point) if any(day.status == "infeasible" for day in days) else point


def _most_based(days: Sequence[Point] | Sequence[SmallestFleet]) -> dict[str, int] | None:
    most: dict[str, int] = {}
    for day in days:
        most |= {plant: max(n, most.get(plant, 0)) for plant, n in (day.based or {}).items()}
    return most or None


def priced(curve: Sequence[Point], truck_cost: Decimal | None) -> list[Point]:
    """Points in order of capacity and fleet, with the worth of their last truck and their net."""
    points = []
    for before, point in zip([None, *curve], curve, strict=False):
        figures = {}
        with exactly():
            if before and before.capacity == point.capacity:
                figures = _worth(before, point)
            if truck_cost is not None and point.value is not None:
                figures["net"] = point.value - truck_cost * point.vehicles
        points.append(point.model_copy(update=figures))
    return points


def _worth(before: Point, after: Point) -> dict[str, Decimal]:
    if before.value is None or before.bound is None or after.value is None or after.bound is None:
        return {}
    added = after.vehicles - before.vehicles

    def each(gain: Decimal, rounding: str) -> Decimal:
        return gain if added == 1 else (gain / added).quantize(_WORTH_PLACES, rounding)

    return {
        "extra": each(after.value - before.value, ROUND_HALF_EVEN),
        "extra_least": each(max(Decimal(0), after.value - before.bound), ROUND_FLOOR),
        "extra_most": each(after.bound - before.value, ROUND_CEILING),
    }


def best_fleet(curve: Sequence[Point], truck_cost: Decimal) -> BestFleet | None:
    """The best of one capacity's priced points, or None if none of them has a plan."""
    nets = {point.vehicles: point.net for point in curve if point.net is not None}
    if not nets:
        return None
    best = max(nets, key=lambda vehicles: (nets[vehicles], -vehicles))
    with exactly():
        rivals = tuple(
            point.vehicles
            for point in curve
            if point.vehicles != best
            and point.bound is not None
            and point.bound - truck_cost * point.vehicles > nets[best]
        )
    return BestFleet(
        capacity=curve[0].capacity, vehicles=best, net=nets[best], proved=not rivals, rivals=rivals
    )


def smallest_for_all(days: Sequence[SmallestFleet]) -> SmallestFleet:
    """The fleet that serves everything on every day is that of the hardest day."""
    if len(days) == 1:
        return days[0].model_copy(update={"scenario": None})
    fleets = [day.vehicles for day in days if day.vehicles is not None]
    bounds = [day.bound for day in days if day.bound is not None]
    vehicles = max(fleets) if len(fleets) == len(days) else None
    bound = max(bounds) if len(bounds) == len(days) else None
    return SmallestFleet(
        scenario=None,
        capacity=days[0].capacity,
        vehicles=vehicles,
        bound=bound,
        proved=bound is None or vehicles == bound,
        based=None if vehicles is None else _most_based(days),
    )

"""A sweep's page: the value curve with its bound, and the worth of each extra truck."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from cpsched.fleet_sizing.results import Point, Sweep
from cpsched.model.money import plain
from cpsched.views import curve
from cpsched.views.page.document import Card, render
from cpsched.views.text import counted, percent


def sweep_page(sweep: Sweep) -> str:
    days = defaultdict(list)
    for point in sweep.points:
        days[point.scenario].append(point)
    cost = None if sweep.vehicle_cost is None else float(sweep.vehicle_cost)
    curves = [_curve(sweep.totals, cost and cost * len(days))]
    curves += [_curve(points, cost) for points in days.values() if len(days) > 1]
    best = {(fleet.capacity, fleet.vehicles) for fleet in sweep.best}
    return render(
        "sweep.html",
        title="How many trucks?",
        subject=curve.subject(sweep),
        cards=_cards(sweep),
        findings=curve.findings(sweep),
        warnings=curve.warnings(sweep),
        days=list(days) if len(days) > 1 else [],
        tables=[
            curve.table(sweep.totals),
            *(map(curve.table, days.values()) if curves[1:] else ()),
        ],
        best_rows=[(point.capacity, point.vehicles) in best for point in sweep.totals],
        data={"curves": curves},
    )


def _curve(points: Sequence[Point], cost: float | None) -> dict[str, Any]:
    return {"cost": cost, "points": [point.model_dump(mode="json") for point in points]}


def _cards(sweep: Sweep) -> list[Card]:
    """Bays have no price here, so the headline is for the fewest swept; the findings give all."""
    capacity = sweep.totals[0].capacity
    plant = "" if sweep.plant is None else f"at plant {sweep.plant}, "
    plant = "at all plants, " if curve.varies_all_plants(sweep) else plant
    bays = f"{plant}with {counted(capacity, 'bay')}"
    cards = [
        Card("Best fleet", counted(best.vehicles, "truck"), f"{bays}, {_proof(best.proved)}")
        for best in sweep.best
        if best.capacity == capacity
    ]
    fleet = next(each for each in sweep.smallest if each.scenario is None)
    size = "No fleet" if fleet.vehicles is None else counted(fleet.vehicles, "truck")
    if fleet.vehicles is None and not fleet.proved:
        size = "None found"
    cards.append(Card("Serves everything", size, f"{bays}, {_proof(fleet.proved)}"))
    if planned := [point for point in sweep.totals if point.value is not None]:
        top = max(planned, key=lambda point: point.value or 0)
        where = f"{plant}with {counted(top.vehicles, 'truck')} and {counted(top.capacity, 'bay')}"
        proved = sum(point.status in ("optimal", "infeasible") for point in sweep.totals)
        widest = percent(max(point.gap or 0 for point in planned))
        cards.append(Card("Most value", plain(top.value or 0), where))
        cards.append(Card("Widest gap", widest, f"{proved} of {len(sweep.totals)} sizes proved"))
    return cards


def _proof(proved: bool) -> str:
    return "proved" if proved else "not proved"

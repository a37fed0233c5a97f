"""The whole board."""

from collections.abc import Sequence
from itertools import chain

from cpsched.model.live.state import State
from cpsched.model.parsing.dates import DAY
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.service.board.reading.alerts import alert_rows
from cpsched.service.board.reading.calls import call_rows
from cpsched.service.board.reading.drivers import driver_rows
from cpsched.service.board.reading.loads import load_row, still_needed
from cpsched.service.board.reading.orders import order_rows
from cpsched.service.board.reading.plants import plant_rows
from cpsched.service.board.reading.shapes import Board
from cpsched.service.board.reading.trucks import truck_rows
from cpsched.service.store.records import SavedCall
from cpsched.views.page.charts import clock_shifts


def read_board(
    state: State,
    plan: Plan | None,
    now: int | None,
    planned: int | None,
    calls: Sequence[SavedCall] = (),
) -> Board:
    """`planned` is how many of the state's events the plan reflects."""
    day, scenario = state.at(now, plan), state.scenario
    coming = {name: still_needed(pour) for name, pour in day.pours.items()}
    by_start = sorted(chain(*coming.values()), key=lambda x: (x.start, x.bay or 0, x.order))
    trucks, orders = truck_rows(day, by_start), order_rows(day, coming, _unit(scenario))
    by_truck, by_order = {x.id: x for x in trucks}, {x.id: x for x in orders}
    plants = plant_rows(day, coming, by_start, by_truck)
    loads = sorted((*day.timelines.facts, *by_start), key=lambda load: load.start)
    return Board(
        name=scenario.name,
        date=scenario.date and scenario.date.isoformat(),
        revision=len(state.log),
        planned=planned,
        now=now,
        clock_shifts=clock_shifts(scenario, -DAY, 3 * DAY),
        unit=_unit(scenario),
        zones=sorted(scenario.travel.zones or ()) if scenario.travel else [],
        has_coordinates=bool(scenario.travel) and any(plant.point for plant in scenario.plants),
        needed=_needed(scenario),
        is_published=state.holds_still,
        proof=_proof(plan),
        alerts=alert_rows(day, plants, by_order),
        calls=call_rows(day, calls, by_order, by_truck),
        plants=plants,
        trucks=trucks,
        drivers=driver_rows(day, by_truck),
        orders=orders,
        loads=[load_row(day, load) for load in loads],
    )


def _proof(plan: Plan | None) -> str:
    if plan is None or not plan.stages:
        return ""
    gap = plan.stages[0].gap
    proof = f"Plan within {max(gap, 0.001):.1%} of the best" if gap else "No plan earns more"
    risk = round(plan.totals.risk or 0) if plan.totals else 0
    return f"{proof}; delays are expected to cost {risk:,}" if risk else proof


def _unit(scenario: Scenario) -> str:
    """The scenario's unit, or else the one among the orders' details, as in alerts."""
    details = [scenario.defaults.get("details", {}), *(x.details for x in scenario.orders[:1])]
    return scenario.unit or next((str(each["unit"]) for each in details if each.get("unit")), "m³")


def _needed(scenario: Scenario) -> list[str]:
    given = set(scenario.defaults) | ({"unload"} if "rate" in scenario.defaults else set())
    return [name for name in ("manufacture", "outbound", "unload") if name not in given]

"""Remainders, long decimals and absurd rates give a right plan or a refusal."""

from decimal import Decimal
from pathlib import Path

import pytest

from cpsched import Order, Scenario, check, load_plan, replan, solve
from cpsched.model.quantities import fill, quantities, still_due
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.reasons import NO_TIME, Reasons

TRIP = {"manufacture": 10, "outbound": 20, "unload": 15, "max_gap": 60, "unit_value": 100}


def day(vehicles, **order):
    orders = [{"id": "a", "requested": "8:00"} | order]
    return Scenario(plant={"capacity": 1, "vehicles": vehicles}, defaults=TRIP, orders=orders)


@pytest.mark.parametrize(
    ("fields", "loads"),
    [
        ({"quantity": "24.01"}, "8 8 8"),
        ({"quantity": "24.079"}, "8 8 8"),
        ({"quantity": "24.08"}, "8 8 8 0.08"),
        ({"quantity": "8.01"}, "8"),
        ({"quantity": "0.01"}, "0.01"),
        ({"quantity": "24.01", "min_load": 2}, "8 8 8"),
        ({"quantity": "24.01", "loads": 3}, "8 8 8"),
        ({"quantity": "24.01", "loads": 4}, "8 8 8 0.01"),
    ],
)
def test_no_truck_goes_for_under_a_hundredth_of_a_load(fields, loads):
    meant = [*map(Decimal, loads.split())]
    assert quantities(Order(id="a", requested=480, load_size=8, **TRIP, **fields)) == meant
    plan = solve(day([{"count": 2, "size": 8}], load_size=8, **fields), "value", workers=1)
    assert [load.quantity for load in plan.loads] == meant


@pytest.mark.parametrize("solver", ["cpsat", "ilp"])
def test_the_truck_that_carries_the_last_load_decides_what_is_rounding(solver):
    trucks = [{"id": "small", "size": 4}, {"id": "large", "size": 10}]
    # Only the small truck and then the large one finish by then: 0.05 is over 1% of 4.
    scenario = day(trucks, quantity="14.05", finish_by="8:30")
    plan = solve(scenario, "value", solver=solver, workers=1)
    assert [(x.vehicle, x.quantity) for x in plan.loads] == [("small", 4), ("large", 10)]
    assert (plan.totals.value, plan.status) == (1405, "optimal")


def test_a_plan_that_does_send_the_remainder_can_be_filled():
    scenario = day([{"count": 3, "size": 8}], quantity="16.01", min_load=2)
    assert fill(scenario.orders[0], scenario.trucks).amounts == [8, 8, None]
    amounts = fill(scenario.orders[0], scenario.trucks, rounds=False).amounts
    assert amounts == [8, Decimal("6.01"), 2]


def test_a_stored_plan_that_sends_a_fourth_truck_for_the_remainder_passes_the_check():
    """It was written before a remainder counted as rounding."""
    scenario = day([{"count": 2, "size": 8}], quantity="24.01", load_size=8)
    plan = load_plan(Path(__file__).with_name("hundredth_load_plan.json"), scenario)
    assert [load.quantity for load in plan.loads] == [8, 8, 8, Decimal("0.01")]
    verdict = check(scenario, plan)
    assert (verdict.violations, verdict.totals.value) == ((), 2401)


def test_a_ticket_that_is_a_trifle_short_sends_no_further_truck():
    scenario = day(2, quantity=16, load_size=8)
    first, last = solve(scenario, workers=1).loads
    for carried, due in (("7.99", {}), ("7.9", {3: Decimal("0.1")})):
        made = [first, last.model_copy(update={"quantity": Decimal(carried)})]
        assert still_due(scenario.orders[0], made) == due


def test_a_pour_under_way_is_finished_though_rounding_and_a_plus_load_are_left():
    scenario = day([{"count": 2, "size": 8}], quantity="16.01", plus=True)
    plan = replan(scenario, solve(scenario, workers=1), "7:31", workers=1)
    assert [load.quantity for load in plan.loads] == [8, 8, None]
    assert (plan.breaches, plan.totals.quantity) == ((), Decimal("16.01"))


def test_a_quantity_with_many_decimals_is_planned_exactly():
    quantity = Decimal("30.333333333333333333")
    trucks = [{"id": "a", "size": 6}, {"id": "b", "size": 8}]
    rival = {"id": "b", "requested": "8:05", "quantity": 12}
    scenario = Scenario(
        plant={"capacity": 1, "vehicles": trucks},
        defaults=TRIP,
        orders=[{"id": "a", "requested": "8:00", "quantity": quantity}, rival],
    )
    plan = solve(scenario, "quantity", workers=1, gap=0.001)
    for each in (plan, replan(scenario, plan, "8:00", time_limit=1, workers=1)):
        assert sum(load.quantity for load in each.loads if load.order == "a") == quantity


@pytest.mark.parametrize("field", [{"rate": "0.000000001"}, {"spacing": 500_000}])
def test_a_pour_that_would_outlast_the_horizon_is_refused(field):
    with pytest.raises(ValueError, match=rf"(?s){next(iter(field))}.*past the limit of 400 days"):
        day([{"count": 2, "size": 8}], quantity=30, **field)


@pytest.mark.parametrize("truck", [{}, {"roams": True, "size": 8}])
def test_the_search_for_a_reason_stops_between_plants_when_time_is_up(truck):
    plants = [{"id": f"P{n}", "capacity": 1, "vehicles": 0} for n in range(20)]
    plants[0] |= {"vehicles": 1, "capacity": 0, "travel": {"P1": 900}}
    order = {"id": "a", "requested": 480, "quantity": 8, "load_size": 8, "shelf_life": 5}
    scenario = Scenario(plants=plants, vehicle_defaults=truck, defaults=TRIP, orders=[order])
    late = iter([False, False])
    reasons = Reasons(Compiler(scenario), {}, lambda: next(late, True))
    assert reasons.of(scenario.orders[0]) == NO_TIME

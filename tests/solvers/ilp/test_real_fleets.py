from math import inf
from threading import Event

import pytest

import cpsched
from cpsched.model.objective import Objective
from cpsched.solvers.ilp import real_fleets
from cpsched.solvers.interface import Control
from tests.support.fleet_enumeration import all_fleet_plans
from tests.support.plus_rule import best_figures_by_plus_rule
from tests.support.tiny_fleets import tiny_fleet

LISTS = ["value,vehicles", "quantity,value", "count,vehicles,value", "on-time,value", "value"]


def day(orders, trucks, plants=(), **fields):
    """Unless it says otherwise, a load holds its truck from 3 min before it arrives to 3 after."""
    defaults = {"manufacture": 0, "outbound": 3, "return": 1, "unload": 2, "value": 100}
    return cpsched.Scenario(
        plants=[{"id": "home", "capacity": 9, "vehicles": trucks}, *plants],
        orders=[{"id": f"o{n}", **defaults, **order} for n, order in enumerate(orders)],
        **fields,
    )


def best(scenario, objectives="value"):
    plan = cpsched.solve(scenario, objectives, solver="ilp")
    assert plan.status == "optimal"
    return plan


@pytest.mark.parametrize("seed", range(70))
def test_it_finds_what_plain_enumeration_finds(seed):
    scenario, objectives = tiny_fleet(seed), LISTS[seed % len(LISTS)]
    if figures := best_figures_by_plus_rule(scenario, objectives, all_fleet_plans):
        assert tuple(stage.value for stage in best(scenario, objectives).stages) in figures
        return
    with pytest.raises(cpsched.InfeasibleError) as caught:
        best(scenario, objectives)
    named = tuple(order for order in scenario.orders if order.id in caught.value.orders)
    assert not all_fleet_plans(scenario.model_copy(update={"orders": named}))


@pytest.mark.parametrize(("second", "served"), [(39, 1), (40, 2)])
def test_a_pump_is_held_until_a_slow_first_load_leaves_after_the_last(second, served):
    pour = {"requested": 20, "quantity": 9, "rate": 24, "unload": 0, "spacing": 1, "pump": "boom"}
    other = {"requested": second, "pump": "boom"}
    scenario = day([pour, other], [{"count": 3, "size": 8}], pumps={"boom": 1})
    assert best(scenario).totals.count == served


def test_a_break_is_taken_at_a_plant_halfway_along_a_transfer():
    rest = {"minutes": 5, "earliest": 27, "latest": 27}
    plants = [
        {"id": "mid", "capacity": 1, "vehicles": 0, "travel": {"home": 4, "far": 4}},
        {"id": "far", "capacity": 1, "vehicles": 0},
    ]
    orders = [
        {"requested": 20, "outbound": {"home": 3}, "return": {"home": 1}},
        {"requested": 39, "outbound": {"far": 3}, "return": {"far": 1}},
    ]
    plan = best(day(orders, [{"id": "T", "roams": True, "break": rest}], plants))
    assert plan.totals.count == 2
    assert [(x.to, x.start) for x in plan.transfers[:2]] == [("mid", 23), ("far", 32)]


def test_each_of_several_like_trucks_keeps_its_own_longest_day():
    orders = [{"requested": minute} for minute in (10, 24, 100, 200)]
    assert best(day(orders, [{"count": 2, "longest_day": 20}])).totals.count == 3
    assert best(day(orders, [{"count": 2, "longest_day": 19}])).totals.count == 2


def test_a_truck_that_works_on_two_days_is_paid_for_twice_and_counted_once():
    orders = [{"requested": "8:00"}, {"requested": "8:00+1d"}]
    trucks = [{"count": 2, "starts": "6:00", "cost": 10, "time_cost": 1}]
    totals = best(day(orders, trucks), "value,vehicles").totals
    assert (totals.value, totals.vehicles) == (200 - 2 * (10 + 6), 1)


@pytest.mark.parametrize(("count", "pumps", "scarce"), [(1, 2, "vehicles"), (2, 1, "pumps")])
def test_a_conflict_names_what_is_scarce(count, pumps, scarce):
    order = {"requested": 20, "required": True, "pump": "boom", "needs": ["chute"]}
    trucks = [{"count": count, "tags": ["chute"]}, "plain"]
    with pytest.raises(cpsched.InfeasibleError, match=f"compete for the {scarce} of home"):
        best(day([order, order], trucks, pumps={"boom": pumps}))


def test_a_conflict_does_not_blame_an_order_that_another_load_brings_the_truck_to():
    far = {"requested": 40, "required": True, "outbound": {"far": 3}, "return": {"home": 1}}
    lift = {"requested": 20, "outbound": {"home": 3}, "return": {"far": 1}}
    plants = [{"id": "far", "capacity": 1, "vehicles": 0}]
    with pytest.raises(cpsched.InfeasibleError) as caught:
        best(day([far, far, lift], [{"id": "T", "roams": True}], plants))
    assert caught.value.orders == ("o0", "o1")


def test_a_stopped_search_gives_a_true_bound():
    stop = Event()
    stop.set()
    plan = cpsched.solve(day([{"requested": 9}], [{"id": "T", "cost": 1}]), solver="ilp", stop=stop)
    assert (plan.status, plan.stages[0].bound) == ("feasible", 100)


def test_too_large_a_day_is_refused_with_a_remedy(monkeypatch):
    monkeypatch.setattr(real_fleets, "MAX_ARCS", 1000)
    with pytest.raises(cpsched.LimitError, match="use --solver cpsat"):
        best(cpsched.generate(20, kind="fleet"))


def test_a_large_programme_starts_from_a_plan_with_round_times(monkeypatch):
    monkeypatch.setattr(real_fleets, "_FEW_ARCS", 0)
    orders = [{"requested": 20, "max_late": 30, "late_penalty": 1}] * 2
    scenario = day(orders, [{"id": "T", "cost": 1}])
    programme = real_fleets.RealFleetProgramme(scenario, Control(inf))
    gains = {column: int(x) for column, x in programme.objective(Objective.VALUE).items()}
    assert sorted(x.arrival for x in programme.decisions(programme.first_plan(gains))) == [20, 30]
    assert sorted(load.deliver for load in best(scenario).loads) == [20, 26]

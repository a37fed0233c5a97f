from decimal import Decimal
from itertools import permutations
from threading import Event

import pytest

import cpsched
from cpsched.model.objective import Objective
from tests.support.enumeration import all_plans, best_figures
from tests.support.plus_rule import best_figures_by_plus_rule
from tests.support.tiny import tiny_fields, tiny_scenario

pytestmark = pytest.mark.parametrize("solver", ["graph", "ilp"])

AIMS = list(Objective)
LISTS = [*permutations(AIMS, 2), *list(permutations(AIMS))[::7]]


def day(orders, capacity=1, vehicles=1):
    return cpsched.Scenario(
        plant={"capacity": capacity, "vehicles": vehicles},
        defaults={"manufacture": 2, "outbound": 2, "unload": 2, "requested": 60},
        orders=orders,
    )


@pytest.mark.parametrize("seed", range(72))
def test_it_finds_what_plain_enumeration_finds(solver, seed):
    scenario, objectives = tiny_scenario(seed), LISTS[seed % len(LISTS)]
    best = best_figures(scenario, objectives)
    if best is None:
        with pytest.raises(cpsched.InfeasibleError) as caught:
            cpsched.solve(scenario, objectives, solver=solver)
        named = [order for order in scenario.orders if order.id in caught.value.orders]
        assert not all_plans(scenario.model_copy(update={"orders": tuple(named)}))
        return
    plan = cpsched.solve(scenario, objectives, solver=solver)
    assert (plan.status, tuple(stage.value for stage in plan.stages)) == ("optimal", best)


@pytest.mark.parametrize(("capacity", "vehicles", "scarce"), [(1, 9, "bays"), (9, 1, "vehicles")])
def test_a_conflict_names_only_its_orders_and_their_resource(solver, capacity, vehicles, scarce):
    times = {"a": 10, "b": 60, "c": 61, "d": 120}
    orders = [{"id": name, "requested": t, "required": True} for name, t in times.items()]
    with pytest.raises(cpsched.InfeasibleError, match=f"for the {scarce} of plant") as caught:
        cpsched.solve(day(orders, capacity, vehicles), solver=solver)
    assert caught.value.orders == ("b", "c")


def test_a_stopped_search_claims_no_proof_and_no_conflict(solver):
    stop = Event()
    stop.set()
    plan = cpsched.solve(day([{"id": "a", "value": 7}]), solver=solver, stop=stop)
    assert (plan.status, plan.stages[0].bound) == ("feasible", 7)
    with pytest.raises(cpsched.LimitError):
        cpsched.solve(day([{"id": "a", "required": True}]), solver=solver, stop=stop)


@pytest.mark.parametrize("sliver", ["0.01", "0.000001", "0.000000000000000000000001"])
def test_no_sliver_of_value_is_hidden_by_a_bound_or_traded_for_a_later_objective(solver, sliver):
    dearer = Decimal("1000000" + sliver[1:])
    orders = [
        {"id": "long", "value": dearer, "unload": 30},
        {"id": "first", "value": 500_000},
        {"id": "second", "value": 500_000, "requested": 75},
    ]
    plan = cpsched.solve(day(orders), "value,count", solver=solver)
    assert plan.totals.value == dearer <= plan.stages[0].bound


def test_it_prints_nothing(solver, capfd):
    cpsched.solve(tiny_scenario(3, required=False), solver=solver)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(16))
def test_it_plans_statuses_plus_loads_and_loading_times_by_plant(solver, seed):
    fields = tiny_fields(seed, required=False)
    making = {plant["id"]: number for number, plant in enumerate(fields["plants"], 1)}
    changes = [{"plus": True}, {"status": "hold"}, {"status": "will-call"}, {"manufacture": making}]
    for number, order in enumerate(fields["orders"], seed):
        order |= changes[number % len(changes)]
    scenario, objectives = (
        cpsched.Scenario(**fields),
        ["value,vehicles", "quantity,count"][seed % 2],
    )
    plan = cpsched.solve(scenario, objectives, solver=solver)
    figures = tuple(stage.value for stage in plan.stages)
    assert plan.status == "optimal"
    assert figures in best_figures_by_plus_rule(scenario, objectives, all_plans)

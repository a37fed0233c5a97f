"""The fast solver against a plain list of every plan."""

import time
from itertools import permutations

import pytest

from cpsched import InfeasibleError, Objective, Order, Plant, solve
from cpsched.model.fleet import is_new_default
from cpsched.model.objective import parse_objectives
from cpsched.solvers.assembly import assemble
from cpsched.solvers.fast.search import search
from cpsched.solvers.interface import TECHNIQUES, Control
from tests.support.enumeration import all_plans, best_figures
from tests.support.tiny import tiny_fields, tiny_scenario

AIMS = list(Objective)
RANKINGS = [ranking for size in (1, 2) for ranking in permutations(AIMS, size)]
RANKINGS += [ranking for size in (3, 5) for ranking in permutations(AIMS, size)][::5]


def test_the_tiny_scenarios_use_every_field_of_format_1():
    days = [tiny_fields(seed) for seed in range(60)]
    order_fields = {field.alias or name for name, field in Order.model_fields.items()}
    order_fields = {key for key in order_fields if not is_new_default(key, None)}
    assert {key for day in days for order in day["orders"] for key in order} == order_fields
    plant_fields = set(Plant.model_fields) - {"travel", "lat", "lon", "radius"}
    assert {key for day in days for p in day["plants"] for key in p} == plant_fields


@pytest.mark.parametrize("number", range(len(RANKINGS)), ids=[",".join(r) for r in RANKINGS])
def test_every_ranking_of_objectives_is_proved_at_the_enumerated_best(number):
    ranking = RANKINGS[number]
    for seed in range(100 * number, 100 * number + (25 if len(ranking) == 1 else 3)):
        scenario = tiny_scenario(seed)
        best = best_figures(scenario, ranking)
        if best is None:
            with pytest.raises(InfeasibleError):
                solve(scenario, ranking, workers=1)
            continue
        plan = solve(scenario, ranking, workers=1 + seed % 2)
        assert [(s.value, s.bound) for s in plan.stages] == [(x, x) for x in best], seed


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_no_technique_beats_the_best_or_bounds_it_out(technique):
    for seed in range(15):
        scenario = tiny_scenario(seed, pours=seed % 2 == 0, required=False)
        ranking = parse_objectives(["value,vehicles", "count,value", "on-time"][seed % 3])
        control = Control(time.monotonic() + 0.3, workers=1, technique=technique)
        plan = assemble(scenario, ranking, search(scenario, ranking, control))
        rivals = all_plans(scenario)
        for stage in plan.stages:
            sign = stage.objective.sign
            scores = [sign * rival.figures([stage.objective])[0] for rival in rivals]
            assert sign * stage.value <= max(scores) <= sign * stage.bound, seed
            rivals = [r for r, x in zip(rivals, scores, strict=True) if x >= sign * stage.value]


def test_a_conflict_names_required_orders_that_cannot_all_be_served_though_any_fewer_can():
    def servable(scenario, names):
        orders = tuple(order for order in scenario.orders if order.id in names)
        return bool(all_plans(scenario.model_copy(update={"orders": orders})))

    sizes = set()
    for seed in range(50):
        scenario = tiny_scenario(seed, orders=5, plants=1, required=False)
        musts = [order.model_copy(update={"required": True}) for order in scenario.orders]
        scenario = scenario.model_copy(update={"orders": tuple(musts)})
        if seed % 5:  # mostly leave out the orders that are hopeless on their own
            hopeful = tuple(order for order in musts if servable(scenario, {order.id}))
            scenario = scenario.model_copy(update={"orders": hopeful})
        if all_plans(scenario):
            continue
        with pytest.raises(InfeasibleError) as caught:
            solve(scenario, workers=1)
        named = set(caught.value.orders)
        assert not servable(scenario, named), seed
        assert all(servable(scenario, named - {name}) for name in named), seed
        sizes.add(len(named))
    assert {1, 2} <= sizes

"""Changes to a scenario whose effect on the optimum is known without solving it."""

from decimal import Decimal
from functools import cache

import pytest

import cpsched
from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.verify.random_days import random_scenario

pytestmark = [
    pytest.mark.parametrize("solver", ["cpsat", "graph", "ilp"]),
    pytest.mark.parametrize("number", range(6)),
]

LISTS = ["value,vehicles", "count,value", "on-time,vehicles"]


def optimum(scenario, solver, objectives):
    try:
        plan = cpsched.solve(scenario, objectives, solver=solver, workers=1)
    except cpsched.InfeasibleError:
        return None
    assert plan.status == "optimal"
    return {stage.objective: stage.value for stage in plan.stages}


@cache
def original(number, solver):
    scenario, objectives = random_scenario(7, number), LISTS[number // 2]
    return scenario, objectives, optimum(scenario, solver, objectives)


def mapped(model, change, *fields):
    given = {name: getattr(model, name) for name in fields}
    return model.model_copy(update={k: change(v) for k, v in given.items() if v is not None})


def each(model, field, change):
    return mapped(model, lambda members: tuple(map(change, members)), field)


@pytest.mark.parametrize("minutes", [-2000, 977])
def test_shifting_all_times_changes_no_optimum(solver, number, minutes):
    scenario, objectives, best = original(number, solver)

    def shift(time):
        return Daily((time.minute + minutes) % DAY) if isinstance(time, Daily) else time + minutes

    def shift_order(order):
        order = mapped(order, shift, "requested", "earliest", "latest", "release", "finish_by")
        return mapped(order, lambda pin: mapped(pin, shift, "time"), "pin")

    def shift_plant(plant):
        if isinstance(plant.opens, Daily) != isinstance(plant.closes, Daily):
            # A daily time alone has midnight as its other end, and that moves too.
            ends = {"opens": plant.opens or Daily(0), "closes": plant.closes or Daily(0)}
            plant = plant.model_copy(update=ends)
        plant = mapped(plant, shift, "opens", "closes")
        return each(plant, "closed", lambda span: tuple(map(shift, span)))

    shifted = each(each(scenario, "orders", shift_order), "plants", shift_plant)
    assert optimum(shifted, solver, objectives) == best


def test_reordering_orders_and_plants_changes_no_optimum(solver, number):
    scenario, objectives, best = original(number, solver)
    backwards = mapped(scenario, lambda members: members[::-1], "orders", "plants")
    assert optimum(backwards, solver, objectives) == best


def test_renaming_orders_changes_no_optimum(solver, number):
    scenario, objectives, best = original(number, solver)
    renamed = each(scenario, "orders", lambda o: mapped(o, lambda n: f"é {99 - int(n[1:])}", "id"))
    assert optimum(renamed, solver, objectives) == best


def test_scaling_money_scales_the_value(solver, number):
    scenario, objectives, best = original(number, solver)
    factor = Decimal("0.07") if number % 2 else 130

    def scale(amount):
        return amount * factor

    def scale_order(order):
        for field in ("early_penalty", "late_penalty"):
            order = each(order, field, lambda s: s if s.share else mapped(s, scale, "rate"))
        return mapped(order, scale, "value", "unit_value", "gap_penalty", "travel_cost")

    expected = best and {name: scale(n) if name == "value" else n for name, n in best.items()}
    assert optimum(each(scenario, "orders", scale_order), solver, objectives) == expected


def test_one_more_truck_never_lowers_the_first_objective(solver, number):
    scenario, objectives, best = original(number, solver)
    first, *others = scenario.plants
    larger = first.model_copy(update={"vehicles": first.fleet_size + 1})
    now = optimum(scenario.model_copy(update={"plants": (larger, *others)}), solver, objectives)
    name = objectives.split(",")[0]
    assert best is None or now[name] >= best[name]

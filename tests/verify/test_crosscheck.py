from hashlib import sha256
from importlib import import_module

import pytest

import cpsched
from cpsched.model.vehicle import Vehicle
from cpsched.solvers.interface import TECHNIQUES, Outcome
from cpsched.solvers.reference import serving_nothing
from cpsched.verify.random_days import random_scenario
from cpsched.verify.random_fleets import random_fleet

MODULES = {"cpsat": "fast.search", "graph": "graph.search", "ilp": "ilp"}
LISTS = ["value,vehicles", "count,vehicles", "on-time,value", "vehicles,value", "value,count"]


@pytest.fixture
def plant_fault(monkeypatch):
    """Put `faulty(search, scenario, objectives, control)` in place of a solver's search."""

    def plant(solver, faulty):
        module = import_module(f"cpsched.solvers.{MODULES[solver]}")
        true = module.search
        monkeypatch.setattr(module, "search", lambda *given: faulty(true, *given))

    return plant


@pytest.fixture
def paper(scenarios):
    return cpsched.load(scenarios / "paper.yaml")


def window_a_minute_short(search, scenario, *rest):
    orders = tuple(
        order.model_copy(update={"latest": max(order.requested, order.window[1] - 1)})
        for order in scenario.orders
    )
    return search(scenario.model_copy(update={"orders": orders}), *rest)


def capacity_one_too_high(search, scenario, *rest):
    plants = tuple(p.model_copy(update={"capacity": p.capacity + 1}) for p in scenario.plants)
    return search(scenario.model_copy(update={"plants": plants}), *rest)


def bound_too_low(search, *given):
    """With a poor plan, so that only another solver's plan can show the bound to be false."""
    return Outcome((), (max(0, search(*given).bounds[0] - 1),))


def false_conflict(search, scenario, *rest):
    raise cpsched.InfeasibleError("no", [scenario.orders[0].id])


def crash(*_):
    raise KeyError("slot")


@pytest.mark.parametrize("solver", MODULES)
@pytest.mark.parametrize(
    "fault", [window_a_minute_short, capacity_one_too_high, bound_too_low, false_conflict, crash]
)
def test_random_scenarios_expose_a_planted_fault(plant_fault, solver, fault):
    plant_fault(solver, fault)
    rival = "ilp" if solver == "graph" else "graph"
    results = (
        cpsched.crosscheck(
            random_scenario(0, number), objectives="value", solvers=[solver, rival], workers=1
        )
        for number in range(30)
    )
    found = next(result for result in results if result.disagreements)
    assert found.disagreements[0].faults[0].solvers[0] == solver


def test_a_disagreement_exits_1_and_saves_a_smaller_scenario_that_shows_it(
    plant_fault, cli, scenarios, tmp_path
):
    plant_fault("graph", window_a_minute_short)
    options = ["--solver", "graph,ilp", "--objective", "value", "--save-to", tmp_path]
    result = cli("crosscheck", scenarios / "paper.yaml", *options)
    assert result.exit_code == 1
    assert "graph bounds value at 16, but ilp has a plan with 17" in result.stdout
    saved = tmp_path / "disagreement-1.yaml"
    assert len(cpsched.load(saved).orders) < 4
    assert cli("crosscheck", saved, *options).exit_code == 1
    assert (tmp_path / "disagreement-2.yaml").exists()


def test_a_fault_in_one_technique_only_is_reached(plant_fault, paper):
    def faulty(search, scenario, objectives, control):
        return (crash if control.technique else search)(scenario, objectives, control)

    plant_fault("cpsat", faulty)
    result = cpsched.crosscheck(paper, workers=1)
    blamed = {fault.solvers for each in result.disagreements for fault in each.faults}
    assert blamed == {(f"cpsat:{technique}",) for technique in TECHNIQUES}


def too_large(*_):
    raise cpsched.LimitError("too large")


@pytest.mark.parametrize(
    ("fault", "seconds", "status"),
    [
        (too_large, 60, "skipped"),
        (lambda _, scenario, aims, control: serving_nothing(scenario, aims), 60, "unproved"),
        (lambda search, *given: search(*given), 1e-9, "out of time"),
    ],
)
def test_a_solver_without_a_proof_is_no_agreement(plant_fault, paper, fault, seconds, status):
    plant_fault("graph", fault)
    result = cpsched.crosscheck(
        paper, objectives="value", solvers=["graph", "ilp"], time_limit=seconds
    )
    (comparison,) = result.comparisons
    assert (comparison.runs[0].status, comparison.verdict) == (status, "unconfirmed")
    assert not result.agreed


def test_the_fast_solver_cannot_confirm_itself(paper):
    result = cpsched.crosscheck(paper, objectives="value", solvers=["cpsat", "cpsat:intervals"])
    assert [each.verdict for each in result.comparisons] == ["unconfirmed"]


def test_a_later_bound_is_not_held_against_a_plan_that_is_worse_earlier(plant_fault, paper):
    plant_fault("ilp", lambda _, scenario, aims, control: serving_nothing(scenario, aims))
    result = cpsched.crosscheck(paper, objectives="value,vehicles", solvers=["graph", "ilp"])
    assert not result.disagreements


def test_solvers_agree_on_a_conflict_only_if_the_orders_named_do_conflict(plant_fault, paper):
    orders = tuple(order.model_copy(update={"required": True}) for order in paper.orders)
    scenario = paper.model_copy(update={"orders": orders})
    assert cpsched.crosscheck(scenario, objectives="value", workers=1).agreed
    plant_fault("graph", false_conflict)
    (comparison,) = cpsched.crosscheck(scenario, objectives="value", workers=1).disagreements
    assert "serves them together" in comparison.faults[0].message


@pytest.mark.parametrize("batch", range(20))
def test_two_hundred_random_scenarios_agree(batch):
    result = cpsched.crosscheck(
        random=10,
        seed=batch,
        objectives=LISTS[batch // 4],
        solvers=["graph", "ilp", "cpsat", f"cpsat:{TECHNIQUES[batch % len(TECHNIQUES)]}"],
        workers=1,
    )
    assert not result.disagreements
    assert result.agreed


def test_random_scenarios_are_tight_enough_to_leave_orders_out():
    days = [random_scenario(0, number) for number in range(0, 90, 3)]
    served = [cpsched.solve(day, "count", solver="graph").totals.count for day in days]
    assert sum(n < len(day.orders) for n, day in zip(served, days, strict=True)) >= 20


def test_a_seed_gives_the_random_scenarios_that_it_gave_in_the_first_release():
    days = [random_scenario(1, number) for number in range(30)]
    facts = [
        (o.window, o.outbound, o.load_count, o.must_serve, day.on_time_within)
        for day in days
        for o in day.orders
    ]
    assert sha256(repr(facts).encode()).hexdigest().startswith("b97b17e00288")


def test_random_fleets_use_every_field_for_real_fleets():
    days = [random_fleet(0, number) for number in range(40)]
    of_trucks = {field.alias or name for name, field in Vehicle.model_fields.items()}
    of_orders = {"rate", "min_load", "split", "needs", "pump", "manufacture"}
    used = {name for day in days for name in day.fleet_features}
    assert used == of_trucks - {"id", "count", "lent_by", "driver", "notice"} | of_orders | {
        "travel"
    }
    orders = [order for day in days for order in day.orders]
    assert len({(order.status, order.plus) for order in orders}) > 4


@pytest.mark.parametrize("batch", range(3))
def test_random_fleets_agree_and_the_graph_says_what_it_cannot_take(batch):
    objectives = ["value,vehicles", "quantity,value", "count,on-time"][batch]
    solvers = ["cpsat", "graph", "ilp"]
    result = cpsched.crosscheck(
        fleets=5, seed=batch, objectives=objectives, solvers=solvers, workers=1, time_limit=120
    )
    assert result.agreed
    assert all(each.runs[1].unsupported or each.runs[1].proved for each in result.comparisons)


def breaks_forgotten(search, scenario, *rest):
    defaults = scenario.vehicle_defaults.model_copy(update={"break_": None})
    return search(scenario.model_copy(update={"vehicle_defaults": defaults}), *rest)


def test_random_fleets_expose_a_forgotten_break(plant_fault):
    plant_fault("ilp", breaks_forgotten)
    days = (random_fleet(0, number) for number in range(100))
    results = (
        cpsched.crosscheck(day, objectives="value", solvers=["ilp", "cpsat"], workers=1)
        for day in days
        if day.vehicle_defaults.break_
    )
    found = next(result for result in results if result.disagreements)
    assert "break" in found.disagreements[0].faults[0].message

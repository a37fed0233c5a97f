"""The fast solver on days too large to enumerate, where its techniques vouch for each other."""

import time
from decimal import Decimal
from threading import Event

import pytest

from cpsched import InfeasibleError, LimitError, Order, Plant, Scenario, generate, solve
from cpsched.model.decisions import decisions_of, per_load
from cpsched.model.objective import parse_objectives
from cpsched.model.plan import Assignment
from cpsched.solvers.assembly import assemble
from cpsched.solvers.fast import jit
from cpsched.solvers.fast.kernels import annealing
from cpsched.solvers.fast.search import optimise, search
from cpsched.solvers.fast.stages import score as score_stage
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.past import Hold, Past
from cpsched.solvers.problem.scoring import measure_of
from cpsched.solvers.problem.ticks import Ticks


@pytest.fixture(scope="module", autouse=True)
def compiled():
    jit.warm_up()


def run(scenario, objectives="value", seconds=60, **settings):
    ranking = parse_objectives(objectives)
    control = Control(time.monotonic() + seconds, **{"workers": 1, **settings})
    return assemble(scenario, ranking, search(scenario, ranking, control))


def changed(scenario, **fields):
    orders = tuple(order.model_copy(update=fields) for order in scenario.orders)
    return scenario.model_copy(update={"orders": orders})


def one_truck(*orders, **plant):
    usual = {"manufacture": 0, "outbound": 10, "unload": 10}
    return Scenario(
        plant=Plant(capacity=1, vehicles=1, **plant),
        orders=[Order(id=str(n), **usual | order) for n, order in enumerate(orders)],
    )


@pytest.mark.parametrize("technique", ["prices", "branching"])
@pytest.mark.parametrize("seed", range(4))
def test_techniques_on_prices_prove_the_optimum_of_the_plain_interval_model(technique, seed):
    day = generate(9 if seed % 2 else 14, seed=seed, pours=bool(seed % 2), plants=1 + seed // 3)
    expected, found = run(day, technique="intervals"), run(day, technique=technique)
    assert expected.status == "optimal"
    assert found.stages == expected.stages


@pytest.mark.parametrize("objectives", ["count,value", "on-time,vehicles", "count,vehicles,value"])
def test_later_stages_on_prices_match_the_plain_interval_model(objectives):
    day = generate(10, seed=5, fleet=2)
    expected, found = (
        run(day, objectives, technique="intervals"),
        run(day, objectives, technique="prices"),
    )
    assert expected.status == "optimal"
    assert found.stages == expected.stages


def test_one_worker_repeats_a_proved_plan():
    day = generate(40, seed=3)
    first, second = run(day, seed=7), run(day, seed=7)
    assert first.status == "optimal"
    assert first == second


def test_a_gap_stops_the_search_once_it_is_proved():
    (stage,) = run(generate(500, seed=1), gap=0.01, seconds=600).stages
    assert 0 < stage.gap <= 0.01


def test_a_stopped_search_returns_its_best_plan_so_far():
    stop, seen = Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.value > seen[0].value:
            stop.set()

    plan = run(generate(300, seed=2), seconds=600, stop=stop, on_progress=watch, workers=2)
    assert plan.totals.value >= max(progress.value for progress in seen) > seen[0].value


def test_no_time_at_all_still_gives_a_plan_and_keeps_the_one_started_from():
    day = generate(200, seed=4)
    good = run(day, gap=0.01)
    assert 0 < run(day, seconds=-1).totals.value < good.totals.value
    ranking = parse_objectives("value")
    kept = search(day, ranking, Control(0), start=decisions_of(good))
    assert assemble(day, ranking, kept).totals.value >= good.totals.value


def test_what_no_longer_fits_of_a_starting_plan_is_dropped():
    day = one_truck({"requested": 100, "value": 5}, {"requested": 110, "value": 7})
    start = per_load([Assignment("0", "plant", (100,)), Assignment("1", "plant", (110,))])
    outcome = search(day, parse_objectives("value"), Control(time.monotonic() + 60), start=start)
    assert outcome.decisions == (start[1],)


def test_a_held_truck_delays_a_load_and_counts_as_in_use():
    day = one_truck({"requested": 100, "max_late": 60, "value": 100, "late_penalty": 1})
    compiler = Compiler(day, Past(holds=[Hold("plant", "vehicle", 0, 117)]))
    problem = compiler.problem()
    measures = [measure_of(each, compiler, problem) for each in parse_objectives("value,vehicles")]
    found = optimise(problem, measures, Control(time.monotonic() + 60), {})
    assert (found.schedule[0].arrivals, found.bounds) == ((127,), (73, 1))


def test_times_with_a_common_factor_are_counted_in_it():
    day = one_truck(
        {"requested": 103, "max_late": 30, "value": 90, "late_penalty": 1},
        {"requested": 113, "max_late": 30, "value": 90, "late_penalty": 1},
    )
    assert Ticks(Compiler(day).problem(), [], {}).tick == 10
    assert solve(day).totals.value == 90 + 90 - 20


def test_a_break_that_a_zero_minute_load_can_just_precede_keeps_single_minutes():
    order = {"requested": 110, "max_early": 20, "value": 50, "early_penalty": 1}
    assert solve(one_truck(order, closed=[(100, 200)])).totals.value == 49


def test_money_too_fine_to_count_exactly_gets_a_true_bound():
    values = Decimal("900000000.123456789"), Decimal("0.000000007")
    day = one_truck(*({"requested": 100 * n, "value": value} for n, value in enumerate(values)))
    stage = solve(day, time_limit=5).stages[0]
    assert stage.value == sum(values) <= stage.bound < sum(values) + 1


def test_a_grid_too_large_to_build_still_improves_on_the_first_plan(monkeypatch):
    day = generate(60, seed=1)
    best, first = run(day, gap=0.01).stages[0], run(day, seconds=-1).stages[0]
    monkeypatch.setattr(score_stage, "LARGEST_GRID", 3000)
    stop = Event()
    watch = lambda progress: progress.value > first.value and stop.set()  # noqa: E731
    (stage,) = run(day, stop=stop, on_progress=watch).stages
    assert first.value < stage.value <= best.bound
    assert stage.bound >= best.value


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_does_without_the_kernels_until_they_are_compiled(monkeypatch, workers):
    day = generate(14, seed=0)
    expected = run(day).stages
    monkeypatch.setattr(jit, "ready", lambda *groups: workers == 1 and groups == ("lagrangian",))
    found = run(day, technique="prices", workers=workers, seconds=2 if workers == 1 else 60)
    assert found.stages[0].value == expected[0].value


def test_required_orders_that_a_greedy_plan_loses_are_all_served():
    day = generate(60, seed=1)
    served = set(run(day, "count", gap=0.02).loads_by_order())
    day = day.model_copy(update={"orders": tuple(o for o in day.orders if o.id in served)})
    day = changed(day, required=True)
    with pytest.raises(LimitError):
        run(day, seconds=-1)
    assert run(day, gap=0.5).totals.count == len(served)


def test_a_conflict_among_many_required_orders_is_cut_down_and_names_the_resource():
    apart = [{"requested": 1000 + 25 * n, "max_late": 200, "required": True} for n in range(20)]
    clash = [{"requested": 990, "max_late": 50, "required": True}] * 3
    with pytest.raises(InfeasibleError, match="compete for the vehicles of plant") as caught:
        solve(one_truck(*apart, *clash))
    assert set(caught.value.orders) == {"20", "21", "22"}


def test_annealing_compiled_apart_is_the_one_that_a_search_calls():
    annealing.use_kernels()
    run(generate(14, seed=0), technique="prices")
    assert len(annealing.anneal.signatures) == 1

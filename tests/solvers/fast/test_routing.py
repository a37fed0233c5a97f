"""The Lagrangian bound and the search for routes, each on its own, against every plan of a day."""

from functools import cache
from random import Random
from time import monotonic

import pytest

import cpsched
from cpsched.model.decisions import Decision
from cpsched.model.objective import parse_objectives
from cpsched.solvers.assembly import assemble
from cpsched.solvers.fast import jit, kernel_cache
from cpsched.solvers.fast.cpsat import recombination
from cpsched.solvers.fast.cpsat.recombination import recombine
from cpsched.solvers.fast.routing import dual, pour_graph
from cpsched.solvers.fast.routing import resolution as resolutions
from cpsched.solvers.fast.routing.annealer import Annealer
from cpsched.solvers.fast.routing.bound import Bound
from cpsched.solvers.fast.routing.cycle import Cycle
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.resolution import COARSE, resolution_for
from cpsched.solvers.fast.search import optimise
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import finish, for_work
from cpsched.solvers.interface import Control, Outcome
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.objectives import amount
from cpsched.solvers.problem.scoring import measure_of
from tests.support.enumeration import optima
from tests.support.fleet_enumeration import all_fleet_plans
from tests.support.tiny_fleets import tiny_fleet

SEEDS = range(60)
AIMS = ["value", "value,vehicles", "count,value", "quantity,vehicles,value", "on-time,count"]


@pytest.fixture(scope="module", autouse=True)
def kernels():
    jit.warm_up()


@cache
def listed(seed):
    scenario = tiny_fleet(seed)
    return scenario, all_fleet_plans(scenario)


def stage(compiler, objectives, start):
    problem = compiler.problem()
    measures = [measure_of(each, compiler, problem) for each in parse_objectives(objectives)]
    control = Control(float("inf"), workers=1, strict=True)
    return SearchState(problem, measures, start, control, 2**60)


def last_stage(seed, objectives):
    """The day's last stage, from the worst plan that is best in the others, and its optimum."""
    scenario, plans = listed(seed)
    compiler, (*earlier, _) = Compiler(scenario), objectives.split(",")
    best = optima(plans, objectives)[0]
    rivals = optima(plans, ",".join(earlier)) if earlier else plans
    start = min(rivals, key=lambda plan: (len(plan.loads), plan.value))
    return stage(compiler, objectives, compiler.schedule(start.decisions)), best.figures(objectives)


def bound_of(state, resolution=None):
    day = RoutedDay(state.problem)
    bound = Bound(state, day, resolution or resolution_for(day))
    finish(state, bound.steps())
    finish(state, bound.refining())
    return bound


def search(state, work, guide=None, seed=0):
    annealer = Annealer(state, Packed(RoutedDay(state.problem)), lambda: guide, seed)
    finish(state, for_work(work, annealer.steps()))


def days():
    return [(seed, AIMS[seed % len(AIMS)]) for seed in SEEDS if listed(seed)[1]]


@pytest.mark.parametrize("resolution", [None, COARSE, COARSE._replace(step=4, most_arcs=99)])
def test_the_bound_is_never_below_the_best_plan(resolution):
    exact = 0
    for seed, objectives in days():
        state, best = last_stage(seed, objectives)
        bound_of(state, resolution)
        measure = state.measures[-1]
        assert state.bound >= (best[-1] - measure.offset) / measure.unit, (seed, objectives)
        exact += amount(measure, state.bound) == best[-1]
    assert resolution or exact > 0.6 * len(days())


def test_the_search_finds_plans_that_fit_and_nearly_always_the_best():
    found = 0
    for seed, objectives in days():
        state, best = last_stage(seed, objectives)
        search(state, 0.02)
        assert what_fits(state.problem, state.best) == state.best, seed
        figures = tuple(map(amount, state.measures, state.figures))
        found += figures == best
    assert found > 0.9 * len(days())


def test_bound_and_search_hold_around_booked_trips():
    for seed in SEEDS:
        scenario, plans = listed(seed)
        if not plans:
            continue
        compiler = Compiler(scenario)
        whole = stage(compiler, "value", compiler.schedule(optima(plans, "value")[0].decisions))
        jobs = Random(seed).sample(whole.problem.jobs, (len(whole.problem.jobs) + 1) // 2)
        part = whole.problem.around(jobs, whole.best)
        own = {job.key: whole.best[job.key] for job in jobs if job.key in whole.best}
        state = whole.child(part, whole.measures, own, 2**60)
        best = state.value
        search(state, 0.002)
        bound_of(state)
        assert state.value == best <= state.bound < 2**60, seed


def test_refining_lowers_a_bound_whose_knots_are_far_apart():
    state = stage(Compiler(cpsched.generate(20, kind="stations", seed=1)), "value", {})
    day = RoutedDay(state.problem)
    bound = Bound(state, day, resolution_for(day)._replace(stride=64))
    finish(state, bound.steps())
    coarse = state.bound
    finish(state, bound.refining())
    search(state, 0.1)
    assert state.value <= state.bound < coarse


def test_a_pour_with_too_many_states_keeps_a_true_bound(monkeypatch):
    monkeypatch.setattr(pour_graph, "_MOST_ARCS", 1)
    cut = 0
    for seed, _ in days():
        state, (best,) = last_stage(seed, "value")
        cut += not all(graph.complete for graph in bound_of(state).day.graphs)
        search(state, 0.002)
        assert amount(state.measures[0], state.bound) >= best, seed
    assert cut > 5


@pytest.mark.parametrize("kind", ["fleet", "stations"])
def test_a_mid_size_day_gets_a_checked_plan_near_its_bound(kind):
    scenario = cpsched.generate(30, kind=kind, seed=1)
    compiler = Compiler(scenario)
    state = stage(compiler, "value", {})
    search(state, 0.3, bound_of(state).guide)
    outcome = Outcome(compiler.decisions(state.best), (amount(state.measures[0], state.bound),))
    plan = assemble(scenario, parse_objectives("value"), outcome)
    assert 0.8 * float(outcome.bounds[0]) < plan.totals.value <= outcome.bounds[0]
    # A kernel that warming up had missed would have been compiled now, and changed the cache.
    assert all(kernel_cache.is_whole(name, jit.GROUPS[name].modules) for name in jit.ON_ROUTES)


def test_one_seed_gives_one_plan():
    compiler = Compiler(cpsched.generate(30, kind="fleet", seed=2))
    states = [stage(compiler, "value", {}) for _ in range(3)]
    for state, seed in zip(states, (1, 1, 2), strict=True):
        search(state, 0.02, seed=seed)
    assert states[0].best == states[1].best != states[2].best


@pytest.mark.parametrize("technique", ["prices", "narrowed"])
def test_a_forced_technique_ends_at_the_best_plan(technique):
    for seed, objectives in days()[:10]:
        state, best = last_stage(seed, objectives)
        control = Control(monotonic() + 600, workers=1, technique=technique, strict=True)
        found = optimise(state.problem, state.measures, control, {})
        assert found.figures == found.bounds == best, (seed, objectives)


def test_trucks_that_are_not_needed_are_emptied_and_the_rest_are_proved_needed():
    """Twelve loads of an hour each, three at a time, begin on a truck each."""
    order = {"manufacture": 0, "outbound": 25, "unload": 10, "quantity": 6, "value": 100}
    orders = [{"id": f"o{n}", "requested": 480 + 60 * (n // 3), **order} for n in range(12)]
    plants = [{"id": "north", "capacity": 1, "vehicles": [{"count": 12, "size": 8}]}]
    compiler = Compiler(cpsched.Scenario.model_validate({"plants": plants, "orders": orders}))
    apart = [
        Decision(each["id"], each["requested"], "north", "north", "north", str(n + 1))
        for n, each in enumerate(orders)
    ]
    state = stage(compiler, "value,vehicles", compiler.schedule(apart))
    assert state.value == -12
    state.bound = 0
    bound_of(state)
    search(state, 0.2)
    assert state.value == state.bound == -3


def test_a_soft_cycle_lets_a_long_pour_displace_the_small_orders_that_crowd_it_out():
    """One truck can do twelve loads of an hour: all for the slab, or one for each small order."""
    trip = {"manufacture": 0, "outbound": 25, "unload": 10}
    small = [
        {"id": f"o{n}", "requested": 480 + 60 * n, "quantity": 8, "value": 100, **trip}
        for n in range(12)
    ]
    slab = {"id": "slab", "requested": 480, "quantity": 96, "spacing": 60, "value": 1300, **trip}
    plants = [{"id": "north", "capacity": 1, "vehicles": [{"count": 1, "size": 8}]}]
    day = cpsched.Scenario.model_validate({"plants": plants, "orders": [*small, slab]})
    compiler = Compiler(day)
    start = [Decision(x["id"], x["requested"], "north", "north", "north", "1") for x in small]
    state = stage(compiler, "value", compiler.schedule(start))
    sum(Annealer(state, Packed(RoutedDay(state.problem)), lambda: None, 0).soft_cycle(Cycle(0.02)))
    assert amount(state.measures[0], state.value) == 1300


def test_a_truck_that_stays_home_never_takes_over_a_load_of_another_plant():
    """Each order is made at one plant, and either plant's truck could reach it and return."""
    back = {"return": {"north": 10, "south": 10}, "manufacture": 0, "unload": 10, "quantity": 8}
    orders = [
        {
            "id": f"{plant}{n}",
            "requested": 480 + 60 * n,
            "outbound": {plant: 10},
            "value": 9,
            **back,
        }
        for plant in ("north", "south")
        for n in range(5)
    ]
    trucks = [{"count": 1, "size": 8, "cost": 1}]
    plants = [{"id": plant, "capacity": 1, "vehicles": trucks} for plant in ("north", "south")]
    compiler = Compiler(cpsched.Scenario.model_validate({"plants": plants, "orders": orders}))
    state = stage(compiler, "value", {})
    search(state, 0.05)
    assert len(state.best) == 10
    assert what_fits(state.problem, state.best) == state.best


def test_a_bound_that_starts_from_a_rough_dual_on_few_paths_is_true(monkeypatch):
    monkeypatch.setattr(resolutions, "_FEW_CELLS", 0)
    monkeypatch.setattr(dual, "_FEW_CELLS", 0)
    rough = exact = 0
    for seed, _ in days():
        state, (best,) = last_stage(seed, "value")
        bound = bound_of(state)
        rough += bool(resolutions.roughly(bound.day, bound.resolution))
        assert amount(state.measures[0], state.bound) >= best, seed
        exact += amount(state.measures[0], state.bound) == best
    assert rough > 10 and exact > len(days()) / 2


def test_recombining_every_plan_but_the_best_ones_fits_and_often_makes_a_best_one():
    made = 0
    for seed, _ in days():
        (scenario, plans), (best,) = listed(seed), last_stage(seed, "value")[1]
        worse = sorted((x for x in plans if x.value < best), key=lambda x: -x.value)[:40]
        compiler = Compiler(scenario)
        schedules = [compiler.schedule(plan.decisions) for plan in worse]
        if schedules:
            state = stage(compiler, "value", schedules[-1])
            recombine(state, schedules)
            assert what_fits(state.problem, state.best) == state.best, seed
            assert worse[0].value <= amount(state.measures[0], state.value) <= best, seed
            made += amount(state.measures[0], state.value) == best
    assert made > 5


def test_cycles_that_are_recombined_end_at_a_checked_plan(monkeypatch):
    monkeypatch.setattr(Annealer, "_long_enough", lambda _: 0.01)
    offered = []

    def watched(state, plans):
        offered.append(plans)
        return recombine(state, plans)

    monkeypatch.setattr(recombination, "recombine", watched)
    scenario = cpsched.generate(40, kind="fleet", plants=4, seed=1, pumps=True)
    compiler = Compiler(scenario)
    state = stage(compiler, "value", {})
    search(state, 0.4)
    outcome = Outcome(compiler.decisions(state.best), (amount(state.measures[0], state.bound),))
    plan = assemble(scenario, parse_objectives("value"), outcome)
    assert plan.totals.value == amount(state.measures[0], state.value) and offered

"""Drivers' pay and breaks in each technique, against every plan of a tiny day."""

from functools import cache

import pytest

from cpsched import InputError, Scenario, solve
from cpsched.solvers.fast import jit
from cpsched.solvers.fast.cpsat.intervals import RoutedModel, search_intervals
from cpsched.solvers.fast.cpsat.running import maximise
from cpsched.solvers.fast.routing.annealer import Annealer
from cpsched.solvers.fast.routing.bound import Bound
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.resolution import COARSE, resolution_for
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import finish, for_work
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.objectives import amount
from cpsched.solvers.problem.scoring import value_score
from cpsched.verify.random_fleets import random_fleet
from tests.support.fleet_enumeration import all_fleet_plans, as_checked_plan
from tests.support.tiny_fleets import tiny_drivers

SEEDS = range(36)
ONLY_PAY = SEEDS[::3]


@cache
def listed(seed):
    scenario = tiny_drivers(seed, breaks=seed not in ONLY_PAY, required=False, statuses=False)
    plans = all_fleet_plans(scenario)
    return scenario, plans, max(plan.value for plan in plans)


def stage(seed):
    jit.warm_up()
    compiler = Compiler(listed(seed)[0])
    problem, control = compiler.problem(), Control(float("inf"), workers=1, strict=True)
    return SearchState(problem, [value_score(compiler, problem)], {}, control, 2**60)


def test_the_checker_counts_each_plan_as_the_enumeration_does():
    for scenario, plans, _ in map(listed, SEEDS):
        for plan in plans[:: len(plans) // 8 + 1]:
            assert as_checked_plan(scenario, plan).totals.value == plan.value, scenario.name


def test_cp_sat_finds_the_best():
    for seed in SEEDS:
        state = stage(seed)
        model = RoutedModel(state.problem, state.measures, [], {}).model
        bound = maximise(model, lambda: 60, seed=0, work=60).bound
        assert amount(state.measures[0], bound) == listed(seed)[2], seed


def test_cp_sat_proves_nothing_where_a_break_of_a_list_might_be_taken_on_a_detour():
    state = next(each for each in map(stage, SEEDS) if each.problem.may_lack_routes)
    before = state.bound
    search_intervals(state, 10)
    assert state.value < state.bound == before


@pytest.mark.parametrize("coarse", [None, COARSE._replace(step=4, most_arcs=99)])
def test_the_lagrangian_bound_is_true(coarse):
    exact = 0
    for seed in SEEDS:
        state = stage(seed)
        day = RoutedDay(state.problem)
        finish(state, Bound(state, day, coarse or resolution_for(day)).steps())
        assert amount(state.measures[0], state.bound) >= listed(seed)[2], seed
        exact += amount(state.measures[0], state.bound) == listed(seed)[2]
    assert coarse or exact > len(SEEDS) / 4


def test_the_search_nearly_always_finds_the_best():
    short = []
    for seed in SEEDS:
        state = stage(seed)
        annealer = Annealer(state, Packed(RoutedDay(state.problem)), lambda: None, 0)
        finish(state, for_work(0.02, annealer.steps()))
        short.append(listed(seed)[2] - amount(state.measures[0], state.value))
    assert min(short) == 0 and short.count(0) > 0.9 * len(SEEDS)


def test_the_integer_programme_proves_the_best_pay():
    for scenario, _, best in map(listed, ONLY_PAY):
        plan = solve(scenario, "value", solver="ilp")
        assert (plan.totals.value, plan.status) == (best, "optimal"), scenario.name


def test_the_integer_programme_refuses_a_break_that_it_cannot_model():
    day = Scenario(
        plant={"capacity": 1, "vehicles": 1},
        vehicle_defaults={"break": {"minutes": 30, "within": "5h"}},
        orders=[{"id": "A", "requested": 60, "manufacture": 5, "outbound": 5, "unload": 5}],
    )
    with pytest.raises(InputError, match=r"only one break.*--solver cpsat"):
        solve(day, solver="ilp")


def test_the_cross_check_draws_days_with_each_part_of_pay():
    drawn = {name for number in range(20) for name in random_fleet(0, number).fleet_features}
    assert {"pre_trip", "min_paid", "overtime"} <= drawn

"""The CP-SAT model of real fleets against a plain list of every plan."""

import time
from random import Random

import pytest

from cpsched import InfeasibleError, Objective, solve
from cpsched.model.objective import parse_objectives
from cpsched.solvers.fast.cpsat import neighbourhoods
from cpsched.solvers.fast.cpsat.building import Deadline, OutOfTimeError
from cpsched.solvers.fast.cpsat.intervals import RoutedModel
from cpsched.solvers.fast.cpsat.running import maximise
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import for_work
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.objectives import amount
from cpsched.solvers.problem.scoring import measure_of
from tests.support.fleet_enumeration import all_fleet_plans, best_fleet_figures
from tests.support.plus_rule import best_figures_by_plus_rule
from tests.support.tiny_fleets import tiny_fleet

RANKINGS = ["value,vehicles", "count,vehicles,value", "on-time,value", "quantity,count", "vehicles"]


def compiled(scenario, ranking):
    compiler = Compiler(scenario)
    problem = compiler.problem()
    return compiler, problem, [measure_of(x, compiler, problem) for x in parse_objectives(ranking)]


def best_of(built):
    """The model's optimum and a schedule that has it, or None if it has no solution."""
    found = []
    answer = maximise(
        built.model, lambda: 60, lambda x: found.append(built.schedule(x)), seed=0, work=60
    )
    assert answer.ended
    return None if answer.infeasible else (answer.bound, found[-1])


def test_the_rankings_have_every_objective():
    assert {x for ranking in RANKINGS for x in parse_objectives(ranking)} == set(Objective)


@pytest.mark.parametrize("number", range(len(RANKINGS)), ids=RANKINGS)
def test_the_model_alone_finds_the_enumerated_best_in_each_stage(number):
    for seed in range(100 * number, 100 * number + 20):
        scenario = tiny_fleet(seed)
        _, problem, measures = compiled(scenario, RANKINGS[number])
        floors, hint = [], {}
        for stage, measure in enumerate(measures, 1):
            if found := best_of(RoutedModel(problem, measures[:stage], floors, hint)):
                points, hint = found
                assert measure.of(problem, hint) == points, seed
                floors.append(points)
        figures = tuple(map(amount, measures, floors)) or None
        assert figures == best_fleet_figures(scenario, RANKINGS[number]), seed


def test_solve_proves_the_enumerated_best():
    for seed in range(500, 525):
        scenario, ranking = tiny_fleet(seed), RANKINGS[seed % len(RANKINGS)]
        if not (best := best_figures_by_plus_rule(scenario, ranking, all_fleet_plans)):
            with pytest.raises(InfeasibleError):
                solve(scenario, ranking, workers=1)
        else:
            plan = solve(scenario, ranking, workers=1)
            assert tuple(s.value for s in plan.stages) in best, seed
            assert all(s.value == s.bound for s in plan.stages), seed


@pytest.mark.parametrize("objective", ["value", "vehicles"])
def test_with_other_orders_booked_it_finds_the_best_plan_that_keeps_them(objective):
    for seed in range(600, 630):
        check_around_booked_orders(seed, objective)


def check_around_booked_orders(seed, objective):
    scenario, random = tiny_fleet(seed, required=False), Random(seed)
    compiler, problem, [measure] = compiled(scenario, objective)
    plans = all_fleet_plans(scenario)
    schedules = [compiler.schedule(plan.decisions) for plan in plans]
    start = max(random.choices(schedules, k=3), key=len)
    held = {key: placed for key, placed in start.items() if random.random() < 0.6}
    free = [job for job in problem.jobs if job.key not in held]
    if objective == "vehicles":
        free = [job._replace(required=job.key in start) for job in free]
    needed = {job.key for job in free if job.required}
    rivals = [
        plan.figures(objective)[0]
        for plan, schedule in zip(plans, schedules, strict=True)
        if needed <= schedule.keys() and all(schedule.get(key) == held[key] for key in held)
    ]
    part = problem.around(free, start)
    points, found = best_of(RoutedModel(part, [measure], [], {}))
    assert measure.of(part, found) == points, seed
    best = max(rivals) if objective == "value" else min(rivals)
    assert amount(measure, measure.of(problem, held | found)) == best, seed


def test_neighbourhood_search_alone_reaches_the_best_value_from_an_empty_plan():
    for seed in range(700, 706):
        scenario = tiny_fleet(seed, required=False)
        _, problem, [score] = compiled(scenario, "value")
        [best] = best_fleet_figures(scenario, "value")
        control = Control(time.monotonic() + 600, workers=1)
        state = SearchState(problem, [score], {}, control, score.ceiling(problem))
        for _ in for_work(1.0, neighbourhoods.steps(state, seed)):
            if amount(score, state.value) == best:
                break
        assert amount(score, state.value) == best, seed


def test_building_stops_when_time_is_up():
    _, problem, measures = compiled(tiny_fleet(1), "value")
    seconds = iter([1, 1, 1, 0])
    with pytest.raises(OutOfTimeError):
        RoutedModel(problem, measures, [], {}, deadline=Deadline(lambda: next(seconds)))

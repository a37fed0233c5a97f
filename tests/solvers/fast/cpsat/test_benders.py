"""Benders decomposition for real fleets, against a plain list of every plan and the exact model."""

import time
from random import Random

import pytest

from cpsched import Scenario
from cpsched.model.objective import parse_objectives
from cpsched.solvers.assembly import assemble
from cpsched.solvers.fast.cpsat import pooled
from cpsched.solvers.fast.cpsat.intervals import RoutedModel
from cpsched.solvers.fast.cpsat.pooled.master import PooledModel
from cpsched.solvers.fast.cpsat.pooled.search import Benders
from cpsched.solvers.fast.cpsat.running import maximise
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import finish
from cpsched.solvers.interface import Control, Outcome
from cpsched.solvers.problem.objectives import amount
from tests.solvers.fast.cpsat.test_routed_model import best_of, compiled
from tests.support.fleet_enumeration import best_fleet_figures
from tests.support.tiny_fleets import tiny_fleet


def by_benders(scenario, ranking):
    """The figure and the bound of each stage, up to the first that is not proved."""
    compiler, problem, measures = compiled(scenario, ranking)
    control, best, found = Control(time.monotonic() + 600, workers=1, strict=True), {}, []
    for stage, measure in enumerate(measures, 1):
        state = SearchState(problem, measures[:stage], best, control, measure.ceiling(problem))
        finish(state, pooled.steps(state, 10))
        best = state.best
        found.append((amount(measure, state.value), amount(measure, state.bound)))
        if state.value < state.bound:
            break
    outcome = Outcome(compiler.decisions(best), tuple(bound for _, bound in found))
    assemble(scenario, parse_objectives(ranking)[: len(found)], outcome)  # runs the checker
    return found


def check_tiny_day(seed):
    """Returns whether every stage was proved."""
    ranking = ["value", "count,vehicles", "quantity,on-time", "on-time,value"][seed % 4]
    scenario = tiny_fleet(seed, required=False)
    stages = by_benders(scenario, ranking)
    for best, ends in zip(best_fleet_figures(scenario, ranking), stages, strict=False):
        assert min(ends) <= best <= max(ends), seed
    return all(value == bound for value, bound in stages)


def test_its_bounds_are_true_whatever_fields_a_day_uses_and_some_days_are_proved():
    assert sum(map(check_tiny_day, range(32))) >= 8


def spread_out_day(seed):
    """Roaming trucks of two sizes, with plants and sites at points of a square."""
    random = Random(seed)

    def point():
        return random.randint(0, 14), random.randint(0, 14)

    def minutes_from(x, y):
        return {name: abs(x - a) + abs(y - b) for name, (a, b) in plants.items()}

    plants = {name: point() for name in ["yard", "north", "south"]}
    shift = {"starts": random.randint(0, 20), "ends": random.choice([90, 110, 500])}
    fleets = {"yard": [{"count": 2, "size": 4} | shift], "north": [{"id": "big", "size": 6}]}
    return Scenario.model_validate(
        {
            "plants": [
                {"id": name, "capacity": 1, "vehicles": fleets.get(name, 0)}
                | {"travel": {to: way for to, way in minutes_from(*at).items() if to != name}}
                for name, at in plants.items()
            ],
            "vehicle_defaults": {"roams": True, "starts": 0},
            "defaults": {"rate": 60, "max_gap": 3, "max_late": 5, "split": True},
            "orders": [
                {"id": f"o{n}", "requested": random.randint(20, 80), "manufacture": seed % 2}
                | {"quantity": random.choice([4, 6, 8]), "outbound": minutes_from(*point())}
                for n in range(7)
            ],
        }
    )


def check_spread_out_day(seed):
    """Returns whether the master alone, with no cut, was too hopeful."""
    scenario = spread_out_day(seed)
    _, problem, measures = compiled(scenario, "value")
    best, _ = best_of(RoutedModel(problem, measures, [], {}))
    assert by_benders(scenario, "value") == [(amount(measures[0], best),) * 2], seed
    uncut = maximise(PooledModel(problem, measures, []).model, lambda: 60, seed=0, work=60)
    return uncut.bound > best


def test_cuts_close_the_gap_that_the_drives_between_plants_leave():
    assert sum(map(check_spread_out_day, range(10))) >= 3


@pytest.mark.parametrize("cost", [0, 5])
def test_it_suits_only_trucks_that_cost_nothing(cost):
    fields = spread_out_day(0).model_dump(by_alias=True, exclude_unset=True)
    fields["vehicle_defaults"]["cost"] = cost
    _, problem, [score] = compiled(Scenario.model_validate(fields), "value")
    state = SearchState(problem, [score], {}, Control(0), score.ceiling(problem))
    assert pooled.suits(state) == (cost == 0)


def test_a_fleet_far_larger_than_its_work_is_routed_on_as_few_trucks_as_it_needs():
    order = {"requested": 60, "quantity": 8, "manufacture": 0, "outbound": 10, "unload": 5}
    scenario = Scenario.model_validate(
        {
            "plants": [{"capacity": 1, "vehicles": [{"count": 1000, "size": 4}]}],
            "orders": [{"id": name} | order for name in "abc"],
        }
    )
    assert by_benders(scenario, "value,vehicles") == [(24, 24), (6, 6)]


@pytest.mark.parametrize("persists", [False, True])
def test_searches_that_run_out_of_work_are_given_more_only_if_it_persists(persists):
    _, problem, [score] = compiled(spread_out_day(0), "value")
    control = Control(time.monotonic() + 600, strict=True)
    state = SearchState(problem, [score], {}, control, score.ceiling(problem))
    finish(state, Benders(state, 1e-9, persists).steps())
    assert state.settled == persists

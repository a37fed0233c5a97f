"""Branching must lose no plan, or its bound and its proof are false."""

import time

import numpy as np
import pytest

from cpsched import Objective, Order, Plant, Scenario, generate
from cpsched.model.decisions import per_load
from cpsched.solvers.fast.kernels.layout import HIGH, LOW, REQUIRED
from cpsched.solvers.fast.lagrangian.branch_and_bound import Tree
from cpsched.solvers.fast.lagrangian.fixing import within
from cpsched.solvers.fast.lagrangian.grid import TimeGrid
from cpsched.solvers.fast.lagrangian.multipliers import Lagrangian
from cpsched.solvers.fast.lagrangian.splits import Split, splits_of, still_open
from cpsched.solvers.fast.search import search
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.feasibility import obeys
from cpsched.solvers.problem.scoring import measure_of
from tests.support.enumeration import all_plans, best_figures, optima
from tests.support.tiny import tiny_scenario


def priced(day, start=None):
    compiler = Compiler(day)
    problem = compiler.problem()
    score = measure_of(Objective.VALUE, compiler, problem)
    state = SearchState(
        problem, [score], start or {}, Control(float("inf")), score.ceiling(problem)
    )
    lagrangian = Lagrangian(state, TimeGrid(problem))
    sum(lagrangian.steps())
    return compiler, lagrangian


def holds(grid, domain, picks):
    rows = grid.chosen_rows(picks)
    low, high, delay = domain.rows[rows, LOW], domain.rows[rows, HIGH], picks.delay[rows]
    lacking = (picks.option < 0) & (domain.jobs[:-1, REQUIRED] == 1)
    return bool(((low <= delay) & (delay <= high)).all() and not lacking.any())


def test_every_plan_is_on_exactly_one_side_of_a_split_found_in_a_narrower_domain():
    _, lagrangian = priced(generate(30, seed=1, pours=True, plants=2, fleet=0.4))
    grid, whole, relaxation = lagrangian.grid, lagrangian.whole, lagrangian.relaxation
    near = relaxation.near_best(whole, 3 * lagrangian.scale)
    relaxation.improve(near, lagrangian.prices, 0.2 * lagrangian.scale, 30)
    splits, _ = still_open(grid.options, whole, *splits_of(grid.options, near, relaxation.chance))
    assert set(splits[:, 0]) == {0, 1, 2}
    random, picks = np.random.default_rng(0), grid.picks({})
    for split in splits:
        sides = Split(*split).sides(grid.options, whole)
        for _ in range(20):
            picks.option[:] = random.integers(grid.jobs[:-1, 0], grid.jobs[1:, 0])
            picks.option[random.random(len(picks.option)) < 0.2] = -1
            picks.delay[:] = random.integers(grid.rows[:, HIGH] + 1)
            assert sum(holds(grid, side, picks) for side in sides) == 1


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_never_passes_a_known_plan_that_the_tree_is_not_told_of(seed):
    day = generate(50, seed=seed)
    control = Control(time.monotonic() + 60, gap=0.003, workers=1)
    compiler, lagrangian = priced(day)
    state = lagrangian.state
    known = compiler.schedule(search(day, [Objective.VALUE], control).decisions)
    first = state.bound
    for _ in zip(range(60), Tree(lagrangian).steps(), strict=False):
        assert state.bound >= state.measures[0].of(state.problem, known)
    assert state.bound < first


@pytest.mark.parametrize("nodes", [0, 2, 1000])
@pytest.mark.parametrize("seed", range(20))
def test_fixing_keeps_every_plan_that_ties_with_the_best(seed, nodes):
    day = tiny_scenario(seed, pours=True, required=False)
    if not any(job.sources for job in Compiler(day).problem().jobs):
        pytest.skip("no order can be served")
    best = optima(all_plans(day), "value")
    schedules = [Compiler(day).schedule(per_load(plan.assignments)) for plan in best[:200]]
    _, lagrangian = priced(day, schedules[0] if seed % 2 else None)
    tree = Tree(lagrangian, keeps_ties=True)
    for _ in zip(range(nodes), tree.steps(), strict=False):
        pass
    narrowed = within(lagrangian.grid, tree.hull())
    for schedule in schedules:
        for job in narrowed.jobs:
            placed = schedule.get(job.key)
            assert obeys(narrowed, job, placed) if placed else not job.required


def test_fixing_leaves_only_the_requested_time_to_an_order_that_pays_for_any_other():
    terms = {"manufacture": 5, "outbound": 10, "unload": 10, "value": 100, "requested": 480}
    terms |= {"max_early": 30, "max_late": 30, "early_penalty": 1, "late_penalty": 1}
    day = Scenario(plant=Plant(capacity=1, vehicles=1), orders=[Order(id="a", **terms)])
    _, lagrangian = priced(day)
    tree = Tree(lagrangian, keeps_ties=True)
    sum(tree.steps())
    (job,) = within(lagrangian.grid, tree.hull()).jobs
    assert job.required
    assert (job.sources[0].earliest, job.sources[0].latest) == (480, 480)


def test_the_bound_charges_a_pour_for_waiting_on_its_own_trucks():
    """Without the cuts, most of the pour would run at full pace from the near plant."""
    plants = [Plant(id="near", capacity=2, vehicles=2), Plant(id="far", capacity=2, vehicles=4)]
    terms = {"manufacture": 1, "unload": 2, "loads": 4, "spacing": 2, "max_gap": 5, "value": 200}
    terms |= {"requested": 60, "max_early": 0, "max_late": 6, "gap_penalty": 4, "travel_cost": 2}
    day = Scenario(plants=plants, orders=[Order(id="a", outbound={"near": 3, "far": 5}, **terms)])
    _, lagrangian = priced(day)
    score = lagrangian.state.measures[0]
    assert (lagrangian.state.bound * score.unit,) == best_figures(day, "value")
    assert lagrangian.state.bound < score.ceiling(lagrangian.state.problem)

"""Branching must lose no plan, or its bound and its proof are false."""

import time

import numpy as np
import pytest

from cpsched import Objective, generate
from cpsched.solvers.fast.kernels.layout import HIGH, LOW, REQUIRED
from cpsched.solvers.fast.lagrangian.branch_and_bound import Tree
from cpsched.solvers.fast.lagrangian.grid import TimeGrid
from cpsched.solvers.fast.lagrangian.multipliers import Lagrangian
from cpsched.solvers.fast.lagrangian.splits import Split, splits_of, still_open
from cpsched.solvers.fast.search import search
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.scoring import measure_of


def priced(day):
    compiler = Compiler(day)
    problem = compiler.problem()
    score = measure_of(Objective.VALUE, compiler, problem)
    state = SearchState(problem, [score], {}, Control(float("inf")), score.ceiling(problem))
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

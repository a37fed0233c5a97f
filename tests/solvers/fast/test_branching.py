"""Branching must lose no plan, or its bound and its proof are false."""

import time

import numpy as np
import pytest

from cpsched import Objective, generate
from cpsched.solvers.fast.lagrangian.branch_and_bound import Tree
from cpsched.solvers.fast.lagrangian.grid import HIGH, LOW, REQUIRED, Grid
from cpsched.solvers.fast.lagrangian.multipliers import Pricing
from cpsched.solvers.fast.lagrangian.splits import Split, splits_of, still_open
from cpsched.solvers.fast.search import search
from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Reading
from cpsched.solvers.problem.objectives import measure_of


def priced(day):
    reading = Reading(day)
    score, problem = measure_of(Objective.VALUE, reading), reading.problem
    board = Board(problem, [score], {}, Control(float("inf")), score.ceiling(problem))
    pricing = Pricing(board, Grid(problem))
    sum(pricing.steps())
    return reading, pricing


def holds(grid, domain, picks):
    rows = grid.chosen_rows(picks)
    low, high, delay = domain.rows[rows, LOW], domain.rows[rows, HIGH], picks.delay[rows]
    lacking = (picks.option < 0) & (domain.jobs[:-1, REQUIRED] == 1)
    return bool(((low <= delay) & (delay <= high)).all() and not lacking.any())


def test_every_plan_is_on_exactly_one_side_of_a_split_found_in_a_narrower_domain():
    _, pricing = priced(generate(30, seed=1, pours=True, plants=2, fleet=0.4))
    grid, whole, relaxation = pricing.grid, pricing.whole, pricing.relaxation
    near = relaxation.near_best(whole, 3 * pricing.scale)
    relaxation.improve(near, pricing.prices, 0.2 * pricing.scale, 30)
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
    reading, pricing = priced(day)
    board = pricing.board
    known = reading.schedule(search(day, [Objective.VALUE], control).assignments)
    first = board.bound
    for _ in zip(range(60), Tree(pricing).steps(), strict=False):
        assert board.bound >= board.measures[0].of(board.problem, known)
    assert board.bound < first

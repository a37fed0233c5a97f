"""The pricing kernels against plain enumeration of each job's paths."""

from itertools import product

import numpy as np
import pytest

from cpsched import Objective
from cpsched.solvers.fast.lagrangian.grid import BARRED, Grid
from cpsched.solvers.fast.lagrangian.relaxation import Domain, Relaxation
from cpsched.solvers.problem.compile import Reading
from cpsched.solvers.problem.data import Placement
from cpsched.solvers.problem.objectives import measure_of
from tests.support.tiny import tiny_scenario


def placements(job):
    for source in job.sources:
        steps = [range(source.step, source.step + source.slack + 1)] * (job.loads - 1)
        for first, *rest in product(range(source.earliest, source.latest + 1), *steps):
            arrivals = tuple(np.cumsum([first, *rest]).tolist())
            barred = any(a <= time <= b for a, b in source.barred for time in arrivals)
            if arrivals[-1] <= source.last and not barred:
                yield Placement(source, arrivals)


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_is_each_jobs_best_priced_path_plus_the_worth_of_all_slots(seed):
    reading = Reading(tiny_scenario(seed, pours=True, required=False))
    if not any(job.sources for job in reading.problem.jobs):
        pytest.skip("no order can be served")
    score, grid = measure_of(Objective.VALUE, reading), Grid(reading.problem)
    gain, room = grid.gains(score), grid.room(reading.problem.capacity)
    prices = np.random.default_rng(seed).exponential(max(1, gain.max()) / 20, len(room))
    expected = prices @ room
    for job in grid.members:
        profits = [0.0]
        for placed in placements(job):
            picks = grid.picks({job.key: placed})
            assert grid.total(picks, gain) == score.of_job(job, placed)
            profits.append(score.of_job(job, placed) - prices @ grid.usage(picks))
        expected += max(profits)
    bound = Relaxation(grid.options, gain, room).bound(Domain(grid.jobs, grid.rows), prices)
    assert BARRED < expected <= bound + 1e-9 * abs(expected)
    assert bound == pytest.approx(expected, abs=1e-4, rel=1e-8)

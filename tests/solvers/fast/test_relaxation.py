"""The lagrangian kernels against plain enumeration of each job's paths."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from cpsched import Objective
from cpsched.solvers.fast.kernels.layout import BARRED
from cpsched.solvers.fast.lagrangian.grid import TimeGrid
from cpsched.solvers.fast.lagrangian.relaxation import Domain, Relaxation
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import Resource
from cpsched.solvers.problem.jobs import Placement, Use
from cpsched.solvers.problem.scoring import measure_of
from tests.support.tiny import tiny_scenario


def with_a_third_resource(problem):
    """Every other job's loads also hold a wash bay for two minutes as they come back."""
    wash = len(problem.resources)

    def washing(source):
        mode = source.mode
        return source._replace(mode=mode._replace(uses=(*mode.uses, Use(wash, 1 - mode.back, 2))))

    jobs = (
        j._replace(sources=tuple(map(washing, j.sources))) if j.key % 2 else j for j in problem.jobs
    )
    return replace(problem.only(jobs), resources=(*problem.resources, Resource("bay", "wash", 1)))


def placements(job):
    for source in job.sources:
        steps = [range(source.step, source.step + source.slack + 1)] * (job.loads - 1)
        for first, *rest in product(range(source.earliest, source.latest + 1), *steps):
            arrivals = tuple(np.cumsum([first, *rest]).tolist())
            barred = source.barred and any(source.barred.between(t, t) for t in arrivals)
            if arrivals[-1] <= source.last and not barred:
                yield Placement.at(source, arrivals)


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_is_each_jobs_best_priced_path_plus_the_worth_of_all_slots(seed):
    compiler = Compiler(tiny_scenario(seed, pours=True, required=False))
    problem = with_a_third_resource(compiler.problem()) if seed % 2 else compiler.problem()
    if not any(job.sources for job in problem.jobs):
        pytest.skip("no order can be served")
    score, grid = measure_of(Objective.VALUE, compiler, problem), TimeGrid(problem)
    gain, capacity = grid.gains(score), grid.capacity
    prices = np.random.default_rng(seed).exponential(max(1, gain.max()) / 20, len(capacity))
    expected = prices @ capacity
    for job in grid.members:
        profits = [0.0]
        for placed in placements(job):
            picks = grid.picks({job.key: placed})
            assert grid.total(picks, gain) == score.of_job(job, placed)
            profits.append(score.of_job(job, placed) - prices @ grid.usage(picks))
        expected += max(profits)
    bound = Relaxation(grid.options, gain, capacity).bound(Domain(grid.jobs, grid.rows), prices)
    assert BARRED < expected <= bound + 1e-9 * abs(expected)
    assert bound == pytest.approx(expected, abs=1e-4, rel=1e-8)

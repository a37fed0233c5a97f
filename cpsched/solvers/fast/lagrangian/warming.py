"""A tiny problem that calls each of the Lagrangian kernels, so that they are compiled."""

from cpsched.solvers.fast.lagrangian.grid import TimeGrid
from cpsched.solvers.fast.lagrangian.multipliers import Lagrangian
from cpsched.solvers.fast.lagrangian.splits import splits_of
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem, Resource
from cpsched.solvers.problem.jobs import Job, Mode, Source, Use
from cpsched.solvers.problem.objectives import counting


def use_kernels() -> None:
    mode = Mode(0, 0, (Use(0, 1, 3),), held=1, unloading=1, back=2, driving=2, spacing=1)
    source = Source(mode, 1, 1, ready=0, earliest=0, latest=1, last=1, step=1, slack=0)
    jobs = tuple(Job(key, 1, 0, 1, 0, False, (source,)) for key in range(2))
    problem = CompiledProblem(jobs, (Resource("vehicle", "plant", 1),))
    state = SearchState(problem, [counting(problem, "count")], {}, Control(float("inf")), len(jobs))
    lagrangian = Lagrangian(state, TimeGrid(problem))
    sum(lagrangian.steps())
    splits_of(lagrangian.grid.options, lagrangian.whole, lagrangian.relaxation.chance)

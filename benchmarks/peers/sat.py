"""Running a CP-SAT model with its default settings, reporting as it goes."""

from collections.abc import Callable, Iterable

from ortools.sat.python import cp_model

from benchmarks.peers.common import Settings, tell
from cpsched.model.plan import Assignment


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, scale: int) -> None:
        super().__init__()
        self.scale = scale

    def on_solution_callback(self) -> None:
        tell(value=self.objective_value / self.scale, bound=self.best_objective_bound / self.scale)


def maximise(
    model: cp_model.CpModel,
    scale: int,
    settings: Settings,
    read_plan: Callable[[cp_model.CpSolver], Iterable[Assignment]],
) -> None:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = settings.remaining
    solver.parameters.num_workers = settings.cores
    solver.parameters.random_seed = settings.seed
    solver.best_bound_callback = lambda bound: tell(bound=bound / scale)
    if solver.solve(model, _Reporter(scale)) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        tell(read_plan(solver), bound=solver.best_objective_bound / scale)

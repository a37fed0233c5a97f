"""Running a CP-SAT model with its default settings, reporting as it goes."""

from collections.abc import Callable, Iterable

from ortools.sat.python import cp_model

from benchmarks.peers.common import Settings, tell
from cpsched.model.decisions import Decision
from cpsched.model.plan import Assignment


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, scale: int, bound: Callable[[float], float | None]) -> None:
        super().__init__()
        self.scale, self.bound = scale, bound

    def on_solution_callback(self) -> None:
        tell(value=self.objective_value / self.scale, bound=self.bound(self.best_objective_bound))


def maximise(
    model: cp_model.CpModel,
    scale: int,
    settings: Settings,
    read_plan: Callable[[cp_model.CpSolver], Iterable[Assignment | Decision]],
    bounds: bool = True,
) -> None:
    """A model that leaves out some plans has no `bounds` to report."""

    def bound(points: float) -> float | None:
        return points / scale if bounds else None

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = settings.remaining
    solver.parameters.num_workers = settings.cores
    solver.parameters.random_seed = settings.seed
    solver.best_bound_callback = lambda points: tell(bound=bound(points))
    if solver.solve(model, _Reporter(scale, bound)) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        tell(read_plan(solver), bound=bound(solver.best_objective_bound))

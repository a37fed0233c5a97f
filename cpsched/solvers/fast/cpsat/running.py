"""Running CP-SAT safely: under our own deadline, in a thread, and with Ctrl-C left to Python."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from enum import Enum, auto
from math import floor
from typing import Any

from ortools.sat.python import cp_model

from cpsched.model.errors import SolverError

Values = Callable[[Any], int]
_SECONDS_BETWEEN_LOOKS = 0.01
_SECONDS_A_UNIT = 2.5
"""Roughly how long a unit of CP-SAT's deterministic time takes on our models."""


class Tactic(Enum):
    """How CP-SAT searches."""

    USUAL = auto()
    CORES = auto()
    """Core-guided search with no linear relaxation: it lowers the bound until a plan meets it."""
    QUICK = auto()
    """Little presolve and no linear relaxation, for a model of routes that gets a short search."""
    LINEAR = auto()
    """Every constraint is in the linear relaxation, for a model that is nearly solved by that."""


@dataclass
class Answer:
    """`bound` is on the model's maximum, if one is known. `ended` says that the search closed.
    `values` reads the best solution, if there is one."""

    ended: bool = False
    infeasible: bool = False
    bound: int | None = None
    work: float = 0.0
    values: Values | None = None


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, found: Callable[[Values], object]) -> None:
        super().__init__()
        self._found = found

    def on_solution_callback(self) -> None:
        self._found(self.value)


def maximise(
    model: cp_model.CpModel,
    remaining: Callable[[], float],
    found: Callable[[Values], object] | None = None,
    bounded: Callable[[int], object] | None = None,
    *,
    seed: int,
    work: float,
    tactic: Tactic = Tactic.USUAL,
) -> Answer:
    """Search until it is solved, `work` in deterministic time is spent or no seconds remain."""
    solver, answer = cp_model.CpSolver(), Answer()
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.max_deterministic_time = work
    solver.parameters.max_time_in_seconds = min(remaining() + 0.05, 1e9)
    _adopt(tactic, solver)
    if any(abs(weight) >= 2**31 for weight in model.proto.objective.coeffs):
        solver.parameters.cp_model_presolve = False  # it can claim a false optimum on these
    failures: list[BaseException] = []

    def guarded(call: Callable[[Any], object]) -> Callable[[Any], None]:
        """An exception must not pass through CP-SAT's own code."""

        def safely(given: Any) -> None:
            try:
                call(given)
            except BaseException as failure:
                failures.append(failure)
                solver.stop_search()

        return safely

    if bounded:
        solver.best_bound_callback = guarded(lambda bound: _pass_on(bound, bounded))
    with ThreadPoolExecutor(1, "cpsched") as pool:
        running = pool.submit(solver.solve, model, found and _Listener(guarded(found)))
        try:
            while remaining() > 0 and not running.done():
                wait([running], _SECONDS_BETWEEN_LOOKS)
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], _SECONDS_BETWEEN_LOOKS)
    status = running.result()
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"invalid CP-SAT model: {model.validate()}")
    if failures:
        raise failures[0]
    answer.work = _SECONDS_A_UNIT * solver.deterministic_time
    answer.infeasible = status == cp_model.INFEASIBLE
    answer.ended = answer.infeasible or status == cp_model.OPTIMAL
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        answer.values = solver.value
        answer.bound = floor(solver.best_objective_bound + 0.5)
    return answer


def _adopt(tactic: Tactic, solver: cp_model.CpSolver) -> None:
    parameters = solver.parameters
    if tactic is Tactic.LINEAR:
        parameters.linearization_level = 2
    elif tactic is not Tactic.USUAL:
        parameters.linearization_level = 0
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.max_presolve_iterations = 1
    if tactic is Tactic.CORES:
        parameters.optimize_with_core = True
        parameters.core_minimization_level = 1
        parameters.cover_optimization = False


def _pass_on(bound: float, bounded: Callable[[int], object]) -> None:
    if abs(bound) < 2**53:
        bounded(floor(bound + 0.5))

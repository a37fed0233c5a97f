"""Running CP-SAT safely: under our own deadline, in a thread, and with Ctrl-C left to Python."""

from collections.abc import Callable
from dataclasses import dataclass
from math import floor
from threading import Thread
from typing import Any

from ortools.sat.python import cp_model

Values = Callable[[Any], int]
_GRACE = 0.3
_SECONDS_A_UNIT = 2.5
"""Roughly how long a unit of CP-SAT's deterministic time takes on our models."""


@dataclass
class Answer:
    """`bound` is on the model's maximum, if one is known. `ended` says that the search closed."""

    ended: bool = False
    infeasible: bool = False
    bound: int | None = None
    work: float = 0.0


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, found: Callable[[Values], object]) -> None:
        super().__init__()
        self._found = found

    def on_solution_callback(self) -> None:
        self._found(self.value)


def maximise(
    model: cp_model.CpModel,
    over: Callable[[], bool],
    found: Callable[[Values], object],
    bounded: Callable[[int], object] | None = None,
    *,
    seed: int,
    work: float,
) -> Answer:
    """Search until the model is solved, `work` in deterministic time is spent or `over` says so."""
    solver, answer = cp_model.CpSolver(), Answer()
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.max_deterministic_time = work
    if any(abs(weight) >= 2**31 for weight in model.proto.objective.coeffs):
        solver.parameters.cp_model_presolve = False  # it can claim a false optimum on these
    if bounded:
        solver.best_bound_callback = lambda bound: _pass_on(bound, bounded)
    failures: list[BaseException] = []

    def search() -> None:
        try:
            status = solver.solve(model, _Listener(found))
            if status == cp_model.MODEL_INVALID:
                raise RuntimeError(f"invalid CP-SAT model: {model.validate()}")
            answer.work = _SECONDS_A_UNIT * solver.deterministic_time
            answer.infeasible = status == cp_model.INFEASIBLE
            answer.ended = answer.infeasible or status == cp_model.OPTIMAL
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                answer.bound = floor(solver.best_objective_bound + 0.5)
        except BaseException as failure:
            failures.append(failure)

    thread = Thread(target=search, daemon=True)
    thread.start()
    waited = 0.0
    while thread.is_alive() and waited < _GRACE:  # presolve may ignore a request to stop
        thread.join(0.01)
        if over():
            solver.stop_search()
            waited += 0.01
    if failures:
        raise failures[0]
    return answer


def _pass_on(bound: float, bounded: Callable[[int], object]) -> None:
    if abs(bound) < 2**53:
        bounded(floor(bound + 0.5))

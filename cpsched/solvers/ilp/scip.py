"""One run of SCIP, the MIP solver inside OR-Tools, that ends on time and prints nothing."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from math import ceil

from ortools.linear_solver import pywraplp
from ortools.linear_solver.linear_solver_pb2 import MPModelProto, MPSolutionResponse

from cpsched.model.errors import SolverError
from cpsched.solvers.interface import Control

_SECONDS_BETWEEN_LOOKS = 0.05
_LONGEST_RUN = 1e9


@dataclass(frozen=True)
class Answer:
    """The columns' values, if a solution was found, and SCIP's bound in floating point."""

    values: list[float] | None = None
    bound: float | None = None
    infeasible: bool = False


def maximise(model: MPModelProto, control: Control, tuning: Sequence[str] = ()) -> Answer:
    """`tuning` is SCIP's own parameters, each as `name = value`."""
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if fault := solver.LoadModelFromProto(model):
        raise SolverError(f"SCIP refused the integer programme: {fault}")
    if control.remaining <= 0:
        return Answer()
    solver.SuppressOutput()
    solver.SetTimeLimit(ceil(1000 * min(control.remaining, _LONGEST_RUN)))
    always = "misc/catchctrlc = FALSE", f"randomization/randomseedshift = {control.seed % 2**30}"
    solver.SetSolverSpecificParametersAsString("".join(f"{each}\n" for each in (*always, *tuning)))
    settings = pywraplp.MPSolverParameters()
    settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, control.gap)  # else it stops at 0.01%
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(solver.Solve, settings)
        try:
            while control.remaining > 0 and not running.done():
                wait([running], _SECONDS_BETWEEN_LOOKS)
        finally:
            while not running.done():
                solver.InterruptSolve()
                wait([running], _SECONDS_BETWEEN_LOOKS)
    if running.result() not in (solver.OPTIMAL, solver.FEASIBLE):
        return Answer(infeasible=running.result() == solver.INFEASIBLE)
    response = MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return Answer(list(response.variable_value), solver.Objective().BestBound())

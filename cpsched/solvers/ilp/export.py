"""The programme as a file for another MIP solver."""

from collections.abc import Iterable
from math import inf
from os import PathLike
from pathlib import Path

from ortools.linear_solver import pywraplp

from cpsched.files.writing import write_atomically
from cpsched.model.errors import InputError, Problem
from cpsched.model.objective import DEFAULT_OBJECTIVES, parse_objectives
from cpsched.model.scenario import Scenario
from cpsched.solvers.ilp.programme import Programme
from cpsched.solvers.interface import Control


def export_ilp(
    scenario: Scenario,
    path: str | PathLike[str],
    objectives: str | Iterable[str] = DEFAULT_OBJECTIVES,
) -> None:
    """Write the integer programme as .lp or .mps, for the first of the objectives.

    The file's optimum is that objective's figure, in the scenario's own money.
    """
    path, objective = Path(path), parse_objectives(objectives)[0]
    suffix = path.suffix.lower()
    if suffix not in (".lp", ".mps"):
        remedy = "end its name in .lp or .mps"
        raise InputError(Problem("not a format for an integer programme", remedy, file=str(path)))
    programme = Programme(scenario, Control(deadline=inf))
    model = programme.model
    model.maximize = objective.sign > 0
    for column, coefficient in programme.objective(objective).items():
        model.variable[column].objective_coefficient = float(coefficient)
    write = pywraplp.ExportModelAsLpFormat if suffix == ".lp" else pywraplp.ExportModelAsMpsFormat
    write_atomically(path, write(model))

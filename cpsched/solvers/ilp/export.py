"""The programme as a file for another MIP solver.

OR-Tools' own writers round every number to six digits, which changes the optimum. These do not.
"""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import groupby
from math import inf
from os import PathLike
from pathlib import Path

from ortools.linear_solver.linear_solver_pb2 import MPConstraintProto, MPModelProto

from cpsched.files.writing import write_atomically
from cpsched.model.errors import InputError, Problem
from cpsched.model.objective import DEFAULT_OBJECTIVES, parse_objectives
from cpsched.model.scenario import Scenario
from cpsched.solvers.ilp.choosing import programme_for
from cpsched.solvers.interface import Control, exact_time_problems

_TERMS_A_LINE = 3  # some readers of LP files take no more than 255 characters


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
    if problems := list(exact_time_problems(scenario, "the integer programme")):
        raise InputError(problems)
    programme = programme_for(scenario, Control(deadline=inf))
    model = programme.model
    if not model.variable:  # an objective needs a term to be written to a file
        programme.column("nothing", 0)
    model.maximize = objective.sign > 0
    worth = {column: amount for column, amount in programme.objective(objective).items() if amount}
    lines = (_lp_lines if suffix == ".lp" else _mps_lines)(model, worth)
    write_atomically(path, "\n".join(lines) + "\n")


def _number(value: float | Decimal) -> str:
    """Every digit, with no exponent and no trailing zeros."""
    text = f"{Decimal(str(value)):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _relation(row: MPConstraintProto) -> tuple[str, str]:
    """A row's sense and right-hand side. The programme has no row with two different limits."""
    if row.lower_bound == row.upper_bound:
        return "=", _number(row.lower_bound)
    if row.lower_bound == -inf:
        return "<=", _number(row.upper_bound)
    assert row.upper_bound == inf, row.name
    return ">=", _number(row.lower_bound)


def _lp_lines(model: MPModelProto, worth: Mapping[int, Decimal]) -> Iterator[str]:
    """The CPLEX LP format."""
    names = [column.name for column in model.variable]

    def summed(terms: Iterable[tuple[int, float | Decimal]]) -> Iterator[str]:
        words = [f"{'+' * (x > 0)}{_number(x)} {names[column]}" for column, x in terms]
        words = words or [f"0 {names[0]}"]
        for first in range(0, len(words), _TERMS_A_LINE):
            yield "  " + " ".join(words[first : first + _TERMS_A_LINE])

    yield from ("Maximize" if model.maximize else "Minimize", " objective:")
    yield from summed(worth.items())
    yield "Subject to"
    for row in model.constraint:
        yield f" {row.name}:"
        *lines, last = summed(zip(row.var_index, row.coefficient, strict=True))
        yield from (*lines, " ".join((last, *_relation(row))))
    yield "Bounds"
    for column in model.variable:
        yield f" {_number(column.lower_bound)} <= {column.name} <= {_number(column.upper_bound)}"
    yield "Generals"
    yield from (f" {column.name}" for column in model.variable if column.is_integer)
    yield "End"


def _mps_lines(model: MPModelProto, worth: Mapping[int, Decimal]) -> Iterator[str]:
    """The free MPS format, which lists the matrix column by column."""
    yield f"NAME {model.name}"
    if model.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", " N objective")
    entries: list[list[str]] = [[] for _ in model.variable]
    for index, amount in worth.items():
        entries[index].append(f"objective {_number(amount)}")
    letters = {"=": "E", "<=": "L", ">=": "G"}
    for row in model.constraint:
        yield f" {letters[_relation(row)[0]]} {row.name}"
        for index, coefficient in zip(row.var_index, row.coefficient, strict=True):
            entries[index].append(f"{row.name} {_number(coefficient)}")
    yield "COLUMNS"
    columns = zip(model.variable, entries, strict=True)
    for is_integer, run in groupby(columns, key=lambda pair: pair[0].is_integer):
        if is_integer:
            yield "    MARKER 'MARKER' 'INTORG'"
        for column, own in run:
            yield from (f"    {column.name} {entry}" for entry in own or ["objective 0"])
        if is_integer:
            yield "    MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f"    RHS {row.name} {_relation(row)[1]}" for row in model.constraint)
    yield "BOUNDS"
    for column in model.variable:
        yield f" LO BOUND {column.name} {_number(column.lower_bound)}"
        yield f" UP BOUND {column.name} {_number(column.upper_bound)}"
    yield "ENDATA"

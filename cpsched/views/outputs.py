"""Saving a plan in the form that the file's name asks for."""

from collections.abc import Collection, Iterable
from pathlib import Path

from cpsched.files.plans import json_text
from cpsched.files.writing import StrPath, unwritable, write_atomically
from cpsched.model.errors import InputError, Problem
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario

_SUFFIXES = (".json", ".csv", ".xlsx", ".html")


def save_plan(scenario: Scenario, plan: Plan, path: StrPath) -> None:
    """Write the plan as .json, .csv, .xlsx or .html."""
    check_outputs([path])
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_atomically(path, json_text(plan) + "\n")
    elif suffix == ".html":
        from cpsched.views.page import report

        report(scenario, plan, Path(path))
    else:
        from cpsched.views.sheets import loads_csv
        from cpsched.views.sheets.xlsx import workbook

        write_atomically(path, (loads_csv if suffix == ".csv" else workbook)(scenario, plan))


def check_outputs(outputs: Iterable[StrPath], inputs: Iterable[StrPath] = ()) -> None:
    """Refuse, before the search starts, any output that `save_plan` should not write."""
    check_kinds("a plan", _SUFFIXES, outputs, inputs)


def check_kinds(
    what: str, suffixes: Collection[str], outputs: Iterable[StrPath], inputs: Iterable[StrPath]
) -> None:
    """Refuse each output that has none of these suffixes, or that should not be written."""
    paths = list(outputs)
    remedy = f"end its name with one of {', '.join(suffixes)}"
    problems = [
        Problem(f"is not a kind of file that {what} is saved as", remedy, str(path))
        for path in paths
        if Path(path).suffix.lower() not in suffixes
    ]
    problems += unwritable(paths, inputs)
    if problems:
        raise InputError(problems)

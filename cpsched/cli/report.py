"""`cpsched report`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli import common
from cpsched.model.errors import InputError, Problem


def command(
    path: common.ScenarioArgument,
    plan_path: common.PlanArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.html",
            help="Where to write the page.  [default: the plan's name, ending in .html]",
        ),
    ] = None,
    orders: common.OrdersOption = None,
    date: common.DateOption = None,
    plan_columns: common.PlanColumnsOption = None,
) -> None:
    """Write the day as one page that opens offline and can be mailed.

    The plan is checked first. If it breaks a rule, no page is written and the exit code is 1.
    """
    from cpsched.files.scenarios import source_files
    from cpsched.files.writing import check_writable
    from cpsched.views.page import report

    if output and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(Problem("a report is a web page", "end its name with .html", str(output)))
    scenario = common.load_scenario(path, orders, date)
    plan = common.load_plan(plan_path, scenario, plan_columns)
    output = output or plan_path.with_suffix(".html")
    check_writable([output], [plan_path, *source_files(path, orders)])
    report(scenario, plan, output)
    common.note(f"Saved {output}")

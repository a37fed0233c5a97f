"""`cpsched solve`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli import common, running
from cpsched.model.errors import InputError, Problem


def command(
    path: common.ScenarioArgument,
    orders: common.OrdersOption = None,
    date: common.DateOption = None,
    plan_columns: common.PlanColumnsOption = None,
    objective: common.ObjectiveOption = common.DEFAULT_OBJECTIVE,
    solver: Annotated[
        str,
        typer.Option(
            metavar="cpsat|graph|ilp", help="graph and ilp are exact references for small days."
        ),
    ] = "cpsat",
    time_limit: common.TimeLimitOption = 60,
    gap: common.GapOption = "0",
    workers: common.WorkersOption = None,
    seed: common.SeedOption = 0,
    start_from: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="Start from whatever still fits of this saved plan."),
    ] = None,
    max_states: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most states for graph.  [default: 500000]"),
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Only save the integer programme: .lp or .mps."),
    ] = None,
    as_json: common.JsonOption = False,
    verbose: common.VerboseOption = False,
    outputs: common.OutputsOption = None,
) -> None:
    """Find the best plan, and prove how good it is.

    Ends as soon as the plan is proved best. At the time limit, or on Ctrl-C or SIGTERM, it
    gives the best plan so far.
    """
    from cpsched.dispatch.solving import solve
    from cpsched.files.scenarios import source_files
    from cpsched.files.writing import check_writable
    from cpsched.model.objective import parse_objectives

    objectives, share, outputs = parse_objectives(objective), common.parse_gap(gap), outputs or []
    scenario = common.load_scenario(path, orders, date)
    if export:
        from cpsched.solvers.ilp import export_ilp

        if outputs or as_json:
            remedy = "leave out --output and --json, or solve in a second command"
            raise InputError(Problem("makes no plan", remedy, field="--export"))
        check_writable([export], source_files(path, orders))
        export_ilp(scenario, export, objectives)
        common.note(f"Saved {export}")
        return
    if outputs:
        from cpsched.views.outputs import check_outputs

        # The plan to start from is no protected input: improving a plan in place is its use.
        check_outputs(outputs, source_files(path, orders))
    start = common.load_plan(start_from, scenario, plan_columns) if start_from else None
    if solver == "cpsat":
        running.compile_first(scenario)
    with running.watching() as watch:
        plan = solve(
            scenario,
            objectives,
            solver=solver,
            time_limit=common.clock.left_after_reading(
                time_limit, running.seconds_to_deliver(scenario, outputs)
            ),
            gap=share,
            workers=workers,
            seed=seed,
            start_from=start,
            on_progress=watch.on_progress,
            stop=watch.stop,
            max_states=max_states,
        )
    running.deliver(scenario, plan, outputs, as_json)

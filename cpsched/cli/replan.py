"""`cpsched replan`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from cpsched.cli import common, running
from cpsched.model.errors import InputError, Problem


def command(
    path: common.ScenarioArgument,
    plan_path: common.PlanArgument,
    now: Annotated[
        str, typer.Option(metavar="TIME", help="Loads that started before this stay as they are.")
    ],
    down: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VEHICLE", help="Out of service from now: P2/3, or 3. May be repeated."
        ),
    ] = None,
    late: Annotated[
        list[str] | None,
        typer.Option(metavar="VEHICLE=MINUTES", help="Back that much later. May be repeated."),
    ] = None,
    up: Annotated[
        list[str] | None,
        typer.Option(metavar="VEHICLE", help="Back in service from now. May be repeated."),
    ] = None,
    allow_drops: Annotated[
        bool, typer.Option("--allow-drops", help="Let better orders displace promised ones.")
    ] = False,
    change_penalty: Annotated[
        str, typer.Option(metavar="MONEY", help="The price of moving or dropping one load.")
    ] = "0",
    orders: common.OrdersOption = None,
    date: common.DateOption = None,
    plan_columns: common.PlanColumnsOption = None,
    objective: Annotated[
        str | None, typer.Option(metavar="LIST", help="As for solve.  [default: the plan's]")
    ] = None,
    time_limit: common.TimeLimitOption = 10,
    gap: common.GapOption = "0",
    workers: common.WorkersOption = None,
    seed: common.SeedOption = 0,
    as_json: common.JsonOption = False,
    verbose: common.VerboseOption = False,
    outputs: common.OutputsOption = None,
) -> None:
    """Plan the rest of the day around what has happened.

    SCENARIO is today's as it now stands, with orders added, cancelled, resized or moved. PLAN is
    the one being followed. Pours under way come first, then promised orders, then the objectives,
    then the fewest changes.
    """
    from cpsched.dispatch.replan.api import replan
    from cpsched.files.scenarios import read_time, source_files
    from cpsched.views.outputs import check_outputs

    delays, share, outputs = _delays(late or ()), common.parse_gap(gap), outputs or []
    scenario = common.load_scenario(path, orders, date)
    # The running plan may be replaced: the new one carries all of its past.
    check_outputs(outputs, source_files(path, orders))
    before, minute = (
        common.load_plan(plan_path, scenario, plan_columns),
        read_time(now, scenario, "--now"),
    )
    with running.watching() as watch:
        plan = replan(
            scenario,
            before,
            minute,
            down=down or (),
            late=delays,
            up=up or (),
            allow_drops=allow_drops,
            change_penalty=change_penalty,
            objectives=objective,
            time_limit=common.clock.left_after_reading(
                time_limit, running.seconds_to_deliver(scenario, outputs)
            ),
            gap=share,
            workers=workers,
            seed=seed,
            on_progress=watch.on_progress,
            stop=watch.stop,
        )
    running.deliver(scenario, plan, outputs, as_json)
    if not as_json:
        from cpsched.views.answers import replan_in_words

        for line in replan_in_words(scenario, plan):
            common.say(line)


def _delays(typed: Sequence[str]) -> dict[str, int]:
    from pydantic import TypeAdapter, ValidationError

    from cpsched.model.parsing.spelling import Duration

    delays: dict[str, int] = {}
    for text in typed:
        vehicle, _, duration = (part.strip() for part in text.rpartition("="))
        try:
            minutes: int | None = TypeAdapter(Duration).validate_python(duration)
        except ValidationError:
            minutes = None
        if not vehicle or minutes is None:
            message = f"{text!r} is not a vehicle and its delay"
            raise InputError(Problem(message, "write it as 3=20 or P2/3=20", field="--late"))
        if vehicle in delays:
            raise InputError(Problem(f"{vehicle} is given twice", "keep one", field="--late"))
        delays[vehicle] = minutes
    return delays

"""`cpsched replan`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli import common, reports, running
from cpsched.cli.pairs import pairs
from cpsched.model.errors import InputError, Problem


def command(
    path: common.ScenarioArgument,
    plan_path: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN]", help="The plan being followed, if there is one yet."),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Loads that started before this stay as they are.  [default: the latest report]",
        ),
    ] = None,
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
        str | None,
        typer.Option(
            metavar="MONEY",
            help="The price of moving or dropping one load.  [default: a live day holds still]",
        ),
    ] = None,
    freeze: Annotated[
        int,
        typer.Option(metavar="MINUTES", help="Leave orders alone that have a load this soon."),
    ] = 0,
    reshuffle: Annotated[
        bool | None,
        typer.Option(
            help="Plan everything anew, or only what the news disturbs.  [default: by size]",
            show_default=False,
        ),
    ] = None,
    events: reports.EventsOption = None,
    tickets: reports.TicketsOption = None,
    ticket_columns: reports.TicketColumnsOption = None,
    untracked: reports.UntrackedOption = False,
    cancel: reports.CancelOption = None,
    add: reports.AddOption = None,
    eta: reports.EtaOption = None,
    plant_down: reports.PlantDownOption = None,
    plant_up: reports.PlantUpOption = None,
    move: reports.MoveOption = None,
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
    the one being followed. With tickets, only a load that has one has started. Pours under way
    come first, then promises, then the objectives, then the fewest changes.
    """
    from cpsched.dispatch.replan.api import replan
    from cpsched.files.scenarios import source_files
    from cpsched.model.plan import Plan
    from cpsched.views.outputs import check_outputs

    delays, share, outputs = _delays(late or ()), common.parse_gap(gap), outputs or []
    scenario = common.load_scenario(path, orders, date)
    # The running plan may be replaced: the new one carries all of its past.
    check_outputs(outputs, [*source_files(path, orders), *filter(None, (events, tickets))])
    before = common.load_plan(plan_path, scenario, plan_columns) if plan_path else Plan(loads=())
    shorthands = reports.Shorthands(cancel, add, eta, plant_down, plant_up, move)
    told = reports.read(
        scenario, before, now, events, tickets, ticket_columns, untracked, shorthands
    )
    if told.now is None and not (told.events or told.tickets):
        message, remedy = "is missing", "give the time, as --now 7:10, or events or tickets"
        raise InputError(Problem(message, remedy, field="--now"))
    with running.watching() as watch, reports.noting():
        plan = replan(
            scenario,
            before,
            told.now,
            events=told.events,
            tickets=told.tickets,
            down=down or (),
            late=delays,
            up=up or (),
            allow_drops=allow_drops,
            change_penalty=change_penalty,
            freeze=freeze,
            reshuffle=reshuffle,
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


def _delays(typed: Sequence[str]) -> dict[str, int]:
    from cpsched.model.parsing.faults import Fault
    from cpsched.model.parsing.spelling import parse_duration

    delays: dict[str, int] = {}
    what, example = "a vehicle and its delay", "3=20 or P2/3=20"
    for vehicle, duration in pairs(typed, "--late", what, example):
        try:
            delays[vehicle] = parse_duration(duration)
        except Fault:
            message = f"{f'{vehicle}={duration}'!r} is not {what}"
            raise InputError(Problem(message, f"write it as {example}", field="--late")) from None
    return delays

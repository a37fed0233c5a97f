"""`cpsched quote`."""

import re
from itertools import count as counting
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common, reports, running
from cpsched.model.errors import InfeasibleError, InputError, Problem

if TYPE_CHECKING:
    from cpsched.dispatch.offers import Offer

_SECONDS_TO_FINISH = 0.4


def command(
    path: common.ScenarioArgument,
    plan_path: common.PlanArgument,
    order: Annotated[
        str,
        typer.Option(
            metavar="FIELDS", help="The new order: '{id: shed, requested: 9:30, outbound: 20}'."
        ),
    ],
    like: Annotated[
        str | None,
        typer.Option(metavar="ORDER", help="Take the site and the terms from this order."),
    ] = None,
    now: Annotated[
        str | None, typer.Option(metavar="TIME", help="Move nothing that started before this.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Try only this time, in the window or not.")
    ] = None,
    count: Annotated[
        int, typer.Option(metavar="N", help="The most times to list that move nobody.")
    ] = 3,
    accept: Annotated[
        bool,
        typer.Option("--accept", help="Take the first time, and write a new scenario and plan."),
    ] = False,
    scenario_output: Annotated[
        Path | None,
        typer.Option("--save-scenario", metavar="FILE", help="With --accept: the new scenario."),
    ] = None,
    outputs: common.OutputsOption = None,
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
    time_limit: common.TimeLimitOption = 2,
    workers: common.WorkersOption = None,
    as_json: common.JsonOption = False,
    verbose: common.VerboseOption = False,
) -> None:
    """List the nearest times that a new order can be promised.

    First come those that move nobody, then those that move others inside their windows. Unless
    told where, --accept writes beside the inputs, under the next free number: day-2.yaml and
    plan-2.json.
    """
    from cpsched.dispatch.quote import quote
    from cpsched.files.scenarios import read_time, source_files
    from cpsched.views.answers import quote_lines

    if (scenario_output or outputs) and not accept:
        raise InputError(Problem("nothing is saved without it", "add it", field="--accept"))
    scenario = common.load_scenario(path, orders, date)
    plan = common.load_plan(plan_path, scenario, plan_columns)
    shorthands = reports.Shorthands(cancel, add, eta, plant_down, plant_up, move)
    told = reports.read(scenario, plan, now, events, tickets, ticket_columns, untracked, shorthands)
    files, sources = [], source_files(path, orders)
    if accept:
        fresh = _next_names(path, plan_path)
        files = [scenario_output or fresh[0], *(outputs or fresh[1:])]
        _check_files(files, [*sources, plan_path, *filter(None, (events, tickets))])
    stop = Event()
    with running.stopping_on_interrupt(stop), reports.noting():
        answer = quote(
            scenario,
            plan,
            order,
            like=like,
            now=told.now,
            events=told.events,
            tickets=told.tickets,
            at=None if at is None else read_time(at, scenario, "--at"),
            count=count,
            time_limit=common.clock.left_after_reading(time_limit, _SECONDS_TO_FINISH),
            workers=workers,
            stop=stop,
        )
    if stop.is_set():
        if accept or not answer.offers:  # no order is booked for someone who has just said stop
            raise KeyboardInterrupt
        common.note("Interrupted: these are the times found so far.")
    taken = answer.offers[0] if accept and answer.offers else None
    if taken:
        _save(taken, files)
    if as_json:
        saved = {"accepted": taken, "saved": [str(file) for file in files if taken]}
        common.print_json({**dict(answer), **(saved if accept else {})})
    else:
        common.say("\n".join(quote_lines(scenario, answer, taken)))
    if accept and not taken:
        why = "since no time was found; name another with --at"
        message = f"order {answer.order} was not accepted, {why}"
        raise InfeasibleError(message, [answer.order])
    for file in files:
        common.note(f"Saved {file}")
    saved_plans = [file for file in files[1:] if file.suffix.lower() == ".json"]
    if saved_plans and sources[1:]:
        common.remark(
            f"{saved_plans[0]} carries the order and its promise, so go on with {path} and that "
            f"plan to keep reading {sources[1]}; {files[0]} is a copy that no export will change"
        )


def _next_names(scenario: Path, plan: Path) -> list[Path]:
    """The first pair of names, numbered past the inputs', of which neither is taken."""
    stems = [re.fullmatch(r"(.*?)(?:-([1-9]\d?))?", path.stem, re.S) for path in (scenario, plan)]
    one, two = (stem for stem in stems if stem)
    pairs = (
        [scenario.with_name(f"{one[1]}-{n}.yaml"), plan.with_name(f"{two[1]}-{n}.json")]
        for n in counting(max(int(one[2] or 1), int(two[2] or 1)) + 1)
    )
    return next(pair for pair in pairs if not any(path.exists() for path in pair))


def _check_files(files: list[Path], inputs: list[Path]) -> None:
    from cpsched.files.writing import check_writable
    from cpsched.views.outputs import check_outputs

    scenario, *plans = files
    if scenario.resolve() in (plan.resolve() for plan in plans):
        message = "is named for both the scenario and the plan"
        raise InputError(Problem(message, "give each its own file", file=str(scenario)))
    check_writable([scenario], inputs)
    check_outputs(plans, inputs)


def _save(offer: "Offer", files: list[Path]) -> None:
    from cpsched.files.scenarios import save_scenario
    from cpsched.views.outputs import save_plan

    scenario, plan = offer.accept()
    save_scenario(scenario, files[0])
    for file in files[1:]:
        save_plan(scenario, plan, file)

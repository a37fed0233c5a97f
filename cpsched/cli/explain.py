"""`cpsched explain`."""

from typing import Annotated

import typer

from cpsched.cli import common, reports, running


def command(
    path: common.ScenarioArgument,
    plan_path: common.PlanArgument,
    order: Annotated[
        str | None, typer.Argument(metavar="[ORDER]", help="The id of the order to explain.")
    ] = None,
    now: Annotated[
        str | None, typer.Option(metavar="TIME", help="Move nothing that started before this.")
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
    time_limit: common.TimeLimitOption = 10,
    workers: common.WorkersOption = None,
    as_json: common.JsonOption = False,
    verbose: common.VerboseOption = False,
) -> None:
    """Say why an order is unserved or off time, and what would change that.

    With no order, show where and when the day is tight.
    """
    from threading import Event

    from cpsched.dispatch.explain.api import Overview, explain
    from cpsched.views.answers import explanation_lines, overview_lines

    scenario = common.load_scenario(path, orders, date)
    plan, stop = common.load_plan(plan_path, scenario, plan_columns), Event()
    shorthands = reports.Shorthands(cancel, add, eta, plant_down, plant_up, move)
    told = reports.read(scenario, plan, now, events, tickets, ticket_columns, untracked, shorthands)
    with running.stopping_on_interrupt(stop), reports.noting():
        answer = explain(
            scenario,
            plan,
            order,
            now=told.now,
            events=told.events,
            tickets=told.tickets,
            time_limit=common.clock.left_after_reading(time_limit),
            workers=workers,
            stop=stop,
        )
    if as_json:
        common.print_json(answer)
    elif isinstance(answer, Overview):
        common.say("\n".join(overview_lines(scenario, answer)))
    else:
        common.say("\n".join(explanation_lines(scenario, answer)))

"""`cpsched close`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common, exports, reports
from cpsched.model.errors import InputError, Problem

if TYPE_CHECKING:
    from cpsched.office.closing import Closing

Command = exports.TakesLists
_MOST_MISSING = 20


def command(
    path: common.ScenarioArgument,
    plan_path: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN]", help="The morning's plan, or one that has the reports."),
    ] = None,
    tickets: exports.TicketsOption = None,
    events: reports.EventsOption = None,
    planned: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="The plan to compare with, if PLAN has the reports."),
    ] = None,
    orders: exports.OrdersOption = None,
    date: common.DateOption = None,
    since: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="Close the days from this one on.")
    ] = None,
    until: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="Close the days up to this one.")
    ] = None,
    ticket_columns: reports.TicketColumnsOption = None,
    plan_columns: common.PlanColumnsOption = None,
    as_json: common.JsonOption = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save as .json, .csv, .xlsx or .html. May be repeated.",
        ),
    ] = None,
) -> None:
    """Add up a finished day, or several, for billing and payroll.

    Only reported times count. A figure that rests on a time which nobody reported is left empty,
    and that time is listed. With no plan, events or --date, all the days of the exports are closed.
    """
    from cpsched.files.scenarios import source_files
    from cpsched.office.close import close, close_days
    from cpsched.views.closing import check_closing_outputs, save_closing

    outputs, orders, tickets = outputs or [], orders or [], tickets or []
    inputs = [*source_files(path), *orders, *tickets, *filter(None, (plan_path, events, planned))]
    check_closing_outputs(outputs, inputs)
    columns = exports.columns(ticket_columns)
    if date and (since or until):
        raise InputError(Problem("is given with --from or --to", "keep one", field="--date"))
    if tickets and not (plan_path or events or planned):
        closing = close_days(
            path,
            orders=orders,
            tickets=tickets,
            since=date or since,
            until=date or until,
            columns=columns,
            on_note=common.remark,
        )
    else:
        from cpsched.model.plan import Plan

        many = {"--from": since, "--to": until, "--orders": orders[1:], "--tickets": tickets[1:]}
        _refuse_for_one_day(many)
        scenario = common.load_scenario(path, next(iter(orders), None), date)
        plan, first = (
            common.load_plan(x, scenario, plan_columns) if x else None for x in (plan_path, planned)
        )
        table = next(iter(tickets), None)
        said = reports.read(
            scenario, plan or Plan(loads=()), None, events, table, ticket_columns, False
        )
        with reports.noting():
            closing = close(scenario, plan, tickets=said.tickets, events=said.events, planned=first)
    if as_json:
        common.print_json(closing)
    else:
        common.say("\n".join(_lines(closing)))
    for output in outputs:
        save_closing(closing, output)
        common.note(f"Saved {output}")


def _refuse_for_one_day(options: Mapping[str, object]) -> None:
    for name in filter(options.__getitem__, options):
        remedy = "close several days from --orders and --tickets alone, with no plan or events"
        raise InputError(Problem("asks for more than one day's", remedy, field=name))


def _lines(closing: "Closing") -> list[str]:
    from cpsched.views.closing import words
    from cpsched.views.columns import aligned
    from cpsched.views.text import safe

    title = safe(", ".join(filter(None, (closing.name, words.period(closing)))))
    lines = [title, ""] if title else []
    for name, names, rows in words.listings(closing):
        shown = rows[: _MOST_MISSING + 1] if names == len(rows[0]) else rows
        lines += [f"{name} ({len(rows) - 1:,})"]
        lines += [f"  {line}" for line in aligned(shown, range(names, len(rows[0])))]
        lines += [f"  and {len(rows) - len(shown):,} more", ""] if rows[len(shown) :] else [""]
    for name, figure, context in words.headline(closing):
        lines.append(safe(f"{name}: {figure}" + (f" ({context})" if context else "")))
    return lines

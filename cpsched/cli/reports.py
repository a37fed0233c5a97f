"""The options by which replan, quote and explain are told what has happened."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from cpsched.cli import common, exports
from cpsched.model.errors import InputError, Problem

if TYPE_CHECKING:
    from cpsched.model.events.base import LiveEvent
    from cpsched.model.events.ticket import Ticket
    from cpsched.model.plan import Plan
    from cpsched.model.scenario import Scenario


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


EventsOption = Annotated[
    Path | None, _option("--events", "FILE", "The day's events, as JSON Lines.")
]
TicketsOption = Annotated[
    Path | None, _option("--tickets", "FILE", "A table of every load batched so far.")
]
TicketColumnsOption = Annotated[
    list[str] | None,
    _option(
        "--ticket-column", "FIELD=HEADER", "A field's column, as start=Batched. May be repeated."
    ),
]
UntrackedOption = Annotated[
    bool,
    typer.Option(
        "--untracked",
        help="Steps that the tickets leave out are never reported, and happen when due.",
    ),
]
CancelOption = Annotated[
    list[str] | None, _option("--cancel", "ORDER", "No more of it is wanted. May be repeated.")
]
AddOption = Annotated[
    list[str] | None,
    _option("--add", "ORDER=QUANTITY", "The customer wants that much more. May be repeated."),
]
EtaOption = Annotated[
    list[str] | None,
    _option("--eta", "VEHICLE=TIME", "When its load will reach the site. May be repeated."),
]
PlantDownOption = Annotated[
    list[str] | None,
    _option("--plant-down", "PLANT[=MINUTES]", "It makes nothing from now. May be repeated."),
]
PlantUpOption = Annotated[
    list[str] | None, _option("--plant-up", "PLANT", "It is working again. May be repeated.")
]
MoveOption = Annotated[
    list[str] | None,
    _option("--move", "VEHICLE=PLANT", "When next free it goes to work there. May be repeated."),
]


class Shorthands(NamedTuple):
    """What was typed for each option that stands for an event."""

    cancel: Sequence[str] | None
    add: Sequence[str] | None
    eta: Sequence[str] | None
    plant_down: Sequence[str] | None
    plant_up: Sequence[str] | None
    move: Sequence[str] | None


@dataclass
class Reports:
    """What the files and the shorthands say, and the time that they are read at."""

    now: int | None
    events: "list[LiveEvent]"
    tickets: "list[Ticket] | None"


def read(
    scenario: "Scenario",
    plan: "Plan",
    now: str | None,
    events: Path | None,
    tickets: Path | None,
    ticket_columns: Sequence[str] | None,
    untracked: bool,
    shorthands: Shorthands | None = None,
) -> Reports:
    from cpsched.dispatch.reading import day_at, time_now
    from cpsched.files.events import load_events

    if not tickets and (ticket_columns or untracked):
        message = "there is no table of tickets for it to apply to"
        field = "--untracked" if untracked else "--ticket-column"
        raise InputError(Problem(message, "give one with --tickets", field=field))
    reports = Reports(
        None,
        load_events(events, scenario, on_note=common.remark) if events else [],
        _tickets(tickets, scenario, plan, ticket_columns or (), untracked) if tickets else None,
    )
    if now is not None:
        reports.now = time_now(scenario, plan, now, reports.events, reports.tickets or (), "--now")
    if shorthands and any(shorthands):
        from cpsched.cli.shorthands import typed_events
        from cpsched.model.parsing import notes

        with notes.noting(None):  # the command reads the day again, and gives its notes then
            day = day_at(
                scenario, plan, reports.now, events=reports.events, tickets=reports.tickets
            )
        reports.now = day.now
        reports.events += typed_events(day, shorthands._asdict())
    return reports


def noting() -> AbstractContextManager[None]:
    """While inside, the library's notes on the reports go to standard error."""
    from cpsched.model.parsing import notes

    return notes.noting(common.remark)


def _tickets(
    path: Path, scenario: "Scenario", plan: "Plan", typed: Sequence[str], untracked: bool
) -> "list[Ticket]":
    from cpsched.files.tables.tickets import load_tickets
    from cpsched.model.live.carried import scenario_of

    columns = exports.columns(typed)
    orders = scenario_of(scenario, plan).orders
    known = scenario.model_copy(update={"orders": orders})
    return load_tickets(path, known, columns=columns, tracked=not untracked, on_note=common.remark)

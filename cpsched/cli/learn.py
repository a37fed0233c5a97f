"""`cpsched learn`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli import common, exports, reports
from cpsched.model.errors import InputError, Problem

Command = exports.TakesLists


def command(
    path: common.ScenarioArgument,
    orders: exports.OrdersOption = None,
    tickets: exports.TicketsOption = None,
    ticket_columns: reports.TicketColumnsOption = None,
    as_json: common.JsonOption = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.yaml",
            help="Save the figures, for a scenario's `learned`.",
        ),
    ] = None,
) -> None:
    """Find from past days how long crews, drives and plants really take.

    The figures are tried on the latest days, which they were not fitted to. Where they do no better
    than the stated ones, those stay.
    """
    from cpsched.files.learned import save_learned
    from cpsched.files.scenarios import source_files
    from cpsched.office.learn import learn
    from cpsched.views.learning import learning_lines
    from cpsched.views.outputs import check_kinds

    if not tickets:
        raise InputError(
            Problem("is missing", "give the export of past tickets", field="--tickets")
        )
    inputs = [path, *filter(_is_no_yaml, source_files(path)), *(orders or ()), *tickets]
    check_kinds("what is learned", (".yaml", ".yml"), filter(None, [output]), inputs)
    columns = exports.columns(ticket_columns)
    learning = learn(
        path, orders=orders or (), tickets=tickets, columns=columns, on_note=common.remark
    )
    if as_json:
        common.print_json(learning)
    else:
        common.say("\n".join(learning_lines(learning)))
    if output:
        save_learned(learning.learned, output)
        common.note(f"Saved {output}")


def _is_no_yaml(file: Path) -> bool:
    """The file that the scenario has learned from before may be replaced."""
    return file.suffix.lower() not in (".yaml", ".yml")

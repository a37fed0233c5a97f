"""`cpsched sweep`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common, failures, running
from cpsched.model.errors import InputError, Problem, SolverError

if TYPE_CHECKING:
    from cpsched.fleet_sizing.results import Sweep


def command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="SCENARIO...", help="One day, or a season of days.")
    ],
    vehicles: Annotated[
        str | None,
        typer.Option(
            metavar="SIZES",
            help="Fleets: 4..12, 4..20:2 or 4,6,9.  [default: 3 either side of the plant's own]",
        ),
    ] = None,
    capacity: Annotated[
        str | None,
        typer.Option(metavar="SIZES", help="Numbers of bays: 1..2.  [default: the plant's own]"),
    ] = None,
    plant: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The plant that varies.  [default: all, in one total]"),
    ] = None,
    size: Annotated[
        str | None,
        typer.Option(
            metavar="QUANTITY", help="What an added truck carries.  [default: the commonest size]"
        ),
    ] = None,
    orders: Annotated[
        list[Path] | None,
        typer.Option(
            "--orders",
            metavar="FILE...",
            help="Take the days from these spreadsheets or CSV files, one for each date in them.",
        ),
    ] = None,
    date: common.DateOption = None,
    vehicle_cost: Annotated[
        str | None,
        typer.Option(metavar="MONEY", help="One truck's cost for a day, to find the best fleet."),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The most for each search.")
    ] = 10,
    gap: common.GapOption = "0",
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Local searches at once.  [default: one for each core]"),
    ] = None,
    seed: common.SeedOption = 0,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the searches on this Dask cluster.")
    ] = None,
    store: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where finished points are kept for a rerun.")
    ] = Path(".cpsched-sweep"),
    no_store: Annotated[
        bool, typer.Option("--no-store", help="Neither resume nor keep finished points.")
    ] = False,
    as_json: common.JsonOption = False,
    verbose: common.VerboseOption = False,
    outputs: common.ResultsOption = None,
) -> None:
    """Size the fleet: value, orders served and share on time against trucks and bays.

    With several plants and no --plant, it finds how many trucks in all, and where to base them.
    Finished points are saved as they come, and a rerun resumes. A bad day is reported and the
    rest go on.
    """
    from cpsched.files.tables.grids import is_table
    from cpsched.fleet_sizing.api import sweep
    from cpsched.views.curve_files import check_sweep_outputs

    # The shell turns `--orders days/*.csv` into one value for the option, and more arguments.
    books = [*orders, *filter(is_table, paths)] if orders else []
    paths = [path for path in paths if path not in books]
    if outputs:
        check_sweep_outputs(outputs, [*_inputs(paths), *books])
    stop = Event()
    with running.stopping_on_interrupt(stop), running.progress_bar("Searches") as on_progress:
        result = sweep(
            paths,
            vehicles=vehicles,
            capacity=capacity,
            plant=plant,
            size=size,
            orders=books,
            date=date,
            vehicle_cost=vehicle_cost,
            time_limit=time_limit,
            gap=common.parse_gap(gap),
            workers=workers,
            seed=seed,
            scheduler=scheduler,
            store=None if no_store else store,
            on_progress=on_progress,
            on_note=common.remark,
            stop=stop,
        )
    _deliver(result, outputs or [], as_json)


def _inputs(paths: Sequence[Path]) -> list[Path]:
    from cpsched.files.scenarios import source_files

    inputs = list(paths)
    for path in paths:
        with suppress(InputError):  # the sweep itself reports a day that cannot be read
            inputs += source_files(path)
    return inputs


def _deliver(result: "Sweep", outputs: Sequence[Path], as_json: bool) -> None:
    """Save and show all that was found, and only then say by the exit code what was not."""
    from cpsched.views.curve import print_sweep, warnings
    from cpsched.views.curve_files import save_sweep

    saved: list[Path] = []
    problems: list[Problem] = []
    for path in outputs:
        try:
            save_sweep(result, path)
            saved.append(path)
        except InputError as error:
            problems += error.problems
    if as_json:
        common.print_json(result)
    else:
        print_sweep(common.console(), result)
    for line in (*warnings(result), *(f"Saved {path}" for path in saved)):
        common.note(line)
    if problems:
        raise InputError(problems)
    if not result.complete:
        raise typer.Exit(failures.INTERRUPTED)
    if kinds := {failure.kind for failure in result.failures}:
        raise typer.Exit((InputError if "input" in kinds else SolverError).exit_code)

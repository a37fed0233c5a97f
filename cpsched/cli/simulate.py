"""`cpsched simulate`."""

from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from cpsched.cli import common, failures, running
from cpsched.model.errors import InputError, Problem


def command(
    path: common.ScenarioArgument,
    runs: Annotated[int, typer.Option(metavar="N", help="How many times to play the day.")] = 10,
    seed: common.SeedOption = 0,
    noise: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="The spread of drives and unloadings; 0 is exact.  [default: the scenario's]",
        ),
    ] = None,
    cancellations: Annotated[
        str, typer.Option(metavar="SHARE", help="The chance that an order is cancelled.")
    ] = "3%",
    breakdowns: Annotated[
        str, typer.Option(metavar="SHARE", help="The chance that a truck breaks down.")
    ] = "2%",
    policies: Annotated[
        str, typer.Option(metavar="LIST", help="Those to compare, each against the first.")
    ] = "replan,sequence,rule",
    every: Annotated[
        int, typer.Option(metavar="MINUTES", help="The longest between two replans.")
    ] = 15,
    replan_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The most for each replan.")
    ] = 0.5,
    orders: common.OrdersOption = None,
    date: common.DateOption = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Local runs at once.  [default: one for each core]"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play the runs on this Dask cluster.")
    ] = None,
    events: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the first run's events, as JSON Lines."),
    ] = None,
    as_json: common.JsonOption = False,
    verbose: common.VerboseOption = False,
    outputs: common.ResultsOption = None,
) -> None:
    """Play the day many times, and compare ways of dispatching it.

    Drives, unloadings and each crew's pace vary, orders come in when they are booked, and some are
    cancelled. Trucks break down. On the same draws it compares replanning, keeping to the morning's
    sequence, and a veteran's rule of thumb, which watches each crew and sends loads a little ahead.
    """
    from cpsched.dispatch.simulate.api import simulate
    from cpsched.files.events import save_events
    from cpsched.files.scenarios import source_files
    from cpsched.files.writing import check_writable
    from cpsched.views.simulation import simulation_lines
    from cpsched.views.simulation_files import check_simulation_outputs, save_simulation

    outputs, stop = outputs or [], Event()
    scenario, inputs = common.load_scenario(path, orders, date), source_files(path, orders)
    check_simulation_outputs(outputs, inputs)
    check_writable(filter(None, [events]), inputs)
    if events and events.resolve() in (output.resolve() for output in outputs):
        message = "is named for both the events and the results"
        raise InputError(Problem(message, "give each its own file", file=str(events)))
    with running.stopping_on_interrupt(stop), running.progress_bar("Days") as on_progress:
        result = simulate(
            scenario,
            runs=runs,
            seed=seed,
            noise=None if noise is None else _share(noise, "--noise"),
            cancellations=_share(cancellations, "--cancellations"),
            breakdowns=_share(breakdowns, "--breakdowns"),
            policies=policies,
            every=every,
            replan_limit=replan_limit,
            workers=workers,
            scheduler=scheduler,
            on_progress=on_progress,
            on_note=common.remark,
            stop=stop,
        )
    if as_json:
        common.print_json(result)
    else:
        common.say("\n".join(simulation_lines(result)))
    for output in outputs:
        save_simulation(result, output)
        common.note(f"Saved {output}")
    if events:
        save_events(result.events, events)
        common.note(f"Saved {events}")
    if not result.complete:
        common.note("Interrupted: these are the runs that were finished.")
        raise typer.Exit(failures.INTERRUPTED)


def _share(text: str, option: str) -> float:
    try:
        return common.parse_gap(text)
    except InputError:
        remedy = "write a percentage such as 20%, or a fraction under 1 such as 0.2"
        raise InputError(Problem(f"{text!r} is not a share", remedy, field=option)) from None

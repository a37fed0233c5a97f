"""`cpsched generate`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli import common


def command(
    count: Annotated[
        int | None, typer.Argument(metavar="[ORDERS]", help="How many orders.  [default: 50]")
    ] = None,
    orders: Annotated[int, typer.Option(metavar="N", help="The same, as an option.")] = 50,
    plants: Annotated[int, typer.Option(metavar="N", help="How many plants.")] = 1,
    pours: Annotated[
        bool, typer.Option("--pours", help="Orders of several loads, not of one.")
    ] = False,
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="single|pours|fleet|stations",
            help="Single loads or pours on like trucks; a mixed fleet with shifts, breaks and "
            "costs; or a few trucks that load at stations.  [default: single]",
        ),
    ] = None,
    pumps: Annotated[bool, typer.Option("--pumps", help="Some orders need a pump.")] = False,
    tags: Annotated[
        bool, typer.Option("--tags", help="Some orders need a truck with a conveyor.")
    ] = False,
    booked: Annotated[
        bool, typer.Option("--booked", help="Some orders come in on the day, at a booked time.")
    ] = False,
    days: Annotated[int, typer.Option(metavar="N", help="Days that the orders cover.")] = 1,
    fleet: Annotated[
        float, typer.Option(metavar="FACTOR", help="Multiply the number of trucks by this.")
    ] = 1.0,
    seed: common.SeedOption = 0,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the scenario, not print it."),
    ] = None,
) -> None:
    """Make up a realistic day, with two peaks and too few trucks.

    The same options and seed give the same scenario.
    """
    from cpsched.files.scenarios import save_scenario, scenario_text
    from cpsched.files.writing import check_writable
    from cpsched.verify.days import generate

    check_writable([output] if output else [])
    size = orders if count is None else count
    scenario = generate(
        size,
        seed=seed,
        plants=plants,
        pours=pours,
        days=days,
        fleet=fleet,
        kind=kind,
        pumps=pumps,
        tags=tags,
        booked=booked,
    )
    if output:
        save_scenario(scenario, output)
        common.note(f"Saved {output}")
    else:
        common.say(scenario_text(scenario).rstrip("\n"))

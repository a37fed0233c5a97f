"""`cpsched crosscheck`."""

import sys
from collections import Counter
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common, running
from cpsched.model.errors import LimitError

if TYPE_CHECKING:
    from cpsched.verify.comparing import Comparison

_COMPARISONS_A_NOTE = 200
_VERDICTS = ("agree", "consistent", "disagree", "unconfirmed")


def command(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[SCENARIO]...", help="Scenarios to check.")
    ] = None,
    random: Annotated[
        int, typer.Option(metavar="N", help="Check this many random scenarios too.")
    ] = 0,
    fleets: Annotated[
        int, typer.Option(metavar="N", help="Check this many random scenarios of real fleets too.")
    ] = 0,
    mid_size: Annotated[
        int,
        typer.Option(
            metavar="N",
            help="Check this many of 15 to 60 orders too, holding techniques and seeds against "
            "one another.",
        ),
    ] = 0,
    date: common.DateOption = None,
    seed: common.SeedOption = 0,
    objective: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Check only this list of objectives.  [default: all]"),
    ] = None,
    solvers: Annotated[
        list[str] | None,
        typer.Option(
            "--solver",
            metavar="NAME",
            help="cpsat, graph, ilp or cpsat:TECHNIQUE; NAME+1 takes the next seed. "
            "May be repeated.  [default: all]",
        ),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The most that each run may take.")
    ] = 10,
    workers: common.WorkersOption = None,
    save_to: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where to save what shows a disagreement.")
    ] = Path(),
    as_json: common.JsonOption = False,
    verbose: common.VerboseOption = False,
) -> None:
    """Solve with three independent methods, and see that they agree.

    Exits 1 on a disagreement, and saves a small scenario that shows it. Exits 4 if no answer at
    all was proved by two methods, and no mid-size day was answered twice.
    """
    from cpsched.files.writing import check_writable
    from cpsched.verify.crosschecking import crosscheck
    from cpsched.views.agreement import comparison_lines, summary_lines

    scenarios = [
        common.load_scenario(path, date=date).model_copy(update={"name": str(path)})
        for path in paths or []
    ]
    if save_to != Path():
        check_writable([save_to / "disagreement-1.yaml"])
    files, stop = {scenario.name for scenario in scenarios}, Event()
    seen: Counter[str] = Counter()

    def show(comparison: "Comparison") -> None:
        seen[comparison.verdict] += 1
        is_slow = comparison.scenario in files or comparison.scenario.startswith("mid-size")
        if not as_json and (is_slow or comparison.verdict == "disagree"):
            common.say("\n".join(comparison_lines(comparison)) + "\n")
        elif sys.stderr.isatty() and not seen.total() % _COMPARISONS_A_NOTE:
            common.note(f"{seen.total():,} comparisons so far, {seen['disagree']:,} disagree")

    with running.stopping_on_interrupt(stop):
        result = crosscheck(
            scenarios,
            random=random,
            fleets=fleets,
            mid_size=mid_size,
            seed=seed,
            objectives=objective,
            solvers=[name.strip() for each in solvers for name in each.split(",")]
            if solvers
            else None,
            time_limit=time_limit,
            workers=workers,
            save_to=save_to,
            on_comparison=show,
            stop=stop,
        )
    if as_json:
        verdicts = {verdict: seen[verdict] for verdict in _VERDICTS}
        common.print_json(verdicts | dict(result))
    else:
        common.say("\n".join(summary_lines(result)))
    if result.disagreements:
        raise typer.Exit(1)
    if stop.is_set():
        raise KeyboardInterrupt
    if not seen["agree"] + seen["consistent"]:
        raise LimitError("no answer was proved by two methods; allow more time, or fewer orders")

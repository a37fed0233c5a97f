"""`cpsched graph`."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common
from cpsched.model.errors import InputError, Problem
from cpsched.model.money import plain
from cpsched.views.text import counted, safe, totals_in_words

if TYPE_CHECKING:
    from cpsched.model.plan import Plan
    from cpsched.model.scenario import Scenario
    from cpsched.solvers.graph.api import StateGraph

_SUFFIXES = {".dot": "dot", ".gv": "dot", ".mmd": "mermaid", ".mermaid": "mermaid", ".svg": "svg"}


def command(
    path: common.ScenarioArgument,
    orders: common.OrdersOption = None,
    date: common.DateOption = None,
    objective: common.ObjectiveOption = "value",
    reduced: Annotated[
        bool, typer.Option("--reduced", help="Leave out the nodes that start no order.")
    ] = False,
    dropped: Annotated[
        bool, typer.Option("--dropped", help="Add the states over capacity, crossed out.")
    ] = False,
    all_optima: Annotated[
        bool, typer.Option("--all-optima", help="List the optimal plans.")
    ] = False,
    limit: Annotated[
        int, typer.Option(metavar="N", min=0, help="List at most this many optimal plans.")
    ] = 100,
    format_: Annotated[
        str | None,
        typer.Option("--format", metavar="dot|mermaid|svg", help="[default: by --output, or dot]"),
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Save as .dot, .mmd or .svg. May be repeated."
        ),
    ] = None,
    max_states: Annotated[
        int | None,
        typer.Option(metavar="N", help="Give up past this many states.  [default: 500000]"),
    ] = None,
    time_limit: common.TimeLimitOption = 60,
    as_json: common.JsonOption = False,
) -> None:
    """Draw the paper's state graph, and count or list its plans.

    With no --output the drawing goes to standard output, and the counts to standard error.
    --all-optima and --json draw only when --format or --output asks.
    """
    from cpsched.files.scenarios import source_files
    from cpsched.files.writing import check_writable, write_atomically
    from cpsched.solvers.graph.api import graph
    from cpsched.views.drawing import check_format, draw

    files = {output: format_ or _format_of(output) for output in outputs or []}
    shown = None if files else format_ or (None if all_optima or as_json else "dot")
    for each in filter(None, [shown, *files.values()]):
        check_format(each)
    scenario = common.load_scenario(path, orders, date)
    check_writable(files, source_files(path, orders))
    seconds = common.clock.left_after_reading(time_limit)
    built = graph(scenario, objective, max_states=max_states, time_limit=seconds)

    def drawing(format: str) -> str:
        seconds = common.clock.left(time_limit)
        return draw(built, format, reduced=reduced, dropped=dropped, time_limit=seconds)

    plans = islice(built.optimal_plans(), limit) if all_optima else None
    if not as_json:
        for line in _summary(built, plans, limit):
            (common.note if shown else common.say)(line)
    for output, format in files.items():
        write_atomically(output, drawing(format))
        common.note(f"Saved {output}")
    if as_json:
        extra = {"optima": list(plans)} if plans is not None else {}
        common.print_json(_counts(built) | extra | ({"drawing": drawing(shown)} if shown else {}))
    elif shown:
        common.say(drawing(shown).rstrip("\n"))


def _format_of(output: Path) -> str:
    if output.suffix.lower() not in _SUFFIXES:
        remedy = "end its name in .dot, .mmd or .svg, or give --format"
        raise InputError(Problem("not a format for a drawing", remedy, file=str(output)))
    return _SUFFIXES[output.suffix.lower()]


def _counts(built: "StateGraph") -> dict[str, object]:
    """Counts go as decimals, since Python refuses to print an int of thousands of digits."""
    return {
        "objectives": built.objectives,
        "full": built.size._asdict(),
        "reduced": built.reduced_size._asdict(),
        "feasible_plans": Decimal(built.feasible_count),
        "optimal_plans": Decimal(built.optimal_count),
        "fewest_vehicles": built.fewest_vehicles_plan(),
    }


def _summary(built: "StateGraph", plans: Iterator["Plan"] | None, limit: int) -> Iterator[str]:
    for name, size in (("Full", built.size), ("Reduced", built.reduced_size)):
        yield f"{name} graph: {counted(size.nodes, 'node')}, {counted(size.arcs, 'arc')}."
    lean = built.fewest_vehicles_plan()
    aims = ", ".join(
        f"{s.objective} {plain(s.value)}" for s in lean.stages[: len(built.objectives)]
    )
    feasible, optimal = Decimal(built.feasible_count), Decimal(built.optimal_count)
    yield f"Plans: {feasible:,} feasible, {optimal:,} optimal ({aims})."
    assert lean.totals
    yield f"Fewest vehicles of an optimal plan: {lean.totals.vehicles}."
    if plans is None:
        return
    for number, plan in enumerate(plans, 1):
        assert plan.totals
        yield f"\n{number}. {totals_in_words(plan.totals, len(built.scenario.orders))}"
        yield from _starts(built.scenario, plan)
    if built.optimal_count > limit:
        yield f"\n{Decimal(built.optimal_count - limit):,} more are not listed; raise --limit."


def _starts(scenario: "Scenario", plan: "Plan") -> Iterator[str]:
    for order, loads in plan.loads_by_order().items():
        plant = f" from {loads[0].plant}" if len(scenario.plants) > 1 else ""
        starts = ", ".join(scenario.show_time(load.start) for load in loads)
        yield safe(f"   {order} starts at {starts}{plant}")

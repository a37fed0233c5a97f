"""What the commands share: options, the clock, reading input and printing."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import failures
from cpsched.cli.streams import console as console
from cpsched.cli.streams import note as note
from cpsched.cli.streams import say as say
from cpsched.files.time_limit import within
from cpsched.model.errors import InputError, Problem

if TYPE_CHECKING:
    from cpsched.model.plan import Plan
    from cpsched.model.scenario import Scenario

DEFAULT_OBJECTIVE = "value,vehicles"


def _limit_reading(context: typer.Context, seconds: float) -> float:
    if seconds > 0:  # any other is refused with the search's other settings
        context.with_resource(within(seconds, clock.left(seconds)))
    return seconds


ScenarioArgument = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="The scenario: a YAML or JSON file.")
]
PlanArgument = Annotated[Path, typer.Argument(metavar="PLAN", help="A saved plan.")]
OrdersOption = Annotated[
    Path | None,
    typer.Option(
        "--orders", metavar="FILE", help="Take the orders from this spreadsheet or CSV file."
    ),
]
DateOption = Annotated[
    str | None,
    typer.Option("--date", metavar="DATE", help="Take only this day's orders, as 2026-04-03."),
]
PlanColumnsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--plan-column",
        metavar="FIELD=HEADER",
        help="For a plan that is a table: a field's column, as order=Job. May be repeated.",
    ),
]
ObjectiveOption = Annotated[
    str,
    typer.Option(
        "--objective",
        metavar="LIST",
        help="Some of value, count, on-time, quantity and vehicles, most important first.",
    ),
]
TimeLimitOption = Annotated[
    float,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        help="The most that the whole command may take.",
        callback=_limit_reading,
    ),
]
GapOption = Annotated[
    str,
    typer.Option(
        "--gap", metavar="SHARE", help="Stop when proved this near the best: 0.5% or 0.005."
    ),
]
WorkersOption = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Cores to use.  [default: all]"),
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", help="Seed for random choices.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
VerboseOption = Annotated[
    bool, typer.Option("--verbose", "-v", help="Report the search's steps on standard error.")
]
ResultsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Save as .json, .csv or .html. May be repeated."
    ),
]
OutputsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Save the plan as .json, .csv, .xlsx or .html. May be repeated.",
    ),
]


class Stopwatch:
    """Counts a time limit from the start of the command."""

    _LEAST_SECONDS = 0.5  # a slow start must still leave time to find some plan

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._owns_process = False

    def count_from_process_start(self) -> None:
        # So far the process has only imported modules, so its CPU time is its age.
        self._started = min(self._started, time.monotonic() - time.process_time())
        self._owns_process = True

    def start_command(self) -> None:
        if not self._owns_process:
            self._started = time.monotonic()

    @contextmanager
    def paused(self) -> Iterator[None]:
        began = time.monotonic()
        yield
        self._started += time.monotonic() - began

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def left(self, time_limit: float, reserve: float = 0.0) -> float:
        """Seconds to give the library, keeping `reserve` for what follows. A bad limit stays."""
        return max(time_limit - self.elapsed - reserve, min(time_limit, self._LEAST_SECONDS))

    def left_after_reading(self, time_limit: float, reserve: float = 0.0) -> float:
        """As `left`, with a note if the whole limit has already gone."""
        if 0 < time_limit <= self.elapsed:
            remark(
                f"starting and reading the input took {self.elapsed:.1f} s, which is all of the "
                f"time limit of {time_limit:g} s; raise --time-limit to leave time for the search"
            )
        return self.left(time_limit, reserve)


clock = Stopwatch()


def parse_gap(text: str) -> float:
    """`0.5%` or `0.005` as a fraction."""
    typed = text.strip()
    try:
        gap = float(typed.removesuffix("%")) / (100 if typed.endswith("%") else 1)
    except ValueError:
        gap = math.nan
    if not (0 <= gap < 1 or (gap == 1 and typed.endswith("%"))):
        remedy = "write a percentage such as 0.5%, or a fraction under 1 such as 0.005"
        raise InputError(Problem(f"{text!r} is not a gap", remedy, field="--gap"))
    return gap


def remark(text: str) -> None:
    """Pass on one of a reader's notes."""
    note(f"note: {text}")


def print_json(model_or_data: object) -> None:
    from cpsched.files.plans import json_text

    text = json_text(model_or_data).rstrip("\n")
    failures.json_was_printed()
    say(text)


def load_scenario(path: Path, orders: Path | None = None, date: str | None = None) -> "Scenario":
    """Read a scenario, with the reader's notes on standard error."""
    from cpsched.files.scenarios import load

    return load(path, orders=orders, date=date, on_note=remark)


def load_plan(path: Path, scenario: "Scenario", columns: Sequence[str] | None = None) -> "Plan":
    """Read a plan, with the reader's notes on standard error. `columns` are as typed."""
    from cpsched.files import plans

    return plans.load_plan(path, scenario, columns=_headers(columns or ()), on_note=remark)


def _headers(typed: Sequence[str]) -> dict[str, str]:
    headers: dict[str, str] = {}
    for text in typed:
        field, _, header = (part.strip() for part in text.partition("="))
        if not field or not header:
            message, remedy = f"{text!r} is not a field and its header", "write it as order=Job"
            raise InputError(Problem(message, remedy, field="--plan-column"))
        if field in headers:
            raise InputError(Problem(f"{field} is given twice", "keep one", field="--plan-column"))
        headers[field] = header
    return headers

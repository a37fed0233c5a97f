"""What the commands share: options, the clock, consoles, reading input and reporting errors."""

import functools
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ParamSpec

import typer

from cpsched.model.errors import CpschedError, InputError, Problem
from cpsched.views.text import safe

if TYPE_CHECKING:
    from rich.console import Console

    from cpsched.model.scenario import Scenario

P = ParamSpec("P")

DEFAULT_OBJECTIVE = "value,vehicles"
INTERRUPTED = 130
"""The shell's exit code for Ctrl-C."""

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
ObjectiveOption = Annotated[
    str,
    typer.Option(
        "--objective",
        metavar="LIST",
        help="Some of value, count, on-time and vehicles, most important first.",
    ),
]
TimeLimitOption = Annotated[
    float,
    typer.Option(
        "--time-limit", metavar="SECONDS", help="The most that the whole command may take."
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
OutputsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Save the plan as .json, .csv, .xlsx or .html. May be repeated.",
    ),
]


class Clock:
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

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def left(self, time_limit: float, reserve: float = 0.0) -> float:
        """Seconds to give the library, keeping `reserve` for what follows. A bad limit stays."""
        return max(time_limit - self.elapsed - reserve, min(time_limit, self._LEAST_SECONDS))


clock = Clock()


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


def console(*, stderr: bool = False) -> "Console":
    """A console that takes text as it is: no markup, emoji codes or guessed colours."""
    from rich.console import Console

    class Plain(Console):
        def on_broken_pipe(self) -> None:
            self.quiet = True
            _discard_output()

    return Plain(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "") -> None:
    """Print on standard output, as it is."""
    with ignoring_closed_pipe():
        print(text, flush=True)


def note(text: str) -> None:
    """Print on standard error, where it cannot spoil JSON."""
    with suppress(BrokenPipeError):
        print("\n".join(map(safe, text.split("\n"))), file=sys.stderr, flush=True)


def remark(text: str) -> None:
    """Pass on one of a reader's notes."""
    note(f"note: {text}")


def print_json(model_or_data: object) -> None:
    from cpsched.files.plans import json_text

    say(json_text(model_or_data).rstrip("\n"))


def load_scenario(path: Path, orders: Path | None = None) -> "Scenario":
    """Read a scenario, with the reader's notes on standard error."""
    from cpsched.files.scenarios import load

    return load(path, orders=orders, on_note=remark)


@contextmanager
def ignoring_closed_pipe() -> Iterator[None]:
    """A reader that has seen enough, such as `head`, must not change what the command does."""
    try:
        yield
    except BrokenPipeError:
        _discard_output()


def _discard_output() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def reporting_errors(command: Callable[P, None]) -> Callable[P, None]:
    """The command, with the library's errors turned into messages and exit codes."""

    @functools.wraps(command)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        clock.start_command()
        try:
            with ignoring_closed_pipe():
                command(*args, **kwargs)
        except InputError as error:
            for line in error.shown():
                note(f"error: {safe(line)}")
            raise typer.Exit(error.exit_code) from None
        except CpschedError as error:
            note(f"error: {error}")
            raise typer.Exit(error.exit_code) from None
        except OSError as error:  # such as a full disk behind standard output
            note(f"error: {error}")
            raise typer.Exit(InputError.exit_code) from None
        except KeyboardInterrupt:
            note("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None

    return run

"""Around a search: the progress line, Ctrl-C, and printing and saving the plan."""

import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING

from cpsched.cli import common, interrupts
from cpsched.model.errors import InputError, LimitError, Problem
from cpsched.model.money import plain
from cpsched.views.text import percent

if TYPE_CHECKING:
    from cpsched.model.plan import Plan
    from cpsched.model.scenario import Scenario
    from cpsched.solvers.interface import Progress

_SECONDS_A_LOAD_TO_SHOW = 4e-5
_SECONDS_A_LOAD_TO_SAVE = {".json": 4e-5, ".csv": 4e-5, ".html": 1e-4, ".xlsx": 5e-4}
_ON_A_REAL_FLEET = {".html": 7e-4, ".xlsx": 1.1e-3}


class Watch:
    """Hand `stop` and `on_progress` to the library."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._latest: Progress | None = None

    def on_progress(self, progress: "Progress") -> None:
        self._latest = progress

    def line(self) -> str:
        latest, seconds = self._latest, f"{common.clock.elapsed:.0f} s"
        if self.stop.is_set():
            return f"stopping, {seconds}"
        if latest is None or latest.value is None:
            return f"looking for a first plan, {seconds}"
        return (
            f"{latest.objective}: best {plain(latest.value)}, bound {plain(latest.bound)}, "
            f"gap {percent(latest.gap or 0)}, {seconds} (Ctrl-C keeps this plan)"
        )


@contextmanager
def watching() -> Iterator[Watch]:
    """While inside, Ctrl-C sets `stop`, and a terminal shows a line of progress."""
    watch = Watch()
    with stopping_on_interrupt(watch.stop), _progress_line(watch):
        yield watch
    if watch.stop.is_set():
        common.note("Interrupted: this is the best found so far.")


@contextmanager
def stopping_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM asks the search to stop. A second one abandons it.

    That lasts until the command ends, so a first signal never cuts short the saving of a result.
    """
    interrupts.redirect_to(stop)
    try:
        yield
    except LimitError:
        if stop.is_set():  # it was the signal, and no limit, that left the search with no answer
            raise KeyboardInterrupt from None
        raise


@contextmanager
def _progress_line(watch: Watch) -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich.live import Live
    from rich.text import Text

    with Live(
        get_renderable=lambda: Text(watch.line(), no_wrap=True, overflow="crop"),
        console=common.console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ):
        yield


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Gives a function that takes the number done and the total, or None off a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    terminal = common.console(stderr=True)
    with progress.Progress(
        title, *columns, console=terminal, transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def compile_first(scenario: "Scenario") -> None:
    """Wait for the inner loops that the day needs, with the command's clock stopped."""
    from cpsched.solvers.compiling import compile_for

    with ExitStack() as waiting:
        shown: list[Callable[[int, int], None] | None] = []

        def report(done: int, total: int) -> None:
            if not shown:
                common.note("Compiling the solver, once. The time limit starts afterwards.")
                waiting.enter_context(common.clock.paused())
                shown.append(waiting.enter_context(progress_bar("Compiling")))
            if shown[0]:
                shown[0](done, total)

        compile_for(scenario, threading.Event(), report)


def seconds_to_deliver(scenario: "Scenario", outputs: Sequence[Path]) -> float:
    """About how long printing and saving a plan that serves every order would take."""
    rates = _SECONDS_A_LOAD_TO_SAVE | (_ON_A_REAL_FLEET if scenario.fleet_features else {})
    each = sum(rates.get(path.suffix.lower(), 0) for path in outputs)
    sizes = Counter(truck.size for truck in scenario.trucks) if scenario.fleet_features else None
    size = sizes.most_common(1)[0][0] if sizes else None
    loads = sum(
        max(order.load_count, ceil(order.quantity / size) if order.quantity and size else 0)
        for order in scenario.orders
    )
    return loads * (each + _SECONDS_A_LOAD_TO_SHOW)


def deliver(scenario: "Scenario", plan: "Plan", outputs: Sequence[Path], as_json: bool) -> None:
    """Save the plan, then print it. A file that cannot be written costs none of the rest."""
    saved: list[Path] = []
    problems: list[Problem] = []
    for path in outputs:
        from cpsched.views.outputs import save_plan

        try:
            save_plan(scenario, plan, path)
            saved.append(path)
        except InputError as error:
            problems += error.problems
    if as_json:
        common.print_json(plan)
    else:
        from cpsched.views.terminal import print_plan

        print_plan(common.console(), scenario, plan)
    for path in saved:
        common.note(f"Saved {path}")
    if problems:
        raise InputError(problems)

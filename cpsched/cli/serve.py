"""`cpsched serve`."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Full, Queue
from threading import Event, Thread
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common, interrupts
from cpsched.model.errors import InputError, Problem
from cpsched.views.text import safe

if TYPE_CHECKING:
    from cpsched.service.settings import Settings

_LINES_WAITING = 10_000


def command(
    scenario: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SCENARIO]",
            help="The plants, trucks, defaults and columns for new days. "
            "Without it, they are set up in the browser.",
        ),
    ] = None,
    data: Annotated[
        Path, typer.Option(metavar="FILE", help="The store. It is made if it is not there.")
    ] = Path("cpsched.db"),
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but loopback needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", help="0 picks a free one.")] = 8000,
    token: Annotated[
        str | None,
        typer.Option("--token", metavar="TEXT", envvar="CPSCHED_TOKEN", help="An admin's token."),
    ] = None,
    view_token: Annotated[
        str | None,
        typer.Option(metavar="TEXT", envvar="CPSCHED_VIEW_TOKEN", help="A viewer's token."),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name that the server is reached by. May be repeated."),
    ] = None,
    osrm: Annotated[
        str | None,
        typer.Option(metavar="URL", help="The OSRM server.  [default: the scenario's]"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Plan and solve on this Dask cluster.")
    ] = None,
    workers: Annotated[
        int, typer.Option(metavar="N", help="Searches of each kind that may run at once.")
    ] = 1,
    replan_seconds: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time limit of a replan after an event.")
    ] = 1.5,
    improve_seconds: Annotated[
        float, typer.Option(metavar="SECONDS", help="That of a first search in idle time; 0: none.")
    ] = 5,
    freeze: Annotated[
        int,
        typer.Option(metavar="MINUTES", help="Tickets and idle time move no order due this soon."),
    ] = 15,
    change_penalty: Annotated[
        float | None,
        typer.Option(
            metavar="MONEY",
            help="What a replan must gain for each load it moves.  [default: a day holds still]",
        ),
    ] = None,
    max_body: Annotated[float, typer.Option(metavar="MB", help="The largest request.")] = 10,
    max_time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The longest solve.")
    ] = 600,
    max_queue: Annotated[
        int, typer.Option(metavar="N", help="Requests that may wait, for each kind of work.")
    ] = 16,
    max_streams: Annotated[
        int, typer.Option(metavar="N", help="Streams that one token may have open.")
    ] = 500,
    max_store: Annotated[
        float, typer.Option(metavar="MB", help="The store's allowance of disk.")
    ] = 2000,
    tiles: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Draw the map on these tiles, with {z}, {x} and {y}."),
    ] = None,
    tiles_credit: Annotated[
        str, typer.Option(metavar="TEXT", help="The credit that the tiles' licence asks for.")
    ] = "",
    demo: Annotated[
        bool, typer.Option("--demo", help="Open a bundled day that plays itself, and keep nothing.")
    ] = False,
) -> None:
    """Run the dispatch board and its HTTP service.

    Days are kept in one SQLite file, and re-planned after every event. Ctrl-C or SIGTERM ends it.
    """
    from cpsched.service.server import serve
    from cpsched.service.settings import Limits, Settings

    limits = Limits(
        body_bytes=_bytes(max_body, "--max-body"),
        time_limit=max_time_limit,
        queue=max_queue,
        streams=max_streams,
        store_bytes=_bytes(max_store, "--max-store"),
    )
    settings = Settings(
        data=data,
        scenario=scenario,
        host=host,
        port=port,
        token=token,
        view_token=view_token,
        allowed_hosts=tuple(allow_host or ()),
        osrm=osrm,
        scheduler=scheduler,
        workers=workers,
        replan_seconds=replan_seconds,
        improve_seconds=improve_seconds,
        freeze=freeze,
        change_penalty=change_penalty,
        limits=limits,
        tiles=tiles,
        tiles_credit=tiles_credit,
    )
    interrupts.redirect_to(stop := Event())
    with _logging(logging.WARNING if demo else logging.INFO) as say:
        if demo:
            _demonstrate(settings, stop)
        else:
            serve(settings, on_ready=lambda url: say(f"Serving {data} at {url}"), stop=stop)
    common.note("Stopped.")


def _demonstrate(settings: "Settings", stop: Event) -> None:
    import webbrowser

    from cpsched.service.board.demo.running import demonstration
    from cpsched.service.server import serve

    def show(url: str) -> None:
        common.note(f"The board is at {url}  Ctrl-C ends it.")
        # A browser in the terminal, which cannot show the board, would otherwise be tried.
        if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}:
            Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    if settings.scenario:
        raise InputError(Problem("plays its own day", "leave out the scenario", field="--demo"))
    common.note("Planning the demonstration day…")
    with demonstration(settings, show, stop) as (own, begin):
        serve(own, on_ready=begin, stop=stop)


def _bytes(megabytes: float, option: str) -> int:
    if not 0 < megabytes < 10**8:
        raise InputError(
            Problem(f"{megabytes:g} is out of range", "give more than 0", field=option)
        )
    return round(megabytes * 10**6)


class _Lines(logging.Handler):
    """A thread writes the lines to standard error, so a paused terminal holds up nothing else.

    Those that do not fit in the queue meanwhile are counted and dropped.
    """

    def __init__(self) -> None:
        super().__init__()
        self._queue: Queue[str | None] = Queue(_LINES_WAITING)
        self._dropped = 0
        self._writer = Thread(target=self._write, daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        self.say(self.format(record))

    def say(self, line: str) -> None:
        missed = f"({self._dropped:,} lines were dropped)\n" if self._dropped else ""
        try:
            self._queue.put_nowait(missed + line)
            self._dropped = 0
        except Full:
            self._dropped += 1

    def finish(self) -> None:
        self._queue.put(None)
        self._writer.join()

    def _write(self) -> None:
        for line in iter(self._queue.get, None):
            with suppress(OSError):
                sys.stderr.write(f"{line}\n")
                sys.stderr.flush()


@contextmanager
def _logging(level: int) -> Iterator[Callable[[str], None]]:
    """Each request, and any warning, goes to standard error. It gives a way to add a line."""
    handler, own = _Lines(), logging.getLogger("cpsched.service")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    own.setLevel(level)
    logging.root.addHandler(handler)
    try:
        yield lambda line: handler.say(safe(line))
    finally:
        logging.root.removeHandler(handler)
        own.setLevel(logging.NOTSET)
        handler.finish()

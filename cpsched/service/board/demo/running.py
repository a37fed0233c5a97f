"""`cpsched serve --demo`: a store that is not kept, and a thread that plays the day."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread
from time import monotonic

from cpsched.service.board.demo.player import Player
from cpsched.service.settings import Settings

SCENARIO = Path(__file__).with_name("day.yaml")
BOOK = Path(__file__).with_name("orders.csv")
SECONDS_A_MINUTE = 3.0

_DAY = "demo"
_log = logging.getLogger(__name__)


@contextmanager
def demonstration(
    settings: Settings, on_open: Callable[[str], None], stop: Event
) -> Iterator[tuple[Settings, Callable[[str], None]]]:
    """The settings and the `on_ready` to serve with. `on_open` is given the board's address."""
    players: list[Thread] = []

    def begin(url: str) -> None:
        players.append(Thread(target=_play, args=(url, settings.token, on_open, stop)))
        players[0].start()

    with TemporaryDirectory(prefix="cpsched-demo-") as folder:
        own = replace(settings, data=Path(folder, "demo.db"), scenario=SCENARIO)
        try:
            yield own, begin
        finally:
            stop.set()
            for player in players:
                player.join()


def _play(url: str, token: str | None, on_open: Callable[[str], None], stop: Event) -> None:
    player = Player(f"{url}/v1/days/{_DAY}", token)
    try:
        player.open(BOOK.read_bytes())
        on_open(f"{url}/?day={_DAY}")
        began = monotonic()
        while not stop.wait(max(0.0, began + SECONDS_A_MINUTE - monotonic())):
            began = monotonic()
            if not player.play_minute():
                return
    except OSError as error:
        if not stop.is_set():
            _log.warning("The demonstration has stopped playing: %s", error)

"""A routing server's answers, kept on disk so that each is asked for once."""

import os
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from cpsched.files.roads.legs import Leg, Pair
from cpsched.model.parsing.notes import note

_DAY = 24 * 3600
_SCHEMA = """
    CREATE TABLE IF NOT EXISTS legs (
        server TEXT, pair TEXT, asked REAL,
        out REAL, back REAL, plant_off_road REAL NOT NULL, site_off_road REAL NOT NULL,
        PRIMARY KEY (server, pair)
    ) WITHOUT ROWID
"""
_READ = """
    SELECT out, back, plant_off_road, site_off_road FROM legs
    WHERE server = ? AND pair = ? AND asked > ?
"""


def cache_file() -> Path:
    folder = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(folder, "cpsched", "roads.sqlite")


def _key(pair: Pair) -> str:
    return " ".join(f"{lat:.6f},{lon:.6f}" for lat, lon in pair)


class RoadCache:
    """One server's answers of the last `days`. A file that cannot be used gives only a note."""

    def __init__(self, server: str, days: int) -> None:
        self._server, self._days = server, days
        self._database: sqlite3.Connection | None = None

    def __enter__(self) -> Self:
        if self._days:
            with self._or_do_without():
                file = cache_file()
                file.parent.mkdir(parents=True, exist_ok=True)
                file.touch(0o600)  # it holds customers' sites
                self._database = sqlite3.connect(file)
                self._database.execute(_SCHEMA)
        return self

    def __exit__(self, *_: object) -> None:
        if self._database:
            self._database.close()
            self._database = None

    def read(self, pairs: list[Pair]) -> dict[Pair, Leg]:
        found, since = {}, time.time() - self._days * _DAY
        if database := self._database:
            with self._or_do_without(), database:
                database.execute("BEGIN")
                for pair in pairs:
                    if row := database.execute(_READ, (self._server, _key(pair), since)).fetchone():
                        found[pair] = Leg(*row)
        return found

    def write(self, legs: Mapping[Pair, Leg]) -> None:
        now = time.time()
        rows = ((self._server, _key(pair), now, *leg) for pair, leg in legs.items())
        if database := self._database:
            with self._or_do_without(), database:
                database.executemany("REPLACE INTO legs VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    @contextmanager
    def _or_do_without(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError, sqlite3.Error) as error:
            self.__exit__()
            note(f"road times were not cached this time ({error})")
            if getattr(error, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
                with suppress(OSError):
                    cache_file().unlink()

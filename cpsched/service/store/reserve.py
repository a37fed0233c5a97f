"""Disk space that is set aside beside the store, because deleting a day takes some."""

import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

_MOST_BYTES = 8_000_000
_NO_ROOM = 100_000
_BLOCK = bytes(16_384)


class Reserve:
    """While part of it is spent, the store may not grow, and fills the room that was made in it."""

    def __init__(self, store: Path, allowance: int, connection: sqlite3.Connection) -> None:
        self._file, self._connection = Path(f"{store.resolve()}-reserve"), connection
        self.release()  # a server that was killed has left its own
        free = shutil.disk_usage(self._file.parent).free
        self._bytes = min(_MOST_BYTES, allowance // 4, free // 4)
        self._most_pages, page, logged = (
            connection.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("max_page_count", "page_size", "wal_autocheckpoint")
        )
        # The reserve must have room for what the write-ahead log holds, and for a deletion.
        logged = max(1, min(logged, self._bytes // page // 2))
        connection.execute(f"PRAGMA wal_autocheckpoint = {logged}")
        self.refill()

    def is_disk_full(self) -> bool:
        self.refill()
        return shutil.disk_usage(self._file.parent).free < _NO_ROOM

    def release(self) -> None:
        self._file.unlink(missing_ok=True)

    def refill(self) -> None:
        """Take as much of it as the disk has."""
        most_pages = 1  # SQLite takes this as the size that the store has now
        with suppress(OSError):
            self._file.touch(0o600)
            with self._file.open("ab", buffering=0) as file:
                while file.tell() < self._bytes:
                    file.write(_BLOCK)
            most_pages = self._most_pages
        self._connection.execute(f"PRAGMA max_page_count = {most_pages}")

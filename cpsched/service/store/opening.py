"""Opening a store's file, and copying it."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from cpsched.files.writing import StrPath, check_writable
from cpsched.model.errors import InputError, Problem
from cpsched.service.store import schema

_MOST_WAL_PAGES = 1_000


def open_store(path: Path, allowance: int, stack: ExitStack) -> sqlite3.Connection:
    """The store, made or migrated if need be, for this process alone until `stack` is closed.

    A store that is to be migrated is first copied, to a name that ends with its old version.
    """
    with _as_input_errors(path):
        connection = stack.enter_context(closing(_connect(path)))
        latest = len(schema.MIGRATIONS)
        version = schema.version_of(connection, latest)
        _lock(path, stack)
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")  # a commit waits for the disk
        connection.execute("PRAGMA fullfsync = ON")  # on macOS, for the disk's own cache too
        if 0 < version < latest:
            _copy(connection, path.with_name(f"{path.name}.v{version}"))
        if version < latest:
            schema.migrate(connection, schema.MIGRATIONS)
        connection.execute("PRAGMA foreign_keys = ON")
        page = connection.execute("PRAGMA page_size").fetchone()[0]
        wal_pages = max(1, min(_MOST_WAL_PAGES, allowance // page // 8))
        connection.execute(f"PRAGMA max_page_count = {max(1, allowance // page - wal_pages)}")
        connection.execute(f"PRAGMA wal_autocheckpoint = {wal_pages}")
        connection.execute(f"PRAGMA journal_size_limit = {wal_pages * page}")
    return connection


def backup(store: StrPath, copy: StrPath) -> tuple[int, int]:
    """Copy a store, which may be in use, to one file. Returns how many days and events it has."""
    source, target = Path(store), Path(copy)
    if not source.is_file():
        raise InputError(Problem("no such file", "give the server's --data file", str(store)))
    check_writable([target], [source])
    if Path(f"{target}-wal").exists():
        message = "is a store that is in use, or that was not closed"
        raise InputError(Problem(message, "choose another name", str(copy)))
    with _as_input_errors(source), closing(_connect(source)) as connection:
        if not schema.version_of(connection, len(schema.MIGRATIONS)):
            raise schema.WrongStore("is empty", "give the server's --data file")
        return _copy(connection, target)


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path.absolute(), isolation_level=None, check_same_thread=False)


def _lock(path: Path, stack: ExitStack) -> None:
    """A second server would not see the first one's events, so it is kept out.

    The lock is on a file of its own, so that a backup can still read the store. The system
    releases it when the process ends, however that happens.
    """
    lock = stack.enter_context(closing(_connect(Path(f"{path.resolve()}-lock"))))
    try:
        lock.execute("PRAGMA busy_timeout = 1000")
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        remedy = "stop that one, or give this one its own --data"
        raise schema.WrongStore("is in use by another server", remedy) from None


def _copy(connection: sqlite3.Connection, target: Path) -> tuple[int, int]:
    """The copy is of one moment. It takes its name only once it is whole, checked and on disk."""
    draft = target.with_name(f".cpsched-{secrets.token_hex(6)}.tmp")
    try:
        with _as_input_errors(target), closing(_connect(draft)) as copy:
            connection.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            if (finding := copy.execute("PRAGMA integrity_check").fetchone()[0]) != "ok":
                remedy = "keep the earlier backups, since the store itself is damaged"
                raise schema.WrongStore(f"was not written ({finding})", remedy)
            query = "SELECT (SELECT count(*) FROM days), (SELECT count(*) FROM events)"
            days, events = copy.execute(query).fetchone()
        os.replace(draft, target)
        return days, events
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _as_input_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except schema.WrongStore as error:
        message, remedy = error.args
        raise InputError(Problem(message, remedy, str(path))) from None
    except sqlite3.Error as error:
        remedy = "check that its folder exists, can be written to and has room"
        if error.sqlite_errorcode in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
            remedy = "name another file, or restore a backup"
        raise InputError(Problem(f"is no usable store ({error})", remedy, str(path))) from None

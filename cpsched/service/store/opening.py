"""Opening a store's file, and copying it."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from cpsched.files.writing import StrPath, check_writable
from cpsched.model.errors import InputError, Problem
from cpsched.service.store import schema

_MOST_WAL_PAGES = 1_000
_PRIVATE = 0o600
_SQLITE_HEADER = b"SQLite format 3\0"


def open_store(path: Path, allowance: int, stack: ExitStack) -> sqlite3.Connection:
    """The store, made or migrated if need be, for this process alone until `stack` is closed.

    A store that is to be migrated is first copied, to a name that ends with its old version.
    """
    with as_input_errors(path):
        connection = stack.enter_context(closing(connect(path)))
        latest = len(schema.MIGRATIONS)
        version = schema.version_of(connection, latest)
        _lock(path, stack)
        _make_private(path)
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


def is_up_to_date(path: Path) -> bool:
    """Whether there is a store that needs no migration. A server may be using it."""
    if not path.is_file():
        return False
    with as_input_errors(path), closing(connect(path)) as connection:
        return schema.version_of(connection, len(schema.MIGRATIONS)) == len(schema.MIGRATIONS)


def backup(store: StrPath, copy: StrPath) -> tuple[int, int]:
    """Copy a store, which may be in use, to one file. Returns how many days and events it has."""
    source, target = Path(store), Path(copy)
    if not source.is_file():
        raise InputError(Problem("no such file", "give the server's --data file", str(store)))
    check_writable([target], [source])
    if Path(f"{target}-wal").exists():
        message = "is a store that is in use, or that was not closed"
        raise InputError(Problem(message, "choose another name", str(copy)))
    with as_input_errors(source), closing(connect(source)) as connection:
        if not schema.version_of(connection, len(schema.MIGRATIONS)):
            raise schema.WrongStore("is empty", "give the server's --data file")
        if target.is_file() and (lost := _days_only_in(target, connection)):
            message = f"is a store with events that {store} lacks, as on day {lost[0]}"
            remedy = "the store comes first, and then its copy; to keep both, choose another name"
            raise InputError(Problem(message, remedy, str(copy)))
        return _copy(connection, target)


def _days_only_in(target: Path, source: sqlite3.Connection) -> list[str]:
    """The target's days that the source lacks in whole or in part, but for those that it erased."""
    with target.open("rb") as file:
        if file.read(len(_SQLITE_HEADER)) != _SQLITE_HEADER:
            return []
    with as_input_errors(target), closing(connect(target)) as copy:
        if not schema.version_of(copy, len(schema.MIGRATIONS)):
            return []
        has_erased = schema.version_of(source, len(schema.MIGRATIONS)) >= 3
        erased = set(source.execute("SELECT created FROM erased_days")) if has_erased else set()
        log = "SELECT event FROM events WHERE day = ? ORDER BY revision"

        def is_kept(key: int, created: str) -> bool:
            same = source.execute("SELECT 1 FROM days WHERE id = ? AND created = ?", (key, created))
            if not same.fetchall():
                return (created,) in erased
            theirs = copy.execute(log, (key,)).fetchall()
            return source.execute(log, (key,)).fetchall()[: len(theirs)] == theirs

        days = copy.execute("SELECT id, created, day FROM days").fetchall()
        return [name for key, created, name in days if not is_kept(key, created)]


def _make_private(path: Path) -> None:
    """SQLite gives the files that it adds later the permissions of the store's own."""
    for suffix in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError, PermissionError):
            Path(f"{path.resolve()}{suffix}").chmod(_PRIVATE)


def connect(path: Path) -> sqlite3.Connection:
    """A file that is new can be read by its owner alone."""
    with suppress(OSError):  # it exists already, or else SQLite says what is wrong
        path.touch(_PRIVATE, exist_ok=False)
    return sqlite3.connect(path.absolute(), isolation_level=None, check_same_thread=False)


def _lock(path: Path, stack: ExitStack) -> None:
    """A second server would not see the first one's events, so it is kept out.

    The lock is on a file of its own, so that a backup can still read the store. The system
    releases it when the process ends, however that happens.
    """
    lock = stack.enter_context(closing(connect(Path(f"{path.resolve()}-lock"))))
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
        with as_input_errors(target), closing(connect(draft)) as copy:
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
def as_input_errors(path: Path) -> Iterator[None]:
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

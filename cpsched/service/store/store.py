"""Reading and writing the store. Every write is one transaction, on disk when its call returns."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from cpsched.model.errors import InputError
from cpsched.service.refusals import Refusal
from cpsched.service.store.opening import open_store
from cpsched.service.store.records import (
    Deleted,
    Listed,
    PackedPlan,
    SavedCall,
    SavedDay,
    SavedScenario,
    SavedSetup,
    timestamp,
)
from cpsched.service.store.reserve import Reserve

T = TypeVar("T")

PLANS_KEPT = 20
"""Of each day, besides its first and its morning plan."""
DAYS_TO_RESTORE = 30
"""A deleted day is erased after this long."""
_ROWS_ERASED_AT_ONCE = {"plans": ("number", 1), "events": ("revision", 500)}

_PLAN = "revision, now, status, summary, body"
_MORNING = "SELECT number FROM plans WHERE day = ? ORDER BY revision, number DESC LIMIT 1"
_LATEST = "(SELECT max(number) FROM plans AS own WHERE own.day = plans.day)"
_REVISION = "coalesce((SELECT max(revision) FROM events WHERE day = days.id), 0)"
_GIVING_UP_PLANS = f"DELETE FROM plans WHERE number < {_LATEST}"
_REMOVING = "UPDATE days SET deleted = ?, deleted_day = day, day = '#' || id WHERE id = ?"
_DELETED = "SELECT id FROM days WHERE deleted IS NOT NULL ORDER BY deleted"


class Store:
    """One connection, used from one thread, so that the event loop never waits for the disk."""

    def __init__(self, path: Path, allowance: int) -> None:
        with ExitStack() as stack:
            self._connection = open_store(path, allowance, stack)
            self._reserve = Reserve(path, allowance, self._connection)
            stack.callback(self._reserve.release)
            self._thread = stack.enter_context(ThreadPoolExecutor(1, "store"))
            self._stack = stack.pop_all()

    def close(self) -> None:
        self._stack.close()

    def setup(self) -> SavedSetup | None:
        """The latest. This blocks, and is for when the server starts."""
        query = "SELECT revision, scenario FROM setups ORDER BY revision DESC LIMIT 1"
        return next((SavedSetup(*row) for row in self._connection.execute(query)), None)

    async def days(self) -> list[Listed]:
        rows = await self._read(
            f"""SELECT days.day, created, name, date, timezone, {_REVISION},
                plans.revision, coalesce(number, 0), now
            FROM days LEFT JOIN plans ON plans.day = days.id AND number = {_LATEST}
            WHERE deleted IS NULL ORDER BY days.day"""
        )
        return [Listed(*row) for row in rows]

    async def deleted_days(self) -> list[Deleted]:
        """The latest to be deleted comes first."""
        query = f"""SELECT id, deleted_day, deleted, name, date, {_REVISION} FROM days
            WHERE deleted >= ? ORDER BY deleted DESC"""
        return [Deleted(*row) for row in await self._read(query, timestamp(DAYS_TO_RESTORE))]

    async def day(self, day: str) -> SavedDay | None:
        columns = ", ".join(SavedScenario._fields)
        query = f"SELECT id, created, outdated_plan, {columns} FROM days WHERE day = ?"
        if not (found := await self._read(query, day)):
            return None
        key, created, outdated, *saved = found[0]
        events = await self._read("SELECT event FROM events WHERE day = ? ORDER BY revision", key)
        query = f"SELECT number, {_PLAN} FROM plans WHERE day = ? ORDER BY number DESC LIMIT 1"
        plans = [(row[0], PackedPlan(*row[1:])) for row in await self._read(query, key)]
        number, plan = plans[0] if plans else (0, None)
        log = [event for (event,) in events]
        query = "SELECT number, call, ticked_by FROM calls WHERE day = ? ORDER BY number"
        calls = tuple(SavedCall(*row) for row in await self._read(query, key))
        scenario = SavedScenario(*saved)
        query = "SELECT received FROM events WHERE day = ? ORDER BY revision DESC LIMIT 1"
        last = next((received for (received,) in await self._read(query, key)), None)
        is_outdated = number <= outdated
        return SavedDay(key, day, created, scenario, log, number, plan, is_outdated, calls, last)

    async def link(self, link_hash: str) -> tuple[str, str] | None:
        """The day and the order that a customer's link is for."""
        query = """SELECT days.day, order_id FROM links JOIN days ON days.id = links.day
            WHERE hash = ? AND deleted IS NULL"""
        return next(iter(await self._read(query, link_hash)), None)

    async def add_link(self, link_hash: str, key: int, order: str) -> None:
        await self._change("INSERT INTO links VALUES (?, ?, ?)", link_hash, key, order)

    async def plan(self, key: int, number: int) -> PackedPlan | None:
        query = f"SELECT {_PLAN} FROM plans WHERE day = ? AND number = ?"
        return next((PackedPlan(*row) for row in await self._read(query, key, number)), None)

    async def morning_plan(self, key: int) -> PackedPlan | None:
        """The plan that the day began with: the last of those with the lowest revision."""
        query = f"SELECT {_PLAN} FROM plans WHERE day = ? AND number = ({_MORNING})"
        return next((PackedPlan(*row) for row in await self._read(query, key, key)), None)

    async def summaries(self, key: int, after: int) -> list[tuple[int, str]]:
        """The number and the summary of each plan that is kept, oldest first."""
        query = "SELECT number, summary FROM plans WHERE day = ? AND number > ? ORDER BY number"
        return await self._read(query, key, after)

    async def bytes_used(self) -> int:
        query = """SELECT (page_count - freelist_count) * page_size
            FROM pragma_page_count, pragma_freelist_count, pragma_page_size"""
        return int((await self._read(query))[0][0])

    async def add_day(self, day: str, saved: SavedScenario) -> bool:
        """False if there is such a day already."""
        query = f"""INSERT INTO days (day, created, {", ".join(saved._fields)})
            VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING"""
        row = (day, timestamp(), *saved)
        return await self._change(query, *row)

    async def remove_day(self, day: str, purge: bool = False) -> None:
        """It can be restored, unless it is purged, or there is no room to keep it."""

        def mark() -> None:
            self._connection.execute(_REMOVING, (now, key))

        def remove() -> None:
            if purge or self._reserve.is_disk_full() or not self._fits(mark):
                self._erase(key)

        now, ((key,),) = timestamp(), await self._read("SELECT id FROM days WHERE day = ?", day)
        await self._in_thread(remove)

    async def restore_day(self, key: int) -> bool:
        """False if another day has its name."""
        query = """UPDATE OR IGNORE days SET day = deleted_day, deleted = NULL, deleted_day = NULL
            WHERE id = ? AND deleted IS NOT NULL"""
        return await self._change(query, key)

    async def erase_day(self, key: int) -> bool:
        """Only a deleted day is erased."""
        is_deleted = (key,) in await self._read(_DELETED)
        if is_deleted:
            await self._in_thread(lambda: self._erase(key))
        return is_deleted

    async def erase_expired_days(self) -> None:
        query = "SELECT id FROM days WHERE deleted < ?"
        for (key,) in await self._read(query, timestamp(DAYS_TO_RESTORE)):
            await self.erase_day(key)

    async def set_scenario(self, key: int, scenario: str) -> None:
        """The day's plans so far become outdated."""
        query = """UPDATE days SET scenario = ?,
            outdated_plan = coalesce((SELECT max(number) FROM plans WHERE day = days.id), 0)
            WHERE id = ?"""
        await self._change(query, scenario, key)

    async def set_book(self, key: int, book: str) -> None:
        await self._change("UPDATE days SET book = ? WHERE id = ?", book, key)

    async def add_setup(self, setup: SavedSetup) -> bool:
        """False if that revision has been saved already."""
        query = "INSERT INTO setups VALUES (?, ?, ?) ON CONFLICT DO NOTHING"
        return await self._change(query, setup.revision, timestamp(), setup.scenario)

    async def put_calls(self, key: int, calls: Sequence[SavedCall]) -> None:
        await self._write(lambda: self._put_calls(key, calls))

    async def add_events(
        self, key: int, revision: int, lines: Sequence[str], calls: Sequence[SavedCall] = ()
    ) -> None:
        """Add to a log that has `revision` events."""
        received, query = timestamp(), "INSERT INTO events VALUES (?, ?, ?, ?)"
        rows = [(key, place, received, line) for place, line in enumerate(lines, revision + 1)]

        def add() -> None:
            self._connection.executemany(query, rows)
            self._put_calls(key, calls)

        await self._write(add)

    async def add_plan(
        self, key: int, number: int, plan: PackedPlan, calls: Sequence[SavedCall] = ()
    ) -> None:
        def add() -> None:
            old = f"""DELETE FROM plans WHERE day = ? AND number BETWEEN 2 AND ?
                AND number != ({_MORNING})"""
            self._connection.execute(old, (key, number - PLANS_KEPT, key))
            new = f"INSERT INTO plans (day, number, {_PLAN}) VALUES (?, ?, ?, ?, ?, ?, ?)"
            self._connection.execute(new, (key, number, *plan))
            self._put_calls(key, calls)

        await self._write(add)

    async def at_any_cost(self, write: Callable[[], T]) -> T:
        """Make a small write to the tokens, for which a full disk gives up the reserve."""

        def twice() -> T:
            with suppress(InputError):
                return write()
            with self._reserve_released():
                return write()

        return await self._in_thread(twice)

    def _put_calls(self, key: int, calls: Sequence[SavedCall]) -> None:
        query = "INSERT OR REPLACE INTO calls VALUES (?, ?, ?, ?)"
        self._connection.executemany(query, [(key, *call) for call in calls])

    async def _change(self, query: str, *values: object) -> bool:
        """Whether it changed any row."""
        return bool(await self._write(lambda: self._connection.execute(query, values).rowcount))

    async def _read(self, query: str, *values: object) -> list[Any]:
        return await self._in_thread(lambda: self._connection.execute(query, values).fetchall())

    async def _write(self, work: Callable[[], T]) -> T:
        return await self._in_thread(lambda: self._with_room_made(work))

    def _with_room_made(self, work: Callable[[], T]) -> T:
        """A full store gives up old plans, and then deleted days, the first to be deleted first.

        That happens in the write's own transaction, so a write that still fails costs nothing.
        """
        execute, done = self._connection.execute, list[T]()

        def after_giving_up(days: Sequence[tuple[int]]) -> None:
            execute(_GIVING_UP_PLANS)
            self._connection.executemany("DELETE FROM days WHERE id = ?", days)
            done.append(work())

        if self._fits(lambda: done.append(work())):
            return done[-1]
        deleted = execute(_DELETED).fetchall()
        for count in range(len(deleted)):
            if self._fits(partial(after_giving_up, deleted[:count])):
                return done[-1]
        self._in_transaction(partial(after_giving_up, deleted))
        return done[-1]

    def _fits(self, work: Callable[[], object]) -> bool:
        """Do it, unless the store or its disk is full. Then nothing is changed."""
        for is_last_try in (False, True):
            try:
                self._in_transaction(work)
                return True
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_FULL:
                    raise
            if not is_last_try:  # the disk may have been freed, and the log can be used again
                self._reserve.refill()
                self._empty_the_log()
        return False

    def _erase(self, key: int) -> None:
        """On a full disk it is erased in parts, each of which fits in the reserve."""
        execute = self._connection.execute
        if self._fits(lambda: execute("DELETE FROM days WHERE id = ?", (key,))):
            return
        with self._reserve_released():
            # If this is cut short, what is left counts as a deleted day that has expired.
            execute("UPDATE days SET day = '#' || id, deleted = '' WHERE id = ?", (key,))
            for table, (place, count) in _ROWS_ERASED_AT_ONCE.items():
                last = f"SELECT max({place}) FROM {table} WHERE day = ?1"
                part = f"DELETE FROM {table} WHERE day = ?1 AND {place} > ({last}) - {count}"
                while execute(part, (key,)).rowcount:
                    self._empty_the_log()
            execute("DELETE FROM days WHERE id = ?", (key,))

    @contextmanager
    def _reserve_released(self) -> Iterator[None]:
        self._reserve.release()
        try:
            self._empty_the_log()
            yield
        finally:
            self._empty_the_log()
            self._reserve.refill()

    def _empty_the_log(self) -> None:
        """Later writes then use the room that the write-ahead log has on the disk already."""
        with suppress(sqlite3.OperationalError):
            self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def _in_transaction(self, work: Callable[[], T]) -> T:
        with self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            return work()

    async def _in_thread(self, work: Callable[[], T]) -> T:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, work)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_FULL:
                remedy = "delete old days, or free the disk, or restart with a larger --max-store"
                raise Refusal(507, "the store is full, and nothing was saved", remedy) from None
            remedy = "check the server's disk, and send the request again"
            raise Refusal(503, f"the store cannot be used ({error})", remedy) from None

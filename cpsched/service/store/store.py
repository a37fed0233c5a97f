"""Reading and writing the store. Every write is one transaction, on disk when its call returns."""

import asyncio
import datetime as dt
import sqlite3
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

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
)

T = TypeVar("T")

PLANS_KEPT = 20
"""Of each day, besides its first and its morning plan."""

_PLAN = "revision, now, status, summary, body"
_MORNING = "SELECT number FROM plans WHERE day = ? ORDER BY revision, number DESC LIMIT 1"
_LATEST = "(SELECT max(number) FROM plans AS own WHERE own.day = plans.day)"
_REVISION = "coalesce((SELECT max(revision) FROM events WHERE day = days.id), 0)"
_WAYS_TO_MAKE_ROOM = (
    f"DELETE FROM plans WHERE number < {_LATEST}",
    "DELETE FROM days WHERE deleted IS NOT NULL",
)


class Store:
    """One connection, used from one thread, so that the event loop never waits for the disk."""

    def __init__(self, path: Path, allowance: int) -> None:
        with ExitStack() as stack:
            self._connection = open_store(path, allowance, stack)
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
            WHERE deleted IS NOT NULL ORDER BY deleted DESC"""
        return [Deleted(*row) for row in await self._read(query)]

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
        return SavedDay(key, day, created, scenario, log, number, plan, number <= outdated, calls)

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
        row = (day, _timestamp(), *saved)
        return await self._change(query, *row)

    async def remove_day(self, day: str) -> bool:
        """It can be restored, unless the store is too full even to note that it is deleted."""
        query = "UPDATE days SET deleted = ?, deleted_day = day, day = '#' || id WHERE day = ?"
        try:
            return await self._change(query, _timestamp(), day)
        except Refusal as refusal:
            if refusal.status != 507:
                raise
        return await self._change("DELETE FROM days WHERE day = ?", day)

    async def restore_day(self, key: int) -> bool:
        """False if another day has its name."""
        query = """UPDATE OR IGNORE days SET day = deleted_day, deleted = NULL, deleted_day = NULL
            WHERE id = ? AND deleted IS NOT NULL"""
        return await self._change(query, key)

    async def erase_day(self, key: int) -> bool:
        """Only a deleted day is erased."""
        return await self._change("DELETE FROM days WHERE id = ? AND deleted IS NOT NULL", key)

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
        return await self._change(query, setup.revision, _timestamp(), setup.scenario)

    async def put_calls(self, key: int, calls: Sequence[SavedCall]) -> None:
        await self._write(lambda: self._put_calls(key, calls))

    async def add_events(
        self, key: int, revision: int, lines: Sequence[str], calls: Sequence[SavedCall] = ()
    ) -> None:
        """Add to a log that has `revision` events."""
        received, query = _timestamp(), "INSERT INTO events VALUES (?, ?, ?, ?)"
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
        """Before it refuses a write, a full store gives up old plans, and then deleted days."""
        for making_room in _WAYS_TO_MAKE_ROOM:
            try:
                return self._in_transaction(work)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_FULL:
                    raise
            self._connection.execute(making_room)
        return self._in_transaction(work)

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


def _timestamp() -> str:
    return dt.datetime.now(dt.UTC).isoformat(timespec="milliseconds")

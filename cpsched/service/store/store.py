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
from cpsched.service.store.records import Listed, PackedPlan, SavedDay, SavedScenario

T = TypeVar("T")

PLANS_KEPT = 20
"""Of each day, besides its first and its morning plan."""

_PLAN = "revision, now, status, summary, body"
_MORNING = "SELECT number FROM plans WHERE day = ? ORDER BY revision, number DESC LIMIT 1"
_LATEST = "(SELECT max(number) FROM plans AS own WHERE own.day = plans.day)"


class Store:
    """One connection, used from one thread, so that the event loop never waits for the disk."""

    def __init__(self, path: Path, allowance: int) -> None:
        with ExitStack() as stack:
            self._connection = open_store(path, allowance, stack)
            self._thread = stack.enter_context(ThreadPoolExecutor(1, "store"))
            self._stack = stack.pop_all()

    def close(self) -> None:
        self._stack.close()

    async def days(self) -> list[Listed]:
        rows = await self._read(
            f"""SELECT days.day, created, name, date, timezone,
                coalesce((SELECT max(revision) FROM events WHERE day = days.id), 0),
                plans.revision, coalesce(number, 0), now
            FROM days LEFT JOIN plans ON plans.day = days.id AND number = {_LATEST}
            ORDER BY days.day"""
        )
        return [Listed(*row) for row in rows]

    async def day(self, day: str) -> SavedDay | None:
        columns = ", ".join(SavedScenario._fields)
        found = await self._read(f"SELECT id, created, {columns} FROM days WHERE day = ?", day)
        if not found:
            return None
        key, created, *saved = found[0]
        events = await self._read("SELECT event FROM events WHERE day = ? ORDER BY revision", key)
        query = f"SELECT number, {_PLAN} FROM plans WHERE day = ? ORDER BY number DESC LIMIT 1"
        plans = [(row[0], PackedPlan(*row[1:])) for row in await self._read(query, key)]
        number, plan = plans[0] if plans else (0, None)
        log = [event for (event,) in events]
        return SavedDay(key, day, created, SavedScenario(*saved), log, number, plan)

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
        return bool(await self._write(lambda: self._connection.execute(query, row).rowcount))

    async def remove_day(self, day: str) -> bool:
        query = "DELETE FROM days WHERE day = ?"
        return bool(await self._write(lambda: self._connection.execute(query, (day,)).rowcount))

    async def add_events(self, key: int, revision: int, lines: Sequence[str]) -> None:
        """Add to a log that has `revision` events."""
        received, query = _timestamp(), "INSERT INTO events VALUES (?, ?, ?, ?)"
        rows = [(key, place, received, line) for place, line in enumerate(lines, revision + 1)]
        await self._write(lambda: self._connection.executemany(query, rows))

    async def add_plan(self, key: int, number: int, plan: PackedPlan) -> None:
        def add() -> None:
            old = f"""DELETE FROM plans WHERE day = ? AND number BETWEEN 2 AND ?
                AND number != ({_MORNING})"""
            self._connection.execute(old, (key, number - PLANS_KEPT, key))
            new = f"INSERT INTO plans (day, number, {_PLAN}) VALUES (?, ?, ?, ?, ?, ?, ?)"
            self._connection.execute(new, (key, number, *plan))

        await self._write(add)

    async def _read(self, query: str, *values: object) -> list[Any]:
        return await self._in_thread(lambda: self._connection.execute(query, values).fetchall())

    async def _write(self, work: Callable[[], T]) -> T:
        return await self._in_thread(lambda: self._with_room_made(work))

    def _with_room_made(self, work: Callable[[], T]) -> T:
        """A full store gives up every plan but each day's latest before it refuses a write."""
        try:
            return self._in_transaction(work)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_FULL:
                raise
        self._connection.execute(f"DELETE FROM plans WHERE number < {_LATEST}")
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

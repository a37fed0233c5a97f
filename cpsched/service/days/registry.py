"""The days that are open. A day is read from the store when it is first asked for."""

import asyncio
import datetime as dt
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from cpsched.model.parsing.dates import DAY
from cpsched.service import clock
from cpsched.service.days.day import Day
from cpsched.service.days.planner import Planner
from cpsched.service.metrics import Metrics
from cpsched.service.refusals import Refusal, shutting_down
from cpsched.service.settings import Settings
from cpsched.service.shapes import Status
from cpsched.service.store.records import Listed, SavedScenario
from cpsched.service.store.store import Store
from cpsched.service.workers.pool import Pool

IDLE_SECONDS = 900
"""A day that is off the clock is closed when nobody has asked for it for this long."""
IDLE_DAYS = 4
"""Of such days, only so many stay open: those that were asked for last."""

_log = logging.getLogger(__name__)


class Days:
    def __init__(self, store: Store, planning: Pool, settings: Settings, metrics: Metrics) -> None:
        self._store, self._planning = store, planning
        self._settings, self._metrics = settings, metrics
        self.open: dict[str, Day] = {}
        self._planners: dict[str, asyncio.Task[None]] = {}
        self._opening = asyncio.Lock()
        self.closed = asyncio.Event()
        self._listed: list[Listed] | None = None
        self.changed = asyncio.Event()
        """It is set, and replaced, when any day changes, comes or goes."""

    @property
    def is_closed(self) -> bool:
        return self.closed.is_set()

    async def find(self, name: str) -> Day | None:
        day = self.open.get(name)
        if day is None:
            async with self._opening:
                day = self.open.get(name) or await self._load(name)
        if day:
            day.last_used = time.monotonic()
        return day

    async def get(self, name: str) -> Day:
        if day := await self.find(name):
            return day
        raise _no_such_day(name)

    async def running(self, name: str) -> Day | None:
        """The day, if it is running. One that cannot be is not read from the store."""
        is_possible = name in self.open or any(
            x.day == name and (not x.date or _seconds(x, 2 * DAY) is not None)
            for x in await self.listed()
        )
        day = await self.find(name) if is_possible else None
        return day if day and day.is_running else None

    async def listed(self) -> list[Listed]:
        """The days' names and dates. The rest of each may be out of date."""
        if (listed := self._listed) is None:
            async with self._opening:
                listed = self._listed = await self._store.days()
        return listed

    async def dated(self, date: str) -> Day | None:
        """The day of that date, unless there are several."""
        names = [listed.day for listed in await self._store.days() if listed.date == date]
        return await self.find(names[0]) if len(names) == 1 else None

    async def current(self) -> str | None:
        """The day that is being worked: yesterday's while it has work left, or else today's."""
        for day in self.open.values():
            is_overnight = day.clock is not None and _seconds(day.saved) is None
            if is_overnight and clock.has_work_left(day.state, day.now or 0):
                return day.name
        todays = [each for each in await self.listed() if _seconds(each) is not None]
        return max(todays, key=lambda x: (x.day == x.date, x.created)).day if todays else None

    async def statuses(self) -> list[Status]:
        listed = await self._store.days()
        return [self.open[x.day].status() if x.day in self.open else _status(x) for x in listed]

    async def create(self, name: str, saved: SavedScenario) -> Day:
        async with self._opening:
            if not await self._store.add_day(name, saved):
                raise already_exists(name)
            self._listed = None
        return await self.get(name)

    async def restore(self, key: int) -> Day:
        async with self._opening:
            name = next((x.day for x in await self._store.deleted_days() if x.id == key), None)
            if name is None:
                raise no_such_deleted_day(key)
            if not await self._store.restore_day(key):
                raise Refusal(409, f"there is another day {name} now", "delete that one first")
            self._listed = None
        return await self.get(name)

    async def replace_scenario(self, day: Day, scenario: str) -> Day:
        """The day is opened afresh, so that no search with the old scenario gives it a plan."""
        async with self._opening:
            if day.name in self.open:
                await self._close(day.name)
            await self._store.set_scenario(day.id, scenario)
        return await self.get(day.name)

    async def delete(self, name: str, require: Callable[[int], None], purge: bool = False) -> None:
        """`require` is given its revision, and may raise. A day need not open to be deleted."""
        async with self._opening:
            if day := self.open.get(name):
                await self._close(name, deleted=True, require=lambda: require(day.revision))
            else:
                listed = next((x for x in await self._store.days() if x.day == name), None)
                if listed is None:
                    raise _no_such_day(name)
                require(listed.revision)
            await self._store.remove_day(name, purge)
            self._listed = None
        self.notify()

    def notify(self) -> None:
        self.changed.set()
        self.changed = asyncio.Event()

    async def tend(self) -> None:
        """Open the days that are on the clock or behind their events, and close unused ones."""
        for minute in count():
            with _logged("the days cannot be listed"):
                for listed in await self._store.days():
                    is_behind = minute == 0 and listed.planned != listed.revision
                    may_run = _seconds(listed, 2 * DAY if minute == 0 else 0) is not None
                    if listed.day not in self.open and (is_behind or may_run):
                        with _logged(f"day {listed.day} cannot be opened"):
                            await self.find(listed.day)
            with _logged("old deleted days cannot be erased"):
                await self._store.erase_expired_days()
            await self.close_unused()
            await asyncio.sleep(60)

    async def close_unused(self) -> None:
        async with self._opening:
            await self._close_unused()

    async def _close_unused(self) -> None:
        idle = [
            day
            for day in self.open.values()
            if day.clock is None and not day.users and not day.booking.locked()
            if day.planned == day.revision or day.error
        ]
        for place, day in enumerate(sorted(idle, key=lambda day: -day.last_used)):
            if place >= IDLE_DAYS or time.monotonic() - day.last_used >= IDLE_SECONDS:
                await self._close(day.name)

    async def close(self) -> None:
        self.closed.set()
        self.notify()
        async with self._opening:
            for name in list(self.open):
                await self._close(name)

    async def _load(self, name: str) -> Day | None:
        if self.is_closed:
            raise shutting_down()
        if (saved := await self._store.day(name)) is None:
            return None
        await self._close_unused()
        day = self.open[name] = await asyncio.to_thread(Day, saved, self._store, self._settings)
        planner = Planner(day, self._planning, self._settings, self._metrics)
        self._planners[name] = asyncio.create_task(planner.run())
        day.on_change = self.notify
        self.notify()
        return day

    async def _close(
        self, name: str, deleted: bool = False, require: Callable[[], None] | None = None
    ) -> None:
        await self.open[name].close(deleted, require)
        del self.open[name]
        self._planners.pop(name).cancel()


def already_exists(name: str) -> Refusal:
    remedy = "send it events or a newer order book, or delete it first"
    return Refusal(409, f"day {name} exists already", remedy)


def no_such_deleted_day(key: int) -> Refusal:
    return Refusal(404, f"there is no deleted day {key}", "GET /v1/deleted-days lists them")


def _no_such_day(name: str) -> Refusal:
    return Refusal(404, f"there is no day {name}", "GET /v1/days lists them")


def _seconds(listed: Listed | SavedScenario, until: int = 0) -> float | None:
    date = dt.date.fromisoformat(listed.date) if listed.date else None
    return clock.seconds_into(date, listed.timezone, until)


def _status(listed: Listed) -> Status:
    if (seconds := _seconds(listed)) is None:
        return Status(**listed._asdict())
    return Status(**listed._replace(now=int(seconds // 60))._asdict(), clock=int(seconds))


@contextmanager
def _logged(what: str) -> Iterator[None]:
    """One bad day, or a disk that fails for a moment, must not keep the other days shut."""
    try:
        yield
    except Exception as error:
        _log.error("%s: %s", what, error)

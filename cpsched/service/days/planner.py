"""The loop that keeps a day's plan up to date, and improves it when nothing is happening."""

import asyncio
import logging
import time
from threading import Event
from typing import Any

from cpsched.model.errors import CpschedError
from cpsched.model.events.base import LiveEvent, Undo
from cpsched.model.live.state import State
from cpsched.service.days.day import Day
from cpsched.service.metrics import Metrics
from cpsched.service.settings import Settings
from cpsched.service.store.records import PackedPlan
from cpsched.service.tasks.planning import next_plan
from cpsched.service.workers.pool import Pool
from cpsched.service.workers.runners import Call
from cpsched.solvers.parallel.worker import WorkerDied

_FRUITLESS_SEARCHES = 3
"""Idle searches double in length while they find nothing, and end after this many."""
_MOST_IDLE_SEARCHES = 12
_QUIET_SECONDS = 1.0
_FIRST_RETRY_SECONDS = 0.5
_LONGEST_RETRY_SECONDS = 30
_MOST_DOUBLINGS = 4
_FIRST_PLAN_FACTOR = 2

_log = logging.getLogger(__name__)


class Planner:
    """One search at a time. Events that come during a search are taken together by the next."""

    def __init__(self, day: Day, pool: Pool, settings: Settings, metrics: Metrics) -> None:
        self.day, self.pool, self.settings, self.metrics = day, pool, settings, metrics
        self._failures = self._fruitless = 0
        self._is_upset = False
        """Whether the last news changed the plan. If not, a day that holds still is left alone."""
        # A past day that is opened only to be looked at keeps its plan.
        self._idle_searches = _MOST_IDLE_SEARCHES if day.clock is None else 0

    async def run(self) -> None:
        day = self.day
        while not day.is_closed:
            if self._is_behind() or day.error:
                await self._attempt("replan")
                continue
            may_improve = self._may_improve()
            await day.until(self._is_behind, _QUIET_SECONDS if may_improve else _next_minute())
            if may_improve and not self._is_behind() and not day.is_closed:
                await self._attempt("improve")

    def _is_behind(self) -> bool:
        day = self.day
        if day.plan is None or day.planned != day.revision:
            return True
        return day.clock is not None and day.plan.now != day.now

    def _may_improve(self) -> bool:
        is_optimal = self.day.plan is not None and self.day.plan.status == "optimal"
        has_tries = self._fruitless < _FRUITLESS_SEARCHES
        has_tries &= self._idle_searches < _MOST_IDLE_SEARCHES
        has_tries &= self._is_upset or not self.day.state.holds_still
        return bool(self.settings.improve_seconds) and has_tries and not is_optimal

    async def _attempt(self, kind: str) -> None:
        """If it fails, the last good plan stands, and there is a pause that an event cuts short."""
        day, revision, began = self.day, self.day.revision, time.monotonic()
        try:
            await (self._replan() if kind == "replan" else self._improve())
        except Exception as error:
            if day.is_closed:
                return
            self.metrics.searches.labels(kind, "failed").observe(time.monotonic() - began)
            day.report(why := in_words(error))
            _log.warning("day %s: no new plan: %s", day.name, why)
            pause = min(_FIRST_RETRY_SECONDS * 2 ** min(self._failures, 9), _LONGEST_RETRY_SECONDS)
            self._failures += 1
            self._fruitless += kind == "improve"
            await asyncio.sleep(_FIRST_RETRY_SECONDS)
            await day.until(lambda: day.revision != revision, pause - _FIRST_RETRY_SECONDS)
        else:
            self.metrics.searches.labels(kind, "done").observe(time.monotonic() - began)
            self._failures = 0
            day.report(None)

    async def _replan(self) -> None:
        """A search that has failed gets twice the time. The passing of a minute only repairs, and
        tickets alone leave the next loads as they are while those still fit."""
        day = self.day
        seconds = self.settings.replan_seconds * 2 ** min(self._failures, _MOST_DOUBLINGS)

        def call() -> Call:
            options: dict[str, Any] = {"time_limit": seconds}
            options["change_penalty"] = self._change_penalty()
            if day.plan is None:
                options["time_limit"] *= _FIRST_PLAN_FACTOR
            elif day.planned == day.revision:
                options["reshuffle"] = False
            else:
                self._fruitless = self._idle_searches = 0
                if all(_is_of_a_ticket(day.state, x) for x in day.state.log[day.planned :]):
                    options["freeze"] = self.settings.freeze
            return Call(next_plan, (day.snapshot(day.basis), options), Event())

        has_news = day.planned != day.revision
        plan, is_changed = await self.pool.run(call, seconds)
        self._is_upset = is_changed if has_news else self._is_upset
        await day.publish(plan)

    async def _improve(self) -> None:
        """An event, a new minute or another day's replan ends the search early."""
        day, stop, settings = self.day, Event(), self.settings
        seconds = settings.improve_seconds * 2**self._fruitless
        options = {
            "time_limit": seconds,
            "reshuffle": True,
            "freeze": 0 if day.now is None else settings.freeze,
            "change_penalty": self._change_penalty(),
            "seed": day.plan_number + self._fruitless,
        }

        found = await self._until_behind(options, stop)
        if found is None:
            return
        plan, is_changed = found
        if is_changed or plan.status == "optimal":
            await day.publish(plan)
        if not stop.is_set():
            self._idle_searches += 1
            self._fruitless = 0 if is_changed else self._fruitless + 1

    def _change_penalty(self) -> float | None:
        """Until the first event, nobody has been told of the plan."""
        return self.settings.change_penalty if self.day.revision else 0

    async def _until_behind(
        self, options: dict[str, Any], stop: Event
    ) -> tuple[PackedPlan, bool] | None:
        """A search that is stopped when the plan falls behind, or given up if it has not begun."""
        day, has_begun = self.day, False

        def call() -> Call:
            nonlocal has_begun
            has_begun = True
            return Call(next_plan, (day.snapshot(day.basis), options), stop)

        search = asyncio.create_task(self.pool.run(call, options["time_limit"], spare=True))

        async def watch() -> None:
            while not self._is_behind() and not day.is_closed:
                await day.until(self._is_behind, _next_minute())
            stop.set()
            if not has_begun:
                search.cancel()

        watcher = asyncio.create_task(watch())
        try:
            await asyncio.wait([search])
            return None if search.cancelled() else search.result()
        finally:
            watcher.cancel()
            search.cancel()


def _is_of_a_ticket(state: State, event: LiveEvent) -> bool:
    """It reports a ticket, or takes back what was guessed of one from positions."""
    if isinstance(event, Undo):
        return getattr(state.event(event.event), "source", None) == "position"
    return event.kind == "ticket"


def _next_minute() -> float:
    """Seconds until the clock has just passed its next whole minute."""
    return 60.05 - time.time() % 60


def in_words(error: Exception) -> str:
    if isinstance(error, WorkerDied):
        return str(error) or "the worker process ended during the search"
    if isinstance(error, CpschedError):
        return str(error)
    return f"a fault in cpsched: {error!r}"

"""All that a running server holds."""

import asyncio
import json
from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import date

from cpsched.service import clock
from cpsched.service.days.answers import Answers
from cpsched.service.days.day import Day
from cpsched.service.days.learner import Learner
from cpsched.service.days.quotes import Quotes
from cpsched.service.days.registry import Days
from cpsched.service.metrics import Metrics
from cpsched.service.refusals import Refusal
from cpsched.service.roles import Caller
from cpsched.service.settings import Settings
from cpsched.service.solves import Solves
from cpsched.service.store.records import SavedScenario, SavedSetup
from cpsched.service.store.store import Store
from cpsched.service.store.tokens import Tokens
from cpsched.service.tasks.office import learning_state, with_learned
from cpsched.service.tracking.tracker import Tracker
from cpsched.service.workers.pools import Pools


class Service:
    def __init__(self, settings: Settings) -> None:
        """Raises InputError if the store or the scheduler cannot be used."""
        self.settings, self.metrics = settings, Metrics()
        with ExitStack() as stack:
            store = Store(settings.data, settings.limits.store_bytes)
            self.store = stack.enter_context(closing(store))
            self.tokens = stack.enter_context(closing(Tokens(settings.data)))
            self.pools = stack.enter_context(closing(Pools(settings)))
            setup = None if settings.scenario else self.store.setup()
            self.close = stack.pop_all().close
        self.setup_revision = 0
        self.streams: Counter[Caller] = Counter()
        if setup:
            self._use(setup)
        self.days = Days(self.store, self.pools.planning, settings, self.metrics)
        self.learner = Learner(self.store, self.days, self.pools.reading)
        self.quotes = Quotes(self.pools.quoting, self.days)
        self.answers = Answers(self.pools.showing)
        self.tracker = Tracker(self.days)
        self.solves = Solves(self.pools, settings)
        self._chores: list[asyncio.Task[None]] = []

    def today(self) -> date:
        return clock.today(self.settings.timezone)

    async def create_day(self, name: str, saved: SavedScenario) -> Day:
        """The day keeps what has been learned by now, unless learning is switched off."""
        pool, learned = self.pools.reading, await self.learner.in_time()
        if learned and await pool.call(learning_state, self.settings) == "on":
            saved = await pool.call(with_learned, saved, learned, self.settings.osrm)
        return await self.days.create(name, saved)

    async def save_setup(self, scenario: str, after: int) -> None:
        """Keep it as the revision that follows that one, and make new days from it."""
        setup = SavedSetup(after + 1, scenario)
        if after != self.setup_revision or not await self.store.add_setup(setup):
            message = "the settings have been changed elsewhere since they were read"
            raise Refusal(412, message, "read them again, and repeat the change")
        self._use(setup)

    def _use(self, setup: SavedSetup) -> None:
        timezone = json.loads(setup.scenario).get("timezone")
        self.settings = replace(self.settings, setup=setup.scenario, timezone=timezone)
        self.setup_revision = setup.revision

    def start(self) -> None:
        chores = self.pools.warm_up(), self.days.tend(), self.learner.keep_up(), self.tracker.run()
        self._chores = [asyncio.create_task(chore) for chore in chores]

    async def wind_down(self) -> None:
        """Finish the writes that are under way, and end the streams and the searches."""
        for chore in self._chores:
            chore.cancel()
        await self.days.close()
        self.pools.close()

"""A service's days in this process, with no planner at work."""

import asyncio
from contextlib import closing

from cpsched.service.days.registry import Days
from cpsched.service.metrics import Metrics
from cpsched.service.settings import Limits, Settings
from cpsched.service.store.store import Store
from cpsched.service.tasks.scenarios import posted_day
from tests.support.serving import PATIENCE


class _NeverFree:
    async def run(self, *_, **__):
        await asyncio.Future()


def saved(scenario, osrm=None):
    return posted_day(scenario.encode(), osrm, Limits(), None).saved


def with_days(folder, story, **settings):
    """What `story(days)` gives."""

    async def run(days):
        try:
            return await asyncio.wait_for(story(days), PATIENCE)
        finally:
            await days.close()

    with closing(Store(folder / "store.db", 10**8)) as store:
        return asyncio.run(run(Days(store, _NeverFree(), Settings(**settings), Metrics())))

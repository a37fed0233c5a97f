"""What the server has learned from its finished days.

It is worked out from the store and kept only in memory, so a corrected or deleted day counts at
once as it now is.
"""

import asyncio
import logging
from typing import TYPE_CHECKING

from cpsched.model.errors import InputError
from cpsched.model.learned import Learned
from cpsched.service import clock
from cpsched.service.days.registry import Days
from cpsched.service.store.records import Listed
from cpsched.service.store.store import Store
from cpsched.service.tasks.office import day_samples, learning_from
from cpsched.service.workers.pool import Pool

if TYPE_CHECKING:
    from cpsched.office.learning import Learning
    from cpsched.office.samples import Samples

DAYS_LEARNED_FROM = 90
_SECONDS_BETWEEN_LOOKS, _LONGEST_WAIT = 600, 15

_Key = tuple[str, str, int]
"""A day's name, when it was made, and its revision."""

_log = logging.getLogger(__name__)


class Learner:
    def __init__(self, store: Store, days: Days, pool: Pool) -> None:
        self._store, self._days, self._pool = store, days, pool
        self._lock = asyncio.Lock()
        self._catching_up: asyncio.Task[None] | None = None
        self._samples: dict[_Key, Samples | None] = {}
        self._learning: tuple[list[_Key], Learning] | None = None

    async def learning(self) -> "Learning | None":
        """None until a day has finished. Only a day that is new or has changed is read."""
        async with self._lock:
            finished = sorted(filter(self._is_finished, await self._store.days()), key=_by_date)
            keys = [(x.day, x.created, x.revision) for x in finished[-DAYS_LEARNED_FROM:]]
            self._samples = {key: self._samples[key] for key in keys if key in self._samples}
            if not keys:
                self._learning = None
                return None
            if self._learning is None or self._learning[0] != keys:
                samples = [each for key in keys if (each := await self._samples_of(key))]
                self._learning = keys, await self._pool.call(learning_from, samples)
            return self._learning[1]

    async def keep_up(self) -> None:
        """Learn ahead of need, so that making a day seldom waits for it."""
        while True:
            await self._catch_up()
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)

    async def in_time(self) -> Learned | None:
        """The latest figures, if there are any. Learning that fails or is slow holds up no day."""
        if self._catching_up is None or self._catching_up.done():
            self._catching_up = asyncio.create_task(self._catch_up())
        if (await asyncio.wait([self._catching_up], timeout=_LONGEST_WAIT))[1]:
            _log.warning("a day is made before the latest finished days have been learned from")
        learned = self._learning[1].learned if self._learning else None
        return None if learned is None or learned.is_empty else learned

    async def _catch_up(self) -> None:
        try:
            await self.learning()
        except Exception as error:
            _log.error("nothing could be learned: %s", error)

    def _is_finished(self, listed: Listed) -> bool:
        """Whether it has events, its date is past, and no night's work keeps it on the clock."""
        if not (listed.date and listed.revision):
            return False
        day = self._days.open.get(listed.day)
        is_past = listed.date < str(clock.today(listed.timezone))
        return is_past and not (day and day.clock and clock.has_work_left(day.state, day.now or 0))

    async def _samples_of(self, key: _Key) -> "Samples | None":
        if key not in self._samples:
            day = await self._store.day(key[0])
            try:
                self._samples[key] = day and await self._pool.call(day_samples, day)
            except InputError as error:
                _log.error("nothing is learned from day %s: %s", key[0], error)
                self._samples[key] = None
        return self._samples[key]


def _by_date(listed: Listed) -> tuple[str, str]:
    return listed.date or "", listed.created

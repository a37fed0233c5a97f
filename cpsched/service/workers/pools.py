"""A pool for each kind of work, so that a long search never holds up a quote or a page."""

import asyncio
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial

from cpsched.service.settings import Settings
from cpsched.service.tasks.warming import warm_for_reading, warm_for_searching
from cpsched.service.workers.cluster import Cluster, ClusterRunner
from cpsched.service.workers.pool import Pool
from cpsched.service.workers.runners import Call, LocalRunner, Runner

_NICENESS = 3
"""Work that nobody is waiting on the phone for gives way to the server and to quotes."""


class Pools:
    """With a `scheduler`, planning and solving run on Dask. The rest is always local."""

    def __init__(self, settings: Settings) -> None:
        with ExitStack() as stack:
            address = settings.scheduler
            cluster = stack.enter_context(closing(Cluster(address))) if address else None

            def searcher() -> Runner:
                if cluster:
                    return ClusterRunner(cluster)
                return LocalRunner(Call(warm_for_searching, (_NICENESS,)))

            answerer = partial(LocalRunner, Call(warm_for_searching, (0,)))
            reader = partial(LocalRunner, Call(warm_for_reading, (_NICENESS,)))
            size, queue = settings.workers, settings.limits.queue
            self.planning = Pool("planning", size, queue, searcher)
            self.solving = Pool("solving", size, queue, searcher)
            self.quoting = Pool("quoting", size, queue, answerer)
            self.explaining = Pool("explaining", size, queue, answerer)
            self.reading = Pool("reading", size + 1, queue, reader)
            self.showing = Pool("showing", size, queue, reader)
            for pool in self:
                stack.enter_context(closing(pool))
            self._warm = [self.showing] if cluster else [self.showing, self.planning]
            self.close = stack.pop_all().close

    def __iter__(self) -> Iterator[Pool]:
        searching = self.planning, self.solving, self.quoting, self.explaining
        return iter((*searching, self.reading, self.showing))

    async def warm_up(self) -> None:
        """Start one process for each kind of work that a dispatcher waits for, plans first."""
        with suppress(Exception):  # the first real call reports it
            await asyncio.gather(*(pool.call(int) for pool in self._warm))
            await self.quoting.call(int)

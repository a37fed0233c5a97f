"""Runners for one kind of work, and the queue for them."""

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

from cpsched.model.errors import LimitError
from cpsched.service.refusals import shutting_down, too_busy
from cpsched.service.workers.runners import Call, Runner
from cpsched.solvers.parallel.worker import WorkerDied

GRACE_SECONDS = 120
"""A call that overruns its own time limit by this much is taken to hang, and is ended."""


class Pool:
    """The runner that was last used goes first, so that others start only when they are needed."""

    def __init__(self, name: str, size: int, queue: int, new_runner: Callable[[], Runner]) -> None:
        self.name, self._queue, self._new_runner = name, queue, new_runner
        self._idle = [new_runner() for _ in range(size)]
        self._busy: set[Runner] = set()
        self._waiting: deque[asyncio.Future[Runner]] = deque()
        self._waiting_spare: deque[asyncio.Future[Runner]] = deque()
        self._spare_stops: list[Event] = []
        self._threads = ThreadPoolExecutor(size, name)
        self._is_closed = False

    @property
    def waiting(self) -> int:
        return sum(not turn.done() for turn in self._waiting)

    @property
    def running(self) -> int:
        return len(self._busy)

    async def call(
        self, function: Callable[..., Any], *arguments: object, may_refuse: bool = True
    ) -> Any:
        """For a request: refused if the queue is full, and tried again if its process dies."""
        if may_refuse and self.waiting >= self._queue:
            raise too_busy(f"{self._queue} requests are waiting already, for {self.name}")
        call = Call(function, arguments)
        try:
            return await self.run(lambda: call)
        except WorkerDied:
            return await self.run(lambda: call)

    async def run(
        self, prepare: Callable[[], Call], seconds: float = 0, spare: bool = False
    ) -> Any:
        """Wait for a runner, then `prepare` the call, which may take `seconds`, and make it.

        A `spare` call waits until no other does, and is told to stop when another needs its runner.
        """
        runner = await self._acquire(spare)
        try:
            call = prepare()
        except BaseException:
            self._release(runner)
            raise
        return await self._on(runner, call, seconds, spare)

    async def _acquire(self, spare: bool) -> Runner:
        if self._is_closed:
            raise shutting_down()
        if self._idle:
            self._busy.add(runner := self._idle.pop())
            return runner
        turn: asyncio.Future[Runner] = asyncio.get_running_loop().create_future()
        (self._waiting_spare if spare else self._waiting).append(turn)
        if not spare and self._spare_stops:
            self._spare_stops.pop().set()
        try:
            return await turn
        except asyncio.CancelledError:
            if turn.done() and not turn.cancelled() and not turn.exception():
                self._release(turn.result())
            raise

    async def _on(self, runner: Runner, call: Call, seconds: float, spare: bool) -> Any:
        loop, hung = asyncio.get_running_loop(), Event()
        if spare and call.stop:
            self._spare_stops.append(call.stop)
            if self.waiting:
                call.stop.set()

        def end_it() -> None:
            hung.set()
            runner.kill()

        def finished(result: asyncio.Future[Any]) -> None:
            result.exception()  # nobody else reads it if the caller was cancelled
            watchdog.cancel()
            if call.stop in self._spare_stops:
                self._spare_stops.remove(call.stop)
            self._release(self._replaced(runner) if hung.is_set() else runner)

        watchdog = loop.call_later(seconds + GRACE_SECONDS, end_it)
        result = loop.run_in_executor(self._threads, runner.run, call)
        result.add_done_callback(finished)
        try:
            return await asyncio.shield(result)
        except asyncio.CancelledError:
            if call.stop:
                call.stop.set()
            raise
        except WorkerDied:
            if self._is_closed:
                raise shutting_down() from None
            if hung.is_set():
                raise LimitError("the work took too long, and was ended") from None
            raise

    def _replaced(self, runner: Runner) -> Runner:
        runner.close()
        self._busy.remove(runner)
        self._busy.add(new := self._new_runner())
        return new

    def _release(self, runner: Runner) -> None:
        for queue in (self._waiting, self._waiting_spare):
            while queue:
                if not (turn := queue.popleft()).done():
                    return turn.set_result(runner)
        self._busy.remove(runner)
        self._idle.append(runner)

    def close(self) -> None:
        """End every process. Calls that are under way or waiting are refused."""
        self._is_closed = True
        for turn in (*self._waiting, *self._waiting_spare):
            if not turn.done():
                turn.set_exception(shutting_down())
        runners = [*self._idle, *self._busy]
        for runner in runners:
            runner.kill()
        self._threads.shutdown()
        for runner in runners:
            runner.close()

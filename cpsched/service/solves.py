"""Solves that clients have asked for. They are kept in memory, and a restart forgets them."""

import asyncio
import secrets
import zlib
from threading import Event
from typing import Any

from cpsched.files.plans import json_text
from cpsched.model.errors import LimitError
from cpsched.model.scenario import Scenario
from cpsched.service.days.planner import in_words
from cpsched.service.refusals import Refusal, too_busy
from cpsched.service.settings import Settings
from cpsched.service.shapes import SolveState
from cpsched.service.tasks.planning import solved
from cpsched.service.tasks.scenarios import solve_request
from cpsched.service.workers.pools import Pools
from cpsched.service.workers.runners import Call
from cpsched.solvers.parallel.worker import WorkerDied

SOLVES_KEPT = 100
"""Of those that have ended."""
_SECONDS_TO_STOP = 10


class Solve:
    def __init__(self) -> None:
        self.id = secrets.token_hex(8)
        self.state: SolveState = "queued"
        self.progress = "null"
        self.plan: bytes | None = None
        self.error: str | None = None
        self.stop, self.ended = Event(), asyncio.Event()

    def as_json(self) -> bytes:
        head = f'"id": "{self.id}", "state": "{self.state}", "error": {json_text(self.error)}'
        plan = zlib.decompress(self.plan) if self.plan else b"null"
        return f'{{{head}, "progress": {self.progress}, "plan": '.encode() + plan + b"}"


class Solves:
    def __init__(self, pools: Pools, settings: Settings) -> None:
        self._pools, self._settings = pools, settings
        self._solves: dict[str, Solve] = {}
        self._tasks: dict[Solve, asyncio.Task[None]] = {}

    async def start(self, body: bytes) -> Solve:
        settings = self._settings
        self._check_room()
        request = await self._pools.reading.call(
            solve_request, body, settings.osrm, settings.limits
        )
        self._check_room()
        solve = Solve()
        self._solves[solve.id] = solve
        self._tasks[solve] = asyncio.create_task(self._run(solve, *request))
        self._tasks[solve].add_done_callback(lambda _: self._ended(solve))
        return solve

    def get(self, name: str) -> Solve:
        if name not in self._solves:
            remedy = f"the last {SOLVES_KEPT} are kept, until the server is restarted"
            raise Refusal(404, f"there is no solve {name}", remedy)
        return self._solves[name]

    async def stop(self, solve: Solve) -> None:
        """Returns when the search has handed in its best plan, or has had some seconds to."""
        if task := self._tasks.get(solve):
            solve.stop.set()
            if solve.state == "queued":
                solve.state = "stopped"
                task.cancel()
            await asyncio.wait([task], timeout=_SECONDS_TO_STOP)

    def _check_room(self) -> None:
        most = self._settings.limits.queue
        if len(self._tasks) >= most + self._settings.workers:
            raise too_busy(f"the queue is full: {most} solves may wait")

    async def _run(self, solve: Solve, scenario: Scenario, options: dict[str, Any]) -> None:
        def note(progress: str) -> None:
            solve.progress = progress

        def call() -> Call:
            solve.state = "running"
            return Call(solved, (scenario, options), solve.stop, note)

        try:
            try:
                solve.plan = await self._pools.solving.run(call, options["time_limit"])
            except WorkerDied:
                solve.plan = await self._pools.solving.run(call, options["time_limit"])
            solve.state = "stopped" if solve.stop.is_set() else "done"
        except Exception as error:
            is_stopped = solve.stop.is_set() and isinstance(error, LimitError)
            solve.state, solve.error = "stopped" if is_stopped else "failed", in_words(error)

    def _ended(self, solve: Solve) -> None:
        del self._tasks[solve]
        solve.ended.set()
        ended = [name for name, each in self._solves.items() if each.ended.is_set()]
        for name in ended[:-SOLVES_KEPT]:
            del self._solves[name]

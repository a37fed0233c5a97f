"""What a worker reads from a day for the screens. Everyone who asks the same shares one answer."""

import asyncio
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from cpsched.service.days.day import Day
from cpsched.service.tasks.board import Boards, boards_json
from cpsched.service.tasks.snapshot import with_view
from cpsched.service.workers.pool import Pool

T = TypeVar("T")

_ANSWERS_KEPT = 8
_SECONDS_BETWEEN_TURNS = 0.002
_BOARDS = boards_json, ()


class Answers:
    def __init__(self, pool: Pool) -> None:
        self._pool, self._turn = pool, asyncio.Lock()

    async def read(self, day: Day, function: Callable[..., T], *arguments: Hashable) -> T:
        """`function(view, *arguments)`, run in a worker on the day's `DayView`, as it is by now.

        While an answer about an earlier moment is being worked out, no other is begun.
        """
        question = function, arguments
        asked_at, answer = day.answers.get(question, (None, None))
        if answer is None or asked_at != _moment(day) or _has_failed(answer):
            if answer and not answer.done():
                await asyncio.wait([answer])
            if (newer := day.answers.get(question, (None, answer))[1]) is answer:
                newer = self._begin(day, question)
            answer = newer
        assert answer
        result: T = await asyncio.shield(answer)
        return result

    async def boards(self, day: Day, in_turn: bool = True) -> Boards:
        """Those who wait `in_turn` go on one at a time, so that a fleet holds up no ticket."""
        boards = await self.read(day, boards_json)
        if in_turn:
            async with self._turn:
                await asyncio.sleep(_SECONDS_BETWEEN_TURNS)
        return boards

    def latest_boards(self, day: Day) -> Boards | None:
        """The last that were finished, at once. If they are out of date, newer ones are begun."""
        asked_at, answer = day.answers.get(_BOARDS, (None, None))
        if answer is None or (answer.done() and (asked_at != _moment(day) or _has_failed(answer))):
            self._begin(day, _BOARDS)
        return day.boards

    def _begin(self, day: Day, question: tuple[Any, tuple[Hashable, ...]]) -> asyncio.Task[Any]:
        call = question[0], day.snapshot(day.plan), *question[1]
        work = self._boards(day, call) if question == _BOARDS else self._pool.call(with_view, *call)
        answer = asyncio.create_task(work)
        answer.add_done_callback(_has_failed)  # nobody else may read its error
        day.answers.pop(question, None)
        day.answers[question] = _moment(day), answer
        if len(day.answers) > _ANSWERS_KEPT:
            del day.answers[next(each for each in day.answers if each != _BOARDS)]
        return answer

    async def _boards(self, day: Day, arguments: tuple[object, ...]) -> Boards:
        """A day has one such call at a time, so it is never refused for a full queue."""
        boards: Boards = await self._pool.call(with_view, *arguments, may_refuse=False)
        day.boards = boards
        return boards


def _moment(day: Day) -> Hashable:
    return day.revision, day.plan_number, day.now, day.ticks


def _has_failed(task: asyncio.Task[Any]) -> bool:
    return task.done() and (task.cancelled() or task.exception() is not None)

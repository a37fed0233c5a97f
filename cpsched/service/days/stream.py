"""A day's news, and the whole server's, as server-sent events.

A stream remembers only how far it has got, and reads the rest from the day. So a slow client holds
no queue, and one that reconnects catches up in the same way.
"""

import asyncio
import time
from collections.abc import AsyncGenerator, Callable
from contextlib import suppress
from datetime import date

from fastapi.sse import ServerSentEvent

from cpsched.service.days.answers import Answers
from cpsched.service.days.day import Day
from cpsched.service.days.registry import Days
from cpsched.service.roles import Caller
from cpsched.service.shapes import Overview, Status

HEARTBEAT_SECONDS = 15
"""A status is sent this often, since a browser's script is not told of the framework's pings."""
PULSE_SECONDS = 1.5
"""The server's stream speaks this often, so that a board soon knows when the server hangs.
Every stream looks this often whether its token still holds."""
_RETRY_MILLISECONDS = 1000
_EVENTS_AT_ONCE = 200


async def overviews(
    days: Days,
    answers: Answers,
    today: Callable[[], date],
    caller: Caller,
    is_admitted: Callable[[], bool],
) -> AsyncGenerator[ServerSentEvent]:
    """One message for all the days, so that one stream serves every window of a browser.

    Outside the office it comes only with the pulse, so that a fleet's phones do not ask at once.
    A driver or a batcher need ask only when their `part` has changed.
    """
    while not days.is_closed and is_admitted():
        changed, current = days.changed, await days.current()
        shown = [day for day in days.open.values() if caller.is_office or day.is_running]
        statuses = [status_for(caller, day) for day in shown]
        for day, status in zip(shown, statuses, strict=True):
            is_worked = (caller.truck or caller.plant) and current in (day.name, None)
            if is_worked and (boards := answers.latest_boards(day)):
                status.part = boards.version_of_part(caller.plant, caller.truck)
        overview = Overview(today=str(today()), current=current, days=statuses)
        yield ServerSentEvent(raw_data=overview.model_dump_json())
        with suppress(TimeoutError):
            news = changed if caller.is_office else days.closed
            await asyncio.wait_for(news.wait(), PULSE_SECONDS)


async def messages(
    day: Day, after: int | None, caller: Caller, is_admitted: Callable[[], bool]
) -> AsyncGenerator[ServerSentEvent]:
    """Each message has the day's status. With `after`, the revisions since then are sent too.

    Only the office is sent the events themselves.
    """
    seen = day.revision if after is None else min(after, day.revision)
    told, told_at = status_for(caller, day), time.monotonic()

    def has_news() -> bool:
        error = status_for(caller, day).error if day.error else None
        return (day.revision, day.plan_number, error) != (seen, told.plan_number, told.error)

    yield _message("status", seen, told).model_copy(update={"retry": _RETRY_MILLISECONDS})
    while True:
        await day.until(has_news, PULSE_SECONDS)
        if not is_admitted() or not (caller.is_office or day.is_running):
            return
        status = status_for(caller, day)
        if day.is_closed:
            break
        if lines := day.log[seen : seen + _EVENTS_AT_ONCE]:
            for line in lines:
                seen += 1
                yield _message("revision", seen, status, line if caller.is_office else "null")
        elif has_news() or time.monotonic() - told_at >= HEARTBEAT_SECONDS:
            kind = "status" if status.plan_number == told.plan_number else "plan"
            told, told_at = status, time.monotonic()
            yield _message(kind, seen, status)
    if day.is_deleted:
        yield _message("deleted", seen, status)


def status_for(caller: Caller, day: Day) -> Status:
    """Why a search failed may quote the scenario, so only the office is told."""
    status = day.status()
    if status.error is None or caller.is_office:
        return status
    return status.model_copy(update={"error": "the search failed"})


def _message(kind: str, revision: int, status: Status, event: str | None = None) -> ServerSentEvent:
    if event is None:
        data = status.model_dump_json()
    else:
        data = status.model_copy(update={"revision": revision}).model_dump_json()
        data = f'{data[:-1]},"event":{event}}}'
    return ServerSentEvent(event=kind, id=str(revision), raw_data=data)

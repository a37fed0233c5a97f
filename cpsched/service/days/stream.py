"""A day's news, and the whole server's, as server-sent events.

A stream remembers only how far it has got, and reads the rest from the day. So a slow client holds
no queue, and one that reconnects catches up in the same way.
"""

import asyncio
from collections.abc import AsyncGenerator, Callable
from contextlib import suppress
from datetime import date

from fastapi.sse import ServerSentEvent

from cpsched.service.days.day import Day
from cpsched.service.days.registry import Days
from cpsched.service.shapes import Overview, Status

HEARTBEAT_SECONDS = 15
"""A status is sent this often, since a browser's script is not told of the framework's pings."""
PULSE_SECONDS = 1.5
"""The server's stream speaks this often, so that a board soon knows when the server hangs."""
_RETRY_MILLISECONDS = 1000
_EVENTS_AT_ONCE = 200


async def overviews(days: Days, today: Callable[[], date]) -> AsyncGenerator[ServerSentEvent]:
    """One message for all the days, so that one stream serves every window of a browser."""
    while not days.is_closed:
        changed, current = days.changed, await days.current()
        statuses = [day.status() for day in days.open.values()]
        overview = Overview(today=str(today()), current=current, days=statuses)
        yield ServerSentEvent(raw_data=overview.model_dump_json())
        with suppress(TimeoutError):
            await asyncio.wait_for(changed.wait(), PULSE_SECONDS)


async def messages(day: Day, after: int | None) -> AsyncGenerator[ServerSentEvent]:
    """Each message has the day's status. With `after`, the events since then are sent too."""
    seen = day.revision if after is None else min(after, day.revision)
    told = day.status()

    def has_news() -> bool:
        return (day.revision, day.plan_number, day.error) != (seen, told.plan_number, told.error)

    yield _message("status", seen, told).model_copy(update={"retry": _RETRY_MILLISECONDS})
    while True:
        await day.until(has_news, HEARTBEAT_SECONDS)
        status = day.status()
        if day.is_closed:
            break
        if lines := day.log[seen : seen + _EVENTS_AT_ONCE]:
            for line in lines:
                seen += 1
                yield _message("revision", seen, status, line)
        else:
            kind = "status" if status.plan_number == told.plan_number else "plan"
            told = status
            yield _message(kind, seen, status)
    if day.is_deleted:
        yield _message("deleted", seen, status)


def _message(kind: str, revision: int, status: Status, event: str | None = None) -> ServerSentEvent:
    if event is None:
        data = status.model_dump_json()
    else:
        data = status.model_copy(update={"revision": revision}).model_dump_json()
        data = f'{data[:-1]},"event":{event}}}'
    return ServerSentEvent(event=kind, id=str(revision), raw_data=data)

"""A day's events: adding them, reading the log, and following it."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated, Any

from fastapi import Header, Query, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent

from cpsched.service.days.clashes import check_unchanged
from cpsched.service.days.stream import messages
from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import (
    MOST,
    IfMatch,
    IsAdmitted,
    TheBody,
    TheCaller,
    TheDay,
    TheService,
    check_revision,
    json_response,
    new_router,
    tagged,
)
from cpsched.service.settings import Limits
from cpsched.service.shapes import OrderAsSeen, read, read_json
from cpsched.service.sizes import check_events
from cpsched.service.web.describing import TEXT, described, listed, ref

router = new_router("/v1/days/{day}", "events")

_BYTES_READ_ON_THE_LOOP = 10_000
_BYTES_OF_A_CREW = 20_000


def _read_many(body: bytes, limits: Limits) -> Any:
    """They are counted first, which takes a tenth of the time of reading them with care."""
    with suppress(ValueError, RecursionError):
        if isinstance(events := json.loads(body, object_hook=len), list):
            check_events(len(events), limits)
    return read_json(body)


@router.post(
    "/events",
    **described(
        {201: ref("Appended"), 200: ref("Appended")},
        *(404, 409, 412, 507),
        body={"anyOf": [ref("Event"), listed("Event")]},
    ),
)
async def add_events(
    body: TheBody,
    day: TheDay,
    service: TheService,
    caller: TheCaller,
    if_match: IfMatch = None,
    seen: Annotated[
        str | None,
        Query(description="JSON of an order's `id` and some fields: 409 if those have changed."),
    ] = None,
) -> Response:
    """Add one event, or a list that is taken whole or not at all. 201 means that it is on disk.

    A repeat gives 200 and changes nothing. A known `id` with other content gives 409.
    """
    if not caller.is_office and (seen or len(body) > _BYTES_OF_A_CREW):
        remedy = f"send up to {_BYTES_OF_A_CREW:,} bytes at once, and no `seen`"
        raise Refusal(403, f"a {caller.role} may not send this", remedy)
    if len(body) < _BYTES_READ_ON_THE_LOOP:
        data = read_json(body)
    else:
        data = await asyncio.to_thread(_read_many, body, service.settings.limits)
    order = read(OrderAsSeen, seen.encode()) if seen else None

    def require() -> None:
        check_revision(if_match, day.revision)
        if order:
            check_unchanged(day.state, order)

    done = await day.append(data if isinstance(data, list) else [data], require, caller=caller)
    service.metrics.events.inc(done.added)
    answer = {"revision": done.revision, "ids": done.ids, "notes": done.notes}
    return json_response(answer, 201 if done.added else 200, tagged(done.revision))


@router.get("/events", **described({200: listed("Event")}, 404))
async def list_events(
    day: TheDay,
    after: Annotated[int, Query(ge=0, le=MOST, description="Only those after this revision.")] = 0,
) -> Response:
    """The log, in the order in which it came. The nth event made revision n."""
    lines = ",\n".join(day.log[after:])
    return json_response(f"[{lines}]".encode(), headers=tagged(day.revision))


@router.get("/events.jsonl", **described({200: TEXT}, 404, gives="application/jsonl"))
async def export_events(day: TheDay) -> Response:
    """The log as the file that `cpsched replan --events` takes."""
    return Response("\n".join([*day.log, ""]), 200, tagged(day.revision), "application/jsonl")


@router.get(
    "/stream",
    response_class=EventSourceResponse,
    **described({200: TEXT}, 404, 429, gives="text/event-stream"),
)
async def stream(
    day: TheDay,
    caller: TheCaller,
    is_admitted: IsAdmitted,
    after: Annotated[int | None, Query(ge=0, description="Catch up from this revision.")] = None,
    last_event_id: Annotated[int | None, Header(ge=0, description="As `after`.")] = None,
) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events: `revision` for each event, `plan` for each plan, `status`, `deleted`.

    The data of each is the day's status. That of a `revision` also has the `event`, which is null
    for all but admins and dispatchers.
    """
    after = after if last_event_id is None else last_event_id
    async for message in messages(day, after, caller, is_admitted):
        yield message

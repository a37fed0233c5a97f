"""What the routes share: their dependencies, and the making of JSON answers."""

import re
from collections.abc import AsyncIterator, Callable, Mapping
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Path, Query, Request, Response

from cpsched.files.plans import json_text
from cpsched.service.days.day import Day
from cpsched.service.refusals import Refusal, too_busy
from cpsched.service.roles import Caller
from cpsched.service.service import Service
from cpsched.service.web.bodies import read_body

MOST = 2**53
"""The largest revision or number that a request may name."""

DayName = Annotated[
    str,
    Path(
        pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$",
        description="The day's name, such as 2026-04-10.",
    ),
]
Wait = Annotated[
    float, Query(ge=0, le=60, description="Wait up to this many seconds for the work to be done.")
]
NewDate = Annotated[
    str | None,
    Query(description="As `--date`. A day made from the server's scenario may be named by it."),
]
IfMatch = Annotated[
    str | None, Header(description="Refuse with 412 unless the day is at this revision.")
]


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _caller(request: Request) -> Caller:
    caller: Caller = request.scope["caller"]
    return caller


TheCaller = Annotated[Caller, Depends(_caller)]


async def _day(day: DayName, service: TheService, caller: TheCaller) -> AsyncIterator[Day]:
    """The day, which stays open until the answer has been sent."""
    found = await (service.days.get if caller.is_office else service.days.running)(day)
    if found is None:
        message = f"there is no day {day} that is running, and a {caller.role} sees no other"
        raise Refusal(403, message, "GET /v1/days lists those that are")
    found.users += 1
    try:
        yield found
    finally:
        found.users -= 1


async def _stream(request: Request, service: TheService) -> AsyncIterator[Callable[[], bool]]:
    """A place among its token's open streams, and a way to ask whether that token still holds."""
    caller = await _caller(request)
    if service.streams[caller] >= (most := service.settings.limits.streams):
        raise too_busy(f"{most} streams are open already with this token")
    service.streams[caller] += 1
    try:
        yield partial(request.app.state.access.still_admits, request)
    finally:
        service.streams[caller] -= 1


async def _body(request: Request, service: TheService) -> bytes:
    return await read_body(request, service.settings.limits.body_bytes)


TheDay = Annotated[Day, Depends(_day)]
IsAdmitted = Annotated[Callable[[], bool], Depends(_stream)]
TheBody = Annotated[bytes, Depends(_body)]


def json_response(
    content: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """`content` is data, or bytes that are JSON already."""
    body = content if isinstance(content, bytes) else json_text(content).encode()
    return Response(body + b"\n", status, headers, "application/json")


def merged(fields: Mapping[str, Any], written: bytes) -> bytes:
    """One JSON object, of the fields and of an object that is written already."""
    return json_text(fields).encode()[:-1].rstrip() + b", " + written[1:]


def tagged(revision: int) -> dict[str, str]:
    return {"ETag": f'"{revision}"'}


def check_revision(if_match: str | None, revision: int | None) -> None:
    """Raises 412 if `If-Match` names other revisions than the day's. With no day, it is None."""
    if if_match is None:
        return
    if revision is None:
        raise Refusal(412, "there is no such day", "to make it, send no If-Match")
    tags = {tag.strip().removeprefix("W/").strip('"') for tag in if_match.split(",")}
    if tags.isdisjoint(("*", str(revision))):
        remedy = "read what has changed, and send the request again"
        message = f"the day is at revision {revision}"
        raise Refusal(412, message, remedy, tagged(revision), {"revision": revision})


def own_address(request: Request) -> str:
    """The server's address as the caller knows it. A browser says so in `Origin`."""
    return request.headers.get("origin") or f"{request.url.scheme}://{request.headers['host']}"


def date_of_new_day(name: str, date: str | None) -> str | None:
    return date or (name if re.fullmatch(r"\d{4}-\d\d-\d\d", name) else None)


def need_own_scenario(service: Service, name: str) -> None:
    if not service.settings.has_scenario:
        message = f"there is no day {name}, and the server has no scenario to make one from"
        raise Refusal(404, message, "set up the plants and trucks first, or put the day's scenario")


def new_router(prefix: str, tag: str) -> APIRouter:
    """Its routes make their own responses, and state their media types in `described`."""
    return APIRouter(prefix=prefix, tags=[tag], default_response_class=Response)

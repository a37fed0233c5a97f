"""What the routes share: their dependencies, and the making of JSON answers."""

import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Path, Query, Request, Response

from cpsched.files.plans import json_text
from cpsched.service.days.day import Day
from cpsched.service.refusals import Refusal, too_busy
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


async def _day(day: DayName, service: TheService) -> Day:
    return await service.days.get(day)


async def _body(request: Request, service: TheService) -> bytes:
    return await read_body(request, service.settings.limits.body_bytes)


TheDay = Annotated[Day, Depends(_day)]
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


def precondition(day: Day, if_match: str | None) -> Callable[[], None]:
    """A check that raises 412 if `If-Match` names other revisions than the day's."""

    def require() -> None:
        tags = {tag.strip().removeprefix("W/").strip('"') for tag in (if_match or "").split(",")}
        if if_match is not None and tags.isdisjoint(("*", str(day.revision))):
            message = f"the day is at revision {day.revision}"
            remedy = "read what has changed, and send the request again"
            raise Refusal(412, message, remedy, tagged(day.revision), {"revision": day.revision})

    return require


def check_room_for_stream(service: Service) -> None:
    if service.streams >= (most := service.settings.limits.streams):
        raise too_busy(f"{most} streams are open already")


def date_of_new_day(name: str, date: str | None) -> str | None:
    return date or (name if re.fullmatch(r"\d{4}-\d\d-\d\d", name) else None)


def need_own_scenario(service: Service, name: str) -> None:
    if not service.settings.has_scenario:
        message = f"there is no day {name}, and the server has no scenario to make one from"
        raise Refusal(404, message, "set up the plants and trucks first, or put the day's scenario")


def new_router(prefix: str, tag: str) -> APIRouter:
    """Its routes make their own responses, and state their media types in `described`."""
    return APIRouter(prefix=prefix, tags=[tag], default_response_class=Response)

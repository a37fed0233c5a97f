"""The board's read model, as routes."""

import asyncio
import gzip
from functools import lru_cache
from typing import Annotated

from fastapi import Path, Query, Request, Response

from cpsched.service.board.reading.narrowing import for_viewer
from cpsched.service.board.reading.shapes import Board
from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import (
    MOST,
    TheCaller,
    TheDay,
    TheService,
    json_response,
    new_router,
)
from cpsched.service.tasks.board import chart_json, log_json
from cpsched.service.web.describing import described, ref

router = new_router("/v1/days/{day}/board", "board")

_WORTH_COMPRESSING = 2_000
_COMPRESSED_ON_THE_LOOP = 30_000

CallId = Annotated[int, Path(ge=1, le=MOST, description="As the board's `calls` give it.")]


@router.get("", **described({200: ref("Board")}, 404, 429))
async def board(
    request: Request,
    day: TheDay,
    service: TheService,
    caller: TheCaller,
    plant: Annotated[str | None, Query(description="Only what this plant's batcher needs.")] = None,
    truck: Annotated[str | None, Query(description="Only what this truck's driver needs.")] = None,
) -> Response:
    """Alerts, what to batch next, each truck's status and each order's progress.

    A batcher and a driver get their own part. A part has no money, and a viewer gets no phone
    numbers either.
    """
    if caller.plant or caller.truck:
        if plant not in (None, caller.plant) or truck not in (None, caller.truck):
            raise Refusal(403, f"this token is for {caller.plant or caller.truck} alone")
        plant, truck = caller.plant, caller.truck
    boards = await service.answers.boards(day, in_turn=not caller.is_office or bool(plant or truck))
    if plant is None and truck is None:
        return await _answer(request, boards.whole if caller.is_office else boards.for_viewers)
    part = boards.part(plant, truck)
    if caller.role == "viewer":
        part = for_viewer(Board.model_validate_json(part)).as_json()
    return await _answer(request, part)


@router.put("/calls/{id}/tick", **described({204: None}, 404, 507))
async def tick_call(id: CallId, day: TheDay) -> Response:
    """The call has been made. If the time has moved again since, that is a call of its own."""
    await day.tick(id, True)
    return Response(status_code=204)


@router.delete("/calls/{id}/tick", **described({204: None}, 404, 507))
async def untick_call(id: CallId, day: TheDay) -> Response:
    """The call is still to be made."""
    await day.tick(id, False)
    return Response(status_code=204)


@router.get("/log", **described({200: ref("LogPage")}, 404, 429))
async def board_log(
    request: Request,
    day: TheDay,
    service: TheService,
    count: Annotated[int, Query(ge=1, le=100_000)] = 100,
    search: Annotated[str, Query(description="Only events whose words contain this.")] = "",
    clock: Annotated[bool, Query(description="Also list `clock` events.")] = False,
) -> Response:
    """The latest events in words, each with the event that would undo it."""
    return await _answer(request, await service.answers.read(day, log_json, count, search, clock))


@router.get("/chart", **described({200: {"type": ["object", "null"]}}, 404, 429))
async def board_chart(request: Request, day: TheDay, service: TheService) -> Response:
    """What the report page's charts draw, or null until there is a plan. Its keys may change."""
    morning = await service.store.morning_plan(day.id)
    return await _answer(
        request, await service.answers.read(day, chart_json, morning and morning.body)
    )


@lru_cache(maxsize=4)
def _packed(body: bytes) -> bytes:
    """Every desk asks for the same board."""
    return gzip.compress(body, 1)


async def _answer(request: Request, body: bytes) -> Response:
    if len(body) < _WORTH_COMPRESSING or "gzip" not in request.headers.get("accept-encoding", ""):
        return json_response(body)
    is_small = len(body) < _COMPRESSED_ON_THE_LOOP
    packed = gzip.compress(body, 1) if is_small else await asyncio.to_thread(_packed, body)
    return Response(packed, 200, {"Content-Encoding": "gzip"}, "application/json")

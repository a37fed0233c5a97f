"""Where the trucks are: taking their positions, and listing the latest."""

import json

from fastapi import Request, Response

from cpsched.service.routes.common import TheDay, json_response, new_router
from cpsched.service.tracking.osmand import read_positions
from cpsched.service.web.access import POSITIONS
from cpsched.service.web.bodies import read_body
from cpsched.service.web.describing import described, ref

router = new_router("", "positions")

_BODY_BYTES = 1_000_000
_PARAMETERS = {
    "id": "The truck.",
    "lat": "Degrees north.",
    "lon": "Degrees east.",
    "timestamp": "Seconds or milliseconds since 1970, or ISO 8601. By default, now.",
    "token": "For a device that can send no header.",
}
_BY_QUERY = described({200: ref("Taken")}, 507)
_BY_QUERY["openapi_extra"] = {
    "parameters": [
        {"name": name, "in": "query", "description": text, "schema": {"type": "string"}}
        for name, text in _PARAMETERS.items()
    ]
}


@router.get(POSITIONS, **_BY_QUERY)
async def send_position(request: Request) -> Response:
    """One position, by the OsmAnd protocol. It may report a step of the truck's ticket."""
    return await post_positions(request)


@router.post(
    POSITIONS,
    **described({200: ref("Taken")}, 507, body={"type": ["object", "array"]}, optional=True),
)
async def post_positions(request: Request) -> Response:
    """The same as a form; or the JSON of Traccar's phone app or its server, or a list of those."""
    service = request.app.state.service
    body = await read_body(request, min(_BODY_BYTES, service.settings.limits.body_bytes))
    positions = read_positions(request.query_params, body)
    taken, notes = await service.tracker.take(positions, request.scope["caller"])
    return json_response({"taken": taken, "notes": notes})


@router.get("/v1/days/{day}/positions", **described({200: ref("Positions")}, 404))
async def list_positions(request: Request, day: TheDay) -> Response:
    """Each truck's latest position and its age in seconds, and the tiles to draw them on."""
    service = request.app.state.service
    tiles = {"tiles": service.settings.tiles, "tiles_credit": service.settings.tiles_credit}
    return json_response(json.dumps({"trucks": service.tracker.latest(day), **tiles}).encode())

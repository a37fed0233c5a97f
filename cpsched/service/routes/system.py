"""What the server says about itself."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent
from prometheus_client import generate_latest

from cpsched import __version__
from cpsched.service.days.stream import overviews
from cpsched.service.routes.common import (
    TheService,
    check_room_for_stream,
    json_response,
    new_router,
)
from cpsched.service.service import Service
from cpsched.service.tasks.schemas import component_schemas
from cpsched.service.web.describing import TEXT, described, ref
from cpsched.service.web.openapi import description

router = new_router("", "server")


@router.head("/health", include_in_schema=False)
@router.get("/health", **described({200: ref("Health")}))
async def health() -> Response:
    """The server is up. This needs no token."""
    return json_response(b'{"status": "ok"}')


@router.get("/v1/server", **described({200: ref("About")}))
async def about(request: Request, service: TheService) -> Response:
    """The server's version and limits, and what the caller may do."""
    settings = service.settings
    return json_response(
        {
            "version": __version__,
            "role": request.scope["role"],
            "needs_token": settings.token is not None,
            "has_scenario": settings.has_scenario,
            "today": service.today(),
            "current": await service.days.current(),
            "limits": settings.limits,
        }
    )


async def _followed(service: TheService) -> AsyncIterator[Service]:
    """The service, with a place among the open streams until the client has gone."""
    check_room_for_stream(service)
    service.server_streams += 1
    try:
        yield service
    finally:
        service.server_streams -= 1


@router.get(
    "/v1/stream",
    response_class=EventSourceResponse,
    **described({200: TEXT}, 429, gives="text/event-stream"),
)
async def server_stream(
    service: Annotated[Service, Depends(_followed)],
) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events, each an `Overview`: when any day changes, and every 1.5 seconds."""
    async for message in overviews(service.days, service.today):
        yield message


@router.get("/openapi.json", **described({200: {"type": "object"}}, 429))
async def openapi(request: Request, service: TheService) -> Response:
    """This description."""
    app = request.app
    if not hasattr(app.state, "description"):
        schemas = await service.pools.reading.call(component_schemas)
        app.state.description = description(app, schemas, service.settings)
    return json_response(app.state.description)


@router.get("/metrics", **described({200: TEXT}, gives="text/plain"))
async def metrics(service: TheService) -> Response:
    """Figures in Prometheus's text format."""
    figures, days = service.metrics, list(service.days.open.values())
    figures.streams.set(service.streams)
    figures.days.set(len(days))
    figures.stale.set(sum(day.error is not None for day in days))
    figures.unplanned.set(sum(day.revision - (day.planned or 0) for day in days))
    for pool in service.pools:
        figures.waiting.labels(pool.name).set(pool.waiting)
        figures.running.labels(pool.name).set(pool.running)
    figures.store.set(await service.store.bytes_used())
    figures.allowance.set(service.settings.limits.store_bytes)
    return Response(generate_latest(figures.registry), media_type="text/plain; version=0.0.4")

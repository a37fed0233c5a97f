"""What the server says about itself."""

from collections.abc import AsyncIterator

from fastapi import Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent
from prometheus_client import generate_latest

from cpsched import __version__
from cpsched.service.days.stream import overviews
from cpsched.service.routes.common import (
    IsAdmitted,
    TheCaller,
    TheService,
    json_response,
    new_router,
)
from cpsched.service.routes.signin import renew_session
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
async def about(request: Request, service: TheService, caller: TheCaller) -> Response:
    """The server's version and limits, and who the caller is."""
    settings = service.settings
    response = json_response(
        {
            "version": __version__,
            **caller._asdict(),
            "needs_token": request.app.state.access.needs_token,
            "has_scenario": settings.has_scenario,
            "today": service.today(),
            "current": await service.days.current(),
            "limits": settings.limits,
        }
    )
    await renew_session(request, response)
    return response


@router.get(
    "/v1/stream",
    response_class=EventSourceResponse,
    **described({200: TEXT}, 429, gives="text/event-stream"),
)
async def server_stream(
    service: TheService, caller: TheCaller, is_admitted: IsAdmitted
) -> AsyncIterator[ServerSentEvent]:
    """Server-sent events, each an `Overview`: when any day changes, and every 1.5 seconds."""
    async for message in overviews(
        service.days, service.answers, service.today, caller, is_admitted
    ):
        yield message


@router.get("/openapi.json", **described({200: {"type": "object"}}, 429))
async def openapi(request: Request, service: TheService) -> Response:
    """This description."""
    app = request.app
    if not hasattr(app.state, "description"):
        schemas = await service.pools.reading.call(component_schemas)
        app.state.description = description(app, schemas, app.state.access.needs_token)
    return json_response(app.state.description)


@router.get("/metrics", **described({200: TEXT}, gives="text/plain"))
async def metrics(service: TheService) -> Response:
    """Figures in Prometheus's text format."""
    figures, days = service.metrics, list(service.days.open.values())
    figures.streams.set(service.streams.total())
    figures.days.set(len(days))
    figures.stale.set(sum(day.error is not None for day in days))
    figures.unplanned.set(sum(day.revision - (day.planned or 0) for day in days))
    for pool in service.pools:
        figures.waiting.labels(pool.name).set(pool.waiting)
        figures.running.labels(pool.name).set(pool.running)
    figures.store.set(await service.store.bytes_used())
    figures.allowance.set(service.settings.limits.store_bytes)
    return Response(generate_latest(figures.registry), media_type="text/plain; version=0.0.4")

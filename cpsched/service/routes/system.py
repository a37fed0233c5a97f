"""What the server says about itself."""

from fastapi import Request, Response
from prometheus_client import generate_latest

from cpsched import __version__
from cpsched.service.clock import today
from cpsched.service.routes.common import TheService, json_response, new_router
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
            "has_scenario": settings.scenario is not None,
            "today": today(settings.timezone),
            "limits": settings.limits,
        }
    )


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

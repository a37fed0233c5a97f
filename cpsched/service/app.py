"""The ASGI application: the routes, behind the guard."""

from fastapi import FastAPI

from cpsched import __version__
from cpsched.service.routes import (
    board,
    days,
    events,
    office,
    orders,
    pages,
    plans,
    setup,
    signin,
    solves,
    system,
)
from cpsched.service.service import Service
from cpsched.service.web import errors
from cpsched.service.web.access import Access
from cpsched.service.web.guard import Guard

ROUTERS = (
    events.router,
    days.router,
    days.deleted_router,
    orders.router,
    plans.router,
    office.router,
    setup.router,
    solves.router,
    system.router,
    signin.router,
    board.router,
    pages.router,
)


def application(service: Service) -> Guard:
    # FastAPI's own pages of documentation load their scripts from the internet, so they are off.
    app = FastAPI(
        title="cpsched",
        version=__version__,
        openapi_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service, app.state.access = service, Access(service.settings)
    for router in ROUTERS:
        app.include_router(router)
    errors.install(app)
    return Guard(app, app.state.access, service)

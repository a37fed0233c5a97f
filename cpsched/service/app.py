"""The ASGI application: the routes, behind the guard."""

from fastapi import Depends, FastAPI

from cpsched import __version__
from cpsched.service.routes import (
    board,
    customers,
    days,
    events,
    office,
    orders,
    pages,
    plans,
    positions,
    setup,
    signin,
    solves,
    system,
    tokens,
)
from cpsched.service.service import Service
from cpsched.service.web import errors
from cpsched.service.web.access import Access
from cpsched.service.web.guard import Guard
from cpsched.service.web.permissions import check_role

ROUTERS = (
    positions.router,
    events.router,
    days.router,
    days.deleted_router,
    orders.router,
    plans.router,
    office.router,
    setup.router,
    solves.router,
    system.router,
    tokens.router,
    customers.router,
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
        dependencies=[Depends(check_role)],
    )
    app.state.service, app.state.access = service, Access(service.settings, service.tokens)
    for router in ROUTERS:
        app.include_router(router)
    errors.install(app)
    return Guard(app, app.state.access, service)

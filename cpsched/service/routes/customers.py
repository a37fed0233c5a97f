"""A customer's link, and the page that it opens."""

import asyncio

from fastapi import Request, Response
from fastapi.responses import HTMLResponse

from cpsched.service import clock
from cpsched.service.board.files import file_named, rendered
from cpsched.service.days.day import Day
from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import (
    TheDay,
    TheService,
    json_response,
    new_router,
    own_address,
)
from cpsched.service.store.tokens import hashed, new_secret
from cpsched.service.web.access import TRACKING
from cpsched.service.web.describing import described, ref

router = new_router("", "orders")

_STYLE = "style.css"
_HEADERS = {"Referrer-Policy": "no-referrer", "X-Robots-Tag": "noindex"}


@router.post(
    "/v1/days/{day}/orders/{order:path}/link", **described({200: ref("Link")}, 404, 409, 507)
)
async def link_order(request: Request, order: str, day: TheDay, service: TheService) -> Response:
    """A page for the customer, with that order's progress and next arrival and nothing else.

    It needs no token, and works until the day is over. Each call gives another such link.
    """
    if order not in day.state.orders:
        raise Refusal(404, f"day {day.name} has no order {order}")
    if _is_over(day):
        raise Refusal(409, f"day {day.name} is over", "a link works only until then")
    await service.store.add_link(hashed(secret := new_secret()), day.id, order)
    return json_response({"url": f"{own_address(request)}{TRACKING}{secret}"})


@router.get(TRACKING + "{secret}", include_in_schema=False)
async def track_order(secret: str, service: TheService) -> Response:
    if secret == _STYLE:
        style = await asyncio.to_thread(file_named, "styles/customer.css")
        return Response(style.content, media_type=style.media_type)
    name, order = await service.store.link(hashed(secret)) or ("", "")
    day = await service.days.find(name) if name else None
    progress = None
    if day and not _is_over(day):
        progress = (await service.answers.boards(day)).orders.get(order)
    if day is None or progress is None:
        return HTMLResponse(rendered("customer", progress=None), 404, _HEADERS)
    state = day.state
    page = rendered(
        "customer",
        order=order,
        progress=progress,
        date=state.base.date,
        now=None if clock.is_to_come(state) else day.now,
        unit="loads" if progress.is_in_loads else state.unit_of(order),
        show=lambda minute: state.base.show_time(minute).partition("+")[0],
    )
    return HTMLResponse(page, 200, _HEADERS)


def _is_over(day: Day) -> bool:
    base = day.state.base
    return not day.is_running and not (base.date and base.date > clock.today(base.timezone))

"""Closing days, and what has been learned from them."""

import datetime as dt
from collections.abc import Awaitable, Callable, Sequence
from typing import Annotated

from fastapi import Query, Response

from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import TheDay, TheService, json_response, new_router
from cpsched.service.routes.plans import WORKBOOK, download, page_response
from cpsched.service.service import Service
from cpsched.service.tasks.office import closed_day, closing_file, learning_state
from cpsched.service.web.describing import BYTES, TEXT, described, ref

_MOST_DAYS = 100
_KINDS = {
    "json": (ref("Closing"), "application/json", "All its figures."),
    "csv": (TEXT, "text/csv", "A row for each order."),
    "xlsx": (BYTES, WORKBOOK, "The workbook for billing and payroll."),
    "html": (TEXT, "text/html", "The page, with a chart for each pour."),
}


router = new_router("/v1", "office")


async def _closed(
    service: Service, days: Sequence[str], name: str, suffix: str, keeps_idle: bool = False
) -> Response:
    pool, closings = service.pools.reading, []
    for each in days:
        if day := await service.store.day(each):
            closings.append(
                await pool.call(closed_day, day, await service.store.morning_plan(day.id))
            )
    worked = [closing for closing in closings if closing.loads or closing.missing or keeps_idle]
    if not worked:
        raise Refusal(404, "no day of those dates has tickets", "GET /v1/days lists the days")
    content = await pool.call(closing_file, worked, suffix)
    if suffix == "html":
        return await page_response(content)
    if suffix == "json":
        return json_response(content.rstrip())
    return download(content, f"{name}-close.{suffix}", _KINDS[suffix][1])


def _of_a_day(suffix: str) -> Callable[..., Awaitable[Response]]:
    async def close_day(day: TheDay, service: TheService) -> Response:
        return await _closed(service, [day.name], day.name, suffix, keeps_idle=True)

    return close_day


def _of_days(suffix: str) -> Callable[..., Awaitable[Response]]:
    async def close_days(
        service: TheService,
        since: Annotated[dt.date, Query(alias="from", description="The first date.")],
        until: Annotated[dt.date, Query(alias="to", description="The last date.")],
    ) -> Response:
        listed = sorted((x.date or "", x.day) for x in await service.store.days())
        days = [day for date, day in listed if str(since) <= date <= str(until)]
        if len(days) > _MOST_DAYS:
            message = f"those dates have {len(days)} days, and the limit is {_MOST_DAYS}"
            raise Refusal(413, message, "close a month or a quarter at a time")
        return await _closed(service, days, f"{since}-to-{until}", suffix)

    return close_days


for _suffix, (_schema, _media_type, _what) in _KINDS.items():
    router.get(
        f"/days/{{day}}/close.{_suffix}",
        name=f"close_day_{_suffix}",
        description=f"The day, from the times reported so far. {_what}",
        **described({200: _schema}, 404, 429, gives=_media_type),
    )(_of_a_day(_suffix))
    router.get(
        f"/close.{_suffix}",
        name=f"close_days_{_suffix}",
        description=f"The days of those dates, closed together. {_what}",
        **described({200: _schema}, 404, 413, 429, gives=_media_type),
    )(_of_days(_suffix))


@router.get("/learned", **described({200: ref("LearningState")}, 429))
async def get_learned(service: TheService) -> Response:
    """What the finished days have shown. New days take it while `state` is `on`.

    It is `off` if the server's scenario says `learned: none`, and `given` if that has its own.
    """
    state = await service.pools.reading.call(learning_state, service.settings)
    return json_response({"state": state, "learning": await service.learner.learning()})

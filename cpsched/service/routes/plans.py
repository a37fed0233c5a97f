"""A day's plans, as the files that `--output` writes."""

import asyncio
import base64
import hashlib
import re
from typing import Annotated

from fastapi import Query, Response

from cpsched.service.days.day import Day
from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import (
    MOST,
    TheDay,
    TheService,
    json_response,
    merged,
    new_router,
)
from cpsched.service.service import Service
from cpsched.service.store.records import PackedPlan
from cpsched.service.tasks.rendering import plan_file
from cpsched.service.tasks.snapshot import with_view
from cpsched.service.web.describing import BYTES, TEXT, described, listed, ref

router = new_router("/v1/days/{day}", "plans")

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Number = Annotated[
    int | None, Query(ge=1, le=MOST, description="An earlier plan, of those that `plans` lists.")
]


@router.get("/plans", **described({200: listed("PlanSummary")}, 404))
async def list_plans(
    day: TheDay,
    service: TheService,
    after: Annotated[int, Query(ge=0, le=MOST, description="Only those after this number.")] = 0,
) -> Response:
    """The day's first plan, its morning plan and its last 20, each with what it changed."""
    kept = await service.store.summaries(day.id, after)
    summaries = (merged({"number": number}, text.encode()) for number, text in kept)
    return json_response(b"[" + b", ".join(summaries) + b"]")


@router.get("/plan.json", **described({200: ref("Plan")}, 404, 409))
async def plan_json(day: TheDay, service: TheService, number: Number = None) -> Response:
    """The plan, with the events that it reflects."""
    plan = await _chosen(service, day, number)
    return json_response(await asyncio.to_thread(plan.as_json, day.log))


@router.get("/plan.csv", **described({200: TEXT}, 404, 409, 429, gives="text/csv"))
async def plan_csv(day: TheDay, service: TheService, number: Number = None) -> Response:
    """The loads as a table."""
    return download(await _file(service, day, number, "csv"), f"{day.name}.csv", "text/csv")


@router.get("/plan.xlsx", **described({200: BYTES}, 404, 409, 429, gives=WORKBOOK))
async def plan_xlsx(day: TheDay, service: TheService, number: Number = None) -> Response:
    """The workbook."""
    return download(await _file(service, day, number, "xlsx"), f"{day.name}.xlsx", WORKBOOK)


@router.get("/plan.html", **described({200: TEXT}, 404, 409, 429, gives="text/html"))
async def plan_html(day: TheDay, service: TheService, number: Number = None) -> Response:
    """The report page, with the drivers' run sheets."""
    return await page_response(await _file(service, day, number, "html"))


async def page_response(page: bytes) -> Response:
    policy = await asyncio.to_thread(_policy, page)
    return Response(page, 200, {"Content-Security-Policy": policy}, "text/html")


async def _chosen(service: Service, day: Day, number: int | None) -> PackedPlan:
    if number is None:
        return await day.first_planned()
    if plan := await service.store.plan(day.id, number):
        return plan
    raise Refusal(404, f"day {day.name} has no plan {number}", "`plans` lists those that are kept")


async def _file(service: Service, day: Day, number: int | None, suffix: str) -> bytes:
    snapshot = day.snapshot(await _chosen(service, day, number))
    content: bytes = await service.pools.reading.call(with_view, plan_file, snapshot, suffix)
    return content


def download(content: bytes, name: str, media_type: str) -> Response:
    return Response(
        content, 200, {"Content-Disposition": f'attachment; filename="{name}"'}, media_type
    )


def _policy(page: bytes) -> str:
    """The page is one file, so its scripts are allowed by their hashes. It may fetch nothing."""
    hashes = []
    for opening in re.finditer(rb'\n<script( type="module")?>', page):
        script = page[opening.end() : page.index(b"</script>", opening.end())]
        hashes.append(f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'")
    return (
        f"default-src 'none'; script-src {' '.join(hashes)}; style-src 'unsafe-inline'; "
        "img-src data: blob:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    )

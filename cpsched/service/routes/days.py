"""Making, listing, reading and deleting days."""

import asyncio
from typing import Annotated

from fastapi import Query, Response

from cpsched.service.days.registry import already_exists
from cpsched.service.routes.common import (
    DayName,
    NewDate,
    TheBody,
    TheDay,
    TheService,
    Wait,
    date_of_new_day,
    json_response,
    merged,
    need_own_scenario,
    new_router,
    tagged,
)
from cpsched.service.tasks.scenarios import NewDay, blank_day, posted_day
from cpsched.service.web.describing import described, listed, ref

router = new_router("/v1/days", "days")


@router.get("", **described({200: listed("Status")}))
async def list_days(service: TheService) -> Response:
    """The days, in order of name."""
    return json_response(await service.days.statuses())


@router.put(
    "/{day}",
    **described({201: ref("NewDay")}, 404, 409, 429, 507, body=ref("Scenario"), optional=True),
)
async def create_day(
    day: DayName,
    body: TheBody,
    service: TheService,
    blank: Annotated[bool, Query(description="Use the server's scenario, with no orders.")] = False,
    date: NewDate = None,
) -> Response:
    """Start a day from a scenario in JSON or YAML, which may name no file and no address."""
    settings, reading = service.settings, service.pools.reading
    if await service.days.find(day):
        raise already_exists(day)
    new: NewDay
    if blank:
        need_own_scenario(service, day)
        new = await reading.call(blank_day, settings, date_of_new_day(day, date))
    else:
        new = await reading.call(posted_day, body, settings.osrm, settings.limits, date)
    status = (await service.days.create(day, new.saved)).status()
    headers = {"Location": f"/v1/days/{day}", **tagged(status.revision)}
    return json_response({**dict(status), "notes": new.notes}, 201, headers)


@router.get("/{day}", **described({200: ref("Day")}, 404))
async def get_day(day: TheDay, wait: Wait = 0) -> Response:
    """The day's status, its scenario with the orders as they now stand, and its plan."""
    await day.until(lambda: day.planned == day.revision, wait)
    status, plan = day.status(), day.plan
    scenario = (await day.scenario_now()).encode()
    text = await asyncio.to_thread(plan.as_json, day.log) if plan else b"null"
    parts = b'{"scenario": ' + scenario + b', "plan": ' + text + b"}"
    return json_response(merged(dict(status), parts), headers=tagged(status.revision))


@router.get("/{day}/status", **described({200: ref("Status")}, 404))
async def get_status(day: TheDay, wait: Wait = 0) -> Response:
    """The day's status alone. With `wait`, it comes once the plan reflects the events so far."""
    revision = day.revision
    await day.until(lambda: day.planned is not None and day.planned >= revision, wait)
    return json_response(day.status(), headers=tagged(day.revision))


@router.get("/{day}/scenario.json", **described({200: ref("Scenario")}, 404))
async def export_scenario(day: TheDay) -> Response:
    """The scenario before any event. With `events.jsonl`, it is what `cpsched replan` takes."""
    return json_response(day.saved.scenario.encode())


@router.delete("/{day}", **described({204: None}, 404))
async def delete_day(day: DayName, service: TheService) -> Response:
    """Delete the day, with its events and plans."""
    await service.days.delete(day)
    return Response(status_code=204)

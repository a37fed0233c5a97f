"""Making, listing, reading, correcting, deleting and restoring days."""

import asyncio
from functools import partial
from typing import Annotated

from fastapi import Path, Query, Response

from cpsched.service.days.registry import already_exists, no_such_deleted_day
from cpsched.service.days.stream import status_for
from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import (
    MOST,
    DayName,
    IfMatch,
    NewDate,
    TheBody,
    TheCaller,
    TheDay,
    TheService,
    Wait,
    check_revision,
    date_of_new_day,
    json_response,
    merged,
    need_own_scenario,
    new_router,
    tagged,
)
from cpsched.service.tasks.scenarios import NewDay, own_day, posted_day
from cpsched.service.tasks.setups import with_fleet
from cpsched.service.tasks.snapshot import with_view
from cpsched.service.web.describing import described, listed, ref

router = new_router("/v1/days", "days")
deleted_router = new_router("/v1/deleted-days", "days")

DeletedId = Annotated[int, Path(ge=1, le=MOST, description="As the list of deleted days gives it.")]


@router.get("", **described({200: listed("Status")}))
async def list_days(service: TheService, caller: TheCaller) -> Response:
    """The days, in order of name. All but admins and dispatchers get only those that run."""
    if caller.is_office:
        return json_response(await service.days.statuses())
    days = [await service.days.running(each.day) for each in await service.days.listed()]
    return json_response([status_for(caller, day) for day in days if day])


@router.put(
    "/{day}",
    **described({201: ref("NewDay")}, 404, 409, 412, 429, 507, body=ref("Scenario"), optional=True),
)
async def create_day(
    day: DayName,
    body: TheBody,
    service: TheService,
    blank: Annotated[bool, Query(description="Use the server's scenario, with no orders.")] = False,
    own: Annotated[bool, Query(description="Use the server's scenario, with its orders.")] = False,
    date: NewDate = None,
    if_match: IfMatch = None,
) -> Response:
    """Start a day from a scenario in JSON or YAML, which may name no file and no address."""
    settings, reading = service.settings, service.pools.reading
    if await service.days.find(day):
        raise already_exists(day)
    check_revision(if_match, None)
    new: NewDay
    if blank or own:
        need_own_scenario(service, day)
        new = await reading.call(own_day, settings, date_of_new_day(day, date), own)
    else:
        new = await reading.call(posted_day, body, settings.osrm, settings.limits, date)
    status = (await service.create_day(day, new.saved)).status()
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
async def get_status(day: TheDay, caller: TheCaller, wait: Wait = 0) -> Response:
    """The day's status alone. With `wait`, it comes once the plan reflects the events so far."""
    revision = day.revision
    await day.until(lambda: day.planned is not None and day.planned >= revision, wait)
    return json_response(status_for(caller, day), headers=tagged(day.revision))


@router.get("/{day}/scenario.json", **described({200: ref("Scenario")}, 404))
async def export_scenario(day: TheDay) -> Response:
    """The scenario before any event. With `events.jsonl`, it is what `cpsched replan` takes."""
    return json_response(day.saved.scenario.encode())


@router.put(
    "/{day}/fleet",
    **described({200: ref("Status")}, 404, 412, 429, 507, body=ref("Scenario"), optional=True),
)
async def correct_fleet(
    body: TheBody, day: TheDay, service: TheService, if_match: IfMatch = None
) -> Response:
    """Take the plants and trucks of that scenario or, with no body, of the server's.

    The day keeps its orders and its events, and is planned again.
    """
    if not body.strip() and not service.settings.has_scenario:
        raise Refusal(404, "the server has no scenario", "send one with the plants and trucks")
    async with day.booking:
        arguments = with_fleet, day.snapshot(None), day.saved, body, service.settings
        scenario = await service.pools.reading.call(with_view, *arguments)
        check_revision(if_match, day.revision)
        return json_response((await service.days.replace_scenario(day, scenario)).status())


@router.delete("/{day}", **described({204: None}, 404, 412))
async def delete_day(
    day: DayName,
    service: TheService,
    purge: Annotated[bool, Query(description="Erase it for good.")] = False,
    if_match: IfMatch = None,
) -> Response:
    """Delete the day, with its events and plans.

    It can be restored for 30 days, unless it is purged, or a full store needs its room.
    """
    await service.days.delete(day, partial(check_revision, if_match), purge)
    return Response(status_code=204)


@deleted_router.get("", **described({200: listed("DeletedDay")}))
async def list_deleted_days(service: TheService) -> Response:
    """The days that can be restored, the latest to be deleted first."""
    return json_response([each._asdict() for each in await service.store.deleted_days()])


@deleted_router.post("/{id}/restore", **described({200: ref("Status")}, 404, 409, 507))
async def restore_day(id: DeletedId, service: TheService) -> Response:
    """Bring the day back under its name, with its events and plans."""
    return json_response((await service.days.restore(id)).status())


@deleted_router.delete("/{id}", **described({204: None}, 404))
async def erase_day(id: DeletedId, service: TheService) -> Response:
    """Erase a deleted day for good."""
    if not await service.store.erase_day(id):
        raise no_such_deleted_day(id)
    return Response(status_code=204)

"""The plants, trucks, defaults and columns from which the server makes new days."""

from typing import Annotated

from fastapi import Header, Query, Response

from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import TheBody, TheService, json_response, new_router, tagged
from cpsched.service.service import Service
from cpsched.service.tasks.setups import (
    own_orders,
    posted_setup,
    roster_trucks,
    setup_of,
    setup_yaml,
)
from cpsched.service.tasks.uploads import Upload
from cpsched.service.web.describing import BYTES, described, ref

router = new_router("/v1", "setup")


@router.get("/setup", **described({200: ref("Setup")}, 429))
async def get_setup(service: TheService) -> Response:
    """The server's scenario, without orders. `file` is its name, if it is not kept in the store."""
    settings, pool = service.settings, service.pools.reading
    setup = {
        "revision": service.setup_revision,
        "file": settings.scenario and settings.scenario.name,
        "scenario": await pool.call(setup_of, settings) or None,
        "orders": await pool.call(own_orders, settings),
    }
    return json_response(setup, headers=tagged(service.setup_revision))


@router.put("/setup", **described({200: ref("Setup")}, 409, 412, 429, 507, body=ref("Scenario")))
async def put_setup(
    body: TheBody,
    service: TheService,
    if_match: Annotated[
        str | None, Header(description="Refuse with 412 unless the setup is at this revision.")
    ] = None,
) -> Response:
    """Keep a scenario, in JSON or YAML, for new days. Days that exist keep their own."""
    if file := service.settings.scenario:
        remedy = "change that file, or start the server without it"
        raise Refusal(409, f"the server takes its plants and trucks from {file.name}", remedy)
    scenario = await service.pools.reading.call(posted_setup, body, service.settings)
    await service.save_setup(scenario, _revision_in(if_match, service))
    return await get_setup(service)


def _revision_in(if_match: str | None, service: Service) -> int:
    """Any but the present one is refused, so which other it names does not matter."""
    tag = (if_match or "*").strip().removeprefix("W/").strip('"')
    return service.setup_revision if tag in ("*", str(service.setup_revision)) else -1


@router.get(
    "/setup.yaml", **described({200: {"type": "object"}}, 404, 429, gives="application/yaml")
)
async def export_setup(service: TheService) -> Response:
    """The server's scenario as a file."""
    if not service.settings.has_scenario:
        raise Refusal(404, "the server has no scenario", "set up the plants and trucks first")
    text = await service.pools.reading.call(setup_yaml, service.settings)
    headers = {"Content-Disposition": 'attachment; filename="plants.yaml"'}
    return Response(text, 200, headers, "application/yaml")


@router.post(
    "/setup/roster",
    **described({200: ref("Roster")}, 429, body=BYTES, takes="application/octet-stream"),
)
async def read_roster(
    body: TheBody,
    service: TheService,
    plant: Annotated[list[str], Query(description="Each plant that the roster may name.")],
    name: Annotated[str, Query(description="The file's name, for messages.")] = "roster",
) -> Response:
    """The trucks of a roster, by plant, as a scenario lists them. Nothing is kept."""
    found = await service.pools.reading.call(roster_trucks, Upload(name, body), plant)
    return json_response(found.encode())

"""`solve` and `check`, for a scenario that is not a live day."""

import asyncio
from contextlib import suppress

from fastapi import Response

from cpsched.service.routes.common import TheBody, TheService, Wait, json_response, new_router
from cpsched.service.tasks.scenarios import verdict
from cpsched.service.web.describing import described, ref

router = new_router("/v1", "solves")


@router.post("/solves", **described({202: ref("Solve")}, 429, body=ref("SolveRequest")))
async def start_solve(body: TheBody, service: TheService) -> Response:
    """Queue a solve. Its time limit counts from when it starts to run."""
    solve = await service.solves.start(body)
    return json_response(solve.as_json(), 202, {"Location": f"/v1/solves/{solve.id}"})


@router.get("/solves/{id}", **described({200: ref("Solve")}, 404))
async def get_solve(id: str, service: TheService, wait: Wait = 0) -> Response:
    """Its state and progress, and its plan once it has ended."""
    solve = service.solves.get(id)
    with suppress(TimeoutError):
        await asyncio.wait_for(solve.ended.wait(), wait)
    return json_response(solve.as_json())


@router.delete("/solves/{id}", **described({200: ref("Solve")}, 404))
async def stop_solve(id: str, service: TheService) -> Response:
    """Stop it, and keep the best plan so far."""
    await service.solves.stop(solve := service.solves.get(id))
    return json_response(solve.as_json())


@router.post("/check", **described({200: ref("Checked")}, 429, body=ref("CheckRequest")))
async def check(body: TheBody, service: TheService) -> Response:
    """Every rule of the scenario that the plan breaks, and the plan's totals."""
    settings = service.settings
    found = await service.pools.reading.call(verdict, body, settings.osrm, settings.limits)
    return json_response(found)

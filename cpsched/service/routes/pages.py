"""The board's pages and their files, each under its content security policy."""

import asyncio
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from cpsched.service.board.files import PAGES, file_named
from cpsched.service.roles import Caller
from cpsched.service.web.guard import POLICY

router = APIRouter(include_in_schema=False)

_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
"""Plotly adds an empty <style> element, and then inserts its rules by script."""
_OF_A_CHART = POLICY.replace("frame-ancestors 'none'", "frame-ancestors 'self'").replace(
    "style-src 'self'", f"style-src 'self' {_EMPTY_STYLE}"
)
_POLICIES = {"": f"{POLICY}; frame-src 'self'", "schedule": _OF_A_CHART, "map": _OF_A_CHART}


@router.get("/")
async def board_page(request: Request) -> Response:
    return await board_file(request, "")


@router.get("/board/{name:path}")
async def board_file(request: Request, name: str) -> Response:
    """A browser keeps its copy, and asks each time whether that is still good.

    A driver or a batcher is led from any other page to their own.
    """
    caller: Caller = request.scope["caller"]
    if (caller.truck or caller.plant) and name in PAGES and name != caller.role:
        day = {key: x for key, x in request.query_params.items() if key == "day"}
        return RedirectResponse(f"/board/{caller.role}?{urlencode(day)}".rstrip("?"), 303)
    file = await asyncio.to_thread(file_named, name)
    headers = {"ETag": file.etag, "Cache-Control": "no-cache"}
    policy = _POLICIES.get(name, POLICY)
    if name == "map" and (tiles := request.app.state.service.settings.tiles_origin):
        policy = policy.replace("img-src", f"img-src {tiles}")
        headers["Referrer-Policy"] = "strict-origin"  # tile servers ask which site uses them
    headers["Content-Security-Policy"] = policy
    if request.headers.get("if-none-match") == file.etag:
        return Response(None, 304, headers)
    return Response(file.content, 200, headers, file.media_type)

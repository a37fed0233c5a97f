"""The board's pages and their files, each under its content security policy."""

import asyncio

from fastapi import APIRouter, Request, Response

from cpsched.service.board.files import file_named
from cpsched.service.web.guard import POLICY

router = APIRouter(include_in_schema=False)

_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
"""Plotly adds an empty <style> element, and then inserts its rules by script."""
_POLICIES = {
    "": f"{POLICY}; frame-src 'self'",
    "schedule": POLICY.replace("frame-ancestors 'none'", "frame-ancestors 'self'").replace(
        "style-src 'self'", f"style-src 'self' {_EMPTY_STYLE}"
    ),
}


@router.get("/")
async def board_page(request: Request) -> Response:
    return await board_file(request, "")


@router.get("/board/{name:path}")
async def board_file(request: Request, name: str) -> Response:
    """A browser keeps its copy, and asks each time whether that is still good."""
    file = await asyncio.to_thread(file_named, name)
    headers = {"ETag": file.etag, "Cache-Control": "no-cache"}
    headers["Content-Security-Policy"] = _POLICIES.get(name, POLICY)
    if request.headers.get("if-none-match") == file.etag:
        return Response(None, 304, headers)
    return Response(file.content, 200, headers, file.media_type)

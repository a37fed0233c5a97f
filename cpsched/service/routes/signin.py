"""Signing a browser in and out."""

import re
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from cpsched.service.web.access import Access
from cpsched.service.web.bodies import read_body
from cpsched.service.web.signin_page import STYLE, signin_page

router = APIRouter(include_in_schema=False)

_FORM_BYTES = 10_000
_COOKIE_SECONDS = 30 * 24 * 3600


@router.get("/signin")
async def page(request: Request, next: str = "/") -> Response:
    if request.app.state.service.settings.token is None:
        return RedirectResponse(_own_page(next), 303)
    return signin_page(next)


@router.get("/signin.css")
async def style() -> Response:
    return Response(STYLE, media_type="text/css")


@router.post("/signin")
async def sign_in(request: Request) -> Response:
    access: Access = request.app.state.access
    form = dict(parse_qsl((await read_body(request, _FORM_BYTES)).decode(errors="replace")))
    wanted = _own_page(form.get("next", "/"))
    if (cookie := access.cookie_for(form.get("token", "").strip())) is None:
        return signin_page(wanted, 401, "That is not this server's token.")
    response = RedirectResponse(wanted, 303)
    response.set_cookie(
        access.cookie_name,
        cookie,
        _COOKIE_SECONDS,
        secure=request.headers.get("origin", request.url.scheme).startswith("https"),
        httponly=True,
        samesite="lax",
    )
    return response


@router.post("/signout")
async def sign_out(request: Request) -> Response:
    response = RedirectResponse("/signin", 303)
    response.delete_cookie(request.app.state.access.cookie_name)
    return response


def _own_page(path: str) -> str:
    """Signing in never leads to another site."""
    return path if re.fullmatch(r"/(?!/)[!-\[\]-~]*", path) else "/"

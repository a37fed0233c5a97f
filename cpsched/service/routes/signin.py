"""Signing a browser in and out."""

import re
from functools import partial
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import TheService, own_address
from cpsched.service.store.records import timestamp
from cpsched.service.store.tokens import SESSION_DAYS, hashed, new_secret
from cpsched.service.web.access import Access, proof_of
from cpsched.service.web.bodies import read_body
from cpsched.service.web.signin_page import SCRIPT, STYLE, signin_page

router = APIRouter(include_in_schema=False)

_FORM_BYTES = 10_000


@router.get("/signin")
async def signin_form(request: Request, next: str = "/") -> Response:
    if not request.app.state.access.needs_token:
        return RedirectResponse(_own_page(next), 303)
    return signin_page(next)


@router.get("/signin.css")
@router.get("/signin.js")
async def signin_file(request: Request) -> Response:
    if request.scope["path"].endswith(".js"):
        return Response(SCRIPT, media_type="text/javascript")
    return Response(STYLE, media_type="text/css")


@router.post("/signin")
async def sign_in(request: Request) -> Response:
    access: Access = request.app.state.access
    form = dict(parse_qsl((await read_body(request, _FORM_BYTES)).decode(errors="replace")))
    wanted, token = _own_page(form.get("next", "/")), form.get("token", "").strip()
    try:
        caller = access.holder(request, token)
    except Refusal as refusal:
        page = signin_page(wanted, refusal.status, "Too many wrong tokens. Wait a minute.")
        page.headers.update(refusal.headers)
        return page
    if caller is None or caller.name is None:
        return signin_page(wanted, 401, "That token is not this server's, or has been revoked.")
    if caller.role == "tracker":
        return signin_page(wanted, 401, "That is a tracker's token, which opens no page.")
    response = RedirectResponse(wanted, 303)
    await begin_session(request, response, caller.name, token)
    return response


@router.post("/signout")
async def sign_out(request: Request, service: TheService) -> Response:
    response, name = RedirectResponse("/signin", 303), request.app.state.access.cookie_name
    if (cookie := request.cookies.get(name)) and service.tokens.session(cookie):
        await service.store.at_any_cost(partial(service.tokens.end_session, cookie))
    response.delete_cookie(name)
    return response


async def begin_session(request: Request, response: Response, name: str, token: str) -> None:
    service, cookie = request.app.state.service, new_secret()
    proof = proof_of(cookie, hashed(token))
    await service.store.at_any_cost(partial(service.tokens.begin_session, cookie, name, proof))
    _set_cookie(request, response, cookie)


async def renew_session(request: Request, response: Response) -> None:
    """Once a day, so that a phone that is in use stays signed in."""
    service = request.app.state.service
    cookie = request.cookies.get(request.app.state.access.cookie_name)
    if cookie and (session := service.tokens.session(cookie)) and session.renewed < timestamp(1):
        await service.store.at_any_cost(partial(service.tokens.renew_session, cookie))
        _set_cookie(request, response, cookie)


def _set_cookie(request: Request, response: Response, cookie: str) -> None:
    response.set_cookie(
        request.app.state.access.cookie_name,
        cookie,
        SESSION_DAYS * 24 * 3600,
        secure=own_address(request).startswith("https"),
        httponly=True,
        samesite="lax",
    )


def _own_page(path: str) -> str:
    """Signing in never leads to another site."""
    return path if re.fullmatch(r"/(?!/)[!-\[\]-~]*", path) else "/"

"""Making, listing and revoking tokens."""

import asyncio
from functools import partial

import segno
from fastapi import Request, Response

from cpsched.service import shapes
from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import (
    TheBody,
    TheService,
    json_response,
    new_router,
    own_address,
)
from cpsched.service.routes.signin import begin_session
from cpsched.service.web.access import POSITIONS
from cpsched.service.web.describing import described, listed, ref

router = new_router("/v1/tokens", "tokens")


@router.get("", **described({200: listed("Token")}))
async def list_tokens(service: TheService) -> Response:
    """Those that the store has and that are not revoked, by name."""
    return json_response([each._asdict() for each in service.tokens.listed()])


@router.post("", **described({201: ref("NewToken")}, 409, body=ref("TokenRequest")))
async def add_token(request: Request, body: TheBody, service: TheService) -> Response:
    """The token is shown only now, with a link that signs in with it and that link's QR code.

    The first token of a server must be an admin's, and the caller's browser is signed in with it.
    """
    asked, is_first = shapes.read(shapes.TokenRequest, body), not request.scope["caller"].name
    if is_first and asked.role != "admin":
        message = "once there is a token, everyone needs one, and nobody has an admin's"
        raise Refusal(409, message, "make your own first, with the role admin")
    token = await service.store.at_any_cost(partial(service.tokens.add, **dict(asked)))
    address = own_address(request)
    link = None if asked.role == "tracker" else f"{address}/signin#{token}"
    sends_positions = asked.role in ("driver", "tracker")
    answer = {
        "name": asked.name.strip(),
        "token": token,
        "link": link,
        "qr": link and await asyncio.to_thread(_qr_code, link),
        "positions": f"{address}{POSITIONS}?token={token}" if sends_positions else None,
    }
    response = json_response(answer, 201)
    if is_first:
        await begin_session(request, response, asked.name.strip(), token)
    return response


def _qr_code(link: str) -> str:
    return segno.make_qr(link, error="m").png_data_uri(scale=6)


@router.delete("/{name:path}", **described({204: None}, 404))
async def revoke_token(name: str, service: TheService) -> Response:
    """It stops working at once. Its browsers are signed out, and its streams end."""
    if not await service.store.at_any_cost(partial(service.tokens.revoke, name)):
        raise Refusal(404, f"there is no token {name[:100]}", "GET /v1/tokens lists them")
    return Response(status_code=204)

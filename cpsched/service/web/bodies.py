"""Reading a request's body, within the limits on its size and on the time that it takes."""

import asyncio

from starlette.requests import ClientDisconnect, HTTPConnection, Request

from cpsched.service.refusals import Refusal

_SECONDS_TO_SEND = 120


def check_length(request: HTTPConnection, most: int) -> None:
    """Refuse a body that says it is too large, before any of it is read."""
    if int(request.headers.get("content-length") or 0) > most:
        raise _too_large(most)


async def read_body(request: Request, most: int) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(_SECONDS_TO_SEND):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    raise _too_large(most)
    except (TimeoutError, ClientDisconnect):
        raise Refusal(408, "the body did not arrive whole", "send it again") from None
    return bytes(body)


def _too_large(most: int) -> Refusal:
    return Refusal(413, f"the body is over the limit of {most:,} bytes", "send less at once")

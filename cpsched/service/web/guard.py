"""What is done around every request: the access checks, the safety headers, the log and metrics."""

import logging
import time
from http import HTTPMethod
from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cpsched.service.refusals import Refusal
from cpsched.service.service import Service
from cpsched.service.store.tokens import SECRET
from cpsched.service.web import errors
from cpsched.service.web.access import POSITIONS, Access
from cpsched.service.web.bodies import check_length
from cpsched.service.web.signin_page import signin_page

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "font-src 'self'; manifest-src 'self'; img-src 'self' data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
"""For every response that does not set its own."""

_log = logging.getLogger(__name__)


class Guard:
    def __init__(self, app: ASGIApp, access: Access, service: Service) -> None:
        self.app, self._access, self._service = app, access, service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, began = HTTPConnection(scope), time.perf_counter()

        async def guarded_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                self._record(request, message["status"], time.perf_counter() - began)
            await send(message)

        answer: ASGIApp = self.app
        try:
            scope["caller"] = self._access.admit(request)
            check_length(request, self._service.settings.limits.body_bytes)
        except Refusal as refusal:
            answer = errors.response_to(refusal)
            is_a_page = "text/html" in request.headers.get("accept", "")
            if refusal.status == 401 and is_a_page and scope["path"] != POSITIONS:
                query = scope["query_string"].decode(errors="replace")
                answer = signin_page(quote(scope["path"]) + (query and f"?{query}"), 401)
        await answer(scope, receive, guarded_send)

    def _record(self, request: HTTPConnection, status: int, seconds: float) -> None:
        """The log has neither headers nor the query, so that a token cannot get into it."""
        scope, settings = request.scope, self._service.settings
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "OTHER"
        route = getattr(scope.get("route"), "path", "other")
        self._service.metrics.requests.labels(method, route, status).observe(seconds)
        if scope["path"] == POSITIONS and status == 200:
            return  # a fleet sends millions a week
        path = SECRET.sub("TOKEN", scope["path"])
        for token in filter(None, (settings.token, settings.view_token)):
            path = path.replace(token, "TOKEN")
        client = request.client.host if request.client else "-"
        _log.info("%s %s %s %d %.0f ms", client, method, quote(path[:200]), status, seconds * 1e3)

"""Who may ask: the checks on `Host`, on `Origin`, and on the token or its cookie."""

import hmac
import socket
from ipaddress import ip_address
from typing import Literal
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from cpsched.service.refusals import Refusal
from cpsched.service.settings import Settings, is_loopback

Role = Literal["write", "read"]

_OPEN_PATHS = frozenset(("/health", "/signin", "/signin.css", "/signout"))
_READING = frozenset(("GET", "HEAD"))


class Access:
    def __init__(self, settings: Settings) -> None:
        given: dict[Role, str | None] = {"write": settings.token, "read": settings.view_token}
        self._tokens = {role: token for role, token in given.items() if token}
        self._cookies = {role: _digest(token) for role, token in self._tokens.items()}
        self._is_local = is_loopback(settings.host)
        self._allowed = {_host_name(name) for name in settings.allowed_hosts}
        own = () if self._is_local else (settings.host, socket.gethostname())
        self._names = self._allowed | {name.lower() for name in own}
        # Browsers send a host's cookies to all its ports, so each server's has a name of its own.
        self.cookie_name = f"cpsched_{settings.port}"

    def admit(self, request: HTTPConnection) -> Role | None:
        """The caller's role, which is None on a page that needs none. Raises Refusal."""
        self._check_host(request)
        self._check_origin(request)
        role = self._role(request)
        if request.scope["path"] in _OPEN_PATHS:
            return role
        if role is None:
            remedy = "send `Authorization: Bearer TOKEN`, or sign in at /signin"
            raise Refusal(401, "a valid token is needed", remedy, {"WWW-Authenticate": "Bearer"})
        if role == "read" and request.scope["method"] not in _READING:
            raise Refusal(403, "the view token can only read", "use the other token")
        return role

    def cookie_for(self, token: str) -> str | None:
        """The cookie is a digest, so the browser does not keep the token itself."""
        role = _match(token, self._tokens)
        return role and self._cookies[role]

    def _role(self, request: HTTPConnection) -> Role | None:
        if not self._tokens:
            return "write"
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return _match(token.strip(), self._tokens)
        return _match(request.cookies.get(self.cookie_name, ""), self._cookies)

    def _check_host(self, request: HTTPConnection) -> None:
        """Another site can point its own name at this address, so only known names are served."""
        name = _host_name(request.headers.get("host", ""))
        if name and (name in self._names or is_loopback(name)):
            return
        if self._is_local or not _is_address(name):
            remedy = "if that is its name, start the server with --allow-host NAME"
            raise Refusal(403, f"this server does not answer to the host {name[:100]!r}", remedy)

    def _check_origin(self, request: HTTPConnection) -> None:
        """A browser says in `Origin` which site's page is asking."""
        if (origin := request.headers.get("origin")) is None:
            return
        scheme, _, site = origin.lower().partition("://")
        is_own = site == request.headers.get("host", "").lower() or site in self._allowed
        if scheme not in ("http", "https") or not is_own:
            raise Refusal(403, "a page of another site may not use this server")


def _match(given: str, secrets: dict[Role, str]) -> Role | None:
    text = given.encode(errors="replace")
    return next((x for x in secrets if hmac.compare_digest(text, secrets[x].encode())), None)


def _digest(token: str) -> str:
    return hmac.new(token.encode(), b"cpsched cookie", "sha256").hexdigest()


def _host_name(host: str) -> str:
    """The name in a `Host` header, without its port. It is empty if the header is malformed."""
    try:
        parts = urlsplit(f"//{host}")
        return (parts.hostname or "") if parts.netloc == host and "@" not in host else ""
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    try:
        return bool(ip_address(name))
    except ValueError:
        return False

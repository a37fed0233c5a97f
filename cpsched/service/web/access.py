"""Who is asking: the checks on `Host`, on `Origin`, and on the token or its cookie."""

import hmac
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter
from starlette.requests import HTTPConnection

from cpsched.service.refusals import Refusal
from cpsched.service.roles import ANYONE, Caller
from cpsched.service.settings import Settings, is_loopback
from cpsched.service.store.tokens import Tokens, hashed

POSITIONS = "/v1/positions"
TRACKING = "/track/"
WRONG_GUESSES = RateLimitItemPerMinute(10)
"""From one address."""

_OPEN_PATHS = frozenset(("/health", "/signin", "/signin.css", "/signin.js", "/signout"))
_FORWARDING = ("forwarded", "via", "x-real-ip", "x-forwarded-")


class Access:
    def __init__(self, settings: Settings, tokens: Tokens) -> None:
        given = {
            settings.token: Caller("admin", "admin"),
            settings.view_token: Caller("viewer", "viewer"),
        }
        self._given = {hashed(token): caller for token, caller in given.items() if token}
        self._tokens, self._guesses = tokens, MovingWindowRateLimiter(MemoryStorage())
        self._proven: set[tuple[str, str]] = set()
        """Each address that has sent one of the given tokens, with that token's hash."""
        self._is_local = is_loopback(settings.host)
        self._allowed = {_host_name(name) for name in settings.allowed_hosts}
        own = () if self._is_local else (settings.host, socket.gethostname())
        self._names = self._allowed | {name.lower() for name in own}
        # Browsers send a host's cookies to all its ports, so each server's has a name of its own.
        self.cookie_name = f"cpsched_{settings.port}"

    @property
    def needs_token(self) -> bool:
        return bool(self._given) or self._tokens.has_had_any()

    def admit(self, request: HTTPConnection) -> Caller | None:
        """The caller, or None on a page that needs no token. Raises Refusal."""
        self._check_host(request)
        self._check_origin(request)
        if not self.needs_token:
            _check_not_forwarded(request)
            return ANYONE
        if (path := request.scope["path"]) in _OPEN_PATHS or path.startswith(TRACKING):
            return None
        token = _token_of(request)
        if caller := self.holder(request, token) if token else self._signed_in(request):
            return caller
        remedy = "send `Authorization: Bearer TOKEN`, or sign in at /signin"
        raise Refusal(401, "a valid token is needed", remedy, {"WWW-Authenticate": "Bearer"})

    def still_admits(self, request: HTTPConnection) -> bool:
        """Whether a request that was admitted would be now. Its token may have been revoked."""
        if not self.needs_token:
            return True
        token = _token_of(request)
        caller = self._holder_of(hashed(token)) if token else self._signed_in(request)
        return bool(caller == request.scope["caller"])

    def holder(self, request: HTTPConnection, token: str) -> Caller | None:
        """Whose token it is. Raises 429 to an address that has sent too many wrong ones.

        That locks nobody else out at the same address. A token that the server made cannot be
        guessed, so it always passes, and so does a given one that the address has sent before.
        """
        address, token_hash = request.client.host if request.client else "", hashed(token)
        caller = self._holder_of(token_hash)
        if token_hash not in self._given and (caller or self._tokens.is_revoked(token_hash)):
            return caller
        if (address, token_hash) in self._proven:
            return caller
        if not (self._guesses.test if caller else self._guesses.hit)(WRONG_GUESSES, address):
            message = "too many wrong tokens have come from this address"
            raise Refusal(429, message, "wait a minute", {"Retry-After": "60"})
        if caller:
            self._proven.add((address, token_hash))
        return caller

    def _holder_of(self, token_hash: str) -> Caller | None:
        return self._given.get(token_hash) or self._tokens.holder(token_hash)

    def _signed_in(self, request: HTTPConnection) -> Caller | None:
        """A session lasts only as long as the token that began it."""
        cookie = request.cookies.get(self.cookie_name)
        if cookie and (session := self._tokens.session(cookie)):
            for token_hash in (*self._tokens.hashes_named(session.name), *self._given):
                if hmac.compare_digest(session.proof, proof_of(cookie, token_hash)):
                    return self._holder_of(token_hash)
        return None

    def _check_host(self, request: HTTPConnection) -> None:
        """Another site can point its own name at this address, so only known names are served."""
        name = _host_name(request.headers.get("host", ""))
        if name and (name in self._names or is_loopback(name)):
            return
        if self._is_local or not _is_address(name):
            remedy = "if that is its name, start the server with --allow-host NAME"
            raise Refusal(403, f"this server does not answer to the host {name[:100]!r}", remedy)

    def _check_origin(self, request: HTTPConnection) -> None:
        """A browser says in `Origin` which site's page is asking.

        It leaves that out of a link's or an image's GET, which matters only where GET writes.
        """
        is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if is_foreign and request.scope["path"] == POSITIONS:
            raise Refusal(403, "a page of another site may not use this server")
        if (origin := request.headers.get("origin")) is None:
            return
        scheme, _, site = origin.lower().partition("://")
        is_own = site == request.headers.get("host", "").lower() or site in self._allowed
        if scheme not in ("http", "https") or not is_own:
            raise Refusal(403, "a page of another site may not use this server")


def proof_of(cookie: str, token_hash: str) -> str:
    """Ties a session to its token. The store alone does not let a given token be guessed by it."""
    return hmac.new(cookie.encode(errors="replace"), token_hash.encode(), "sha256").hexdigest()


def _token_of(request: HTTPConnection) -> str:
    """A tracker can often be given nothing but an address, so its route takes one in the query."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip()
    return request.query_params.get("token", "") if request.scope["path"] == POSITIONS else ""


def _check_not_forwarded(request: HTTPConnection) -> None:
    if any(name.startswith(_FORWARDING) for name in request.headers):
        remedy = "run `cpsched token add NAME --role admin`, or set CPSCHED_TOKEN"
        raise Refusal(403, "a server with no token takes no request through a proxy", remedy)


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

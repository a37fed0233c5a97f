"""What a server is started with."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from cpsched.model.errors import Problem
from cpsched.service.store.tokens import has_tokens

MEGABYTE = 1_000_000
SHORTEST_TOKEN = 16


@dataclass(frozen=True)
class Limits:
    """Past one of these, a request is refused at once."""

    body_bytes: int = 10 * MEGABYTE
    time_limit: float = 600
    """The most seconds that a solve may ask for."""
    queue: int = 16
    """Requests that may wait for a worker, for each kind of work."""
    streams: int = 500
    """Of one token."""
    loads: int = 50_000
    """In one scenario."""
    trucks: int = 5_000
    events: int = 100_000
    """In one day."""
    store_bytes: int = 2_000 * MEGABYTE


@dataclass(frozen=True)
class Settings:
    """`scenario` is the file for days that are made from an order book."""

    data: Path = Path("cpsched.db")
    scenario: Path | None = None
    host: str = "127.0.0.1"
    port: int = 8000
    token: str | None = field(default=None, repr=False)
    view_token: str | None = field(default=None, repr=False)
    allowed_hosts: tuple[str, ...] = ()
    osrm: str | None = None
    scheduler: str | None = None
    workers: int = 1
    """Days that may be planned at once. As many solves, and as many quotes, may run beside them."""
    replan_seconds: float = 1.5
    improve_seconds: float = 5
    """The first search in idle time. With 0 there is none."""
    freeze: int = 15
    """Tickets and idle time change no order that has a load to batch within this many minutes."""
    change_penalty: float | None = None
    """The money that a replan must gain for each load that it moves."""
    limits: Limits = Limits()
    timezone: str | None = None
    """The one in which the server says what `today` is. A scenario's own takes its place."""
    setup: str | None = field(default=None, repr=False)
    """The scenario that the store keeps, as JSON. It is used where there is no file."""
    tiles: str | None = field(default=None, repr=False)
    """The address of a map's tiles, with `{z}`, `{x}` and `{y}`."""
    tiles_credit: str = ""

    @property
    def has_scenario(self) -> bool:
        return bool(self.scenario or self.setup)

    @property
    def tiles_origin(self) -> str | None:
        found = re.fullmatch(r"(https?://[A-Za-z0-9.-]+(?::\d+)?)/[!-~]+", self.tiles or "")
        return found[1] if found and all(x in found[0] for x in ("{z}", "{x}", "{y}")) else None

    def problems(self) -> Iterator[Problem]:
        for name, token in (("token", self.token), ("view token", self.view_token)):
            if token is not None and not _fits_in_a_header(token):
                remedy = "use ASCII letters, digits and signs, as `openssl rand -hex 24` prints"
                yield Problem("is empty, or has a space or an accent", remedy, field=name)
            elif token and len(token) < SHORTEST_TOKEN:
                remedy = f"use at least {SHORTEST_TOKEN} characters, as from `openssl rand -hex 24`"
                yield Problem("is too short, and could be guessed", remedy, field=name)
        is_open = not self.token and not has_tokens(self.data)
        remedy = "run `cpsched token add NAME --role admin`, or set CPSCHED_TOKEN"
        if is_open and not is_loopback(self.host):
            message = f"{self.host} can be reached from other machines, and there is no token"
            yield Problem(message, remedy, field="host")
        if is_open and self.allowed_hosts:
            message = "lets other machines in through a proxy, and there is no token"
            yield Problem(message, remedy, field="--allow-host")
        if self.view_token and (is_open or self.token == self.view_token):
            remedy = "set CPSCHED_TOKEN or --token too, to another value"
            yield Problem("needs a different token for writing", remedy, field="view token")
        if self.tiles is not None and not self.tiles_origin:
            remedy = "write it as https://tiles.example.com/{z}/{x}/{y}.png"
            yield Problem("is not the address of a map's tiles", remedy, field="tiles")
        if not 0 <= self.port < 2**16:
            yield Problem(f"{self.port} is not a port", "give 0 to 65535", field="port")
        if not 1 <= self.workers <= 64:
            yield Problem(f"{self.workers} is out of range", "give 1 to 64", field="workers")
        positive = {"replan seconds": self.replan_seconds, **vars(self.limits)}
        for name, value in positive.items():
            if not 0 < value < 10**15:
                field = name.replace("_", " ")
                yield Problem(f"{value:g} is out of range", "give more than 0", field=field)
        for name in ("improve_seconds", "freeze", "change_penalty"):
            if not 0 <= (value := getattr(self, name) or 0) < 10**6:
                field = name.replace("_", " ")
                yield Problem(f"{value:g} is out of range", "give 0 or more", field=field)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _fits_in_a_header(token: str) -> bool:
    return bool(token) and all("!" <= letter <= "~" for letter in token)

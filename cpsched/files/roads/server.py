"""Asking one OSRM server for tables of durations, with time-outs and retries."""

import json
import re
import time
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, build_opener

from cpsched.files.roads.legs import Leg, Pair
from cpsched.model.parsing.degrees import Point
from cpsched.model.validation.faults import Fault

PAUSES = (0.5, 2.0)
"""The seconds to wait before each retry."""
_MAY_PASS = (408, 429, 500, 502, 503, 504)
_MOST_BYTES = 20_000_000
_LOOPBACK = re.compile(r"localhost|127\.[0-9.]+|::1")
_CHECK_THE_ADDRESS = "check that it is the address of osrm-routed, as http://localhost:5000"


class _NoRedirects(HTTPRedirectHandler):
    """Sites' coordinates go only to the address that was given."""

    def redirect_request(self, *_: Any) -> None:
        return None


class OsrmServer:
    """Every failure is raised as a Fault."""

    def __init__(self, address: str, timeout: float) -> None:
        self.address, self._timeout = address, timeout
        is_local = _LOOPBACK.fullmatch(urlsplit(address).hostname or "")
        self._opener = build_opener(_NoRedirects, ProxyHandler({} if is_local else None))

    def legs(self, plants: list[Point], sites: list[Point]) -> dict[Pair, Leg] | None:
        """Both ways between each plant and each site, or None if the server takes fewer at once."""
        out = self._table(plants, sites)
        back = out and self._table(sites, plants)
        if not out or not back:
            return None
        (there, plants_km, sites_km), home = out, back[0]
        return {
            (plant, site): Leg(there[i][j], home[j][i], plants_km[i], sites_km[j])
            for i, plant in enumerate(plants)
            for j, site in enumerate(sites)
        }

    def _table(
        self, starts: list[Point], ends: list[Point]
    ) -> tuple[list[list[float | None]], list[float], list[float]] | None:
        """The seconds from each start to each end, and the km from each of them to its road."""
        points = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in (*starts, *ends))
        indices = [*map(str, range(len(starts) + len(ends)))]
        sources, destinations = ";".join(indices[: len(starts)]), ";".join(indices[len(starts) :])
        query = f"sources={sources}&destinations={destinations}&generate_hints=false"
        status, body = self._get(f"{self.address}/table/v1/driving/{points}?{query}")
        try:
            answer = json.loads(body) if status != 414 else {"code": "TooBig"}
            if answer["code"] == "TooBig" and len(starts) * len(ends) > 1:
                return None
            if answer["code"] == "Ok":
                return _read_table(answer, len(starts), len(ends))
            said = f"{answer['code']!s:.40}: {answer.get('message', '')!s:.200}"
        except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
            message = f"{self.address} answered with status {status}, but not with a table of times"
            raise Fault(message, _CHECK_THE_ADDRESS) from None
        raise Fault(f"{self.address} refused the request ({said})", _CHECK_THE_ADDRESS)

    def _get(self, url: str) -> tuple[int, bytes]:
        for pause in (0, *PAUSES):
            time.sleep(pause)
            try:
                status, body = self._get_once(url)
            except (OSError, HTTPException, ValueError) as error:
                cause = error.reason if isinstance(error, URLError) else error
                why = f"{getattr(cause, 'strerror', None) or cause!s:.100}"
                if isinstance(cause, TimeoutError):
                    why = f"no answer in {self._timeout:g} s"
            else:
                if status not in _MAY_PASS:
                    return status, body
                why = f"status {status}"
        message = f"{self.address} could not be reached in {len(PAUSES) + 1} tries ({why})"
        raise Fault(message, "start the server, or take `osrm` out to use straight lines")

    def _get_once(self, url: str) -> tuple[int, bytes]:
        deadline, body = time.monotonic() + self._timeout, bytearray()
        try:
            response = self._opener.open(url, timeout=self._timeout)
        except HTTPError as error:  # OSRM gives its reason in the body
            response = error
        with response:
            while len(body) < _MOST_BYTES and (part := response.read1(1 << 16)):
                body += part
                if time.monotonic() > deadline:
                    raise TimeoutError
            if len(body) < _MOST_BYTES and response.length:
                raise ConnectionError("the answer was cut short")
            return response.status, bytes(body)


def _read_table(
    answer: Any, starts: int, ends: int
) -> tuple[list[list[float | None]], list[float], list[float]]:
    seconds = [[x if x is None else _amount(x) for x in row] for row in answer["durations"]]
    starts_km, ends_km = (
        [_amount(point["distance"]) / 1000 for point in answer[side]]
        for side in ("sources", "destinations")
    )
    if {len(seconds), len(starts_km)} != {starts} or {len(ends_km), *map(len, seconds)} != {ends}:
        raise ValueError
    return seconds, starts_km, ends_km


def _amount(given: Any) -> float:
    """OSRM may give a little under 0 seconds for two points on one stretch of road."""
    if type(given) not in (int, float) or not -1 < given < 1e9:
        raise ValueError
    return max(0.0, float(given))

"""Asking one OSRM server for tables of durations, with time-outs and retries."""

import json
import re
import time
from typing import Any
from urllib.parse import urlsplit

import httpx

from cpsched.files.roads.legs import NO_ANSWER, TOO_SLOW, Leg, Pair
from cpsched.files.time_limit import seconds_left
from cpsched.model.parsing.degrees import Point
from cpsched.model.parsing.faults import Fault

PAUSES = (0.5, 2.0)
"""The seconds to wait before each retry."""
_MAY_PASS = (408, 429, 500, 502, 503, 504)
_LEAST_SECONDS = 1.0
"""A slow start must still leave time to ask."""
_MOST_BYTES = 20_000_000
_LOOPBACK = re.compile(r"localhost|127\.[0-9.]+|::1")
_CHECK_THE_ADDRESS = "check that it is the address of osrm-routed, as http://localhost:5000"


class OsrmServer:
    """Every failure is raised as a Fault. Redirects are not followed, since sites are private."""

    def __init__(self, address: str, timeout: float) -> None:
        self.address, self._timeout = address, timeout
        self._deadline = time.monotonic() + max(seconds_left(), _LEAST_SECONDS)
        is_local = _LOOPBACK.fullmatch(urlsplit(address).hostname or "")
        self._client = httpx.Client(trust_env=not is_local)  # no proxy stands for this machine

    def close(self) -> None:
        self._client.close()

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
            if (left := self._deadline - time.monotonic() - pause) <= 0:
                message = f"{self.address} had not given every road time within the time limit"
                raise Fault(message, TOO_SLOW)
            time.sleep(pause)
            try:
                status, body = self._get_once(url, min(left, self._timeout))
            except httpx.TimeoutException:
                why = f"no answer in {min(left, self._timeout):.3g} s"
            except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
                why = f"{error!s:.100}"
            else:
                if status not in _MAY_PASS:
                    return status, body
                why = f"status {status}"
        message = f"{self.address} could not be reached in {len(PAUSES) + 1} tries ({why})"
        raise Fault(message, NO_ANSWER)

    def _get_once(self, url: str, seconds: float) -> tuple[int, bytes]:
        """The client's time-out is for each read, so the whole answer is timed here."""
        deadline, body = time.monotonic() + seconds, bytearray()
        with self._client.stream("GET", url, timeout=seconds) as response:
            for part in response.iter_bytes():
                body += part
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("")
                if len(body) > _MOST_BYTES:
                    break
            return response.status_code, bytes(body)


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

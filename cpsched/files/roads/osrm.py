"""Road times between plants and sites, from the cache or else from OSRM's table service."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING

from cpsched.files.roads.legs import Leg, Pair
from cpsched.model.parsing.degrees import Point
from cpsched.model.places.roads import RoadTimes
from cpsched.model.places.settings import TravelSettings

if TYPE_CHECKING:
    from cpsched.files.roads.server import OsrmServer

_MOST_PAIRS = 10_000
"""OSRM's own limit, unless its `--max-table-size` is changed."""
_MOST_POINTS = 250
"""So many keep a request's address under the 8 KB that proxies commonly allow."""
_MOST_PLANTS = 100

Batch = tuple[list[Point], list[Point]]
"""Plants, and sites."""


class OsrmRouter:
    """A `Router` that remembers its answers, for a scenario that is built more than once."""

    def __init__(self) -> None:
        self._legs: dict[str, dict[Pair, Leg]] = {}

    def __call__(
        self, settings: TravelSettings, wanted: Mapping[Point, Collection[Point]]
    ) -> RoadTimes:
        legs = self._legs.setdefault(settings.osrm or "", {})
        pairs = [(plant, site) for site, plants in wanted.items() for plant in plants]
        legs |= _look_up(settings, [pair for pair in pairs if pair not in legs])
        times = RoadTimes()
        for plant, site in pairs:
            leg = legs[plant, site]
            times.seconds.setdefault(site, {})[plant] = leg.out, leg.back
            for point, km in ((plant, leg.plant_off_road), (site, leg.site_off_road)):
                times.off_road[point] = max(km, times.off_road.get(point, 0))
        return times


def _look_up(settings: TravelSettings, pairs: list[Pair]) -> dict[Pair, Leg]:
    # These import SQLite and an HTTP client, which most scenarios need not wait for.
    from cpsched.files.roads.cache import RoadCache
    from cpsched.files.roads.server import OsrmServer

    server = OsrmServer(settings.osrm or "", float(settings.timeout))
    with closing(server), RoadCache(server.address, settings.cache_days) as cache:
        legs = cache.read(pairs)
        for answered in _ask(server, [pair for pair in pairs if pair not in legs]):
            legs |= answered
            # A place that is off the map is asked about again, since the map may be mended.
            most = float(settings.off_road)
            cache.write({pair: leg for pair, leg in answered.items() if leg.off_road <= most})
    return legs


def _ask(server: "OsrmServer", pairs: list[Pair]) -> Iterator[dict[Pair, Leg]]:
    """The answer to each batch. One that is past the server's own limit is halved."""
    wanted, waiting = set(pairs), [*batches(pairs)]
    too_many = _MOST_PAIRS + 1
    while waiting:
        plants, sites = waiting.pop()
        size = len(plants) * len(sites)
        if size < too_many and (legs := server.legs(plants, sites)) is not None:
            yield {pair: leg for pair, leg in legs.items() if pair in wanted}
            continue
        too_many = min(too_many, size)
        if len(plants) > len(sites):
            waiting += [(plants[::2], sites), (plants[1::2], sites)]
        else:
            waiting += [(plants, sites[::2]), (plants, sites[1::2])]


def batches(pairs: list[Pair]) -> Iterator[Batch]:
    """Tables within the limits that cover the pairs. Sites that share plants go together."""
    by_site: dict[Point, list[Point]] = {}
    for plant, site in sorted(pairs):
        by_site.setdefault(site, []).append(plant)
    rows = sorted(
        (own[at : at + _MOST_PLANTS], site)
        for site, own in by_site.items()
        for at in range(0, len(own), _MOST_PLANTS)
    )
    plants: set[Point] = set()
    sites: set[Point] = set()
    for own, site in rows:
        width, height = len(plants.union(own)), len(sites) + 1
        if width * height > _MOST_PAIRS or width + height > _MOST_POINTS:
            yield sorted(plants), sorted(sites)
            plants, sites = set(), set()
        plants.update(own)
        sites.add(site)
    if sites:
        yield sorted(plants), sorted(sites)

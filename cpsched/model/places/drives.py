"""The minutes between sites and their nearest plants, by straight line or by road."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import ceil, inf
from typing import NamedTuple

from cpsched.model.parsing import limits
from cpsched.model.parsing.degrees import Point
from cpsched.model.parsing.faults import Fault
from cpsched.model.places.great_circles import nearest
from cpsched.model.places.roads import road_times
from cpsched.model.places.settings import TravelSettings

_SHORTLIST_FACTOR, _SHORTEST_SHORTLIST = 3, 12
"""The nearest plants by road are sought among this many times as many by straight line."""


class Search(NamedTuple):
    """Of those plants, the `most` that are nearest to the site are wanted.

    All but the very nearest must lie `within` so many km of it.
    """

    plants: tuple[str, ...]
    most: int
    within: float = inf


class Drives(NamedTuple):
    """Minutes by plant, nearest first. Both have the same plants."""

    out: dict[str, int]
    back: dict[str, int]


class Measurer:
    """`off_road` has the km to the road of each point that was found to lie too far from one."""

    def __init__(self, settings: TravelSettings, plants: Mapping[str, Point]) -> None:
        self._settings, self._plants = settings, plants
        self._scale = float(settings.scale)
        self.off_road: dict[Point, float] = {}

    def drives(self, sites: Mapping[Search, Sequence[Point]]) -> dict[Search, list[Drives]]:
        """The drives that each search finds for each of its sites. Raises a Fault of `travel`."""
        if self._settings.osrm:
            return self._by_road(sites)
        minutes_a_km = float(60 * self._settings.detour / self._settings.speed)
        found = defaultdict(list)
        for search, points in sites.items():
            for indices, distances in zip(*self._nearest(search, points), strict=True):
                minutes = {
                    search.plants[index]: self._whole(km * minutes_a_km)
                    for index, km in zip(indices, distances, strict=True)
                }
                found[search].append(Drives(minutes, minutes))
        return found

    def _nearest(
        self, search: Search, sites: Sequence[Point]
    ) -> tuple[list[list[int]], list[list[float]]]:
        plants = [self._plants[name] for name in search.plants]
        indices, distances = nearest(sites, plants, search.most)
        for own, kms in zip(indices, distances, strict=True):
            while len(kms) > 1 and kms[-1] > search.within:
                del own[-1], kms[-1]
        return indices, distances

    def _whole(self, minutes: float) -> int:
        # Less a trifle, so that 10 × 1.1, which is a little over 11 in binary, stays 11.
        whole = ceil(minutes * self._scale - 1e-7) + self._settings.extra
        if whole > limits.MINUTES:
            message = f"makes a drive past the limit of {limits.HORIZON_DAYS} days"
            raise Fault(message, "check speed, detour, scale and extra", ("travel",))
        return whole

    def _by_road(self, sites: Mapping[Search, Sequence[Point]]) -> dict[Search, list[Drives]]:
        shortlists: dict[Search, list[list[str]]] = {}
        wanted: dict[Point, set[Point]] = defaultdict(set)
        for search, points in sites.items():
            count = max(search.most * _SHORTLIST_FACTOR, _SHORTEST_SHORTLIST)
            indices, _ = self._nearest(search._replace(most=count), points)
            shortlists[search] = [[search.plants[index] for index in row] for row in indices]
            for site, names in zip(points, shortlists[search], strict=True):
                wanted[site].update(self._plants[name] for name in names)
        roads = road_times(self._settings, wanted)
        most = float(self._settings.off_road)
        self.off_road |= {point: km for point, km in roads.off_road.items() if km > most}
        found = defaultdict(list)
        for search, points in sites.items():
            for site, names in zip(points, shortlists[search], strict=True):
                both_ways = ((name, *roads.seconds[site][self._plants[name]]) for name in names)
                routes = [(n, a, b) for n, a, b in both_ways if a is not None and b is not None]
                routes = sorted(routes, key=lambda route: route[1])[: search.most]
                out = {name: self._whole(seconds / 60) for name, seconds, _ in routes}
                back = {name: self._whole(seconds / 60) for name, _, seconds in routes}
                found[search].append(Drives(out, back))
        return found

    def off_road_fault(self, point: Point) -> Fault | None:
        if (km := self.off_road.get(point)) is None:
            return None
        where = f"{point[0]:.10g}, {point[1]:.10g}"
        message = f"{where} is {km:,.1f} km from the nearest road that the OSRM server can use"
        remedy = "check whether lat and lon are swapped, and that the server's map covers the place"
        if km < 50:
            remedy = "move it to where trucks leave the road, or raise `off_road` under `travel`"
        return Fault(message, remedy, ("lat",))

"""Refusing coordinates that lie far from everything else, and naming the likely slip in them."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.model.parsing.degrees import Point
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import note
from cpsched.model.places.great_circles import nearest

_REMOTE = 5
"""A plant may serve a region of its own, up to this many times `farthest` from the rest."""


def _km_to_any(points: Sequence[Point], others: Sequence[Point]) -> list[float]:
    return [km for (km,) in nearest(points, others, 1)[1]]


def _slips(far: Sequence[Point], others: Sequence[Point], most: float) -> list[str]:
    """For each far point, the slip whose undoing would bring it near one of the others, if any."""
    slips = [""] * len(far)
    undone = {
        "the sign of lat looks wrong (south is negative)": [(-lat, lon) for lat, lon in far],
        "the sign of lon looks wrong (west is negative)": [(lat, -lon) for lat, lon in far],
        "lat and lon look swapped": [(lon, lat) for lat, lon in far],
    }
    for slip, points in undone.items():
        distances = _km_to_any(points, others)
        slips = [slip if km <= most else old for old, km in zip(slips, distances, strict=True)]
    stands_for_none = "0, 0 often stands for an address that was not found"
    return [stands_for_none if x == (0, 0) else slip for x, slip in zip(far, slips, strict=True)]


def _fault(point: Point, km: float, what: str, slip: str) -> Fault:
    message = f"{point[0]:.10g}, {point[1]:.10g} is {km:,.0f} km from {what}"
    remedy = "correct lat and lon, or if they are right raise `farthest` under `travel`"
    return Fault(f"{message}: {slip}" if slip else message, remedy, ("lat",))


def far_sites(
    sites: Mapping[int, Point], plants: Sequence[Point], most: float
) -> Iterator[tuple[int, Fault]]:
    """The fault of each site that is over `most` km from every plant."""
    distances = _km_to_any([*sites.values()], plants)
    far = {key: km for key, km in zip(sites, distances, strict=True) if km > most}
    for key, slip in zip(far, _slips([sites[key] for key in far], plants, most), strict=True):
        yield key, _fault(sites[key], far[key], "the nearest plant", slip)


def far_plants(
    plants: Mapping[str, Point], sites: Sequence[Point], most: float
) -> Iterator[tuple[str, Fault]]:
    """A lone plant is left out, since the faults of its orders say the same."""
    points = [*plants.values()]
    if len(points) < 2:
        return
    to_plants = (km for _, km in nearest(points, points, 2)[1])
    apart = {name: km for name, km in zip(plants, to_plants, strict=True) if km > most}
    if sites:
        distances = _km_to_any([plants[name] for name in apart], sites)
        apart = {n: min(km, x) for (n, km), x in zip(apart.items(), distances, strict=True)}
    far = {name: km for name, km in apart.items() if km > most}
    slips = _slips([plants[name] for name in far], [*sites, *points], most)
    for (name, km), slip in zip(far.items(), slips, strict=True):
        if slip and km > _REMOTE * most:
            yield name, _fault(plants[name], km, "every order and every other plant", slip)
        else:
            text = "these plants lie far from every order and every other plant"
            note(text, f"{name[:60]} ({km:,.0f} km)")

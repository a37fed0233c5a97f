"""Pointing out coordinates that lie far from everything else, and the likely slip in them."""

from collections.abc import Mapping, Sequence

from cpsched.model.parsing.degrees import Point
from cpsched.model.parsing.notes import note
from cpsched.model.places.great_circles import nearest

FAR = 100
"""Kilometres."""

_UNKNOWN = "check their coordinates"


def _km_to_any(points: Sequence[Point], others: Sequence[Point]) -> list[float]:
    return [km for (km,) in nearest(points, others, 1)[1]]


def _slips(far: Sequence[Point], others: Sequence[Point]) -> list[str]:
    """For each far point, the slip whose undoing would bring it near one of the others."""
    slips = [_UNKNOWN] * len(far)
    undone = {
        "the sign of lat looks wrong (south is negative)": [(-lat, lon) for lat, lon in far],
        "the sign of lon looks wrong (west is negative)": [(lat, -lon) for lat, lon in far],
        "their lat and lon look swapped": [(lon, lat) for lat, lon in far],
    }
    for slip, points in undone.items():
        distances = _km_to_any(points, others)
        slips = [slip if km <= FAR else old for old, km in zip(slips, distances, strict=True)]
    stands_for_none = "0, 0 often stands for an address that was not found"
    return [stands_for_none if x == (0, 0) else slip for x, slip in zip(far, slips, strict=True)]


def note_far_sites(sites: Mapping[str, Point], plants: Sequence[Point]) -> None:
    distances = _km_to_any([*sites.values()], plants)
    far = {name: km for name, km in zip(sites, distances, strict=True) if km > FAR}
    for name, slip in zip(far, _slips([sites[name] for name in far], plants), strict=True):
        text = f"these orders lie far from every plant; {slip}"
        note(text, f"{name[:60]} ({far[name]:,.0f} km)")


def note_far_plants(plants: Mapping[str, Point], sites: Sequence[Point]) -> None:
    """A lone plant is left out, since the note on its orders says the same."""
    points = [*plants.values()]
    if len(points) < 2:
        return
    to_plants = (km for _, km in nearest(points, points, 2)[1])
    apart = {name: km for name, km in zip(plants, to_plants, strict=True) if km > FAR}
    if sites:
        distances = _km_to_any([plants[name] for name in apart], sites)
        apart = {n: min(km, x) for (n, km), x in zip(apart.items(), distances, strict=True)}
    far = {name: km for name, km in apart.items() if km > FAR}
    slips = _slips([plants[name] for name in far], [*sites, *points])
    for name, slip in zip(far, slips, strict=True):
        text = f"these plants lie far from every order and every other plant; {slip}"
        note(text, f"{name[:60]} ({far[name]:,.0f} km)")

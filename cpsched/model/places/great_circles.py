"""Straight lines over the Earth, taken as a sphere, for many points at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpsched.model.parsing.degrees import Point

_EARTH_RADIUS = 6371.0
_PAIRS_AT_ONCE = 250_000
_FEW = 32
"""Picking the nearest again and again is quicker than sorting, up to this many times."""


def _directions(points: ArrayLike) -> NDArray[np.float64]:
    """A unit vector from the centre of the Earth to each point."""
    lat, lon = np.radians(np.array(points, dtype=np.float64).reshape(-1, 2)).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)


def nearest(
    points: Sequence[Point], others: Sequence[Point], count: int
) -> tuple[list[list[int]], list[list[float]]]:
    """For each point, the indices of that many of the others, nearest first, and their km."""
    starts, ends, count = _directions(points), _directions(others), min(count, len(others))
    indices: list[list[int]] = []
    distances: list[list[float]] = []
    step = max(1, _PAIRS_AT_ONCE // max(1, len(others)))
    for first in range(0, len(points), step):
        some = starts[first : first + step]
        chosen = _largest(some @ ends.T, count)
        chords = np.linalg.norm(ends[chosen] - some[:, None, :], axis=2)
        indices += chosen.tolist()
        distances += _arcs(chords).tolist()
    return indices, distances


def metres_between(points: ArrayLike, others: ArrayLike) -> NDArray[np.float64]:
    """A row for each point, with its distance from each of the others."""
    chords = np.linalg.norm(_directions(points)[:, None, :] - _directions(others), axis=2)
    return 1000 * _arcs(chords)


def _arcs(chords: NDArray[np.float64]) -> NDArray[np.float64]:
    return 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))


def _largest(cosines: NDArray[np.float64], count: int) -> NDArray[np.intp]:
    """The columns of each row's largest values. Of equal ones, the earlier comes first."""
    if count > _FEW:
        return np.argsort(-cosines, axis=1, kind="stable")[:, :count]
    rows, chosen = np.arange(len(cosines)), np.empty((len(cosines), count), dtype=np.intp)
    for place in range(count):
        chosen[:, place] = cosines.argmax(axis=1)
        cosines[rows, chosen[:, place]] = -2
    return chosen

"""One truck's recent positions, and the visits that they show to plants and sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.model.parsing.degrees import Point
from cpsched.model.places.great_circles import metres_between

SECONDS_KEPT = 4 * 3600
SHORTEST_STAY = 180
"""A truck that spends fewer seconds in a circle has driven through it."""

_MOST_FIXES = 3_000
_WORST_ACCURACY = 200
"""A fix that is vaguer than this many metres, as one from a phone mast is, shows no step."""
_MARGIN = 50
"""A truck has not left until it is this many metres outside the circle, at two fixes in a row."""
_SURELY_GONE = 500
"""This far outside, one fix is enough."""
_NEARER_BY = 30
"""Where circles overlap, a truck is at the other place once that is so many metres nearer."""
_WALKING, _DRIVING = 2.0, 11.0
"""Metres a second."""
_SECONDS_TO_SETTLE = 60
_SELDOM = 100
"""A device whose fixes are this many seconds apart cannot be waited for."""


class Fence(NamedTuple):
    """`plant` is None for a site."""

    plant: str | None
    point: Point
    radius: float


@dataclass
class Visit:
    """Times are the day's seconds. `left` is that of the first fix outside, and None until then.

    `seconds` is how long it lasted, less the drive to that fix. With `has_stopped`, the truck has
    been seen to stand, or has not been heard of since it came.
    """

    fence: Fence
    came: float
    last_seen: float
    has_stopped: bool = False
    left: float | None = None
    seconds: float = inf

    @property
    def is_a_stay(self) -> bool:
        return self.has_stopped if self.left is None else self.seconds >= SHORTEST_STAY


class Trace:
    """The fixes of the last hours, in order of time, however they came.

    A row has the time, the latitude, the longitude and the speed.
    """

    def __init__(self) -> None:
        self._fixes = np.empty((0, 4))
        self.latest: tuple[float, Point] | None = None
        self.whole_since = -inf
        """Earlier fixes have been dropped."""

    def add(self, time: float, point: Point, accuracy: float | None, speed: float | None) -> None:
        """A second fix of the same second is a repeat."""
        if self.latest is None or time > self.latest[0]:
            self.latest = time, point
        fixes, time = self._fixes, time // 1
        place = int(np.searchsorted(fixes[:, 0], time))
        is_repeat = place < len(fixes) and fixes[place, 0] == time
        if is_repeat or time < self.whole_since or (accuracy or 0) > _WORST_ACCURACY:
            return
        row = [[time, *point, nan if speed is None else speed]]
        fixes = np.concatenate((fixes[:place], row, fixes[place:]))
        old = np.searchsorted(fixes[:, 0], fixes[-1, 0] - SECONDS_KEPT)
        if dropped := max(int(old), len(fixes) - _MOST_FIXES):
            self.whole_since = fixes[dropped - 1, 0] + 1
        self._fixes = fixes[dropped:]

    def visits(self, fences: Sequence[Fence], since: float, until: float) -> list[Visit]:
        """From the last fix before `since`, since a parked truck may send no more."""
        first, last = np.searchsorted(self._fixes[:, 0], (since, until))
        fixes = self._fixes[max(0, first - 1) : last]
        if not len(fixes) or not fences:
            return []
        metres = metres_between(fixes[:, 1:3], [fence.point for fence in fences])
        within = np.where(metres <= [fence.radius for fence in fences], metres, inf)
        nearest = np.where(within.min(axis=1) < inf, within.argmin(axis=1), -1).tolist()
        times, visits = fixes[:, 0].tolist(), list[Visit]()
        row = 0
        while row < len(times):
            if (place := nearest[row]) < 0:
                row += 1
                continue
            end, gone = _end_of_visit(metres, nearest, row, fences[place].radius)
            visit = Visit(fences[place], times[row], times[end - 1])
            if gone:
                drive = metres_between(fixes[end - 1, 1:3], fixes[end, 1:3])[0, 0] / _DRIVING
                visit.left = times[end]
                visit.seconds = max(visit.last_seen, visit.left - drive) - visit.came
            else:
                visit.has_stopped = _has_stopped(fixes[max(0, row - 1) : end], times[row])
            visits.append(visit)
            row = end if gone else len(times)
        return visits


def _end_of_visit(
    metres: NDArray[np.float64], nearest: Sequence[int], first: int, radius: float
) -> tuple[int, bool]:
    """The row after its last inside the circle, and whether the truck has surely gone since."""
    place, end, was_out = nearest[first], first + 1, False
    for row in range(first + 1, len(nearest)):
        if nearest[row] == place:
            end, was_out = row + 1, False
            continue
        beyond = metres[row, place] - radius
        is_elsewhere = (
            nearest[row] >= 0 and metres[row, nearest[row]] + _NEARER_BY < metres[row, place]
        )
        is_out = beyond > _MARGIN or is_elsewhere
        if beyond > _SURELY_GONE or (is_out and was_out):
            return end, True
        was_out = is_out
    return end, False


def _has_stopped(fixes: NDArray[np.float64], came: float) -> bool:
    """`fixes` are those of a visit that goes on, after the one before it if there is one."""
    inside = fixes[fixes[:, 0] >= came]
    if inside[-1, 0] - came >= _SECONDS_TO_SETTLE or (inside[:, 3] < _WALKING).any():
        return True
    is_first_for_long = fixes[0, 0] == came or fixes[0, 0] <= came - _SELDOM
    if is_first_for_long and not inside[0, 3] >= _DRIVING / 2:  # an unknown speed is NaN
        return True
    steps = metres_between(fixes[:-1, 1:3], fixes[1:, 1:3]).diagonal()
    return bool((steps < _WALKING * np.diff(fixes[:, 0])).any())

"""The ways in which a truck can spend the time between two loads: transfers, and breaks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cpsched.model.parsing.dates import NEVER
from cpsched.model.trucks.empty_drives import EmptyDrives, Route
from cpsched.model.trucks.shifts import OwedBreak


class Drive(NamedTuple):
    """A route that is driven from plant `origin` without a stop, from the minute `start`."""

    start: int
    origin: str
    route: Route


class Gap(NamedTuple):
    """The truck is idle at `origin` from `since`, and must be at `destination` by `until`.

    It may not drive before `ready`. Before its first load `since` is -NEVER, and after its last
    `until` is NEVER.
    """

    origin: str
    destination: str
    since: int
    until: int
    ready: int

    @property
    def opens_the_day(self) -> bool:
        return self.since == -NEVER


Crossing = tuple[Drive, ...]
"""The drives that cross a gap. There are several if the truck stops for a break on the way."""


def straight(gap: Gap, routes: EmptyDrives) -> Crossing:
    """The quickest way across, even if it does not fit. It is empty if there is no route."""
    route = routes.between(gap.origin, gap.destination)
    if route is None or not route.legs or gap.ready == NEVER:
        return ()
    start = gap.until - route.minutes if gap.opens_the_day else gap.since
    return (Drive(max(start, gap.ready), gap.origin, route),)


def crossings(gap: Gap, breaks: Sequence[OwedBreak], routes: EmptyDrives) -> Iterator[Crossing]:
    """Each way across that takes these breaks, one for every choice of plants to take them at.

    The first gap of a day is crossed as late as possible, and any other as soon as possible.
    """
    for stops in _stops(gap, breaks, routes):
        plants = (gap.origin, *stops, gap.destination)
        legs = [routes.between(a, b) for a, b in pairwise(plants)]
        if None not in legs:
            timed = _latest if gap.opens_the_day else _soonest
            crossing = timed(gap, breaks, list(zip(plants, filter(None, legs), strict=False)))
            if crossing is not None:
                yield crossing


def _stops(gap: Gap, breaks: Sequence[OwedBreak], routes: EmptyDrives) -> Iterator[tuple[str, ...]]:
    if not breaks:
        yield ()
        return
    # A break that fits at another plant on a round trip also fits without the trip.
    plants = [gap.origin] if gap.origin == gap.destination else routes.leaving(gap.origin)
    for rest in _stops(gap, breaks[1:], routes):
        yield from ((plant, *rest) for plant in plants)


def _soonest(
    gap: Gap, breaks: Sequence[OwedBreak], legs: Sequence[tuple[str, Route]]
) -> Crossing | None:
    drives, time = [], gap.since
    for (origin, route), owed in zip(legs, (*breaks, None), strict=True):
        if route.legs:
            drives.append(Drive(max(time, gap.ready), origin, route))
            time = drives[-1].start + route.minutes
        if owed:
            if (start := max(time, owed.earliest)) > owed.latest:
                return None
            time = start + owed.minutes
    return tuple(drives) if time <= gap.until and time < NEVER else None


def _latest(
    gap: Gap, breaks: Sequence[OwedBreak], legs: Sequence[tuple[str, Route]]
) -> Crossing | None:
    drives, time = [], gap.until
    for (origin, route), owed in reversed(list(zip(legs, (None, *breaks), strict=True))):
        if route.legs:
            time -= route.minutes
            if time < gap.ready:
                return None
            drives.append(Drive(time, origin, route))
        if owed:
            time = min(time - owed.minutes, owed.latest)
            if time < owed.earliest:
                return None
    return tuple(reversed(drives))

"""What a routing server says of one plant and one site."""

from typing import NamedTuple

from cpsched.model.parsing.degrees import Point

Pair = tuple[Point, Point]
"""A plant, and a site."""

NO_ANSWER = "start the server, or take `osrm` out to use straight lines"
TOO_SLOW = "check that the server is running, or raise --time-limit"
"""These two remedies mark the faults of a server that is down. Its input may be right."""


class Leg(NamedTuple):
    """Seconds each way, or None where there is no route; and the km from each end to its road."""

    out: float | None
    back: float | None
    plant_off_road: float
    site_off_road: float

    @property
    def off_road(self) -> float:
        return max(self.plant_off_road, self.site_off_road)

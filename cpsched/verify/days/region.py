"""Where a made-up day's plants and sites lie, and when its orders are wanted."""

from math import dist, log, sqrt
from random import Random
from typing import Any, NamedTuple

from cpsched.model.parsing import limits
from cpsched.model.parsing.spelling import DAY

Fields = dict[str, Any]

_PLANTS_IN_REACH = 4
_PLANTS_WITH_A_ROAD = 5
_MINUTES_BETWEEN_PLANTS = 21


class Shape(NamedTuple):
    """How large a day is: its `orders` in all, and the factor `fleet` on its trucks."""

    orders: int
    plants: int
    days: int
    fleet: float

    @property
    def orders_a_plant(self) -> float:
        """The orders that fall to one plant in one day."""
        return self.orders / self.days / self.plants

    @property
    def plant_names(self) -> list[str]:
        return [f"P{number + 1}" for number in range(self.plants)] if self.plants > 1 else ["plant"]

    def midnights(self) -> list[int]:
        """For each order, the minute at which its day begins."""
        return [index * self.days // self.orders * DAY for index in range(self.orders)]

    def trucks(self, usual: float) -> int:
        return min(limits.FLEET, max(1, int(usual * self.fleet)))


class Region:
    """A square of plants that grows with their number, so that drives stay as long."""

    def __init__(self, random: Random, names: list[str]) -> None:
        self._random = random
        self._side = _MINUTES_BETWEEN_PLANTS * sqrt(len(names)) + 5
        self._plants = {name: self._spot() for name in names}

    def drive(self) -> int | dict[str, int]:
        """Minutes to a new site: from the only plant, or from each of the nearest."""
        if len(self._plants) == 1:
            return self._random.randint(8, 45)
        return self.drives()

    def drives(self) -> dict[str, int]:
        """Minutes between a new place and each of its nearest plants."""
        return dict(self._nearest(self._spot())[:_PLANTS_IN_REACH])

    def roads(self, plant: str) -> dict[str, int]:
        """Minutes from a plant to the other plants that are nearest to it."""
        others = [each for each in self._nearest(self._plants[plant]) if each[0] != plant]
        return dict(others[:_PLANTS_WITH_A_ROAD])

    def _spot(self) -> tuple[float, float]:
        return self._random.uniform(0, self._side), self._random.uniform(0, self._side)

    def _nearest(self, place: tuple[float, float]) -> list[tuple[str, int]]:
        ways = sorted((dist(place, spot), name) for name, spot in self._plants.items())
        return [(name, 5 + round(way)) for way, name in ways]


def peak_time(random: Random, morning: int) -> float:
    """A minute of the day, near the `morning` peak or the lower one of the afternoon."""
    if random.random() < 0.6:
        return random.gauss(morning, 80)
    return random.gauss(morning + 280, 85)


def pour_demand(random: Random, midnight: int) -> Fields:
    """How much a pour wants, and when. Most are small, and a few are very large."""
    return {
        "quantity": min(120, max(2, round(random.lognormvariate(log(10), 0.95)))),
        "requested": midnight + min(960, max(360, 5 * round(peak_time(random, 485) / 5))),
    }

"""The quickest way to drive empty from one plant to another, by Dijkstra's algorithm."""

from heapq import heappop, heappush
from typing import NamedTuple

from cpsched.model.scenario import Scenario


class Route(NamedTuple):
    """`plants` are those that it reaches, one for each transfer."""

    minutes: int
    legs: int
    plants: tuple[str, ...]


class EmptyDrives:
    """Routes of the fewest minutes, and then of the fewest transfers. Each is worked out once."""

    def __init__(self, scenario: Scenario) -> None:
        self._direct = scenario.transfer_times
        self._known: dict[str, dict[str, Route]] = {}

    def between(self, a: str, b: str) -> Route | None:
        return self.leaving(a).get(b)

    def leaving(self, plant: str) -> dict[str, Route]:
        """The route to every plant that can be reached from this one, itself included."""
        if plant not in self._known:
            reached: dict[str, Route] = {}
            queue = [(Route(0, 0, ()), plant)]
            while queue:
                route, here = heappop(queue)
                if here in reached:
                    continue
                reached[here] = route
                for there, minutes in self._direct.get(here, {}).items():
                    if there not in reached:
                        on = Route(route.minutes + minutes, route.legs + 1, (*route.plants, there))
                        heappush(queue, (on, there))
            self._known[plant] = reached
        return self._known[plant]

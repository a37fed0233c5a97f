"""How the model gets road times without doing any input or output itself.

Whoever reads a scenario's file lends it a function that asks a routing server. Validators are
called by pydantic with the value alone, so that function is held in a context variable.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from cpsched.model.parsing.degrees import Point
from cpsched.model.parsing.faults import Fault
from cpsched.model.places.settings import TravelSettings

Seconds = tuple[float | None, float | None]
"""From a plant to a site, and back. None where there is no route."""


@dataclass
class RoadTimes:
    seconds: dict[Point, dict[Point, Seconds]] = field(default_factory=dict)
    """For each site, and each of the plants that were asked about for it."""
    off_road: dict[Point, float] = field(default_factory=dict)
    """The km from each site and plant to the road that was taken for it."""


Router = Callable[[TravelSettings, Mapping[Point, Collection[Point]]], RoadTimes]
"""Gives the times between each site and its plants, or raises a Fault."""

_ROUTER: ContextVar[Router | None] = ContextVar("router", default=None)


@contextmanager
def routing_with(router: Router) -> Iterator[None]:
    token = _ROUTER.set(router)
    try:
        yield
    finally:
        _ROUTER.reset(token)


def road_times(settings: TravelSettings, wanted: Mapping[Point, Collection[Point]]) -> RoadTimes:
    if not any(wanted.values()):
        return RoadTimes()
    try:
        if router := _ROUTER.get():
            return router(settings, wanted)
        remedy = "read the scenario with cpsched.load, and a new order with cpsched.new_order"
        raise Fault("is not asked for what is built in code", remedy)
    except Fault as fault:
        raise fault.under("travel", "osrm") from None

"""The solver's input from a day under way: what the past has taken, and what is left of pours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from cpsched.model.risk import Margin
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load


class Hold(NamedTuple):
    """One of a plant's bays or like trucks is taken over [since, until)."""

    plant: str
    resource: Literal["bay", "vehicle"]
    since: int
    until: int


class PastTrip(NamedTuple):
    """A load or a transfer that has started. Its truck is busy over [since, until).

    An `empty` one of no minutes marks where a driver's paid day begins or ends.
    """

    since: int
    until: int
    origin: str
    to: str
    empty: bool


class Underway(NamedTuple):
    """An order that has started: its loads so far in order of arrival, and the quantity of each
    load that is still due. With `reserve`, a reserved load follows those."""

    loads: Sequence[Load]
    due: Sequence[Decimal | None]
    reserve: bool
    due_at: int
    """The soonest that the pace lets the next load pour, once the queue at the site has gone."""
    cost: Decimal
    """What its first arrival, its gaps and its driving have cost so far."""
    not_before: int
    """The soonest that the site wants a load."""
    any_plant: bool = False
    """Whether the rest may come from another plant, because its own has stopped."""


@dataclass(frozen=True)
class Past:
    """Nothing new starts before `now`. The default is a day on which nothing has happened.

    `holds` are what the past takes of the bays and of the like trucks in service. `trips` are what
    each truck has done. A truck in `away` takes no new work before that minute, and one in `gone`
    takes none at all. `leave_by` limits when the loads still to come may leave the site, for
    started pours that are short of a pump. An order with one of the `promises` arrives no sooner.
    If `routed`, even like trucks each get a route, so that a pour can draw on several plants.
    """

    now: int | None = None
    started: Mapping[str, Underway] = field(default_factory=dict)
    holds: Sequence[Hold] = ()
    trips: Mapping[TruckKey, Sequence[PastTrip]] = field(default_factory=dict)
    away: Mapping[TruckKey, int] = field(default_factory=dict)
    gone: frozenset[TruckKey] = frozenset()
    leave_by: Mapping[str, int] = field(default_factory=dict)
    promises: Mapping[str, int] = field(default_factory=dict)
    routed: bool = False
    margins: Mapping[str, Margin] = field(default_factory=dict)
    """Only on a problem that is routed may a load wait."""
    windows: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """For some orders that have not started, the first arrivals that replace their own window."""
    breaks: Mapping[TruckKey, Sequence[tuple[int, int]]] = field(default_factory=dict)
    """When each break that a driver has reported begins and ends."""

"""A plan, as it is stored and shown. Times are whole minutes from the scenario's minute 0."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from cpsched.model.base import Frozen
from cpsched.model.objective import Objective
from cpsched.model.parsing.spelling import Amount

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True)
class Assignment:
    """All that is decided about a served order: its plant, and when each load arrives."""

    order: str
    plant: str
    arrivals: tuple[int, ...]


def relative_gap(value: Decimal, bound: Decimal) -> float:
    return 0.0 if value == bound else float(abs(bound - value) / max(abs(bound), abs(value)))


class Stage(Frozen):
    """One objective's figure, and a bound over the plans at least as good in earlier stages."""

    objective: Objective
    value: Amount
    bound: Amount
    status: Status

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.bound)


class Totals(Frozen):
    value: Amount
    count: int
    on_time: int
    vehicles: int

    def of(self, objective: Objective) -> Decimal:
        return Decimal(getattr(self, objective.replace("-", "_")))


class Load(Frozen):
    """One truckload. `load` and `bay` count from 1; `bay` is None when nothing is made."""

    order: str
    load: int
    plant: str
    bay: int | None
    vehicle: str
    quantity: Amount | None = None
    start: int
    depart: int
    deliver: int
    leave: int
    back: int


class Unserved(Frozen):
    order: str
    reason: str


class Event(Frozen):
    """A vehicle that is down from `since` (`until` its repair), or was then `minutes` late."""

    kind: Literal["down", "late"]
    plant: str
    vehicle: str
    since: int
    minutes: int | None = None
    until: int | None = None


class Breach(Frozen):
    """A pour under way whose step to `load` exceeds `max_gap` by `minutes`, or that stops short."""

    order: str
    load: int
    minutes: int
    kind: Literal["gap", "unfinished"] = "gap"


class Change(Frozen):
    """How a re-planned load differs from the plan before. `was` is that plan's load, if any."""

    kind: Literal[
        "added", "dropped", "cancelled", "voided", "moved", "reassigned", "resized", "retimed"
    ]
    order: str
    load: int
    was: Load | None = None


class Priority(Frozen):
    """A stage that re-planning adds to the objectives, ranked just ahead of `before`, or last.

    `net-value` is maximised. The others count what is lost, and their bound is a lower one.
    """

    name: Literal["unmade", "breach", "broken-promises", "net-value", "changes"]
    before: Objective | None = None
    value: Amount
    bound: Amount


class Plan(Frozen):
    format: Literal[1] = 1
    name: str | None = None
    date: dt.date | None = None
    timezone: str | None = None
    status: Status = "feasible"
    stages: tuple[Stage, ...] = ()
    totals: Totals | None = None
    loads: tuple[Load, ...]
    unserved: tuple[Unserved, ...] = ()
    now: int | None = None
    events: tuple[Event, ...] = ()
    history: tuple[Load, ...] = ()
    breaches: tuple[Breach, ...] = ()
    changes: tuple[Change, ...] = ()
    priorities: tuple[Priority, ...] = ()

    def has_started(self, load: Load) -> bool:
        return self.now is not None and load.start < self.now

    def loads_by_order(self) -> dict[str, list[Load]]:
        """Each served order's loads, first to last.

        On a re-planned day that is by arrival, since a load that is made again keeps its number.
        """
        grouped: dict[str, list[Load]] = {}
        by_arrival = self.now is not None
        for load in sorted(self.loads, key=lambda load: (by_arrival * load.deliver, load.load)):
            grouped.setdefault(load.order, []).append(load)
        return grouped

    def assignments(self) -> tuple[Assignment, ...]:
        return tuple(
            Assignment(order, loads[0].plant, tuple(load.deliver for load in loads))
            for order, loads in self.loads_by_order().items()
        )

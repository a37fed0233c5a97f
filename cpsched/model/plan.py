"""A plan, as it is stored and shown. Times are whole minutes from the scenario's minute 0."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, Self

from pydantic import Field

from cpsched.model.base import Frozen
from cpsched.model.live.alert import Alert as Alert
from cpsched.model.live.events import AnyEvent
from cpsched.model.live.reports import OrderFields
from cpsched.model.objective import Objective
from cpsched.model.parsing.spelling import Amount, json_number
from cpsched.model.versioned import Versioned
from cpsched.model.work import Break as Break
from cpsched.model.work import Load as Load
from cpsched.model.work import Transfer as Transfer

Status = Literal["optimal", "feasible"]

_NEW_TOTALS = ("quantity", "vehicle_cost")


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


class Totals(Versioned):
    """A plan's figures. `quantity` and `vehicle_cost` are None if its file did not give them."""

    value: Amount
    count: int
    on_time: int
    vehicles: int
    quantity: Amount | None = None
    vehicle_cost: Amount | None = None

    def of(self, objective: Objective) -> Decimal:
        return Decimal(getattr(self, objective.replace("-", "_")) or 0)

    def in_format_1(self) -> "Totals":
        """The same figures, of which only those of format 1 are written outside a plan."""
        copy = self.model_copy()
        copy.model_fields_set.difference_update(_NEW_TOTALS)
        return copy

    def unwritten(self, format: int | None = None) -> Collection[str]:
        if format == 1:
            return _NEW_TOTALS
        written = _NEW_TOTALS if format else self.model_fields_set
        return [name for name in _NEW_TOTALS if name not in written or getattr(self, name) is None]

    def __eq__(self, other: object) -> bool:
        """A figure that one of the two does not know makes no difference."""
        if not isinstance(other, Totals):
            return NotImplemented
        pairs = ((figure, getattr(other, name)) for name, figure in self.__dict__.items())
        return all(a == b or a is None or b is None for a, b in pairs)

    def __hash__(self) -> int:
        return hash((self.value, self.count, self.on_time, self.vehicles))


class Unserved(Frozen):
    order: str
    reason: str


class Event(Frozen):
    """A vehicle that is down from `since` (`until` its repair), or was then `minutes` late.

    `plant` is the vehicle's home.
    """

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

    name: Literal["unmade", "breach", "broken-promises", "late-promises", "net-value", "changes"]
    before: Objective | None = None
    value: Amount
    bound: Amount


class Plan(Versioned):
    """`format` becomes 2 by itself when the plan holds anything that format 1 cannot.

    `log`, `book` and `ticketed` carry the state of a live day: see `live.carried`.
    """

    format: Literal[1, 2] = 1
    alerts: tuple[Alert, ...] = ()
    name: str | None = None
    date: dt.date | None = None
    timezone: str | None = None
    status: Status = "feasible"
    stages: tuple[Stage, ...] = ()
    totals: Totals | None = None
    loads: tuple[Load, ...]
    transfers: tuple[Transfer, ...] = ()
    breaks: tuple[Break, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    details: dict[str, dict[str, str]] = Field(default_factory=dict)
    now: int | None = None
    events: tuple[Event, ...] = ()
    history: tuple[Load, ...] = ()
    breaches: tuple[Breach, ...] = ()
    changes: tuple[Change, ...] = ()
    priorities: tuple[Priority, ...] = ()
    ticketed: bool = False
    book: dict[str, OrderFields | None] = Field(default_factory=dict)
    log: tuple[AnyEvent, ...] = ()

    def model_post_init(self, context: Any, /) -> None:
        if self.__dict__.keys() >= type(self).model_fields.keys() and self._needs_format_2():
            self.__dict__["format"] = 2

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        copy.model_post_init(None)
        return copy

    def _needs_format_2(self) -> bool:
        return bool(
            self.format == 2
            or self.transfers
            or self.breaks
            or self.details
            or self.alerts
            or self.carries_state
            or any(stage.objective is Objective.QUANTITY for stage in self.stages)
            or any(
                load.reserved or load.is_followed or not load.is_round_trip
                for load in (*self.loads, *self.history)
            )
        )

    @property
    def carries_state(self) -> bool:
        return bool(self.log or self.book or self.ticketed)

    def unwritten(self, format: int | None = None) -> Collection[str]:
        empty = [name for name in ("details", "ticketed", "book", "log") if not getattr(self, name)]
        if self.format == 1:
            return ("alerts", "transfers", "breaks", *empty)
        return ("alerts", *empty) if self.now is None and not self.alerts else empty

    def _as_written(self, dump: dict[str, Any], format: int | None = None) -> dict[str, Any]:
        """Its totals and loads do not know the plan's format, so their dumps are mended here."""
        if self.totals and dump.get("totals"):
            if self.format == 2:
                dump["totals"] = {**dump["totals"], **self._new_totals(dump["totals"])}
            self.totals._as_written(dump["totals"], self.format)
        if self.format == 2:
            for load in (*dump.get("loads", ()), *dump.get("history", ())):
                if "plant" in load:
                    load.setdefault("home", load["plant"])
                    load.setdefault("to", load["plant"])
        return super()._as_written(dump)

    def _new_totals(self, dumped: Mapping[str, Any]) -> dict[str, Any]:
        """`quantity` and `vehicle_cost`, as decimals or for JSON, like the value beside them."""
        figures = {name: getattr(self.totals, name) for name in _NEW_TOTALS}
        if isinstance(dumped.get("value"), Decimal):
            return figures
        return {name: json_number(x) for name, x in figures.items() if x is not None}

    def has_started(self, load: Load) -> bool:
        """Whether the load is a fact. One with a ticket always is, and a reserved one never."""
        if self.now is None or load.reserved:
            return False
        return load.start < self.now or load.ticket is not None

    def loads_by_order(self) -> dict[str, list[Load]]:
        """Each served order's loads, first to last.

        On a re-planned day that is as they unload, since a load made again keeps its number.
        """
        grouped: dict[str, list[Load]] = {}
        by_arrival = self.now is not None
        for load in sorted(self.loads, key=lambda load: (by_arrival * load.begins, load.load)):
            grouped.setdefault(load.order, []).append(load)
        return grouped

    def assignments(self) -> tuple[Assignment, ...]:
        return tuple(
            Assignment(order, loads[0].plant, tuple(load.deliver for load in loads))
            for order, loads in self.loads_by_order().items()
        )

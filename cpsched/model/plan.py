"""A plan, as it is stored and shown. Times are whole minutes from the scenario's minute 0."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from pydantic import Field, ValidationError

from cpsched.model.alert import Alert as Alert
from cpsched.model.base import Frozen, Sparse
from cpsched.model.events.kinds import AnyEvent
from cpsched.model.events.report import OrderFields
from cpsched.model.money import exactly
from cpsched.model.noise import Noise
from cpsched.model.objective import Objective
from cpsched.model.parsing.spelling import Amount
from cpsched.model.work import Absence, is_fact
from cpsched.model.work import Break as Break
from cpsched.model.work import CallIn as CallIn
from cpsched.model.work import Load as Load
from cpsched.model.work import Transfer as Transfer

Status = Literal["optimal", "feasible"]

_OF_A_REPLAN = ("alerts", "now", "events", "history", "breaches", "changes", "calls", "priorities")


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


class Totals(Sparse):
    """A plan's figures. `quantity` and `vehicle_cost` are None if its file did not give them.

    `value` is earned if the plan runs as planned, and `risk` is what noise is expected to cost.
    """

    value: Amount
    count: int
    on_time: int
    vehicles: int
    quantity: Amount | None = None
    vehicle_cost: Amount | None = None
    risk: Amount | None = None

    OPTIONAL = ("quantity", "vehicle_cost", "risk")

    @property
    def expected(self) -> Decimal:
        """Value less risk."""
        with exactly():
            return self.value - (self.risk or 0)

    def of(self, objective: Objective) -> Decimal:
        if objective is Objective.VALUE:
            return self.expected
        return Decimal(getattr(self, objective.replace("-", "_")) or 0)


class Unserved(Frozen):
    order: str
    reason: str


class Breach(Frozen):
    """A pour under way whose step to `load` exceeds `max_gap` by `minutes`, or that stops short."""

    order: str
    load: int
    minutes: int
    kind: Literal["gap", "unfinished"] = "gap"


class Change(Sparse):
    """How a re-planned load differs from the plan before. `was` is that plan's load, if any."""

    kind: Literal[
        "added", "dropped", "cancelled", "voided", "moved", "reassigned", "resized", "retimed"
    ]
    order: str
    load: int
    was: Load | None = None
    because: str = ""

    OPTIONAL = ("because",)


class Call(Sparse):
    """A customer or a driver who must be phoned. `was` and `now` are the `order`'s first or next
    arrival, or the start of the day of the truck `vehicle` of plant `home`. None is no time at all.
    """

    order: str | None = None
    home: str | None = None
    vehicle: str | None = None
    was: int | None
    now: int | None
    because: str

    OPTIONAL = ("order", "home", "vehicle")


class Estimate(Frozen):
    """What an order's tickets, and others from its plant, have shown.

    `rate` is the quantity that its crew places in an hour, if it has a quantity and takes any time.
    Its unloading takes `unload_factor` times as long as stated, and its drives `drive_factor`.
    """

    order: str
    rate: Amount | None
    ordered_rate: Amount | None
    drive_factor: Amount
    unload_factor: Amount


PriorityName = Literal[
    "unmade", "breach", "broken-promises", "late-promises", "net-value", "changes"
]


class Priority(Frozen):
    """A stage that re-planning adds to the objectives, ranked just ahead of `before`, or last.

    `net-value` is maximised. The others count what is lost, and their bound is a lower one.
    """

    name: PriorityName
    before: Objective | None = None
    value: Amount
    bound: Amount


class Plan(Sparse):
    """`log`, `book` and `ticketed` carry the state of a live day: see `live.carried`.

    `events` and `alerts` are worked out from those for the reader, and are never read back.
    """

    format: Literal[2] = 2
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
    call_ins: tuple[CallIn, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    details: dict[str, dict[str, str]] = Field(default_factory=dict)
    now: int | None = None
    events: tuple[Absence, ...] = ()
    history: tuple[Load, ...] = ()
    breaches: tuple[Breach, ...] = ()
    changes: tuple[Change, ...] = ()
    calls: tuple[Call, ...] = ()
    priorities: tuple[Priority, ...] = ()
    noise: Noise | None = None
    estimates: tuple[Estimate, ...] = ()
    owed: tuple[str, ...] = ()
    """The booked orders that it leaves out. They stay booked."""
    ticketed: bool = False
    book: dict[str, OrderFields | None] = Field(default_factory=dict)
    log: tuple[AnyEvent, ...] = ()

    OPTIONAL = ("details", "noise", "owed", "ticketed", "book", "log")

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return _upgraded(given)

    @property
    def carries_state(self) -> bool:
        return bool(self.log or self.book or self.ticketed)

    def unwritten(self) -> Collection[str]:
        is_live = self.now is not None or self.carries_state
        empty = (name for name in _OF_A_REPLAN if not is_live and not getattr(self, name))
        unknown = ["call_ins"] * bool(self.loads and not self.call_ins)
        is_exact = self.noise is None and not self.estimates
        return (*super().unwritten(), *empty, *unknown, *["estimates"] * is_exact)

    @property
    def work(self) -> list[Load | Transfer | CallIn]:
        """All that makes up the trucks' days."""
        return [*self.loads, *self.history, *self.transfers, *self.call_ins]

    def has_started(self, load: Load) -> bool:
        return is_fact(load, self.now)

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


def _upgraded(given: dict[str, Any]) -> dict[str, Any]:
    """A stored plan's fields as they are today.

    Format 1 only lacks keys. A plan with no `log` has its breakdowns and delays in `events`.
    """
    fields: dict[str, Any] = given | {"format": 2} if given.get("format") == 1 else given
    if fields.get("log") or not isinstance(fields.get("events"), list | tuple):
        return fields
    log: list[dict[str, Any]] = []
    for number, entry in enumerate(fields["events"], 1):
        try:
            away = Absence.model_validate(entry)
        except ValidationError:
            return fields  # the field itself is refused
        truck = {"vehicle": away.vehicle, "home": away.plant}
        event = {"id": f"earlier-{number}", "at": away.since, "kind": away.kind, **truck}
        log.append(event | {"minutes": away.minutes} if away.kind == "late" else event)
        if away.kind == "down" and away.until is not None:
            log.append({"id": f"earlier-{number}-up", "at": away.until, "kind": "up", **truck})
    return fields | {"log": log}

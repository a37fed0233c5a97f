"""One thing on a re-planned day that the dispatcher should act on."""

from typing import Literal

from cpsched.model.base import Frozen

AlertKind = Literal[
    "too-old",
    "wet",
    "short",
    "stacking",
    "late",
    "gap",
    "pace",
    "overdue",
    "call-in",
    "promise",
    "assign",
    "shift",
    "other-plant",
    "unconfirmed",
    "ticket",
]
"""The most urgent comes first."""


class Alert(Frozen):
    """`home` and `vehicle` name the truck. `takers` are the orders that could take a wet load."""

    kind: AlertKind
    message: str
    order: str | None = None
    load: int | None = None
    home: str | None = None
    vehicle: str | None = None
    takers: tuple[str, ...] = ()

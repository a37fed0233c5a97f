"""What every solver takes and gives back."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from threading import Event
from typing import Literal

from cpsched.model.objective import Objective
from cpsched.model.plan import Assignment, relative_gap
from cpsched.solvers.cores import available_cores

ROUTES = ("intervals", "prices", "branching", "trimmed", "narrowed", "parts")
"""The fast solver's inner routes, which the cross-check forces one at a time."""


@dataclass(frozen=True)
class Progress:
    """The best plan's figure and the bound in the stage under way, `seconds` into the search."""

    objective: str
    value: Decimal | None
    bound: Decimal
    seconds: float

    @property
    def gap(self) -> float | None:
        return None if self.value is None else relative_gap(self.value, self.bound)


@dataclass(frozen=True)
class Control:
    """When a search ends and whom it tells. `deadline` is on the `time.monotonic` clock."""

    deadline: float
    gap: float = 0.0
    workers: int = field(default_factory=available_cores)
    seed: int = 0
    stop: Event = field(default_factory=Event)
    on_progress: Callable[[Progress], None] | None = None
    route: str | None = None

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())


@dataclass(frozen=True)
class Outcome:
    """A solver's best plan, and a true bound for each objective that it was given."""

    assignments: tuple[Assignment, ...]
    bounds: tuple[Decimal, ...]


@dataclass(frozen=True)
class Goal:
    """A custom objective for the fast solver, to be maximised. It sums over the served orders:

    `value` × worth, `count`, `on_time` if on time, the order's entry in `served`, and `kept` (not
    negative) for each load with the plant and arrival that `reference` gives that load.
    """

    name: str
    value: int = 0
    count: int = 0
    on_time: int = 0
    served: Mapping[str, Decimal] = field(default_factory=dict)
    kept: Decimal = Decimal(0)
    reference: Mapping[str, Assignment] = field(default_factory=dict)


Aim = Objective | Goal


@dataclass(frozen=True)
class Hold:
    """One bay or vehicle that is taken over [since, until). A vehicle's counts as in use."""

    plant: str
    resource: Literal["bay", "vehicle"]
    since: int
    until: int

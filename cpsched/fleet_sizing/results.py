"""What a sweep finds.

`vehicles` and `capacity` are those of the plant that varies, or of all plants together. In the
second case `based` gives the trucks that a plan needs at each plant; over several days, the most
that each plant needs on any of them.
"""

from typing import Literal

from cpsched.model.base import Frozen, Sparse
from cpsched.model.parsing.spelling import Amount
from cpsched.model.plan import Unserved

PointStatus = Literal["optimal", "feasible", "infeasible", "unknown"]
"""`infeasible`: the required orders are proved not to fit. `unknown`: no plan, and no proof."""


class Point(Sparse):
    """The most valuable plan found at one size, for one day or, with no `scenario`, for all.

    `extra` is what each truck added since the next smaller fleet swept is worth. Whatever better
    plans there may be, its true figure lies from `extra_least` to `extra_most`. A size that was
    not `searched`, through a stop or a failure, has only what the other sizes show.
    """

    scenario: str | None
    vehicles: int
    capacity: int
    status: PointStatus
    value: Amount | None = None
    bound: Amount | None = None
    gap: float | None = None
    orders: int
    count: int | None = None
    on_time: int | None = None
    on_time_share: float | None = None
    extra: Amount | None = None
    extra_least: Amount | None = None
    extra_most: Amount | None = None
    net: Amount | None = None
    searched: bool = True
    based: dict[str, int] | None = None

    OPTIONAL = ("based",)


class SmallestFleet(Sparse):
    """The fewest trucks found to serve every order, whether or not that size was swept.

    No fleet under `bound` does. `vehicles` is None if none was found, and with `proved` none
    exists; then `most_served` is the most orders that were served with trucks to spare, and
    `at_fault` has those that such a plan left out.
    """

    scenario: str | None
    capacity: int
    vehicles: int | None
    bound: int | None
    proved: bool
    most_served: int | None = None
    based: dict[str, int] | None = None
    at_fault: tuple[Unserved, ...] = ()

    OPTIONAL = ("based", "at_fault")


class BestFleet(Frozen):
    """The swept fleet with the most value net of its trucks' cost, the smaller on a tie.

    `rivals` are the swept fleets whose bounds leave room to beat it; `proved` says there are none.
    """

    capacity: int
    vehicles: int
    net: Amount
    proved: bool
    rivals: tuple[int, ...]


class Failure(Frozen):
    """A day that could not be read, or a search on it that went wrong."""

    scenario: str
    message: str
    kind: Literal["input", "search"]


class Sweep(Sparse):
    """`points` has each day at each size, and `totals` each size over all the days in `points`.

    `smallest` has each day's fleet and then, with no `scenario`, the one for all of them. A sweep
    that was stopped is not `complete`: its figures are true, but its gaps may be wide.
    """

    format: Literal[1] = 1
    plant: str | None
    vehicle_cost: Amount | None
    complete: bool
    points: tuple[Point, ...]
    totals: tuple[Point, ...]
    best: tuple[BestFleet, ...]
    smallest: tuple[SmallestFleet, ...]
    failures: tuple[Failure, ...]
    size: Amount | None = None

    OPTIONAL = ("size",)

    @property
    def days(self) -> list[str]:
        return list(dict.fromkeys(point.scenario or "" for point in self.points))

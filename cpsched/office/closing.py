"""What closed days came to.

Times are minutes from midnight on their row's `date`, and lengths of time are minutes. A figure
that rests on a time which nobody reported is None.
"""

import datetime as dt
from typing import Literal

from cpsched.model.base import Frozen
from cpsched.model.parsing.spelling import Amount

LoadStatus = Literal["delivered", "rejected", "void", "wasted"]
Use = Literal[
    "loading", "driving", "waiting", "pouring", "returning", "between", "off_road", "unreported"
]


class ClosedLoad(Frozen):
    """A ticket. One that is `wasted` was never poured: its order was stopped, or its truck broke
    down. `is_weighed` is whether the ticket gave its quantity."""

    date: dt.date | None
    ticket: str
    order: str
    vehicle: str
    plant: str | None
    status: LoadStatus
    diverted_from: str | None
    batched: Amount | None
    is_weighed: bool
    returned: Amount
    delivered: Amount | None
    start: int | None
    depart: int | None
    deliver: int | None
    pour: int | None
    leave: int | None
    back: int | None
    waiting: int | None
    billable: int | None


class ClosedOrder(Frozen):
    """`loads` and `returned` are of the loads that were delivered. `requested` is None for an order
    that only tickets name."""

    date: dt.date | None
    order: str
    customer: str | None
    mix: str | None
    label: str | None
    requested: int | None
    promised: int | None
    ordered: Amount | None
    delivered: Amount | None
    returned: Amount
    rejected: Amount
    loads: int
    late: int | None
    on_time: bool | None
    rate: Amount | None
    ordered_rate: Amount | None
    waiting: int | None
    free_time: int | None
    billable: int | None


class ClosedShift(Frozen):
    """One truck's day. `paid` includes `overtime`."""

    date: dt.date | None
    vehicle: str
    driver: str | None
    start: int | None
    end: int | None
    paid: int | None
    overtime: int | None
    loads: int
    quantity: Amount | None


class CustomerSum(Frozen):
    """`billable_reported` is of just those loads whose times are known."""

    customer: str | None
    orders: int
    loads: int
    delivered: Amount | None
    returned: Amount
    rejected: Amount
    waiting: int | None
    billable: int | None
    billable_reported: int


class DriverSum(Frozen):
    """A truck stands for a driver who has no name. `paid_reported` is of just those shifts whose
    start and end are known."""

    driver: str | None
    vehicles: tuple[str, ...]
    shifts: int
    paid: int | None
    overtime: int | None
    paid_reported: int
    loads: int
    quantity: Amount | None


class Missing(Frozen):
    """What nobody reported, and the figures that are None for want of it."""

    date: dt.date | None
    ticket: str | None
    order: str | None
    vehicle: str | None
    what: str
    figures: tuple[str, ...]


class Planned(Frozen):
    """What a plan came to."""

    delivered: Amount | None
    served: int
    on_time: int
    paid: int


class ClosedTotals(Frozen):
    """Of the orders `served`, so many are `timed`, having a reported first arrival."""

    delivered: Amount | None
    planned_delivered: Amount | None
    on_time_share: Amount | None
    planned_on_time_share: Amount | None
    quantity_per_truck_hour: Amount | None
    planned_quantity_per_truck_hour: Amount | None
    served: int
    timed: int
    on_time: int


class ClosedDay(Frozen):
    date: dt.date | None
    planned: Planned | None


class Closing(Frozen):
    """`truck_minutes` says where the trucks' time went."""

    name: str | None
    timezone: str | None
    unit: str
    days: tuple[ClosedDay, ...]
    totals: ClosedTotals
    orders: tuple[ClosedOrder, ...]
    drivers: tuple[ClosedShift, ...]
    by_customer: tuple[CustomerSum, ...]
    by_driver: tuple[DriverSum, ...]
    truck_minutes: dict[Use, int]
    loads: tuple[ClosedLoad, ...]
    missing: tuple[Missing, ...]

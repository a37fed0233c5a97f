"""Adding up closed days: in all, by customer and by driver."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar, get_args

from cpsched.model.errors import InputError, Problem
from cpsched.model.learned import loose_name
from cpsched.model.money import exactly
from cpsched.office.closing import (
    ClosedDay,
    ClosedLoad,
    ClosedOrder,
    ClosedShift,
    ClosedTotals,
    Closing,
    CustomerSum,
    DriverSum,
    Planned,
    Use,
)

_Number = TypeVar("_Number", int, Decimal)


def total(figures: Iterable[_Number | None]) -> Any:
    """The sum, or None if any of them is not known."""
    each = list(figures)
    with exactly():
        return None if None in each else sum(filter(None, each))


def ratio(top: Decimal | int | None, bottom: int | None, places: int) -> Decimal | None:
    return round(Decimal(top) / bottom, places) if top is not None and bottom else None


def per_hour(quantity: Decimal | None, minutes: int | None) -> Decimal | None:
    return ratio(quantity and 60 * quantity, minutes, 2)


def closed_together(closings: Iterable[Closing]) -> Closing:
    """Several closed days as one, with their sums by customer and by driver."""
    parts = list(closings)
    if not parts:
        raise InputError(Problem("there are no days to close", "choose days that have tickets"))
    for field in ("unit", "timezone"):
        if len(kinds := {str(getattr(part, field)) for part in parts}) > 1:
            message = f"the days differ in it: {', '.join(sorted(kinds))}"
            raise InputError(Problem(message, "close them apart", field=field))
    minutes: Counter[Use] = Counter()
    for part in parts:
        minutes.update(part.truck_minutes)
    lists = ("days", "orders", "drivers", "loads", "missing")
    rows: dict[str, Any] = {x: [row for part in parts for row in getattr(part, x)] for x in lists}
    name = parts[0].name if len({part.name for part in parts}) == 1 else None
    return summed(
        name=name, timezone=parts[0].timezone, unit=parts[0].unit, minutes=minutes, **rows
    )


def summed(
    days: Sequence[ClosedDay],
    orders: Sequence[ClosedOrder],
    drivers: Sequence[ClosedShift],
    loads: Sequence[ClosedLoad],
    minutes: Mapping[Use, int],
    **others: Any,
) -> Closing:
    return Closing(
        days=tuple(days),
        totals=_totals(days, orders, drivers),
        orders=tuple(orders),
        drivers=tuple(drivers),
        by_customer=tuple(_by_customer(orders, loads)),
        by_driver=tuple(_by_driver(drivers)),
        truck_minutes={use: minutes.get(use, 0) for use in get_args(Use)},
        loads=tuple(loads),
        **others,
    )


def _totals(
    days: Sequence[ClosedDay], orders: Sequence[ClosedOrder], drivers: Sequence[ClosedShift]
) -> ClosedTotals:
    served = [order.on_time for order in orders if order.loads and order.requested is not None]
    delivered = total(order.delivered for order in orders)
    plans = [day.planned for day in days]
    plan = {x: total(getattr(each, x, None) for each in plans) for x in Planned.model_fields}
    return ClosedTotals(
        delivered=delivered,
        planned_delivered=plan["delivered"],
        on_time_share=ratio(total(served), len(served), 4),
        planned_on_time_share=ratio(plan["on_time"], plan["served"], 4),
        quantity_per_truck_hour=per_hour(delivered, total(shift.paid for shift in drivers)),
        planned_quantity_per_truck_hour=per_hour(plan["delivered"], plan["paid"]),
        served=len(served),
        timed=len(served) - served.count(None),
        on_time=served.count(True),
    )


def _in_turn(name: str) -> tuple[str, str]:
    """A key by which 2 comes before 10."""
    return re.sub(r"[0-9]+", lambda found: found[0].zfill(20), name), name


def _by_customer(
    orders: Sequence[ClosedOrder], loads: Sequence[ClosedLoad]
) -> Iterator[CustomerSum]:
    billed: Counter[object] = Counter()
    for load in loads:
        billed[load.date, load.order] += load.billable or 0
    groups = defaultdict(list)
    for order in orders:
        groups[_in_turn(loose_name(order.customer or ""))].append(order)
    for _, own in sorted(groups.items()):
        charged = [order.billable for order in own if order.free_time is not None]
        added = ("loads", "delivered", "returned", "rejected", "waiting")
        yield CustomerSum(
            customer=own[0].customer,
            orders=len(own),
            billable=total(charged) if charged else None,
            billable_reported=sum(billed[key] for key in {(x.date, x.order) for x in own}),
            **{name: total(getattr(order, name) for order in own) for name in added},
        )


def _by_driver(shifts: Sequence[ClosedShift]) -> Iterator[DriverSum]:
    groups = defaultdict(list)
    for shift in shifts:
        name = loose_name(shift.driver or "") or shift.vehicle
        groups[shift.driver is None, _in_turn(name)].append(shift)
    for _, own in sorted(groups.items()):
        added = ("paid", "overtime", "loads", "quantity")
        yield DriverSum(
            driver=own[0].driver,
            vehicles=tuple(dict.fromkeys(shift.vehicle for shift in own)),
            shifts=len(own),
            paid_reported=sum(shift.paid or 0 for shift in own),
            **{name: total(getattr(shift, name) for shift in own) for name in added},
        )

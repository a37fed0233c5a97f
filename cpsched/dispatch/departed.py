"""Orders that a running plan has loads for, and of which nothing else is left."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from cpsched.checker.checker import check
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario, one_more_order
from cpsched.model.work import Load

_SHARE_PLACES = 6
_NOT_KNOWN = dict.fromkeys(("pin", "rate", "needs", "pump", "finish_by", "release"), "none")


def rebuilt_orders(scenario: Scenario, plan: Plan, known: Collection[str]) -> list[Order]:
    """Those that are not `known`, made up from their loads and the scenario's defaults.

    If the rest of the plan still holds, they are worth what its total leaves for them.
    """
    pours = defaultdict(list)
    for load in sorted(plan.loads, key=lambda load: load.deliver):
        if load.order not in known and not load.reserved:
            pours[load.order].append(load)
    made = (one_more_order(scenario, _fields(loads)) for loads in pours.values())
    orders = [order for order, faults in made if order and not faults]
    if not orders or plan.totals is None:
        return orders
    verdict = check(scenario.model_copy(update={"orders": (*scenario.orders, *orders)}), plan)
    if any(violation.rule != "totals" for violation in verdict.violations):
        return orders
    with exactly():
        return _sharing(orders, plan.totals.value - verdict.totals.value)


def _fields(loads: Sequence[Load]) -> dict[str, Any]:
    first, amounts = loads[0], [load.quantity or Decimal(0) for load in loads]
    size: dict[str, Any] = {"loads": len(loads), "quantity": "none", "unit_value": "none"}
    if all(amounts):
        size = {"quantity": sum(amounts), "load_size": max(amounts)}
    return (
        _NOT_KNOWN
        | size
        | {
            "id": first.order,
            "requested": first.deliver,
            "max_early": 0,
            "max_late": 0,
            "manufacture": first.depart - first.start,
            "outbound": {load.plant: load.deliver - load.depart for load in loads},
            "unload": first.leave - first.begins,
            "return": {load.to: load.back - load.leave for load in loads},
            "wash": 0,
            "status": "firm",
            "plus": False,
            "required": False,
        }
    )


def _sharing(orders: Sequence[Order], rest: Decimal) -> list[Order]:
    """The orders, with `rest` added to their values in proportion to their quantities."""
    if not rest:
        return list(orders)
    sizes = [order.quantity or Decimal(1) for order in orders]
    shares = [round(rest * size / sum(sizes), _SHARE_PLACES) for size in sizes[1:]]
    return [
        order.model_copy(update={"value": order.full_value + share, "unit_value": None})
        for order, share in zip(orders, (rest - sum(shares), *shares), strict=True)
    ]

"""When a truck is held for one more load of a `plus` order.

A short last load has room for what the crew adds, and so is the balance load itself. And a plus
load never costs its order: an order that does not fit with one is planned without.
"""

from collections.abc import Collection, Sequence
from decimal import Decimal

from cpsched.model.money import divide_up
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.quantities import fill
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck
from cpsched.model.work import Load

_ANY_TRUCK = Truck("", "")


def ends_short(scenario: Scenario, order: Order, loads: Sequence[Load]) -> bool:
    """Whether the last of several loads is short, if the largest truck takes all that follow
    these."""
    if order.quantity is None or order.loads is not None:
        return False
    able = [truck for truck in scenario.truck_kinds if order.needs <= truck.tags]
    truck = max(able, key=lambda each: each.size or Decimal("Infinity"), default=_ANY_TRUCK)
    if (full := _full_load(order, truck)) is None:
        return False
    amounts, needed, _ = fill(order, [truck] * divide_up(order.quantity, full), loads)
    if needed:
        return len(loads) + needed > 1 and (amounts[needed - 1] or full) < full
    full = _full_load(order, scenario.trucks_by_key.get(loads[-1].truck, truck)) or full
    return len(loads) > 1 and (loads[-1].quantity or full) < full


def needless(scenario: Scenario, plan: Plan | None = None) -> set[str]:
    """The plus orders that get no plus load: those that end short, and those that the plan, if
    there is one, leaves out."""
    orders = [order for order in scenario.orders if order.plus and order.wanted]
    if plan is None or not orders:
        return {order.id for order in orders if ends_short(scenario, order, ())}
    pours = plan.loads_by_order()
    return {
        order.id
        for order in orders
        if order.id not in pours
        or ends_short(scenario, order, [x for x in pours[order.id] if x.quantity is not None])
    }


def without_plus(scenario: Scenario, names: Collection[str]) -> Scenario:
    orders = (x.model_copy(update={"plus": False}) if x.id in names else x for x in scenario.orders)
    return scenario.model_copy(update={"orders": tuple(orders)}) if names else scenario


def _full_load(order: Order, truck: Truck) -> Decimal | None:
    return min(filter(None, (truck.size, order.load_size)), default=None)

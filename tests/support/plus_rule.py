"""What `solve` makes of plus loads, on top of an enumeration that reserves every one of them.

A plus load never costs its order, and a short last load is the balance load itself.
"""

from cpsched.model import rules
from tests.support.enumeration import optima


def best_figures_by_plus_rule(scenario, objectives, all_plans):
    """The figures that a best plan may have, or none if the required orders conflict.

    There are several only if equally good plans differ in which orders lose their plus load.
    """

    def settled(orders):
        held = {order.id for order in orders if order.plus and order.wanted}
        best = optima(all_plans(scenario.model_copy(update={"orders": orders})), objectives)
        if not best:
            return settled(_without_plus(orders, held)) if held else set()
        endings = {
            (frozenset(held - _keeping_plus(scenario, plan)), plan.figures(objectives))
            for plan in best
        }
        found = set()
        for needless, figures in endings:
            found |= settled(_without_plus(orders, needless)) if needless else {figures}
        return found

    short = {x.id for x in scenario.orders if x.plus and _ends_short_on_the_largest(scenario, x)}
    return settled(_without_plus(scenario.orders, short))


def _without_plus(orders, names):
    return tuple(x.model_copy(update={"plus": False}) if x.id in names else x for x in orders)


def _keeping_plus(scenario, plan):
    """The orders that the plan serves, less those whose last load is short on its truck."""
    if hasattr(plan, "assignments"):
        return {each.order for each in plan.assignments}
    kept = set()
    for order in scenario.orders:
        loads = [load for load in plan.loads if load.order == order.id]
        trucks = [scenario.trucks_by_key[load.truck] for load in loads]
        if loads and not _ends_short(order, trucks):
            kept.add(order.id)
    return kept


def _ends_short_on_the_largest(scenario, order):
    able = [truck for truck in scenario.trucks if order.needs <= truck.tags]
    largest = sorted(able, key=lambda truck: truck.size or float("inf"))[-1:]
    return _ends_short(order, largest * 20)


def _ends_short(order, trucks):
    if order.loads is not None:
        return False
    firm = [x for x in zip(rules.carried(order, trucks), trucks, strict=True) if x[0] is not None]
    if len(firm) < 2:
        return False
    quantity, truck = firm[-1]
    return quantity < min(filter(None, (truck.size, order.load_size)), default=0)

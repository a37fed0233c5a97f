"""Planning a day that has plus loads, none of which may cost its order."""

from collections.abc import Callable, Collection
from dataclasses import replace
from time import monotonic

from cpsched.model import plus
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Control

_SHARE_OF_THE_TIME = 0.7


def with_plus_loads(
    scenario: Scenario,
    unheld: Collection[str],
    control: Control,
    planned: Callable[[frozenset[str], Control, Plan | None], Plan],
) -> Plan:
    """Plan with a plus load for each order but those `unheld`, and then again without those that
    prove needless. `planned` is given the orders that get none, and the last plan."""
    wanted = {order.id for order in scenario.orders if order.plus and order.wanted}
    names, plan = frozenset(unheld), None
    while True:
        seconds = _SHARE_OF_THE_TIME * control.remaining
        own = replace(control, deadline=monotonic() + seconds) if wanted - names else control
        try:
            plan = planned(names, own, plan)
            needless = plus.needless(scenario, plan) - names
            needless -= {load.order for load in plan.loads if plan.has_started(load)}
        except (InfeasibleError, LimitError):
            if not (needless := wanted - names):
                raise
        else:
            if not needless:
                return plan
        names |= needless if control.remaining else wanted


def less_plus_loads(plan: Plan, orders: Collection[str]) -> Plan:
    """The plan less the plus loads of these orders."""
    last = (loads[-1] for name, loads in plan.loads_by_order().items() if name in orders)
    spare = {id(load) for load in last if load.reserved and load.quantity is None}
    return plan.model_copy(update={"loads": tuple(x for x in plan.loads if id(x) not in spare)})

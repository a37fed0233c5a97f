"""Why each unserved order is left out, in one true line."""

from collections.abc import Sequence

from cpsched.model.plan import Load, Unserved
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Hold


def unserved(
    scenario: Scenario, loads: Sequence[Load], holds: Sequence[Hold] = ()
) -> tuple[Unserved, ...]:
    served = {load.order for load in loads}
    return tuple(
        Unserved(order=order.id, reason="not in the plan")
        for order in scenario.orders
        if order.id not in served
    )

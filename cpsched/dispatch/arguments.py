"""What the dispatcher's questions share: their settings, and the plan that they are about."""

from cpsched.checker.checker import check
from cpsched.model.errors import CpschedError
from cpsched.model.live.state import State
from cpsched.model.objective import DEFAULT_OBJECTIVES, Objective
from cpsched.model.order import Order
from cpsched.model.plan import Plan, Totals
from cpsched.model.scenario import Scenario

_VIOLATIONS_SHOWN = 5


def objectives_of(plan: Plan) -> tuple[Objective, ...]:
    """What the plan was made for."""
    return tuple(dict.fromkeys(stage.objective for stage in plan.stages)) or DEFAULT_OBJECTIVES


def at_time(order: Order, earliest: int, latest: int) -> Order:
    """The order with another window, which is stretched to hold its requested time."""
    earliest, latest = min(earliest, order.requested), max(latest, order.requested)
    window = {"earliest": earliest, "latest": latest, "max_early": None, "max_late": None}
    return order.model_copy(update=window)


def checked_totals(scenario: Scenario | State, plan: Plan) -> Totals:
    """The plan's totals. No answer could be trusted about a plan that breaks a rule."""
    verdict = check(scenario, plan)
    if not verdict.ok:
        heading = "the plan breaks the scenario's rules; if the scenario has changed, replan first:"
        lines = [violation.message for violation in verdict.violations[:_VIOLATIONS_SHOWN]]
        raise CpschedError("\n  ".join([heading, *lines]))
    return verdict.totals

"""Why each unserved order is left out, in one true line.

A reason speaks of the plan as it stands: "no truck is free" means beside the loads that are
served. What moving those would allow is a question for `explain`.
"""

from collections.abc import Iterable, Sequence

from cpsched.model.decisions import Decision
from cpsched.model.order import Order
from cpsched.model.plan import Unserved
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.hurry import Hurry, never
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.sources import first_window
from cpsched.solvers.problem.spans import Window
from cpsched.solvers.reasons.like_trucks import LikeTruckReasons
from cpsched.solvers.reasons.routed import RoutedReasons
from cpsched.solvers.reasons.wording import NO_TIME as NO_TIME

_STATUSES = {"hold": "it is on hold", "cancelled": "it is cancelled"}


def left_out_of(
    scenario: Scenario, decisions: Sequence[Decision], hurry: Hurry = never
) -> tuple[Unserved, ...]:
    """Each order that has no load in a plan for a day that has not begun, and why."""
    compiler, served = Compiler(scenario, start=decisions), {each.order for each in decisions}
    left = [key for key, order in enumerate(scenario.orders) if order.id not in served]
    return unserved(compiler, {} if hurry() else compiler.schedule(decisions), left, hurry)


def unserved(
    compiler: Compiler,
    schedule: Schedule,
    among: Iterable[int] | None = None,
    hurry: Hurry = never,
) -> tuple[Unserved, ...]:
    """Each order, or each of those with these keys, that is neither in the schedule nor started.

    Once `hurry` says so, the rest get the reason `NO_TIME`.
    """
    orders, started = compiler.scenario.orders, compiler.state.started
    keys = range(len(orders)) if among is None else among
    left = [orders[k] for k in keys if k not in schedule and orders[k].id not in started]
    reasons = Reasons(compiler, schedule, hurry)
    return tuple(
        Unserved(order=order.id, reason=NO_TIME if order.wanted and hurry() else reasons.of(order))
        for order in left
    )


class Reasons:
    def __init__(self, compiler: Compiler, schedule: Schedule, hurry: Hurry = never) -> None:
        self._compiler = compiler
        kind = RoutedReasons if compiler.roster else LikeTruckReasons
        self._beside = kind(compiler, schedule, hurry)

    def of(self, order: Order, window: Window | None = None) -> str:
        """Why the order does not arrive in its own window, or in this one.

        A few plants are tried even when time is up, so a small day always has its reason.
        """
        if not order.wanted:
            return _STATUSES[order.status]
        if too_late := self._too_late(order, window):
            return too_late
        first, last = window or self._compiler.window(order)
        if first > last:
            return "it is pinned to a time outside its window"
        return self._beside.reason(order, (first, last), defaults=window is None)

    def _too_late(self, order: Order, window: Window | None) -> str | None:
        now, show = self._compiler.state.now, self._compiler.scenario.show_time
        if now is None:
            return None
        latest = (window or first_window(order, None))[1]
        if order.status == "will-call" and now + order.notice > latest:
            return (
                f"it is a will-call that needs {order.notice} min of notice, and its window ends "
                f"at {show(latest)}"
            )
        ways = ((order.making(s.id), order.travel(s.id)) for s in self._compiler.plants_of(order))
        soonest = min((now + (make or 0) + way[0] for make, way in ways if way), default=latest)
        if soonest <= latest:
            return None
        reason = (
            f"it is too late: a load started at {show(now)} would arrive at {show(soonest)}, "
            f"and its window ends at {show(latest)}"
        )
        unset = window is None and order.latest is None and order.max_late is None
        return f"{reason}; max_late is left at the default of 0" if unset else reason

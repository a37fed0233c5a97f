"""The day that `quote` and `explain` ask about: the running plan, brought up to date."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch.asking import checked_totals, objectives_of, time_of
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.replan.api import replanned
from cpsched.dispatch.replan.planning import Request
from cpsched.dispatch.state import RunningDay
from cpsched.model.checks.checker import check
from cpsched.model.live.day import LiveDay
from cpsched.model.live.events import GivenEvent
from cpsched.model.live.reading import day_at
from cpsched.model.live.ticket_rows import GivenTicket
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Control

_SHARE_TO_REPAIR = 0.3


class Present(NamedTuple):
    """A day whose running plan keeps every rule, and what that plan is worth."""

    day: RunningDay
    value: Decimal


def present(
    scenario: Scenario,
    plan: Plan,
    now: int | str | None,
    events: Iterable[GivenEvent],
    tickets: Iterable[GivenTicket] | None,
    control: Control,
) -> Present:
    """If reports or the time that has passed upset the plan, it is repaired first.

    On a day with no reports at all, a plan that breaks the scenario's rules is refused.
    """
    news = [events] if isinstance(events, dict) else list(events)
    has_news = bool(news) or tickets is not None
    totals = None if has_news or plan.carries_state else checked_totals(scenario, plan)
    minute = None if now is None else time_of(now, scenario, "now")
    live = day_at(scenario, plan, minute, events=news, tickets=tickets)
    is_stale = has_news or _is_overtaken(live, plan)
    if totals is None and not is_stale and (verdict := check(scenario, plan)).ok:
        totals = verdict.totals
    if totals is None or is_stale:
        request = Request(Ranking.around(objectives_of(plan), True), reshuffle=False)
        soon = replace(control, deadline=monotonic() + _SHARE_TO_REPAIR * control.remaining)
        plan = replanned(live, plan, request, soon)
        live, totals = day_at(scenario, plan), plan.totals or check(scenario, plan).totals
    return Present(RunningDay.as_it_stands(live, plan), totals.value)


def _is_overtaken(live: LiveDay, plan: Plan) -> bool:
    """Whether the day, read at this moment, is no longer as the plan has it."""
    if live.now == plan.now and not plan.carries_state:
        return False
    facts = {*plan.loads, *plan.history}
    if any(load not in facts for load in live.facts):
        return True
    if live.promises.keys() - live.waiting.keys() - {each.order for each in plan.unserved}:
        return True
    if (now := live.now) is None:
        return False
    orders = live.state.orders
    for name, loads in live.waiting.items():
        is_unconfirmed = (
            name in orders and orders[name].status == "will-call" and name not in live.started
        )
        if any(load.start < now for load in loads):
            return True
        if is_unconfirmed and loads[0].deliver < now + orders[name].notice:
            return True
    return False

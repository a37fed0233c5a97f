"""The day that `quote` and `explain` ask about: the running plan, brought up to date."""

from collections.abc import Iterable
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from cpsched.checker.checker import check
from cpsched.dispatch.arguments import checked_totals, objectives_of
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.reading import day_at
from cpsched.dispatch.replan.api import replanned
from cpsched.dispatch.replan.search import Request
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.reading import GivenTicket
from cpsched.model.live.state import State
from cpsched.model.plan import Plan, Totals
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Control

_SHARE_TO_REPAIR = 0.3


class UpToDate(NamedTuple):
    """A day whose running plan keeps every rule, and what that plan is worth."""

    day: RestOfDay
    totals: Totals


def up_to_date(
    scenario: Scenario | State,
    plan: Plan,
    now: int | str | None,
    events: Iterable[GivenEvent],
    tickets: Iterable[GivenTicket] | None,
    control: Control,
) -> UpToDate:
    """If reports or the time that has passed upset the plan, it is repaired first.

    On a day with no reports at all, a plan that breaks the scenario's rules is refused.
    """
    news = [events] if isinstance(events, dict) else list(events)
    is_behind = isinstance(scenario, State) and len(scenario.log) != len(plan.log)
    has_news = bool(news) or tickets is not None or is_behind
    totals = None if has_news or plan.carries_state else checked_totals(scenario, plan)
    state = day_at(scenario, plan, now, events=news, tickets=tickets)
    is_stale = has_news or _is_overtaken(state)
    if totals is None and not is_stale and (verdict := check(state, plan)).ok:
        totals = verdict.totals
    if totals is None or is_stale:
        request = Request(Ranking.around(objectives_of(plan), True), reshuffle=False)
        soon = replace(control, deadline=monotonic() + _SHARE_TO_REPAIR * control.remaining)
        plan = replanned(state, request, soon)
        state, totals = state.at(plan.now, plan), plan.totals or check(state, plan).totals
    return UpToDate(RestOfDay.as_it_stands(state), totals)


def _is_overtaken(state: State) -> bool:
    """Whether the day, read at this moment, is no longer as the plan has it."""
    plan, now = state.plan, state.now
    if (plan.noise, plan.estimates) != (state.noise, tuple(state.expected.estimates.values())):
        return True
    if now == plan.now and not plan.carries_state:
        return False
    known, left_out = {*plan.loads, *plan.history}, {each.order for each in plan.unserved}
    if any(load not in known for load in state.timelines.facts):
        return True
    for name, pour in state.pours.items():
        if pour.promise is not None and not pour.coming and name not in left_out:
            return True
        if now is not None and pour.coming:
            is_unconfirmed = pour.order.status == "will-call" and not pour.made
            if any(load.start < now for load in pour.coming):
                return True
            if is_unconfirmed and pour.coming[0].deliver < now + pour.order.notice:
                return True
    return False

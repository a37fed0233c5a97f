"""`explain`: why an order is left out or off its time, and what would change that."""

from collections.abc import Iterable
from difflib import get_close_matches
from threading import Event
from typing import overload

from cpsched.dispatch.explain.bottlenecks import Period, periods
from cpsched.dispatch.explain.explanations import Case
from cpsched.dispatch.explain.explanations import Explanation as Explanation
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.dispatch.up_to_date import up_to_date
from cpsched.dispatch.what_if import Trial
from cpsched.model.base import Frozen
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.reading import GivenTicket
from cpsched.model.live.state import State
from cpsched.model.plan import Plan, Unserved
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import control_for
from cpsched.solvers.reasons import unserved

_LOADS_THAT_MAY_MOVE = 150
_GRACE = 0.5


class Overview(Frozen):
    """The day: how full each plant is in each period, and why each order left out is."""

    periods: tuple[Period, ...]
    unserved: tuple[Unserved, ...]


@overload
def explain(
    scenario: Scenario | State,
    plan: Plan,
    order: str,
    *,
    now: int | str | None = ...,
    events: Iterable[GivenEvent] = ...,
    tickets: Iterable[GivenTicket] | None = ...,
    time_limit: float = ...,
    workers: int | None = ...,
    stop: Event | None = ...,
) -> Explanation: ...
@overload
def explain(
    scenario: Scenario | State,
    plan: Plan,
    order: None = ...,
    *,
    now: int | str | None = ...,
    events: Iterable[GivenEvent] = ...,
    tickets: Iterable[GivenTicket] | None = ...,
    time_limit: float = ...,
    workers: int | None = ...,
    stop: Event | None = ...,
) -> Overview: ...
def explain(
    scenario: Scenario | State,
    plan: Plan,
    order: str | None = None,
    *,
    now: int | str | None = None,
    events: Iterable[GivenEvent] = (),
    tickets: Iterable[GivenTicket] | None = None,
    time_limit: float = 10,
    workers: int | None = None,
    stop: Event | None = None,
) -> Explanation | Overview:
    """Why the plan treats an order, named by id or label, as it does; or where the day is tight.

    Nothing that started before `now`, which defaults to the plan's own, is taken to move.
    `events` and `tickets` are as for `replan`; the plan is first repaired if they upset it.
    """
    control = control_for(time_limit, workers, stop=stop)
    day, totals = up_to_date(scenario, plan, now, events, tickets, control)
    if order is None:
        running, hurry = day.as_planned(), control.overdue(_GRACE)
        left_out = unserved(day.compiler, running, hurry=hurry)
        names = [each.order for each in left_out]
        return Overview(periods=tuple(periods(day, running, names, hurry)), unserved=left_out)
    order = _named(day, order)
    case = Case(Trial(day, order, control, _LOADS_THAT_MAY_MOVE), totals.expected)
    if not case.trial.order.wanted:
        return Explanation(
            order=order, served=False, reason=case.trial.reason(), cost_to_serve=None
        )
    return case.served() if order in day.started or order in day.waiting else case.left_out()


def _named(day: RestOfDay, given: str) -> str:
    """The id of the order that has this id, or else this label in any case."""
    if given in day.orders:
        return given
    labels = {o.id: o.label.strip().casefold() for o in day.orders.values() if o.label}
    found = [name for name, label in labels.items() if label == given.strip().casefold()]
    found = found or [
        name
        for name, label in labels.items()
        if given.strip().casefold() in label and given.strip()
    ]
    if len(found) == 1:
        return found[0]
    if found:
        message, remedy = (
            f"several orders are labelled {given}",
            f"say which: {', '.join(found[:8])}",
        )
    else:
        close = get_close_matches(given, day.orders, 1)
        remedy = f"did you mean {close[0]}?" if close else "name one of the scenario's orders"
        message = f"there is no order {given}"
    raise InputError(Problem(message, remedy, field="order"))

"""The state of a day, as a plan carries it.

`log` has the events. `book` has, for each order that has an event or has started, its fields as
the scenario last gave them, or None if the scenario did not have it. That shows what a later
scenario has changed, and keeps the terms of an order that has left the export.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from typing import Any

from pydantic import ValidationError

from cpsched.model.errors import InputError
from cpsched.model.events.base import LiveEvent, Undo
from cpsched.model.events.orders import OrderEvent, Promise, PutOff
from cpsched.model.events.report import located
from cpsched.model.layout import as_plan, in_order
from cpsched.model.live import book
from cpsched.model.live.alerts import alerts
from cpsched.model.live.orders import fields_of, fold_order
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.parsing.faults import faults_of
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.work import Load


def scenario_of(scenario: Scenario, plan: Plan) -> Scenario:
    """The scenario that the plan answers: the user's own, with the plan's events folded in."""
    return state_of(scenario, plan).scenario if plan.carries_state else scenario


def state_of(day: Scenario | State, plan: Plan) -> State:
    """The plan's state on a scenario, which may be newer than the plan. A caller that has folded
    the events already gives its state."""
    if isinstance(day, Scenario):
        unfinished = {load.order for load in plan.loads if not plan.has_started(load)}
        done = {load.order for load in plan.loads} - unfinished
        departed = [x if x.id in done else cancelled(x) for x in departed_orders(day, plan)]
        day = refolded(day, plan, departed)
    return day.as_planned(plan)


def departed_orders(scenario: Scenario, plan: Plan) -> list[Order]:
    """The orders of the plan's `book` that the scenario no longer has."""
    listed = {order.id for order in scenario.orders} if plan.book else ()
    return [_read(name, x) for name, x in plan.book.items() if x and name not in listed]


def cancelled(order: Order) -> Order:
    return order.model_copy(update={"status": "cancelled"})


def refolded(scenario: Scenario, plan: Plan, departed: Sequence[Order]) -> State:
    """The plan's events on the scenario. What the scenario has changed since comes after them."""
    empty = State(scenario, plan.ticketed, departed)
    state, gone = copy(empty), {order.id for order in departed}
    state.records, _ = state.records.extended(plan.log)
    news: list[LiveEvent] = []
    for name in plan.book.keys() & state.records.orders_touched():
        last, order = plan.book[name], state.first_orders.get(name)
        at = max(plan.now or 0, state.about(("order", name))[-1].at)
        if name not in gone and order:
            was = _read(name, last) if last else None
            if changes := list(book.change(state, was, order, at)):
                news += (*changes, *_lapsed(state, was, changes[0]))
        elif order and last and order.status == "cancelled" != last.get("status"):
            news.append(book.cancellation(state, name, at))
    return empty.after([*plan.log, *sorted(news, key=lambda event: event.id)], trusted=True)


def _lapsed(state: State, was: Order | None, change: OrderEvent) -> list[Undo]:
    """Void the promises that a new `requested` has ended.

    The log is about to be folded onto the newer order, which no longer shows that it was moved.
    """
    events = [*state.about(change.subject), change]
    promises = [event for event in events if isinstance(event, Promise)]
    known = state.record(change.order_id)
    if not promises or fold_order(state.base, was, events, known)[1].promise is not None:
        return []
    return [Undo(id=f"{change.id}-{n}", at=change.at, event=x.id) for n, x in enumerate(promises)]


def put_off(state: State, plan: Plan, now: int) -> Iterator[PutOff]:
    """For each order with a ticket that the scenario asks for later than the plan knew."""
    ticketed = {ticket.order for ticket in state.tickets.values()}
    for name, loads in plan.loads_by_order().items():
        if name in ticketed and (order := state.orders.get(name)):
            was = (plan.book.get(name) or {}).get("requested", order.requested)
            is_later = (
                was < state.first_orders.get(name, order).requested and name in state.first_orders
            )
            is_later |= loads[0].ticket is None and loads[0].deliver < order.window[0]
            if is_later and state.record(name).put_off_at < (plan.now or 0):
                yield PutOff(at=now, order=name)


def plan_of(state: State, coming: Iterable[Load], **fields: Any) -> Plan:
    """The plan of the facts and these loads, which carries the state and has alerts. Check it
    next."""
    past = state.timelines
    loads = in_order([*coming, *(load for pour in past.pours.values() for load in pour.made)])
    fields |= {"now": state.now, "events": past.absences, "history": tuple(past.history)}
    fields |= {"noise": state.noise, "estimates": tuple(state.expected.estimates.values())}
    if state.has_reports:
        started = (load.order for load in past.facts if load.order in state.orders)
        names = {*state.records.orders_touched(), *started, *(x.id for x in state.departed)}
        firsts = {name: state.first_orders.get(name) for name in sorted(names)}
        fields["book"] = {name: order and fields_of(order) for name, order in firsts.items()}
    plan = as_plan(
        state.scenario, loads, past.transfers, past.attendance.drivers(state.scenario), **fields
    )
    plan = plan.model_copy(update={"ticketed": state.ticketed, "log": state.log})
    return plan.model_copy(update={"alerts": alerts(state, plan)})


def _read(name: str, fields: dict[str, Any]) -> Order:
    try:
        return Order.model_validate(fields | {"id": name})
    except ValidationError as error:
        faults = (fault.under("book", name) for fault in faults_of(error))
        raise InputError(located(fault, (None, None), "plan") for fault in faults) from None

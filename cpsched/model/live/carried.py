"""The state of a day, as a plan carries it.

`log` has the events. `book` has, for each order that has an event or has started, its fields as
the scenario last gave them, or None if the scenario did not have it. That shows what a later
scenario has changed, and keeps the terms of an order that has left the export.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import ValidationError

from cpsched.model.errors import InputError
from cpsched.model.live import book
from cpsched.model.live.events import LiveEvent, OrderEvent, Promise, Undo, order_of
from cpsched.model.live.orders import fields_of, fold_order
from cpsched.model.live.reports import located
from cpsched.model.live.state import State, remembered, unfolded
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.validation.faults import faults_of


def scenario_of(scenario: Scenario, plan: Plan) -> Scenario:
    """The scenario that the plan answers: the user's own, with the plan's events folded in."""
    return state_of(scenario, plan).scenario if plan.carries_state else scenario


def state_of(scenario: Scenario, plan: Plan) -> State:
    """The plan's state on this scenario, which may be newer than the plan."""
    if state := last_fold(scenario, plan):
        return state
    unfinished = {load.order for load in plan.loads if not plan.has_started(load)}
    done = {load.order for load in plan.loads} - unfinished
    departed = [x if x.id in done else cancelled(x) for x in departed_orders(scenario, plan)]
    state = refolded(scenario, plan, departed, plan.now or 0)
    remember(state, plan.log, plan.book, scenario)
    return state


def last_fold(scenario: Scenario, plan: Plan) -> State | None:
    """The state that was last worked out for these very objects."""
    state, log, orders = remembered(scenario).get("fold", (None, None, None))
    is_same = log is plan.log and orders is plan.book and state.ticketed == plan.ticketed
    return state if is_same else None


def remember(state: State, log: object, orders: object, *others: Scenario) -> None:
    for scenario in (state.scenario, *others, *([] if state.is_supposed else [state.base])):
        remembered(scenario)["fold"] = state, log, orders


def departed_orders(scenario: Scenario, plan: Plan) -> list[Order]:
    """The orders of the plan's `book` that the scenario no longer has."""
    listed = {order.id for order in unfolded(scenario).orders}
    return [_read(name, x) for name, x in plan.book.items() if x and name not in listed]


def cancelled(order: Order) -> Order:
    return order.model_copy(update={"status": "cancelled"})


def refolded(scenario: Scenario, plan: Plan, departed: Sequence[Order], now: int) -> State:
    """The plan's events on the scenario. What the scenario has changed since comes after them."""
    state = State(scenario, plan.ticketed, departed)
    state.records, _ = state.records.extended(plan.log)
    news: list[LiveEvent] = []
    gone = {order.id for order in departed}
    for name in plan.book.keys() & state.records.orders_touched():
        last, order = plan.book[name], state.first_orders.get(name)
        at = max(now, state.records.about_order(name)[-1].at)
        if name not in gone and order:
            was = _read(name, last) if last else None
            if changes := list(book.change(state, was, order, at)):
                news += (*changes, *_lapsed(state, was, changes[0]))
        elif order and last and order.status == "cancelled" != last.get("status"):
            news.append(book.cancellation(state, name, at))
    events = [*plan.log, *sorted(news, key=lambda event: event.id)]
    return State(scenario, plan.ticketed, departed).after(events, trusted=True)


def _lapsed(state: State, was: Order | None, change: OrderEvent) -> list[Undo]:
    """Void the promises that a new `requested` has ended.

    The log is about to be folded onto the newer order, which no longer shows that it was moved.
    """
    events = [*state.records.about_order(order_of(change)), change]
    promises = [event for event in events if isinstance(event, Promise)]
    if not promises or fold_order(state.base, was, events).promise is not None:
        return []
    return [Undo(id=f"{change.id}-{n}", at=change.at, event=x.id) for n, x in enumerate(promises)]


def keys_for(state: State, started: Iterable[str]) -> dict[str, Any]:
    """The plan's keys that carry the state. `started` are the orders that have a started load."""
    if not (state.log or state.ticketed or state.departed):
        return {}
    names = {*state.records.orders_touched(), *started, *(x.id for x in state.departed)}
    firsts = {name: state.first_orders.get(name) for name in sorted(names)}
    orders = {name: order and fields_of(order) for name, order in firsts.items()}
    return {"ticketed": state.ticketed, "book": orders, "log": state.log}


def _read(name: str, fields: dict[str, Any]) -> Order:
    try:
        return Order.model_validate(fields | {"id": name})
    except ValidationError as error:
        faults = (fault.under("book", name) for fault in faults_of(error))
        raise InputError(located(fault, (None, None), "plan") for fault in faults) from None

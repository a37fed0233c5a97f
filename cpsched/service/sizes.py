"""Holding a day to the limits on its loads, trucks and events, however they come."""

from collections.abc import Iterable, Mapping, Sequence
from math import ceil

from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.service.refusals import Refusal
from cpsched.service.settings import Limits

_SPLIT_IT = "split it by day or by region"


def check_size(scenario: Scenario, limits: Limits) -> None:
    _check("trucks", sum(plant.fleet_size for plant in scenario.plants), limits.trucks)
    _check("loads", _loads(scenario, scenario.orders), limits.loads)


def check_news(state: State, given: Sequence[object], limits: Limits) -> None:
    """Refuse what is too much on its face, before any of it is read."""
    events = [event for event in given if isinstance(event, Mapping)]
    ids = {str(event["id"]).strip() for event in events if event.get("id") is not None}
    new = sum(name not in state.records.positions for name in ids)
    check_events(max(len(given), len(state.log) + new), limits)
    orders = (event.get("order") for event in events)
    names = {str(order.get("id")).strip() for order in orders if isinstance(order, Mapping)}
    if added := sum(name not in state.orders for name in names):
        _check("orders", len(state.orders) + added, limits.loads)


def check_events(count: int, limits: Limits) -> None:
    if count > limits.events:
        raise Refusal(413, f"a day may have {limits.events:,} events", "start another day")


def check_growth(before: State, after: State, limits: Limits) -> None:
    """A day that is over the limit already still takes what adds no load."""
    if after.orders is not before.orders:
        loads = _loads(after.base, after.orders.values())
        if loads > limits.loads and loads > _loads(before.base, before.orders.values()):
            _check("loads", loads, limits.loads)


def _loads(scenario: Scenario, orders: Iterable[Order]) -> int:
    """An order has at least the loads that the largest truck would need for it."""
    sizes = [truck.size for truck in scenario.trucks]
    largest = max(filter(None, sizes)) if sizes and all(sizes) else None
    return sum(
        max(order.load_count, ceil(order.quantity / largest) if order.quantity and largest else 0)
        for order in orders
    )


def _check(what: str, size: int, most: int) -> None:
    if size > most:
        message = f"the scenario has {size:,} {what}, and the limit is {most:,}"
        raise Refusal(413, message, _SPLIT_IT)

"""The order that a quote is asked for, from its fields or its text."""

from collections.abc import Mapping
from typing import Any

from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.times import Dating
from cpsched.model.live import orders
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import following
from cpsched.model.scenario import Scenario

_SOONEST = ("now", "asap")


def new_order_for(
    day: RestOfDay, given: Order | Mapping[str, Any] | str, like: str | None
) -> Order:
    """The order with the fields of the one that it is `like`, and with the scenario's defaults."""
    from cpsched.files.plans import json_text
    from cpsched.files.scenarios import new_order

    scenario = day.scenario
    given = json_text(dict(given)) if isinstance(given, Mapping) else given
    fields = orders.fields_of(given) if isinstance(given, Order) else _fields_in(given)
    is_at_once = str(fields.get("requested")).strip().lower() in _SOONEST
    with following(scenario.conventions):
        dated = Dating(day.orders).event({"order": fields}, (), day.now)["order"]
    if is_at_once or like is not None or dated != fields:
        fields = dated
        fields |= {"requested": _now(day)} if is_at_once else {}
        if like is not None:
            fields = orders.like(orders.named(scenario, like, "like"), fields)
        order = new_order(scenario, fields)
    elif isinstance(given, Order) and not given.awaits_outbound:
        order = given
    else:
        order = new_order(scenario, given)
    _refuse_faults(day, order)
    return _at_once(day, order) if is_at_once else order


def with_order(day: RestOfDay, order: Order) -> Scenario:
    return day.scenario.model_copy(update={"orders": (*day.state.orders.values(), order)})


def _fields_in(text: str) -> dict[str, Any]:
    """The fields that the text gives. Text that is no mapping is left for `new_order` to refuse."""
    from cpsched.files.documents import parse_yaml

    is_bare = "\n" not in text.strip() and not text.lstrip().startswith("{")
    data = parse_yaml(f"{{{text}}}" if is_bare else text, "--order", "").data
    return dict(data) if isinstance(data, Mapping) else {}


def _now(day: RestOfDay) -> int:
    if day.now is None:
        message = "is `now`, but the time is not known"
        raise InputError(Problem(message, "give now, or a time of day", field="requested"))
    return day.now


def _at_once(day: RestOfDay, order: Order) -> Order:
    """The order, asked for when a load that is batched now at its nearest plant would arrive."""
    requested = day.what_if(with_order(day, order)).soonest_arrival(order.id)
    latest = None if order.latest is None else max(order.latest, requested)
    return order.model_copy(update={"requested": requested, "latest": latest})


def _refuse_faults(day: RestOfDay, order: Order) -> None:
    named = [*order.outbound] if isinstance(order.outbound, dict) else []
    if order.id in day.orders:
        message = f"the scenario already has an order {order.id}"
        raise InputError(Problem(message, "give a new id, or ask explain about it", field="id"))
    if not order.wanted:
        message = f"an order with the status {order.status} is not planned"
        raise InputError(Problem(message, "make it firm or will-call", field="status"))
    if unknown := [name for name in named if name not in day.plants]:
        message = f"there is no plant {unknown[0]}"
        raise InputError(Problem(message, f"choose from {', '.join(day.plants)}", field="outbound"))

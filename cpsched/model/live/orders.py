"""An order as its events leave it."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from cpsched.model.base import keys_of
from cpsched.model.errors import InputError, Problem
from cpsched.model.live.events import AboutOrder, Cancel, Confirm, OrderEvent, Promise
from cpsched.model.live.reports import plain_data
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.defaults import own_fields, with_defaults
from cpsched.model.parsing.spelling import parse_time
from cpsched.model.quantities import quantities
from cpsched.model.scenario import Scenario, one_more_order
from cpsched.model.validation.faults import Fault, collected, did_you_mean, quoted

_SHAREPLACES = 6
_OF_ONE_POUR = ("id", "earliest", "latest", "release", "finish_by", "pin", "booked")
PLACE = frozenset(("lat", "lon", "zone", "plants"))
_OF_ITS_STATE = ("status", "plus", "required", "value", "loads")


class Folded(NamedTuple):
    """An order, or None if nothing has made it, and the time that its customer was given."""

    order: Order | None
    promise: int | None = None


def fields_of(order: Order, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """The named fields, or those that the order sets, as plain data that reads back the same."""
    names = order.model_fields_set if keys is None else {keys_of(Order)[key] for key in keys}
    fields: dict[str, Any] = plain_data(order.model_dump(by_alias=True, include=names))
    return fields


def fold_order(scenario: Scenario, first: Order | None, events: Iterable[AboutOrder]) -> Folded:
    """`first` is the order before any event. The events are in order of time."""
    fields = fields_of(first) if first else {}
    promise: int | None = None
    blamed: AboutOrder | None = None
    faults: list[Fault] = []
    with following(scenario.conventions):
        for event in events:
            if isinstance(event, Promise):
                promise = event.time
                continue
            if blamed is None or isinstance(event, OrderEvent):
                blamed = event
            with collected(faults):
                requested, fields = fields.get("requested"), _changed(fields, event)
                if requested is not None and fields.get("requested") != requested:
                    promise = None
            if faults:
                break
    order = first
    if blamed and "id" in fields and not faults:
        order, faults = one_more_order(scenario, fields)
    if blamed and faults:
        raise InputError(blamed.problem(fault.under("order")) for fault in faults)
    return Folded(order and _open_at(order, promise), promise)


def _changed(fields: dict[str, Any], event: OrderEvent | Cancel | Confirm) -> dict[str, Any]:
    if isinstance(event, Cancel):
        return fields | {"status": "cancelled"}
    if isinstance(event, Confirm):
        news = own_fields({"status": "firm", "requested": event.time})
    elif event.source == "book":
        return fields | event.order
    else:
        news = own_fields(event.order)
    if news.keys() & PLACE:
        fields = {key: fields[key] for key in fields if key not in ("outbound", "return")}
    changed = with_defaults(news, fields)
    if "quantity" in news and fields.get("quantity") is not None:
        changed["plus"] = news.get("plus", False)
        if changed.get("unit_value") is not None and "value" not in news:
            changed.pop("value", None)
        if changed.get("load_size") is not None and "loads" not in news:
            changed.pop("loads", None)
    if "requested" in news and isinstance(before := fields.get("requested"), int):
        changed["requested"] = after = _minute(news["requested"])
        for key in ("earliest", "latest"):
            if key not in news and isinstance(changed.get(key), int):
                changed[key] += after - before
    elif "requested" in news:
        changed["requested"] = _minute(news["requested"])
    return changed


def _minute(requested: Any) -> int:
    try:
        return parse_time(requested)
    except Fault as fault:
        raise fault.under("requested") from None


def _open_at(order: Order, promise: int | None) -> Order:
    """The order, with its window widened if the promised time lies outside it."""
    earliest, latest = order.window
    if promise is None or earliest <= promise <= latest:
        return order
    window = {"earliest": min(earliest, promise), "latest": max(latest, promise)}
    return order.model_copy(update=window | {"max_early": None, "max_late": None})


def unknown_order(name: str, known: Iterable[str]) -> Fault:
    remedy = did_you_mean(name, tuple(known), "check its id, or add it with an `order` event")
    return Fault(f"there is no order {quoted(name)}", remedy, ("order",))


def named(scenario: Scenario, name: str, field: str) -> Order:
    """The scenario's order of that id. `field` is the option that named it."""
    orders = {order.id: order for order in scenario.orders}
    if name not in orders:
        fault = unknown_order(name, orders)
        raise InputError(Problem(fault.message, fault.remedy, field=field))
    return orders[name]


def like(order: Order, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a new order for the same site and product, with `changes` over them."""
    own = fields_of(order)
    fields = {key: own[key] for key in own if key not in (*_OF_ONE_POUR, *_OF_ITS_STATE)}
    earliest, latest = order.window
    fields.update(max_early=order.requested - earliest, max_late=latest - order.requested)
    if order.value is not None and order.unit_value is None:
        fields |= _price(order, order.value)
    if order.loads is not None and order.load_size is None:
        fields |= {"load_size": _largest_load(order)} if order.quantity else {"loads": order.loads}
    return with_defaults(changes, fields)


def enlarged(order: Order, by: Decimal) -> dict[str, Any]:
    """The fields of the `order` event that adds that quantity, at the order's own price."""
    if order.quantity is None:
        raise Fault(f"order {order.id} has no quantity", "change its `loads` instead")
    with exactly():
        fields: dict[str, Any] = {"id": order.id, "quantity": order.quantity + by}
        if order.value is not None and order.unit_value is None:
            fields["value"] = round(order.value * fields["quantity"] / order.quantity, _SHAREPLACES)
    if order.loads is not None and order.load_size is None:
        fields["load_size"] = _largest_load(order)
    return fields


def _price(order: Order, value: Decimal) -> dict[str, Decimal]:
    if order.quantity is None:
        return {"value": value}
    return {"unit_value": round(value / order.quantity, _SHAREPLACES)}


def _largest_load(order: Order) -> Decimal:
    return max(filter(None, quantities(order)))

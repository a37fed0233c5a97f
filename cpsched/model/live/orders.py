"""An order as its events leave it."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from cpsched.model.base import keys_of
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import unknown_order
from cpsched.model.events.orders import (
    AboutOrder,
    OrderEvent,
    OrderRecord,
)
from cpsched.model.events.report import plain_data
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.defaults import with_defaults
from cpsched.model.parsing.faults import Fault, collected
from cpsched.model.parsing.stored import as_stored
from cpsched.model.quantities import quantities
from cpsched.model.scenario import Scenario, one_more_order

_SHARE_PLACES = 6
_OF_ONE_POUR = ("id", "earliest", "latest", "release", "finish_by", "pin", "booked")
_SITE = ("lat", "lon", "zone", "outbound")
_OF_ITS_STATE = ("status", "plus", "required", "value", "loads")


def fields_of(order: Order, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """The named fields, or those that the order sets, as plain data that reads back the same."""
    names = order.model_fields_set if keys is None else {keys_of(Order)[key] for key in keys}
    fields: dict[str, Any] = plain_data(order.model_dump(by_alias=True, include=names))
    return fields


def fold_order(
    scenario: Scenario,
    first: Order | None,
    events: Iterable[AboutOrder],
    was: OrderRecord | None = None,
) -> tuple[Order | None, OrderRecord]:
    """The order after its events, in order of time, or None if nothing has made it.

    An event is not refused for a fault that the order, as it `was`, had been stored with.
    """
    record = OrderRecord(fields_of(first) if first else {})
    before, order = record.fields, first
    blamed: AboutOrder | None = None
    faults: list[Fault] = []
    with following(scenario.conventions):
        for event in events:
            with collected(faults):
                event.apply(record)
            if blamed is None or faults or isinstance(event, OrderEvent):
                blamed = event
            if faults:
                break
    if record.fields is not before and "id" in record.fields and not faults:
        order, faults = one_more_order(scenario, record.fields)
        if faults and (old := (was and was.fields) or before):
            known = {fault.message for fault in one_more_order(scenario, old)[1]}
            if all(fault.message in known for fault in faults):
                with as_stored():
                    order, faults = one_more_order(scenario, record.fields)
    if blamed and faults:
        raise InputError(blamed.problem(fault.under("order")) for fault in faults)
    return order and _open_at(order, record.promise), record


def _open_at(order: Order, promise: int | None) -> Order:
    """The order, with its window widened if the promised time lies outside it."""
    earliest, latest = order.window
    if promise is None or earliest <= promise <= latest:
        return order
    window = {"earliest": min(earliest, promise), "latest": max(latest, promise)}
    return order.model_copy(update=window | {"max_early": None, "max_late": None})


def named(scenario: Scenario, name: str, field: str) -> Order:
    """The scenario's order of that id. `field` is the option that named it."""
    orders = {order.id: order for order in scenario.orders}
    for fault in unknown_order(name, orders):
        raise InputError(Problem(fault.message, fault.remedy, field=field))
    return orders[name]


def like(order: Order, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a new order for the same site and product, with `changes` over them.

    If those give another site, nothing is kept of the way to the old one.
    """
    own, is_moved = fields_of(order), any(changes.get(key) for key in _SITE)
    dropped = (*_OF_ONE_POUR, *_OF_ITS_STATE, *((*_SITE, "return", "plants") if is_moved else ()))
    fields = {key: own[key] for key in own if key not in dropped}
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
            fields["value"] = round(
                order.value * fields["quantity"] / order.quantity, _SHARE_PLACES
            )
    if order.loads is not None and order.load_size is None:
        fields["load_size"] = _largest_load(order)
    return fields


def _price(order: Order, value: Decimal) -> dict[str, Decimal]:
    if order.quantity is None:
        return {"value": value}
    return {"unit_value": round(value / order.quantity, _SHARE_PLACES)}


def _largest_load(order: Order) -> Decimal:
    return max(filter(None, quantities(order)))

"""An order, as its fields were given, and what they must say when read together."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from cpsched.model.base import Frozen
from cpsched.model.money import divide_up, exactly, loads_for, plain
from cpsched.model.order_terms import (
    NO_PLANT,
    Details,
    Making,
    OrderStatus,
    Penalty,
    Pinned,
    PlantNames,
    Travel,
)
from cpsched.model.order_terms import Pin as Pin
from cpsched.model.order_terms import Step as Step
from cpsched.model.parsing import limits
from cpsched.model.parsing.conventions import current
from cpsched.model.parsing.dates import show_time
from cpsched.model.parsing.defaults import on_the_requested_day, own_fields
from cpsched.model.parsing.degrees import Latitude, Longitude, Point, both_or_neither
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.measures import Radius
from cpsched.model.parsing.spelling import (
    Cost,
    Duration,
    Flag,
    Money,
    Name,
    Rate,
    Size,
    Tags,
    Text,
    Time,
    count_between,
)

_KEEP_ONE = "keep one of the two"
_PLACE = ("lat", "lon", "zone")
_AS_DETAILS = {"customer": ("customer",), "mix": ("mix", "product"), "work": ("work",)}
"""The names by which `details` may give these fields."""


def _show(minute: int) -> str:
    return show_time(current().date, current().timezone, minute)


def _one_value(order: "Order") -> Iterator[Fault]:
    if order.unit_value is None:
        return
    if order.quantity is None:
        remedy = "give the order a quantity, or a value of its own"
        yield Fault("is missing, and unit_value needs it", remedy, ("quantity",))
    elif order.value is not None:
        with exactly():
            product = order.unit_value * order.quantity
        if product != order.value:
            message = f"is {plain(order.value)}, but unit_value × quantity is {plain(product)}"
            yield Fault(message, _KEEP_ONE, ("value",))


def _one_load_count(order: "Order") -> Iterator[Fault]:
    if order.quantity is None or order.load_size is None:
        return
    count = loads_for(order.quantity, order.load_size)
    if count > limits.LOADS_IN_ORDER:
        message = f"makes {count:,} loads, past the limit of {limits.LOADS_IN_ORDER:,} in an order"
        yield Fault(message, "check that load_size is in the same unit", ("quantity",))
    elif order.loads not in (None, count, divide_up(order.quantity, order.load_size)):
        message = f"is {order.loads}, but quantity ÷ load_size makes {count}"
        yield Fault(message, _KEEP_ONE, ("loads",))


def _window_opens(order: "Order") -> Iterator[Fault]:
    return _window_end(order.requested, "earliest", order.earliest, "max_early", order, -1)


def _window_closes(order: "Order") -> Iterator[Fault]:
    return _window_end(order.requested, "latest", order.latest, "max_late", order, 1)


def _window_end(
    requested: int, name: str, end: int | None, other: str, order: "Order", sign: int
) -> Iterator[Fault]:
    if end is None:
        return
    if sign * (end - requested) < 0:
        side = "after" if sign < 0 else "before"
        message = f"{_show(end)} is {side} requested, {_show(requested)}"
        remedy = "requested must lie in its window; a time on the next day is written 1:30+1d"
        yield Fault(message, remedy, (name,))
    elif (slack := getattr(order, other)) is not None and requested + sign * slack != end:
        message = f"is {_show(end)}, but {other} puts it at {_show(requested + sign * slack)}"
        yield Fault(message, _KEEP_ONE, (name,))


def _pin_in_window(order: "Order") -> Iterator[Fault]:
    if order.pin is None or order.pin.time is None:
        return
    earliest, latest = order.window
    if not earliest <= order.pin.time <= latest:
        window = f"{_show(earliest)} to {_show(latest)}"
        message = f"{_show(order.pin.time)} is outside the order's window, {window}"
        yield Fault(message, "move the pin, or widen max_early or max_late", ("pin", "time"))


def _made_where_it_leaves(order: "Order") -> Iterator[Fault]:
    if isinstance(order.manufacture, dict) and isinstance(order.outbound, dict):
        for plant in order.outbound:
            if plant not in order.manufacture:
                message = f"has no minutes for {quoted(plant)}, which outbound names"
                yield Fault(message, "add them, or take it out of outbound", ("manufacture",))


def _names_a_plant(order: "Order") -> Iterator[Fault]:
    if order.outbound == {} and not order.has_place:
        yield NO_PLANT.under("outbound")
    if order.return_ == {} and order.outbound != {}:
        yield NO_PLANT.under("return")


class Order(Frozen):
    """One delivery, or a pour of several loads that is served whole or not at all."""

    id: Name
    label: Text | None = None
    customer: Text | None = None
    mix: Text | None = None
    work: Text | None = None
    requested: Time
    earliest: Time | None = None
    latest: Time | None = None
    max_early: Duration | None = None
    max_late: Duration | None = None
    manufacture: Making
    outbound: Travel
    unload: Duration = 0
    return_: Travel | None = Field(None, alias="return")
    wash: Duration = 0
    value: Money | None = None
    unit_value: Money | None = None
    quantity: Size | None = None
    early_penalty: Penalty = ()
    late_penalty: Penalty = ()
    required: Flag = False
    release: Time | None = None
    loads: Annotated[int, BeforeValidator(count_between(1, limits.LOADS_IN_ORDER))] | None = None
    load_size: Size | None = None
    spacing: Duration | None = None
    max_gap: Duration = 0
    gap_penalty: Cost = Decimal(0)
    breach_cost: Cost | None = None
    free_time: Duration | None = None
    finish_by: Time | None = None
    shelf_life: Duration | None = None
    travel_cost: Cost = Decimal(0)
    pin: Pinned | None = None
    rate: Rate | None = None
    min_load: Cost = Decimal(0)
    split: Flag = False
    needs: Tags = frozenset()
    pump: Name | None = None
    setup: Duration = 0
    teardown: Duration = 0
    status: OrderStatus = "firm"
    notice: Duration = 60
    plus: Flag = False
    booked: Time | None = None
    details: Details = Field(default_factory=dict)
    lat: Latitude | None = None
    lon: Longitude | None = None
    zone: Name | None = None
    plants: PlantNames | None = None
    radius: Radius | None = None

    RULES = (
        _one_value,
        _one_load_count,
        _window_opens,
        _window_closes,
        _pin_in_window,
        _made_where_it_leaves,
        _names_a_plant,
        both_or_neither,
    )

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        fields = on_the_requested_day(own_fields(given))
        if "outbound" not in fields and any(fields.get(key) is not None for key in _PLACE):
            fields["outbound"] = {}
        return fields

    def named(self, field: Literal["customer", "mix", "work"]) -> str:
        """That field, or else the detail that gives it, or else nothing."""
        kept = (text for key, text in self.details.items() if key.casefold() in _AS_DETAILS[field])
        return getattr(self, field) or next(kept, "")

    @property
    def shown_details(self) -> dict[str, str]:
        """The details, with the customer, the mix and the work among them once."""
        if not (self.customer or self.mix or self.work):
            return self.details
        shown = dict(self.details)
        for field in _AS_DETAILS:
            if (text := getattr(self, field)) and text not in self.details.values():
                shown[next((k for k in shown if k.casefold() == field), field.title())] = text
        return shown

    @property
    def point(self) -> Point | None:
        return None if self.lat is None or self.lon is None else (self.lat, self.lon)

    @property
    def has_place(self) -> bool:
        return any(getattr(self, key) is not None for key in _PLACE)

    @property
    def awaits_outbound(self) -> bool:
        """Whether it has only a place so far. A scenario works out the minutes of its orders."""
        return self.outbound == {} and self.return_ != {} and self.has_place

    @property
    def window(self) -> tuple[int, int]:
        """The earliest and latest first arrival, ends included. A pin is not applied."""
        return (
            self.requested - (self.max_early or 0) if self.earliest is None else self.earliest,
            self.requested + (self.max_late or 0) if self.latest is None else self.latest,
        )

    @property
    def deadline(self) -> int:
        """The latest first arrival that is not late: its pinned time, or the end of its window."""
        pinned = self.pin.time if self.pin else None
        return self.window[1] if pinned is None else min(pinned, self.window[1])

    @property
    def load_count(self) -> int:
        """The loads that `loads` or `load_size` make, and one for `plus`.

        Trucks that are smaller than those loads make more of them.
        """
        if self.loads is not None:
            return self.loads + self.plus
        if self.quantity is None or self.load_size is None:
            return 1 + self.plus
        return loads_for(self.quantity, self.load_size) + self.plus

    @property
    def least_step(self) -> int:
        """The least minutes between one arrival of a pour and the next.

        A `rate`, or a truck's own `unload`, makes it vary by load: see `rules.least_step`.
        """
        return self.unload if self.spacing is None else self.spacing

    @property
    def full_value(self) -> Decimal:
        """What the whole order is worth before penalties and costs."""
        if self.value is not None:
            return self.value
        if self.quantity is None:
            return Decimal(1)
        if self.unit_value is None:
            return self.quantity
        with exactly():
            return self.unit_value * self.quantity

    @property
    def wanted(self) -> bool:
        """Whether it is to be planned: it is neither on hold nor cancelled."""
        return self.status not in ("hold", "cancelled")

    @property
    def must_serve(self) -> bool:
        return (self.required or self.pin is not None) and self.wanted

    def travel(self, plant: str) -> tuple[int, int] | None:
        """Minutes out and back for that plant, or None if the plant may not serve the order."""
        out = self.outbound.get(plant) if isinstance(self.outbound, dict) else self.outbound
        if out is None or self.making(plant) is None:
            return None
        if isinstance(self.return_, dict):
            return out, self.return_.get(plant, out)
        return out, out if self.return_ is None else self.return_

    def making(self, plant: str) -> int | None:
        """Minutes to make a load at that plant, or None if `manufacture` leaves the plant out."""
        minutes: int | dict[str, int] = self.manufacture
        return minutes.get(plant) if isinstance(minutes, dict) else minutes

    def return_from_site(self, to: str) -> int | None:
        """Minutes from the site to that plant, or None if a load may not end there.

        A plain number holds for every plant. Where `return` is silent, `outbound` decides.
        """
        for given in (self.return_, self.outbound):
            minutes = given.get(to) if isinstance(given, dict) else given
            if minutes is not None:
                return minutes
        return None

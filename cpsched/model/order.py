"""An order, as its fields were given. Properties resolve the fields that have two spellings."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from cpsched.model import limits, order_rules
from cpsched.model.base import Frozen
from cpsched.model.faults import Fault, rejection
from cpsched.model.money import exactly
from cpsched.model.parsing.defaults import on_the_requested_day, own_fields, split_share
from cpsched.model.parsing.spelling import (
    Cost,
    Duration,
    Flag,
    Money,
    Name,
    Size,
    Text,
    Time,
    count_between,
    given_only,
    parse_cost,
    parse_duration,
    parse_name,
    parse_time,
)


class Step(Frozen):
    """Past `after` minutes, each minute costs `rate`: money, or percent of the value if `share`."""

    after: Duration = 0
    rate: Cost
    share: Flag = False

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        given = given_only(given, cls)
        rate, share = split_share(given.get("rate"))
        return given | {"rate": rate, "share": True} if share else given


def _steps(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return given
    if isinstance(given, dict | Step):
        return (given,)
    rate, share = split_share(given)
    return (Step(rate=parse_cost(rate), share=share),)


def _rising(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    for index, (before, step) in enumerate(pairwise(steps), 1):
        if step.after <= before.after:
            message = f"a step after {step.after} min follows one after {before.after} min"
            raise Fault(message, "list the steps in rising order of `after`", (index,))
    return steps


def _travel(given: Any) -> int | dict[str, int]:
    if not isinstance(given, Mapping):
        return parse_duration(given)
    minutes, faults = {}, []
    for plant, duration in given_only(dict(given)).items():
        try:
            minutes[parse_name(plant)] = parse_duration(duration)
        except Fault as fault:
            faults.append(fault.under(str(plant)))
    if faults:
        raise rejection("Travel", faults)
    if not minutes:
        raise Fault("names no plant", "give minutes, or {plant: minutes} for at least one")
    return minutes


Penalty = Annotated[tuple[Step, ...], BeforeValidator(_steps), AfterValidator(_rising)]
"""Steps in rising order of `after`; each replaces the one before. A plain rate is one step."""

Travel = Annotated[int | dict[str, int], BeforeValidator(_travel)]


def _pins_something(pin: "Pin") -> Iterator[Fault]:
    if pin.time is None and pin.plant is None:
        yield Fault("has neither a time nor a plant", "give one, or use `required: true`")


class Pin(Frozen):
    """A dispatcher's decision: the order is served, at this first arrival and from this plant."""

    time: Time | None = None
    plant: Name | None = None

    RULES = (_pins_something,)

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)


def _pin(given: Any) -> Any:
    return given if isinstance(given, dict | Pin) else {"time": parse_time(given)}


class Order(Frozen):
    """One delivery, or a pour of several loads that are all served from one plant or not at all."""

    id: Name
    label: Text | None = None
    requested: Time
    earliest: Time | None = None
    latest: Time | None = None
    max_early: Duration | None = None
    max_late: Duration | None = None
    manufacture: Duration
    outbound: Travel
    unload: Duration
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
    finish_by: Time | None = None
    shelf_life: Duration | None = None
    travel_cost: Cost = Decimal(0)
    pin: Annotated[Pin, BeforeValidator(_pin)] | None = None

    RULES = order_rules.RULES

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return on_the_requested_day(own_fields(given))

    @property
    def window(self) -> tuple[int, int]:
        """The earliest and latest first arrival, ends included. A pin is not applied."""
        return (
            self.requested - (self.max_early or 0) if self.earliest is None else self.earliest,
            self.requested + (self.max_late or 0) if self.latest is None else self.latest,
        )

    @property
    def load_count(self) -> int:
        if self.loads is not None:
            return self.loads
        if self.quantity is None or self.load_size is None:
            return 1
        return order_rules.loads_for(self.quantity, self.load_size)

    @property
    def least_step(self) -> int:
        """The least minutes between one arrival of a pour and the next."""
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
    def must_serve(self) -> bool:
        return self.required or self.pin is not None

    def travel(self, plant: str) -> tuple[int, int] | None:
        """Minutes out and back for that plant, or None if `outbound` leaves the plant out."""
        out = self.outbound.get(plant) if isinstance(self.outbound, dict) else self.outbound
        if out is None:
            return None
        if isinstance(self.return_, dict):
            return out, self.return_.get(plant, out)
        return out, out if self.return_ is None else self.return_

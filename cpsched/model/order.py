"""An order, as its fields were given. Properties resolve the fields that have two spellings."""

from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from cpsched.model.base import Frozen
from cpsched.model.money import exactly
from cpsched.model.spelling import Amount, Duration, Time


class Step(Frozen):
    """Past `after` minutes, each minute costs `rate`: money, or percent of the value if `share`."""

    after: Duration = 0
    rate: Amount = Field(ge=0)
    share: bool = False


def _steps(given: Any) -> Any:
    steps = given if isinstance(given, list | tuple) else [{"rate": given}]
    return [
        {**step, "rate": step["rate"][:-1], "share": True}
        if isinstance(step, dict) and str(step.get("rate")).endswith("%")
        else step
        for step in steps
    ]


Penalty = Annotated[tuple[Step, ...], BeforeValidator(_steps)]
"""Steps in rising order of `after`; each replaces the one before. A plain rate is one step."""

Travel = Duration | dict[str, Duration]


class Pin(Frozen):
    """A dispatcher's decision: the order is served, at this first arrival and from this plant."""

    time: Time | None = None
    plant: str | None = None


class Order(Frozen):
    """One delivery, or a pour of several loads that are all served from one plant or not at all."""

    id: str
    label: str | None = None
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
    value: Amount | None = None
    unit_value: Amount | None = None
    quantity: Amount | None = Field(None, gt=0)
    early_penalty: Penalty = ()
    late_penalty: Penalty = ()
    required: bool = False
    release: Time | None = None
    loads: int | None = Field(None, ge=1)
    load_size: Amount | None = Field(None, gt=0)
    spacing: Duration | None = None
    max_gap: Duration = 0
    gap_penalty: Amount = Field(Decimal(0), ge=0)
    finish_by: Time | None = None
    shelf_life: Duration | None = None
    travel_cost: Amount = Field(Decimal(0), ge=0)
    pin: Pin | None = None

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
        return ceil(Fraction(self.quantity) / Fraction(self.load_size))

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

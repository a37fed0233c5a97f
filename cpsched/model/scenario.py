"""A scenario: plants, orders and the rules that hold for the whole day."""

import datetime as dt
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from cpsched.model.base import Frozen
from cpsched.model.order import Order
from cpsched.model.plant import Plant
from cpsched.model.spelling import DAY, Duration

_TWO_SPELLINGS = (
    ("value", "unit_value"),
    ("earliest", "max_early"),
    ("latest", "max_late"),
    ("loads", "load_size"),
)


def with_defaults(order: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """The order's fields over the defaults. Its own spelling beats either spelling there."""
    beaten = {name for pair in _TWO_SPELLINGS if not order.keys().isdisjoint(pair) for name in pair}
    return {name: given for name, given in defaults.items() if name not in beaten} | order


class Scenario(Frozen):
    """A problem to solve. `defaults` are already applied to `orders`, and kept for new ones."""

    format: Literal[1] = 1
    name: str | None = None
    date: dt.date | None = None
    timezone: str | None = None
    plants: tuple[Plant, ...] = Field(min_length=1)
    vehicle_during_manufacture: bool = True
    on_time_within: Duration = 0
    defaults: dict[str, Any] = Field(default_factory=dict)
    orders: tuple[Order, ...]

    @model_validator(mode="before")
    @classmethod
    def _spell_out(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = dict(given)
        if "plant" in given and "plants" not in given:
            given["plants"] = [given.pop("plant")]
        if given.get("defaults") and "orders" in given:
            given["orders"] = [
                with_defaults(order, given["defaults"]) if isinstance(order, dict) else order
                for order in given["orders"]
            ]
        return given

    def minute_at(self, day: int, clock: int) -> int:
        """Minutes from minute 0 to a clock time, `day` days on. Clock changes count truly."""
        if self.date is None or self.timezone is None:
            return day * DAY + clock
        midnight = dt.datetime.combine(self.date, dt.time(), ZoneInfo(self.timezone))
        then = midnight + dt.timedelta(days=day, minutes=clock)
        return round((then.timestamp() - midnight.timestamp()) / 60)

    def clock_at(self, minute: int) -> tuple[int, int]:
        """The day, counted from 0, and the minutes on its clock, at that minute."""
        if self.date is None or self.timezone is None:
            return divmod(minute, DAY)
        zone = ZoneInfo(self.timezone)
        midnight = dt.datetime.combine(self.date, dt.time(), zone).astimezone(dt.UTC)
        then = (midnight + dt.timedelta(minutes=minute)).astimezone(zone)
        return (then.date() - self.date).days, then.hour * 60 + then.minute

    def show_time(self, minute: int) -> str:
        """A minute as people read it: `8:30`, or `1:10+1d` on the next day."""
        day, clock = self.clock_at(minute)
        return f"{clock // 60}:{clock % 60:02}" + (f"{day:+}d" if day else "")

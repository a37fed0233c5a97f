"""What a plan has its trucks do: loads, transfers and breaks."""

from collections.abc import Collection, Mapping
from typing import Any, Self

from pydantic import ConfigDict, Field

from cpsched.model.base import Frozen
from cpsched.model.parsing.spelling import Amount
from cpsched.model.versioned import Versioned


class Load(Versioned):
    """One truckload. `load` and `bay` count from 1; `bay` is None when nothing is made.

    It is made at `plant`, on the truck `vehicle` of plant `home`, and ends at plant `to`. Left
    out, `home` and `to` are `plant`. A `reserved` load has its truck and bay, but is not batched.
    """

    order: str
    load: int
    plant: str
    bay: int | None
    home: str = ""
    vehicle: str
    to: str = ""
    quantity: Amount | None = None
    start: int
    depart: int
    deliver: int
    leave: int
    back: int
    reserved: bool = False

    def model_post_init(self, context: Any, /) -> None:
        fields = self.__dict__
        fields["home"] = fields["home"] or fields.get("plant", "")
        fields["to"] = fields["to"] or fields.get("plant", "")

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A round trip from home that is moved to another plant is a round trip from that one."""
        if update and "plant" in update and self.is_round_trip:
            update = {"home": update["plant"], "to": update["plant"], **update}
        return super().model_copy(update=update, deep=deep)

    @property
    def truck(self) -> tuple[str, str]:
        """What names its truck: `home` and `vehicle`."""
        return self.home, self.vehicle

    @property
    def is_round_trip(self) -> bool:
        """Whether it goes from its truck's home back to that plant."""
        return self.home == self.plant == self.to

    def unwritten(self, format: int | None = None) -> Collection[str]:
        places = ("home", "to") if format != 2 and self.is_round_trip else ()
        return places if self.reserved else (*places, "reserved")


class Transfer(Frozen):
    """An empty drive between two plants by the truck `vehicle` of plant `home`."""

    model_config = ConfigDict(serialize_by_alias=True)

    home: str
    vehicle: str
    from_: str = Field(alias="from")
    to: str
    start: int
    end: int

    @property
    def truck(self) -> tuple[str, str]:
        return self.home, self.vehicle


class Break(Frozen):
    """A driver's break that falls inside the truck's day."""

    home: str
    vehicle: str
    start: int
    end: int

    @property
    def truck(self) -> tuple[str, str]:
        return self.home, self.vehicle

"""What a plan has its trucks do: loads, transfers and breaks, and when their days begin."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field

from cpsched.model.base import Frozen, Sparse
from cpsched.model.parsing.spelling import Amount

Reported = Literal["start", "depart", "deliver", "pour", "leave", "back", "eta"]


class Load(Sparse):
    """One truckload. `load` and `bay` count from 1; `bay` is None when nothing is made.

    It is made at `plant`, on the truck `vehicle` of plant `home`, and ends at plant `to`. Left
    out, `home` and `to` are `plant`. A `reserved` load has its truck and bay, but is not batched.

    `pour` is when its unloading begins; on a day with no noise, only if that is reported or is
    after its arrival. After `back`, its truck is left free for the minutes `in_hand`.

    `ticket`, `returned`, `reported` and `status` are only for a load that has started. `reported`
    names the times that are not projected, and has `eta` if `deliver` is the driver's estimate.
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
    in_hand: int | None = None
    ticket: str | None = None
    returned: Amount | None = None
    pour: int | None = None
    reported: tuple[Reported, ...] = ()
    status: Literal["rejected", "void"] | None = None

    OPTIONAL = ("reserved", "pour", "in_hand", "ticket", "returned", "reported", "status")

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
        """Its truck's key, which stays the same wherever the truck is moved."""
        return self.home, self.vehicle

    @property
    def is_round_trip(self) -> bool:
        """Whether it goes from its truck's home back to that plant."""
        return self.home == self.plant == self.to

    @property
    def begins(self) -> int:
        """When its unloading begins."""
        return self.deliver if self.pour is None else self.pour

    @property
    def is_followed(self) -> bool:
        """Whether its times come from reports, and not from a plan alone."""
        return self.ticket is not None or bool(self.reported)

    @property
    def ready(self) -> int:
        """When the crew can have it: as it arrives or, by a plan, after its planned wait."""
        return self.deliver if self.is_followed else self.begins

    @property
    def free(self) -> int:
        """When its truck is counted on again."""
        return self.back + (self.in_hand or 0)


class Transfer(Sparse):
    """An empty drive between two plants by the truck `vehicle` of plant `home`.

    One that is `ordered` comes from a `move` event, and is a fact even before it starts.
    """

    model_config = ConfigDict(serialize_by_alias=True)

    home: str
    vehicle: str
    from_: str = Field(alias="from")
    to: str
    start: int
    end: int
    ordered: bool = False

    OPTIONAL = ("ordered",)

    @property
    def truck(self) -> tuple[str, str]:
        return self.home, self.vehicle


class Break(Sparse):
    """A driver's break that falls inside the truck's day. It is planned, unless `reported`."""

    home: str
    vehicle: str
    start: int
    end: int
    reported: bool = False

    OPTIONAL = ("reported",)

    @property
    def truck(self) -> tuple[str, str]:
        return self.home, self.vehicle


class CallIn(Sparse):
    """The `start` of one driver's day, pre-trip included.

    It is a fact if the driver has `clocked_in`: as `reported`, or because the time that they were
    told has come. `end` is when they clocked out.
    """

    home: str
    vehicle: str
    driver: str | None = None
    start: int
    clocked_in: bool = False
    reported: bool = False
    end: int | None = None

    OPTIONAL = ("clocked_in", "reported", "end")

    @property
    def truck(self) -> tuple[str, str]:
        return self.home, self.vehicle


class Absence(Frozen):
    """A truck that is down from `since`, or was then reported `minutes` late, or whose driver then
    went `off` duty or began a `break`.

    `plant` and `vehicle` are the truck's key. It takes no new work before `until`, or with None,
    until further notice.
    """

    kind: Literal["down", "late", "off", "break"]
    plant: str
    vehicle: str
    since: int
    minutes: int | None = None
    until: int | None = None

    @property
    def truck(self) -> tuple[str, str]:
        return self.plant, self.vehicle


def is_fact(work: Load | Transfer, now: int | None) -> bool:
    """Whether it has started, has a ticket or has been ordered. A reserved load never has."""
    if now is None:
        return False
    if isinstance(work, Transfer):
        return work.start < now or work.ordered
    return not work.reserved and (work.start < now or work.ticket is not None)

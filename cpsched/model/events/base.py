"""What every event is: a JSON object with `id`, `at` and `kind`, which applies and describes
itself."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from hashlib import sha256
from typing import Any, ClassVar, Literal, Protocol

from cpsched.model.base import Sparse
from cpsched.model.events.report import Report
from cpsched.model.events.ticket import Ticket
from cpsched.model.order import Order
from cpsched.model.parsing.faults import Fault, did_you_mean, quoted
from cpsched.model.parsing.spelling import Name, Time
from cpsched.model.scenario import Scenario
from cpsched.model.truck_names import TruckNames

Subject = tuple[str, str]
"""What events are folded by: an order or a ticket with its name, or else the fleet or the log."""


class Known(Protocol):
    """What an event may look up of its day, to check and to describe itself."""

    @property
    def base(self) -> Scenario: ...
    @property
    def names(self) -> TruckNames: ...
    @property
    def orders(self) -> Mapping[str, Order]: ...
    @property
    def first_orders(self) -> Mapping[str, Order]: ...
    @property
    def tickets(self) -> Mapping[str, Ticket]: ...
    def has(self, event: "LiveEvent") -> bool: ...
    def event(self, name: str) -> "LiveEvent": ...
    def about(self, subject: Subject) -> Sequence["LiveEvent"]: ...


class LiveEvent(Report, Sparse):
    """Left out, `id` is made from the content, so that a repeat is still known for one.

    `by` says who reported it, and is no part of the content.
    """

    id: Name = ""
    at: Time
    kind: str
    by: Name | None = None

    AHEAD: ClassVar[tuple[str, ...]] = ()
    """The fields whose times are still to come. Any other time is reported."""

    def model_post_init(self, context: Any, /) -> None:
        if not self.id and "at" in self.__dict__:
            content = json.dumps(self.content, sort_keys=True, default=str)
            self.__dict__["id"] = f"{self.kind}-{sha256(content.encode()).hexdigest()[:12]}"

    @property
    def content(self) -> dict[str, Any]:
        """Two events with the same content are one, whoever sent them."""
        return {name: value for name, value in self.__dict__.items() if name != "by"}

    @property
    def title(self) -> str:
        return f"event {self.id}"

    @property
    def subject(self) -> Subject:
        return self.kind, ""

    @property
    def tells_the_time(self) -> bool:
        return True

    def faults(self, day: Known) -> Iterator[Fault]:
        """Why it is refused. `day` has it applied."""
        return iter(())

    def words(self, day: Known) -> str:
        """What it says, as a dispatcher would put it."""
        raise NotImplementedError

    def unwritten(self) -> Collection[str]:
        return [name for name, value in self.__dict__.items() if value is None]

    def as_json(self) -> dict[str, Any]:
        """Its fields as JSON holds them. Times are minutes."""
        return self.model_dump(mode="json")


class Tick(LiveEvent):
    """Only time has passed."""

    kind: Literal["clock"] = "clock"

    def words(self, day: Known) -> str:
        return "Time passed"


class Publish(LiveEvent):
    """The drivers have been told their start times. From here on the plan holds still."""

    kind: Literal["publish"] = "publish"

    @property
    def tells_the_time(self) -> bool:
        """A day is often published on the evening before."""
        return self.at > 0

    def words(self, day: Known) -> str:
        return "Start times given to the drivers"


class Undo(LiveEvent):
    """The event with that id is void."""

    kind: Literal["undo"] = "undo"
    event: Name

    @property
    def tells_the_time(self) -> bool:
        return self.at > 0

    def words(self, day: Known) -> str:
        """An undo of an undo restores the first event of the chain."""
        event, depth = day.event(self.event), 1
        while isinstance(event, Undo):
            event, depth = day.event(event.event), depth + 1
        return f"{'Undid' if depth % 2 else 'Restored'}: {event.words(day)}"


def ends_later(event: Any) -> Iterator[Fault]:
    if event.until is not None and event.until <= event.at:
        yield Fault("is not after `at`", "give the time that it will end", ("until",))


def unknown_order(name: str, known: Collection[str]) -> Iterator[Fault]:
    if name not in known:
        remedy = did_you_mean(name, tuple(known), "check its id, or add it with an `order` event")
        yield Fault(f"there is no order {quoted(name)}", remedy, ("order",))


def unknown_plants(report: Report, scenario: Scenario) -> Iterator[Fault]:
    for field in ("home", "plant", "to"):
        if (name := report.__dict__.get(field)) and name not in scenario.vehicle_names:
            remedy = did_you_mean(name, scenario.vehicle_names)
            yield Fault(f"there is no plant {quoted(name)}", remedy, (field,))

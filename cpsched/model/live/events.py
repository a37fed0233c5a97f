"""The events of a day, each a JSON object with `id`, `at` and `kind`."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from hashlib import sha256
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import AfterValidator, Field

from cpsched.model.errors import InputError, Problem
from cpsched.model.live.reports import OrderFields, Origin, Report, located
from cpsched.model.live.ticket import Ticket
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.spelling import Duration, Name, Time, parse_name
from cpsched.model.validation import limits
from cpsched.model.validation.faults import MISSING, Fault, collected, did_you_mean, quoted
from cpsched.model.versioned import Versioned

if TYPE_CHECKING:
    from cpsched.model.scenario import Scenario


class _Event(Report, Versioned):
    """Left out, `id` is made from the content, so that a repeat is still known for one."""

    id: Name = ""
    at: Time
    kind: str

    def model_post_init(self, context: Any, /) -> None:
        if not self.id and "at" in self.__dict__:
            content = json.dumps(self.__dict__, sort_keys=True, default=str)
            self.__dict__["id"] = f"{self.kind}-{sha256(content.encode()).hexdigest()[:12]}"

    @property
    def title(self) -> str:
        return f"event {self.id}"

    def unwritten(self, format: int | None = None) -> Collection[str]:
        return [name for name, value in self.__dict__.items() if value is None]

    def as_json(self) -> dict[str, Any]:
        """Its fields as JSON holds them. Times are minutes."""
        return self.model_dump(mode="json")


def _with_id(fields: dict[str, Any]) -> dict[str, Any]:
    if fields.get("id") is None:
        raise Fault(MISSING, "say which order it is", ("id",))
    return fields | {"id": parse_name(fields["id"])}


class OrderEvent(_Event):
    """A new order, or changed fields of a known one. `source` is `book` if an export implied it."""

    kind: Literal["order"] = "order"
    order: Annotated[OrderFields, AfterValidator(_with_id)]
    source: Literal["book"] | None = None


class Cancel(_Event):
    """No more of the order is wanted."""

    kind: Literal["cancel"] = "cancel"
    order: Name
    source: Literal["book"] | None = None


class Confirm(_Event):
    """A will-call is released, for `time` or else as it was requested."""

    kind: Literal["confirm"] = "confirm"
    order: Name
    time: Time | None = None


class Promise(_Event):
    """The customer has been given this time for the first arrival."""

    kind: Literal["promise"] = "promise"
    order: Name
    time: Time


class TicketEvent(Ticket, _Event):
    """A load was batched, or there is news of it. `source` is `table` if a table implied it."""

    kind: Literal["ticket"] = "ticket"
    ticket: Name
    source: Literal["table"] | None = None

    @property
    def title(self) -> str:
        return f"ticket {self.ticket}"


def _names_something(event: "Down | Up") -> Iterator[Fault]:
    if event.vehicle is None and event.plant is None:
        yield Fault("names neither a vehicle nor a plant", "give one of the two")


def _ends_later(event: "Down") -> Iterator[Fault]:
    if event.until is not None and event.until <= event.at:
        yield Fault("is not after `at`", "give the time that it will be back", ("until",))


class Down(_Event):
    """A truck or a plant is out of service. Beside `vehicle`, `plant` says whose truck it is."""

    kind: Literal["down"] = "down"
    vehicle: Name | None = None
    home: Name | None = None
    plant: Name | None = None
    until: Time | None = None

    RULES = (_names_something, _ends_later)


class Up(_Event):
    """A truck or a plant is back in service."""

    kind: Literal["up"] = "up"
    vehicle: Name | None = None
    home: Name | None = None
    plant: Name | None = None

    RULES = (_names_something,)


class Late(_Event):
    """The truck is free that much later than it was due back."""

    kind: Literal["late"] = "late"
    vehicle: Name
    home: Name | None = None
    minutes: Duration


class Eta(_Event):
    """The load that the truck has on board is now expected at its site at `time`."""

    kind: Literal["eta"] = "eta"
    vehicle: Name
    home: Name | None = None
    time: Time


class Move(_Event):
    """When next free the truck drives to the plant, and works from there."""

    kind: Literal["move"] = "move"
    vehicle: Name
    home: Name | None = None
    plant: Name


def _fixes_something(event: "Assign") -> Iterator[Fault]:
    if event.vehicle is None and event.time is None:
        yield Fault("has neither a vehicle nor a time", "give one, or both")


class Assign(_Event):
    """The dispatcher fixes the truck, or the start, of the order's next load."""

    kind: Literal["assign"] = "assign"
    order: Name
    vehicle: Name | None = None
    home: Name | None = None
    time: Time | None = None

    RULES = (_fixes_something,)


class Tick(_Event):
    """Only time has passed."""

    kind: Literal["clock"] = "clock"


class Undo(_Event):
    """The event with that id is void."""

    kind: Literal["undo"] = "undo"
    event: Name


AboutOrder = OrderEvent | Cancel | Confirm | Promise
AboutFleet = Down | Up | Late | Eta | Move | Assign
LiveEvent = AboutOrder | TicketEvent | AboutFleet | Tick | Undo
AnyEvent = Annotated[LiveEvent, Field(discriminator="kind")]
"""`LiveEvent`, for a field of a model."""

GivenEvent = LiveEvent | Mapping[str, Any]

KINDS: Mapping[str, type[LiveEvent]] = {
    model.model_fields["kind"].default: model for model in get_args(LiveEvent)
}


def order_of(event: AboutOrder) -> str:
    return str(event.order["id"]) if isinstance(event, OrderEvent) else event.order


def read_events(
    scenario: "Scenario", given: Iterable[GivenEvent], origins: Iterable[Origin] = ()
) -> list[LiveEvent]:
    """Events from mappings, whose times are spelt as in the scenario. Every fault is reported."""
    events: list[LiveEvent] = []
    problems: list[Problem] = []
    places = iter(origins)
    with following(scenario.conventions):
        for index, entry in enumerate([given] if isinstance(given, Mapping | _Event) else given):
            origin = next(places, (None, None))
            if isinstance(entry, _Event):
                events.append(entry)
                continue
            faults: list[Fault] = []
            with collected(faults):
                events.append(_read(entry).read_from(origin))
            title = "" if origin[1] else f"event {index + 1}"
            problems += (located(fault, origin, title) for fault in faults)
            if len(problems) > limits.FAULTS:
                break
    if problems:
        raise InputError(problems)
    return events


def _read(entry: Any) -> LiveEvent:
    if not isinstance(entry, Mapping):
        remedy = 'write it as {"id": "e1", "at": "7:10", "kind": "cancel", "order": "slab"}'
        raise Fault(f"{quoted(entry)} is not an event", remedy)
    if (kind := entry.get("kind")) is None:
        raise Fault(MISSING, did_you_mean("", KINDS), ("kind",))
    if not isinstance(kind, str) or kind not in KINDS:
        remedy = did_you_mean(str(kind), KINDS)
        raise Fault(f"{quoted(kind)} is not a kind of event", remedy, ("kind",))
    return KINDS[kind].model_validate(dict(entry))

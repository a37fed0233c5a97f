"""The events about an order, and the record that they write."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ValidationError

from cpsched.model.base import read_field
from cpsched.model.events.base import Known, LiveEvent, Subject, ends_later, unknown_order
from cpsched.model.events.report import OrderFields
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.parsing.defaults import TIMES, own_fields, with_defaults
from cpsched.model.parsing.faults import MISSING, Fault, faults_of
from cpsched.model.parsing.spelling import Name, Time, parse_name
from cpsched.model.scenario import Scenario

PLACE = frozenset(("lat", "lon", "zone", "plants"))
_PACE = ("rate", "unload", "spacing")
_MAIN_FIELDS = ("label", "requested", "quantity", "status")


@dataclass
class OrderRecord:
    """An order's fields as its events leave them, and what else those have said of it.

    `stopped_at` is when it was cancelled or held, and `put_off_at` when it was last asked for
    later. `released_as` is the status that it had before a hold. `passed_over` has the reason for
    each event that changed nothing, by the event's id.

    `paced_at` is when its pace was last restated. `stops` are its holds and pauses, and
    `paused_from` has the `release` that a pause with an end has replaced.
    """

    fields: dict[str, Any]
    promise: int | None = None
    stopped_at: int | None = None
    put_off_at: int = -NEVER
    released_as: str = "firm"
    passed_over: dict[str, str] = field(default_factory=dict)
    paced_at: int = -NEVER
    stops: list[tuple[int, int]] = field(default_factory=list)
    paused_from: dict[str, Any] | None = None
    is_finished: bool = False

    @property
    def status(self) -> str:
        return str(self.fields.get("status", "firm"))

    def change(self, fields: dict[str, Any], at: int) -> None:
        """A new `requested` ends a promise."""
        was, before = self.status, self.fields.get("requested")
        if before is not None and any(fields.get(key) != self.fields.get(key) for key in _PACE):
            self.paced_at = at
        self.fields = fields
        if before is not None and (after := fields.get("requested")) != before:
            self.promise = None
            self.put_off_at = at if isinstance(after, int) and after > before else self.put_off_at
        if self.status != was:
            self.end_stop(at)
            self.stops += [(at, NEVER)] * (self.status == "hold")
            self.is_finished = False
            self.stopped_at = at if self.status in ("hold", "cancelled") else None
            self.released_as = was if was in ("firm", "will-call") else self.released_as

    def end_stop(self, at: int) -> None:
        self.stops = [(since, min(until, at)) for since, until in self.stops]
        if self.paused_from is not None:
            self.fields, self.paused_from = self.fields | self.paused_from, None

    def is_stopped(self, since: int, until: int) -> bool:
        """Whether it was held or paused at some time between those two."""
        return any(begin <= until and since < end for begin, end in self.stops)

    def amend(self, given: Mapping[str, Any], at: int) -> None:
        """Change some fields, and with them those that follow from these."""
        news, fields = own_fields(given), self.fields
        if news.keys() & PLACE:
            fields = {key: fields[key] for key in fields if key not in ("outbound", "return")}
        for key in news.keys() & {"requested", "status"}:
            try:
                news[key] = read_field(Order, key, news[key])
            except ValidationError as error:
                raise faults_of(error)[0].under(key) from None
        changed = with_defaults(news, fields)
        if "quantity" in news and fields.get("quantity") is not None:
            changed["plus"] = news.get("plus", False)
            if changed.get("unit_value") is not None and "value" not in news:
                changed.pop("value", None)
            if changed.get("load_size") is not None and "loads" not in news:
                changed.pop("loads", None)
        if "requested" in news and isinstance(before := fields.get("requested"), int):
            for key in ("earliest", "latest"):
                if key not in news and isinstance(changed.get(key), int):
                    changed[key] += news["requested"] - before
        self.change(changed, at)


class AboutOrder(LiveEvent):
    @property
    def order_id(self) -> str:
        return str(self.__dict__["order"])

    @property
    def subject(self) -> Subject:
        return "order", self.order_id

    @property
    def tells_the_time(self) -> bool:
        """An order that is taken before the day begins starts no clock."""
        return self.at > 0

    def apply(self, record: OrderRecord) -> None:
        raise NotImplementedError

    def faults(self, day: Known) -> Iterator[Fault]:
        return unknown_order(self.order_id, day.orders)

    def _by_book(self) -> str:
        return " by the order book" if self.__dict__.get("source") == "book" else ""


def _with_id(fields: dict[str, Any]) -> dict[str, Any]:
    if fields.get("id") is None:
        raise Fault(MISSING, "say which order it is", ("id",))
    return fields | {"id": parse_name(fields["id"])}


class OrderEvent(AboutOrder):
    """A new order, or changed fields of a known one. `source` is `book` if an export implied it."""

    kind: Literal["order"] = "order"
    order: Annotated[OrderFields, AfterValidator(_with_id)]
    source: Literal["book"] | None = None

    @property
    def order_id(self) -> str:
        return str(self.order["id"])

    def apply(self, record: OrderRecord) -> None:
        if self.source == "book":
            record.change(record.fields | self.order, self.at)
        else:
            record.amend(self.order, self.at)

    def words(self, day: Known) -> str:
        first = next(iter(day.about(self.subject)), self)
        is_new = self.order_id not in day.first_orders and first.id == self.id
        fields = [
            f"{key.replace('_', ' ')} {' '.join(_values(day.base, key, self.order[key]))}"
            for key in (_MAIN_FIELDS if is_new else self.order)
            if key != "id" and self.order.get(key) is not None
        ]
        what = f"Order {self.order_id} {'added' if is_new else 'changed'}{self._by_book()}"
        return f"{what}: {', '.join(fields)}" if fields else what


def _values(scenario: Scenario, key: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from (name, *_values(scenario, name, each))
    elif isinstance(value, list):
        yield from (word for each in value for word in _values(scenario, key, each))
    elif isinstance(value, bool):
        yield "yes" if value else "no"
    elif key in TIMES and isinstance(value, int):
        yield scenario.show_time(value)
    else:
        yield plain(value) if isinstance(value, Decimal) else str(value)


class PutOff(AboutOrder):
    """The scenario now asks for the order later than it did when its loads were batched."""

    kind: Literal["put-off"] = "put-off"
    order: Name

    def apply(self, record: OrderRecord) -> None:
        record.put_off_at = self.at

    def words(self, day: Known) -> str:
        return f"Order {self.order} put off by the order book"


class Cancel(AboutOrder):
    """No more of the order is wanted. What has been poured stays delivered."""

    kind: Literal["cancel"] = "cancel"
    order: Name
    source: Literal["book"] | None = None

    def apply(self, record: OrderRecord) -> None:
        record.change(record.fields | {"status": "cancelled"}, self.at)

    def words(self, day: Known) -> str:
        return f"Order {self.order} cancelled{self._by_book()}"


class Finish(AboutOrder):
    """The pour is complete with what it has had."""

    kind: Literal["finish"] = "finish"
    order: Name

    def apply(self, record: OrderRecord) -> None:
        record.change(record.fields | {"status": "cancelled"}, self.at)
        record.is_finished = True

    def words(self, day: Known) -> str:
        return f"Order {self.order} finished"


class Pause(AboutOrder):
    """No more is batched for now. Loads that are out stay good while they keep."""

    kind: Literal["pause"] = "pause"
    order: Name
    until: Time | None = None

    RULES = (ends_later,)
    AHEAD = ("until",)

    def apply(self, record: OrderRecord) -> None:
        if record.status == "cancelled":
            record.passed_over[self.id] = f"{self.order} was paused, but no more of it is wanted"
        elif self.until is None:
            record.change(record.fields | {"status": "hold"}, self.at)
        else:
            _resume(record, self.at)
            record.paused_from = {"release": (release := record.fields.get("release"))}
            later = max(self.until, release) if isinstance(release, int) else self.until
            record.fields = record.fields | {"release": later}
            record.stops.append((self.at, self.until))

    def words(self, day: Known) -> str:
        until = "" if self.until is None else f" until {day.base.show_time(self.until)}"
        return f"Order {self.order} paused{until}"


class Resume(AboutOrder):
    """A pause or a hold is over."""

    kind: Literal["resume"] = "resume"
    order: Name

    def apply(self, record: OrderRecord) -> None:
        if record.status == "cancelled":
            why = "was resumed, but no more of it is wanted; reinstate it if it is"
            record.passed_over[self.id] = f"{self.order} {why}"
        else:
            _resume(record, self.at)

    def words(self, day: Known) -> str:
        return f"Order {self.order} resumed"


def _resume(record: OrderRecord, at: int) -> None:
    record.end_stop(at)
    if record.status == "hold":
        record.change(record.fields | {"status": record.released_as}, at)


class Confirm(AboutOrder):
    """A will-call becomes firm, for `time` or else as it was requested.

    An order on hold is released, and is what it was before. A cancelled one stays cancelled.
    """

    kind: Literal["confirm"] = "confirm"
    order: Name
    time: Time | None = None

    AHEAD = ("time",)

    def apply(self, record: OrderRecord) -> None:
        if record.status == "cancelled":
            why = "was confirmed, but it is cancelled and stays so; reinstate it if it is wanted"
            record.passed_over[self.id] = f"{self.order} {why}"
            return
        is_release = record.status == "hold" and self.time is None
        status = record.released_as if is_release else "firm"
        record.amend({"status": status, "requested": self.time}, self.at)

    def words(self, day: Known) -> str:
        when = "" if self.time is None else f" for {day.base.show_time(self.time)}"
        return f"Order {self.order} confirmed{when}"


class Promise(AboutOrder):
    """The customer has been given this time for the first arrival."""

    kind: Literal["promise"] = "promise"
    order: Name
    time: Time

    AHEAD = ("time",)

    def apply(self, record: OrderRecord) -> None:
        record.promise = self.time

    def words(self, day: Known) -> str:
        return f"Order {self.order} promised for {day.base.show_time(self.time)}"

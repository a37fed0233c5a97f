"""The events about a ticket, and the record that they write."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from cpsched.model.events.base import Known, LiveEvent, Subject, unknown_order, unknown_plants
from cpsched.model.events.ticket import STEPS, Ticket, returns_no_more, times_in_order
from cpsched.model.money import plain
from cpsched.model.parsing.dates import NEVER
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.spelling import Name

_AT_A_SITE = ("deliver", "pour", "leave", "back", "eta", "status", "to")
_STEP_WORDS = {
    "start": "loading",
    "depart": "to job",
    "deliver": "on job",
    "pour": "pouring",
    "leave": "returning",
    "back": "at plant",
    "eta": "expected",
}


class Diversion(NamedTuple):
    """At that minute the load turned away from that order, whose site it may have reached."""

    at: int
    order: str
    has_arrived: bool


@dataclass
class TicketRecord:
    """For each field the latest report stands.

    `batched` is when a report with an order and no time came, which says that the load was batched
    then. `refused` has the fault of each event that cannot be so, by the event's id. `guessed` has
    the fields that only the truck's positions give, each with its event.
    """

    fields: dict[str, Any] = field(default_factory=dict)
    batched: int | None = None
    voided_at: int | None = None
    diversion: Diversion | None = None
    refused: dict[str, Fault] = field(default_factory=dict)
    guessed: dict[str, "TicketEvent"] = field(default_factory=dict)

    def take(self, event: "TicketEvent") -> None:
        """A guess gives way to any report of that field, and to any time that rules it out."""
        guessed = {name: x for name, x in self.guessed.items() if name in self.fields}
        for name, value in event.given().items():
            if event.source != "position" or name == "ticket":
                self.fields[name] = value
                guessed.pop(name, None)
            elif name in guessed or name not in self.fields:
                self.fields[name], guessed[name] = value, event
        self.guessed = guessed
        for name in [x for x in guessed if x in STEPS and self._is_ruled_out(x)]:
            del self.fields[name], guessed[name]

    def _is_ruled_out(self, step: str) -> bool:
        fields, place = self.fields, STEPS.index(step)
        said = fields.keys() - self.guessed
        others = ((n, fields[name]) for n, name in enumerate(STEPS) if name in said)
        return any((n - place) * (time - fields[step]) < 0 for n, time in others)

    @property
    def has_left(self) -> bool:
        return any(step in self.fields for step in STEPS[1:])

    def ticket(self) -> Ticket:
        if self.batched is None or "start" in self.fields:
            return Ticket.model_construct(**self.fields)
        later = (self.fields[step] for step in STEPS if step in self.fields)
        return Ticket.model_construct(**self.fields, start=min((self.batched, *later)))


class AboutTicket(LiveEvent):
    @property
    def subject(self) -> Subject:
        return "ticket", self.__dict__["ticket"]

    @property
    def title(self) -> str:
        return f"ticket {self.subject[1]}"

    def apply(self, record: TicketRecord) -> None:
        raise NotImplementedError


class TicketEvent(Ticket, AboutTicket):
    """A load was batched, or there is news of it.

    `source` is `table` if a table implied it, and `position` if the truck's positions did.
    """

    kind: Literal["ticket"] = "ticket"
    ticket: Name
    source: Literal["table", "position"] | None = None

    AHEAD = ("eta",)

    @property
    def opens(self) -> bool:
        """Whether it says whose load is on which truck."""
        return bool(self.order and self.vehicle)

    def apply(self, record: TicketRecord) -> None:
        """The number of a ticket that was voided at the plant is free for another load."""
        begins = min(self.times().values(), default=self.at)
        if self.opens and not self.status and begins >= (record.voided_at or NEVER):
            if record.has_left:
                remedy = (
                    "give this load a number of its own, or send `status: ok` to take that back"
                )
                message = "was voided after its load had left the plant"
                record.refused[self.id] = Fault(message, remedy)
            else:
                record.fields, record.batched, record.voided_at = {}, None, None
        if self.order and not record.fields and not self.times():
            record.batched = self.at
        if self.vehicle:
            record.fields.pop("home", None)
        if self.status:
            record.voided_at = self.at if self.status == "void" else None
        record.take(self)

    def faults(self, day: Known) -> Iterator[Fault]:
        """An unknown order or truck is no fault, since the load was made all the same."""
        yield from unknown_plants(self, day.base)
        if (ticket := day.tickets.get(self.ticket)) is None:
            return
        yield from times_in_order(ticket)
        yield from returns_no_more(ticket)
        if len(day.names.matches(self.vehicle or "", ticket.home, ticket.plant)) > 1:
            try:
                day.names.find(self.vehicle or "")
            except Fault as fault:
                yield fault

    def words(self, day: Known) -> str:
        show, known = day.base.show_time, day.tickets.get(self.ticket)
        truck = self.vehicle or (known.vehicle if known else None)
        news = [] if self.quantity is None else [f"quantity {plain(self.quantity)}"]
        news += [f"for {self.order}"] if self.order else []
        news += [f"from {self.plant}"] if self.plant else []
        times = ((words, getattr(self, step)) for step, words in _STEP_WORDS.items())
        news += [f"{words} {show(time)}" for words, time in times if time is not None]
        news += [] if self.returned is None else [f"{plain(self.returned)} brought back"]
        news += [f"back to {self.to}"] if self.to else []
        news += [self.status] if self.status else []
        news += ["by its position"] if self.source == "position" else []
        subject = f"Truck {truck}, ticket {self.ticket}" if truck else f"Ticket {self.ticket}"
        return f"{subject}: {', '.join(news)}" if news else subject


class Divert(AboutTicket):
    """The load goes to that order, from where it is now."""

    kind: Literal["divert"] = "divert"
    ticket: Name
    order: Name

    def apply(self, record: TicketRecord) -> None:
        fields, said = record.fields, record.fields.keys() - record.guessed
        if (was := fields.get("order")) is None:
            fault = Fault("is not a load that has been batched", "check its number", ("ticket",))
            record.refused[self.id] = fault
        elif "back" in said or ("leave" in said and fields.get("status", "ok") == "ok"):
            fault = Fault("has nothing left on board", "to correct its order, send a `ticket`")
            record.refused[self.id] = fault
        elif was != self.order:
            has_arrived = not fields.keys().isdisjoint(("deliver", "pour", "leave"))
            record.diversion, record.voided_at = Diversion(self.at, was, has_arrived), None
            record.fields = {k: x for k, x in fields.items() if k not in _AT_A_SITE}
            record.fields["order"] = self.order
            if not record.ticket().times():
                record.batched = min((self.at, *(fields[x] for x in STEPS if x in fields)))

    def faults(self, day: Known) -> Iterator[Fault]:
        return unknown_order(self.order, day.orders)

    def words(self, day: Known) -> str:
        return f"Ticket {self.ticket} sent on to {self.order}"

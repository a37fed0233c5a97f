"""A ticket: the record of one batched load."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from cpsched.model.events.report import Report
from cpsched.model.money import plain
from cpsched.model.parsing.conventions import current
from cpsched.model.parsing.dates import show_time
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.spelling import Cost, Flag, Name, Size, Time, one_of

STEPS = ("start", "depart", "deliver", "pour", "leave", "back")
"""The times that a ticket may report, in the order in which they happen."""

_status = one_of("ok", "rejected", "void")


def _parse_status(given: Any) -> str:
    return _status("void" if str(given).strip().lower() == "voided" else given)


def times_in_order(ticket: "Ticket") -> Iterator[Fault]:
    conventions = current()
    for pair in pairwise(ticket.times().items()):
        (before, first), (step, second) = pair
        if second < first:
            shown = [show_time(conventions.date, conventions.timezone, x) for _, x in pair]
            remedy = "correct one of the two; a time on the next day is written 0:10+1d"
            yield Fault(f"{shown[1]} is before {before}, {shown[0]}", remedy, (step,))


def returns_no_more(ticket: "Ticket") -> Iterator[Fault]:
    if ticket.returned and ticket.quantity and ticket.returned > ticket.quantity:
        message = f"{plain(ticket.returned)} is more than the {plain(ticket.quantity)} batched"
        yield Fault(message, "correct one of the two", ("returned",))


class Ticket(Report):
    """What is known of a load so far. `status: ok` takes back `rejected` or `void`.

    `home` says whose truck `vehicle` is, where its name does not. `to` is where it is heading
    after the site, and `returned` the quantity brought back. With `tracked: false` no more reports
    are expected, and each step is taken to happen when it is due.
    """

    ticket: Name | None = None
    order: Name | None = None
    vehicle: Name | None = None
    home: Name | None = None
    plant: Name | None = None
    to: Name | None = None
    quantity: Size | None = None
    returned: Cost | None = None
    start: Time | None = None
    depart: Time | None = None
    deliver: Time | None = None
    pour: Time | None = None
    leave: Time | None = None
    back: Time | None = None
    eta: Time | None = None
    tracked: Flag | None = None
    status: Annotated[Literal["ok", "rejected", "void"], BeforeValidator(_parse_status)] | None = (
        None
    )

    RULES = (times_in_order, returns_no_more)

    @property
    def title(self) -> str:
        return f"ticket {self.ticket}" if self.ticket else ""

    def times(self) -> dict[str, int]:
        """The reported times, by step."""
        fields = self.__dict__
        return {step: fields[step] for step in STEPS if fields.get(step) is not None}

    @property
    def first_time(self) -> int:
        return min(self.times().values())

    def given(self) -> dict[str, Any]:
        """The ticket fields that have a value."""
        fields = self.__dict__
        return {name: fields[name] for name in _FIELDS if fields[name] is not None}

    @property
    def is_whole(self) -> bool:
        """Whether enough is known to place the load: its order, its truck and one time."""
        return bool(self.order and self.vehicle and self.times())


_FIELDS = tuple(Ticket.model_fields)

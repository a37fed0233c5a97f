"""What the store holds, as the rest of the service sees it."""

import datetime as dt
import zlib
from collections.abc import Sequence
from typing import NamedTuple


def timestamp(days_ago: float = 0) -> str:
    """The time as the store writes it. Two of them compare as their times do."""
    then = dt.datetime.now(dt.UTC) - dt.timedelta(days_ago)
    return then.isoformat(timespec="milliseconds")


class SavedScenario(NamedTuple):
    """A scenario as JSON. `book` is its `columns`, `where` and the like, for later order books."""

    name: str | None
    date: str | None
    timezone: str | None
    scenario: str
    book: str


class PackedPlan(NamedTuple):
    """A plan that reflects the day's first `revision` events.

    Those events are in the store already, so `body` is the plan's JSON without its log, compressed.
    """

    revision: int
    now: int | None
    status: str
    summary: str
    body: bytes

    def as_json(self, log: Sequence[str]) -> bytes:
        """The whole plan, given the day's log as lines of JSON."""
        text = zlib.decompress(self.body)
        if not self.revision:
            return text
        events = ",\n    ".join(log[: self.revision]).encode()
        return text.removesuffix(b"\n}") + b',\n  "log": [\n    ' + events + b"\n  ]\n}"


class SavedCall(NamedTuple):
    """One of a plan's `calls`, as JSON. A day's calls are numbered from 1."""

    number: int
    call: str
    ticked_by: int | None = None


class SavedSetup(NamedTuple):
    revision: int
    scenario: str


class SavedDay(NamedTuple):
    """A plan that `is_outdated` was made before the day's fleet was corrected."""

    id: int
    day: str
    created: str
    saved: SavedScenario
    log: list[str]
    plan_number: int
    plan: PackedPlan | None
    is_outdated: bool = False
    calls: tuple[SavedCall, ...] = ()
    last_event: str | None = None
    """When its latest event was received."""


class Deleted(NamedTuple):
    """A day that can be brought back."""

    id: int
    day: str
    deleted: str
    name: str | None
    date: str | None
    revision: int


class Listed(NamedTuple):
    """What is known of a day without reading its scenario, events or plan."""

    day: str
    created: str
    name: str | None
    date: str | None
    timezone: str | None
    revision: int
    planned: int | None
    plan_number: int
    now: int | None

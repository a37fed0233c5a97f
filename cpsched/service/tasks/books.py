"""Reading an uploaded order book, for a day that exists or for a new one."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from cpsched.files.documents import read_document
from cpsched.files.plans import json_text
from cpsched.files.posted import read_posted
from cpsched.files.scenarios import EMPTY
from cpsched.files.table_names import as_mapping
from cpsched.model.errors import InputError
from cpsched.model.events.base import LiveEvent
from cpsched.model.live.book import book_events
from cpsched.model.live.orders import fields_of
from cpsched.model.order import Order
from cpsched.service.settings import Settings
from cpsched.service.store.records import SavedScenario
from cpsched.service.tasks.scenarios import check_size, from_own_scenario
from cpsched.service.tasks.snapshot import DayView, saved_document


class Upload(NamedTuple):
    """`name` is only what errors and notes call the file."""

    name: str
    content: bytes


class BadBook(InputError):
    """The book's problems, with the notes that may explain them."""

    notes: list[str]


class Reading(NamedTuple):
    """`report` is a JSON object of `orders`, `events`, `changes` and `notes`."""

    report: str
    events: list[LiveEvent]
    saved: SavedScenario | None = None


def first_book(upload: Upload, settings: Settings, date: str | None) -> Reading:
    with _on_disk(upload) as (path, notes):
        scenario, saved = from_own_scenario(settings, path, date, notes.append)
    changes = [_change(None, order) for order in scenario.orders]
    report = {"orders": len(changes), "events": [], "changes": changes, "notes": notes}
    return Reading(json_text(report), [], saved)


def newer_book(view: DayView, upload: Upload, saved: SavedScenario, settings: Settings) -> Reading:
    """The book is read with the day's own plants, defaults and columns."""
    document = saved_document(saved)
    document.data["orders"] = book = json.loads(saved.book)
    if settings.scenario:  # a status may first appear, and be mapped, in the middle of a day
        own = as_mapping(as_mapping(read_document(settings.scenario, EMPTY).data).get("orders"))
        book["statuses"] = as_mapping(own.get("statuses")) | as_mapping(book.get("statuses"))
    with _on_disk(upload) as (path, notes):
        newer = read_posted(
            document, osrm=settings.osrm, orders=path, date=saved.date, on_note=notes.append
        )
    check_size(newer, settings.limits)
    events: list[LiveEvent] = [*book_events(view.state, newer, view.now or 0)]
    before, after = view.state.orders, view.state.after(events).orders
    names = dict.fromkeys(event.subject[1] for event in events)
    changes = [_change(before.get(name), after[name]) for name in names]
    changes = [change for change in changes if change["fields"]]
    report = {"orders": len(newer.orders), "events": events, "changes": changes, "notes": notes}
    return Reading(json_text(report), events)


def _change(before: Order | None, after: Order) -> dict[str, Any]:
    keys = {**(fields_of(before) if before else {}), **fields_of(after)}.keys() - {"id"}
    was: Mapping[str, Any] = fields_of(before, keys) if before else {}
    now = fields_of(after, keys)
    fields = {
        key: {"was": was.get(key), "now": now[key]} for key in now if was.get(key) != now[key]
    }
    is_cancelled = after.status == "cancelled" and "status" in fields
    kind = "added" if before is None else "cancelled" if is_cancelled else "changed"
    return {"order": after.id, "kind": kind, "fields": fields}


@contextmanager
def _on_disk(upload: Upload) -> Iterator[tuple[str, list[str]]]:
    """The file's name in a folder of its own, which is the current one, and a list for notes."""
    name = re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", upload.name)[-1]).strip(" .")[-50:]
    name, notes = name or "orders", list[str]()
    with TemporaryDirectory(prefix="cpsched-") as folder, chdir(folder):
        Path(name).write_bytes(upload.content)
        try:
            yield name, notes
        except InputError as error:
            refused = BadBook(error.problems)
            refused.notes = notes
            raise refused from None

"""Reading an uploaded order book, for a day that exists or for a new one."""

import json
from collections.abc import Iterator, Mapping, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from cpsched.files.plans import json_text
from cpsched.files.posted import read_posted
from cpsched.files.table_names import as_mapping
from cpsched.model.events.base import LiveEvent, Undo
from cpsched.model.events.orders import Cancel
from cpsched.model.live.book import book_events
from cpsched.model.live.orders import fields_of, fold_order
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.service.board.reading.log import book_event_id
from cpsched.service.settings import Settings
from cpsched.service.sizes import check_growth, check_size
from cpsched.service.store.records import SavedScenario
from cpsched.service.tasks.book_warnings import BookWarning, book_warnings
from cpsched.service.tasks.columns import table_report, with_reading
from cpsched.service.tasks.scenarios import new_day_from, own_document
from cpsched.service.tasks.snapshot import DayView, saved_document
from cpsched.service.tasks.uploads import Upload, on_disk


class Reading(NamedTuple):
    """`report` is a JSON object. `token` stands for what it shows, and for the orders as they were.

    `dangers` are the warnings that must be confirmed.
    """

    report: str
    token: str
    events: list[LiveEvent]
    dangers: list[str]
    saved: SavedScenario


def first_book(upload: Upload, settings: Settings, date: str | None) -> Reading:
    document, members = own_document(settings), dict[str, Any]()
    document.data["orders"] = with_reading(as_mapping(document.data.get("orders")), upload.reading)
    with on_disk(upload, members) as (path, notes):
        members["table"] = table_report(document, path)
        scenario, saved = new_day_from(document, path, date, settings.limits, notes.append)
    changes = [_change(None, order) for order in scenario.orders]
    report = {"orders": len(changes), "changes": changes, "notes": notes, **members}
    return _reading(report, [], [], None, saved)


def newer_book(view: DayView, upload: Upload, saved: SavedScenario, settings: Settings) -> Reading:
    """The book is read with the day's own plants, defaults and columns."""
    document, members, book = saved_document(saved), dict[str, Any](), json.loads(saved.book)
    if settings.has_scenario:  # a status may first appear, and be mapped, in the middle of a day
        own = as_mapping(own_document(settings).data.get("orders"))
        book["statuses"] = as_mapping(own.get("statuses")) | as_mapping(book.get("statuses"))
    document.data["orders"] = with_reading(book, upload.reading)
    with on_disk(upload, members) as (path, notes):
        members["table"] = table_report(document, path)
        newer = read_posted(
            document, osrm=settings.osrm, orders=path, date=saved.date, on_note=notes.append
        )
    check_size(newer, settings.limits)
    state, now = view.state, view.now or 0
    undos = [Undo(at=now, event=event.id) for event in _taken_back(state, newer.orders)]
    implied = [*undos, *book_events(state.after(undos), newer, now)]
    events: list[LiveEvent] = [
        event.model_copy(update={"id": book_event_id(view.revision, number)})
        for number, event in enumerate(implied, 1)
    ]
    after = state.after(events)
    check_growth(state, after, settings.limits)
    changes = [
        _change(state.orders.get(name), order)
        for name, order in after.orders.items()
        if order is not state.orders.get(name)
    ]
    changes = [change for change in changes if change["fields"]]
    report = {"orders": len(newer.orders), "changes": changes, "notes": notes, **members}
    warnings = book_warnings(state.at(now), after, newer.orders)
    kept = json.dumps(with_reading(json.loads(saved.book), upload.reading))
    return _reading(report, events, warnings, order_news(state.log), saved._replace(book=kept))


def order_news(log: Sequence[LiveEvent]) -> int:
    """How many of the events may have changed an order."""
    return sum(event.subject[0] in ("order", "undo") for event in log)


def _reading(
    report: dict[str, Any],
    events: list[LiveEvent],
    warnings: list[BookWarning],
    news: int | None,
    saved: SavedScenario,
) -> Reading:
    shown = [news, report["changes"], [(each.kind, each.order) for each in warnings]]
    token = sha256(json_text(shown).encode()).hexdigest()[:16]
    dangers = [each.message for each in warnings if each.must_be_confirmed]
    more = {"warnings": [each._asdict() for each in warnings], "must_confirm": bool(dangers)}
    text = json_text({**report, "events": events, **more, "confirm": token})
    return Reading(text, token, events, dangers, saved)


def _taken_back(state: State, listed: Sequence[Order]) -> Iterator[LiveEvent]:
    """What the last book did to an order, where this one has the order as it was before that.

    Undoing it leaves the dispatcher's holds and confirmations standing, which a change would not.
    """
    for order in listed:
        events = state.about(("order", order.id))
        exported = [event for event in events if getattr(event, "source", None) == "book"]
        if exported and isinstance(exported[-1], Cancel):
            yield exported[-1]
        elif exported and exported[-1] is events[-1]:
            earlier, _ = fold_order(state.base, state.first_orders.get(order.id), exported[:-1])
            if earlier and earlier.__dict__ == order.__dict__:
                yield exported[-1]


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

"""A day's events in words, each with the event that would undo it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from cpsched.model.events.base import LiveEvent, Tick, Undo
from cpsched.model.live.state import State
from cpsched.service.board.reading.shapes import LogPage, LogRow

_OF_A_BOOK = re.compile(r"(book:\d+):\d+")


def book_event_id(revision: int, number: int) -> str:
    """The ids of one order book's events begin alike, so that they can be undone together."""
    return f"book:{revision}:{number}"


def read_log(state: State, count: int, search: str = "", clock: bool = False) -> LogPage:
    """The last `count` events whose words or sender have `search`. `clock` adds the clock's."""
    undos = [event for event in state.log if isinstance(event, Undo)]
    times_undone = Counter(undo.event for undo in undos)
    voided_by = {undo.event: undo.id for undo in undos if undo.id not in state.void}
    shown = [x for x in reversed(state.log) if clock or not isinstance(x, Tick)]
    if search := search.strip().casefold():
        shown = [
            event
            for event in shown
            if search in f"{event.words(state)} {event.by or ''}".casefold()
        ]

    books: dict[str, list[LiveEvent]] = defaultdict(list)
    for event in state.log:
        if found := _OF_A_BOOK.fullmatch(event.id):
            books[found[1]].append(event)

    def undoing(event: LiveEvent) -> dict[str, str]:
        target = voided_by.get(event.id, event.id)
        place = state.records.positions[target]
        return {"id": f"board:undo:{place}:{times_undone[target]}", "kind": "undo", "event": target}

    def book_row(name: str, events: Sequence[LiveEvent]) -> LogRow:
        in_force = [event for event in events if event.id not in state.void]
        return LogRow(
            id=name,
            at=events[0].at,
            words=f"Order book with {len(events)} change{'s' * (len(events) > 1)}",
            by=events[0].by,
            is_void=not in_force,
            undo=None,
            undo_all=[undoing(event) for event in reversed(in_force or events)],
        )

    def rows() -> Iterator[LogRow]:
        """A book has a row of its own, above those of its events."""
        for event in shown[:count]:
            if (found := _OF_A_BOOK.fullmatch(event.id)) and found[1] in books:
                yield book_row(found[1], books.pop(found[1]))
            yield row(event)

    def row(event: LiveEvent) -> LogRow:
        went_with_its_ticket = event.id in state.void and event.id not in voided_by
        return LogRow(
            id=event.id,
            at=event.at,
            words=event.words(state),
            by=event.by,
            is_void=event.id in state.void,
            undo=None if isinstance(event, Undo) or went_with_its_ticket else undoing(event),
        )

    return LogPage(rows=list(rows()), more=max(0, len(shown) - count))

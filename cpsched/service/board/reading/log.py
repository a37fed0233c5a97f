"""A day's events in words, each with the event that would undo it."""

from collections import Counter

from cpsched.model.events.base import LiveEvent, Tick, Undo
from cpsched.model.live.state import State
from cpsched.service.board.reading.shapes import LogPage, LogRow


def read_log(state: State, count: int, search: str = "", clock: bool = False) -> LogPage:
    """The last `count` events whose words contain `search`. `clock` adds the clock's own."""
    undos = [event for event in state.log if isinstance(event, Undo)]
    times_undone = Counter(undo.event for undo in undos)
    voided_by = {undo.event: undo.id for undo in undos if undo.id not in state.void}
    shown = [x for x in reversed(state.log) if clock or not isinstance(x, Tick)]
    if search := search.strip().casefold():
        shown = [event for event in shown if search in event.words(state).casefold()]

    def row(event: LiveEvent) -> LogRow:
        target = voided_by.get(event.id, event.id)
        went_with_its_ticket = event.id in state.void and event.id not in voided_by
        place = state.records.positions[target]
        undo = {"id": f"board:undo:{place}:{times_undone[target]}", "kind": "undo", "event": target}
        return LogRow(
            id=event.id,
            at=event.at,
            words=event.words(state),
            is_void=event.id in state.void,
            undo=None if isinstance(event, Undo) or went_with_its_ticket else undo,
        )

    return LogPage(rows=list(map(row, shown[:count])), more=max(0, len(shown) - count))

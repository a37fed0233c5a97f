"""The board's JSON, as it is made in the service's reading process."""

from functools import lru_cache

from cpsched.files.plans import json_text
from cpsched.service.board.reading.board import for_plant, for_truck, read_board
from cpsched.service.board.reading.log import read_log
from cpsched.service.board.reading.shapes import Board
from cpsched.service.store.records import SavedCall
from cpsched.service.tasks.snapshot import DayView, unpacked


def board_json(
    view: DayView, plant: str | None, truck: str | None, calls: tuple[SavedCall, ...]
) -> bytes:
    board = _whole_board(_Moment(view), calls)
    if plant is not None:
        board = for_plant(board, plant)
    if truck is not None:
        board = for_truck(board, truck)
    return board.model_dump_json().encode()


def log_json(view: DayView, count: int, search: str, clock: bool) -> bytes:
    return read_log(view.state, count, search, clock).model_dump_json().encode()


def chart_json(view: DayView, morning: bytes | None) -> bytes:
    """`morning` is the packed body of the plan that the day began with."""
    from cpsched.views.day import Day
    from cpsched.views.page.charts import chart_data

    planned = unpacked(morning).loads if morning else ()
    day = view.plan and Day(view.state.base, view.plan, folded=view.planned_state)
    return json_text(day and chart_data(day, planned)).encode()


class _Moment:
    """A view, which equals any other of the same state, plan and minute."""

    def __init__(self, view: DayView) -> None:
        self.view, self._key = view, (view.state, view.plan_number, view.now)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Moment) and self._key == other._key


@lru_cache(maxsize=2)
def _whole_board(moment: _Moment, calls: tuple[SavedCall, ...]) -> Board:
    """It is worked out once, however many batchers and drivers ask for their part of it."""
    view = moment.view
    return read_board(view.state, view.plan, view.now, view.planned, calls)

"""The board's JSON, as it is made in the service's reading process."""

import zlib
from typing import NamedTuple

from cpsched.files.plans import json_text
from cpsched.service.board.reading.board import read_board
from cpsched.service.board.reading.log import read_log
from cpsched.service.board.reading.narrowing import Parts, for_viewer, without_money
from cpsched.service.board.reading.progress import Progress, progress_of
from cpsched.service.tasks.snapshot import DayView, unpacked


class Boards(NamedTuple):
    """The board at one moment, as each screen gets it. Only `whole` has money.

    The part for a plant or a truck that the day lacks is `empty`.
    """

    whole: bytes
    for_viewers: bytes
    plants: dict[str, bytes]
    trucks: dict[str, bytes]
    empty: bytes
    orders: dict[str, Progress]

    def part(self, plant: str | None, truck: str | None) -> bytes:
        found = self.plants.get(plant or "") if truck is None else self.trucks.get(truck)
        return found or self.empty

    def version_of_part(self, plant: str | None, truck: str | None) -> int:
        """A checksum of what follows the part's revision and time, which change with any news."""
        return zlib.crc32(self.part(plant, truck).rpartition(b'"clock_shifts":')[2])


def boards_json(view: DayView) -> Boards:
    board = read_board(view.state, view.plan, view.now, view.planned, view.calls)
    parts = Parts(plain := without_money(board))
    return Boards(
        board.as_json(),
        for_viewer(plain).as_json(),
        {row.id: parts.of_plant(row.id).as_json() for row in board.plants},
        {row.id: parts.of_truck(row).as_json() for row in plain.trucks},
        parts.empty.as_json(),
        {row.id: progress_of(row, parts.loads_of_order[row.id]) for row in board.orders},
    )


def log_json(view: DayView, count: int, search: str, clock: bool) -> bytes:
    return read_log(view.state, count, search, clock).model_dump_json().encode()


def chart_json(view: DayView, morning: bytes | None) -> bytes:
    """`morning` is the packed body of the plan that the day began with."""
    from cpsched.views.day import Day
    from cpsched.views.page.charts import chart_data

    planned = unpacked(morning).loads if morning else ()
    day = view.plan and Day(view.state.base, view.plan, folded=view.planned_state)
    return json_text(day and chart_data(day, planned)).encode()

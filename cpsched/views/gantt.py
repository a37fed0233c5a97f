"""A small plan as a Gantt chart in the terminal: a row for each truck."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from cpsched.model import rules
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load
from cpsched.views.day import SERVES_NO_ORDER
from cpsched.views.text import safe

MOST_TRUCKS = 16
MOST_LOADS = 60
_LEAST_COLUMNS = 30
_MOST_COLUMNS = 100
_WIDEST_NAME = 16
_TICK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)

PHASES = ("making", "driving", "unloading", "returning", "washing")
_RARE = ("waiting on site", "transfer", "break", "reserved", SERVES_NO_ORDER)
"""What the key lists only if the chart has it."""
_BLOCKS = dict(zip((*PHASES, *_RARE), "▒>█<~·-b░x", strict=True))
_ASCII = dict(zip((*PHASES, *_RARE), "=>#<~.-b?x", strict=True))
_COLOURS = ("yellow", "blue", "green", "cyan", "dim", "green", "magenta", "bold", "dim", "red")
_STYLES = dict(zip((*PHASES, *_RARE), _COLOURS, strict=True))

_Stretch = tuple[str, int, int]
"""What a truck does, from when and until when."""


def phase_edges(scenario: Scenario, load: Load, wash: int) -> tuple[int, ...]:
    """The six instants between which a load's truck goes through the five `PHASES`."""
    held = rules.vehicle_held_from(scenario, load.start, load.depart)
    home = max(load.leave, load.back - wash)
    return held, load.depart, load.deliver, load.leave, home, load.back


@dataclass(frozen=True)
class _Axis:
    since: int
    until: int
    columns: int

    def column(self, minute: int) -> int:
        return round((minute - self.since) * self.columns / (self.until - self.since))

    def ruler(self, scenario: Scenario) -> str:
        """Round clock times, as many as fit; the bar before each marks its column."""
        room = 3 + max(len(scenario.show_time(end)) for end in (self.since, self.until))
        least = room * (self.until - self.since) / self.columns
        step = next((s for s in _TICK_STEPS if s >= least), ceil(least / 1440) * 1440)
        line = ""
        for minute in range(ceil(self.since / step) * step, self.until, step):
            label = f"|{scenario.show_time(minute)}"
            if len(line) <= self.column(minute) <= self.columns - len(label):
                line = line.ljust(self.column(minute)) + label
        return line


def print_gantt(console: Console, scenario: Scenario, plan: Plan) -> None:
    """Print the chart and a blank line, or nothing where it would be too large to read."""
    if not 0 < len(plan.loads) + len(plan.history) <= MOST_LOADS:
        return
    rows = _stretches(scenario, plan)
    if len(rows) > MOST_TRUCKS:
        return
    trucks = [truck for truck in dict.fromkeys([*scenario.trucks_by_key, *rows]) if truck in rows]
    names = {x: safe("/".join(x) if len(scenario.plants) > 1 else x[1]) for x in trucks}
    margin = min(_WIDEST_NAME, max(cell_len(name) for name in ("Truck", *names.values())))
    since = min(begin for row in rows.values() for _, begin, _ in row)
    until = max(end for row in rows.values() for _, _, end in row)
    columns = min(console.width - margin - 1, _MOST_COLUMNS)
    if columns < _LEAST_COLUMNS or since == until:
        return
    if until - since < columns:
        columns -= columns % (until - since)  # every minute is then equally wide
    axis = _Axis(since, until, columns)
    marks = _ASCII if console.options.ascii_only else _BLOCKS
    console.print(Text(f"{'Truck':{margin}} {axis.ruler(scenario)}", style="bold"))
    for truck, name in names.items():
        console.print(Text(set_cell_size(name, margin) + " ") + _row(axis, rows[truck], marks))
    drawn = {kind for row in rows.values() for kind, begin, end in row if begin < end}
    for kinds in filter(None, (PHASES, [kind for kind in _RARE if kind in drawn])):
        key = (Text.assemble((marks[kind], _STYLES[kind]), f" {kind}") for kind in kinds)
        console.print(Text("  ").join(key))
    console.print()


def _stretches(scenario: Scenario, plan: Plan) -> dict[TruckKey, list[_Stretch]]:
    washes = {order.id: order.wash for order in scenario.orders}
    rows: dict[TruckKey, list[_Stretch]] = defaultdict(list)
    for index, load in enumerate((*plan.loads, *plan.history)):
        edges = phase_edges(scenario, load, washes.get(load.order, 0))
        whole = SERVES_NO_ORDER if index >= len(plan.loads) else "reserved" * load.reserved
        begins = min(max(load.begins, load.deliver), load.leave)
        edges = (*edges[:3], begins, *edges[3:])
        kinds = [whole or phase for phase in (*PHASES[:2], _RARE[0], *PHASES[2:])]
        rows[load.truck] += zip(kinds, edges, edges[1:], strict=False)
    for drive in plan.transfers:
        rows[drive.truck].append(("transfer", drive.start, drive.end))
    for rest in plan.breaks:
        rows[rest.truck].append(("break", rest.start, rest.end))
    return rows


def _row(axis: _Axis, stretches: Sequence[_Stretch], marks: Mapping[str, str]) -> Text:
    cells: list[str | None] = [None] * axis.columns
    for kind, since, until in stretches:
        for column in range(axis.column(since), axis.column(until)):
            cells[column] = kind
    for kind, since, _ in stretches:
        if kind == "unloading":  # a delivery shows, however short
            cells[min(axis.column(since), axis.columns - 1)] = kind
    row = Text.assemble(*(" " if at is None else (marks[at], _STYLES[at]) for at in cells))
    row.rstrip()
    return row

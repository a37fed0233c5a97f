"""A small plan as a Gantt chart in the terminal: a row for each truck."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from cpsched.model import rules
from cpsched.model.plan import Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.views.text import safe

MOST_TRUCKS = 16
MOST_LOADS = 60
_LEAST_COLUMNS = 30
_MOST_COLUMNS = 100
_WIDEST_NAME = 16
_TICK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)

PHASES = ("making", "driving", "unloading", "returning", "washing")
_BLOCKS, _ASCII = "▒>█<~", "=>#<~"
_STYLES = ("yellow", "blue", "green", "cyan", "dim")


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
    loads = (*plan.loads, *plan.history)
    washes = {order.id: order.wash for order in scenario.orders}
    trips: dict[tuple[str, str], list[tuple[int, ...]]] = defaultdict(list)
    for load in loads:
        edges = phase_edges(scenario, load, washes.get(load.order, 0))
        trips[load.plant, load.vehicle].append(edges)
    if not loads or len(loads) > MOST_LOADS or len(trips) > MOST_TRUCKS:
        return
    names = {
        (plant.id, truck): safe(f"{plant.id}/{truck}" if len(scenario.plants) > 1 else truck)
        for plant in scenario.plants
        for truck in plant.vehicle_names
        if (plant.id, truck) in trips
    }
    margin = min(_WIDEST_NAME, max(cell_len(name) for name in ("Truck", *names.values())))
    since = min(edges[0] for row in trips.values() for edges in row)
    until = max(load.back for load in loads)
    columns = min(console.width - margin - 1, _MOST_COLUMNS)
    if columns < _LEAST_COLUMNS or since == until:
        return
    if until - since < columns:
        columns -= columns % (until - since)  # every minute is then equally wide
    axis = _Axis(since, until, columns)
    marks = _ASCII if console.options.ascii_only else _BLOCKS
    console.print(Text(f"{'Truck':{margin}} {axis.ruler(scenario)}", style="bold"))
    for truck, name in names.items():
        console.print(Text(set_cell_size(name, margin) + " ") + _row(axis, trips[truck], marks))
    key = zip(marks, _STYLES, PHASES, strict=True)
    console.print(Text("  ").join(Text.assemble((m, style), f" {name}") for m, style, name in key))
    console.print()


def _row(axis: _Axis, trips: Sequence[tuple[int, ...]], marks: str) -> Text:
    cells: list[int | None] = [None] * axis.columns
    for edges in trips:
        for phase in range(len(PHASES)):
            for column in range(axis.column(edges[phase]), axis.column(edges[phase + 1])):
                cells[column] = phase
    unloading = PHASES.index("unloading")
    for edges in trips:  # a delivery shows, however short
        cells[min(axis.column(edges[unloading]), axis.columns - 1)] = unloading
    row = Text.assemble(*(" " if at is None else (marks[at], _STYLES[at]) for at in cells))
    row.rstrip()
    return row

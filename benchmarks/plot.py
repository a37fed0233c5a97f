"""Gap against time: a panel for each case, a line for each solver."""

from math import ceil, isfinite
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from benchmarks.records import Record, gap_between, middle
from benchmarks.tables import NAMES, Field, best_bound

_COLOURS = {
    "cpsched": "#0072b2",
    "textbook": "#d55e00",
    "highs": "#009e73",
    "jobshop": "#cc79a7",
    "fleet": "#e69f00",
}
_FLOOR = 0.001  # percent; a log scale has no zero
_COLUMNS = 4
_MOST_PANELS = 24


def draw(cases: dict[str, Field], path: Path) -> None:
    """Where there are many cases, evenly spaced ones are drawn."""
    cases = dict(list(cases.items())[:: ceil(len(cases) / _MOST_PANELS)])
    columns = min(_COLUMNS, len(cases))
    rows = ceil(len(cases) / columns)
    figure = Figure(figsize=(max(6, 3 * columns), 2.3 * rows + 1), layout="constrained")
    for number, (case, field) in enumerate(cases.items(), 1):
        _panel(figure.add_subplot(rows, columns, number, title=case), field)
    ran = [solver for solver in NAMES if any(solver in field for field in cases.values())]
    keys = [Line2D([], [], color=_COLOURS[solver], label=NAMES[solver]) for solver in ran]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    figure.supxlabel("seconds since the command began", fontsize="medium")
    figure.supylabel("best plan's gap to the best bound", fontsize="medium")
    figure.savefig(path, dpi=100)


def _panel(axes: Axes, field: Field) -> None:
    bound = best_bound(field)
    end = max(record.run.time_limit for records in field.values() for record in records)
    for solver, records in field.items():
        times = sorted({end, *(when for record in records for when, _, _ in record.trace)})
        gaps = {when: middle(_gap_at(record, when, bound) for record in records) for when in times}
        shown = {when: max(100 * gap, _FLOOR) for when, gap in gaps.items() if isfinite(gap)}
        width = 2.2 if solver == "cpsched" else 1.3
        axes.step([*shown], [*shown.values()], where="post", color=_COLOURS[solver], lw=width)
    axes.set(xscale="log", yscale="log", xlim=(0.3, end * 1.15), ylim=(_FLOOR * 0.6, 150))
    ticks = [tick for tick in (0.5, 1, 2, 5, 10, 20, 60, 300) if tick <= end]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_yticks([_FLOOR, 0.01, 0.1, 1, 10, 100], ["≈0", "0.01%", "0.1%", "1%", "10%", "100%"])
    axes.minorticks_off()
    axes.grid(color="0.92")


def _gap_at(record: Record, when: float, bound: float) -> float:
    values = [value for at, value, _ in record.trace if at <= when and value is not None]
    return gap_between(max(values, default=None), bound)

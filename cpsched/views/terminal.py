"""A plan as text. Columns are padded here, since a rich Table takes seconds on a large day."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments

from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.plan import Change, Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.views.gantt import print_gantt
from cpsched.views.text import breach_in_words, gap_in_words, safe, totals_in_words

_WIDEST_COLUMN = 40  # one long name pushes its own row out, not the whole table


def print_plan(console: Console, scenario: Scenario, plan: Plan) -> None:
    """The loads, a chart, what is left out, and last, where it stays on screen, the totals."""
    if scenario.name:
        console.out(safe(scenario.name), style="bold")
    if plan.now is not None:
        console.out(f"Re-planned at {scenario.show_time(plan.now)}")
    if scenario.name or plan.now is not None:
        console.out()
    if plan.loads:
        _print_loads(console, scenario, plan)
        console.out()
        print_gantt(console, scenario, plan)
    labels = {order.id: order.label for order in scenario.orders}
    unserved = [(_named(row.order, labels.get(row.order)), row.reason) for row in plan.unserved]
    _print_section(console, "Unserved", unserved)
    _print_section(console, "Changes", list(_changes(scenario, plan)))
    _print_section(console, "Breaches", [(x.order, breach_in_words(x)) for x in plan.breaches])
    if plan.totals:
        console.out(totals_in_words(plan.totals, len(scenario.orders)), style="bold")
    if plan.stages:
        console.print(gap_in_words(plan), markup=False, soft_wrap=not console.is_terminal)


def aligned(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """Rows as lines of padded columns, with those numbered in `right` set to the right."""
    columns = []
    for index, column in enumerate(zip(*rows, strict=True)):
        cells = [cell if cell.isprintable() else safe(cell) for cell in column]
        sizes = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
        width = min(max(sizes), _WIDEST_COLUMN)
        pads = [" " * (width - size) for size in sizes]
        pairs = zip(pads, cells, strict=True) if index in right else zip(cells, pads, strict=True)
        columns.append(list(map("".join, pairs)))
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def _print_lines(console: Console, lines: Sequence[str]) -> None:
    console.print(Segments([Segment("\n".join(lines) + "\n")]), crop=False, end="")


def _print_section(console: Console, title: str, rows: Sequence[Sequence[str]]) -> None:
    if rows:
        console.out(f"{title} ({len(rows):,})", style="bold")
        _print_lines(console, [*(f"  {line}" for line in aligned(rows)), ""])


def _print_loads(console: Console, scenario: Scenario, plan: Plan) -> None:
    orders = {order.id: order for order in scenario.orders}
    loads = sorted(plan.loads, key=lambda load: load.start)
    pours = plan.loads_by_order()
    counts = {name: max(orders[name].load_count, len(pour)) for name, pour in pours.items()}
    show = cache(scenario.show_time)
    times = ("start", "depart", "deliver", "leave", "back")
    columns = {
        "order": [load.order for load in loads],
        "load": [f"{load.load}/{counts[load.order]}" for load in loads],
        "quantity": ["" if load.quantity is None else plain(load.quantity) for load in loads],
        "plant": [load.plant if len(scenario.plants) > 1 else "" for load in loads],
        "bay": [str(load.bay or "") for load in loads],
        "vehicle": [load.vehicle for load in loads],
        **{name: [show(getattr(load, name)) for load in loads] for name in times},
        "timing": [_timing(load, pours[load.order][0], orders[load.order]) for load in loads],
        "label": [orders[load.order].label or "" for load in loads],
    }
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    words = ("order", "plant", "vehicle", "timing", "label")
    right = {index for index, name in enumerate(columns) if name not in words}
    header, *lines = aligned([tuple(columns), *zip(*columns.values(), strict=True)], right)
    console.out(header, style="bold")
    _print_lines(console, lines)


def _timing(load: Load, first: Load, order: Order) -> str:
    return _shift(load.deliver - order.requested, "late", "early") if load is first else ""


def _shift(minutes: int, after: str, before: str) -> str:
    return f"{abs(minutes)} min {after if minutes > 0 else before}" if minutes else ""


def _named(order: str, label: str | None) -> str:
    return f"{order} ({label})" if label else order


def _changes(scenario: Scenario, plan: Plan) -> Iterator[tuple[str, ...]]:
    loads = {(load.order, load.load): load for load in plan.loads}
    for change in plan.changes:
        what = _change(scenario, change, loads.get((change.order, change.load)))
        yield change.order, f"load {change.load}", change.kind, what


def _change(scenario: Scenario, change: Change, load: Load | None) -> str:
    def where(load: Load) -> str:
        vehicle = f"{load.plant}/{load.vehicle}" if len(scenario.plants) > 1 else load.vehicle
        return f"{scenario.show_time(load.deliver)} on vehicle {vehicle}"

    was = change.was
    if load is None or change.kind == "voided":
        return f"was {where(was)}" if was else ""
    if was is None:
        return f"arrives {where(load)}"
    if change.kind == "resized":
        return f"carries {plain(load.quantity or 0)}, was {plain(was.quantity or 0)}"
    if where(was) == where(load) and (was.start, was.back) != (load.start, load.back):
        show = scenario.show_time
        return (
            f"out from {show(load.start)} to {show(load.back)}, "
            f"was {show(was.start)} to {show(was.back)}"
        )
    if where(was) == where(load):
        return f"bay {load.bay}, was bay {was.bay}" if load.bay != was.bay else ""
    shift = _shift(load.deliver - was.deliver, "later", "sooner")
    return f"arrives {where(load)}, was {where(was)}" + (f" ({shift})" if shift else "")

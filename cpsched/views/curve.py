"""A sweep in words and as a table, for the terminal and the page alike."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rich.console import Console

from cpsched.fleet_sizing.results import BestFleet, Point, SmallestFleet, Sweep
from cpsched.model.money import plain
from cpsched.views.columns import aligned
from cpsched.views.text import counted, percent, safe

_MOST_DAYS_NAMED = 3
_MOST_ORDERS_NAMED = 10
_NO_PLAN = {
    "infeasible": "the required orders do not fit",
    "unknown": "no plan was found in time",
}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def share(part: int, whole: int) -> str:
    """A share in whole percent that is 0% or 100% only when it truly is."""
    if not whole:
        return "–"
    rounded = round(100 * part / whole)
    return f"{min(99, max(1, rounded)) if 0 < part < whole else rounded}%"


def subject(sweep: Sweep) -> str:
    days = sweep.days
    what = days[0] if len(days) == 1 else f"{len(days):,} days added together"
    if sweep.plant is not None:
        what += f", varying plant {sweep.plant}"
    elif varies_all_plants(sweep):
        what += ", varying all plants"
    return what if sweep.size is None else f"{what}, adding trucks of size {plain(sweep.size)}"


def varies_all_plants(sweep: Sweep) -> bool:
    return any(point.based for point in sweep.points)


def basing(based: Mapping[str, int] | None) -> str:
    """Such as `north 3, south 1`. A plant with no truck is left out."""
    return ", ".join(f"{plant} {count}" for plant, count in (based or {}).items() if count)


def _where(sweep: Sweep, based: Mapping[str, int] | None) -> str:
    if not basing(based):
        return ""
    return f" {'Based' if len(sweep.days) == 1 else 'The most on any day'}: {basing(based)}."


def table(points: Sequence[Point]) -> Table:
    """A row for each point. The last column holds remarks, and columns left empty are dropped."""
    rows = [_cells(point) for point in points]
    header = [name for name in rows[0] if not name or any(row[name] for row in rows)]
    return Table(header, [[row[name] for name in header] for row in rows])


def _cells(point: Point) -> dict[str, str]:
    planned = point.value is not None
    unsure = point.gap or point.extra_least != point.extra_most
    figures = {
        "value": point.value,
        "bound": point.bound,
        "extra truck": point.extra,
        "net": point.net,
    }
    shown = {name: "" if figure is None else plain(figure) for name, figure in figures.items()}
    worth = ""
    if unsure and point.extra_least is not None and point.extra_most is not None:
        worth = f"{plain(point.extra_least)} to {plain(point.extra_most)}"
    return {
        "bays": str(point.capacity),
        "trucks": str(point.vehicles),
        "value": shown["value"] or "–",
        "bound": shown["bound"],
        "gap": "" if point.gap is None else percent(point.gap),
        "served": f"{point.count:,}/{point.orders:,}" if planned else "",
        "on time": share(point.on_time or 0, point.count or 0) if planned else "",
        "extra truck": shown["extra truck"],
        "proved range": worth,
        "net": shown["net"],
        "based": basing(point.based),
        "": _NO_PLAN.get(point.status, "") if point.searched else "not searched",
    }


def findings(sweep: Sweep) -> list[str]:
    """The best and the smallest fleet for each capacity, and how sure each is."""
    overall = [fleet for fleet in sweep.smallest if fleet.scenario is None]
    best = {fleet.capacity: fleet for fleet in sweep.best}
    lines = []
    for smallest in overall:
        bays = f" with {counted(smallest.capacity, 'bay')}" if len(overall) > 1 else ""
        if smallest.capacity in best:
            lines.append(f"Best fleet{bays}: {_best(sweep, best[smallest.capacity])}")
        lines.append(f"Smallest fleet that serves everything{bays}: {_smallest(sweep, smallest)}")
        lines += _orders_at_fault(sweep, smallest.capacity)
    if varies_all_plants(sweep) and len(sweep.days) > 1:
        lines.append("Trucks are based afresh each day, so the plants' figures can add up to more.")
    return lines


def _orders_at_fault(sweep: Sweep, capacity: int) -> Iterator[str]:
    faults = [
        (f" on {fleet.scenario}" if len(sweep.days) > 1 else "", each)
        for fleet in sweep.smallest
        if fleet.scenario is not None and fleet.capacity == capacity
        for each in fleet.at_fault
    ]
    for day, each in faults[:_MOST_ORDERS_NAMED]:
        yield f"  Order {each.order}{day} is left out: {each.reason}."
    if len(faults) > _MOST_ORDERS_NAMED:
        yield f"  So are {len(faults) - _MOST_ORDERS_NAMED:,} more; the JSON lists them all."


def warnings(sweep: Sweep) -> list[str]:
    lines = [
        f"{'Left out' if failure.scenario not in sweep.days else 'Trouble with'} "
        f"{failure.scenario}: {failure.message.removeprefix(f'{failure.scenario}: ')}"
        for failure in sweep.failures
    ]
    if not sweep.complete:
        lines.append(
            "The sweep was stopped. A size that was not searched shows a plan from another."
        )
    return lines


def _best(sweep: Sweep, best: BestFleet) -> str:
    fleets = sorted({point.vehicles for point in sweep.totals})
    cost = plain(sweep.vehicle_cost or 0)
    text = f"{counted(best.vehicles, 'truck')}, netting {plain(best.net)} at {cost} a truck a day"
    if best.proved:
        text += "; proved best of those swept."
    else:
        text += f"; not proved, as {', '.join(map(str, best.rivals))} trucks might net more."
    size = best.capacity, best.vehicles
    text += _where(sweep, next(x.based for x in sweep.totals if (x.capacity, x.vehicles) == size))
    if best.vehicles == fleets[-1]:
        return f"{text} It is the largest swept: try more."
    if best.vehicles == fleets[0] > 0:
        return f"{text} It is the smallest swept: try fewer."
    return text


def _smallest(sweep: Sweep, fleet: SmallestFleet) -> str:
    if fleet.vehicles is not None:
        proof = "proved" if fleet.proved else f"not proved, but at least {fleet.bound} are needed"
        if not fleet.proved and not fleet.bound:
            proof = "not proved: fewer may do"
        picky = any(
            (point.count or 0) < point.orders
            for point in sweep.totals
            if point.capacity == fleet.capacity and point.vehicles >= fleet.vehicles
        )
        why = " Leaving some orders out can still be worth as much, or more." if picky else ""
        return f"{counted(fleet.vehicles, 'truck')}; {proof}.{_where(sweep, fleet.based)}{why}"
    text = "there is none, proved" if fleet.proved else "none was found, though one may exist"
    if fleet.most_served is not None:
        served = f"{fleet.most_served:,} of {counted(sweep.totals[0].orders, 'order')}"
        return f"{text}. With trucks to spare, the best plan found serves {served}."
    if len(sweep.days) == 1:
        return f"{text}."
    days = [
        day.scenario
        for day in sweep.smallest
        if day.scenario and day.capacity == fleet.capacity and day.vehicles is None
    ]
    more = f" and {len(days) - _MOST_DAYS_NAMED:,} more" if len(days) > _MOST_DAYS_NAMED else ""
    return f"{text}. No plan found serves all of {', '.join(days[:_MOST_DAYS_NAMED])}{more}."


def print_sweep(console: Console, sweep: Sweep) -> None:
    header, rows = table(sweep.totals)
    figures = [index for index, name in enumerate(header) if name not in ("based", "")]
    heading, *lines = aligned([header, *rows], right=figures)
    console.out(safe(subject(sweep)) + "\n", style="bold")
    console.out(heading, style="bold")
    console.out("\n".join([*lines, "", *map(safe, findings(sweep))]))

"""From a running day and a schedule for the rest of it to a checked plan."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch.changes import breaches, changes
from cpsched.dispatch.fleet_state import Unit
from cpsched.dispatch.reassigning import Named, reassign
from cpsched.dispatch.state import RunningDay
from cpsched.model.decisions import Decision, by_order
from cpsched.model.errors import SolverError
from cpsched.model.layout import Timed, timed
from cpsched.model.naming import Naming
from cpsched.model.plan import Load, Plan, Totals
from cpsched.solvers.assembly import checked
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.spans import Span, levels, peak


class NoVehicleError(SolverError):
    """The times fit the fleet, but not the vehicles that started loads are already tied to."""


class Draft(NamedTuple):
    """A plan that passed the checker, without stages or reasons.

    `future` has each order's decisions for its loads still to start. `settled` is whether it is
    proved that these times need so many loads reassigned, and then so many vehicles.
    """

    plan: Plan
    totals: Totals
    schedule: Schedule
    future: Mapping[str, Sequence[Decision]]
    settled: bool


class _Coming(NamedTuple):
    row: Timed
    was: Load | None


def draft(
    day: RunningDay,
    schedule: Schedule,
    *,
    seconds: float = 0,
    fewest: bool = False,
    plants: Collection[str] | None = None,
    frozen_until: int | None = None,
) -> Draft:
    """Loads stay on their bay and truck where they can; with `fewest`, where no more are named.

    Up to `seconds` go on reassigning fewer. If `plants` are given, the running plan is known to
    be sound and unchanged at all the others. Loads that start before `frozen_until` have first
    call on their bay and truck.
    """
    future = by_order(day.compiler.decisions(schedule))
    loads = list(day.fixed)
    coming = defaultdict(list)
    for name, pour in future.items():
        if plants is not None and pour[0].plant not in plants:
            loads += day.waiting[name]
            continue
        for each in _coming(day, name, pour):
            coming[each.row.decision.plant].append(each)
    settled, deadline = not day.compiler.roster, monotonic() + seconds
    for plant, rows in coming.items():
        if day.compiler.roster:
            trucks = [each.row.decision.vehicle or "" for each in rows]
        elif named := _on_trucks(day, plant, rows, fewest, frozen_until, deadline):
            trucks, settled = named.names, settled and named.proved
        else:
            raise NoVehicleError(f"the loads of {plant} could not be shared among its vehicles")
        bays = reassign(_bays(day, plant, rows), deadline - monotonic())
        numbers = iter(bays.names if bays else ())
        for (row, _), truck in zip(rows, trucks, strict=True):
            bay = int(next(numbers, 0)) if row.trip.depart > row.trip.start else None
            loads.append(row.load(bay, truck))
    plan = checked(day.scenario, _plan(day, loads))
    assert plan.totals is not None
    return Draft(plan, plan.totals, schedule, future, settled)


def _plan(day: RunningDay, coming: Sequence[Load]) -> Plan:
    news = {"breaches": tuple(breaches(day, coming)), "changes": tuple(changes(day, coming))}
    return day.live.plan(coming, **news)


def _on_trucks(
    day: RunningDay,
    plant: str,
    rows: Sequence[_Coming],
    fewest: bool,
    frozen_until: int | None,
    deadline: float,
) -> Named | None:
    """A truck for each load: for those assigned or frozen, their own if there is any way."""
    assigned: dict[int, str] = {}
    for name, wish in day.live.assigns.items():
        own = [index for index, each in enumerate(rows) if each.row.decision.order == name]
        if own and wish.truck and wish.truck[0] == plant:
            assigned[own[0]] = wish.truck[1]
    naming = _trucks(day, plant, rows, fewest and not assigned)
    soon = (i for i in naming.granted() if frozen_until and rows[i].row.trip.start < frozen_until)
    frozen, diaries = {index: naming.wishes[index] for index in soon}, naming.diaries()
    assigned = {
        index: name
        for index, name in assigned.items()
        if name in naming.units and diaries[name].is_free(naming.spans[index])
    }
    tries = [frozen | assigned] * bool(frozen) + [assigned] + [{}] * bool(day.cautious and assigned)
    return next(filter(None, (reassign(naming, deadline - monotonic(), x) for x in tries)), None)


def _coming(day: RunningDay, name: str, pour: Sequence[Decision]) -> Iterator[_Coming]:
    slots = day.slots(name)
    was = {slot.number: slot.was for slot in slots}
    due = [(slot.number, slot.quantity) for slot in slots] if name in day.started else None
    for row in timed(day.scenario, day.orders[name], pour, day.started.get(name, ()), due):
        yield _Coming(row, was.get(row.number))


def _naming(
    day: RunningDay,
    units: Sequence[Unit],
    rows: Sequence[_Coming],
    spans: Sequence[Span],
    unit_of: Callable[[Load], str],
) -> Naming:
    """A load that keeps its time wishes for the unit that it had, and one that moves likes it."""
    wishes, likes = {}, {}
    for index, (row, was) in enumerate(rows):
        if was and was.plant == row.decision.plant:
            likes[index] = unit_of(was)
            if was.deliver == row.decision.arrival:
                wishes[index] = likes[index]
    busy = {unit.name: day.fleet.busy[unit] for unit in units if unit in day.fleet.busy}
    return Naming([unit.name for unit in units], spans, busy, (), wishes, likes)


def _trucks(day: RunningDay, plant: str, rows: Sequence[_Coming], fewest: bool) -> Naming:
    spans = [each.row.on_truck(day.scenario) for each in rows]
    trucks = [Unit(plant, "vehicle", name) for name in day.fleet.fleets[plant]]
    naming = _naming(day, trucks, rows, spans, lambda load: load.vehicle)
    units, busy = naming.units, naming.busy
    used = {unit for unit in units if (plant, unit) in day.fleet.named}
    if fewest:
        wished = Counter(naming.wishes.values())
        taken = [*spans, *(span for each in busy.values() for span in each)]
        needed = max(len(used | busy.keys()), peak(levels((*span, 1) for span in taken)), 1)
        units = sorted(units, key=lambda u: (u not in used, u not in busy, -wished[u]))[:needed]
    return replace(naming, units=units, used=used)


def _bays(day: RunningDay, plant: str, rows: Sequence[_Coming]) -> Naming:
    made = [each for each in rows if each.row.trip.depart > each.row.trip.start]
    bays = [Unit(plant, "bay", str(bay + 1)) for bay in range(day.plants[plant].capacity)]
    spans = [each.row.in_bay for each in made]
    naming = _naming(day, bays, made, spans, lambda load: str(load.bay))
    return replace(naming, used=set(naming.units))

"""From a running day and a schedule for the rest of it to a checked plan."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch.because import Because
from cpsched.dispatch.calls import calls
from cpsched.dispatch.changes import breaches, changes
from cpsched.dispatch.reassigning import Named, reassign
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.decisions import Decision, by_order
from cpsched.model.errors import SolverError
from cpsched.model.layout import Timed, timed
from cpsched.model.live.carried import plan_of
from cpsched.model.naming import Naming, Unit
from cpsched.model.plan import Plan, Totals
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load
from cpsched.solvers.assembly import checked
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.spans import levels, peak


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


class Layout(NamedTuple):
    """The `loads` still to start, each on a bay and a truck. The rest is as in `Draft`."""

    loads: list[Load]
    schedule: Schedule
    future: Mapping[str, Sequence[Decision]]
    settled: bool


class _Coming(NamedTuple):
    row: Timed
    was: Load | None


def laid_out(
    day: RestOfDay,
    schedule: Schedule,
    *,
    seconds: float = 0,
    fewest: bool = False,
    plants: Collection[str] | None = None,
    frozen_until: int | None = None,
) -> Layout:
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
    settled, deadline = True, monotonic() + seconds
    for plant, rows in coming.items():
        named = _on_trucks(day, plant, rows, fewest, frozen_until, deadline)
        if named is None:
            raise NoVehicleError(f"the loads of {plant} could not be shared among its vehicles")
        settled &= named.proved
        bays = reassign(_bays(day, plant, rows), deadline - monotonic())
        numbers = iter(bays.names if bays else ())
        for (row, _), truck in zip(rows, named.names, strict=True):
            bay = next(numbers, 0) if row.trip.depart > row.trip.start else None
            loads.append(row.load(bay, truck))
    return Layout(loads, schedule, future, settled)


def draft(day: RestOfDay, layout: Layout) -> Draft:
    loads, schedule, future, settled = layout
    because = Because(day, loads)
    news = {"breaches": tuple(breaches(day, loads)), "changes": tuple(changes(day, loads, because))}
    owed = (x for x in sorted(day.booked - future.keys()) if day.orders[x].status == "firm")
    plan = plan_of(day.state, loads, **news, owed=tuple(owed))
    plan = checked(day.state, plan.model_copy(update={"calls": calls(day, plan, because)}))
    assert plan.totals is not None
    return Draft(plan, plan.totals, schedule, future, settled)


def _on_trucks(
    day: RestOfDay,
    plant: str,
    rows: Sequence[_Coming],
    fewest: bool,
    frozen_until: int | None,
    deadline: float,
) -> Named[TruckKey] | None:
    """A truck for each load: the one that the search gave it, or else one of the plant's like
    trucks. Those assigned or frozen get their own if there is any way."""
    decided = [each.row.decision for each in rows]
    if all(each.vehicle for each in decided):
        return Named([(each.home, each.vehicle or "") for each in decided], False)
    naming = _trucks(day, plant, rows)
    firsts = {each.order: index for index, each in reversed(list(enumerate(decided)))}
    wishes = ((firsts.get(name), wish.truck) for name, wish in day.assigns.items())
    assigned = {
        index: key for index, key in wishes if index is not None and key and key in naming.units
    }
    naming = _with_fewest(day, naming) if fewest and not assigned else naming
    soon = (i for i in naming.granted() if frozen_until and rows[i].row.trip.start < frozen_until)
    frozen, diaries = {index: naming.wishes[index] for index in soon}, naming.diaries()
    assigned = {i: key for i, key in assigned.items() if diaries[key].is_free(naming.spans[i])}
    tries = [frozen | assigned] * bool(frozen) + [assigned] + [{}] * bool(day.cautious and assigned)
    return next(filter(None, (reassign(naming, deadline - monotonic(), x) for x in tries)), None)


def _coming(day: RestOfDay, name: str, pour: Sequence[Decision]) -> Iterator[_Coming]:
    slots = day.slots(name)
    was = {slot.number: slot.was for slot in slots}
    due = [(slot.number, slot.quantity) for slot in slots] if name in day.started else None
    order, made = day.orders[name], day.started.get(name, ())
    for row in timed(day.scenario, order, pour, made, due, day.compiler.margin(order)):
        yield _Coming(row, was.get(row.number))


def _wishes(
    rows: Sequence[_Coming], unit_of: Callable[[Load], Unit]
) -> tuple[dict[int, Unit], dict[int, Unit]]:
    """A load that keeps its time wishes for the unit that it had, and one that moves likes it."""
    wishes, likes = {}, {}
    for index, (row, was) in enumerate(rows):
        if was and was.plant == row.decision.plant:
            likes[index] = unit_of(was)
            if was.deliver == row.decision.arrival:
                wishes[index] = likes[index]
    return wishes, likes


def _trucks(day: RestOfDay, plant: str, rows: Sequence[_Coming]) -> Naming[TruckKey]:
    units, spans = day.fleets[plant], [each.row.on_truck(day.scenario) for each in rows]
    busy = {key: day.busy_trucks[key] for key in units if key in day.busy_trucks}
    used = day.trips.keys() & units
    return Naming(units, spans, busy, used, *_wishes(rows, lambda load: load.truck))


def _with_fewest(day: RestOfDay, naming: Naming[TruckKey]) -> Naming[TruckKey]:
    """The naming with no more trucks than are ever out at once, or have been used."""
    wished, used, ready = Counter(naming.wishes.values()), naming.used, day.drivers.ready
    busy = {key: day.held_trucks[key] for key in naming.units if key in day.held_trucks}
    taken = [*naming.spans, *(span for each in busy.values() for span in each)]
    needed = max(len({*used, *busy}), peak(levels((*span, 1) for span in taken)), 1)
    units = sorted(
        naming.units,
        key=lambda key: (key not in used, key not in busy, ready.get(key, 0), -wished[key]),
    )
    return replace(naming, units=units[:needed])


def _bays(day: RestOfDay, plant: str, rows: Sequence[_Coming]) -> Naming[int]:
    made = [each for each in rows if each.row.trip.depart > each.row.trip.start]
    bays, spans = range(1, day.plants[plant].capacity + 1), [each.row.in_bay for each in made]
    wishes = _wishes(made, lambda load: load.bay or 0)
    return Naming(bays, spans, day.busy_bays.get(plant, {}), bays, *wishes)

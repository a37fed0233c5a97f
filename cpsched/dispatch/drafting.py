"""From a day and a future to a checked plan, with its breaches and what changed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch.rest import Future
from cpsched.dispatch.sharing import Sharing
from cpsched.dispatch.state import Day, Slot
from cpsched.model import rules
from cpsched.model.checks.checker import check
from cpsched.model.errors import SolverError
from cpsched.model.plan import Breach, Change, Load, Plan, Totals
from cpsched.solvers.problem.data import Span, levels


class NoVehicleError(SolverError):
    """The times fit the fleet, but not the vehicles that started loads are already tied to."""


class Draft(NamedTuple):
    """A plan that passed the checker, without stages or reasons.

    `settled` is whether it is proved that these times need so many loads reassigned, and then so
    many vehicles.
    """

    plan: Plan
    totals: Totals
    future: Future
    settled: bool


class _Coming(NamedTuple):
    order: str
    slot: Slot
    trip: rules.Trip

    def was_at(self, plant: str) -> Load | None:
        was = self.slot.was
        return was if was and was.plant == plant else None


def _preferences(
    plant: str, trips: Sequence[_Coming], unit: Callable[[Load], str]
) -> tuple[list[str | None], list[str | None]]:
    """The units that loads had before: of those that keep their time, and of all."""
    before = [(each.was_at(plant), each.trip.deliver) for each in trips]
    wishes = [unit(was) if was and was.deliver == time else None for was, time in before]
    return wishes, [unit(was) if was else None for was, _ in before]


def draft(day: Day, future: Future, *, seconds: float = 0, fewest: bool = False) -> Draft:
    """Loads stay on their bay and vehicle where they can; with `fewest`, where no more are named.

    Up to `seconds` go on reassigning fewer.
    """
    coming = defaultdict(list)
    for name, each in future.items():
        for slot, arrival in zip(day.slots(name), each.arrivals, strict=False):
            trip = rules.trip(day.orders[name], each.plant, arrival)
            coming[each.plant].append(_Coming(name, slot, trip))
    loads, settled, deadline = [], True, monotonic() + seconds
    for plant, trips in coming.items():
        vehicles, bays = _vehicles(day, plant, trips, fewest), _bays(day, plant, trips)
        names = vehicles.share(deadline - monotonic())
        numbers = iter(bays.share(deadline - monotonic()) or ())
        if names is None:
            raise NoVehicleError(f"the loads of {plant} could not be shared among its vehicles")
        settled &= vehicles.proved
        for (name, slot, trip), vehicle in zip(trips, names, strict=True):
            bay = int(next(numbers, 0)) if trip.depart > trip.start else None
            place = {"plant": plant, "bay": bay, "vehicle": vehicle, **trip._asdict()}
            loads.append(Load(order=name, load=slot.number, quantity=slot.quantity, **place))
    changes = (*day.retired, *_changes(day, loads))
    loads += [load for started in day.started.values() for load in started]
    scenario = day.scenario
    plan = Plan(
        name=scenario.name,
        date=scenario.date,
        timezone=scenario.timezone,
        loads=tuple(
            sorted(loads, key=lambda load: (load.start, load.plant, load.order, load.load))
        ),
        now=day.now,
        events=day.events,
        history=tuple(day.history),
        breaches=tuple(_breaches(day, future)),
        changes=changes,
    )
    verdict = check(scenario, plan)
    if not verdict.ok:
        heading = "the new plan failed the check, which is a fault in cpsched:"
        raise SolverError("\n  ".join([heading, *(v.message for v in verdict.violations[:10])]))
    return Draft(
        plan.model_copy(update={"totals": verdict.totals}), verdict.totals, future, settled
    )


def _vehicles(day: Day, plant: str, trips: Sequence[_Coming], fewest: bool) -> Sharing:
    spans = [(rules.vehicle_held_from(day.scenario, *t[:2]), t.back) for _, _, t in trips]
    wishes, likes = _preferences(plant, trips, lambda load: load.vehicle)
    units = day.fleets[plant]
    busy = {unit: day.busy.get((plant, "vehicle", unit), []) for unit in units}
    used = {unit for unit in units if (plant, unit) in day.named}
    if fewest:
        wished = Counter(wishes)
        taken = [*spans, *(span for each in busy.values() for span in each)]
        needed = max(len(used | {unit for unit in units if busy[unit]}), _peak(taken), 1)
        units = sorted(units, key=lambda u: (u not in used, not busy[u], -wished[u]))[:needed]
    return Sharing(units, busy, used, spans, wishes, likes)


def _peak(spans: Sequence[Span]) -> int:
    return max((level for *_, level in levels((*span, 1) for span in spans)), default=0)


def _bays(day: Day, plant: str, trips: Sequence[_Coming]) -> Sharing:
    made = [each for each in trips if each.trip.depart > each.trip.start]
    wishes, likes = _preferences(plant, made, lambda load: str(load.bay))
    units = [str(bay + 1) for bay in range(day.plants[plant].capacity)]
    busy = {unit: day.busy.get((plant, "bay", unit), []) for unit in units}
    return Sharing(
        units, busy, set(units), [(t.start, t.depart) for _, _, t in made], wishes, likes
    )


def _breaches(day: Day, future: Future) -> Iterator[Breach]:
    for name, started in day.started.items():
        order, slots = day.orders[name], day.slots(name)
        arrivals = future[name].arrivals if name in future else ()
        pour = [(load.load, load.deliver) for load in started]
        pour += zip((slot.number for slot in slots), arrivals, strict=False)
        for (_, before), (number, arrival) in pairwise(pour):
            if (over := arrival - before - order.least_step - order.max_gap) > 0:
                yield Breach(order=name, load=number, minutes=over)
        if len(arrivals) < len(slots):
            yield Breach(order=name, load=slots[len(arrivals)].number, minutes=0, kind="unfinished")


def _changes(day: Day, loads: Sequence[Load]) -> list[Change]:
    old = {(load.order, load.load): load for each in day.waiting.values() for load in each}
    timed = []
    for load in loads:
        was = old.pop((load.order, load.load), None)
        change = Change(kind="added", order=load.order, load=load.load, was=was)
        if was is None:
            timed.append((load.deliver, change))
        elif kind := _difference(was, load):
            timed.append((load.deliver, change.model_copy(update={"kind": kind})))
    for (name, number), was in old.items():
        wanted = name in day.orders and any(slot.number == number for slot in day.slots(name))
        gone = Change(kind="dropped" if wanted else "cancelled", order=name, load=number, was=was)
        timed.append((was.deliver, gone))
    return [change for _, change in sorted(timed, key=lambda pair: pair[0])]


def _difference(was: Load, load: Load) -> str | None:
    if (was.plant, was.deliver) != (load.plant, load.deliver):
        return "moved"
    if (was.vehicle, was.bay) != (load.vehicle, load.bay):
        return "reassigned"
    if was.quantity not in (None, load.quantity):
        return "resized"
    return "retimed" if (was.start, was.back) != (load.start, load.back) else None

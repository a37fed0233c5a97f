"""When bays and vehicles are all taken: hour by hour, and where one order would need them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cpsched.dispatch.openings import Resource, in_reach, uses
from cpsched.dispatch.rest import Rest, as_planned
from cpsched.dispatch.state import Day
from cpsched.dispatch.trials import Trial
from cpsched.model import rules, underway
from cpsched.model.base import Frozen
from cpsched.model.plant import Plant
from cpsched.solvers.interface import Hold
from cpsched.solvers.problem.data import Level, Span, levels, merged, overlapping
from cpsched.solvers.problem.insertion import Attempt, Room

_PERIODS = (60, 120, 240, 480, 1440)
_MOST_PERIODS = 30


class Shortage(Frozen):
    """A stretch with at most `free` left, too few for the order, and the `orders` with the rest."""

    plant: str
    resource: Resource
    since: int
    until: int
    free: int
    orders: tuple[str, ...]


class Period(Frozen):
    """One plant over [since, until). `bays_full` and `vehicles_full` are minutes with none free.

    `bays_busy` and `vehicles_busy` are the share taken, from 0 to 1; a vehicle that is down or late
    is taken. `unserved` are the orders left out that would start here and now, at their nearest
    plant. The `bottleneck` is what most of those lack, or else what is full for half the period.
    """

    plant: str
    since: int
    until: int
    bays_busy: float
    vehicles_busy: float
    bays_full: int
    vehicles_full: int
    bottleneck: Resource | None
    unserved: tuple[str, ...]


def shortages(trial: Trial, window: Span) -> Iterator[Shortage]:
    """At each plant whose hours would do, the stretches that keep the order out of the window.

    They are those with none free, and those with too few for a pour at its best time and pace.
    """
    for attempt in trial.openings.attempts:
        lacking = _lacking(attempt, window)
        for resource, since, until in uses(
            trial.day.scenario, attempt.order, attempt.room.plant.id
        ):
            if resource in lacking:
                yield from _short_of(trial, attempt, window, resource, (since, until))


def _short_of(
    trial: Trial, attempt: Attempt, window: Span, resource: Resource, use: Span
) -> Iterator[Shortage]:
    order, plant, (since, until) = attempt.order, attempt.room.plant, use
    first, last = attempt.narrowed(window)
    offsets = [load * order.least_step for load in range(order.load_count)]
    best = min(max(order.requested, first), last)
    own = levels((best + offset + since, best + offset + until, 1) for offset in offsets)
    held = (h for h in trial.alone.holds if (h.plant, h.resource) == (plant.id, resource))
    taken = levels((hold.since, hold.until, 1) for hold in held)
    short: list[Level] = []
    for begin, end, level in _clipped(taken, first + since, last + offsets[-1] + until):
        free = max(0, _size(plant, resource) - level)
        if free < max((needed for *_, needed in overlapping(own, begin, end)), default=1):
            if short and short[-1][1] == begin:
                begin, _, before = short.pop()
                free = max(free, before)
            short.append((begin, end, free))
    for begin, end, free in short:
        users = _users(trial, Hold(plant.id, resource, begin, end))
        yield Shortage(
            plant=plant.id, resource=resource, since=begin, until=end, free=free, orders=users
        )


def _lacking(attempt: Attempt, window: Span) -> list[Resource]:
    gap = attempt.order.max_gap
    needs = {"bay": attempt.bay, "vehicle": attempt.truck}
    if not attempt.earliest(window, gap, ()) or attempt.earliest(window, gap, [*needs.values()]):
        return []
    both: list[Resource] = ["bay", "vehicle"]
    return [name for name in both if not attempt.earliest(window, gap, [needs[name]])] or both


def _users(trial: Trial, wanted: Hold) -> tuple[str, ...]:
    plan, names = trial.day.running, []
    for load in (*plan.loads, *plan.history):
        held = rules.vehicle_held_from(trial.day.scenario, load.start, load.depart)
        since, until = (load.start, load.depart) if wanted.resource == "bay" else (held, load.back)
        overlaps = max(since, wanted.since) < min(until, wanted.until)
        if overlaps and load.plant == wanted.plant and load.order != trial.name:
            names.append(load.order)
    return tuple(dict.fromkeys(names))


def periods(day: Day, unserved: Sequence[str]) -> Iterator[Period]:
    """Each plant's periods in which something is made, driven or wanted."""
    wanted = _wanted(day, unserved)
    loads = (*day.running.loads, *day.running.history)
    times = [time for load in loads for time in (load.start, max(load.start, load.back - 1))]
    times += [time for each in wanted.values() for time, *_ in each]
    if not times:
        return
    least = (max(times) - min(times)) // _MOST_PERIODS
    length = next((each for each in _PERIODS if each >= least), -(-least // 1440) * 1440)
    edges = range(min(times) // length * length, max(times) + length + 1, length)
    for plant in day.scenario.plants:
        taken = _taken(day, plant, edges[-1])
        for since, until in pairwise(edges):
            left_out = [each for each in wanted[plant.id] if since <= each.start < until]
            bays, bays_full = _pressure(taken["bay"], plant.capacity, since, until)
            fleet, fleet_full = _pressure(taken["vehicle"], plant.fleet_size, since, until)
            full: dict[Resource, int] = {"vehicle": fleet_full, "bay": bays_full}
            lacked = Counter(resource for each in left_out for resource in each.lacks)
            tight = [each for each in full if lacked[each] or 2 * full[each] >= length]
            if bays or fleet or left_out:
                yield Period(
                    plant=plant.id,
                    since=since,
                    until=until,
                    bays_busy=bays,
                    vehicles_busy=fleet,
                    bays_full=bays_full,
                    vehicles_full=fleet_full,
                    bottleneck=max(
                        tight, key=lambda each: (lacked[each], full[each]), default=None
                    ),
                    unserved=tuple(each.order for each in left_out),
                )


class _Wanted(NamedTuple):
    start: int
    order: str
    lacks: list[Resource]


def _wanted(day: Day, unserved: Sequence[str]) -> dict[str, list[_Wanted]]:
    """The orders left out, by their nearest plant."""
    rest = Rest(day, as_planned(day), only=set(unserved))
    rooms = {
        plant.id: Room(rest.scenario, plant, (), [h for h in rest.holds if h.plant == plant.id])
        for plant in rest.scenario.plants
    }
    wanted = defaultdict(list)
    for order in rest.scenario.orders:
        for plant in in_reach(day.scenario, order)[:1]:
            start = rules.trip(order, plant.id, order.requested).start
            lacks = _lacking(Attempt(order, rooms[plant.id]), order.window)
            wanted[plant.id].append(_Wanted(start, order.id, lacks))
    return wanted


def _taken(day: Day, plant: Plant, end: int) -> dict[Resource, tuple[Level, ...]]:
    plan = day.running
    loads = [load for load in (*plan.loads, *plan.history) if load.plant == plant.id]
    away = defaultdict(list)
    for load in loads:
        held = rules.vehicle_held_from(day.scenario, load.start, load.depart)
        away[load.vehicle].append((held, load.back))
    for event, until in underway.absences(plan.events, loads):
        if event.plant == plant.id:
            away[event.vehicle].append(
                (event.since, max(event.since, end) if until is None else until)
            )
    return {
        "bay": levels((load.start, load.depart, 1) for load in loads),
        "vehicle": levels((*span, 1) for spans in away.values() for span in merged(spans)),
    }


def _pressure(taken: Sequence[Level], size: int, since: int, until: int) -> tuple[float, int]:
    """The share taken, and the minutes with none free."""
    if size == 0:
        return 0.0, until - since
    stretches = _clipped(taken, since, until)
    share = sum((b - a) * min(level, size) for a, b, level in stretches) / (size * (until - since))
    return round(share, 4), sum(b - a for a, b, level in stretches if level >= size)


def _clipped(taken: Sequence[Level], since: int, until: int) -> list[Level]:
    return [(max(a, since), min(b, until), n) for a, b, n in overlapping(taken, since, until)]


def _size(plant: Plant, resource: Resource) -> int:
    return plant.capacity if resource == "bay" else plant.fleet_size

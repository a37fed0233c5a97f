"""How full each plant's bays and trucks are, hour by hour."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cpsched.dispatch.explain.shortages import Resource, lacking, lacking_on_a_real_fleet
from cpsched.dispatch.openings import in_reach
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.spans import Level, clipped, levels, merged
from cpsched.solvers.problem.vacancies import Vacancies

_PERIODS = (60, 120, 240, 480, 1440)
_MOST_PERIODS = 30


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


def periods(
    day: RestOfDay, running: Schedule, unserved: Sequence[str], hurry: Hurry
) -> Iterator[Period]:
    """Each plant's periods in which something is made, driven or wanted."""
    wanted = _wanted(day, running, unserved, hurry)
    loads = (*day.running.loads, *day.running.history)
    times = [time for load in loads for time in (load.start, max(load.start, load.back - 1))]
    times += [time for each in wanted.values() for time, *_ in each]
    if not times:
        return
    least = (max(times) - min(times)) // _MOST_PERIODS
    length = next((each for each in _PERIODS if each >= least), -(-least // 1440) * 1440)
    edges = range(min(times) // length * length, max(times) + length + 1, length)
    taken = _taken(day, edges[-1])
    for plant in day.scenario.plants:
        for since, until in pairwise(edges):
            left_out = [each for each in wanted[plant.id] if since <= each.start < until]
            bays, bays_full = _pressure(taken[plant.id, "bay"], plant.capacity, since, until)
            fleet, fleet_full = _pressure(
                taken[plant.id, "vehicle"], plant.fleet_size, since, until
            )
            full: dict[Resource, int] = {"vehicle": fleet_full, "bay": bays_full, "pump": 0}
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


def _wanted(
    day: RestOfDay, running: Schedule, unserved: Sequence[str], hurry: Hurry
) -> dict[str, list[_Wanted]]:
    """The orders left out, by their nearest plant. Past the deadline, not what they lack."""
    compiler = day.compiler
    free = Vacancies(compiler.problem(()).around((), running))
    wanted = defaultdict(list)
    for order in (day.orders[name] for name in unserved if day.orders[name].wanted):
        for attempt in in_reach(compiler, free.occupancy, order)[:1]:
            lacks: list[Resource] = []
            job = compiler.job(compiler.keys[order.id])
            if not job.pour and not hurry():
                lacks = lacking(attempt, order.window)
            elif (source := job.source(attempt.site.number)) and not hurry():
                lacks = lacking_on_a_real_fleet(PourFitting(free, job), source)
            start = order.requested - attempt.source.lead
            wanted[attempt.site.id].append(_Wanted(start, order.id, lacks))
    return wanted


def _taken(day: RestOfDay, end: int) -> dict[tuple[str, Resource], tuple[Level, ...]]:
    """When each plant's bays and trucks are taken, over the whole day."""
    plan = day.running
    loads = (*plan.loads, *plan.history)
    holds: dict[tuple[str, Resource], list[Level]] = defaultdict(list)
    away = defaultdict(list)
    for load in loads:
        holds[load.plant, "bay"].append((load.start, load.depart, 1))
        held = rules.vehicle_held_from(day.scenario, load.start, load.depart)
        away[load.truck].append((held, load.back))
    for each in plan.transfers:
        away[each.truck].append((each.start, each.end))
    for gone in day.state.timelines.absences:
        until = max(gone.since, end) if gone.until is None else gone.until
        away[gone.truck].append((gone.since, until))
    for key, spans in away.items():
        home = day.state.timelines.truck(key).truck.home
        holds[home, "vehicle"] += [(*span, 1) for span in merged(spans)]
    return defaultdict(tuple, {key: levels(each) for key, each in holds.items()})


def _pressure(taken: Sequence[Level], size: int, since: int, until: int) -> tuple[float, int]:
    """The share taken, and the minutes with none free."""
    if size == 0:
        return 0.0, until - since
    stretches = clipped(taken, since, until)
    share = sum((b - a) * min(level, size) for a, b, level in stretches) / (size * (until - since))
    return round(share, 4), sum(b - a for a, b, level in stretches if level >= size)

"""When bays and trucks are all taken where one order would need them."""

from collections.abc import Iterator
from typing import Literal

from cpsched.dispatch.what_if import Trial
from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.solvers.problem import first_loads
from cpsched.solvers.problem.attempts import Attempt
from cpsched.solvers.problem.jobs import Source
from cpsched.solvers.problem.pour_fitting import PLANTS_IN_A_HURRY, PourFitting
from cpsched.solvers.problem.spans import Level, Span, Window, clipped, levels, overlapping, without

Resource = Literal["bay", "vehicle", "pump"]


class Shortage(Frozen):
    """A stretch with at most `free` left, too few for the order, and the `orders` with the rest.

    A `pump` belongs to no plant, so its shortage names the order's nearest.
    """

    plant: str
    resource: Resource
    since: int
    until: int
    free: int
    orders: tuple[str, ...]
    pump: str | None = None


def shortages(trial: Trial, window: Window) -> Iterator[Shortage]:
    """At each plant whose hours would do, the stretches that keep the order out of the window.

    They are those with none free, and those with too few for a pour at its best time and pace.
    """
    if trial.day.compiler.roster:
        yield from _on_a_real_fleet(trial, window)
        return
    for attempt in trial.openings.attempts:
        for resource in lacking(attempt, window) if attempt.resource("vehicle").capacity else ():
            if resource in attempt.uses:
                yield from _short_of(trial, attempt, window, resource)


def lacking(attempt: Attempt, window: Window) -> list[Resource]:
    """What the order is short of at that plant: nothing if it fits, or if its own rules bar it."""
    if not attempt.earliest(window, ()) or attempt.earliest(window):
        return []
    both: list[Resource] = ["bay", "vehicle"]
    return [kind for kind in both if not attempt.earliest(window, [kind])] or both


def lacking_on_a_real_fleet(fitting: PourFitting, source: Source) -> list[Resource]:
    """What the order's first load is short of at that plant."""
    free, job = fitting.free, fitting.job
    if first_loads.pump_clashes(free.occupancy, job):
        return ["pump"]
    trucks = first_loads.truck_windows(free, fitting.pour, source, fitting.vacancies(source))
    bays = first_loads.bay_windows(free.occupancy, source)
    if first_loads.meet(trucks, bays):
        return []
    both: dict[Resource, list[Window]] = {"bay": bays, "vehicle": trucks}
    return [kind for kind, windows in both.items() if not windows] or list(both)


def _on_a_real_fleet(trial: Trial, window: Window) -> Iterator[Shortage]:
    """The stretches in which the first load would need what it lacks.

    When time is up, only the nearest plants are looked at.
    """
    fitting, plants = (
        PourFitting(trial.openings.free, trial.openings.job(window)),
        trial.day.scenario.plants,
    )
    sources = (each for each in fitting.job.sources if each.earliest <= each.latest)
    for tried, source in enumerate(sorted(sources, key=lambda each: each.outbound)):
        if tried >= PLANTS_IN_A_HURRY and trial.out_of_time():
            return
        plant, first, last = plants[source.plant].id, source.earliest, source.latest
        for kind in lacking_on_a_real_fleet(fitting, source):
            if kind == "pump":
                yield from _pump_shortages(trial, fitting, plant)
                return
            if kind == "bay":
                spans = [
                    span
                    for bays, lead, length in source.mode.uses
                    for span in fitting.free.occupancy[bays].full(
                        first - lead, last - lead + length
                    )
                ]
            else:
                free = first_loads.truck_windows(fitting.free, fitting.pour, source)
                held = source.mode.held
                spans = [(a - held, b - held + 1) for a, b in without(first, last, free)]
            for since, until in spans:
                users = _users(trial, plant, kind, (since, until + source.lead * (kind != "bay")))
                where = {"plant": plant, "since": since, "until": until}
                yield Shortage(**where, resource=kind, free=0, orders=users)


def _pump_shortages(trial: Trial, fitting: PourFitting, plant: str) -> Iterator[Shortage]:
    day, pump = trial.day, trial.order.pump
    held = {
        name: rules.pump_held(day.orders[name], loads)
        for name, loads in day.running.loads_by_order().items()
        if name != trial.name and day.orders[name].pump == pump
    }
    for since, until in first_loads.pump_clashes(fitting.free.occupancy, fitting.job):
        users = tuple(name for name, (a, b) in held.items() if max(a, since) < min(b, until))
        where = {"plant": plant, "since": since, "until": until}
        yield Shortage(**where, resource="pump", free=0, orders=users, pump=pump)


def _short_of(trial: Trial, attempt: Attempt, window: Window, kind: Resource) -> Iterator[Shortage]:
    order, plant, resource = attempt.order, attempt.site.id, attempt.resource(kind)
    _, lead, length = attempt.uses[kind]
    first, last = attempt.narrowed(window)
    offsets = [load * order.least_step - lead for load in range(order.load_count)]
    best = min(max(order.requested, first), last)
    own = levels((best + offset, best + offset + length, 1) for offset in offsets)
    short: list[Level] = []
    for begin, end, level in clipped(resource.taken, first - lead, last + offsets[-1] + length):
        free = max(0, resource.capacity - level)
        if free < max((needed for *_, needed in overlapping(own, begin, end)), default=1):
            if short and short[-1][1] == begin:
                begin, _, before = short.pop()
                free = max(free, before)
            short.append((begin, end, free))
    for begin, end, free in short:
        users = _users(trial, plant, kind, (begin, end))
        yield Shortage(plant=plant, resource=kind, since=begin, until=end, free=free, orders=users)


def _users(trial: Trial, plant: str, kind: Resource, span: Span) -> tuple[str, ...]:
    """The other orders that have the plant's bays then, or those of its trucks that would do."""
    scenario, plan, needs, names = trial.day.scenario, trial.day.running, trial.order.needs, []
    for load in (*plan.loads, *plan.history):
        since, until, places = load.start, load.depart, {load.plant}
        if kind == "vehicle":
            since, until = rules.vehicle_held_from(scenario, load.start, load.depart), load.back
            truck = scenario.trucks_by_key.get(load.truck) if needs else None
            places |= {
                truck.home if truck else load.home,
                load.to,
                plant if truck and truck.roams else load.plant,
            }
            places = set() if truck and not needs <= truck.tags else places
        if (
            plant in places
            and load.order != trial.name
            and max(since, span[0]) < min(until, span[1])
        ):
            names.append(load.order)
    return tuple(dict.fromkeys(names))

"""Loads that go ahead of a delayed one, so that the site does not wait for it."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from cpsched.dispatch.fleet_state import Unit
from cpsched.dispatch.state import RunningDay, cost_so_far, next_arrival
from cpsched.model.layout import timed
from cpsched.model.naming import Diary
from cpsched.model.objective import Objective
from cpsched.model.plan import Load
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Job, Placement
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.sources import first_window, plain_source, too_old
from cpsched.solvers.problem.spans import Span, Window
from cpsched.solvers.problem.vacancies import Vacancies


def holes(day: RunningDay, name: str) -> Iterator[tuple[Window, int]]:
    """When a load could arrive ahead of one that is delayed, and when that one arrives.

    A load is delayed if the site would wait for it for longer than `max_gap`. A first load is so
    only by its driver's estimate. One that the running plan sends a load ahead of stays so.
    """
    order, past, now = day.orders[name], day.state.started[name], day.now or 0
    if not past.due or past.loads[-1].deliver <= now:
        return
    ways = ((order.making(plant), order.travel(plant)) for plant in day.plants)
    ready = now + min(((make or 0) + way[0] for make, way in ways if way), default=0)
    step = day.compiler.job(day.compiler.keys[name]).spacing
    opens, closes = first_window(order, None)
    low = max(opens, day.live.state.promises.get(name, min(order.requested, closes)))
    for load in past.loads:
        high = load.deliver - max(1, step)
        high = min(high, closes) if load is past.loads[0] else high
        is_late = load.deliver - low > order.max_gap
        is_late &= load is not past.loads[0] or "eta" in load.reported
        is_passed = any(low <= each.deliver <= high for each in day.waiting.get(name, ()))
        if (is_late or is_passed) and max(low, ready) <= high:
            yield (max(low, ready), high), load.deliver
        low = max(opens, next_arrival(day.scenario, order, load))


def with_holes_filled(day: RunningDay) -> RunningDay:
    """Each hole gets loads as soon as they can come, without taking from another started pour."""
    for name in sorted(day.started, key=lambda each: day.started[each][-1].deliver):
        while load := next(_fillers(day, name), None):
            day = replace(day, fixed=[*day.fixed, load])
    return day


def most_gained(day: RunningDay, objective: Objective) -> Decimal:
    """The most that filling holes could add to a bound for a day on which none is filled."""
    gain = Decimal(0)
    for name in (name for name in day.started if any(holes(day, name))):
        order, job = day.orders[name], day.compiler.job(day.compiler.keys[name])
        if objective is Objective.VALUE:
            wait = max((each.earliest - job.requested for each in job.sources), default=0)
            untravelled = order.model_copy(update={"travel_cost": Decimal(0)})
            gain += (
                cost_so_far(day.scenario, untravelled, day.started[name]) + order.gap_penalty * wait
            )
            gain += 0 if job.sources else abs(order.full_value)
        elif objective is Objective.QUANTITY and not job.sources:
            gain += order.quantity or 0
        elif objective is Objective.ON_TIME:
            gain += 1
    return gain


def _fillers(day: RunningDay, name: str) -> Iterator[Load]:
    compiler, key = day.compiler, day.compiler.keys[name]
    for window, following in holes(day, name):
        others = [compiler.keys[each] for each in day.started if each != name]
        pours = compiler.problem(compiler.job(k) for k in compiler.open_keys() if k in others)
        free = Vacancies(pours.around((), what_fits(pours, day.as_planned())))
        options = _first_loads(day, compiler.job(key), free, window)
        for placed in sorted(options, key=lambda x: (x.arrivals, x.modes[0].driving)):
            if placed.arrivals[0] + placed.modes[0].spacing <= following:
                yield from _named(day, key, placed)


def _first_loads(day: RunningDay, job: Job, free: Vacancies, window: Window) -> Iterator[Placement]:
    order, compiler = day.scenario.orders[job.key], day.compiler
    for site in compiler.plants_for_the_rest(order):
        source = plain_source(day.scenario, order, site, day.now, window)
        if source is None or too_old(order, source):
            continue
        if job.pour:
            early = job._replace(pour=job.pour._replace(earliest=window[0]))
            if placed := PourFitting(free, early).first_load(source, window):
                yield placed
        elif arrivals := free.occupancy.earliest(source, 1, window):
            yield Placement.at(source, arrivals)


def _named(day: RunningDay, key: int, placed: Placement) -> Iterator[Load]:
    """The load on a bay and a truck that are free for it: those that it had, if they are."""
    order, (decision,) = day.scenario.orders[key], day.compiler.decisions({key: placed})
    slots = day.slots(order.id)
    due = [(slot.number, slot.quantity) for slot in slots]
    row = next(timed(day.scenario, order, [decision], day.started[order.id], due))
    was, plant = slots[0].was if slots else None, day.plants[decision.plant]

    def free_unit(units: list[Unit], span: Span, had: object) -> str | None:
        free = [each.name for each in units if Diary(day.fleet.busy.get(each, ())).is_free(span)]
        return str(had) if str(had) in free else next(iter(free), None)

    bays = [Unit(plant.id, "bay", str(number + 1)) for number in range(plant.capacity)]
    trucks = [Unit(plant.id, "vehicle", name) for name in day.fleet.fleets[plant.id]]
    bay = free_unit(bays, row.in_bay, was and was.bay) if row.trip.depart > row.trip.start else "0"
    truck = decision.vehicle or free_unit(trucks, row.on_truck(day.scenario), was and was.vehicle)
    if bay and truck:
        yield row.load(int(bay) or None, truck)

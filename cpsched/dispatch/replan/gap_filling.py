"""Loads that go ahead of a delayed one, so that the site does not wait for it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model import rules
from cpsched.model.layout import timed
from cpsched.model.naming import Diary, Unit
from cpsched.model.objective import Objective
from cpsched.model.risk import NEXT_GAP_BENDS
from cpsched.model.work import Load
from cpsched.solvers.problem.fitting import fitting
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Job, Placement
from cpsched.solvers.problem.sources import first_window, too_old
from cpsched.solvers.problem.spans import Span, Window
from cpsched.solvers.problem.vacancies import Vacancies


def gaps_ahead(day: RestOfDay, name: str) -> Iterator[tuple[Window, int]]:
    """When a load could arrive ahead of one that is delayed, and when that one arrives.

    A load is delayed if the site would wait for it for longer than `max_gap`. A first load is so
    only by its driver's estimate. One that the running plan sends a load ahead of stays so.
    """
    order, past, now = day.orders[name], day.underway[name], day.now or 0
    if not (past.due and order.wanted) or past.loads[-1].deliver <= now:
        return
    ways = ((order.making(plant), order.travel(plant)) for plant in day.plants)
    ready = now + min(((make or 0) + way[0] for make, way in ways if way), default=0)
    step = day.compiler.job(day.compiler.keys[name]).spacing
    opens, closes = first_window(order, None)
    promise = day.state.record(name).promise
    low = max(opens, min(order.requested, closes) if promise is None else promise)
    for load in past.loads:
        high = load.deliver - max(1, step)
        high = min(high, closes) if load is past.loads[0] else high
        is_late = load.deliver - low > order.max_gap
        is_late &= load is not past.loads[0] or "eta" in load.reported
        is_passed = any(low <= each.deliver <= high for each in day.waiting.get(name, ()))
        if (is_late or is_passed) and max(low, ready) <= high:
            yield (max(low, ready), high), load.deliver
        low = max(opens, rules.next_arrival(order, load))


def with_gaps_filled(day: RestOfDay) -> RestOfDay:
    """Each gap gets loads as soon as they can come, without taking from another started pour."""
    for name in sorted(day.started, key=lambda each: day.started[each][-1].deliver):
        while load := next(_fillers(day, name), None):
            day = replace(day, fixed=[*day.fixed, load])
    return day


def most_gained(day: RestOfDay, objective: Objective) -> Decimal:
    """The most that filling gaps could add to a bound for a day on which none is filled."""
    gain = Decimal(0)
    for name in (name for name in day.started if any(gaps_ahead(day, name))):
        order, job = day.orders[name], day.compiler.job(day.compiler.keys[name])
        if objective is Objective.VALUE:
            wait = max((each.earliest - job.requested for each in job.sources), default=0)
            untravelled = order.model_copy(update={"travel_cost": Decimal(0)})
            gain += order.full_value - rules.worth_of(untravelled, day.started[name])
            gain += order.gap_penalty * wait
            if risk := day.compiler.margin(order).risk:
                gain += risk.money(max(risk.next_gap(0, gap) for gap in NEXT_GAP_BENDS))
            gain += 0 if job.sources else abs(order.full_value)
        elif objective is Objective.QUANTITY and not job.sources:
            gain += order.quantity or 0
        elif objective is Objective.ON_TIME:
            gain += 1
    return gain


def _fillers(day: RestOfDay, name: str) -> Iterator[Load]:
    compiler, key = day.compiler, day.compiler.keys[name]
    for window, following in gaps_ahead(day, name):
        others = [compiler.keys[each] for each in day.started if each != name]
        pours = compiler.problem(compiler.job(k) for k in compiler.open_keys() if k in others)
        free = Vacancies(pours.around((), what_fits(pours, day.as_planned())))
        options = _first_loads(day, compiler.job(key), free, window)
        for placed in sorted(options, key=lambda x: (x.arrivals, x.modes[0].driving)):
            if placed.arrivals[0] + placed.modes[0].spacing <= following:
                named = _named(day, key, placed)
                yield from (
                    x for x in named if rules.next_arrival(day.orders[name], x) <= following
                )


def _first_loads(day: RestOfDay, job: Job, free: Vacancies, window: Window) -> Iterator[Placement]:
    order, compiler = day.compiler.scenario.orders[job.key], day.compiler
    for site in compiler.plants_for_the_rest(order):
        source = compiler.plain(order, site, window)
        if source is None or too_old(order, source):
            continue
        early = job._replace(pour=job.pour and job.pour._replace(earliest=window[0]))
        if placed := fitting(free, early).first_load(source, window):
            yield placed


def _named(day: RestOfDay, key: int, placed: Placement) -> Iterator[Load]:
    """The load on a bay and a truck that are free for it: those that it had, if they are."""
    order, (decision,) = day.compiler.scenario.orders[key], day.compiler.decisions({key: placed})
    slots = day.slots(order.id)
    due = [(slot.number, slot.quantity) for slot in slots]
    margin = day.compiler.margin(order)
    row = next(timed(day.scenario, order, [decision], day.started[order.id], due, margin))
    row = row._replace(in_hand=0)  # like any load that has started
    was, plant = slots[0].was if slots else None, day.plants[decision.plant]
    bays, busy = range(1, plant.capacity + 1), day.busy_bays.get(plant.id, {})
    bay = _free(bays, busy, row.in_bay, was.bay if was else None)
    trucks = [(decision.home, decision.vehicle)] if decision.vehicle else day.fleets[plant.id]
    truck = _free(trucks, day.busy_trucks, row.on_truck(day.scenario), was.truck if was else None)
    is_made = row.trip.depart > row.trip.start
    if truck and (bay or not is_made):
        yield row.load(bay if is_made else None, truck)


def _free(
    units: Iterable[Unit], busy: Mapping[Unit, Sequence[Span]], span: Span, had: Unit | None
) -> Unit | None:
    free = [unit for unit in units if Diary(busy.get(unit, ())).is_free(span)]
    return had if had in free else next(iter(free), None)

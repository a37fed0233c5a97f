"""Late, not dropped: how far past its window a booked order may go."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from cpsched.dispatch.replan.ejection import Chains
from cpsched.dispatch.replan.gap_filling import with_gaps_filled
from cpsched.dispatch.replan.warm_start import promised
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.decisions import Decision
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.trucks.shifts import shift_at
from cpsched.solvers.problem.fitting import fitting
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Schedule

_ROOM = 30
"""A late order may come so many minutes after the first time at which it is known to fit."""
_INTO_THE_NIGHT = 6 * 60


def with_late_orders(
    day: RestOfDay,
    names: Collection[str],
    planned: Sequence[Decision],
    hurry: Hurry,
    may_eject: bool = True,
) -> tuple[RestOfDay, Sequence[Decision]] | None:
    """The day on which those orders may be late, and the `planned` loads with theirs where they
    fit. None if no order could be any later than it may be already.

    On a small day every booked order may be late, so that the search can choose which. On a large
    one, a long pour that finds no room `may_eject` smaller orders, which may then be late in turn.
    """
    firm = {name for name in day.booked if day.orders[name].status == "firm"}
    limits = {x: _limit(day, day.orders[x]) for x in (firm if day.is_small else firm & {*names})}
    limits = {name: time for name, time in limits.items() if time > day.orders[name].deadline}
    if not any(limits.get(name, -NEVER) > day.late.get(name, -NEVER) for name in names):
        return None
    wide = replace(day, late={**day.late, **limits}, aims={**day.aims, **dict.fromkeys(names)})
    filled, late = with_gaps_filled(wide), dict(day.late)
    compiler, planned = filled.compiler, filled.undecided(planned)
    fits = what_fits(compiler.problem(), compiler.schedule(planned))
    waiting = sorted(limits.keys() & names, key=lambda name: (day.orders[name].deadline, name))
    schedule = _fitted_in(filled, waiting, fits, hurry, may_eject and not day.is_small)
    for name, limit in limits.items():
        if (placed := schedule.get(key := compiler.keys[name])) and placed != fits.get(key):
            late[name] = max(min(placed.arrivals[0] + _ROOM, limit), day.orders[name].deadline)
    ejected = {day.scenario.orders[key].id for key in fits.keys() - schedule.keys()}
    if not day.is_small and late == day.late:
        return None
    kept = {each.order for each in compiler.decisions(schedule)} | ejected
    decided = (*compiler.decisions(schedule), *(x for x in planned if x.order not in kept))
    later = wide if day.is_small else replace(wide, late=late)
    return (ejected and with_late_orders(later, ejected, decided, hurry)) or (later, decided)


def _fitted_in(
    day: RestOfDay, names: Sequence[str], fits: Schedule, hurry: Hurry, may_eject: bool
) -> Schedule:
    """Each of the orders as soon as there is room for it. The others then eject, longest first."""
    compiler, wished = day.compiler, day.as_planned() if may_eject else {}
    chains = Chains(compiler.problem(), fits, wished, promised(compiler), hurry, may_wait=True)
    jobs = [job for job in (compiler.job(compiler.keys[name]) for name in names) if job.sources]
    for job in (job for job in jobs if job.key not in fits and not hurry()):
        window = compiler.window(compiler.scenario.orders[job.key])
        chains.take(job, fitting(chains.free, job, hurry).earliest(window))
    stuck = [job for job in jobs if job.key not in chains.schedule and may_eject]
    for job in sorted(stuck, key=lambda job: -job.loads):
        chains.add(job, None)
    return chains.schedule


def _limit(day: RestOfDay, order: Order) -> int:
    """An order is not held over until its plants open again, or its drivers' next day."""
    scenario, sites = day.scenario, day.compiler.plants_of(order)
    midnight = scenario.minute_at(scenario.clock_at(order.requested)[0] + 1, 0)
    ways = ((site, order.travel(site.id)) for site in sites)
    closings = (site.hours.next_closing(order.requested) + way[0] for site, way in ways if way)
    shifts = (shift_at(scenario, truck, order.deadline).until for truck in scenario.truck_kinds)
    return min(
        max(midnight, order.deadline + _INTO_THE_NIGHT),
        max(closings, default=-NEVER),
        max(shifts, default=-NEVER),
        NEVER if order.finish_by is None else order.finish_by,
    )

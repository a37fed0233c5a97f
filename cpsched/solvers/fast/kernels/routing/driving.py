"""What a route and a pour are worth. These are `Roads.routes` and `Score.of_job` in arrays, with
one restriction: a truck takes the quickest way from a site to its next plant."""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.records import FAR, UNDRIVABLE, Record, Workspace


@inlined
def uniform(dials: Record) -> float:
    """A random number from 0 up to 1, by a linear congruential generator."""
    dials.random = dials.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dials.random >> np.uint64(11))) * 2.0**-53


@inlined
def below(dials: Record, limit: int) -> int:
    return int(uniform(dials) * limit)


@inlined
def potential(w: Workspace, pool: int, plant: int, time: int) -> float:
    cell = min(max(time, 0) >> w.dials[0].coarseness, w.potentials.shape[2] - 1)
    return float(w.potentials[pool, plant, cell])


@inlined
def price(w: Workspace, resource: int, since: int, until: int) -> float:
    by = w.dials[0].coarseness
    return float(w.prices[resource, until >> by] - w.prices[resource, since >> by])


@inlined
def after_break(shift: Record, way: Record, idle_from: int, done: int) -> int:
    """When a truck is ready at the end of a way, if it has its break at a plant on the way."""
    ready, start = FAR, max(shift.earliest, idle_from + way.back)
    if start <= shift.latest:
        ready = max(start + shift.pause, done + way.back) + way.minutes - way.back
    start = max(shift.earliest, done + way.minutes)
    return min(ready, start + shift.pause) if start <= shift.latest else ready


@inlined
def link_cost(w: Workspace, measure: int, site: int, way: Record, transfer: float) -> float:
    travel = w.terms[measure, site].travel if site < w.terms.shape[1] else 0.0
    return float(travel * way.back + transfer * (way.minutes - way.back))


@fragment
def drive(w: Workspace, s: int, measure: int) -> tuple[float, float]:
    """The cost and the toll of shift s's route. Notes its begin, its end and its breaks."""
    shift, tariff = w.shifts[s], w.tariffs[measure, s]
    w.dials[0].work += 3 + shift.count
    shift.rests, shift.begin = 0, shift.began
    if shift.count == 0:
        return tariff.unused, 0.0
    site, idle_from, done = shift.site, shift.idle_from, shift.ready
    cost, idle, late, set_out = 0.0, 0.0, False, shift.ready
    for gap in range(shift.count):
        load = w.loads[w.routes[s, gap]]
        way = w.ways[shift.roams, site, load.plant]
        late |= done + way.minutes > load.since
        cost += link_cost(w, measure, site, way, tariff.transfer)
        if gap == 0 and shift.began == FAR:
            set_out = shift.begin = load.since - way.minutes
            rests = shift.earliest + shift.pause <= set_out
        else:
            idle += potential(w, shift.pool, load.plant, done + way.minutes)
            idle -= potential(w, shift.pool, load.plant, load.since)
            rests = shift.pause > 0 and after_break(shift, way, idle_from, done) <= load.since
        if rests:
            shift.rests, shift.rest_gap = shift.rests + 1, gap
        site, idle_from, done = load.site, load.done, load.done
    way = w.ways[shift.roams, site, shift.home]
    shift.end = done + way.minutes
    if shift.end <= shift.latest:
        shift.rests, shift.rest_gap = shift.rests + 1, shift.count
    if shift.pause and not shift.rests:
        first = w.loads[w.routes[s, 0]]
        sooner = first.since - min(shift.latest, first.since - shift.pause)
        if way.to != shift.home and done + way.back <= shift.latest:
            shift.end = max(shift.earliest, done + way.back) + shift.pause + way.minutes - way.back
        elif shift.began == FAR and first.since - sooner >= shift.earliest:
            shift.begin -= sooner
            late |= shift.begin < shift.ready
        else:
            late = True
    if late or shift.end > shift.ends or shift.end - shift.begin > shift.longest:
        return tariff.unused if shift.count == shift.booked else UNDRIVABLE, 0.0
    cost += link_cost(w, measure, site, way, tariff.transfer)
    toll = potential(w, shift.pool, shift.site - w.terms.shape[1], set_out) - idle
    toll -= potential(w, shift.pool, shift.home, shift.end) + tariff.minute * (shift.end - set_out)
    toll -= tariff.fixed if shift.began == FAR else 0.0
    return cost + tariff.fixed + tariff.minute * (shift.end - shift.begin), toll


@inlined
def first_gain(w: Workspace, measure: int, j: int, arrival: int) -> float:
    """The job's base, with what its first arrival gains or costs."""
    terms, late = w.terms[measure, j], arrival - w.jobs[j].requested
    gain = terms.base + (terms.on_time if abs(late) <= terms.within else 0.0)
    since, until = (
        (terms.late_hinge, terms.hinge_end) if late > 0 else (terms.hinge, terms.late_hinge)
    )
    for h in range(since, until):
        gain -= w.hinges[h].slope * max(0, abs(late) - w.hinges[h].after)
    return float(gain)


@inlined
def change_gain(terms: Record, load: Record, plant: int, arrival: int) -> float:
    """What a load gains for being as the running plan has it, or costs for not being in it."""
    if load.planned_at == FAR:
        return float(-terms.added)
    return terms.kept if load.planned_plant == plant and load.planned_at == arrival else 0.0


@fragment
def worth(w: Workspace, j: int, measure: int) -> tuple[float, float]:
    """The gain and the toll of job j's loads. The drives back are counted with the routes."""
    job, terms = w.jobs[j], w.terms[measure, j]
    if job.count == 0:
        return 0.0, 0.0
    gain, toll = first_gain(w, measure, j, w.loads[job.load].arrival), 0.0
    for x in range(job.load, job.load + job.count):
        load = w.loads[x]
        source = w.sources[load.source]
        gain += change_gain(terms, load, load.plant, load.arrival) - terms.travel * source.driving
        if x > job.load:
            gain -= terms.gap * (load.arrival - w.loads[x - 1].arrival - w.loads[x - 1].spacing)
        if source.making:
            start = load.arrival - source.lead
            toll += price(w, source.bay, start, start + source.making)
    if job.pump >= 0:
        since, until = pump_span(w, j)
        toll += price(w, job.pump, since, max(since, until))
    return gain, toll


@inlined
def pump_span(w: Workspace, j: int) -> tuple[int, int]:
    job, leaves = w.jobs[j], 0
    for x in range(job.load, job.load + job.count):
        leaves = max(leaves, w.loads[x].arrival + w.loads[x].unloading)
    since = w.loads[job.load].arrival - job.setup if job.pump_since == FAR else job.pump_since
    return since, leaves + job.teardown


@inlined
def is_barred(w: Workspace, source: Record, arrival: int) -> bool:
    barred = False
    for b in range(source.barred, source.barred_end):
        barred |= w.barred[b, 0] <= arrival <= w.barred[b, 1]
    return barred

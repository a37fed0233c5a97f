"""What a route and a pour are worth. These are `Roads.routes` and `Score.of_job` in arrays, with
one restriction: a truck takes the quickest way from a site to its next plant."""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.records import FAR, NOISE, UNDRIVABLE, Record, Workspace


@inlined
def uniform(params: Record) -> float:
    """A random number from 0 up to 1, by a linear congruential generator."""
    params.random = params.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(params.random >> np.uint64(11))) * 2.0**-53


@inlined
def below(params: Record, limit: int) -> int:
    return int(uniform(params) * limit)


@inlined
def gumbel(w: Workspace) -> float:
    """Noise that makes the best of some gains a draw with chances exp(gain / heat)."""
    return float(w.params[0].heat * w.noise[below(w.params[0], NOISE)])


@inlined
def potential(w: Workspace, pool: int, plant: int, time: int) -> float:
    cell = min(max(time, 0) >> w.params[0].coarseness, w.potentials.shape[2] - 1)
    return float(w.potentials[pool, plant, cell])


@inlined
def price(w: Workspace, resource: int, since: int, until: int) -> float:
    by = w.params[0].coarseness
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


@inlined
def staying_gain(w: Workspace, measure: int, load: Record, s: int) -> float:
    """What a load gains on shift s for being on the truck that the running plan gives it."""
    if load.planned_shift < 0 or w.shifts[load.planned_shift].truck != w.shifts[s].truck:
        return 0.0
    return float(w.terms[measure, load.job].stays)


@inlined
def surcharge_until(w: Workspace, pool: int, plant: int, time: int) -> float:
    """The sum of the surcharges on a pool's trucks at a plant, before that time."""
    return float(w.surcharges[w.zones[pool, plant], min(max(time, 0), w.surcharges.shape[1] - 1)])


@inlined
def _short_of_a_break(shift: Record, way: Record, idle_from: int, done: int, since: int) -> int:
    """By how many minutes a gap is too short or too late for the break, beyond any overlap."""
    ready = done + way.minutes
    late = max(0, ready - since)
    start = max(shift.earliest, ready)
    short = max(0, start - shift.latest) + max(0, start + shift.pause - since) - late
    start = max(shift.earliest, idle_from + way.back)
    ready = max(start + shift.pause, done + way.back) + way.minutes - way.back
    return int(min(short, max(0, start - shift.latest) + max(0, ready - since) - late))


@inlined
def _note_rest(shift: Record, gap: int, short: int) -> None:
    shift.rests += short == 0
    shift.next_short = min(shift.next_short, max(short, shift.short))
    if short <= shift.short:
        shift.short, shift.rest_gap = short, gap


@inlined
def premium(shift: Record, tariff: Record, length: int) -> float:
    """What a day of that length is paid beyond its minutes: up to the minimum, and in overtime."""
    unworked = tariff.minute * max(0, shift.least_paid - length)
    return float(unworked + tariff.overtime * max(0, length - shift.ordinary))


@inlined
def _float_the_pause(w: Workspace, s: int) -> None:
    """Give a pause that counts from the day's beginning the window that it has on this route."""
    shift, within = w.shifts[s], w.rests[s, 0].latest
    shift.earliest = shift.latest = -FAR // 4
    if shift.began < FAR:
        shift.earliest, shift.latest = FAR // 4, shift.began + within
    if shift.count:
        first = w.loads[w.routes[s, 0]]
        begin = min(shift.began, first.since - w.ways[shift.roams, shift.site, first.plant].minutes)
        shift.earliest, shift.latest = first.done, begin + within


@fragment
def _take_rests(w: Workspace, s: int) -> int:
    """Put each of the shift's rests, soonest due first, in the first gap that has room. One on the
    way home puts off the day's end. Gives the minutes by which they are short of room."""
    shift, seen, total = w.shifts[s], 0, 0
    first_gap, idle = 0 if shift.began < FAR else 1, -FAR
    for _ in range(shift.breaks):
        k, latest = 0, FAR
        for other in range(shift.breaks):
            due = w.rests[s, other].latest + shift.begin * w.rests[s, other].floats
            if not (seen >> other) & 1 and due < latest:
                k, latest = other, due
        rest, seen = w.rests[s, k], seen | 1 << k
        if shift.end <= latest or (not rest.floats and rest.earliest + rest.minutes <= shift.begin):
            continue
        least = FAR
        for gap in range(first_gap, shift.count + 1):
            site, idle_from, done, onto, since = (
                shift.site,
                shift.idle_from,
                shift.ready,
                shift.home,
                FAR,
            )
            if gap:
                before = w.loads[w.routes[s, gap - 1]]
                site, idle_from, done = before.site, before.done, before.done
            if gap < shift.count:
                onto, since = w.loads[w.routes[s, gap]].plant, w.loads[w.routes[s, gap]].since
            way = w.ways[shift.roams, site, onto]
            if rest.floats and idle_from + way.back < rest.earliest:
                continue
            start = max(idle_from + way.back, rest.earliest, idle)
            ready = max(start + rest.minutes, done + way.back) + way.minutes - way.back
            short = max(0, start - latest) + max(0, ready - max(since, done + way.minutes))
            least = min(least, short)
            if short == 0:
                first_gap, idle = gap, start + rest.minutes
                shift.end = ready if gap == shift.count else shift.end
            if short == 0 or start > latest:
                break
        total += least if least < FAR else rest.minutes
    w.params[0].work += shift.breaks * shift.count
    return total


@fragment
def drive(w: Workspace, s: int, measure: int) -> tuple[float, float]:
    """The cost and the dual cost of shift s's route. Notes its begin, its end and its breaks, and
    the minutes by which it is `over` its time, with their `penalty`."""
    shift, tariff, params = w.shifts[s], w.tariffs[measure, s], w.params[0]
    params.work += 3 + shift.count
    params.over -= shift.over
    shift.rests, shift.begin, shift.over, shift.penalty = 0, shift.began, 0, 0.0
    shift.short = shift.next_short = FAR if shift.pause and shift.count else 0
    if shift.breaks and w.rests[s, 0].floats:
        _float_the_pause(w, s)
    if shift.count == 0:
        return tariff.unused, 0.0
    site, idle_from, done, pool = shift.site, shift.idle_from, shift.ready, shift.pool
    soft = params.soft and shift.count > shift.booked
    cost, idle, late, set_out, over, penalty = 0.0, 0.0, False, shift.ready, 0, 0.0
    for gap in range(shift.count):
        load = w.loads[w.routes[s, gap]]
        way = w.ways[shift.roams, site, load.plant]
        ready = done + way.minutes
        late |= load.plant != shift.home and not shift.roams
        cost += link_cost(w, measure, site, way, tariff.transfer)
        cost -= staying_gain(w, measure, load, s)
        if gap == 0 and shift.began == FAR:
            set_out = shift.begin = load.since - way.minutes
            late |= ready > load.since
            if shift.pause:
                _note_rest(shift, 0, max(0, shift.earliest + shift.pause - set_out))
        else:
            idle += potential(w, pool, load.plant, ready)
            idle -= potential(w, pool, load.plant, load.since)
            if ready > load.since and soft and way.minutes < FAR:
                over += ready - load.since
                penalty += surcharge_until(w, pool, load.plant, ready) - surcharge_until(
                    w, pool, load.plant, load.since
                )
            else:
                late |= ready > load.since
            if shift.pause:
                _note_rest(shift, gap, _short_of_a_break(shift, way, idle_from, done, load.since))
        site, idle_from, done = load.site, load.done, load.done
    way = w.ways[shift.roams, site, shift.home]
    shift.end = done + way.minutes
    if shift.pause:
        _note_rest(shift, shift.count, max(0, shift.end - shift.latest))
    if shift.breaks:
        shift.short = _take_rests(w, s)
        late |= shift.short > 0 and not soft
        over += shift.short
        penalty += shift.short * (params.surcharge + shift.overload)
    elif shift.short:
        first = w.loads[w.routes[s, 0]]
        sooner = first.since - min(shift.latest, first.since - shift.pause)
        if way.to != shift.home and done + way.back <= shift.latest:
            shift.end = max(shift.earliest, done + way.back) + shift.pause + way.minutes - way.back
        elif (
            shift.began == FAR
            and first.since - sooner >= shift.earliest
            and shift.begin - sooner >= shift.ready
        ):
            shift.begin -= sooner
        else:
            late |= not soft
            over += shift.short
            penalty += shift.short * (params.surcharge + shift.overload)
    if late or shift.end > shift.ends or shift.end - shift.begin > shift.longest:
        return tariff.unused if shift.count == shift.booked else UNDRIVABLE, 0.0
    shift.over, shift.penalty, params.over = over, penalty, params.over + over
    cost += link_cost(w, measure, site, way, tariff.transfer)
    dual_cost = potential(w, pool, shift.site - w.terms.shape[1], set_out) - idle
    dual_cost -= potential(w, pool, shift.home, shift.end) + tariff.minute * (shift.end - set_out)
    extra = premium(shift, tariff, shift.end - shift.begin)
    if shift.began == FAR:
        dual_cost -= tariff.fixed + extra
    else:
        dual_cost -= extra - premium(shift, tariff, set_out - shift.began)
    return cost + extra + tariff.fixed + tariff.minute * (shift.end - shift.begin), dual_cost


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


@inlined
def risk_of(w: Workspace, source: Record, unloading: int) -> float:
    return float(w.risks[source.risks + min(unloading, source.stays)])


@fragment
def worth(w: Workspace, j: int, measure: int) -> tuple[float, float]:
    """The gain and the dual cost of job j's loads. The drives back are counted with the routes."""
    job, terms = w.jobs[j], w.terms[measure, j]
    if job.count == 0:
        return 0.0, 0.0
    gain, dual_cost = first_gain(w, measure, j, w.loads[job.load].arrival), 0.0
    for x in range(job.load, job.load + job.count):
        load = w.loads[x]
        source = w.sources[load.source]
        gain += change_gain(terms, load, load.plant, load.arrival) - terms.travel * source.driving
        gain -= terms.risk * risk_of(w, source, load.unloading)
        if x > job.load:
            gain -= terms.gap * (load.arrival - w.loads[x - 1].arrival - w.loads[x - 1].spacing)
        if source.making:
            start = load.arrival - source.lead
            dual_cost += price(w, source.bay, start, start + source.making)
    if job.pump >= 0:
        since, until = pump_span(w, j)
        dual_cost += price(w, job.pump, since, max(since, until))
    return gain, dual_cost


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

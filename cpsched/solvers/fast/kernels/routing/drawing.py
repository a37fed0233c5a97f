"""Drawing a pour's loads in a soft search, each with a chance that falls with its cost."""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.layout import index
from cpsched.solvers.fast.kernels.routing.booking import book_bay, hold, price_making
from cpsched.solvers.fast.kernels.routing.driving import below, first_gain, uniform, worth
from cpsched.solvers.fast.kernels.routing.journal import (
    blend,
    lift,
    review,
    set_count,
    time_trip,
    touch_job,
    touch_shift,
)
from cpsched.solvers.fast.kernels.routing.lookahead import LONGEST_DELAY, look_ahead
from cpsched.solvers.fast.kernels.routing.records import (
    AT,
    CHOSEN_SOURCES,
    DONE,
    FAR,
    HIGH,
    LOW,
    MOST_SOURCES,
    NOISE,
    SCRATCH,
    SHUT,
    SPARE,
    UNFIT,
    Record,
    Workspace,
)
from cpsched.solvers.fast.kernels.routing.slots import add_slots, gather_slots, lower_to_slot

_DOUBT = 5.0
"""A pour is drawn even if it seems to cost so much heat more than it may."""


@inlined
def choose_sources(w: Workspace, j: int, current: int) -> int:
    """List the sources that a draw may use, and return how many they are. A pour that may not be
    split gets one: half of the time its `current` one, if it has one, and else a near one."""
    job, params, chosen = w.jobs[j], w.params[0], w.lists[CHOSEN_SOURCES]
    if job.split:
        lines = min(job.sources, MOST_SOURCES)
        for line in range(lines):
            chosen[line] = job.source + line
        chosen[lines - 1] += below(params, job.sources + 1 - lines)
        return int(lines)
    chosen[0] = job.source + int(uniform(params) ** 2.5 * job.sources)
    if current >= 0 and uniform(params) < 0.5:
        chosen[0] = current
    return 1


@fragment
def draw_load(w: Workspace, x: int, node: int, low: int, high: int, like: int) -> int:
    """Give load x an arrival, and return its slot, or -1. The rest of the pour is priced by
    `look_ahead`; or it stays as it is, if the load must be `like` the arc with that number."""
    load, params, costs = w.loads[x], w.params[0], w.lines[SPARE]
    job, terms, heat = w.jobs[load.job], w.terms[blend(w), load.job], np.float32(params.heat)
    # A later arrival lengthens the gap before the load, and shortens the one to a fixed next load.
    slope = terms.gap * (int(x > job.load) - int(like >= 0 and w.arcs[like].to != DONE))
    chosen, least = -1, SHUT / 2
    for b in range(params.slots):
        slot = w.slots[b]
        if slot.earliest > high or slot.leave_by < low:
            continue
        arc, source = w.arcs[job.arc + node * job.carriers + slot.carrier], w.sources[slot.source]
        since = max(low, slot.earliest, source.earliest if x == job.load else 0)
        until = min(high, slot.leave_by - arc.unloading, job.finish_by - arc.lasts)
        until = min(until, source.latest if x == job.load else source.last)
        looks_ahead = like < 0 and arc.to >= 0
        if looks_ahead:
            since = max(since, w.nodes[LOW, arc.to] - arc.spacing)
            until = min(until, w.nodes[HIGH, arc.to] - arc.spacing)
        elif like >= 0 and (arc.to != w.arcs[like].to or arc.spacing != w.arcs[like].spacing):
            continue
        if since > until or arc.to == UNFIT or arc.unloading > slot.longest:
            continue
        for cell in range(index(since), index(until + 1)):
            costs[cell] = SHUT
        lower_to_slot(w, slot, arc.unloading, since, until, costs, w.lines[SCRATCH])
        if since <= load.planned_at <= until and load.planned_plant == source.plant:
            costs[load.planned_at] -= terms.kept
        rest, noise = w.nodes[AT, max(0, arc.to)] + arc.spacing, below(params, NOISE) - since
        params.work += 2 + (until - since) // 4
        for t in range(since, until + 1):
            cost = costs[t] + slope * (t - low) - heat * w.noise[noise + t]
            if looks_ahead:
                cost += w.values[rest + t]
            elif like >= 0 and x == job.load:
                cost -= first_gain(w, blend(w), load.job, t)
            if cost < least:
                chosen, least, load.arrival = b, cost, t
    return chosen


@fragment
def put_on(w: Workspace, x: int, node: int, slot: Record) -> int:
    """Put load x, which has its arrival, into the slot. Returns its place on the route, or -1 if
    the route is full. Its bay is not booked."""
    load, s = w.loads[x], slot.shift
    job, shift = w.jobs[load.job], w.shifts[s]
    if shift.count == w.routes.shape[1]:
        return -1
    arc = w.arcs[job.arc + node * job.carriers + slot.carrier]
    load.source, load.shift, load.node = slot.source, s, node
    load.unloading, load.spacing = arc.unloading, arc.spacing
    time_trip(w, load)
    touch_shift(w, s)
    at = shift.count
    while at and w.routes[s, at - 1] != slot.after:
        w.routes[s, at] = w.routes[s, at - 1]
        at -= 1
    w.routes[s, at] = x
    set_count(w, shift, shift.count + 1)
    review(w, s)
    return int(at)


@inlined
def _last_arrival(w: Workspace, job: Record, lines: int) -> int:
    """The latest that any load of the pour is drawn for."""
    last, slowest = 0, 0
    for line in range(lines):
        last = max(last, w.sources[w.lists[CHOSEN_SOURCES, line]].last)
    for c in range(job.carriers):
        slowest = max(slowest, w.arcs[job.arc + c].lasts)
    by_pace = job.latest + (slowest + LONGEST_DELAY if job.nodes > 1 else 0)
    return int(min(last, job.finish_by - job.quickest, by_pace))


@inlined
def _draw_first_arrival(w: Workspace, j: int, low: int, high: int, most: float) -> int:
    """Returns -1 if the pour seems to cost more than `most` beyond what it gains."""
    params = w.params[0]
    first, least = -1, min(most + _DOUBT * params.heat, float(SHUT) / 2)
    noise = below(params, NOISE) - low
    for t in range(low, high + 1):
        cost = w.values[w.nodes[AT, 0] + t] - params.heat * w.noise[noise + t]
        cost -= first_gain(w, blend(w), j, t)
        if cost < least:
            first, least = t, cost
    params.work += (high - low) // 4
    return first


@inlined
def _draw_loads(w: Workspace, j: int, first: int, last: int, lines: int) -> bool:
    """Draw the loads in turn, each seeing the trucks and bays that those before it have taken.
    Returns whether the pour is whole."""
    job, node, low, high = w.jobs[j], 0, first, first
    while node != DONE and job.count < job.most:
        x = job.load + job.count
        b = draw_load(w, x, node, low, high, -1)
        at = put_on(w, x, node, w.slots[b]) if b >= 0 else -1
        if at < 0:
            break
        job.count += 1
        book_bay(w, x, 1)
        load, slot = w.loads[x], w.slots[b]
        node = w.arcs[job.arc + node * job.carriers + slot.carrier].to
        low = load.arrival + load.spacing
        high = min(low + job.max_gap, last)
        if node != DONE:
            if w.sources[load.source].making:
                price_making(w, slot.line, low, high)
            for other in range(w.params[0].slots):
                if w.slots[other].shift == load.shift and w.slots[other].after == slot.after:
                    w.slots[other].earliest = FAR
            add_slots(w, j, load.shift, at + 1, lines, low, last)
    for x in range(job.load, job.load + job.count):
        book_bay(w, x, -1)
    return node == DONE


@fragment
def draw_pour(w: Workspace, j: int, current: int, most: float) -> bool:
    """Draw a pour for a job that has none, unless it seems to cost more than `most` beyond what it
    gains. `current` is the source that it had, or -1."""
    job, lines = w.jobs[j], choose_sources(w, j, current)
    last = _last_arrival(w, job, lines)
    low, high = job.earliest, min(job.latest, last)
    if low > high:
        return False
    for line in range(lines):
        price_making(w, line, low, last)
    gather_slots(w, j, lines, low, last)
    if not w.params[0].slots or not look_ahead(w, j, low, high, last):
        return False
    first = _draw_first_arrival(w, j, low, high, most)
    if first < 0:
        return False
    touch_job(w, j)
    if not _draw_loads(w, j, first, last, lines):
        lift(w, j)
        return False
    hold(w, j, True)
    job.gain, job.dual_cost = worth(w, j, blend(w))
    return True

"""Slots: the places that a soft search may put a load in, and what it costs in each.

A load's cost is what it adds to its route's cost, dual cost and penalty, and to those of its bay.
"""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.layout import index
from cpsched.solvers.fast.kernels.routing.driving import (
    after_break,
    link_cost,
    potential,
    premium,
    risk_of,
    surcharge_until,
    uniform,
)
from cpsched.solvers.fast.kernels.routing.journal import blend
from cpsched.solvers.fast.kernels.routing.openings import (
    driving_cost,
    forget_idle,
    gap_ends,
    leave_for_break,
    minute_cost,
    takes_shift,
    within_the_day,
)
from cpsched.solvers.fast.kernels.routing.records import (
    BREAK_AFTER,
    BREAK_BEFORE,
    CHOSEN_SOURCES,
    FAR,
    NO_BREAK,
    SHIFTS_WORKED,
    SHUT,
    Record,
    Records,
    Workspace,
)

_BUSY_SHIFTS, _IDLE_SHIFTS = 30, 8
"""How many are looked at for one load. A larger pour gets more."""


@inlined
def _nearest_line(w: Workspace, shift: Record, site: int, lines: int) -> int:
    """Of the chosen sources, the one by which a truck at that site gets a load there soonest."""
    line, least = 0, 1e30
    for other in range(lines if lines > 1 else 0):
        source = w.sources[w.lists[CHOSEN_SOURCES, other]]
        minutes = w.ways[shift.roams, site, source.plant].minutes + source.held
        minutes += uniform(w.params[0]) * 2 * source.making
        if minutes < least and (shift.roams or source.plant == shift.home):
            line, least = other, minutes
    return line


@inlined
def _unlinking(w: Workspace, s: int, gap: int, minute: float) -> float:
    """What it costs to part the trips on the two sides of a gap, or to begin a day."""
    shift, params, tariff = w.shifts[s], w.params[0], w.tariffs[blend(w), s]
    site, _, done, onto, due = gap_ends(w, s, gap)
    direct, pool, guidance = w.ways[shift.roams, site, onto], shift.pool, params.guidance
    first, last = gap == 0 and shift.began == FAR, gap == shift.count
    if first and last:
        hire = 0.0 if w.lists[SHIFTS_WORKED, shift.truck] else params.hire
        return float((1.0 - guidance) * (tariff.fixed + premium(shift, tariff, 0)) + hire)
    if direct.minutes >= FAR:
        return 0.0
    cost = -link_cost(w, blend(w), site, direct, tariff.transfer)
    ready = done + direct.minutes
    if first:
        set_out = due - direct.minutes
        dual_cost = potential(w, pool, onto, due) - potential(w, pool, shift.home, set_out)
        return float(cost + minute * set_out + guidance * dual_cost)
    cost += guidance * potential(w, pool, onto, ready)
    if last:
        return float(cost - minute * ready)
    return float(
        cost - max(0.0, surcharge_until(w, pool, onto, ready) - surcharge_until(w, pool, onto, due))
    )


@fragment
def add_slots(w: Workspace, j: int, s: int, gap: int, lines: int, low: int, high: int) -> None:
    """Add the slots of one gap, for loads that arrive from `low` to `high`. The only gap with
    room for the break has three: before the break, after it, and in its place."""
    job, shift, params = w.jobs[j], w.shifts[s], w.params[0]
    site, idle_from, done, onto, due = gap_ends(w, s, gap)
    line = _nearest_line(w, shift, site, lines)
    source = w.sources[w.lists[CHOSEN_SOURCES, line]]
    into, out = w.ways[shift.roams, site, source.plant], w.ways[shift.roams, j, onto]
    first, last = gap == 0 and shift.began == FAR, gap == shift.count
    ahead, onward = into.minutes + source.held, job.wash + out.minutes
    earliest = max(done + ahead - (0 if first else params.allowed), source.ready, low)
    leave_by = min(due - onward + (0 if last else params.allowed), job.finish_by)
    longest, high = job.shelf_life - source.lead, min(high, source.last)
    since, until, most = within_the_day(shift, first, last, ahead, onward)
    earliest, leave_by, longest = max(earliest, since), min(leave_by, until), min(longest, most)
    params.work += 2
    if earliest + job.quickest > leave_by or earliest > high or longest < job.quickest:
        return
    if not (first or last) and due - done - ahead - onward - job.quickest < -params.allowed:
        return

    pool, ready, minute = shift.pool, done + into.minutes, 0.0
    if first or last:
        about = (earliest + min(high, leave_by - job.quickest)) // 2
        minute = minute_cost(w, s, first, last, about - ahead, about + job.quickest + onward)
    cost = driving_cost(w, j, s, source, site, onto) + _unlinking(w, s, gap, minute)
    cost += minute * ahead if first else -params.guidance * potential(w, pool, source.plant, ready)
    cost += minute * onward if last else 0.0
    params.work += 6
    owed = shift.pause and (shift.count == 0 or (shift.rest_gap == gap and shift.next_short > 0))
    for pause in range(BREAK_AFTER + 1 if owed else 1):
        since, until, ready_by, due_by, extra = earliest, leave_by, ready, due, 0.0
        if pause == NO_BREAK and owed:
            if shift.count == 0 or shift.next_short > params.allowed:
                continue
            extra = shift.next_short * (params.surcharge + shift.overload)
        elif pause == BREAK_BEFORE and first:
            since = max(since, shift.earliest + shift.pause + ahead)
        elif pause == BREAK_BEFORE:
            ready_by = after_break(shift, into, idle_from, done)
            since = max(since, ready_by + source.held - params.allowed)
        elif pause == BREAK_AFTER and last:
            until = min(until, shift.latest - onward)
        elif pause == BREAK_AFTER:
            due_by = leave_for_break(shift, out, due) + out.minutes
            until = min(until, due_by - onward + params.allowed)
        if since + job.quickest <= until and since <= high and params.slots < len(w.slots):
            new = w.slots[params.slots]
            params.slots += 1
            new.shift, new.after = s, w.routes[s, gap - 1] if gap else -1
            new.source, new.line = w.lists[CHOSEN_SOURCES, line], line
            new.carrier = w.carriers[j, shift.type]
            new.earliest, new.leave_by, new.longest = since, until, longest
            new.ahead, new.onward = ahead if first else source.held, onward
            new.in_plant, new.out_plant = shift.home if first else source.plant, onto
            new.cost, new.risk = cost + extra, w.terms[blend(w), j].risk
            new.per_arrival, new.per_leave = -minute if first else 0.0, minute if last else 0.0
            new.ready_surcharge = (
                -SHUT if first else surcharge_until(w, pool, source.plant, ready_by)
            )
            new.due_surcharge = SHUT if last else surcharge_until(w, pool, onto, due_by)


@fragment
def gather_slots(w: Workspace, j: int, lines: int, low: int, high: int) -> None:
    """List the slots for job j's loads, from so many of the chosen sources, on the trucks whose
    homes are nearest to one of them."""
    job, params = w.jobs[j], w.params[0]
    source = w.sources[w.lists[CHOSEN_SOURCES, int(uniform(params) ** 2 * lines)]]
    soonest, held = low + job.quickest + job.wash - params.allowed, source.held
    for line in range(lines):
        held = min(held, w.sources[w.lists[CHOSEN_SOURCES, line]].held)
    shortest = held + job.quickest + job.wash - params.allowed
    busy, idle = _BUSY_SHIFTS + 3 * job.fewest, _IDLE_SHIFTS + 2 * job.fewest
    looked, params.slots = 0, 0
    for n in range(w.near_shifts.shape[1]):
        s = w.near_shifts[source.plant, n]
        if s < 0 or busy == 0:
            break
        shift, looked = w.shifts[s], n + 1
        if w.carriers[j, shift.type] < 0 or shift.ends < soonest or shift.ready > high:
            continue
        taken, busy, idle = takes_shift(w, job, shift, busy, idle)
        if not taken:
            continue
        done = shift.ready
        for gap in range(shift.count + 1):
            if done - params.allowed + held > high:
                break
            due = w.loads[w.routes[s, gap]].since if gap < shift.count else shift.ends
            if due >= soonest and due - done >= shortest:
                add_slots(w, j, s, gap, lines, low, high)
            if gap < shift.count:
                done = w.loads[w.routes[s, gap]].done
    params.work += 3 + 2 * looked
    forget_idle(w, source.plant, looked)


@inlined
def lower_to_slot(
    w: Workspace,
    slot: Record,
    unloading: int,
    low: int,
    high: int,
    costs: Records,
    seconds: Records,
) -> None:
    """Lower the `costs` of these arrivals to what a load pays for them in the slot, and keep the
    second least in `seconds`."""
    pool, guidance = w.shifts[slot.shift].pool, np.float32(w.params[0].guidance)
    worth_in, worth_out = w.potentials[pool, slot.in_plant], w.potentials[pool, slot.out_plant]
    sums_in = w.surcharges[w.zones[pool, slot.in_plant]]
    sums_out, making = w.surcharges[w.zones[pool, slot.out_plant]], w.lines[slot.line]
    slope, zero = np.float32(slot.per_arrival + slot.per_leave), np.float32(0)
    fixed = slot.cost + slot.risk * risk_of(w, w.sources[slot.source], unloading)
    cost = np.float32(fixed + slot.per_leave * (low + unloading) + slot.per_arrival * low)
    ready, due = np.float32(slot.ready_surcharge), np.float32(slot.due_surcharge)
    at, since, until = index(low), index(low - slot.ahead), index(low + unloading + slot.onward)
    w.params[0].work += 1 + (high - low) // 32
    for i in range(index(high + 1 - low)):
        paid = cost + slope * np.float32(np.int32(i)) + making[at + i]
        paid += guidance * (worth_in[since + i] - worth_out[until + i])
        paid += max(zero, ready - sums_in[since + i]) + max(zero, sums_out[until + i] - due)
        best = costs[at + i]
        costs[at + i], seconds[at + i] = min(best, paid), min(seconds[at + i], max(best, paid))

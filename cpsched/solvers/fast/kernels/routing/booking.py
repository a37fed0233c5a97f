"""Booking bays and pumps, and what their minutes cost in a soft search.

A minute costs about its price: a little less for each unit that stays free, and a surcharge more
for each unit over capacity. This is an augmented Lagrangian, as in `kernels.moves`.
"""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.layout import index
from cpsched.solvers.fast.kernels.routing.driving import pump_span
from cpsched.solvers.fast.kernels.routing.records import (
    CHOSEN_SOURCES,
    SCRATCH,
    SHUT,
    Record,
    Workspace,
)


@inlined
def _unit_cost(
    params: Record, free: np.int32, price: np.float32, overload: np.float32
) -> np.float32:
    """What one more unit costs for a minute in which so many are free."""
    discount, zero = np.float32(params.discount) * price, np.float32(0)
    spare = max(zero, price - discount * np.float32(free))
    surcharge = np.float32(params.surcharge) + overload + np.float32(0.2) * discount
    return spare if free > 0 else price + surcharge * (np.float32(1) - np.float32(free))


@fragment
def _book(w: Workspace, resource: int, since: int, until: int, units: int) -> None:
    """Take a unit, or give one back if `units` is -1. Counts the minutes that are overbooked."""
    params, free, over, back = w.params[0], w.free[resource], np.int32(0), np.int32(units < 0)
    first, end = index(since), index(max(since, until))
    if params.soft:
        prices, overloads, cost = w.rates[resource], w.overloads[resource], np.float32(0)
        for t in range(first, end):
            cost += _unit_cost(params, np.int32(free[t] + back), prices[t], overloads[t])
        params.penalty += units * cost
    for t in range(first, end):
        over = np.int32(over + np.int32(np.int32(free[t] + back) <= 0))
        free[t] -= units
    params.over += units * over


@inlined
def book_bay(w: Workspace, x: int, units: int) -> None:
    source = w.sources[w.loads[x].source]
    if source.making:
        start = w.loads[x].arrival - source.lead
        _book(w, source.bay, start, start + source.making, units)


@fragment
def hold(w: Workspace, j: int, holding: bool) -> bool:
    """Book the job's bays and pump, or give them back. Returns False if that overbooks one, unless
    the search is soft."""
    job, params = w.jobs[j], w.params[0]
    if job.count == 0 or job.holding == holding:
        return True
    job.holding, units, before = holding, 1 if holding else -1, params.over
    params.work += 2 + job.count
    for x in range(job.load, job.load + job.count):
        book_bay(w, x, units)
    if job.pump >= 0:
        since, until = pump_span(w, j)
        _book(w, job.pump, since, until, units)
    return bool(params.soft or params.over <= before)


@fragment
def price_making(w: Workspace, line: int, low: int, high: int) -> None:
    """Write what it costs to make a load at a chosen source, for each of these arrivals."""
    params, source, costs = w.params[0], w.sources[w.lists[CHOSEN_SOURCES, line]], w.lines[line]
    low, high = max(low, source.ready), min(high, source.last)
    if low > high:
        return
    if source.making:
        free, overloads, prices = w.free[source.bay], w.overloads[source.bay], w.rates[source.bay]
        sums, total = w.lines[SCRATCH], np.float32(0)
        first, end = index(low - source.lead), index(high - source.lead + source.making)
        for t in range(first, end):
            sums[t] = _unit_cost(params, free[t], prices[t], overloads[t])
        for t in range(first, end):
            sums[t], total = total, total + sums[t]
        sums[end], made = total, first + index(source.making)
        for i in range(index(high + 1 - low)):
            costs[index(low) + i] = sums[made + i] - sums[first + i]
        params.work += (high - low) // 8
    else:
        for t in range(index(low), index(high + 1)):
            costs[t] = 0
    for b in range(source.barred, source.barred_end):
        for minute in range(max(low, w.barred[b, 0]), min(high, w.barred[b, 1]) + 1):
            costs[minute] = SHUT

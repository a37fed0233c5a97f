"""Adapting a soft search's prices and surcharges to its plan, once in each sweep.

A price rises in a minute that is over its limit and falls in one with units to spare, which is a
subgradient step. A surcharge grows for as long as its minute stays over, and then fades.
"""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.layout import index
from cpsched.solvers.fast.kernels.routing.journal import review
from cpsched.solvers.fast.kernels.routing.openings import gap_ends
from cpsched.solvers.fast.kernels.routing.records import FAR, Record, Records, Workspace

_GROWTH, _FADING, _MOST_OVERLOAD = np.float32(1.05), np.float32(0.997), 1e4


@inlined
def _adapted(params: Record, overload: np.float32, is_over: bool) -> np.float32:
    grown = overload * _GROWTH + np.float32(params.rise)
    faded = overload * _FADING + np.float32(1e-12)  # never a denormal, which is slow
    return min(grown, np.float32(_MOST_OVERLOAD * params.surcharge)) if is_over else faded


@fragment
def _adapt_overloads(params: Record, overloads: Records, spare: Records) -> None:
    for t in range(index(len(spare))):
        overloads[t] = _adapted(params, overloads[t], spare[t] < 0)


@fragment
def _adapt_rates(rates: Records, spare: Records, step: float) -> None:
    zero, one = np.float32(0), np.float32(1)
    for t in range(index(len(spare))):
        rates[t] = max(
            zero, rates[t] - np.float32(step) * max(-one, min(one, np.float32(spare[t])))
        )


@fragment
def _sum_up(rates: Records, added: float, sign: float, sums: Records) -> None:
    total, more, times = np.float32(0), np.float32(added), np.float32(sign)
    for t in range(index(len(sums))):
        sums[t] = total
        total += times * (rates[t] + more)


@fragment
def _count_trucks(w: Workspace, idle: bool) -> None:
    """Add to `w.idle`, for each zone and minute, the trucks that are idle; or else take from it
    those that are wanted before they are back."""
    length = w.idle.shape[1]
    for s in range(len(w.shifts) // 2):
        shift = w.shifts[s]
        for gap in range(shift.count + 1 if idle or shift.over else 0):
            site, _, done, onto, due = gap_ends(w, s, gap)
            minutes = w.ways[shift.roams, site, onto].minutes
            if gap == 0 and shift.began == FAR:
                onto, due = shift.home, due - minutes
            else:
                done += minutes
            since, until = (done, due) if idle else (due, done)
            counts = w.idle[w.zones[shift.pool, onto]]
            for t in range(index(max(0, since)), index(min(max(0, until), length))):
                counts[t] += 1 if idle else -1


@fragment
def reprice(w: Workspace) -> None:
    params, resources = w.params[0], len(w.free)
    for resource in range(resources):
        _adapt_overloads(params, w.overloads[resource], w.free[resource])
        _adapt_rates(w.rates[resource], w.free[resource], params.step)
    for zone in range(resources, len(w.idle)):
        for t in range(index(w.idle.shape[1])):
            w.idle[zone, t] = 0
    _count_trucks(w, False)
    for zone in range(resources, len(w.idle)):
        _adapt_overloads(params, w.overloads[zone], w.idle[zone])
        _sum_up(w.overloads[zone], params.surcharge, 1.0, w.surcharges[zone])
    params.work += w.idle.size // 16
    if params.truck_step:
        _count_trucks(w, True)
        for pool in range(len(w.zones)):
            for plant in range(w.zones.shape[1]):
                zone = w.zones[pool, plant]
                _adapt_rates(w.rates[zone], w.idle[zone], params.truck_step)
                _sum_up(w.rates[zone], 0.0, -1.0, w.potentials[pool, plant])
        params.work += w.idle.size // 16
    for s in range(len(w.shifts) // 2):
        shift = w.shifts[s]
        shift.overload = _adapted(params, shift.overload, shift.over > 0 and shift.short > 0)
        review(w, s)

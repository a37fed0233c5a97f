"""The kernel that improves prices: projected L-BFGS on the smoothed dual."""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import inner, kernel
from cpsched.solvers.fast.kernels.layout import Floats, Ints
from cpsched.solvers.fast.kernels.smoothing import soft_profits

_MEMORY = 6


@inner
def _dot(a: Floats, b: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@inner
def _add(to: Floats, times: float, a: Floats, count: int) -> None:
    for i in range(count):
        to[i] += times * a[i]


@kernel
def descend(
    jobs: Ints,
    options: Ints,
    rows: Ints,
    gain: Floats,
    capacity: Floats,
    prices: Floats,
    chance: Floats,
    shares: Floats,
    rounds: int,
    enough: float,
) -> float:
    """Lower the smoothed dual by moving `prices`, for so many evaluations or until `enough`.

    Gains, prices and the result are in temperatures. `chance` is left as last evaluated.
    Most slots never have a price. A slot joins the *active* ones when it has one or is overbooked,
    and the descent's vectors have an entry for those alone.
    """
    slots, n = len(prices), int(np.int64(0))
    active, is_active = np.empty(slots, np.int64), np.empty(slots, np.int64)
    moves, changes = np.empty((_MEMORY, slots)), np.empty((_MEMORY, slots))
    curvature, weight = np.empty(_MEMORY), np.empty(_MEMORY)
    now, slope, way, trial = np.empty(slots), np.empty(slots), np.empty(slots), np.empty(slots)
    total, demand, work = np.empty(slots + 1), np.empty(slots + 1), np.empty((2, slots))
    for t in range(slots):
        trial[t], is_active[t] = prices[t], 0
    value, stored, scale, step, total[0] = 1e300, 0, 0.02, 1.0, 0.0
    for _ in range(rounds):
        promised = 0.0
        for i in range(n):
            trial[active[i]] = max(0.0, now[i] - step * way[i])
            promised += slope[i] * (trial[active[i]] - now[i])
        running = 0.0
        for t in range(slots):
            running += trial[t]
            total[t + 1] = running
        tried = soft_profits(jobs, options, rows, gain, total, chance, shares, work, demand)
        tried += _dot(trial, capacity, slots)
        if not tried < value + 1e-4 * min(0.0, promised):
            step *= 0.3
            if step > 1e-4:
                continue
            if stored == 0:
                break
            stored = 0  # the memory misleads: start again from the plain gradient
        else:
            for t in range(slots):
                if not is_active[t] and (trial[t] > 0.0 or demand[t] > capacity[t]):
                    is_active[t], active[n], now[n], slope[n] = 1, t, trial[t], 0.0
                    for k in range(_MEMORY):
                        moves[k, n] = changes[k, n] = 0.0
                    n += 1
            move, change = moves[stored % _MEMORY], changes[stored % _MEMORY]
            for i in range(n):
                t = active[i]
                move[i] = trial[t] - now[i]
                change[i] = capacity[t] - demand[t] - slope[i] if move[i] != 0.0 else 0.0
                now[i], slope[i] = trial[t], capacity[t] - demand[t]
            bend, value = _dot(move, change, n), tried
            if value < enough:
                break
            if bend > 1e-10:
                curvature[stored % _MEMORY] = 1.0 / bend
                scale = min(bend / _dot(change, change, n), 30.0 * scale)
                stored += 1
            else:
                stored, scale = 0, min(4.0 * scale, 1e6)

        # A price at 0 that wants to fall stays out of the direction.
        for i in range(n):
            way[i] = slope[i] if now[i] > 0.0 or slope[i] < 0.0 else 0.0
        for k in range(stored - 1, max(0, stored - _MEMORY) - 1, -1):
            weight[k % _MEMORY] = curvature[k % _MEMORY] * _dot(moves[k % _MEMORY], way, n)
            _add(way, -weight[k % _MEMORY], changes[k % _MEMORY], n)
        for i in range(n):
            way[i] *= scale
        for k in range(max(0, stored - _MEMORY), stored):
            back = curvature[k % _MEMORY] * _dot(changes[k % _MEMORY], way, n)
            _add(way, weight[k % _MEMORY] - back, moves[k % _MEMORY], n)
        for i in range(n):
            if now[i] <= 0.0 and slope[i] >= 0.0:
                way[i] = 0.0
        step = 1.0
    for i in range(n):
        prices[active[i]] = now[i]
    return value

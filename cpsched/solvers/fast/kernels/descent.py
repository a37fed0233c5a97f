"""The kernel that improves prices: projected L-BFGS on the smoothed dual."""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import inner, kernel
from cpsched.solvers.fast.kernels.layout import Floats, Ints
from cpsched.solvers.fast.kernels.smoothing import soft_profits

_MEMORY = 6


@inner
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inner
def _add(to: Floats, times: float, a: Floats) -> None:
    for i in range(len(to)):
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
    """
    n = len(prices)
    moves, changes = np.empty((_MEMORY, n)), np.empty((_MEMORY, n))
    curvature, weight = np.empty(_MEMORY), np.empty(_MEMORY)
    slope, way, trial = np.empty(n), np.empty(n), np.empty(n)
    total, demand, work = np.empty(n + 1), np.empty(n + 1), np.empty((2, n))
    for t in range(n):
        slope[t] = way[t] = 0.0
    value, stored, scale, step, total[0] = 1e300, 0, 0.02, 1.0, 0.0
    for _ in range(rounds):
        promised = 0.0
        for t in range(n):
            trial[t] = max(0.0, prices[t] - step * way[t])
            promised += slope[t] * (trial[t] - prices[t])
            total[t + 1] = total[t] + trial[t]
        tried = soft_profits(jobs, options, rows, gain, total, chance, shares, work, demand)
        tried += _dot(trial, capacity)
        if not tried < value + 1e-4 * min(0.0, promised):
            step *= 0.3
            if step > 1e-4:
                continue
            if stored == 0:
                break
            stored = 0  # the memory misleads: start again from the plain gradient
        else:
            move, change = moves[stored % _MEMORY], changes[stored % _MEMORY]
            for t in range(n):
                move[t] = trial[t] - prices[t]
                change[t] = capacity[t] - demand[t] - slope[t] if move[t] != 0.0 else 0.0
                prices[t], slope[t] = trial[t], capacity[t] - demand[t]
            bend, value = _dot(move, change), tried
            if value < enough:
                break
            if bend > 1e-10:
                curvature[stored % _MEMORY] = 1.0 / bend
                scale = min(bend / _dot(change, change), 30.0 * scale)
                stored += 1
            else:
                stored, scale = 0, min(4.0 * scale, 1e6)

        # A price at 0 that wants to fall stays out of the direction.
        for t in range(n):
            way[t] = slope[t] if prices[t] > 0.0 or slope[t] < 0.0 else 0.0
        for k in range(stored - 1, max(0, stored - _MEMORY) - 1, -1):
            weight[k % _MEMORY] = curvature[k % _MEMORY] * _dot(moves[k % _MEMORY], way)
            _add(way, -weight[k % _MEMORY], changes[k % _MEMORY])
        for t in range(n):
            way[t] *= scale
        for k in range(max(0, stored - _MEMORY), stored):
            back = curvature[k % _MEMORY] * _dot(changes[k % _MEMORY], way)
            _add(way, weight[k % _MEMORY] - back, moves[k % _MEMORY])
        for t in range(n):
            if prices[t] <= 0.0 and slope[t] >= 0.0:
                way[t] = 0.0
        step = 1.0
    return value

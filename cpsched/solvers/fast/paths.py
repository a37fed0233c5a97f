"""Kernels that price jobs: a pour's best arrivals are a longest path through its rows of cells.

`total[t]` is the sum of the prices of the slots before t. A cell's profit is its gain less the
prices of the slots that it takes. An option is out of play when its first row has no cells.
"""

import numpy as np

from cpsched.solvers.fast.grid import (
    BARRED,
    BAY,
    CELL,
    FIRST_OPTION,
    FIRST_ROW,
    HIGH,
    HOLD,
    LOADS,
    LOW,
    MAKE,
    REQUIRED,
    SLACK,
    TRUCK,
    Floats,
    Ints,
)
from cpsched.solvers.fast.jit import kernel

_FAINT = 16.0
"""A term this many temperatures below another adds nothing to their soft maximum."""


@kernel
def price_rows(options: Ints, rows: Ints, o: int, gain: Floats, total: Floats, out: Floats) -> None:
    """Write the profit of each of an option's cells."""
    make, hold, first = options[o, MAKE], options[o, HOLD], options[o, FIRST_ROW]
    for r in range(first, first + options[o, LOADS]):
        low = rows[r, LOW]
        gains, profits = gain[rows[r, CELL] + low :], out[rows[r, CELL] + low :]
        started, made = total[rows[r, BAY] + low :], total[rows[r, BAY] + low + make :]
        held, back = total[rows[r, TRUCK] + low :], total[rows[r, TRUCK] + low + hold :]
        for i in range(rows[r, HIGH] - low + 1):
            profits[i] = gains[i] - (made[i] - started[i]) - (back[i] - held[i])


@kernel
def add_best_of(rows: Ints, r: int, q: int, reach: int, slack: int, v: Floats, queue: Ints) -> None:
    """Add to each cell d of row r the best of row q's cells d + reach - slack to d + reach."""
    here, there, head, tail = rows[r, CELL], rows[q, CELL], 0, 0
    e, high = rows[q, LOW], rows[q, HIGH]
    for d in range(rows[r, LOW], rows[r, HIGH] + 1):
        while e <= min(high, d + reach):
            while tail > head and v[there + queue[tail - 1]] <= v[there + e]:
                tail -= 1
            queue[tail] = e
            tail += 1
            e += 1
        while tail > head and queue[head] < d + reach - slack:
            head += 1
        v[here + d] += v[there + queue[head]] if tail > head else BARRED


@kernel
def best_profits(
    jobs: Ints, options: Ints, rows: Ints, gain: Floats, total: Floats, through: Floats
) -> Floats:
    """Each job's best profit. Writes in `through` the best profit of a path through each cell."""
    best, queue = np.empty(len(jobs) - 1), np.empty(len(total), np.int64)
    own, ahead = np.empty(len(gain)), np.empty(len(gain))
    for j in range(len(best)):
        best[j] = BARRED if jobs[j, REQUIRED] else 0.0
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            first, slack = options[o, FIRST_ROW], options[o, SLACK]
            last = first + options[o, LOADS] - 1
            if rows[first, LOW] > rows[first, HIGH]:
                continue
            price_rows(options, rows, o, gain, total, through)
            if last > first:
                price_rows(options, rows, o, gain, total, own)
                price_rows(options, rows, o, gain, total, ahead)
                for r in range(first, last):
                    add_best_of(rows, r + 1, r, slack - slack, slack, through, queue)
                for r in range(last - 1, first - 1, -1):
                    add_best_of(rows, r, r + 1, slack, slack, ahead, queue)
                for r in range(first, last + 1):
                    for c in range(rows[r, CELL] + rows[r, LOW], rows[r, CELL] + rows[r, HIGH] + 1):
                        through[c] += ahead[c] - own[c]
            for d in range(rows[first, LOW], rows[first, HIGH] + 1):
                best[j] = max(best[j], through[rows[first, CELL] + d])
    return best


@kernel
def _soft(a: float, b: float) -> tuple[float, float]:
    """log(exp(a) + exp(b)), and a's share of it."""
    if a > b + _FAINT:
        return a, 1.0
    if b > a + _FAINT:
        return b, 0.0
    ratio = 1.0 + np.exp(b - a)
    return a + np.log(ratio), 1.0 / ratio


@kernel
def _soft_step(rows: Ints, r: int, slack: int, v: Floats, shares: Floats, work: Floats) -> None:
    """Add to each cell of row r the soft maximum of the cells of the row before that reach it.

    Cut into blocks of slack + 1, each window is the end of one block and the start of the next,
    so it costs three soft maxima a cell, however wide. Their shares are kept for `_flow_back`.
    """
    low, high, cell = rows[r - 1, LOW], rows[r - 1, HIGH], rows[r - 1, CELL]
    ends, starts = work[0], work[1]
    for block in range(low, high + 1, slack + 1):
        stop = min(high, block + slack)
        starts[block], ends[stop] = v[cell + block], v[cell + stop]
        for d in range(block + 1, stop + 1):
            starts[d], shares[0, cell + d] = _soft(v[cell + d], starts[d - 1])
        for d in range(stop - 1, block - 1, -1):
            ends[d], shares[1, cell + d] = _soft(v[cell + d], ends[d + 1])
    block = low
    for d in range(rows[r, LOW], rows[r, HIGH] + 1):
        a, b, c = max(low, d - slack), min(high, d), rows[r, CELL] + d
        while b > block + slack:
            block += slack + 1
        if a > b:
            v[c] = BARRED
        elif a >= block:
            v[c] += starts[b] if a == block else ends[a]
        else:
            both, shares[2, c] = _soft(ends[a], starts[b])
            v[c] += both


@kernel
def _flow_back(rows: Ints, r: int, slack: int, v: Floats, shares: Floats, work: Floats) -> None:
    """Given the chances of row r's cells in `v`, write those of the row before."""
    low, high, cell = rows[r - 1, LOW], rows[r - 1, HIGH], rows[r - 1, CELL]
    ends, starts = work[0], work[1]
    for d in range(low, high + 1):
        ends[d] = starts[d] = v[cell + d] = 0.0
    block = low
    for d in range(rows[r, LOW], rows[r, HIGH] + 1):
        a, b, c = max(low, d - slack), min(high, d), rows[r, CELL] + d
        while b > block + slack:
            block += slack + 1
        if a > b:
            continue
        share = 0.0 if a == block else 1.0 if a > block else shares[2, c]
        ends[a] += share * v[c]
        starts[b] += (1.0 - share) * v[c]
    for block in range(low, high + 1, slack + 1):
        stop = min(high, block + slack)
        for d in range(stop, block, -1):
            v[cell + d] += starts[d] * shares[0, cell + d]
            starts[d - 1] += starts[d] * (1.0 - shares[0, cell + d])
        for d in range(block, stop):
            v[cell + d] += ends[d] * shares[1, cell + d]
            ends[d + 1] += ends[d] * (1.0 - shares[1, cell + d])
        v[cell + block] += starts[block]
        v[cell + stop] += ends[stop]


@kernel
def soft_profits(
    jobs: Ints,
    options: Ints,
    rows: Ints,
    gain: Floats,
    total: Floats,
    chance: Floats,
    shares: Floats,
    demand: Floats,
) -> float:
    """The sum of the jobs' soft maximum profits, with gains and prices in temperatures.

    Each job takes each path with a chance that grows as exp(profit). Writes the chance of each
    cell, and the expected `demand` for each slot, which is the gradient in the prices.
    """
    work, result = np.empty((2, len(total))), 0.0
    for t in range(len(demand)):
        demand[t] = 0.0
    for j in range(len(jobs) - 1):
        top = idle = BARRED if jobs[j, REQUIRED] else 0.0
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            first = options[o, FIRST_ROW]
            last = first + options[o, LOADS] - 1
            if rows[first, LOW] <= rows[first, HIGH]:
                price_rows(options, rows, o, gain, total, chance)
                for r in range(first + 1, last + 1):
                    _soft_step(rows, r, options[o, SLACK], chance, shares, work)
                for d in range(rows[last, LOW], rows[last, HIGH] + 1):
                    top = max(top, chance[rows[last, CELL] + d])
        weight = np.exp(idle - top)
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            last = options[o, FIRST_ROW] + options[o, LOADS] - 1
            ending = chance[rows[last, CELL] + rows[last, LOW] :]
            for i in range(rows[last, HIGH] - rows[last, LOW] + 1):
                ending[i] = np.exp(ending[i] - top) if ending[i] > top - _FAINT else 0.0
                weight += ending[i]
        result += top + np.log(weight)
        scale = 1.0 / weight
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            first, make, hold = options[o, FIRST_ROW], options[o, MAKE], options[o, HOLD]
            last = first + options[o, LOADS] - 1
            if rows[first, LOW] > rows[first, HIGH]:
                continue
            for d in range(rows[last, LOW], rows[last, HIGH] + 1):
                chance[rows[last, CELL] + d] *= scale
            for r in range(last, first - 1, -1):
                bay, truck, cell = rows[r, BAY], rows[r, TRUCK], rows[r, CELL]
                for d in range(rows[r, LOW], rows[r, HIGH] + 1):
                    share = chance[cell + d]
                    if share > 0.0:
                        demand[bay + d] += share
                        demand[bay + d + make] -= share
                        demand[truck + d] += share
                        demand[truck + d + hold] -= share
                if r > first:
                    _flow_back(rows, r, options[o, SLACK], chance, shares, work)
    for t in range(1, len(demand)):
        demand[t] += demand[t - 1]
    return result

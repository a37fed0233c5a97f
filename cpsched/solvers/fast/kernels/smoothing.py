"""Kernels for the smoothed dual, in which each job spreads itself over its nearly best paths.

Gains and prices are in temperatures. The result is convex and smooth in the prices, and its
gradient is the expected demand for each slot. Only its prices are used: never its value as a bound.
"""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import inner
from cpsched.solvers.fast.kernels.layout import (
    BARRED,
    CELL,
    FIRST_OPTION,
    FIRST_ROW,
    HIGH,
    LENGTH,
    LOADS,
    LOW,
    OWN_SINCE,
    OWN_UNTIL,
    REQUIRED,
    SLACK,
    SLOT,
    Floats,
    Ints,
)
from cpsched.solvers.fast.kernels.paths import price_rows

_FAINT = 14.0
"""A path this many temperatures below a job's best has no chance."""


@inner
def _soft(a: float, b: float) -> tuple[float, float]:
    """A smooth maximum, near log(exp(a) + exp(b)) at a tenth of the cost, and a's share of it."""
    near = max(0.0, 1.0 - abs(a - b) * 0.25)
    lesser = 0.5 * near * near
    return max(a, b) + lesser * near * (4.0 / 3.0), 1.0 - lesser if a > b else lesser


@inner
def _chance(x: float) -> float:
    """exp(x) for x <= 0, as a polynomial that vectorises."""
    y = max(x, -_FAINT) * (1.0 / 64.0)
    y = 1.0 + y * (1.0 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))
    for _ in range(6):
        y *= y
    return y if x > -_FAINT else 0.0


@inner
def _soft_step(rows: Ints, r: int, slack: int, v: Floats, shares: Floats, work: Floats) -> None:
    """Add to each cell of row r the soft maximum of the cells of the row before that reach it.

    Cut into blocks of slack + 1, each window is the end of one block and the start of the next,
    so it costs three soft maxima a cell, however wide. Their shares are kept for `_flow_back`.
    """
    low, last = rows[r - 1, LOW], rows[r - 1, HIGH] - rows[r - 1, LOW]
    cell, here = rows[r - 1, CELL] + low, rows[r, CELL] + rows[r, LOW]
    before, rising, falling = v[cell:], shares[0][cell:], shares[1][cell:]
    row, joined, ends, starts = v[here:], shares[2][here:], work[0], work[1]
    for block in range(0, last + 1, slack + 1):
        stop = min(last, block + slack)
        starts[block] = up = before[block]
        ends[stop] = down = before[stop]
        for i in range(1, stop - block + 1):
            a, b = np.uint64(block + i), np.uint64(stop - i)
            up, rising[a] = _soft(before[a], up)
            down, falling[b] = _soft(before[b], down)
            starts[a], ends[b] = up, down
    block, offset = 0, rows[r, LOW] - low
    for i in range(rows[r, HIGH] - rows[r, LOW] + 1):
        since, until = max(0, i + offset - slack), min(last, i + offset)
        while until > block + slack:
            block += slack + 1
        if since > until:
            row[i] = BARRED
        elif since >= block:
            joined[i] = 0.0 if since == block else 1.0
            row[i] += starts[until] if since == block else ends[since]
        else:
            both, joined[i] = _soft(ends[since], starts[np.uint64(until)])
            row[i] += both


@inner
def _flow_back(rows: Ints, r: int, slack: int, v: Floats, shares: Floats, work: Floats) -> None:
    """Given the chances of row r's cells in `v`, write those of the row before."""
    low, last = rows[r - 1, LOW], rows[r - 1, HIGH] - rows[r - 1, LOW]
    cell, here = rows[r - 1, CELL] + low, rows[r, CELL] + rows[r, LOW]
    before, rising, falling = v[cell:], shares[0][cell:], shares[1][cell:]
    row, joined, ends, starts = v[here:], shares[2][here:], work[0], work[1]
    for i in range(last + 1):
        ends[i] = starts[i] = before[i] = 0.0
    offset = rows[r, LOW] - low
    for i in range(rows[r, HIGH] - rows[r, LOW] + 1):
        since, until = max(0, i + offset - slack), min(last, i + offset)
        if since <= until:
            ends[since] += joined[i] * row[i]
            starts[np.uint64(until)] += (1.0 - joined[i]) * row[i]
    for block in range(0, last + 1, slack + 1):
        stop, up, down = min(last, block + slack), 0.0, 0.0
        for i in range(stop - block):
            a, b = np.uint64(stop - i), np.uint64(block + i)
            up, down = up + starts[a], down + ends[b]
            before[a] += up * rising[a]
            before[b] += down * falling[b]
            up, down = up * (1.0 - rising[a]), down * (1.0 - falling[b])
        before[block] += up + starts[block]
        before[stop] += down + ends[stop]


@inner
def _cells(rows: Ints, r: int) -> slice:
    return slice(rows[r, CELL] + rows[r, LOW], rows[r, CELL] + rows[r, HIGH] + 1)


@inner
def _count_in(demand: Floats, slot: int, times: float, chances: Floats) -> None:
    slots = demand[slot:]
    for i in range(len(chances)):
        slots[i] += times * chances[i]


@inner
def soft_profits(
    jobs: Ints,
    options: Ints,
    rows: Ints,
    gain: Floats,
    total: Floats,
    chance: Floats,
    shares: Floats,
    work: Floats,
    demand: Floats,
) -> float:
    """The sum of the jobs' soft maximum profits. Writes each cell's chance and slot's demand."""
    result = 0.0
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
                ending = chance[_cells(rows, last)]
                for i in range(len(ending)):
                    top = ending[i] if ending[i] > top else top
        weight = _chance(idle - top)
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            ending = chance[_cells(rows, options[o, FIRST_ROW] + options[o, LOADS] - 1)]
            for i in range(len(ending)):
                ending[i] = _chance(ending[i] - top)
                weight += ending[i]
        result += top + np.log(weight)
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            first = options[o, FIRST_ROW]
            if rows[first, LOW] > rows[first, HIGH]:
                continue
            last = first + options[o, LOADS] - 1
            ending, share, chosen = chance[_cells(rows, last)], 1.0 / weight, 0.0
            for i in range(len(ending)):
                ending[i] *= share
                chosen += ending[i]
            if chosen == 0.0:
                for r in range(first, last):
                    for d in range(rows[r, LOW], rows[r, HIGH] + 1):
                        chance[rows[r, CELL] + d] = 0.0
                continue
            demand[options[o, OWN_SINCE]] -= chosen
            demand[options[o, OWN_UNTIL]] += chosen
            for r in range(last, first - 1, -1):
                chances = chance[_cells(rows, r)]
                for u in range(rows.shape[1] - SLOT):
                    slot, length = rows[r, SLOT + u] + rows[r, LOW], options[o, LENGTH + u]
                    if length > 0:
                        _count_in(demand, slot, 1.0, chances)
                        _count_in(demand, slot + length, -1.0, chances)
                if r > first:
                    _flow_back(rows, r, options[o, SLACK], chance, shares, work)
    level = 0.0
    for t in range(len(demand)):
        level += demand[t]
        demand[t] = level
    return result

"""Kernels that price jobs: a pour's best arrivals are a longest path through its rows of cells.

`total[t]` is the sum of the prices of the slots before t. A cell's profit is its gain less the
prices of the slots that it takes. An option is out of play when its first row has no cells.
"""

from cpsched.solvers.fast.kernels.compiling import inner, kernel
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


@inner
def price_rows(options: Ints, rows: Ints, o: int, gain: Floats, total: Floats, out: Floats) -> None:
    """Write the profit of each of an option's cells."""
    first, earned = (
        options[o, FIRST_ROW],
        total[options[o, OWN_UNTIL]] - total[options[o, OWN_SINCE]],
    )
    for r in range(first, first + options[o, LOADS]):
        low = rows[r, LOW]
        before, profits = gain[rows[r, CELL] + low :], out[rows[r, CELL] + low :]
        for u in range(0, rows.shape[1] - SLOT, 2):
            if u and not options[o, LENGTH + u] + options[o, LENGTH + u + 1]:
                continue
            one, two = total[rows[r, SLOT + u] + low :], total[rows[r, SLOT + u + 1] + low :]
            one_end, two_end = one[options[o, LENGTH + u] :], two[options[o, LENGTH + u + 1] :]
            for i in range(rows[r, HIGH] - low + 1):
                profits[i] = before[i] + earned - (one_end[i] - one[i]) - (two_end[i] - two[i])
            before, earned = profits, 0.0


@inner
def _add_best(rows: Ints, r: int, q: int, slack: int, v: Floats, queue: Ints) -> None:
    """Add to each cell of row r the best that it can join in row q, the next or the last."""
    here, there, head, tail = rows[r, CELL], rows[q, CELL], 0, 0
    e, high, reach = rows[q, LOW], rows[q, HIGH], slack if q > r else 0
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
    jobs: Ints,
    options: Ints,
    rows: Ints,
    gain: Floats,
    total: Floats,
    work: Floats,
    queue: Ints,
    best: Floats,
) -> None:
    """Write each job's `best` profit, and in `work[0]` that of the best path through each cell."""
    through, own, ahead = work[0], work[1], work[2]
    for j in range(len(best)):
        best[j] = BARRED if jobs[j, REQUIRED] else 0.0
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            first, slack = options[o, FIRST_ROW], options[o, SLACK]
            last = first + options[o, LOADS] - 1
            price_rows(options, rows, o, gain, total, through)
            if last > first:
                price_rows(options, rows, o, gain, total, own)
                price_rows(options, rows, o, gain, total, ahead)
                for k in range(last - first):
                    _add_best(rows, first + k + 1, first + k, slack, through, queue)
                    _add_best(rows, last - k - 1, last - k, slack, ahead, queue)
                for r in range(first, last + 1):
                    for c in range(rows[r, CELL] + rows[r, LOW], rows[r, CELL] + rows[r, HIGH] + 1):
                        if own[c] > BARRED / 2:
                            through[c] += ahead[c] - own[c]
            for d in range(rows[first, LOW], rows[first, HIGH] + 1):
                best[j] = max(best[j], through[rows[first, CELL] + d])


@kernel
def trim(jobs: Ints, options: Ints, rows: Ints, through: Floats, best: Floats, cut: float) -> None:
    """Narrow each row to the cells whose paths come within `cut` of their job's best profit."""
    for j in range(len(best)):
        for o in range(jobs[j, FIRST_OPTION], jobs[j + 1, FIRST_OPTION]):
            first, empty = options[o, FIRST_ROW], False
            for r in range(first, first + options[o, LOADS]):
                low, high, cell = rows[r, LOW], rows[r, HIGH], rows[r, CELL]
                while low <= high and through[cell + low] < best[j] - cut:
                    low += 1
                while low <= high and through[cell + high] < best[j] - cut:
                    high -= 1
                rows[r, LOW], rows[r, HIGH], empty = low, high, empty or low > high
            for r in range(first, first + options[o, LOADS] * empty):
                rows[r, LOW], rows[r, HIGH] = 0, -1

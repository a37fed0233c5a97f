"""Kernels that move one job against soft capacities.

A unit of a slot costs about its price: a little less for each unit that stays free, and more for
each unit over capacity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
    REQUIRED,
    SLACK,
    SLOT,
    Floats,
    Ints,
)

# Lines of `Workspace.slots`: free units, the next unit's cost, price, discount, surcharge, and the
# part of the surcharge that a slot has earned by staying overbooked.
FREE, COST, PRICE, DISCOUNT, SURCHARGE, OVERLOAD_PENALTY = range(6)
NOISE = 4096
TAKE, GIVE = np.float32(1), np.float32(-1)


class Workspace(NamedTuple):
    """A grid, a plan on it that may overbook, and one thread's working memory."""

    jobs: Ints
    options: Ints
    rows: Ints
    gain: Floats
    slots: NDArray[np.float32]
    option: Ints
    delay: Ints
    old_delay: Ints
    span: Ints  # a LOW and HIGH for each row
    profit: Floats  # for each cell, the best profit from it on
    ahead: Floats  # the same, less the cell's own
    spare: Floats  # two lines, each twice as long as the widest row
    promise: Floats  # for each option, its best profit when last looked at
    noise: Floats  # NOISE Gumbel draws, and as many more as the widest row has cells
    dice: NDArray[np.uint64]


@inner
def roll(s: Workspace) -> int:
    """The next 31 random bits (xorshift)."""
    x = s.dice[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    s.dice[0] = x
    return np.int64(x >> np.uint64(33))  # type: ignore[return-value]


@inner
def unit_cost(
    free: np.float32, price: np.float32, discount: np.float32, surcharge: np.float32
) -> np.float32:
    spare = price - discount * free
    spare = spare if spare > np.float32(0) else np.float32(0)
    return spare if free > np.float32(0) else price + surcharge * (np.float32(1) - free)


@inner
def _take(slots: NDArray[np.float32], since: int, length: int, units: np.float32) -> np.float32:
    free, cost, price = slots[FREE][since:], slots[COST][since:], slots[PRICE][since:]
    discount, surcharge = slots[DISCOUNT][since:], slots[SURCHARGE][since:]
    before = after = np.float32(0)
    for i in range(length):
        before += cost[i]
        free[i] -= units
        cost[i] = unit_cost(free[i], price[i], discount[i], surcharge[i])
        after += cost[i]
    return before if units > 0 else after


@inner
def book(s: Workspace, o: int, a: int, b: int, units: np.float32) -> float:
    """TAKE or GIVE back the slots of option o's rows a to b - 1. Returns their profit."""
    profit = 0.0
    for r in range(a, b):
        profit += s.gain[s.rows[r, CELL] + s.delay[r]]
        for u in range(s.rows.shape[1] - SLOT):
            slot = s.rows[r, SLOT + u] + s.delay[r]
            profit -= _take(s.slots, slot, s.options[o, LENGTH + u], units)
    return profit


@inner
def _profits(s: Workspace, o: int, r: int, low: int, high: int) -> None:
    """Write the profit of row r's cells from `low` to `high`, at the slots' present costs."""
    cell, cost = s.rows[r, CELL] + low, s.slots[COST]
    before, profits = s.gain[cell:], s.profit[cell:]
    for u in range(0, s.rows.shape[1] - SLOT, 2):
        one, two = cost[s.rows[r, SLOT + u] + low :], cost[s.rows[r, SLOT + u + 1] + low :]
        one_length, two_length = s.options[o, LENGTH + u], s.options[o, LENGTH + u + 1]
        first = np.float32(0)
        for i in range(one_length):
            first += one[i]
        for i in range(two_length):
            first += two[i]
        one_end, two_end, paid = one[one_length:], two[two_length:], np.float64(first)
        for i in range(high - low + 1):
            profits[i] = before[i] - paid
            paid += (one_end[i] - one[i]) + (two_end[i] - two[i])
        before = profits


@inner
def look(s: Workspace, span: Ints, o: int, a: int, b: int) -> None:
    """Write `profit` and `ahead` for rows a to b - 1, keeping each within its `span`."""
    slack = s.options[o, SLACK]
    for r in range(b - 1, a - 1, -1):
        _profits(s, o, r, span[r, LOW], span[r, HIGH])
        if r == b - 1:
            continue
        # The best of each window of the next row, by doubling: no branches, so it vectorises.
        low, width = span[r, LOW], span[r, HIGH] - span[r, LOW] + 1
        best, wider, reach = s.spare[0], s.spare[1], 1
        for i in range(width + slack):
            best[i] = BARRED
        since, until = max(low, span[r + 1, LOW]), min(span[r, HIGH] + slack, span[r + 1, HIGH])
        there, part = s.profit[s.rows[r + 1, CELL] + since :], best[since - low :]
        for i in range(until - since + 1):
            part[i] = there[i]
        while reach <= slack:
            step = min(reach, slack + 1 - reach)
            reach, further = reach + step, best[step:]
            for i in range(width + slack + 1 - reach):
                wider[i] = best[i] if best[i] > further[i] else further[i]
            best, wider = wider, best
        here, ahead = s.profit[s.rows[r, CELL] + low :], s.ahead[s.rows[r, CELL] + low :]
        for i in range(width):
            ahead[i] = best[i]
            here[i] += best[i]


@inner
def draw(s: Workspace, r: int, low: int, high: int, heat: float) -> tuple[int, float]:
    """A delay for row r, drawn with chance exp(profit / heat), and its profit with the noise."""
    profits, noise = s.profit[s.rows[r, CELL] + low :], s.noise[roll(s) % NOISE :]
    at, top = 0, -1e300
    for i in range(high - low + 1):
        if profits[i] + heat * noise[i] > top:
            at, top = i, profits[i] + heat * noise[i]
    return low + at, top


@inner
def lay(s: Workspace, span: Ints, o: int, a: int, b: int, heat: float) -> float:
    """Book row a at its delay and draw the rest, each seeing what the pour has taken so far."""
    profit = book(s, o, a, a + 1, TAKE)
    for r in range(a + 1, b):
        low = max(s.delay[r - 1], span[r, LOW])
        high = min(s.delay[r - 1] + s.options[o, SLACK], span[r, HIGH])
        _profits(s, o, r, low, high)
        if r < b - 1:
            for c in range(s.rows[r, CELL] + low, s.rows[r, CELL] + high + 1):
                s.profit[np.uint64(c)] += s.ahead[np.uint64(c)]
        s.delay[r] = draw(s, r, low, high, heat)[0]
        profit += book(s, o, r, r + 1, TAKE)
    return profit


@inner
def place(s: Workspace, j: int, had: float, heat: float) -> tuple[int, float]:
    """Draw a path for a job with none, and book it. Returns its option or -1, and its profit.

    Options that last promised far less than the profit that the job `had` are mostly skipped.
    """
    idle = BARRED / 2 if s.jobs[j, REQUIRED] else heat * s.noise[roll(s) % NOISE]
    # Not a literal -1, for which Numba would compile `lay` a second time.
    top, chosen, start = idle, int(np.int64(-1)), 0
    first = s.jobs[j, FIRST_OPTION]
    count, loads = s.jobs[j + 1, FIRST_OPTION] - first, s.options[first, LOADS]
    # A path's promise ignores the pour's own loads, so now and then an option is passed over.
    passed = first + roll(s) % (8 * count) if count > 1 and loads > 2 else -1
    for o in range(first, first + count):
        a = s.options[o, FIRST_ROW]
        hopeful = o == s.option[j] or s.promise[o] > had - 10 * heat or roll(s) % 8 == 0
        if hopeful and s.rows[a, LOW] <= s.rows[a, HIGH] and o != passed:
            look(s, s.rows, o, a, a + loads)
            at, profit = draw(s, a, s.rows[a, LOW], s.rows[a, HIGH], heat)
            s.promise[o] = profit
            if profit > top:
                top, chosen, start = profit, o, at
    if chosen >= 0:
        a = s.options[chosen, FIRST_ROW]
        s.delay[a] = start
        profit = lay(s, s.rows, chosen, a, a + loads, heat)
        if loads == 1 or profit > idle - 4 * heat:
            return chosen, profit
        book(s, chosen, a, a + loads, GIVE)
    return -1, BARRED if s.jobs[j, REQUIRED] else 0.0

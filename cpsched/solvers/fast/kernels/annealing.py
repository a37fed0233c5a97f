"""Simulated annealing with soft capacities, whose penalty rises from the Lagrangian multipliers.

Early on a slot may be overbooked for little more than its price, so plans stay near the
relaxation's optimum and jobs pass through one another. The surcharge then rises, fastest on the
slots that stay overbooked, and the discount on idle slots grows until the true score is left.
"""

import numpy as np

from cpsched.solvers.fast.kernels.compiling import inner, kernel
from cpsched.solvers.fast.kernels.layout import (
    BARRED,
    CELL,
    FIRST_OPTION,
    FIRST_ROW,
    HIGH,
    LOADS,
    LOW,
    REQUIRED,
    SLACK,
    Floats,
    Ints,
)
from cpsched.solvers.fast.kernels.moves import (
    COST,
    DISCOUNT,
    FREE,
    GIVE,
    NOISE,
    OVERLOAD_PENALTY,
    PRICE,
    SURCHARGE,
    TAKE,
    Workspace,
    book,
    draw,
    lay,
    look,
    place,
    roll,
    unit_cost,
)

# Columns of a cooling schedule, which has a line for each sweep.
HEAT, DISCOUNT_SHARE, BASE_SURCHARGE, OVERLOAD_RISE, OVERLOAD_GROWTH, OVERLOAD_KEPT, PRICE_STEP = (
    range(7)
)
_PAIRS_IN_100 = 40


@inner
def _reprice(s: Workspace, since: int, until: int, cooling: Floats) -> int:
    """Adapt a stretch of slots to how they are used. Returns how many are overbooked."""
    share, base = np.float32(cooling[DISCOUNT_SHARE]), np.float32(cooling[BASE_SURCHARGE])
    rise, kept = np.float32(cooling[OVERLOAD_RISE]), np.float32(cooling[OVERLOAD_KEPT])
    step, zero, one = np.float32(cooling[PRICE_STEP]), np.float32(0), np.float32(1)
    free, cost, price = s.slots[FREE][since:], s.slots[COST][since:], s.slots[PRICE][since:]
    discount, surcharge = s.slots[DISCOUNT][since:], s.slots[SURCHARGE][since:]
    growth = np.float32(cooling[OVERLOAD_GROWTH])
    overload, over = s.slots[OVERLOAD_PENALTY][since:], 0
    for t in range(until - since):
        over += free[t] < zero
        grown = min(overload[t] * growth + rise, np.float32(1e4) * base)
        faded = overload[t] * kept + np.float32(1e-12)  # never a denormal, which is slow
        overload[t] = grown if free[t] < zero else faded
        price[t] = max(zero, price[t] - step * max(-one, min(one, free[t])))
    for t in range(until - since):
        discount[t] = share * price[t]
        surcharge[t] = base + overload[t] + np.float32(0.2) * discount[t]
    for t in range(until - since):
        cost[t] = unit_cost(free[t], price[t], discount[t], surcharge[t])
    return over


@inner
def _rows_of(s: Workspace, o: int) -> tuple[int, int]:
    if o < 0:
        return 0, 0
    return s.options[o, FIRST_ROW], s.options[o, FIRST_ROW] + s.options[o, LOADS]


@inner
def _copy(source: Ints, to: Ints, a: int, b: int) -> None:
    for r in range(a, b):
        to[r] = source[r]


@inner
def _bearable(s: Workspace, change: float, heat: float) -> bool:
    return bool(change > -heat * (2.0 + s.noise[roll(s) % NOISE]))


@inner
def _lift(s: Workspace, j: int) -> float:
    """Give back what job j holds, remembering its delays. Returns the profit that it had."""
    a, b = _rows_of(s, s.option[j])
    _copy(s.delay, s.old_delay, a, b)
    if s.option[j] < 0 and s.jobs[j, REQUIRED]:
        return BARRED / 4
    return book(s, s.option[j], a, b, GIVE)


@inner
def _put_back(s: Workspace, j: int, tried: int) -> None:
    a, b = _rows_of(s, tried)
    book(s, tried, a, b, GIVE)
    a, b = _rows_of(s, s.option[j])
    _copy(s.old_delay, s.delay, a, b)
    book(s, s.option[j], a, b, TAKE)


@inner
def _redraw(s: Workspace, j: int, heat: float) -> None:
    """A single load's draw is a fair one, and stands. A pour's is undone if it loses."""
    had = _lift(s, j)
    o, profit = place(s, j, had, heat)
    if s.options[s.jobs[j, FIRST_OPTION], LOADS] == 1 or _bearable(s, profit - had, heat):
        s.option[j] = o
    else:
        _put_back(s, j, o)


@inner
def _redraw_pair(s: Workspace, j: int, rival: int, heat: float) -> None:
    """Let job j choose as if its rival were not there, and the rival take what is left."""
    had, rival_had = _lift(s, j), _lift(s, rival)
    o, profit = place(s, j, BARRED if s.option[j] < 0 else had, heat)
    other, more = place(s, rival, rival_had + had - profit, heat)
    if _bearable(s, profit + more - had - rival_had, heat):
        s.option[j], s.option[rival] = o, other
    else:
        _put_back(s, j, o)
        _put_back(s, rival, other)


@inner
def _redraw_run(s: Workspace, o: int, heat: float) -> None:
    """Redraw a few loads of a pour between the rest, which is how it learns to avoid itself."""
    first, end = _rows_of(s, o)
    a, delay = first + roll(s) % (end - first), s.delay
    b, slack = min(end, a + 1 + roll(s) % 4), s.options[o, SLACK]
    for r in range(a, b):
        low, high = s.rows[r, LOW], s.rows[r, HIGH]
        if a > first:
            low, high = max(low, delay[a - 1]), min(high, delay[a - 1] + (r - a + 1) * slack)
        if b < end:
            low, high = max(low, delay[b] - (b - r) * slack), min(high, delay[b])
        if not low <= delay[r] <= high:
            return
        s.span[r, LOW], s.span[r, HIGH] = low, high
    _copy(delay, s.old_delay, a, b)
    had = book(s, o, a, b, GIVE)
    look(s, s.span, o, a, b)
    delay[a] = draw(s, a, s.span[a, LOW], s.span[a, HIGH], heat)[0]
    if not _bearable(s, lay(s, s.span, o, a, b, heat) - had, heat):
        book(s, o, a, b, GIVE)
        _copy(s.old_delay, delay, a, b)
        book(s, o, a, b, TAKE)


@inner
def _worth_of(s: Workspace, members: Ints, worth: Floats) -> float:
    total = 0.0
    for j in members:
        if s.option[j] < 0 and s.jobs[j, REQUIRED]:
            return BARRED
        a, b = _rows_of(s, s.option[j])
        for r in range(a, b):
            total += worth[s.rows[r, CELL] + s.delay[r]]
    return total


def use_kernels() -> None:
    """Compile `anneal` by a call with nothing to do, which needs no other kernel."""
    ints, table = np.zeros(1, np.int64), np.zeros((1, 1), np.int64)
    floats, lines = np.zeros(1), np.zeros((0, 1))
    slots, dice = np.zeros((1, 1), np.float32), np.zeros(1, np.uint64)
    grid = table, table, table, floats
    state = Workspace(
        *grid, slots, ints, ints, ints, table, floats, floats, lines, floats, floats, dice
    )
    anneal(state, ints, table, table, lines, floats, 0.0, ints, ints)


@kernel
def anneal(
    s: Workspace,
    members: Ints,
    rivals: Ints,
    stretches: Ints,
    cooling: Floats,
    worth: Floats,
    best: float,
    best_option: Ints,
    best_delay: Ints,
) -> float:
    """Sweep over the `members`, whose slots lie in `stretches`, once for each line of `cooling`.

    Moves follow the state's gains. Each plan that fits, and whose members' `worth` is at least
    `best`, is copied out; the new best is returned. `rivals[i]` are jobs to pair with member i.
    """
    for sweep in range(len(cooling)):
        over, heat = 0, cooling[sweep, HEAT]
        for k in range(len(stretches)):
            over += _reprice(s, stretches[k, 0], stretches[k, 1], cooling[sweep])
        if over == 0 and _worth_of(s, members, worth) >= best:
            best = _worth_of(s, members, worth)
            for j in members:
                best_option[j] = s.option[j]
                a, b = _rows_of(s, s.option[j])
                _copy(s.delay, best_delay, a, b)
        for i in range(len(members)):
            j, rival = members[i], rivals[i, roll(s) % rivals.shape[1]]
            if roll(s) % 100 < _PAIRS_IN_100 and rival != j and s.option[rival] >= 0:
                _redraw_pair(s, j, rival, heat)
            else:
                _redraw(s, j, heat)
            if s.option[j] >= 0:
                for _ in range(s.options[s.option[j], LOADS] // 3):
                    _redraw_run(s, s.option[j], heat)
    return best

"""A dynamic programme as a list of operations on rows of one array, smoothed and differentiated.

Each operation sets `length` cells: out = max(other, a + b - c + constant), where `other` is often
`out` itself. The maximum is smoothed over a `width` by a quadratic (the Huber function), so the
result is convex with a continuous gradient. With no width it is exact.

A *term* is a run of operations whose last cell is added to the result so many times. Terms share
their scratch rows. The operations before the first term make rows that all may read.
"""

from math import sqrt

from cpsched.solvers.fast.kernels.compiling import fragment, inlined, kernel
from cpsched.solvers.fast.kernels.layout import Floats, Ints, index

NOTHING = -1e30
"""The value of a cell that no path reaches."""

# Columns of `operations` and of `terms`.
OUT, OTHER, A, B, C, LENGTH = range(6)
FIRST, END, RESULT, TIMES = range(4)


@inlined
def _smooth_max(x: float, y: float, width: float, curve: float) -> float:
    close = max(0.0, width - abs(x - y))
    return max(x, y) + close * close * curve


@fragment
def _forward(
    operations: Ints, constants: Floats, v: Floats, since: int, until: int, width: float
) -> None:
    curve = 0.25 / width if width > 0 else 0.0
    for n in range(since, until):
        out, other = index(operations[n, OUT]), index(operations[n, OTHER])
        a, b, c = index(operations[n, A]), index(operations[n, B]), index(operations[n, C])
        constant, length = constants[n], index(operations[n, LENGTH])
        if out == other:
            for i in range(length):
                new = v[a + i] + v[b + i] - v[c + i] + constant
                v[out + i] = _smooth_max(v[out + i], new, width, curve)
        else:
            for i in range(length):
                new = v[a + i] + v[b + i] - v[c + i] + constant
                v[out + i] = _smooth_max(v[other + i], new, width, curve)


@fragment
def _backward(
    operations: Ints,
    constants: Floats,
    v: Floats,
    flow: Floats,
    since: int,
    until: int,
    width: float,
) -> None:
    """Pass each cell's flow, which is the result's derivative by it, to the cells that it was made
    from. The smoothed maximum can be undone, so no tape is kept."""
    per_width = 1.0 / width
    for n in range(until - 1, since - 1, -1):
        out, length, flowing = index(operations[n, OUT]), index(operations[n, LENGTH]), 0.0
        for i in range(length):
            flowing += flow[out + i]
        if flowing == 0.0:
            continue
        a, b, c = index(operations[n, A]), index(operations[n, B]), index(operations[n, C])
        other, constant = index(operations[n, OTHER]), constants[n]
        for i in range(length):
            whole = flow[out + i]
            if whole == 0.0:
                continue
            new = v[a + i] + v[b + i] - v[c + i] + constant
            lead = (v[out + i] - new) * per_width
            if lead < 1.0:
                share = sqrt(lead) if lead > 1e-8 else 0.0
                v[out + i] = new + (2 * share - 1) * width
                taken, whole = whole * (1 - share), whole * share
                flow[a + i] += taken
                flow[b + i] += taken
                flow[c + i] -= taken
            flow[out + i] = 0.0
            flow[other + i] += whole


@fragment
def _clear(operations: Ints, v: Floats, flow: Floats, since: int, until: int) -> None:
    for n in range(since, until):
        out = index(operations[n, OUT])
        for i in range(index(operations[n, LENGTH])):
            v[out + i], flow[out + i] = NOTHING, 0.0


@kernel
def evaluate(
    operations: Ints,
    constants: Floats,
    terms: Ints,
    v: Floats,
    flow: Floats,
    width: float,
    differentiate: bool,
    results: Floats,
) -> None:
    """Put each term's value in `results`. To `differentiate` needs a width, and adds the
    gradient to `flow`."""
    shared = terms[0, FIRST]
    _forward(operations, constants, v, 0, shared, width)
    for n in range(len(terms)):
        since, until, result = terms[n, FIRST], terms[n, END], terms[n, RESULT]
        _forward(operations, constants, v, since, until, width)
        results[n] = v[result]
        if differentiate and v[result] > NOTHING / 2:
            flow[result] = terms[n, TIMES]
            _backward(operations, constants, v, flow, since, until, width)
        _clear(operations, v, flow, since, until)
    if differentiate:
        _backward(operations, constants, v, flow, 0, shared, width)
    _clear(operations, v, flow, 0, shared)


@fragment
def _trim(
    operations: Ints, constants: Floats, v: Floats, room: Floats, since: int, until: int, kept: Ints
) -> None:
    """`room` is how much a cell could lose and still be on a path that is near enough to best.

    Both sides of a choice between single numbers are kept, such as whether to serve a job at all.
    """
    for n in range(until - 1, since - 1, -1):
        out, other = operations[n, OUT], operations[n, OTHER]
        a, b, c = operations[n, A], operations[n, B], operations[n, C]
        low, high = operations[n, LENGTH], -1
        for i in range(operations[n, LENGTH]):
            if room[out + i] > 0.0:
                left = room[out + i] + v[a + i] + v[b + i] - v[c + i] + constants[n] - v[out + i]
                if operations[n, LENGTH] == 1 and left > NOTHING / 2:
                    left = room[out + i]
                if left > 0.0:
                    room[a + i], room[b + i] = max(room[a + i], left), max(room[b + i], left)
                if other != out:
                    also = room[out + i] + v[other + i] - v[out + i]
                    room[other + i], left = max(room[other + i], also), max(left, also)
                if left > 0.0:
                    low, high = min(low, i), i
        for column in range(LENGTH):
            kept[n, column] = operations[n, column] + low
        kept[n, LENGTH] = max(0, high + 1 - low)


@kernel
def trim(
    operations: Ints,
    constants: Floats,
    terms: Ints,
    v: Floats,
    room: Floats,
    cuts: Floats,
    kept: Ints,
) -> None:
    """Put in `kept` the stretch of each operation that is on a path within its term's cut of the
    term's best: the paths whose reduced cost is small."""
    shared = terms[0, FIRST]
    _forward(operations, constants, v, 0, shared, 0.0)
    for n in range(len(terms)):
        since, until, result = terms[n, FIRST], terms[n, END], terms[n, RESULT]
        _forward(operations, constants, v, since, until, 0.0)
        room[result] = cuts[n] if v[result] > NOTHING / 2 else 0.0
        _trim(operations, constants, v, room, since, until, kept)
        _clear(operations, v, room, since, until)
    _trim(operations, constants, v, room, 0, shared, kept)
    _clear(operations, v, room, 0, shared)

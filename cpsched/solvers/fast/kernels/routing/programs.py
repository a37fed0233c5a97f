"""A dynamic programme as a list of operations on rows of one array, smoothed and differentiated.

Each operation sets `length` cells: out = max(other, a + b - c + constant), where `other` is often
`out` itself. The maximum is smoothed over a `width` by a quadratic (the Huber function), so the
result is convex with a continuous gradient. With no width it is exact.

A *term* is a run of operations whose last cell is added to the result so many times. Terms share
their scratch rows. The operations before the first term make rows that all may read.
"""

from math import sqrt

from cpsched.solvers.fast.kernels.compiling import fragment, inlined, kernel
from cpsched.solvers.fast.kernels.layout import Floats, Index, Ints, index

NOTHING = -1e30
"""The value of a cell that no path reaches."""
_TRICKLE = 1e-7
"""Less flow than this through an operation is left out of the gradient."""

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


@inlined
def _pass_on(flow: Floats, source: Index, to: Index, length: Index, sign: float) -> None:
    if to:
        for i in range(length):
            flow[to + i] += sign * flow[source + i]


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
    from. The smoothed maximum can be undone, so no tape is kept. The row of zeros at address 0
    needs no flow, so its cells are working memory. Each loop is simple enough to vectorise."""
    per_width = 1.0 / width
    for n in range(until - 1, since - 1, -1):
        out, length, flowing = index(operations[n, OUT]), index(operations[n, LENGTH]), 0.0
        for i in range(length):
            flowing += flow[out + i]
        if flowing < _TRICKLE:
            continue
        a, b, c = index(operations[n, A]), index(operations[n, B]), index(operations[n, C])
        other, constant, flowing = index(operations[n, OTHER]), constants[n], 0.0
        for i in range(length):
            flow[i] = lead = (v[out + i] - (v[a + i] + v[b + i] - v[c + i] + constant)) * per_width
            flowing += flow[out + i] if lead < 1.0 else 0.0
        if flowing > 0.0:
            for i in range(length):
                share = 1.0 - sqrt(min(1.0, flow[i])) if flow[i] > 1e-8 else 1.0
                v[out + i] -= share * share * width
                flow[i] = flow[out + i] * share
                flow[out + i] -= flow[i]
            _pass_on(flow, index(0), a, length, 1.0)
            _pass_on(flow, index(0), b, length, 1.0)
            _pass_on(flow, index(0), c, length, -1.0)
        if other != out:
            _pass_on(flow, out, other, length, 1.0)


@fragment
def _clear(operations: Ints, v: Floats, flow: Floats, since: int, until: int) -> None:
    for n in range(since, until):
        out = index(operations[n, OUT])
        for i in range(index(operations[n, LENGTH])):
            v[out + i], flow[out + i] = NOTHING, 0.0


@fragment
def _clear_term(operations: Ints, v: Floats, flow: Floats, since: int, until: int) -> None:
    """A term's rows lie together, so they are cleared in one sweep if that is shorter."""
    low, high, cells = len(v), 0, 0
    for n in range(since, until):
        out, length = operations[n, OUT], operations[n, LENGTH]
        low, high, cells = min(low, out), max(high, out + length), cells + length + 8
    if high - low > cells:
        _clear(operations, v, flow, since, until)
    else:
        for i in range(index(low), index(high)):
            v[i], flow[i] = NOTHING, 0.0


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
        _clear_term(operations, v, flow, since, until)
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
        near = 0.0
        for i in range(index(operations[n, LENGTH])):
            near += room[index(out) + i]
        for i in range(operations[n, LENGTH] if near > 0.0 else 0):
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
                    kept[n, 0], kept[n, 1] = min(kept[n, 0], i), max(kept[n, 1], i + 1)


@kernel
def trim(
    operations: Ints,
    constants: Floats,
    terms: Ints,
    v: Floats,
    room: Floats,
    cut: float,
    kept: Ints,
    results: Floats,
) -> None:
    """Widen each operation's stretch in `kept`, from a first cell to before another, to the cells
    on a path within the cut of its term's best: the paths whose reduced cost is small. Put each
    term's exact value in `results`."""
    shared = terms[0, FIRST]
    _forward(operations, constants, v, 0, shared, 0.0)
    for n in range(len(terms)):
        since, until, result = terms[n, FIRST], terms[n, END], terms[n, RESULT]
        _forward(operations, constants, v, since, until, 0.0)
        results[n] = v[result]
        room[result] = cut if v[result] > NOTHING / 2 else 0.0
        _trim(operations, constants, v, room, since, until, kept)
        _clear_term(operations, v, room, since, until)
    _trim(operations, constants, v, room, 0, shared, kept)
    _clear(operations, v, room, 0, shared)

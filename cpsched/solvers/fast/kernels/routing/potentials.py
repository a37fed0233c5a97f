"""Projected L-BFGS on the smoothed dual of a routed stage.

The variables are rows of potentials at *knots*, with straight lines between them, and then prices.
A row may not rise, and a price may not be negative. Neighbouring knots that are equal, and that
the gradient would not part, move as one (a two-metric projection; pool adjacent violators).
"""

from cpsched.solvers.fast.kernels.compiling import fragment, kernel
from cpsched.solvers.fast.kernels.layout import Floats, Ints
from cpsched.solvers.fast.kernels.routing.programs import TIMES, evaluate

MEMORY = 8

# Entries of `shape`. The program reads the multipliers from address BASE on.
BASE, ROWS, CELLS, KNOTS, STRIDE, RESOURCES = range(6)
# Lines of `vectors`. Moves and changes of gradient follow them.
POINT, SLOPE, WAY, TRIAL, TRIAL_SLOPE, TIED, CENTRE, SUMS, COUNTS, MOVES = range(10)
VECTORS = MOVES + 2 * MEMORY
# Entries of `status`. Curvatures and weights follow them.
VALUE, STORED, SCALE, STEP, PULL, CURVATURES = range(6)
STATUS = CURVATURES + 2 * MEMORY


@kernel
def spread(shape: Ints, x: Floats, v: Floats) -> None:
    """Write the multipliers where the program reads them: potentials, sums of prices, and hire."""
    cells, knots, stride, at = shape[CELLS], shape[KNOTS], shape[STRIDE], shape[BASE]
    for row in range(shape[ROWS]):
        for k in range(knots - 1):
            level, rise = x[row * knots + k], (x[row * knots + k + 1] - x[row * knots + k]) / stride
            for t in range(k * stride, min(cells, (k + 1) * stride)):
                v[at + t] = level + rise * (t - k * stride)
        at += cells
    for resource in range(shape[RESOURCES]):
        for t in range(cells):
            v[at + t + 1] = v[at + t] + x[shape[ROWS] * knots + resource * cells + t]
        at += cells + 1
    v[at] = x[len(x) - 1]


@fragment
def _collect(shape: Ints, flow: Floats, capacity: Floats, slope: Floats) -> None:
    """The gradient, from the flows through the cells that `spread` wrote. They are set to 0."""
    cells, knots, stride, at = shape[CELLS], shape[KNOTS], shape[STRIDE], shape[BASE]
    first, part = shape[ROWS] * knots, 1.0 / stride
    for row in range(shape[ROWS]):
        carried = 0.0
        for k in range(knots - 1):
            total, later = 0.0, 0.0
            for t in range(k * stride, min(cells, (k + 1) * stride)):
                total, later = total + flow[at + t], later + flow[at + t] * (t - k * stride) * part
                flow[at + t] = 0.0
            slope[row * knots + k], carried = carried + total - later, later
        slope[row * knots + knots - 1] = carried
        at += cells
    for resource in range(shape[RESOURCES]):
        total = 0.0
        for t in range(cells - 1, -1, -1):
            total, flow[at + t + 1] = total + flow[at + t + 1], 0.0
            slope[first + resource * cells + t] = total + capacity[resource * cells + t]
        at += cells + 1
    slope[len(slope) - 1], flow[at] = flow[at] + capacity[len(capacity) - 1], 0.0


@fragment
def _isotonic(x: Floats, since: int, until: int, sums: Floats, counts: Floats) -> None:
    """Replace a stretch by the nearest one that never rises."""
    top = 0
    for i in range(since, until):
        total, count = x[i], 1.0
        while top and sums[top - 1] * count < total * counts[top - 1]:
            top -= 1
            total, count = total + sums[top], count + counts[top]
        sums[top], counts[top], top = total, count, top + 1
    for block in range(top):
        mean = sums[block] / counts[block]
        for _ in range(int(counts[block])):
            x[since], since = mean, since + 1


@fragment
def _onto_face(x: Floats, tied: Floats, first_price: int) -> None:
    """Average the knots that are tied to the next, and zero the prices that are held at 0."""
    since, total = 0, 0.0
    for i in range(first_price):
        total += x[i]
        if not tied[i]:
            if i > since:
                for k in range(since, i + 1):
                    x[k] = total / (i + 1 - since)
            since, total = i + 1, 0.0
    for i in range(first_price, len(x)):
        x[i] *= 1.0 - tied[i]


@fragment
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@fragment
def _add(to: Floats, times: float, a: Floats) -> None:
    for i in range(len(to)):
        to[i] += times * a[i]


@fragment
def _find_way(shape: Ints, vectors: Floats, status: Floats) -> None:
    """Decide which variables are tied, and find the quasi-Newton direction that keeps them so."""
    x, slope, way, tied = vectors[POINT], vectors[SLOPE], vectors[WAY], vectors[TIED]
    knots, first_price, stored = shape[KNOTS], shape[ROWS] * shape[KNOTS], int(status[STORED])
    for i in range(len(x)):
        way[i], tied[i] = -slope[i], i >= first_price and x[i] <= 0.0 and slope[i] >= 0.0
    for start in range(0, first_price, knots):
        since = start
        for i in range(start, start + knots):
            if i == start + knots - 1 or x[i + 1] < x[i]:
                if i > since:
                    _isotonic(way, since, i + 1, vectors[SUMS], vectors[COUNTS])
                    for k in range(since, i):
                        tied[k] = way[k] == way[k + 1]
                since = i + 1
    for i in range(first_price, len(x)):
        way[i] *= 1.0 - tied[i]
    for n in range(stored - 1, max(0, stored - MEMORY) - 1, -1):
        k = n % MEMORY
        status[CURVATURES + MEMORY + k] = status[CURVATURES + k] * _dot(vectors[MOVES + k], way)
        _add(way, -status[CURVATURES + MEMORY + k], vectors[MOVES + MEMORY + k])
    _onto_face(way, tied, first_price)
    _add(way, status[SCALE] - 1.0, way)
    for n in range(max(0, stored - MEMORY), stored):
        k = n % MEMORY
        back = status[CURVATURES + k] * _dot(vectors[MOVES + MEMORY + k], way)
        _add(way, status[CURVATURES + MEMORY + k] - back, vectors[MOVES + k])
    _onto_face(way, tied, first_price)


@fragment
def _remember(vectors: Floats, status: Floats, first_price: int) -> None:
    """Store the move to the trial point, and the change of gradient."""
    k = int(status[STORED]) % MEMORY
    move, change = vectors[MOVES + k], vectors[MOVES + MEMORY + k]
    for i in range(len(move)):
        move[i] = vectors[TRIAL, i] - vectors[POINT, i]
        change[i] = vectors[TRIAL_SLOPE, i] - vectors[SLOPE, i]
    _onto_face(change, vectors[TIED], first_price)
    bend, size = _dot(move, change), _dot(change, change)
    if bend > 1e-10 * status[SCALE] * size and size > 1e-18:
        status[CURVATURES + k], status[STORED] = 1.0 / bend, status[STORED] + 1
        status[SCALE] = min(bend / size, 30.0 * status[SCALE])
    else:
        status[STORED], status[SCALE] = 0, min(4.0 * status[SCALE], 1e15)


@kernel
def descend_potentials(
    operations: Ints,
    constants: Floats,
    terms: Ints,
    v: Floats,
    flow: Floats,
    shape: Ints,
    capacity: Floats,
    vectors: Floats,
    status: Floats,
    results: Floats,
    width: float,
    rounds: int,
) -> bool:
    """Lower the dual for so many evaluations, going on from `status`. Returns False if stuck.

    A proximal term pulls the multipliers towards the CENTRE.
    """
    x, trial, knots = vectors[POINT], vectors[TRIAL], shape[KNOTS]
    first_price = shape[ROWS] * knots
    for _ in range(rounds):
        for i in range(len(x)):
            trial[i] = x[i] + status[STEP] * vectors[WAY, i]
        for start in range(0, first_price, knots):
            _isotonic(trial, start, start + knots, vectors[SUMS], vectors[COUNTS])
        tried = 0.0
        for i in range(first_price, len(x)):
            trial[i] = max(0.0, trial[i])
            tried += trial[i] * capacity[i - first_price]
        promised = _dot(vectors[SLOPE], trial) - _dot(vectors[SLOPE], x)
        spread(shape, trial, v)
        evaluate(operations, constants, terms, v, flow, width, rounds > 0, results)
        _collect(shape, flow, capacity, vectors[TRIAL_SLOPE])
        for i in range(len(x)):
            away = trial[i] - vectors[CENTRE, i]
            vectors[TRIAL_SLOPE, i] += status[PULL] * away
            tried += 0.5 * status[PULL] * away * away
        for n in range(len(terms)):
            tried += terms[n, TIMES] * results[n]
        if tried < status[VALUE] + 1e-4 * min(0.0, promised):
            if status[STEP] > 0:
                _remember(vectors, status, first_price)
            for i in range(len(x)):
                x[i], vectors[SLOPE, i] = trial[i], vectors[TRIAL_SLOPE, i]
            status[VALUE] = tried
        else:
            status[STEP] *= 0.3
            if status[STEP] > 1e-4:
                continue
            if status[STORED] == 0:
                return False
            status[STORED] = 0  # the memory misleads: start again from the plain gradient
        _find_way(shape, vectors, status)
        status[STEP] = 1.0
    return True

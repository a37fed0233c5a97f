"""The kernel that finds where the relaxation is undecided about a job, to branch there."""

from cpsched.solvers.fast.kernels.compiling import kernel
from cpsched.solvers.fast.kernels.layout import (
    CELL,
    FIRST_OPTION,
    FIRST_ROW,
    HIGH,
    LOADS,
    LOW,
    Floats,
    Ints,
)

KINDS = 3
SERVED, PLANT, TIME = range(KINDS)
_DECIDED = 0.01


@kernel
def find_splits(
    jobs: Ints, options: Ints, rows: Ints, chance: Floats, splits: Ints, fractionality: Floats
) -> int:
    """Write the `splits` that divide a job's chances, and the `fractionality` of each."""
    found = 0
    for j in range(len(jobs) - 1):
        served, first = 0.0, jobs[j, FIRST_OPTION]
        for o in range(first, jobs[j + 1, FIRST_OPTION]):
            a, taken = options[o, FIRST_ROW], 0.0
            for d in range(rows[a, LOW], rows[a, HIGH] + 1):
                taken += chance[rows[a, CELL] + d]
            served += taken
            if taken < _DECIDED:
                continue
            if taken < 1 - _DECIDED and jobs[j + 1, FIRST_OPTION] > first + 1:
                splits[found, 0], splits[found, 1], splits[found, 2] = PLANT, j, o
                fractionality[found] = taken * (1 - taken) * options[o, LOADS]
                found += 1
            # The cut in time that best separates two clusters of a load's arrivals.
            fractionality[found] = 0.0
            for r in range(a, a + options[o, LOADS]):
                low, high, moment = rows[r, LOW], rows[r, HIGH], 0.0
                for d in range(low, high + 1):
                    moment += d * chance[rows[r, CELL] + d]
                early = early_moment = 0.0
                for d in range(low, high):
                    early += chance[rows[r, CELL] + d]
                    early_moment += d * chance[rows[r, CELL] + d]
                    late = taken - early
                    if early > _DECIDED and late > _DECIDED:
                        left, right = early_moment / early, (moment - early_moment) / late
                        size = early * late / taken * (right - left)
                        size *= 1 + 1e-3 * min(d - left, right - d)
                        if size > fractionality[found]:
                            fractionality[found] = size
                            splits[found, 0], splits[found, 1], splits[found, 2] = TIME, j, o
                            splits[found, 3], splits[found, 4] = r, d
                            splits[found, 5] = early > late
            found += fractionality[found] > 0.0
        if _DECIDED < served < 1 - _DECIDED:
            splits[found, 0], splits[found, 1] = SERVED, j
            fractionality[found] = served * (1 - served) * options[first, LOADS]
            found += 1
    return found

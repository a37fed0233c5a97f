"""Ways to split a domain in two, where the relaxation is undecided about a job."""

from typing import NamedTuple

import numpy as np

from cpsched.solvers.fast.kernels.compiling import kernel
from cpsched.solvers.fast.lagrangian.grid import (
    CELL,
    FIRST_OPTION,
    FIRST_ROW,
    HIGH,
    JOB,
    LOADS,
    LOW,
    REQUIRED,
    Floats,
    Ints,
)
from cpsched.solvers.fast.lagrangian.relaxation import Domain

KINDS = 3
SERVED, PLANT, TIME = range(KINDS)
_DECIDED = 0.01


class Split(NamedTuple):
    """Is the job served? From this option? From it, with this row `early` (up to `last`) or not?"""

    kind: int
    job: int
    option: int
    row: int
    last: int
    early: int

    def sides(self, options: Ints, domain: Domain) -> tuple[Domain, Domain]:
        """The domain where the answer is no, and where it is yes."""
        no, yes = domain.copy(), domain.copy()
        yes.jobs[self.job, REQUIRED] = 1
        first, after = domain.jobs[self.job : self.job + 2, FIRST_OPTION]
        for option in range(first, after):
            row, loads = options[option, FIRST_ROW], options[option, LOADS]
            if self.kind == SERVED or (self.kind == PLANT and option == self.option):
                no.rows[row : row + loads, LOW : HIGH + 1] = 0, -1
            elif option != self.option:
                yes.rows[row : row + loads, LOW : HIGH + 1] = 0, -1
        if self.kind == TIME:
            sooner, later = (yes, no) if self.early else (no, yes)
            sooner.rows[self.row, HIGH], later.rows[self.row, LOW] = self.last, self.last + 1
        return no, yes


@kernel
def find_splits(
    jobs: Ints, options: Ints, rows: Ints, chance: Floats, splits: Ints, doubt: Floats
) -> int:
    """Write the `splits` that divide a job's chances, each with how much `doubt` it ends."""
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
                doubt[found] = taken * (1 - taken) * options[o, LOADS]
                found += 1
            # The cut in time that best separates two clusters of a load's arrivals.
            doubt[found] = 0.0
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
                        if size > doubt[found]:
                            doubt[found] = size
                            splits[found, 0], splits[found, 1], splits[found, 2] = TIME, j, o
                            splits[found, 3], splits[found, 4] = r, d
                            splits[found, 5] = early > late
            found += doubt[found] > 0.0
        if _DECIDED < served < 1 - _DECIDED:
            splits[found, 0], splits[found, 1] = SERVED, j
            doubt[found] = served * (1 - served) * options[first, LOADS]
            found += 1
    return found


def splits_of(options: Ints, domain: Domain, chance: Floats) -> tuple[Ints, Floats]:
    """A line of `Split` fields for each split, and their doubts."""
    most = 2 * len(options) + len(domain.jobs)
    splits, doubt = np.zeros((most, len(Split._fields)), np.int64), np.zeros(most)
    found = find_splits(domain.jobs, options, domain.rows, chance, splits, doubt)
    return splits[:found], doubt[:found]


def still_open(options: Ints, domain: Domain, splits: Ints, doubt: Floats) -> tuple[Ints, Floats]:
    """Those splits that divide a domain narrowed since; else any split, unless one plan is left."""
    kind, job, option, row, last, _ = splits.T
    ranges, required = domain.rows[row], domain.jobs[:-1, REQUIRED]
    alive = domain.rows[options[:, FIRST_ROW], LOW] <= domain.rows[options[:, FIRST_ROW], HIGH]
    choices = np.bincount(options[:, JOB], alive, len(required)) + 1 - required
    divides = np.select(
        [kind == SERVED, kind == PLANT],
        [(required[job] == 0) & (choices[job] > 1), alive[option] & (choices[job] > 1)],
        (ranges[:, LOW] <= last) & (last < ranges[:, HIGH]),
    )
    if divides.any():
        return splits[divides], doubt[divides]
    undecided = np.flatnonzero(alive & (choices[options[:, JOB]] > 1))
    widths = domain.rows[:, HIGH] - domain.rows[:, LOW]
    if len(undecided):
        split = Split(PLANT, options[undecided[0], JOB], undecided[0], 0, 0, 0)
    elif widths.max() > 0:
        widest = int(widths.argmax())
        owner = int(np.searchsorted(options[:, FIRST_ROW], widest, "right")) - 1
        middle = domain.rows[widest, LOW] + widths[widest] // 2
        split = Split(TIME, options[owner, JOB], owner, widest, middle, 1)
    else:
        return splits[:0], doubt[:0]
    return np.array([split]), np.ones(1)

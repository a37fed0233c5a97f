"""Ways to split a domain in two, where the relaxation is undecided about a job."""

from typing import NamedTuple

import numpy as np

from cpsched.solvers.fast.kernels.layout import (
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
from cpsched.solvers.fast.kernels.splits import PLANT, SERVED, TIME, find_splits
from cpsched.solvers.fast.lagrangian.relaxation import Domain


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


def splits_of(options: Ints, domain: Domain, chance: Floats) -> tuple[Ints, Floats]:
    """A line of `Split` fields for each split, and the fractionality of each."""
    most = 2 * len(options) + len(domain.jobs)
    splits, fractionality = np.zeros((most, len(Split._fields)), np.int64), np.zeros(most)
    found = find_splits(domain.jobs, options, domain.rows, chance, splits, fractionality)
    return splits[:found], fractionality[:found]


def still_open(
    options: Ints, domain: Domain, splits: Ints, fractionality: Floats
) -> tuple[Ints, Floats]:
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
        return splits[divides], fractionality[divides]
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
        return splits[:0], fractionality[:0]
    return np.array([split]), np.ones(1)

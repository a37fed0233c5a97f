"""How the time-indexed problem is laid out in flat arrays for the kernels.

A job has *options* (its sources), an option has *rows* (its loads), and a row has *cells* (the
load's possible arrivals). Each resource has a *slot* for each tick in which it can be wanted.
"""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

Index = np.uint64
index = np.uint64
"""Indexing by this type spares the test for a negative index, so that loops vectorise."""

BARRED = -1e30
"""The gain of a cell that may not be used."""

# Columns of `jobs`, which ends with one more line that closes the last job's options.
FIRST_OPTION, REQUIRED = range(2)

# Columns of `options`. Column LENGTH + u is how long a load holds its u-th resource. The number of
# such columns is even, since the kernels take two resources a pass; a spare one has length 0.
# The slots from OWN_SINCE to OWN_UNTIL are the option's own: it adds a unit to each, when chosen.
FIRST_ROW, LOADS, SLACK, JOB, OWN_SINCE, OWN_UNTIL, LENGTH = range(7)

# Columns of `rows`. A row's cells are the delays LOW to HIGH past the soonest pace. Delay d is cell
# CELL + d, and takes the slots of its u-th resource from the one in column SLOT + u, plus d.
LOW, HIGH, CELL, SLOT = range(4)

"""Precedence cuts for a pour that competes with itself.

With k trucks or bays, load i + k cannot start before load i has given its own back. A job's path
does not see this, and shared prices see it only on average. So an option whose pace is quicker than
that gets k *lanes*: resources of its own, each held in turn by every k-th load. A lane has as much
of one unit as the option is chosen.
"""

from typing import NamedTuple

import numpy as np

from cpsched.solvers.fast.kernels.layout import (
    FIRST_ROW,
    HIGH,
    LOADS,
    OWN_SINCE,
    OWN_UNTIL,
    Ints,
)
from cpsched.solvers.fast.lagrangian.grid import TimeGrid

_MOST_LOADS = 600
"""On a larger day the cuts close too little of the gap to repay their slots."""


class Wait(NamedTuple):
    """Each load's delay is at least `ticks` more than that of the load `units` before it."""

    units: int
    ticks: int


class WithLanes(NamedTuple):
    """A grid's arrays with the lanes added. Their slots follow the grid's own."""

    options: Ints
    rows: Ints
    capacity: Ints


def _waits(grid: TimeGrid) -> dict[int, Wait]:
    """For each option that competes with itself, the wait that its scarcest resource forces."""
    found: dict[int, Wait] = {}
    resources = grid.problem.resources
    for option, (job, source) in enumerate(grid.sources):
        for resource, _, length in source.mode.uses if job.loads > 1 else ():
            units = resources[resource].capacity
            wait = Wait(units, length - units * source.step)
            known = found.get(option, Wait(1, 0))
            if job.loads > units and wait.ticks * known.units > known.ticks * units:
                found[option] = wait
    return found


def with_lanes(grid: TimeGrid) -> WithLanes:
    """A lane's loads lie one window apart, so they overlap only if a wait is too short."""
    waits = _waits(grid) if grid.problem.loads <= _MOST_LOADS else {}
    if not waits:
        return WithLanes(grid.options, grid.rows, grid.capacity)
    options, rows = (np.pad(table, ((0, 0), (0, 2))) for table in (grid.options, grid.rows))
    slots = len(grid.capacity)
    for option, (units, ticks) in waits.items():
        first, loads = options[option, [FIRST_ROW, LOADS]]
        apart = rows[first, HIGH] + 1
        options[option, [OWN_SINCE, -2]] = slots, apart + ticks
        for lane in range(units):
            turns = np.arange(first + lane, first + loads, units)
            rows[turns, -2] = slots + apart * np.arange(len(turns))
            slots = rows[turns[-1], -2] + rows[turns[-1], HIGH] + apart + ticks
        options[option, OWN_UNTIL] = slots
    return WithLanes(options, rows, np.pad(grid.capacity, (0, slots - len(grid.capacity))))

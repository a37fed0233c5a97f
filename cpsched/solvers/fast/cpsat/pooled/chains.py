"""The subproblem: routes for the loads that the master gave to one class, or cuts if none fit."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.max_flow import SimpleMaxFlow  # type: ignore[import-untyped]

from cpsched.solvers.fast.cpsat.pooled.pool import Haul, Minutes, PooledFleet
from cpsched.solvers.fast.cpsat.running import Values
from cpsched.solvers.problem.spans import UNBOUNDED


class Leg(NamedTuple):
    """A haul on the shift with that number, from plant `origin` and back to plant `to`."""

    haul: Haul
    shift: int
    origin: int
    to: int


class Chains:
    """The rows of `_leaves` and `_reaches` are times: one for each shift's start, for each load in
    order of arrival, and for each shift's end. Shifts beyond one for each load are left out."""

    def __init__(self, pool: PooledFleet, values: Values) -> None:
        chosen = [n for n, haul in enumerate(pool.hauls) if values(haul.flag)]
        chosen.sort(key=lambda n: values(pool.hauls[n].arrival))
        self.pool, self._hauls = pool, [pool.hauls[n] for n in chosen]
        shifts = pool.units if isinstance(pool.units, int) else values(pool.units)
        self._units = units = min(shifts, len(chosen))
        arrivals = np.array([values(haul.arrival) for haul in self._hauls], np.int64)[:, None]
        never = np.full((units, len(pool.plants)), UNBOUNDED)
        home = np.array(pool.plants) == pool.shift.home
        starts = np.where(pool.from_home < UNBOUNDED, pool.starts + pool.from_home, 2 * never)
        ends = np.where(home, pool.shift.ends, -never)
        self._leaves = np.vstack([-2 * never, pool.leaves[chosen] + arrivals, ends])
        self._reaches = np.vstack([starts, pool.reaches[chosen] + arrivals, 2 * never])
        loads = slice(units, units + len(chosen))
        self._leaves[self._leaves < -UNBOUNDED // 2] = -2 * UNBOUNDED
        self._reaches[loads][pool.reaches[chosen] >= UNBOUNDED] = 2 * UNBOUNDED
        self._meet = self._reaches[:, None, :] <= self._leaves[None, :, :]
        """Whether a truck can go from one row to another by way of each plant."""
        self._follows = np.triu(self._meet.any(axis=2), 1)

    def legs(self) -> list[Leg] | None:
        """Every load on a shift, unless that needs more shifts than there are."""
        following, _ = _least_path_cover(self._follows)
        if len(self._follows) - len(following) > self._units:
            return None
        return [leg for start in range(self._units) for leg in self._route(start, following)]

    def cuts(self) -> Iterator[Minutes]:
        """Offsets by which too many loads are out at once, for each of some separate moments."""
        rows = np.arange(len(self._follows))
        is_load = (rows >= self._units) & (rows < len(rows) - self._units)
        while True:
            clash = rows[_least_path_cover(self._follows[np.ix_(rows, rows)])[1]]
            if len(clash) <= self._units or not is_load[clash].any():
                return
            offsets = self._reaches[clash].min(axis=0)
            offsets = self.pool.consistent(offsets)
            since = (self._leaves[clash] - offsets).max(axis=1)
            if since.max() < 0:
                yield offsets
            rows = np.setdiff1d(rows, clash[is_load[clash]])

    def _route(self, start: int, following: dict[int, int]) -> Iterator[Leg]:
        rows = [start]
        while rows[-1] in following:
            rows.append(following[rows[-1]])
        stops = [self._stop(before, after) for before, after in pairwise(rows)]
        for row, (origin, heading) in zip(rows[1:], pairwise(stops), strict=False):
            haul = self._hauls[row - self._units]
            yield Leg(haul, self.pool.numbers[start], origin, self.pool.way_to(haul, heading)[1])

    def _stop(self, before: int, after: int) -> int:
        """Of the plants by which the truck is in time, the one that takes the least driving."""
        plants = np.flatnonzero(self._meet[before, after])
        spare = self._leaves[after, plants] - self._reaches[before, plants]
        return self.pool.plants[int(plants[spare.argmax()])]


def _least_path_cover(follows: NDArray[np.bool_]) -> tuple[dict[int, int], list[int]]:
    """Each node's successor in a cover of an acyclic graph by the fewest paths, and a largest set
    of nodes of which none follows another (by König's theorem, from the minimum cut)."""
    size, flow = len(follows), SimpleMaxFlow()
    source, sink, nodes = 2 * size, 2 * size + 1, np.arange(size)
    before, after = np.nonzero(follows)
    tails = np.concatenate([before, np.full(size, source), nodes + size])
    heads = np.concatenate([after + size, nodes, np.full(size, sink)])
    capacities = np.concatenate([np.full(len(before), 2), np.ones(2 * size, np.int64)])
    arcs = flow.add_arcs_with_capacity(tails, heads, capacities)
    flow.solve(source, sink)
    used = flow.flows(arcs[: len(before)]) > 0
    near = set(flow.get_source_side_min_cut())
    apart = [node for node in range(size) if node in near and node + size not in near]
    return dict(zip(before[used].tolist(), after[used].tolist(), strict=True)), apart

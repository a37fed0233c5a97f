"""The Lagrangian dual of a routed stage, as a function of the multipliers, and its descent."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cpsched.solvers.fast.kernels.layout import Floats
from cpsched.solvers.fast.kernels.routing import potentials as descent
from cpsched.solvers.fast.kernels.routing.programs import NOTHING, TIMES, evaluate, trim
from cpsched.solvers.fast.routing.network import TimeSpaceNetwork
from cpsched.solvers.fast.routing.program import Program

_SECONDS_A_CELL = 1e-9
_SECONDS_A_VARIABLE = 3e-8
_SECONDS_A_STEP = 0.02
_FEW_CELLS = 500_000
_ROUNDING = 1e-11
"""The relative error that is allowed for in the sums."""


class Dual:
    """A network whose terms have been written: first the jobs', then the trucks'. Potentials have
    a knot at every `stride` cells. `point` is the multipliers. `near` is the part of the program
    that has been near to best at some point since `forget_paths`."""

    def __init__(self, network: TimeSpaceNetwork, stride: int) -> None:
        self.network, self.trucks = network, len(network.day.problem.shifts)
        self.program, self._memory = network.writer.finish()
        self._flow, self._room = np.zeros((2, len(self._memory)))
        self.results = np.zeros(len(self.program.terms))
        self.is_large = self.program.cells > _FEW_CELLS
        cells, step, day = network.cells, network.step, network.day
        free = [day.free(r, network.origin, cells * step)[::step] for r in range(network.resources)]
        most = sum(job.most_loads for job in day.jobs)
        self.capacity = np.append(np.minimum(np.concatenate(free), most), float(self.trucks))
        """Of each resource in each cell, and last of trucks."""
        self.stride, self.knots = stride, (cells - 1) // stride + 2
        shape = network.base, network.rows, cells, self.knots, stride, network.resources
        self._shape = np.array(shape)
        self.point = np.zeros(network.rows * self.knots + len(self.capacity))
        self._vectors = np.zeros((descent.VECTORS, len(self.point)))
        self._width, self._status = 0.0, np.zeros(descent.STATUS)
        self.near, self._kept = self.program, np.zeros((len(self.program.operations), 2), np.int64)

    def start_at(self, other: "Dual") -> None:
        """Take the multipliers of a dual with the same cells, and the same or larger pools."""
        split, plants = -len(self.capacity), self.network.day.plants
        rows = other.point[:split].reshape(-1, plants, other.knots)
        parent = dict(zip(self.network.pool_of, other.network.pool_of, strict=True))
        theirs, mine = (each.stride * np.arange(each.knots) for each in (other, self))
        finer = (np.interp(mine, theirs, row) for p in sorted(parent) for row in rows[parent[p]])
        self.point = np.concatenate([*finer, other.point[split:]])

    def start_from(self, rates: Floats) -> None:
        """Let the potentials fall everywhere at these rates, of which each minute has one."""
        minutes = self.network.step * self.stride * np.arange(self.knots)
        fall = np.interp(minutes, np.arange(len(rates)), -np.cumsum(rates))
        self.point[: -len(self.capacity)] = np.tile(fall, self.network.rows)

    def value(self, program: Program | None = None, width: float = 0.0) -> float:
        """The dual at `point`, with an allowance for rounding. Fills `results`."""
        program = program or self.program
        descent.spread(self._shape, self.point, self._memory)
        evaluate(*program, self._memory, self._flow, width, False, self.results)
        return self._total()

    def _total(self) -> float:
        if self.results.min() < NOTHING / 2:
            return -np.inf
        prices = float((self.point[-len(self.capacity) :] * self.capacity).sum())
        parts = self.results * self.program.terms[:, TIMES]
        size = np.abs(parts).sum() + prices + np.abs(self.point).max() * len(parts)
        return float(parts.sum() + prices + _ROUNDING * size)

    def forget_paths(self) -> None:
        self._kept[:] = len(self._memory), 0

    def add_paths(self, cut: float) -> float:
        """Add to `near` the paths whose reduced cost is under the cut. Returns the exact value."""
        if not self.is_large:
            return self.value()
        descent.spread(self._shape, self.point, self._memory)
        trim(*self.program, self._memory, self._room, cut, self._kept, self.results)
        near = self.program.only(self._kept)
        self.near = near if 2 * near.cells < self.program.cells else self.program
        return self._total()

    def descend(self, program: Program, width: float, rounds: int, pull: float) -> Iterator[float]:
        """Move `point` down the program, smoothed over that width. Yields the work done."""
        vectors, status = self._vectors, self._status
        vectors[descent.POINT], vectors[descent.WAY], vectors[descent.SLOPE] = self.point, 0, 0
        status[[descent.VALUE, descent.STEP, descent.PULL]] = 1e300, 0, pull
        if width != self._width:
            status[[descent.STORED, descent.SCALE]], self._width = (0, 0.02 * width), width
        vectors[descent.CENTRE] = self.point
        each = self.work(program) * 2 + _SECONDS_A_VARIABLE * len(self.point)
        arrays = *program, self._memory, self._flow, self._shape, self.capacity, vectors, status
        while rounds > 0:
            batch = min(rounds, 1 + int(_SECONDS_A_STEP / each))
            moving = descent.descend_potentials(*arrays, self.results, width, batch)
            self.point, rounds = vectors[descent.POINT].copy(), (rounds - batch) * moving
            yield batch * each

    @staticmethod
    def work(program: Program) -> float:
        """Nominal seconds for one pass over a program."""
        return _SECONDS_A_CELL * program.cells

    def tables(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """The potentials by pool, plant and cell, and the sums of prices by resource and cell."""
        network = self.network
        descent.spread(self._shape, self.point, self._memory)
        split = network.base + network.rows * network.cells
        potentials = self._memory[network.base : split].reshape(
            -1, network.day.plants, network.cells
        )
        prices = self._memory[split : network.hire.base].reshape(network.resources, -1)
        return potentials.astype(np.float32), prices.astype(np.float32)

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
_ROUNDING = 1e-11
"""The relative error that is allowed for in the sums."""


class Dual:
    """A network whose terms have been written: first the jobs', then the trucks'. Potentials have
    a knot at every `stride` cells. `point` is the multipliers."""

    point: Floats
    knots: int

    def __init__(self, network: TimeSpaceNetwork, stride: int) -> None:
        self.network, self.trucks = network, len(network.day.problem.shifts)
        self.program, self._memory = network.writer.finish()
        self._flow, self._room = np.zeros((2, len(self._memory)))
        self.results = np.zeros(len(self.program.terms))
        cells, step, day = network.cells, network.step, network.day
        free = [day.free(r, network.origin, cells * step)[::step] for r in range(network.resources)]
        most = sum(job.most_loads for job in day.jobs)
        self.capacity = np.append(np.minimum(np.concatenate(free), most), float(self.trucks))
        """Of each resource in each cell, and last of trucks."""
        self._shape = np.array([network.base, network.rows, cells, 0, 0, network.resources])
        self._set_knots(stride)

    @property
    def stride(self) -> int:
        return int(self._shape[descent.STRIDE])

    def refine(self, stride: int) -> None:
        """Go on from about the same multipliers, with knots that are closer together."""
        split, cells = -len(self.capacity), self.stride * np.arange(self.knots)
        rows, prices = self.point[:split].reshape(-1, self.knots), self.point[split:]
        self._set_knots(stride)
        finer = stride * np.arange(self.knots)
        self.point = np.concatenate([*(np.interp(finer, cells, row) for row in rows), prices])

    def _set_knots(self, stride: int) -> None:
        self.knots = (self.network.cells - 1) // stride + 2
        self._shape[[descent.KNOTS, descent.STRIDE]] = self.knots, stride
        self.point = np.zeros(self.network.rows * self.knots + len(self.capacity))
        self._vectors = np.zeros((descent.VECTORS, len(self.point)))
        self._width, self._status = 0.0, np.zeros(descent.STATUS)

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
        if self.results.min() < NOTHING / 2:
            return -np.inf
        prices = float((self.point[-len(self.capacity) :] * self.capacity).sum())
        parts = self.results * program.terms[:, TIMES]
        size = np.abs(parts).sum() + prices + np.abs(self.point).max() * len(parts)
        return float(parts.sum() + prices + _ROUNDING * size)

    def near_best(self, cut: float, program: Program | None = None) -> Program:
        """The program with only the paths whose reduced cost is under the cut."""
        program = program or self.program
        kept = np.empty_like(program.operations)
        descent.spread(self._shape, self.point, self._memory)
        trim(*program, self._memory, self._room, np.full(len(self.results), cut), kept)
        return program.only(kept)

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

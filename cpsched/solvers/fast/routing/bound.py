"""The Lagrangian bound of a routed stage: multipliers found at ever narrower smoothing.

Earlier stages' floors are priced too. For any weight that is not negative, a plan that meets them
scores at most its own score plus the weight times its surplus over them. A floor on the trucks is a
capacity, whose price is the `hire`. The fewest trucks are bounded by turning that round: with too
few, the dual falls below the floors.
"""

from collections.abc import Generator, Sequence
from math import ceil, floor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.solvers.fast.kernels.layout import Floats
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.dual import Dual
from cpsched.solvers.fast.routing.network import TimeSpaceNetwork
from cpsched.solvers.fast.routing.pour_terms import PourTerm
from cpsched.solvers.fast.routing.resolution import Resolution, arcs_of, roughly
from cpsched.solvers.fast.routing.truck_terms import TruckTerms
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.objectives import Fleet, Score
from cpsched.solvers.problem.routes import Tariff

_SECONDS_AN_OPERATION = 5e-6
_WIDTHS = tuple(0.27 / 3**nth for nth in range(10))
"""Of the smoothing, as shares of what a load pays."""
_ROUGH_WIDTHS, _WIDTHS_AFTER_THOSE = _WIDTHS[2:4], _WIDTHS[3:]
"""A large dual has too many paths at the widest, and starts from a rough one."""
_DESCENTS, _ROUNDS = 60, 30
"""The most descents at one width, and the evaluations in each."""
_ENOUGH = 0.15
"""A width is left once a descent gains less than this share of what the smoothing adds."""
_CUT, _LEAST_CUT = 3, 0.04
"""A path is near to best within so many widths, and this share of what a load pays."""
_FIRST_PULL, _SLIGHT_PULL, _LEAST_PULL = 0.01, 1e-3, 1e-7
_REFINING, _REFINEMENTS = 3, ((0.005, 0.1), (0.0017, 0.05), (0.0006, 0.03), (0.0002, 0.03))
"""Refining has so many times as many knots. Each of its widths has its own share that is enough."""
_WEIGHTS = 5


class Guide(NamedTuple):
    """Multipliers for the search to follow, for the measures blended with these `weights`.
    `scale` is about what a load pays. The tables are those of `Dual.tables`."""

    weights: list[float]
    scale: float
    pools: list[int]
    step: int
    potentials: NDArray[np.float32]
    prices: NDArray[np.float32]


class Bound:
    """`guide` has the best multipliers so far."""

    def __init__(self, state: SearchState, day: RoutedDay, resolution: Resolution) -> None:
        self.state, self.day, self.resolution = state, day, resolution
        self.guide: Guide | None = None
        self._counts_trucks = isinstance(state.measures[-1], Fleet)
        self.weights, self.scale = weights_of(state, day, 1.0), 1.0
        self._most, self._best = np.zeros(0), np.inf
        self._dual: Dual | None = None

    def steps(self) -> Steps:
        """The bound is convex in the floors' weight, which is raised for as long as that helps."""
        if sum(isinstance(measure, Score) for measure in self.state.measures) <= 1:
            self._dual = yield from self._solve(1.0)
            return
        before = np.inf
        for nth in range(_WEIGHTS):
            yield from self._solve(2 * 4.0**nth)
            if self._best >= before - 0.05:
                return
            before = self._best

    def refining(self) -> Steps:
        """After `steps`, the last of the bound, which comes slowly: with more knots, and longer at
        each width."""
        if self._dual and not self._counts_trucks:
            coarser, self._dual = self._dual, None
            dual = Dual(coarser.network, max(1, coarser.stride // _REFINING))
            dual.start_at(coarser)
            for width, enough in _REFINEMENTS:
                yield from self._descend(dual, width * self.scale, enough)

    def _points(self, dual: Dual, value: float) -> float:
        """The bound on the stage that a value of the dual gives, before it is rounded down."""
        floors = sum(w * f for w, f in zip(self.weights, self.state.figures[:-1], strict=False))
        surplus, hire = value - floors + 1e-13 * abs(floors), float(dual.point[-1])
        if not self._counts_trucks:
            return max(surplus, -(2.0**62))
        return (
            min(0.0, surplus / hire - dual.capacity[-1] + 1e-9) if hire > 1e-9 * self.scale else 0.0
        )

    def _solve(self, ratio: float) -> Generator[float, None, Dual]:
        self.weights, self._best = weights_of(self.state, self.day, ratio), np.inf
        rough = roughly(self.day, self.resolution)
        dual = yield from self.write(rough or self.resolution)
        yield from self._start(dual)
        if rough:
            yield from self._narrow(dual, _ROUGH_WIDTHS)
            first, dual = dual, (yield from self.write(self.resolution))
            dual.start_at(first)
            dual.capacity[-1] = first.capacity[-1]
        yield from self._narrow(
            dual, _WIDTHS_AFTER_THOSE if rough else _WIDTHS[2 * dual.is_large :]
        )
        return dual

    def _narrow(self, dual: Dual, widths: Sequence[float]) -> Steps:
        """Descend at each of these widths, until that gains next to nothing."""
        for width in widths:
            before = self._best
            yield from self._descend(dual, width * self.scale, _ENOUGH)
            gap = self._best - self.state.value
            stalled = before - self._best < 0.02 * gap and width < 0.005
            if stalled and not (self._counts_trucks and dual.capacity[-1] > -self.state.bound):
                break
            if self._counts_trucks:  # the bound is best from a capacity just at it
                dual.capacity[-1] = max(-self.state.bound, floor(0.85 * dual.capacity[-1]))

    def write(self, resolution: Resolution) -> Generator[float, None, Dual]:
        """The dual for the present weights. Yields the work done while writing it."""
        day, (pooling, step, stride, most_arcs) = self.day, resolution
        measures = zip(self.weights, self.state.measures, strict=True)
        blend = [(weight, score) for weight, score in measures if isinstance(score, Score)]
        costs = [(weight, score.tariffs) for weight, score in blend if score.tariffs]
        tariffs = [
            Tariff._make(
                sum(w * each[shift.tariff][n] for w, each in costs)
                for n in range(len(Tariff._fields))
            )
            for shift in day.problem.shifts
        ]
        network, written = TimeSpaceNetwork(day, tariffs, pooling, step), 0
        self._most = np.array([sum(w * score.most(job) for w, score in blend) for job in day.jobs])
        for number in range(len(day.jobs)):
            PourTerm(network, number, blend, arcs_of(day, number) > most_arcs).write()
            yield _SECONDS_AN_OPERATION * (network.writer.operations - written)
            written = network.writer.operations
        for _ in TruckTerms(network).write():
            yield _SECONDS_AN_OPERATION * 30
        return Dual(network, stride)

    def _start(self, dual: Dual) -> Steps:
        """Find the best of a few potentials that fall alike at every plant, fastest when most
        trucks are wanted."""
        day, state = self.day, self.state
        worth = float(np.abs(self._most).sum()) / day.loads or 1.0
        floors = zip(state.measures[:-1], state.figures, strict=False)
        limits = [-figure for measure, figure in floors if isinstance(measure, Fleet)]
        dual.capacity[-1] = (
            ceil(-0.65 * state.value) if self._counts_trucks else min([dual.trucks, *limits])
        )
        demand, paid = _demand(day), min(tariff.minute for tariff in dual.network.tariffs)
        values = {}
        for rate in worth / day.trip * 0.5 ** np.arange(-1, 7):
            dual.start_from(paid + rate * demand)
            values[rate] = dual.value()
            yield dual.work(dual.program)
        rate = min(values, key=values.__getitem__)
        dual.start_from(paid + rate * demand)
        self.scale = max((paid + rate) * day.trip, 0.1 * worth)

    def _descend(self, dual: Dual, width: float, enough: float) -> Steps:
        """Descend at one width. Most paths are far from best, so a descent has only those that have
        been near to it, as in column generation. It is held near its start by a pull that grows
        whenever the others turn out to matter."""
        cut, pull = _CUT * width + _LEAST_CUT * self.scale, _FIRST_PULL
        dual.forget_paths()
        self._note(dual, dual.add_paths(cut))
        value = dual.value(dual.near, width)
        for _ in range(_DESCENTS):
            start, before = dual.point, value
            is_whole = dual.near is dual.program
            pull = _LEAST_PULL if is_whole else pull
            yield from dual.descend(dual.near, width, _ROUNDS * (3 if is_whole else 1), pull / cut)
            promised = dual.value(dual.near, width)
            self._note(dual, exact := dual.add_paths(cut))
            value = dual.value(dual.near, width)
            yield 2 * dual.work(dual.program)
            missed, gained = value - promised, before - promised
            held_back = pull > _SLIGHT_PULL and missed < 0.2 * gained
            if missed > gained:
                pull *= 3
            elif missed < 0.2 * gained:
                pull = max(pull / (3 if missed > 0.02 * gained else 10), _LEAST_PULL)
            if value > before:
                dual.point = start
                value = dual.value(dual.near, width)
            elif self._counts_trucks and dual.capacity[-1] < -self.state.bound:
                dual.capacity[-1] = -self.state.bound
                value = dual.value(dual.near, width)
            elif gained < enough * (value - exact) and not held_back:
                break

    def _note(self, dual: Dual, value: float) -> None:
        """Keep the bound of the dual's exact value, and its multipliers if they are the best."""
        points = self._points(dual, value)
        self.state.tighten(floor(points))
        if points < self._best:
            self._best = points
            profits = dual.results[: len(self.day.jobs)]
            paid = float(np.abs(self._most - profits).sum()) / self.day.loads
            network = dual.network
            self.guide = Guide(self.weights, paid, network.pool_of, network.step, *dual.tables())


def weights_of(state: SearchState, day: RoutedDay, ratio: float) -> list[float]:
    """A weight for each score, so that a typical job counts `ratio` times as much in it as in the
    next score. The last score's weight is 1, and the trucks' is 0."""
    weights, size = [], 0.0
    for measure in reversed(state.measures):
        if isinstance(measure, Score):
            worths = [abs(worth) for worth in map(measure.most, day.jobs) if worth]
            own = sum(worths) / len(worths) if worths else 1.0
            size = size * ratio or own
            weights.append(size / own)
        else:
            weights.append(0.0)
    return weights[::-1]


def _demand(day: RoutedDay) -> Floats:
    """For each minute, about how many trucks are wanted, as a share of the most."""
    wanted = np.zeros(day.horizon + 2 * day.margin)
    for job in day.jobs:
        source = min(job.sources, key=lambda each: each.outbound)
        since = max(0, source.earliest - source.lead - day.origin + day.margin)
        length = max(0, source.latest - source.earliest) + job.loads * job.spacing + int(day.trip)
        wanted[since : since + length] += job.loads / length
    return wanted / (float(wanted.max()) or 1.0)

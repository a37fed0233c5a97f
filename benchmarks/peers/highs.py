"""A time-indexed MIP on HiGHS: one binary for each load, plant and minute of arrival.

Bays, trucks and the pace of a pour are all written as running totals, which take two entries a
column where a row for each minute would take one for each minute of the trip.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from benchmarks.peers.common import Settings, Source, rate, sources, tell
from cpsched.model.order import Order
from cpsched.model.plan import Assignment
from cpsched.model.scenario import Scenario

Array = NDArray[Any]


class _Timed(NamedTuple):
    """Columns, and the minute at which each acts."""

    columns: Array
    minutes: Array

    def shifted(self, minutes: int) -> "_Timed":
        return _Timed(self.columns, self.minutes + minutes)


def run(scenario: Scenario, settings: Settings) -> None:
    day = _Model()
    for order in scenario.orders:
        day.add_order(order, sources(scenario, order))
    for plant in scenario.plants:
        for uses, size in ((day.bays, plant.capacity), (day.trucks, plant.fleet_size)):
            if uses[plant.id]:
                day.running_total(*zip(*uses[plant.id], strict=True), most=size)
    if not day.choices:
        tell([], bound=0)
        return
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(day.as_lp())
    options = {"threads": settings.cores, "random_seed": settings.seed, "mip_rel_gap": 0.0}
    for name, setting in (options | {"time_limit": settings.remaining}).items():
        highs.setOptionValue(name, setting)

    def improved(event: Any) -> None:
        # The plan goes out at once, since HiGHS may overrun its limit and be killed.
        found = event.data_out
        plan = day.read_plan(np.asarray(found.mip_solution))
        tell(plan, value=found.objective_function_value, bound=found.mip_dual_bound)

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(lambda event: tell(bound=event.data_out.mip_dual_bound))
    highs.run()
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        tell(day.read_plan(np.asarray(highs.getSolution().col_value)))
    tell(bound=highs.getInfo().mip_dual_bound)


class _Model:
    def __init__(self) -> None:
        self.bays: dict[str, list[tuple[_Timed, _Timed]]] = defaultdict(list)
        self.trucks: dict[str, list[tuple[_Timed, _Timed]]] = defaultdict(list)
        self.choices: list[tuple[str, str, list[_Timed]]] = []
        self._worths: list[Array] = []
        self._uppers: list[Array] = []
        self._whole: list[bool] = []
        self._row_limits: list[tuple[float, float]] = []
        self._entries: list[tuple[Array, Array, Array]] = []

    def add_order(self, order: Order, plants: list[Source]) -> None:
        row = self._rows(1, float(order.required), 1)
        for source in plants:
            loads = [self._load(order, source, index) for index in range(order.load_count)]
            self.choices.append((order.id, source.plant.id, loads))
            self._enter(row.repeat(len(loads[0].columns)), loads[0].columns, 1)
            for before, after in pairwise(loads):
                self.running_total([before], [after.shifted(-order.least_step)], most=1)
                slowest = order.least_step + order.max_gap
                self.running_total([after.shifted(-slowest)], [before], most=1)
            for uses, lead, minutes in (
                (self.bays, source.bay_lead, order.manufacture),
                (self.trucks, source.truck_lead, source.truck_minutes),
            ):
                if minutes:
                    spans = [(load.shifted(-lead), load.shifted(minutes - lead)) for load in loads]
                    uses[source.plant.id] += spans

    def _load(self, order: Order, source: Source, index: int) -> _Timed:
        minutes = np.arange(source.arrivals[index].start, source.arrivals[index].stop)
        delay = minutes - order.requested - index * order.least_step
        # A pour's gaps add up to its last load's delay less its first load's.
        worth = float(order.gap_penalty) * delay * ((index == 0) - (index == order.load_count - 1))
        if index == 0:
            early, late = (float(rate(order, p)) for p in (order.early_penalty, order.late_penalty))
            worth += float(source.worth) - np.maximum(late * delay, -early * delay)
        return _Timed(self._columns(worth, 1, whole=True), minutes)

    def running_total(self, ups: Sequence[_Timed], downs: Sequence[_Timed], most: int) -> None:
        """At every minute, the ups so far less the downs so far are from 0 to `most`."""
        minutes = np.unique(np.concatenate([each.minutes for each in (*ups, *downs)]))
        totals = self._columns(np.zeros(len(minutes)), most, whole=False)
        rows = self._rows(len(minutes), 0, 0)
        self._enter(rows, totals, -1)
        self._enter(rows[1:], totals[:-1], 1)
        for terms, sign in ((ups, 1), (downs, -1)):
            columns, when = map(np.concatenate, zip(*terms, strict=True))
            self._enter(rows[np.searchsorted(minutes, when)], columns, sign)

    def _columns(self, worths: Array, upper: int, whole: bool) -> Array:
        self._worths.append(worths)
        self._uppers.append(np.full(len(worths), float(upper)))
        self._whole += [whole] * len(worths)
        return np.arange(len(self._whole) - len(worths), len(self._whole))

    def _rows(self, count: int, least: float, most: float) -> Array:
        self._row_limits += [(least, most)] * count
        return np.arange(len(self._row_limits) - count, len(self._row_limits))

    def _enter(self, rows: Array, columns: Array, coefficient: float) -> None:
        self._entries.append((rows, columns, np.full(len(rows), float(coefficient))))

    def as_lp(self) -> highspy.HighsLp:
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        shape = len(self._row_limits), len(self._whole)
        matrix = coo_array((values, (rows, columns)), shape=shape).tocsc()
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = shape
        lp.sense_ = highspy.ObjSense.kMaximize
        lp.col_cost_, lp.col_upper_ = np.concatenate(self._worths), np.concatenate(self._uppers)
        lp.col_lower_ = np.zeros(shape[1])
        lp.row_lower_, lp.row_upper_ = np.array(self._row_limits, dtype=float).T.copy()
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[whole] for whole in self._whole]
        return lp

    def read_plan(self, solution: Array) -> Iterator[Assignment]:
        for order, plant, loads in self.choices:
            if solution[loads[0].columns].max() > 0.5:
                arrivals = (load.minutes[solution[load.columns].argmax()] for load in loads)
                yield Assignment(order, plant, tuple(map(int, arrivals)))

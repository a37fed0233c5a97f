"""The programme's variables and constraints.

The paper's y[i,t], "order i starts at t", is the only decision. Its x[i,t] and z[i,t] are sums of
y over the last few minutes, and its delay and advance are constants once t is known, so all of
them are substituted out. A pour has a y for each load, and there is a set for each plant.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from math import inf

from ortools.linear_solver.linear_solver_pb2 import MPModelProto

from cpsched.model import rules
from cpsched.model.errors import LimitError
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.plan import Assignment
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import check_time

MAX_STARTS = 1_000_000

Terms = Iterable[tuple[int, float]]


@dataclass(frozen=True)
class Start:
    """What a y stands for. `load` counts from 0."""

    order: Order
    plant: str
    load: int
    trip: rules.Trip

    @property
    def offset(self) -> int:
        """Minutes after the load's arrival in a pour that begins as requested and has no gaps."""
        return self.trip.deliver - self.order.requested - self.load * self.order.least_step


class Programme:
    """The constraints, with no objective. Variables are known by their column numbers."""

    def __init__(self, scenario: Scenario, control: Control) -> None:
        self.scenario, self._control = scenario, control
        self.model = MPModelProto(name="cpsched", maximize=True)
        self.starts: dict[int, Start] = {}
        self.served: dict[tuple[str, str], int] = {}
        self._fleets: dict[str, int] = {}
        self._tags = {p.id: _tag(n, p.id) for n, p in enumerate(scenario.plants, 1)}
        self._refuse_too_large()
        for number, order in enumerate(scenario.orders, 1):
            self._add_order(order, _tag(number, order.id))
        for plant in scenario.plants:
            self._add_plant(plant)

    def objective(self, objective: Objective) -> dict[int, Decimal]:
        """Each column's coefficient in the objective's figure."""
        if objective is Objective.VEHICLES:
            return dict.fromkeys(self._fleets.values(), Decimal(1))
        if objective is Objective.COUNT:
            return dict.fromkeys(self.served.values(), Decimal(1))
        coefficients = {}
        for column, start in self.starts.items():
            check_time(self._control)
            if objective is Objective.VALUE:
                coefficients[column] = _worth(start)
            elif start.load == 0 and rules.on_time(self.scenario, start.order, start.trip.deliver):
                coefficients[column] = Decimal(1)
        return coefficients

    def columns_for(self, chosen: Iterable[int]) -> dict[int, int]:
        """The whole-number columns that are not 0 when these y are 1, with the fewest vehicles."""
        columns = dict.fromkeys(chosen, 1)
        changes: dict[str, Counter[int]] = defaultdict(Counter)
        for start in [self.starts[column] for column in columns]:
            columns[self.served[start.order.id, start.plant]] = 1
            since, until = self.vehicle_span(start)
            changes[start.plant].update({since: 1})
            changes[start.plant].update({until: -1})
        for plant, change in changes.items():
            in_use, columns[self._fleets[plant]] = 0, 1
            for minute in sorted(change):
                in_use += change[minute]
                columns[self._fleets[plant]] = max(columns[self._fleets[plant]], in_use)
        return columns

    def assignments(self, chosen: Iterable[int]) -> tuple[Assignment, ...]:
        pours = defaultdict(list)
        for column in sorted(chosen):  # a pour's columns come load by load
            start = self.starts[column]
            pours[start.order.id, start.plant].append(start.trip.deliver)
        return tuple(Assignment(*key, tuple(arrivals)) for key, arrivals in pours.items())

    def _refuse_too_large(self) -> None:
        starts = sum(
            order.load_count * (latest - earliest + 1 + (order.load_count - 1) * order.max_gap // 2)
            for order in self.scenario.orders
            for earliest, latest in [order.window]
            for plant in self.scenario.plants
            if order.travel(plant.id)
        )
        if starts > MAX_STARTS:
            raise LimitError(
                f"the integer programme would have {starts:,} possible starts, past its limit of "
                f"{MAX_STARTS:,}; use --solver cpsat"
            )

    def _add_order(self, order: Order, tag: str) -> None:
        """An order is served from at most one plant, with one start for each of its loads."""
        plants = []
        for plant in self.scenario.plants:
            if order.travel(plant.id) is None:
                continue
            name = f"{tag}_{self._tags[plant.id]}"
            served = self.served[order.id, plant.id] = self._column(f"p_{name}", 1)
            plants.append((served, 1))
            loads = [self._add_load(order, plant, k, name) for k in range(order.load_count)]
            for k, load in enumerate(loads, 1):
                self._row(f"once_{name}_{k}", 0, [*((y, 1) for y in load), (served, -1)], 0)
            for k, (before, after) in enumerate(pairwise(loads), 2):
                self._pace(f"pace_{name}_{k}", before, after, order)
        if not plants:  # a row needs a term to be written to a file
            plants.append((self._column(f"p_{tag}", 0), 1))
        self._row(f"serve_{tag}", 1 if order.must_serve else -inf, plants, 1)

    def _add_load(self, order: Order, plant: Plant, load: int, name: str) -> list[int]:
        earliest, latest = order.window
        least, columns = load * order.least_step, []
        for arrival in range(earliest + least, latest + least + load * order.max_gap + 1):
            check_time(self._control)
            start = Start(order, plant.id, load, rules.trip(order, plant.id, arrival))
            if not self._forbidden(start, plant):
                columns.append(self._column(f"y_{name}_{load + 1}_{_minute(start.trip.start)}", 1))
                self.starts[columns[-1]] = start
        return columns

    def _forbidden(self, start: Start, plant: Plant) -> bool:
        order, trip, pin = start.order, start.trip, start.order.pin
        if pin and pin.plant is not None and pin.plant != plant.id:
            return True
        if pin and pin.time is not None and start.load == 0 and trip.deliver != pin.time:
            return True
        limits = [
            (order.release, trip.start),
            (trip.leave, order.finish_by),
            (trip.leave - trip.start, order.shelf_life),
        ]
        if any(low is not None and high is not None and low > high for low, high in limits):
            return True
        return not rules.is_open(self.scenario, plant, trip.start, trip.depart)

    def _pace(self, name: str, before: Sequence[int], after: Sequence[int], order: Order) -> None:
        """The offset of a pour's load is that of the one before, plus at most `max_gap`."""
        growth = [(y, self.starts[y].offset) for y in after]
        growth += [(y, -self.starts[y].offset) for y in before]
        if any(minutes for _, minutes in growth):
            self._row(f"{name}_least", 0, growth, inf)
            self._row(f"{name}_most", -inf, growth, order.max_gap)

    def _add_plant(self, plant: Plant) -> None:
        tag = self._tags[plant.id]
        starts = {y: start for y, start in self.starts.items() if start.plant == plant.id}
        size = min(plant.fleet_size, len(starts))
        fleet = self._fleets[plant.id] = self._column(f"fleet_{tag}", size)
        making = {y: (start.trip.start, start.trip.depart) for y, start in starts.items()}
        self._in_use(f"bays_{tag}", making, min(plant.capacity, len(starts)))
        driving = {y: self.vehicle_span(start) for y, start in starts.items()}
        for column in self._in_use(f"vehicles_{tag}", driving, size):
            name = f"within_{self.model.variable[column].name}"
            self._row(name, -inf, [(column, 1), (fleet, -1)], 0)
        for (_, source), served in self.served.items():
            if source == plant.id:  # even a trip of no minutes names a vehicle
                name = f"carried_{self.model.variable[served].name}"
                self._row(name, -inf, [(served, 1), (fleet, -1)], 0)

    def _in_use(self, name: str, spans: dict[int, tuple[int, int]], most: int) -> list[int]:
        """A column for the paper's sum over orders of x or z, at each minute when it can rise.

        Each is the one before, plus the loads that begin, less those that have ended since. That
        takes two entries for each y, where the sums written out take one for each minute it lasts.
        """
        begins, ends = defaultdict(list), defaultdict(list)
        for y, (since, until) in spans.items():
            if since < until:
                begins[since].append((y, -1))
                ends[until].append((y, 1))
        columns: list[int] = []
        terms: list[tuple[int, int]] = []
        for minute in sorted(begins.keys() | ends.keys()):
            check_time(self._control)
            terms += ends.get(minute, [])
            if minute in begins:
                label = f"{name}_{_minute(minute)}"
                columns.append(self._column(label, most, whole=False))
                self._row(f"count_{label}", 0, [*terms, *begins[minute], (columns[-1], 1)], 0)
                terms = [(columns[-1], -1)]
        return columns

    def vehicle_span(self, start: Start) -> tuple[int, int]:
        trip = start.trip
        return rules.vehicle_held_from(self.scenario, trip.start, trip.depart), trip.back

    def _column(self, name: str, most: int, *, whole: bool = True) -> int:
        self.model.variable.add(name=name, lower_bound=0, upper_bound=most, is_integer=whole)
        return len(self.model.variable) - 1

    def _row(self, name: str, least: float, terms: Terms, most: float) -> None:
        add_row(self.model, name, least, terms, most)


def add_row(model: MPModelProto, name: str, least: float, terms: Terms, most: float) -> None:
    kept = [(column, coefficient) for column, coefficient in terms if coefficient]
    model.constraint.add(
        name=name,
        lower_bound=least,
        upper_bound=most,
        var_index=[column for column, _ in kept],
        coefficient=[coefficient for _, coefficient in kept],
    )


def _worth(start: Start) -> Decimal:
    """The first load has the worth of a pour with no gaps. The gaps sum to the last load's offset
    less the first's."""
    order, worth = start.order, Decimal(0)
    with exactly():
        if start.load == 0:
            steady = [start.trip.deliver + k * order.least_step for k in range(order.load_count)]
            worth += rules.worth(order, start.plant, steady) + order.gap_penalty * start.offset
        if start.load == order.load_count - 1:
            worth -= order.gap_penalty * start.offset
    return worth


def _tag(number: int, name: str) -> str:
    """A name that every LP reader takes, made unique by its place in the scenario."""
    return f"{number}.{re.sub('[^A-Za-z0-9]', '', name)[:20]}"


def _minute(minute: int) -> str:
    return f"t{minute}".replace("-", "m")

"""The paper's programme, for trucks that are all alike and go home after each load.

The paper's y[i,t], "order i starts at t", is the only decision. Its x[i,t] and z[i,t] are sums of
y over the last few minutes, and its delay and advance are constants once t is known, so all of
them are substituted out. A pour has a y for each load, and there is a set for each plant.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from math import inf

from cpsched.model import rules
from cpsched.model.decisions import Decision
from cpsched.model.errors import LimitError
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.solvers.ilp.first_plan import first_plan
from cpsched.solvers.ilp.programme import Programme, Solution, minute_tag, tag
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import check_time, first_arrivals, may_be_made, may_come_from

MAX_STARTS = 1_000_000


@dataclass(frozen=True)
class Start:
    """What a y stands for. `load` counts from 0."""

    order: Order
    plant: str
    load: int
    trip: rules.TripTimes

    @property
    def offset(self) -> int:
        """Minutes after the load's arrival in a pour that begins as requested and has no gaps."""
        return self.trip.deliver - self.order.requested - self.load * self.order.least_step


class LikeTruckProgramme(Programme):
    def __init__(self, scenario: Scenario, control: Control) -> None:
        super().__init__(scenario, control)
        self.starts: dict[int, Start] = {}
        self.served: dict[tuple[str, str], int] = {}
        self._fleets: dict[str, int] = {}
        self._refuse_too_large()
        for number, order in enumerate(scenario.orders, 1):
            self._add_order(order, tag(number, order.id))
        for plant in scenario.plants:
            self._add_plant(plant)

    def objective(self, objective: Objective) -> dict[int, Decimal]:
        if objective is Objective.VEHICLES:
            return dict.fromkeys(self._fleets.values(), Decimal(1))
        if objective is Objective.COUNT:
            return dict.fromkeys(self.served.values(), Decimal(1))
        if objective is Objective.QUANTITY:
            amounts = {order.id: order.quantity or Decimal(0) for order in self.scenario.orders}
            return {column: amounts[order] for (order, _), column in self.served.items()}
        coefficients = {}
        for column, start in self.starts.items():
            check_time(self.control)
            if objective is Objective.VALUE:
                coefficients[column] = _worth(start)
            elif start.load == 0 and rules.on_time(self.scenario, start.order, start.trip.deliver):
                coefficients[column] = Decimal(1)
        return coefficients

    def first_plan(self, gains: Mapping[int, int]) -> Solution | None:
        chosen = first_plan(self, gains)
        return None if chosen is None else self._completed(chosen)

    def solution(self, values: Sequence[float]) -> Solution:
        return self._completed(y for y in self.starts if values[y] > 0.5)

    def deciding_columns(self) -> Sequence[int]:
        return list(self.starts)

    def _completed(self, chosen: Iterable[int]) -> Solution:
        """The plan in which these y are 1, with the fewest vehicles."""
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

    def decisions(self, solution: Solution) -> tuple[Decision, ...]:
        chosen = (self.starts[y] for y in sorted(solution) if y in self.starts)  # load by load
        return tuple(
            Decision(x.order.id, x.trip.deliver, x.plant, x.plant, x.plant) for x in chosen
        )

    def _refuse_too_large(self) -> None:
        starts = sum(
            order.load_count * (latest - earliest + 1 + (order.load_count - 1) * order.max_gap // 2)
            for order in self.scenario.orders
            for earliest, latest in [order.window]
            for plant in self.scenario.plants
            if may_come_from(order, plant.id)
        )
        if starts > MAX_STARTS:
            raise LimitError(
                f"the integer programme would have {starts:,} possible starts, past its limit of "
                f"{MAX_STARTS:,}; use --solver cpsat"
            )

    def _add_order(self, order: Order, label: str) -> None:
        """An order is served from at most one plant, with one start for each of its loads."""
        plants = []
        for plant in self.scenario.plants:
            if not may_come_from(order, plant.id):
                continue
            name = f"{label}_{self.plant_tags[plant.id]}"
            served = self.served[order.id, plant.id] = self.column(f"p_{name}", 1)
            plants.append((served, 1))
            loads = [self._add_load(order, plant, k, name) for k in range(order.load_count)]
            for k, load in enumerate(loads, 1):
                self.row(f"once_{name}_{k}", 0, [*((y, 1) for y in load), (served, -1)], 0)
            for k, (before, after) in enumerate(pairwise(loads), 2):
                self._pace(f"pace_{name}_{k}", before, after, order)
        if not plants:  # a row needs a term to be written to a file
            plants.append((self.column(f"p_{label}", 0), 1))
        self.row(f"serve_{label}", 1 if order.must_serve else -inf, plants, 1)

    def _add_load(self, order: Order, plant: Plant, load: int, name: str) -> list[int]:
        firsts, least, columns = first_arrivals(order), load * order.least_step, []
        for arrival in range(firsts.start + least, firsts.stop + least + load * order.max_gap):
            check_time(self.control)
            start = Start(order, plant.id, load, rules.trip(order, plant.id, arrival))
            if may_be_made(self.scenario, order, plant, start.trip):
                columns.append(
                    self.column(f"y_{name}_{load + 1}_{minute_tag(start.trip.start)}", 1)
                )
                self.starts[columns[-1]] = start
        return columns

    def _pace(self, name: str, before: Sequence[int], after: Sequence[int], order: Order) -> None:
        """The offset of a pour's load is that of the one before, plus at most `max_gap`."""
        growth = [(y, self.starts[y].offset) for y in after]
        growth += [(y, -self.starts[y].offset) for y in before]
        if any(minutes for _, minutes in growth):
            self.row(f"{name}_least", 0, growth, inf)
            self.row(f"{name}_most", -inf, growth, order.max_gap)

    def _add_plant(self, plant: Plant) -> None:
        label = self.plant_tags[plant.id]
        starts = {y: start for y, start in self.starts.items() if start.plant == plant.id}
        size = min(plant.fleet_size, len(starts))
        fleet = self._fleets[plant.id] = self.column(f"fleet_{label}", size)
        making = {y: (start.trip.start, start.trip.depart) for y, start in starts.items()}
        self.in_use(f"bays_{label}", making, min(plant.capacity, len(starts)))
        driving = {y: self.vehicle_span(start) for y, start in starts.items()}
        for column in self.in_use(f"vehicles_{label}", driving, size):
            name = f"within_{self.model.variable[column].name}"
            self.row(name, -inf, [(column, 1), (fleet, -1)], 0)
        for (_, source), served in self.served.items():
            if source == plant.id:  # even a trip of no minutes names a vehicle
                name = f"carried_{self.model.variable[served].name}"
                self.row(name, -inf, [(served, 1), (fleet, -1)], 0)

    def vehicle_span(self, start: Start) -> tuple[int, int]:
        trip = start.trip
        return rules.vehicle_held_from(self.scenario, trip.start, trip.depart), trip.back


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

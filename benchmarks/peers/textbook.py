"""The textbook CP-SAT model: optional intervals, and two cumulatives for each plant."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from ortools.sat.python import cp_model

from benchmarks.peers.common import Settings, Source, money_scale, rate, sources
from benchmarks.peers.sat import maximise
from cpsched.model.order import Order
from cpsched.model.plan import Assignment
from cpsched.model.scenario import Scenario


def run(scenario: Scenario, settings: Settings) -> None:
    day = _Model()
    for order in scenario.orders:
        day.add_order(order, sources(scenario, order))
    for plant in scenario.plants:
        for uses, size in ((day.bays, plant.capacity), (day.trucks, plant.fleet_size)):
            day.model.add_cumulative(uses[plant.id], [1] * len(uses[plant.id]), size)
    scale = money_scale(amount for amount, _ in day.earnings)
    day.model.maximize(sum(int(amount * scale) * variable for amount, variable in day.earnings))
    maximise(day.model, scale, settings, day.read_plan)


class _Model:
    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self.bays: dict[str, list[cp_model.IntervalVar]] = defaultdict(list)
        self.trucks: dict[str, list[cp_model.IntervalVar]] = defaultdict(list)
        self.earnings: list[tuple[Decimal, cp_model.IntVar]] = []
        self.choices: list[tuple[str, str, cp_model.IntVar, list[cp_model.IntVar]]] = []

    def add_order(self, order: Order, plants: list[Source]) -> None:
        model = self.model
        chosen = [model.new_bool_var("") for _ in plants]
        (model.add_exactly_one if order.required else model.add_at_most_one)(chosen)
        if not plants:
            return
        arrivals = [
            model.new_int_var(min(r[0] for r in ranges), max(r[-1] for r in ranges), "")
            for ranges in zip(*(source.arrivals for source in plants), strict=True)
        ]
        self._add_penalties(order, arrivals, chosen)
        for source, used in zip(plants, chosen, strict=True):
            self._add_loads(order, source, used, arrivals)

    def _add_penalties(
        self, order: Order, arrivals: list[cp_model.IntVar], chosen: list[cp_model.IntVar]
    ) -> None:
        model, (earliest, latest) = self.model, order.window
        early = model.new_int_var(0, order.requested - earliest, "")
        late = model.new_int_var(0, latest - order.requested, "")
        on_request = model.add(arrivals[0] == order.requested - early + late)
        if order.requested not in range(*_bounds(arrivals[0])):
            # Only then could an unserved order be made to pay a penalty.
            served = model.new_bool_var("")
            model.add(served == sum(chosen))
            on_request.only_enforce_if(served)
        self.earnings.append((-rate(order, order.early_penalty), early))
        self.earnings.append((-rate(order, order.late_penalty), late))
        for before, after in pairwise(arrivals):
            gap = model.new_int_var(0, order.max_gap, "")
            model.add(after == before + order.least_step + gap)
            self.earnings.append((-order.gap_penalty, gap))

    def _add_loads(
        self, order: Order, source: Source, used: cp_model.IntVar, arrivals: list[cp_model.IntVar]
    ) -> None:
        self.earnings.append((source.worth, used))
        self.choices.append((order.id, source.plant.id, used, arrivals))
        needs = (
            (self.bays, source.bay_lead, order.manufacture),
            (self.trucks, source.truck_lead, source.truck_minutes),
        )
        for arrival, allowed in zip(arrivals, source.arrivals, strict=True):
            if allowed != range(*_bounds(arrival)):
                within = self.model.add_linear_constraint(arrival, allowed[0], allowed[-1])
                within.only_enforce_if(used)
            for uses, lead, minutes in needs:
                if minutes:
                    interval = self.model.new_optional_fixed_size_interval_var
                    uses[source.plant.id].append(interval(arrival - lead, minutes, used, ""))

    def read_plan(self, solver: cp_model.CpSolver) -> Iterator[Assignment]:
        for order, plant, used, arrivals in self.choices:
            if solver.value(used):
                yield Assignment(order, plant, tuple(map(solver.value, arrivals)))


def _bounds(variable: cp_model.IntVar) -> tuple[int, int]:
    least, most = variable.proto.domain
    return least, most + 1

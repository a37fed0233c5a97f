"""PyJobShop, on days with no penalties: optional tasks on two renewable resources a plant.

None of its objectives rewards a task for being chosen, so that one is set on its CP-SAT model.
"""

from collections.abc import Iterator
from itertools import pairwise

from ortools.sat.python import cp_model
from pyjobshop import Model, Renewable, Task
from pyjobshop.solvers.ortools import CPModel

from benchmarks.peers.common import (
    Settings,
    Source,
    UnsupportedError,
    money_scale,
    rate,
    sources,
    tell,
)
from benchmarks.peers.sat import maximise
from cpsched.model.order import Order
from cpsched.model.plan import Assignment
from cpsched.model.scenario import Scenario


def run(scenario: Scenario, settings: Settings) -> None:
    for order in scenario.orders:
        if rate(order, order.early_penalty) or rate(order, order.late_penalty) or order.gap_penalty:
            raise UnsupportedError("penalties")
    options = {order.id: sources(scenario, order) for order in scenario.orders}
    every = [source for plants in options.values() for source in plants]
    if not every:
        tell([], bound=0)
        return
    shop = _Shop(scenario, min(source.arrivals[0][0] - source.bay_lead for source in every))
    pours = [
        (order.id, source, shop.add_pour(order, source))
        for order in scenario.orders
        for source in options[order.id]
    ]
    built = CPModel(shop.model.data())
    tasks, scale = built.variables.task_vars, money_scale(source.worth for source in every)
    for order in scenario.orders:
        chosen = [tasks[trips[0]].present for name, _, trips in pours if name == order.id]
        (built.model.add_exactly_one if order.required else built.model.add_at_most_one)(chosen)
    built.model.maximize(sum(int(s.worth * scale) * tasks[t[0]].present for _, s, t in pours))

    def read_plan(solver: cp_model.CpSolver) -> Iterator[Assignment]:
        for name, source, trips in pours:
            if solver.value(tasks[trips[0]].present):
                shift = shop.origin + source.truck_lead
                arrivals = tuple(solver.value(tasks[trip].start) + shift for trip in trips)
                yield Assignment(name, source.plant.id, arrivals)

    maximise(built.model, scale, settings, read_plan)


class _Shop:
    """PyJobShop has no negative times, so its times count from `origin`."""

    def __init__(self, scenario: Scenario, origin: int) -> None:
        self.model, self.origin = Model(), origin
        self.bays = {p.id: self.model.add_renewable(p.capacity) for p in scenario.plants}
        self.fleets = {p.id: self.model.add_renewable(p.fleet_size) for p in scenario.plants}

    def add_pour(self, order: Order, source: Source) -> range:
        """The indices of its trips' tasks."""
        model, plant, first = self.model, source.plant.id, len(self.model.tasks)
        trips = [
            self._task(self.fleets[plant], arrivals, source.truck_lead, source.truck_minutes)
            for arrivals in source.arrivals
        ]
        for before, after in pairwise(trips):
            self._apart(before, after, order.least_step, order.least_step + order.max_gap)
        if order.manufacture:
            for trip, arrivals in zip(trips, source.arrivals, strict=True):
                making = self._task(self.bays[plant], arrivals, source.bay_lead, order.manufacture)
                wait = source.bay_lead - source.truck_lead
                self._apart(making, trip, wait, wait)
        model.add_select_all_or_none(model.tasks[first:])
        return range(first, first + len(trips))

    def _task(self, resource: Renewable, arrivals: range, lead: int, minutes: int) -> Task:
        soonest, latest = (arrivals[end] - lead - self.origin for end in (0, -1))
        task = self.model.add_task(
            None, soonest, latest, soonest + minutes, latest + minutes, optional=True
        )
        self.model.add_mode(task, resource, minutes, demands=1)
        return task

    def _apart(self, before: Task, after: Task, least: int, most: int) -> None:
        self.model.add_start_before_start(before, after, least)
        self.model.add_start_before_start(after, before, -most)

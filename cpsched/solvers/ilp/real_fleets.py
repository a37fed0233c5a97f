"""The programme for real fleets: flows through the networks of the pours and of the trucks.

One unit flows through an order's network if it is served. One flows through a shift's network for
each truck that works it. The two are joined load by load: as many trucks of a kind take an arc
that carries as there are loads chosen for that kind, with those times and plants.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from math import inf
from typing import TypeVar

from cpsched.model import rules
from cpsched.model.decisions import Decision
from cpsched.model.errors import LimitError
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.shifts import Shift, shift_at
from cpsched.model.vehicle import Truck
from cpsched.solvers.ilp.pour_network import NOT_BEGUN, Delivery, PourNetwork
from cpsched.solvers.ilp.programme import Programme, Solution, minute_tag, tag
from cpsched.solvers.ilp.restricted import restricted_plan
from cpsched.solvers.ilp.truck_network import Arc, Stint, TruckNetwork, days_in
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import check_time

MAX_ARCS = 300_000

_FEW_ARCS = 10_000
_ROUND_MINUTES = 10

Key = TypeVar("Key")

Balances = dict[Hashable, list[tuple[int, int]]]
"""For each node, the columns that flow in, with 1, and those that flow out, with -1."""


class RealFleetProgramme(Programme):
    # The flows' linear relaxation is tight already, so probing, cuts and restarts only cost time.
    TUNING = (
        "propagating/probing/maxprerounds = 0",
        "separating/maxroundsroot = 0",
        "separating/maxrounds = 0",
        "presolving/maxrestarts = 0",
        "presolving/donotmultaggr = TRUE",
    )

    def __init__(self, scenario: Scenario, control: Control) -> None:
        super().__init__(scenario, control)
        self._names: dict[Truck, list[str]] = defaultdict(list)
        for truck in scenario.trucks:
            self._names[replace(truck.kind, lent_by=truck.lent_by)].append(truck.name)
        self._kind_tags = {kind: f"k{number}" for number, kind in enumerate(self._names, 1)}
        self._figures: dict[Objective, dict[int, Decimal]] = {each: {} for each in Objective}
        self._loads: dict[int, tuple[Order, Delivery]] = {}
        self._networks: list[tuple[Truck, Shift, dict[int, Arc]]] = []
        self._fleets: dict[Truck, int] = {}
        self._odd_times: list[int] = []
        self._arcs = 0
        for number, order in enumerate(scenario.orders, 1):
            self._add_order(order, tag(number, order.id))
        self._add_bays()
        self._add_pumps()
        self._add_trucks()

    def objective(self, objective: Objective) -> Mapping[int, Decimal]:
        return self._figures[objective]

    def first_plan(self, gains: Mapping[int, int]) -> Solution | None:
        """On a large programme SCIP may find no plan in time, so round times are tried first."""
        if self._arcs > _FEW_ARCS and (found := restricted_plan(self, self._odd_times, gains)):
            return found
        return None if any(order.must_serve for order in self.scenario.orders) else {}

    def solution(self, values: Sequence[float]) -> Solution:
        columns = enumerate(zip(self.model.variable, map(round, values), strict=True))
        return {column: value for column, (about, value) in columns if value and about.is_integer}

    def decisions(self, solution: Solution) -> tuple[Decision, ...]:
        days: dict[tuple[Truck, Shift], list[list[Stint]]] = defaultdict(list)
        for kind, shift, arcs in self._networks:
            days[kind, shift] += days_in({arcs[c]: n for c, n in solution.items() if c in arcs})
        drivers = defaultdict(list)
        for (kind, _), worked in days.items():
            for name, day in zip(self._names[kind], worked, strict=False):
                for stint in day:
                    drivers[kind, stint].append(name)
        chosen = (self._loads[column] for column in sorted(solution) if column in self._loads)
        return tuple(
            Decision(order.id, x.trip.deliver, x.plant, x.kind.home, x.to, vehicle)
            for order, x in chosen  # a pour's columns come in order of progress
            for vehicle in [drivers[x.kind, self._stint(x)].pop()]
        )

    def _add_order(self, order: Order, name: str) -> None:
        served = self.column(f"p_{name}", 1)
        self._figures[Objective.VALUE][served] = order.full_value
        self._figures[Objective.COUNT][served] = Decimal(1)
        self._figures[Objective.QUANTITY][served] = order.quantity or Decimal(0)
        self.row(f"serve_{name}", 1 if order.must_serve else -inf, [(served, 1)], 1)
        network = PourNetwork(self.scenario, order, list(self._names))
        deliveries = network.of_whole_pours([self._counted(x) for x in network.deliveries()])
        nodes: Balances = defaultdict(list, {"begun": [(served, 1)]})
        for each in deliveries:
            y = self._add_load(order, each, name)
            nodes["begun" if each.slot.progress == NOT_BEGUN else each.slot].append((y, -1))
            if each.next:
                nodes["soonest", each.next].append((y, 1))
        for soonest in dict.fromkeys(each.next for each in deliveries if each.next):
            for minutes, slot in enumerate(network.after_gaps(soonest)):
                if slot in nodes:
                    gap = self._arc(f"gap_{name}", self._counted(soonest.minute), 1)
                    with exactly():
                        self._figures[Objective.VALUE][gap] = -order.gap_penalty * minutes
                    nodes["soonest", soonest].append((gap, -1))
                    nodes[slot].append((gap, 1))
                    has_choice = minutes or order.max_gap >= _ROUND_MINUTES
                    if has_choice and not _is_round(order, slot.minute):
                        self._odd_times.append(gap)
        self._balance(f"pour_{name}", nodes)

    def _add_load(self, order: Order, delivery: Delivery, name: str) -> int:
        """The first load costs what a pour of one load would lose. Each later one, its driving."""
        trip, kind = delivery.trip, self._kind_tags[delivery.kind]
        y = self._arc(f"y_{name}_{self.plant_tags[delivery.plant]}_{kind}", trip.start, 1)
        self._loads[y] = order, delivery
        if delivery.slot.progress == NOT_BEGUN:
            with exactly():
                worth = rules.worth_of(order, [delivery.load(order)]) - order.full_value
            on_time = rules.on_time(self.scenario, order, trip.deliver)
            self._figures[Objective.ON_TIME][y] = Decimal(on_time)
            if not order.pin and not _is_round(order, trip.deliver):
                self._odd_times.append(y)
        else:
            driving = trip.deliver - trip.depart + trip.back - trip.leave - order.wash
            with exactly():
                worth = -order.travel_cost * driving
        self._figures[Objective.VALUE][y] = worth
        return y

    def _add_bays(self) -> None:
        making: dict[str, dict[int, tuple[int, int]]] = defaultdict(dict)
        for y, (_, each) in self._loads.items():
            making[each.plant][y] = each.trip.start, each.trip.depart
        for plant in self.scenario.plants:
            self.in_use(f"bays_{self.plant_tags[plant.id]}", making[plant.id], plant.capacity)

    def _add_pumps(self) -> None:
        takes: dict[str | None, dict[int, int]] = defaultdict(dict)
        frees: dict[str | None, dict[int, int]] = defaultdict(dict)
        for y, (order, each) in self._loads.items():
            last = each.trip._replace(leave=max(each.trip.leave, each.slot.clear))
            since, until = rules.pump_held(order, [last])
            if each.slot.progress == NOT_BEGUN:
                takes[order.pump][y] = since
            if each.next is None:
                frees[order.pump][y] = until
        for number, (pump, units) in enumerate(self.scenario.pumps.items(), 1):
            self.count_held(f"pumps_{tag(number, pump)}", takes[pump], frees[pump], units)

    def _add_trucks(self) -> None:
        wanted: dict[tuple[Truck, Stint], list[tuple[int, int]]] = defaultdict(list)
        for y, (_, each) in self._loads.items():
            wanted[each.kind, self._stint(each)].append((y, -1))
        shifts = defaultdict(list)
        for kind, stint in wanted:
            check_time(self.control)
            shifts[kind, shift_at(self.scenario, kind, stint.begin)].append(stint)
        for (kind, shift), stints in shifts.items():
            self._add_shift(kind, shift, stints)
        for kind, _, arcs in self._networks:
            for column, arc in arcs.items():
                if arc.what == "carry":
                    wanted[kind, arc.stint].append((column, 1))
        self._balance("carried", wanted)

    def _add_shift(self, kind: Truck, shift: Shift, stints: Sequence[Stint]) -> None:
        """Like trucks share one network, unless each must have its day's length measured."""
        network = TruckNetwork(self.scenario, kind, shift, stints)
        arcs, size = [self._counted(arc) for arc in network.arcs()], len(self._names[kind])
        minutes = [t for arc in arcs for t in (arc.stint.begin, arc.stint.end)] or [0]
        most = max(minutes) - min(minutes) + kind.pre_trip
        limits = (kind.longest_day, kind.overtime.after if kind.overtime else None)
        if not kind.min_paid and all(limit is None or most <= limit for limit in limits):
            starts = self._add_days(kind, shift, arcs, size, None)
        else:
            starts = []
            for _ in range(size):
                starts += self._add_days(kind, shift, map(self._counted, arcs), 1, most)
        if kind not in self._fleets:
            self._fleets[kind] = self.column(f"fleet_{self._kind_tags[kind]}", size)
            self._figures[Objective.VEHICLES][self._fleets[kind]] = Decimal(1)
        name = f"within_{self._kind_tags[kind]}_{len(self._networks)}"
        self.row(name, -inf, [*starts, (self._fleets[kind], -1)], 0)

    def _add_days(
        self, kind: Truck, shift: Shift, arcs: Iterable[Arc], trucks: int, most: int | None
    ) -> list[tuple[int, int]]:
        """A network for that many trucks. It returns the terms that count those that work.

        If it is for one truck whose day is measured, `most` is the longest that its day could be.
        """
        name, columns = f"{self._kind_tags[kind]}_{len(self._networks) + 1}", {}
        nodes: Balances = defaultdict(list)
        for arc in arcs:
            label = f"{arc.what}_{name}_{self.plant_tags[arc.stint.origin]}"
            columns[column := self._arc(label, arc.stint.begin, trucks)] = arc
            self._figures[Objective.VALUE][column] = arc.cost(kind).copy_negate()
            if arc.what == "transfer" and arc.stint.begin % _ROUND_MINUTES:
                self._odd_times.append(column)
            nodes[arc.tail].append((column, -1))
            nodes[arc.head].append((column, 1))
        nodes.pop(None, None)
        self._balance(f"truck_{name}", nodes)
        self._networks.append((kind, shift, columns))
        starts = [(column, 1) for column, arc in columns.items() if arc.what == "start"]
        if most is not None:
            self.row(f"one_day_{name}", -inf, starts, 1)
            self._measure_day(kind, name, columns, most)
        return starts

    def _measure_day(self, kind: Truck, name: str, arcs: Mapping[int, Arc], most: int) -> None:
        """One truck's longest day, its minutes of overtime, and those up to its minimum."""

        def length_less(limit: int) -> list[tuple[int, int]]:
            return [
                (
                    column,
                    kind.pre_trip - limit if x.what == "start" else x.stint.end - x.stint.begin,
                )
                for column, x in arcs.items()
            ]

        value = self._figures[Objective.VALUE]
        if kind.longest_day is not None:
            self.row(f"longest_{name}", -inf, length_less(kind.longest_day), 0)
        if kind.overtime:
            over = self.column(f"overtime_{name}", most)
            self.row(f"ordinary_{name}", -inf, [*length_less(kind.overtime.after), (over, -1)], 0)
            with exactly():
                value[over] = kind.time_cost - kind.overtime.time_cost
        if kind.min_paid:
            under = self.column(f"unworked_{name}", kind.min_paid)
            self.row(f"minimum_{name}", 0, [*length_less(kind.min_paid), (under, 1)], inf)
            value[under] = kind.time_cost.copy_negate()

    def _stint(self, delivery: Delivery) -> Stint:
        trip = delivery.trip
        begin = rules.vehicle_held_from(self.scenario, trip.start, trip.depart)
        return Stint(begin, trip.back, delivery.plant, delivery.to)

    def _arc(self, name: str, minute: int, most: int) -> int:
        check_time(self.control)
        return self.column(f"{name}_{minute_tag(minute)}_{len(self.model.variable)}", most)

    def _balance(self, name: str, nodes: Mapping[Key, list[tuple[int, int]]]) -> None:
        for number, terms in enumerate(nodes.values(), 1):
            self.row(f"{name}_{number}", 0, terms, 0)

    def _counted(self, arc: Key) -> Key:
        """Count one more arc against the limits on size and time."""
        check_time(self.control)
        self._arcs += 1
        if self._arcs > MAX_ARCS:
            raise LimitError(
                f"the integer programme would have over {MAX_ARCS:,} arcs, which is its limit for "
                "real fleets; use --solver cpsat"
            )
        return arc


def _is_round(order: Order, arrival: int) -> bool:
    return (arrival - order.requested) % _ROUND_MINUTES == 0

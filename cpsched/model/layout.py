"""From a decision for each load to the loads of a plan, each with its times, bay and truck."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.decisions import Decision, by_order
from cpsched.model.naming import Naming, Span
from cpsched.model.plan import Load
from cpsched.model.scenario import Scenario


class Timed(NamedTuple):
    """A decision, with its load's number, quantity and times."""

    decision: Decision
    number: int
    quantity: Decimal | None
    trip: rules.Trip

    @property
    def in_bay(self) -> Span:
        return self.trip.start, self.trip.depart

    def on_truck(self, scenario: Scenario) -> Span:
        return rules.vehicle_held_from(scenario, *self.in_bay), self.trip.back

    def load(self, bay: int | None, vehicle: str) -> Load:
        return Load(
            order=self.decision.order,
            load=self.number,
            plant=self.decision.plant,
            bay=bay,
            vehicle=vehicle,
            quantity=self.quantity,
            **self.trip._asdict(),
        )


def lay_out(scenario: Scenario, decisions: Iterable[Decision]) -> tuple[Load, ...]:
    """The loads in order of start. Those with no vehicle named use as few as they can.

    Where a plant has too few bays or trucks, the extra ones get names that the checker refuses.
    """
    orders = {order.id: order for order in scenario.orders}
    rows: list[Timed] = []
    for name, pour in by_order(decisions).items():
        order = orders[name]
        amounts = dict(enumerate(rules.quantities(order), 1))
        rows += [
            Timed(each, number, amounts.get(number), rules.trip(order, each.plant, each.arrival))
            for number, each in enumerate(pour, 1)
        ]
    bays, vehicles = _bays(rows), _vehicles(scenario, rows)
    return in_order(row.load(bays.get(i), vehicles[i]) for i, row in enumerate(rows))


def in_order(loads: Iterable[Load]) -> tuple[Load, ...]:
    return tuple(sorted(loads, key=lambda load: (load.start, load.plant, load.order, load.load)))


def _bays(rows: Sequence[Timed]) -> dict[int, int]:
    made = defaultdict(list)
    for index, row in enumerate(rows):
        if row.trip.depart > row.trip.start:
            made[row.decision.plant].append(index)
    bays: dict[int, int] = {}
    for indices in made.values():
        units = [str(number + 1) for number in range(len(indices))]
        names = Naming(units, [rows[index].in_bay for index in indices]).names() or ()
        bays.update(zip(indices, map(int, names), strict=True))
    return bays


def _vehicles(scenario: Scenario, rows: Sequence[Timed]) -> dict[int, str]:
    vehicles: dict[int, str] = {}
    unnamed = defaultdict(list)
    busy: dict[str, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
    for index, row in enumerate(rows):
        if (name := row.decision.vehicle) is None:
            unnamed[row.decision.home].append(index)
        else:
            vehicles[index] = name
            busy[row.decision.home][name].append(row.on_truck(scenario))
    for plant in scenario.plants:
        if indices := unnamed.get(plant.id):
            own, named = plant.vehicle_names, busy[plant.id]
            extra = (f"extra {len(own) + number + 1}" for number in range(len(indices)))
            spans = [rows[index].on_truck(scenario) for index in indices]
            names = Naming([*dict.fromkeys([*own, *extra])], spans, named, named.keys()).names()
            vehicles.update(zip(indices, names or (), strict=True))
    return vehicles

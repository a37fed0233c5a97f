"""Loads whose arrivals and bays are settled, given the quantities and times of their trucks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cpsched.model import rules
from cpsched.model.decisions import Decision, by_order
from cpsched.model.naming import Naming, Span
from cpsched.model.order import Order
from cpsched.model.plan import Load
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck


def refit(scenario: Scenario, decisions: Sequence[Decision], loads: Sequence[Load]) -> list[Load]:
    """`loads` are the decisions, laid out. One with no vehicle is for a plant of like trucks."""
    orders, decided = {order.id: order for order in scenario.orders}, by_order(decisions)
    kinds = {truck.home: truck for truck in scenario.truck_kinds}
    changes = {
        (name, number): change
        for name, pour in decided.items()
        for number, change in enumerate(_on_trucks(scenario, orders[name], pour, kinds), 1)
    }
    fitted = [load.model_copy(update=changes[load.order, load.load]) for load in loads]
    unnamed = defaultdict(list)
    busy: dict[str, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
    spans = [(rules.vehicle_held_from(scenario, x.start, x.depart), x.back) for x in fitted]
    for index, load in enumerate(fitted):
        if decided[load.order][load.load - 1].vehicle is None:
            unnamed[load.home].append(index)
        else:
            busy[load.home][load.vehicle].append(spans[index])
    for plant in scenario.plants:
        indices, named = unnamed[plant.id], busy[plant.id]
        extra = (f"extra {plant.fleet_size + number + 1}" for number in range(len(indices)))
        units = [*dict.fromkeys([*plant.vehicle_names, *extra])]
        names = Naming(units, [spans[index] for index in indices], named, named.keys()).names()
        for index, name in zip(indices, names or (), strict=True):
            fitted[index] = fitted[index].model_copy(update={"vehicle": name})
    return fitted


def _on_trucks(
    scenario: Scenario, order: Order, pour: Sequence[Decision], kinds: Mapping[str, Truck]
) -> Iterator[dict[str, object]]:
    """The fields of each load that depend on its truck, or on where it ends."""
    trucks = [
        (scenario.trucks_by_key.get((x.home, x.vehicle)) if x.vehicle else kinds.get(x.home))
        or Truck(x.home, "")
        for x in pour
    ]
    amounts, needed, _ = rules.fill(order, trucks)
    for index, (each, truck, amount) in enumerate(zip(pour, trucks, amounts, strict=True)):
        unloading = rules.unloading(order, truck, amount)
        trip = rules.trip(order, each.plant, each.arrival, to=each.to, unloading=unloading)
        reserved = rules.is_reserved(order, is_last=index >= needed)
        fields = {"home": each.home, "to": each.to, "quantity": amount, "reserved": reserved}
        yield {**fields, **trip._asdict()}

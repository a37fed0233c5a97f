"""A day with other fleets.

Each plant has an endless list of trucks: its own, in the scenario's order, and then added ones. A
fleet of n is the first n of that list, so a larger fleet can do whatever a smaller one can.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from cpsched.model.decisions import Decision
from cpsched.model.money import divide_up
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck, TruckKey, Vehicle, terms_of

Basing = dict[str, int]
"""How many trucks each of the plants that vary has."""


def added_truck(scenario: Scenario, plant: Plant, size: Decimal | None) -> Vehicle:
    """Like the commonest of the plant's own trucks, or else of all trucks, but of that size."""
    kinds = _kinds([plant]) or _kinds(scenario.plants)
    commonest = max(kinds, key=kinds.__getitem__, default=Vehicle())
    return commonest if size is None else commonest.model_copy(update={"size": size})


def _kinds(plants: Iterable[Plant]) -> Counter[Vehicle]:
    kinds: Counter[Vehicle] = Counter()
    for item in (item for plant in plants for item in plant.vehicle_items):
        if isinstance(item, str):
            kinds[Vehicle()] += 1
        else:
            kinds[item.model_copy(update={"id": None, "count": None})] += item.how_many
    return +kinds


def resized(
    scenario: Scenario, basing: Mapping[str, int], size: Decimal | None, bays: int | None = None
) -> Scenario:
    """The day with those fleets and, if given, that many bays at the plants in `basing`."""

    def changed(plant: Plant) -> Plant:
        trucks = _first_trucks(plant, basing[plant.id], added_truck(scenario, plant, size))
        capacity = plant.capacity if bays is None else bays
        return plant.model_copy(update={"vehicles": trucks, "capacity": capacity})

    plants = tuple(changed(plant) if plant.id in basing else plant for plant in scenario.plants)
    return scenario.model_copy(update={"plants": plants})


def _first_trucks(plant: Plant, count: int, added: Vehicle) -> int | tuple[Vehicle, ...]:
    """They are only counted, not named, so that a truck's name is its place in the list."""
    items = []
    for item in (*plant.vehicle_items, added.model_copy(update={"count": count})):
        kind = Vehicle() if isinstance(item, str) else item
        if taken := min(count, kind.how_many):
            items.append(
                kind.model_copy(update={"id": None, "count": taken, "driver": None, "notice": None})
            )
            count -= taken
    is_plain = not any(item.terms() for item in items)
    return sum(item.how_many for item in items) if is_plain else tuple(items)


def on_first_trucks(
    scenario: Scenario, plants: Iterable[str], decisions: Sequence[Decision]
) -> tuple[tuple[Decision, ...], Basing]:
    """The plan on the first trucks of each kind at these plants, and the fleets that it then takes.

    `scenario` comes from `resized`. A truck that it lacks is left for the checker to refuse.
    """
    basing = dict.fromkeys(plants, 0)
    used = {(each.home, each.vehicle) for each in decisions}
    alike: dict[Truck, list[Truck]] = defaultdict(list)
    for truck in scenario.trucks:
        if truck.home in basing:
            alike[replace(truck, name="")].append(truck)
    names: dict[TruckKey, str] = {}
    for trucks in alike.values():
        working = [truck for truck in trucks if truck.key in used]
        for truck, first in zip(working, trucks, strict=False):
            names[truck.key] = first.name
            basing[truck.home] = max(basing[truck.home], int(first.name))
    renamed = (
        x._replace(vehicle=names.get((x.home, x.vehicle or ""), x.vehicle)) for x in decisions
    )
    return tuple(renamed), basing


def ample(scenario: Scenario, plants: Collection[str], size: Decimal | None) -> Basing:
    """Fleets that no more trucks can improve: one is added for each load that it could carry."""
    basing = {}
    for plant in scenario.plants:
        if plant.id in plants:
            terms = terms_of(added_truck(scenario, plant, size), scenario.vehicle_defaults)
            truck = Truck(plant.id, "", **terms)
            orders = (
                x for x in scenario.orders if x.wanted and (truck.roams or x.travel(plant.id))
            )
            loads = sum(_most_loads(order, truck.size) for order in orders)
            basing[plant.id] = min(plant.fleet_size + loads, limits.FLEET)
    return basing


def _most_loads(order: Order, size: Decimal | None) -> int:
    """The most loads of the order that trucks of this size could carry."""
    if order.quantity is None or order.loads is not None:
        return order.load_count
    full = min(filter(None, (size, order.load_size, order.quantity)))
    return divide_up(order.quantity, full) + order.plus + bool(order.min_load)

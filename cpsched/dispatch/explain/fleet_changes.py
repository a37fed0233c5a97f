"""Scenarios with a changed fleet, to try as remedies."""

from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from itertools import count, islice
from typing import Any

from cpsched.model.order import Order
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.spelling import Daily
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.truck_names import one_by_one
from cpsched.model.vehicle import Truck, TruckKey, Vehicle

Alteration = Callable[[Truck], dict[str, Any]]
"""The fields of a truck that change."""


def with_plants(scenario: Scenario, *plants: Plant) -> Scenario:
    changed = {plant.id: plant for plant in plants}
    return scenario.model_copy(
        update={"plants": tuple(changed.get(plant.id, plant) for plant in scenario.plants)}
    )


def with_more_bays(scenario: Scenario, plant: Plant, extra: int) -> Scenario:
    return with_plants(scenario, plant.model_copy(update={"capacity": plant.capacity + extra}))


def with_more_pumps(scenario: Scenario, pump: str, extra: int) -> Scenario:
    pumps = scenario.pumps | {pump: scenario.pumps.get(pump, 0) + extra}
    return scenario.model_copy(update={"pumps": pumps})


def with_more_trucks(scenario: Scenario, plant: Plant, extra: int, order: Order) -> Scenario:
    """On a real fleet they are copies of the largest truck that has the order's tags."""
    vehicles: int | tuple[str | Vehicle, ...]
    free = (name for n in count(1) if (name := f"extra {n}") not in plant.vehicle_ids)
    names = list(islice(free, extra))
    if scenario.fleet_features:
        terms = _pattern_for(scenario, plant, order)
        vehicles = (
            *one_by_one(plant).values(),
            *(Vehicle.model_construct(id=n, **terms) for n in names),
        )
    elif isinstance(plant.vehicles, int):
        vehicles = plant.vehicles + extra
    else:
        vehicles = (*plant.vehicles, *names)
    return with_plants(scenario, plant.model_copy(update={"vehicles": vehicles}))


def _pattern_for(scenario: Scenario, plant: Plant, order: Order) -> dict[str, Any]:
    """The terms of the largest truck that has the order's tags: the plant's own, if it has one."""
    items = (item for each in scenario.plants for item in one_by_one(each).values())
    kinds = list(zip(scenario.trucks, items, strict=True))

    def merit(kind: tuple[Truck, Vehicle]) -> tuple[bool, bool, Decimal]:
        truck = kind[0]
        return order.needs <= truck.tags, truck.home == plant.id, truck.size or Decimal("Infinity")

    if not kinds:
        return {"tags": order.needs}
    best = max(kinds, key=merit)
    return (
        best[1].terms()
        | {"lent_by": None, "driver": None}
        | ({} if merit(best)[0] else {"tags": order.needs})
    )


def with_trucks_altered(
    scenario: Scenario, keys: Collection[TruckKey], alter: Alteration
) -> Scenario:
    def items(plant: Plant) -> Iterator[Vehicle]:
        for item in one_by_one(plant).values():
            truck = listed[plant.id, item.id or ""]
            yield item.model_copy(update=alter(truck)) if truck.key in keys else item

    listed = {(truck.home, truck.name): truck for truck in scenario.trucks}
    homes = {scenario.trucks_by_key[key].home for key in keys}
    plants = (plant for plant in scenario.plants if plant.id in homes)
    return with_plants(scenario, *(p.model_copy(update={"vehicles": (*items(p),)}) for p in plants))


def resized(size: Decimal) -> Alteration:
    return lambda _: {"size": size}


def less_notice(minutes: int) -> Alteration:
    return lambda truck: {"notice": max(0, truck.notice - minutes)}


def later_end(minutes: int) -> Alteration:
    """A day that may end that much later, and last that much longer."""
    longer = longer_day(minutes)
    return lambda truck: {key: x for key, x in longer(truck).items() if key != "starts"}


def longer_day(minutes: int) -> Alteration:
    """A day that may begin that much sooner, end that much later, and last that much longer."""

    def alter(truck: Truck) -> dict[str, Any]:
        starts, ends, sooner, later = truck.starts, truck.ends, minutes, minutes
        if isinstance(starts, Daily) or isinstance(ends, Daily):
            since = starts.minute if isinstance(starts, Daily) else 0
            until = ends.minute if isinstance(ends, Daily) else since
            off_duty = (since - until) % DAY  # a daily shift cannot run into the next
            if isinstance(starts, Daily) and isinstance(ends, Daily):
                sooner = later = min(minutes, off_duty // 2)
            elif isinstance(ends, Daily):
                later = min(minutes, off_duty)
        longest = None if truck.longest_day is None else truck.longest_day + minutes
        fields = {"starts": _moved(starts, -sooner), "ends": _moved(ends, later)}
        return {k: x for k, x in (fields | {"longest_day": longest}).items() if x is not None}

    return alter


def _moved(time: int | Daily | None, minutes: int) -> int | Daily | None:
    if isinstance(time, Daily):
        return Daily((time.minute + minutes) % DAY)
    return None if time is None else time + minutes

"""Cutting a scenario down to the little that shows a fault."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from cpsched.model.base import Frozen
from cpsched.model.fleet import changed_fields
from cpsched.model.order import Order
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Vehicle

Model = TypeVar("Model", bound=Frozen)

_COUNTS = ("manufacture", "outbound", "unload", "max_early", "max_late", "max_gap", "loads")
_BY_PLANT = ("manufacture", "outbound", "return_")


def shrink(
    scenario: Scenario, shows: Callable[[Scenario], bool], go_on: Callable[[], bool]
) -> Scenario:
    """Take every simplification after which the scenario still `shows` the fault."""
    scenario = scenario.model_copy(update={"defaults": {}})
    while go_on():
        before = scenario
        for simplify in (_fewer_orders, _simpler_plants, _simpler_fleet, _simpler_orders):
            tried = 0
            while go_on():
                # Those before `tried` failed a moment ago, so they wait for the next round.
                for tried_now, build in enumerate(list(simplify(scenario))[tried:], tried):
                    smaller = _valid(build) if go_on() else None
                    if smaller and smaller != scenario and shows(smaller):
                        scenario, tried = smaller, tried_now
                        break
                else:
                    break
        if scenario is before:
            break
    return scenario


Build = Callable[[], Scenario]


def _valid(build: Build) -> Scenario | None:
    with suppress(ValueError):
        return build()
    return None


def _changed(model: Model, **changes: Any) -> Model:
    """A validated copy. A change to None takes the field out."""
    fields = {name: getattr(model, name) for name in model.model_fields_set} | changes
    return type(model).model_validate({k: v for k, v in fields.items() if v is not None})


def _with(scenario: Scenario, field: str, index: int, changes: dict[str, Any]) -> Build:
    def build() -> Scenario:
        members = list(getattr(scenario, field))
        members[index] = _changed(members[index], **changes)
        return _changed(scenario, **{field: members})

    return build


def _without(scenario: Scenario, field: str, since: int, until: int) -> Build:
    members = getattr(scenario, field)
    return lambda: _changed(scenario, **{field: members[:since] + members[until:]})


def _fewer_orders(scenario: Scenario) -> Iterator[Build]:
    run = len(scenario.orders)
    while run > 1:
        run = (run + 1) // 2
        for at in range(0, len(scenario.orders), run):
            yield _without(scenario, "orders", at, at + run)


def _simpler_plants(scenario: Scenario) -> Iterator[Build]:
    for index, plant in enumerate(scenario.plants):
        yield partial(_without_plant, scenario, plant.id)
        yield from (_with(scenario, "plants", index, change) for change in _plant_changes(plant))


def _without_plant(scenario: Scenario, name: str) -> Scenario:
    """The plant goes, and so does every drive to it."""

    def unlinked(model: Model, *fields: str) -> Model:
        by_plant = {field: x for field in fields if isinstance(x := getattr(model, field), dict)}
        return _changed(model, **{field: _less(x, name) for field, x in by_plant.items()})

    return _changed(
        scenario,
        plants=[unlinked(plant, "travel") for plant in scenario.plants if plant.id != name],
        orders=[unlinked(order, *_BY_PLANT) for order in scenario.orders],
    )


def _less(minutes: dict[str, int], name: str) -> dict[str, int] | None:
    return {key: each for key, each in minutes.items() if key != name} or None


def _plant_changes(plant: Plant) -> Iterator[dict[str, Any]]:
    yield from ({name: None} for name in ("opens", "closes", "closed") if getattr(plant, name))
    yield from ({"travel": _less(plant.travel, name)} for name in plant.travel)
    if plant.capacity > 1:
        yield {"capacity": plant.capacity - 1}
    if isinstance(plant.vehicles, int):
        yield from [{"vehicles": plant.vehicles - 1}] * (plant.vehicles > 0)
        return
    for index, item in enumerate(plant.vehicles):
        before, after = plant.vehicles[:index], plant.vehicles[index + 1 :]
        yield {"vehicles": (*before, *after) or 0}
        for simpler in () if isinstance(item, str) else _simpler_trucks(item):
            yield {"vehicles": (*before, simpler, *after)}


def _simpler_trucks(item: Vehicle) -> Iterator[Vehicle]:
    if item.how_many > 1:
        yield _changed(item, count=item.how_many - 1)
    yield from (_changed(item, **{name: None}) for name in item.terms())


def _simpler_fleet(scenario: Scenario) -> Iterator[Build]:
    for defaults in _simpler_trucks(scenario.vehicle_defaults):
        yield partial(_changed, scenario, vehicle_defaults=defaults)
    for name, units in scenario.pumps.items():
        yield partial(_changed, scenario, pumps=_less(scenario.pumps, name))
        if units > 1:
            yield partial(_changed, scenario, pumps=scenario.pumps | {name: units - 1})


def _simpler_orders(scenario: Scenario) -> Iterator[Build]:
    for index, order in enumerate(scenario.orders):
        for change in _order_changes(order):
            yield _with(scenario, "orders", index, change)


def _order_changes(order: Order) -> Iterator[dict[str, Any]]:
    if order.quantity is not None:
        unsized = dict.fromkeys(("quantity", "load_size", "unit_value"))
        yield unsized | {"loads": order.load_count - order.plus, "value": order.full_value}
    for name in changed_fields(order, Order.model_fields):
        if not Order.model_fields[name].is_required():
            yield {name: None}
    for name in _BY_PLANT:
        if isinstance(by_plant := getattr(order, name), dict):
            for plant, minutes in by_plant.items():
                yield {name: _less(by_plant, plant) or minutes}
    for name in _COUNTS:
        if isinstance(count := getattr(order, name), int) and count > 0:
            yield {name: count // 2}

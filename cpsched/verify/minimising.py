"""Cutting a scenario down to the little that shows a fault."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from cpsched.model.base import Frozen
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario

Model = TypeVar("Model", bound=Frozen)

_COUNTS = ("manufacture", "outbound", "unload", "max_early", "max_late", "max_gap", "loads")


def shrink(
    scenario: Scenario, shows: Callable[[Scenario], bool], go_on: Callable[[], bool]
) -> Scenario:
    """Take every simplification after which the scenario still `shows` the fault."""
    scenario = scenario.model_copy(update={"defaults": {}})
    while go_on():
        before = scenario
        for simplify in (_fewer_orders, _simpler_plants, _simpler_orders):
            tried = 0
            while go_on():
                # Those before `tried` failed a moment ago, so they wait for the next round.
                for tried_now, build in enumerate(list(simplify(scenario))[tried:], tried):
                    smaller = _valid(build) if go_on() else None
                    if smaller and shows(smaller):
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
        yield _without(scenario, "plants", index, index + 1)
        changes: list[dict[str, Any]] = []
        changes += [{name: None} for name in ("opens", "closes", "closed") if getattr(plant, name)]
        fewer = {"capacity": plant.capacity - 1, "vehicles": plant.fleet_size - 1}
        changes += [{name: count} for name, count in fewer.items() if count > 0]
        yield from (_with(scenario, "plants", index, change) for change in changes)


def _simpler_orders(scenario: Scenario) -> Iterator[Build]:
    for index, order in enumerate(scenario.orders):
        for change in _order_changes(order):
            yield _with(scenario, "orders", index, change)


def _order_changes(order: Order) -> Iterator[dict[str, Any]]:
    if order.quantity is not None:
        unsized = dict.fromkeys(("quantity", "load_size", "unit_value"))
        yield unsized | {"loads": order.load_count, "value": order.full_value}
    for name, field in Order.model_fields.items():
        if not field.is_required() and getattr(order, name) != field.default:
            yield {name: None}
    if isinstance(order.outbound, dict):
        for plant, minutes in order.outbound.items():
            if len(order.outbound) > 1:
                yield {"outbound": {plant: minutes}}
            else:
                yield {"outbound": minutes}
    for name in _COUNTS:
        if isinstance(count := getattr(order, name), int) and count > 0:
            yield {name: count // 2}

"""A scenario's trucks, and which of the fields that format 2 added it uses."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from pydantic import BaseModel

from cpsched.model.order import Order
from cpsched.model.plant import Plant
from cpsched.model.vehicle import Truck, Vehicle, terms_of

FORMAT_1_TOP_LEVEL = frozenset(
    {"format", "name", "date", "timezone", "times", "dates", "decimal", "plants", "defaults"}
    | {"vehicle_during_manufacture", "on_time_within", "orders"}
)
_FORMAT_1_ORDER = frozenset(
    {"id", "label", "requested", "earliest", "latest", "max_early", "max_late", "manufacture"}
    | {"outbound", "unload", "return_", "wash", "value", "unit_value", "quantity", "required"}
    | {"early_penalty", "late_penalty", "release", "loads", "load_size", "spacing", "max_gap"}
    | {"gap_penalty", "finish_by", "shelf_life", "travel_cost", "pin"}
)
_FORMAT_1_PLANT = frozenset(("id", "capacity", "vehicles", "opens", "closes", "closed"))
_PLAIN_TRUCK = Truck("", "")


def all_trucks(plants: Iterable[Plant], defaults: Vehicle) -> Iterator[Truck]:
    for plant in plants:
        for item, names in plant.named_items():
            terms = terms_of(item, defaults)
            yield from (Truck(plant.id, name, **terms) for name in names)


def truck_kinds(plants: Iterable[Plant], defaults: Vehicle) -> tuple[Truck, ...]:
    """One truck, with an empty name, for each different kind at each plant."""
    kinds: dict[Truck, None] = {}
    for plant in plants:
        items = ("" if isinstance(item, str) else item for item in plant.vehicle_items)
        for item in dict.fromkeys(items):
            if isinstance(item, str) or item.how_many:
                kinds[Truck(plant.id, "", **terms_of(item, defaults)).kind] = None
    return tuple(kinds)


def truck_fields_used(kinds: Iterable[Truck]) -> set[str]:
    """The fields in which some truck differs from one that gives none, as files spell them."""
    names = [name for name in Vehicle.model_fields if name not in ("id", "count", "lent_by")]
    return {
        name.removesuffix("_")
        for truck in kinds
        for name in names
        if getattr(truck, name) != getattr(_PLAIN_TRUCK, name)
    }


def order_fields_used(orders: Iterable[Order]) -> set[str]:
    """The fields that some order uses in a way that format 1 does not have."""
    used: set[str] = set()
    for order in orders:
        if not order.model_fields_set <= _FORMAT_1_ORDER:
            used.update(changed_fields(order, order.model_fields_set - _FORMAT_1_ORDER - used))
        if type(order.manufacture) is dict:
            used.add("manufacture")
    return used


def plant_fields_used(plants: Iterable[Plant]) -> set[str]:
    """The fields that some plant uses in a way that format 1 does not have."""
    used: set[str] = set()
    for plant in plants:
        used.update(changed_fields(plant, plant.model_fields_set - _FORMAT_1_PLANT))
        if not isinstance(plant.vehicles, int) and Vehicle in map(type, plant.vehicles):
            used.add("vehicles")
    return used


def is_new_default(key: str, value: object) -> bool:
    """Whether format 1 has no such entry in `defaults`."""
    if key == "manufacture":
        return isinstance(value, dict)
    return key != "return" and key not in _FORMAT_1_ORDER


def changed_fields(model: BaseModel, names: Iterable[str]) -> list[str]:
    """Those of the named fields that do not have their default value."""
    defaults = _defaults(type(model))
    return [name for name in names if name in defaults and getattr(model, name) != defaults[name]]


@cache
def _defaults(model: type[BaseModel]) -> dict[str, object]:
    fields = model.model_fields.items()
    return {name: about.get_default(call_default_factory=True) for name, about in fields}


def features(plants: Sequence[Plant], of_trucks: set[str], of_orders: set[str]) -> frozenset[str]:
    """Those of the fields in use that a planner of like trucks that go home would get wrong."""
    found = of_trucks | of_orders & {"rate", "min_load", "split", "needs", "pump", "manufacture"}
    if len(plants) == 1:
        found -= {"roams", "split"}
    if "needs" not in found:
        found.discard("tags")
    if "roams" in found and any(plant.travel for plant in plants):
        found.add("travel")
    else:
        found.discard("transfer_cost")
    return frozenset(found)

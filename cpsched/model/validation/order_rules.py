"""The rules that hold between an order and a scenario's plants."""

from collections.abc import Collection, Iterator
from typing import Any

from cpsched.model.base import keys_of
from cpsched.model.order import Order, Pin
from cpsched.model.parsing.faults import Fault, did_you_mean, quoted
from cpsched.model.validation.fleet_parts import FleetParts

NAMING_PLANTS = {
    key: keys_of(Order)[key] for key in ("manufacture", "outbound", "return", "pin", "plants")
}
"""The keys of an order that may name plants, each with its attribute."""


def unknown_plants(key: str, value: Any, plant_ids: Collection[str]) -> Iterator[Fault]:
    """With no `plant_ids`, as when one could not be read, any name passes."""
    named: dict[Any, str]
    if isinstance(value, dict) and (key in NAMING_PLANTS or key == "travel"):
        named = {name: name for name in value if name not in plant_ids}
    elif key == "plants" and value:
        named = {at: name for at, name in enumerate(value) if name not in plant_ids}
    elif isinstance(value, Pin) and value.plant and value.plant not in plant_ids:
        named = {"plant": value.plant}
    else:
        return
    for step, name in named.items() if plant_ids else ():
        remedy = did_you_mean(name, plant_ids)
        yield Fault(f"{quoted(name)} is not a plant of this scenario", remedy, (key, step))


def names_known_plants(order: Order, plant_ids: Collection[str]) -> Iterator[Fault]:
    for key, name in NAMING_PLANTS.items():
        yield from unknown_plants(key, getattr(order, name, None), plant_ids)


def reaches_its_pin(order: Order, plant_ids: Collection[str]) -> Iterator[Fault]:
    plant = order.pin.plant if order.pin and not order.awaits_outbound else None
    if plant is not None and plant in plant_ids and not order.travel(plant):
        message = f"{quoted(plant)} is not among the plants in the order's outbound"
        yield Fault(message, "add its minutes there, or pin another", ("pin", "plant"))


def takes_time(
    order: Order, plant_ids: Collection[str], fleet: FleetParts, is_held_while_made: bool
) -> Iterator[Fault]:
    """A load must hold its vehicle for at least a minute."""
    if order.wash or not fleet.may_unload_at_once(order):
        return
    if "unload" not in order.model_fields_set and 0 not in fleet.unloads:
        return  # it is told as missing
    plants = order.outbound if isinstance(order.outbound, dict) else plant_ids
    drives = {
        plant: travel[1]
        for plant in plants
        if (travel := order.travel(plant))
        and not travel[0]
        and not (is_held_while_made and order.making(plant))
    }
    if drives and any(truck.roams for truck in fleet.kinds):
        drives = {to: 0 for to in plant_ids if order.return_from_site(to) == 0}
    if 0 in drives.values():
        message = "is 0, like the rest of the trip, so a load would hold its vehicle for no time"
        yield Fault(message, "give unload or outbound at least a minute", ("unload",))


def from_its_plants(order: Order) -> tuple[Order, list[Fault]]:
    """The order with a given `outbound` narrowed to its `plants`."""
    given, plants = order.outbound, order.plants or ()
    if given == {}:
        return order, []
    minutes = dict.fromkeys(plants, given) if isinstance(given, int) else given
    minutes = {x: minutes[x] for x in minutes if x in plants and order.making(x) is not None}
    if not minutes:
        message = "names none of the plants in the order's outbound and manufacture"
        return order, [Fault(message, "name one of those, or leave it out", ("plants",))]
    return order.model_copy(update={"outbound": minutes}), []

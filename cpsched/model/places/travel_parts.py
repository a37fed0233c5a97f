"""Reading a scenario's `travel`, and filling in the minutes that its plants and orders lack."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cpsched.model.order import Order
from cpsched.model.parsing.defaults import own_fields
from cpsched.model.parsing.faults import MISSING, Fault, collected, did_you_mean, quoted
from cpsched.model.parsing.stored import is_stored
from cpsched.model.places.settings import TravelSettings
from cpsched.model.plant import Plant


@dataclass
class Worked:
    """Plants and orders with their minutes. A fault of either is kept under its index."""

    plants: list[Plant]
    orders: dict[int, Order] = field(default_factory=dict)
    plant_faults: dict[int, Fault] = field(default_factory=dict)
    order_faults: dict[int, Fault] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)


@dataclass
class TravelParts:
    """While `travel` is at fault it is not `sound`, and no order is blamed for lacking minutes."""

    settings: TravelSettings | None = None
    sound: bool = True

    def read(self, given: Any, plant_ids: Collection[str]) -> list[Fault]:
        faults: list[Fault] = []
        if given is not None:
            with collected(faults, "travel"):
                self.settings = TravelSettings.model_validate(given)
        if self.settings and plant_ids:
            faults += _unknown_plants(self.settings, plant_ids)
        self.sound = not faults
        return faults

    def defaults_for(self, order: Mapping[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
        """An order's own place beats a default `outbound`, and the `return` that goes with it."""
        if self.settings is None or not ("outbound" in defaults or "zone" in defaults):
            return defaults
        own = own_fields(order)
        if own.get("lat") is None and not (own.get("zone") and self.settings.zones):
            return defaults
        beaten = ("zone", "outbound", "return") if "outbound" in defaults else ("zone",)
        return {key: value for key, value in defaults.items() if key not in beaten}

    def has_outbound(self, order: Order) -> Iterator[Fault]:
        if self.settings is None and self.sound and order.awaits_outbound:
            remedy = "add `travel: {}` at the top level to work it out from lat and lon"
            if order.lat is None:
                remedy = "add `travel: {zones: …}` at the top level to look it up by zone"
            yield Fault("is not given", remedy, ("outbound",))

    def for_order(self, fault: Fault) -> Fault:
        """With `travel`, a place would do as well as a missing `outbound`."""
        if self.settings is None or fault.at != ("outbound",) or fault.message != MISSING:
            return fault
        place = "a zone, or lat and lon" if self.settings.zones else "lat and lon"
        return Fault("is not given, and the order has no place", f"give it {place}", fault.at)

    def work_out(self, plants: Sequence[Plant], orders: Mapping[int, Order], whole: bool) -> Worked:
        """The plants' own minutes are worked out only for a `whole` scenario."""
        worked = Worked(list(plants))
        if self.settings is not None:
            with collected(worked.faults):
                _work_out(self.settings, orders, whole, worked)
        return worked


def _work_out(
    settings: TravelSettings, orders: Mapping[int, Order], whole: bool, worked: Worked
) -> None:
    # These import NumPy, which a scenario without `travel` need not wait for.
    from cpsched.model.places import doubts, drives, transfers, trips

    plants = worked.plants
    points = {plant.id: plant.point for plant in plants if plant.point}
    far_plants = {}
    has_work = any(map(lacks_minutes, orders.values()))
    has_work |= any(x.point and "travel" not in x.model_fields_set for x in plants)
    if whole and has_work and not is_stored():
        sites = [order.point for order in orders.values() if order.point and order.wanted]
        far_plants = dict(doubts.far_plants(points, sites, float(settings.farthest)))
    measurer = drives.Measurer(settings, points)
    of_orders = trips.Trips(settings, plants, measurer)
    for index, result in of_orders.complete({i: x for i, x in orders.items() if lacks_minutes(x)}):
        if isinstance(result, Fault):
            worked.order_faults[index] = result
        else:
            worked.orders[index] = result
    if whole and not of_orders.unplaced:
        worked.plants = transfers.with_transfers(plants, measurer)
    for index, plant in enumerate(plants):
        if plant.id in of_orders.unplaced:
            message = "has no lat and lon, from which to work out its minutes to the orders"
            remedy = "add them, or name the plants that may serve an order in its `plants`"
            worked.plant_faults[index] = Fault(message, remedy)
        elif fault := far_plants.get(plant.id) or (
            plant.point and measurer.off_road_fault(plant.point)
        ):
            worked.plant_faults[index] = fault


def lacks_minutes(order: Order) -> bool:
    has_no_return = order.lat is not None and "return_" not in order.model_fields_set
    return has_no_return or order.awaits_outbound


def _unknown_plants(settings: TravelSettings, plant_ids: Collection[str]) -> Iterator[Fault]:
    """Each is told once, at the first zone that names it."""
    told = set(plant_ids)
    for zone, minutes in settings.zones.items():
        for name in minutes if isinstance(minutes, dict) else ():
            if name not in told:
                told.add(name)
                message = f"{quoted(name)} is not a plant of this scenario"
                yield Fault(message, did_you_mean(name, plant_ids), ("travel", "zones", zone, name))

"""Reading a scenario's plants, defaults and orders, and the rules that hold between them.

Each part is read on its own, and one at fault is salvaged, so that a mistake in one order hides
neither the mistakes in the others nor a repeated id.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import ValidationError

from cpsched.model.base import broken_rules, keys_of, read_field
from cpsched.model.order import Order
from cpsched.model.order_terms import NO_PLANT
from cpsched.model.parsing import limits
from cpsched.model.parsing.defaults import TIMES, clock_time, own_fields, with_defaults
from cpsched.model.parsing.faults import (
    MISSING,
    Fault,
    Steps,
    collected,
    faults_of,
    quoted,
    unknown_key,
)
from cpsched.model.parsing.spelling import Clock
from cpsched.model.places.travel_parts import TravelParts
from cpsched.model.plant import Plant
from cpsched.model.validation.fleet_parts import FleetParts
from cpsched.model.validation.order_rules import (
    NAMING_PLANTS,
    from_its_plants,
    names_known_plants,
    reaches_its_pin,
    takes_time,
    unknown_plants,
)

_Part = TypeVar("_Part", Plant, Order)


@dataclass
class Parts:
    """A scenario's parts as they are read. Those in `plants` and `orders` are sound."""

    vehicle_during_manufacture: bool
    faults: list[Fault] = field(default_factory=list)
    plants: list[Plant] = field(default_factory=list)
    defaults: dict[str, Any] = field(default_factory=dict)
    orders: list[Order] = field(default_factory=list)
    fleet: FleetParts = field(default_factory=FleetParts)
    travel: TravelParts = field(default_factory=TravelParts)
    _plant_places: list[Steps] = field(default_factory=list)
    """Where each plant stands in the scenario, sound or not."""
    _plant_ids: dict[str, None] = field(default_factory=dict)
    _order_ids: set[str] = field(default_factory=set)
    _bad_defaults: set[Any] = field(default_factory=set)

    def read_fleet(self, vehicle_defaults: Any, pumps: Any) -> None:
        """Read these before the plants, whose trucks take the defaults."""
        self.faults += self.fleet.read(vehicle_defaults, pumps)

    def read_plants(self, given: Any, key: str) -> None:
        alone = isinstance(given, dict | Plant)
        all_named = True
        read = []
        for entry in [given] if alone else self._list(given, key, limits.PLANTS):
            plant, faults = _examine(Plant, entry)
            name = getattr(plant, "id", None)
            if name in self._plant_ids:
                message = f"{quoted(name)} is the id of an earlier plant too"
                faults.append(Fault(message, "give each plant its own id", ("id",)))
            if name is None:
                all_named = False
            else:
                self._plant_ids[name] = None
            read.append((plant, faults))
        if not all_named:
            self._plant_ids.clear()  # an order may mean the plant whose id could not be read
        for index, (plant, faults) in enumerate(read):
            if plant is not None:
                faults += broken_rules((self.fleet.plant_faults, self._known_neighbours), plant)
            if plant is not None and not faults:
                self.plants.append(plant)
            self._plant_places.append((key,) if alone else (key, index))
            self.faults += [fault.under(*self._plant_places[-1]) for fault in faults]
        fleets = [p for p, _ in read if p and hasattr(p, "vehicles") and hasattr(p, "id")]
        self.fleet.sound &= len(fleets) == len(read)
        self.fleet.learn(fleets)
        if (vehicles := sum(plant.fleet_size for plant in self.plants)) > limits.VEHICLES:
            message = f"have {vehicles:,} vehicles, past the limit of {limits.VEHICLES:,}"
            self.faults.append(Fault(message, "correct the counts", (key,)))
        if not self.plants and not self.faults:
            self.faults.append(Fault("is empty", "list at least one plant", (key,)))

    def read_travel(self, given: Any) -> None:
        """Read this after the plants, which its zones name."""
        self.faults += self.travel.read(given, self._plant_ids)

    def read_defaults(self, given: Any) -> None:
        if not isinstance(given, Mapping):
            remedy = "write it as {unload: 15, ...}"
            self.faults.append(Fault(f"{quoted(given)} is not a mapping", remedy, ("defaults",)))
            return
        for key, value in own_fields(given).items():
            faults: list[Fault] = []
            if key == "id":
                faults.append(Fault("cannot have a default", "give each order its own", (key,)))
            elif key not in keys_of(Order):
                faults.append(unknown_key(key, keys_of(Order)))
            elif value is None:
                continue
            else:
                with collected(faults, key):
                    typed = read_field(Order, key, value)
                    if typed == {} and key in NAMING_PLANTS:
                        raise NO_PLANT.under()
                    faults += unknown_plants(key, typed, self._plant_ids)
                    faults += self.fleet.unknown_names(key, typed)
                    # A clock time stays one: its day depends on the order that takes it.
                    moment = clock_time(value) if key in TIMES else None
                    value = str(moment) if moment and moment.is_bare else typed
            self.defaults[key] = value
            if faults:
                self._bad_defaults.add(key)
                self.faults += [fault.under("defaults") for fault in faults]
        self.defaults = {
            k: self.defaults[k] for k in keys_of(Order) if k in self.defaults
        } | self.defaults

    def read_orders(self, given: Any) -> None:
        loads, sound = 0, {}
        for index, entry in enumerate(self._list(given, "orders", limits.ORDERS)):
            order, faults = self.read_order(entry)
            if order is not None and not faults and not self._bad_defaults:
                sound[index] = order
                loads += self.fleet.most_loads(order)
            self.faults += [fault.under("orders", index) for fault in faults]
            if len(self.faults) > limits.FAULTS:
                self.faults.append(Fault("reading stopped here", "mend the faults above first"))
                break
        self.orders = self._with_minutes(sound, whole=True)
        if loads > limits.LOADS:
            message = f"make {loads:,} loads, past the limit of {limits.LOADS:,}"
            self.faults.append(Fault(message, "split the scenario by day", ("orders",)))

    def read_one_more(self, entry: Any) -> tuple[Order | None, list[Fault]]:
        """An order for a scenario whose other parts are sound, with its minutes, or its faults."""
        order, faults = self.read_order(entry)
        if order is None or faults:
            return order, faults
        orders = self._with_minutes({0: order}, whole=False)
        faults = [Fault(x.message, x.remedy, self._within_order(x.at)) for x in self.faults]
        return next(iter(orders), None), faults

    def _within_order(self, at: Steps) -> Steps:
        if at[0] == "plants":
            return (f"plants[{self.plants[int(at[1])].id}]", *at[2:])
        return at[2:] if at[0] == "orders" else at

    def _with_minutes(self, orders: dict[int, Order], whole: bool) -> list[Order]:
        """The orders, by their places in the list, with the minutes that `travel` works out."""
        if self.travel.sound and self.plants and len(self.plants) == len(self._plant_places):
            worked = self.travel.work_out(self.plants, orders, whole)
            self.plants, orders = worked.plants, orders | worked.orders
            self.faults += worked.faults
            self.faults += [
                x.under(*self._plant_places[at]) for at, x in worked.plant_faults.items()
            ]
            self.faults += [x.under("orders", at) for at, x in worked.order_faults.items()]
            for index, order in worked.orders.items():
                self.faults += [x.under("orders", index) for x in self._trip_faults(order)]
        return list(orders.values())

    def read_order(self, entry: Any) -> tuple[Order | None, list[Fault]]:
        """The order over the defaults, and its faults but for those told of a default already."""
        fields = entry
        if isinstance(entry, Order):
            fields = self._complete(entry)
        elif isinstance(entry, Mapping):
            fields = with_defaults(entry, self.travel.defaults_for(entry, self.defaults))
        order, faults = _examine(Order, fields)
        if order is not None and not faults and order.plants:
            order, faults = from_its_plants(order)
        if order is not None:
            rules = (
                self.fleet.says_how_long_to_unload,
                self.fleet.says_how_many_loads,
                self.fleet.ends_in_time,
                self._own_id,
                self._trip_faults,
                self.travel.has_outbound,
                self.fleet.knows_its_needs,
            )
            faults += broken_rules(rules, order)
        if faults and isinstance(entry, Mapping):
            told = self._bad_defaults - own_fields(entry).keys()
            faults = [f for f in faults if not (f.at and f.at[0] in told)]
            faults = [_for_order(self.travel.for_order(fault)) for fault in faults]
        return order, faults

    def find_dead_ends(self) -> None:
        """Refuse plants that a truck could never leave. Every part must be sound."""
        found = self.fleet.dead_ends(self.plants, self.orders)
        for index, plant in enumerate(self.plants):
            if fault := found.get(plant.id):
                self.faults.append(fault.under(*self._plant_places[index]))

    def _complete(self, order: Order) -> Order | dict[str, Any]:
        """An order built in code, or its fields if defaults or the time zone bear on it."""
        own = {name: getattr(order, name) for name in order.model_fields_set}
        if order.awaits_outbound:
            del own["outbound"]
        fields = with_defaults(own, self.travel.defaults_for(own, self.defaults))
        if order.pin is not None and isinstance(order.pin.time, Clock):
            return fields | {"pin": dict(order.pin)}
        if len(fields) > len(own) or any(isinstance(own.get(key), Clock) for key in TIMES):
            return fields
        return order

    def _list(self, given: Any, key: str, most: int) -> list[Any]:
        if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
            remedy = "begin each entry with a dash, on a line of its own"
            self.faults.append(Fault(f"{quoted(given)} is not a list", remedy, (key,)))
            return []
        entries = list(given)
        if len(entries) > most:
            message = f"has {len(entries):,} entries, past the limit of {most:,}"
            self.faults.append(Fault(message, "split the scenario", (key,)))
            return []
        return entries

    def _own_id(self, order: Order) -> Iterator[Fault]:
        if order.id in self._order_ids:
            message = f"{quoted(order.id)} is the id of an earlier order too"
            yield Fault(message, "give each order its own id", ("id",))
        self._order_ids.add(order.id)

    def _known_neighbours(self, plant: Plant) -> Iterator[Fault]:
        yield from unknown_plants("travel", plant.travel, self._plant_ids)
        if plant.travel.get(plant.id):
            yield Fault("is the plant itself", "take it out", ("travel", plant.id))

    def _trip_faults(self, order: Order) -> list[Fault]:
        ids, is_held = self._plant_ids, self.vehicle_during_manufacture
        faults = broken_rules((names_known_plants, reaches_its_pin), order, ids)
        return faults + broken_rules((takes_time,), order, ids, self.fleet, is_held)


def _examine(model: type[_Part], given: Any) -> tuple[_Part | None, list[Fault]]:
    try:
        return model.model_validate(given), []
    except ValidationError as error:
        return (model.salvage(given) if isinstance(given, dict) else None), faults_of(error)


def _for_order(fault: Fault) -> Fault:
    if fault.message == MISSING and len(fault.at) == 1 and fault.at != ("id",):
        return Fault(MISSING, "give it in the order, or under `defaults`", fault.at)
    return fault

"""Reading `vehicle_defaults` and `pumps`, and the rules between a fleet and its orders."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from cpsched.model.fleet import truck_kinds
from cpsched.model.money import divide_up, plain
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import MISSING, Fault, collected, did_you_mean, quoted
from cpsched.model.parsing.spelling import DAY, Daily, count_between, parse_mapping
from cpsched.model.parsing.stored import is_stored
from cpsched.model.plant import Plant
from cpsched.model.vehicle import BreakRule, Truck, Vehicle, terms_of


@dataclass
class FleetParts:
    """What orders are held to of the trucks and pumps.

    While the trucks are at fault they are not `sound`, and no order is blamed for not suiting
    them. The same goes for the pumps.
    """

    defaults: Vehicle = field(default_factory=Vehicle)
    pumps: dict[str, int] = field(default_factory=dict)
    sound: bool = True
    pumps_are_sound: bool = True
    kinds: tuple[Truck, ...] = ()
    tags: frozenset[str] = frozenset()
    unloads: frozenset[int | None] = frozenset()
    sizes: frozenset[Decimal | None] = frozenset()
    smallest: Decimal | None = None

    def read(self, defaults: Any, pumps: Any) -> list[Fault]:
        faults: list[Fault] = []
        with collected(faults, "vehicle_defaults"):
            given = Vehicle.model_validate(defaults)
            for key in ("id", "count", "driver"):
                if getattr(given, key) is not None:
                    raise Fault("cannot have a default", "give it in a plant's vehicles", (key,))
            for fault in _shift_faults(Truck("", "", **terms_of("", given)), given):
                raise fault
            self.defaults = given
        self.sound, self.pumps_are_sound = not faults, False
        with collected(faults, "pumps"):
            self.pumps, self.pumps_are_sound = _pumps(pumps), True
        return faults

    def plant_faults(self, plant: Plant) -> Iterator[Fault]:
        """What is wrong with the plant's trucks once the defaults are applied."""
        for index, item in enumerate(plant.vehicle_items):
            if isinstance(item, Vehicle) and item.terms():
                truck = Truck(plant.id, "", **terms_of(item, self.defaults))
                yield from (each.under("vehicles", index) for each in _shift_faults(truck, item))

    def learn(self, plants: Sequence[Plant]) -> None:
        self.kinds = truck_kinds(plants, self.defaults)
        trucks = self.kinds or (Truck("", "", **terms_of("", self.defaults)),)
        self.tags = frozenset(tag for truck in trucks for tag in truck.tags)
        self.unloads = frozenset(truck.unload for truck in trucks)
        self.sizes = frozenset(truck.size for truck in trucks)
        self.smallest = min(filter(None, self.sizes), default=None)

    def unknown_names(self, key: str, value: Any) -> Iterator[Fault]:
        """Tags that no truck has, or a pump that is not listed, in that field of an order."""
        if not value:
            return
        if key == "needs" and self.sound:
            for tag in sorted(value - self.tags):
                remedy = "add it to the tags of a truck"
                remedy = did_you_mean(tag, sorted(self.tags), remedy) if self.tags else remedy
                yield Fault(f"no truck has the tag {quoted(tag)}", remedy, (key,))
        elif key == "pump" and self.pumps_are_sound and value not in self.pumps:
            remedy = "list it at the top level, as pumps: {name: how many}"
            remedy = did_you_mean(value, self.pumps) if self.pumps else remedy
            yield Fault(f"{quoted(value)} is not a pump of this scenario", remedy, (key,))

    def knows_its_needs(self, order: Order) -> Iterator[Fault]:
        yield from self.unknown_names("needs", getattr(order, "needs", None))
        yield from self.unknown_names("pump", order.pump)

    def says_how_long_to_unload(self, order: Order) -> Iterator[Fault]:
        if order.unload or "unload" in order.model_fields_set:
            return
        if self.sound and None in self.unloads and not (order.rate and order.quantity):
            yield Fault(MISSING, "add it", ("unload",))

    def says_how_many_loads(self, order: Order) -> Iterator[Fault]:
        if order.quantity is None or order.loads is not None:
            return
        if order.load_size is None and None in self.sizes and self.sound:
            remedy = "add load_size (what a truck carries) or loads, here or under `defaults`"
            remedy += ", or give every truck a size" if self.smallest else ""
            yield Fault("is given with neither loads nor load_size", remedy, ("quantity",))
        elif self.smallest and (order.load_size is None or self.smallest < order.load_size):
            count = divide_up(order.quantity, self.smallest)
            if count > limits.LOADS_IN_ORDER:
                message = (
                    f"makes {count:,} loads on the smallest truck, of {plain(self.smallest)}, "
                    f"past the limit of {limits.LOADS_IN_ORDER:,} in an order"
                )
                yield Fault(message, "check that size is in the same unit", ("quantity",))

    def ends_in_time(self, order: Order) -> Iterator[Fault]:
        if order.status == "cancelled" or is_stored():
            return
        placing = divide_up(60 * order.quantity, order.rate) if order.quantity and order.rate else 0
        key = "spacing" if (order.spacing or 0) > order.unload else "unload"
        steps = (self.most_loads(order) - 1) * getattr(order, key)
        if placing + steps > limits.MINUTES:
            message = f"makes the pour last past the limit of {limits.HORIZON_DAYS} days"
            if placing > steps:
                yield Fault(message, "give the quantity placed in an hour", ("rate",))
            else:
                yield Fault(message, "check that it is in minutes", (key,))

    def most_loads(self, order: Order) -> int:
        """The order's loads if they all went on the smallest truck."""
        if self.smallest is None or order.quantity is None or order.loads is not None:
            return order.load_count
        return max(order.load_count, divide_up(order.quantity, self.smallest) + order.plus)

    def may_unload_at_once(self, order: Order) -> bool:
        """Whether a load of the order could spend no time at its site."""
        takes_time = order.unload or (order.rate and order.quantity)
        return 0 in self.unloads or (not takes_time and (None in self.unloads or not self.unloads))

    def dead_ends(self, plants: Sequence[Plant], orders: Collection[Order]) -> dict[str, Fault]:
        """The plants that a roaming truck starts at or is sent to, and could never leave."""
        homes = {truck.home for truck in self.kinds if truck.roams}
        if not homes or len(plants) == 1 or not orders:
            return {}
        linked = {end for p in plants for to in p.travel if to != p.id for end in (p.id, to)}
        stuck = [
            plant
            for plant in plants
            if plant.id not in linked and not any(_can_load(plant, order) for order in orders)
        ]
        sent_to = {to for x in orders if isinstance(x.return_, dict) for to in x.return_}
        all_stuck = {truck.home for truck in self.kinds} <= {plant.id for plant in stuck}
        remedy = "give it the minutes to another plant, as travel: {plant: minutes}"
        message = "has no travel and loads no order, so a truck could never leave it"
        # A working plant that merely has no orders today is no mistake while others can work.
        return {
            plant.id: Fault(message, remedy)
            for plant in stuck
            if ((all_stuck or not plant.capacity) if plant.id in homes else plant.id in sent_to)
        }


def _can_load(plant: Plant, order: Order) -> bool:
    return order.travel(plant.id) is not None and (plant.capacity > 0 or not order.making(plant.id))


def _pumps(given: Any) -> dict[str, int]:
    if not isinstance(given, Mapping):
        raise Fault(f"{quoted(given)} is not a mapping", "write it as {boom 32: 1, line pump: 2}")
    if len(given) > limits.PUMPS:
        raise Fault(f"is past the limit of {limits.PUMPS:,} kinds", "count like pumps together")
    return parse_mapping(given, count_between(0, limits.PUMPS))


def _shift_faults(truck: Truck, given: Vehicle) -> Iterator[Fault]:
    """Each fault is placed at a field that `given` sets, where there is one."""
    if truck.overtime and truck.overtime.time_cost < truck.time_cost:
        remedy = "give overtime's time_cost as the whole rate, and not as what it adds"
        at = ("time_cost",) if given.overtime is None else ("overtime", "time_cost")
        yield Fault("makes overtime cheaper than the truck's ordinary time_cost", remedy, at)
    starts, ends = truck.starts, truck.ends
    own_hour = ("ends",) if given.ends is not None else ("starts",)
    if isinstance(starts, int) and isinstance(ends, int):
        if ends < starts:
            remedy = "for a shift that runs past midnight, give both as clock times"
            yield Fault("the shift ends before it starts", remedy, own_hour)
            return
        length = ends - starts
    elif isinstance(starts, Daily) and isinstance(ends, Daily):
        length = (ends.minute - starts.minute) % DAY or DAY
    else:
        return
    if (minutes := sum(rule.minutes for rule in truck.breaks)) > length:
        message = f"a break of {minutes} min cannot fit in a shift of {length} min"
        at = own_hour if given.break_ is None else ("break",)
        yield Fault(message, "shorten the break, or write break: none", at)
    elif given.break_ is not None and not all(
        _may_start_in(x, starts, length) for x in truck.breaks
    ):
        message = "cannot fit: it may start only outside the shift"
        yield Fault(message, "move earliest and latest between starts and ends", ("break",))


def _may_start_in(rule: BreakRule, starts: int | Daily, length: int) -> bool:
    """Whether the break's window meets a shift. Times of two kinds are given the benefit."""
    earliest, latest = rule.earliest, rule.latest
    if isinstance(starts, int) and isinstance(earliest, int) and isinstance(latest, int):
        return earliest <= starts + length and starts <= latest
    if isinstance(starts, Daily) and isinstance(earliest, Daily) and isinstance(latest, Daily):
        opens = (earliest.minute - starts.minute) % DAY
        return opens <= length or opens + (latest.minute - earliest.minute) % DAY >= DAY
    return True

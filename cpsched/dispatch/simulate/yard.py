"""What has been reported so far, which is all that a policy sees, and what a policy may order."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from cpsched.model import rules
from cpsched.model.events.base import LiveEvent
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import OwedBreak, break_start, breaks_owed, shift_at
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Load, Transfer

_MOST_LOADS = 200
_INTO_THE_NIGHT = 6 * 60
"""An order may begin until midnight, or so many minutes past its window if that is later."""


class Drive(NamedTuple):
    """Send an idle truck to another plant."""

    truck: TruckKey
    to: str


Command = Load | Drive
"""A load is batched now. `Yard.load` makes one."""


@dataclass
class TruckStatus:
    """`place` is the plant that it is at or heading for. `busy` is its work that is over."""

    truck: Truck
    place: str
    jobs: int = 0
    """The loads or drives that it has in hand."""
    is_down: bool = False
    busy: list[tuple[int, int]] = field(default_factory=list)

    @property
    def is_idle(self) -> bool:
        return not self.jobs and not self.is_down

    @property
    def free_since(self) -> int:
        return self.busy[-1][1] if self.busy else -NEVER


@dataclass
class Unloading:
    """`load` is as it was expected at batching."""

    load: Load
    began: int
    left: int | None = None

    @property
    def usual(self) -> int:
        return self.load.leave - self.load.begins


class Yard:
    """`made` has each order's loads that deliver, with the times that were expected at batching."""

    def __init__(self, opening: Scenario, now: int) -> None:
        self.scenario, self.now = opening, now
        self.orders = {order.id: order for order in opening.orders}
        self.plants = {plant.id: plant for plant in opening.plants}
        self.trucks = {truck.key: TruckStatus(truck, truck.home) for truck in opening.trucks}
        self.routes = EmptyDrives(opening)
        self.made: dict[str, list[Load]] = defaultdict(list)
        self.unloadings: dict[str, list[Unloading]] = defaultdict(list)
        """Those of each order that have begun, first to last."""
        self.bays: dict[str, list[int]] = defaultdict(list)
        """When each load in one of a plant's bays will be made."""
        self.events: list[LiveEvent] = []
        self.transfers: list[Transfer] = []
        self._finished: set[str] = set()
        self._limits: dict[str, int] = {}

    def record(self, load: Load) -> None:
        self.made[load.order].append(load)
        self.bays[load.plant] = [*self._in_bays(load.plant), load.depart]
        if rules.fill(self.orders[load.order], (), self.made[load.order]).is_complete:
            self._finished.add(load.order)

    def forget(self, load: Load) -> None:
        """The load was lost, and is due again."""
        self.made[load.order].remove(load)
        self._finished.discard(load.order)

    def is_open(self, name: str) -> bool:
        """Whether the order is known, and still wants a load. It may be past its window."""
        order = self.orders.get(name)
        if order is None or not order.wanted or name in self._finished:
            return False
        if order.finish_by is not None and self.now > order.finish_by:
            return False
        return bool(self.made.get(name)) or self.now <= self._latest(order)

    def _latest(self, order: Order) -> int:
        """The latest first arrival."""
        if order.id not in self._limits:
            midnight = self.scenario.minute_at(self.scenario.clock_at(order.requested)[0] + 1, 0)
            self._limits[order.id] = max(midnight, order.deadline + _INTO_THE_NIGHT)
        return self._limits[order.id]

    def arrival(self, order: Order, plant: str) -> int:
        """Of a load that is batched now, and takes the usual time for the hour."""
        clear = rules.trip(order, plant, self.now + lead_time(order, plant))
        return clear.depart + self.scenario.roads.leaving(
            clear.deliver - clear.depart, clear.depart
        )

    def load(
        self, name: str, truck: TruckKey, plant: str, to: str, most: Decimal | None = None
    ) -> Load:
        """The order's next load, of that quantity at `most`, if it were batched now and took the
        usual times for the hour."""
        order, made, own = self.orders[name], self.made[name], self.trucks[truck].truck
        (quantity,) = rules.carried(order, [own], made)
        quantity = min(quantity, most) if quantity and most else quantity
        arrival, unloading = self.arrival(order, plant), rules.unloading(order, own, quantity)
        leave = arrival + unloading
        home = self.scenario.roads.leaving(clear_drives(order, plant, to)[1], leave)
        depart = self.now + (order.making(plant) or 0)
        trip = rules.TripTimes(self.now, depart, arrival, leave, leave + home + order.wash)
        return Load.model_construct(
            order=name,
            load=len(made) + 1,
            plant=plant,
            bay=None,
            home=truck[0],
            vehicle=truck[1],
            to=to,
            quantity=quantity,
            **trip._asdict(),
        )

    def answer(self, load: Load) -> Literal["yes", "not yet", "no"]:
        """Whether a load may be batched now, judged by its usual times. It binds every policy."""
        order, status = self.orders[load.order], self.trucks[load.truck]
        is_first = not self.made[order.id]
        if (
            (is_first and load.deliver > self._latest(order))
            or (order.finish_by is not None and load.leave > order.finish_by)
            or (order.shelf_life is not None and load.leave - load.start > order.shelf_life)
            or not rules.suits(order, status.truck, load.quantity)
            or self._overruns(status, load)
        ):
            return "no"
        plant = self.plants[load.plant]
        is_ready = (
            order.status == "firm"
            and (order.release is None or load.start >= order.release)
            and (load.depart == load.start or len(self._in_bays(plant.id)) < plant.capacity)
            and rules.is_open(self.scenario, plant, load.start, load.depart)
            and (not is_first or self._has_pump(order, load.deliver - order.setup))
        )
        return "yes" if is_ready else "not yet"

    def _in_bays(self, plant: str) -> list[int]:
        return [depart for depart in self.bays[plant] if depart > self.now]

    def _overruns(self, status: TruckStatus, load: Load) -> bool:
        """Whether the driver would be home after the shift or the longest day, or miss a break."""
        truck, way_home = status.truck, self.routes.between(load.to, status.truck.home)
        held = rules.vehicle_held_from(self.scenario, load.start, load.depart)
        shift = shift_at(self.scenario, truck, held)
        end = load.back + (way_home.minutes if way_home else 0)
        began = next((since for since, _ in status.busy if since >= shift.since), held)
        began -= truck.pre_trip
        is_too_long = truck.longest_day is not None and end - began > truck.longest_day
        if is_too_long or end > shift.until or held - truck.pre_trip < shift.since:
            return True
        breaks = breaks_owed(self.scenario, truck, shift)
        first = next((until for since, until in status.busy if since >= shift.since), NEVER)
        breaks += (OwedBreak(x.minutes, first, began + x.within) for x in truck.breaks if x.within)
        return any(
            break_start(owed, [*status.busy, (held, load.back)]) is None
            and break_start(owed, status.busy) is not None
            for owed in breaks
        )

    def _has_pump(self, order: Order, since: int) -> bool:
        if order.pump is None:
            return True
        holders = 0
        for name, loads in self.made.items():
            if loads and (other := self.orders[name]).pump == order.pump and other.wanted:
                holders += self._expected_end(other) + other.teardown > since
        return holders < self.scenario.pumps.get(order.pump, 0)

    def _expected_end(self, order: Order) -> int:
        """When a started pour's last load should leave, if the rest keep its last one's pace."""
        loads = self.made[order.id]
        left = [each.left for each in self.unloadings[order.id] if each.left is not None]
        end = max(left) if len(left) == len(loads) else max(self.now, *(x.leave for x in loads))
        if not self.is_open(order.id):
            return end
        last = loads[-1]
        to_come = rules.fill(order, [self.trucks[last.truck].truck] * _MOST_LOADS, loads).needed
        pace = rules.next_arrival(order, last) - last.deliver
        return max(end, self.now + last.leave - last.start - pace) + to_come * pace


def clear_drives(order: Order, plant: str, to: str) -> tuple[int, int]:
    """The minutes out from one plant and back to another, on clear roads."""
    trip = rules.trip(order, plant, 0, to=None if to == plant else to, unloading=0)
    return -trip.depart, trip.back - order.wash


def lead_time(order: Order, plant: str) -> int:
    """The usual minutes from batching at a plant that may serve the order to arriving, on clear
    roads."""
    return -rules.trip(order, plant, 0).start

"""Every way to pour one order from a real fleet, as a network whose paths are the whole pours.

The trucks chosen decide what each load carries and how long it unloads, so a node records how far
the pour has got. An arc is one load. Between two loads the site may wait for up to `max_gap`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.plan import Load
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.shifts import shift_at
from cpsched.model.vehicle import Truck
from cpsched.solvers.reference import first_arrivals, may_be_made, may_come_from

Progress = tuple[Decimal, int]
"""The quantity delivered so far, and the number of loads so far that have no quantity."""

NOT_BEGUN: Progress = (Decimal(0), 0)


class Slot(NamedTuple):
    """A minute at which the pour's next load may arrive.

    `plant` is the one that the load must come from, or "" for any. If the order has a pump, the
    loads so far will all have left by `clear`. That is never before `minute`.
    """

    progress: Progress
    plant: str
    minute: int
    clear: int

    def later(self, minutes: int) -> "Slot":
        minute = self.minute + minutes
        return self._replace(minute=minute, clear=max(self.clear, minute))


class Delivery(NamedTuple):
    """A load that fills `slot`, on a truck of that `kind`. `next` is the soonest slot after it,
    or None if it ends the pour."""

    slot: Slot
    kind: Truck
    plant: str
    to: str
    trip: rules.TripTimes
    next: Slot | None

    def load(self, order: Order) -> Load:
        """As the first load of a plan, on a truck that has no name yet."""
        places = {"plant": self.plant, "home": self.kind.home, "to": self.to}
        return Load(order=order.id, load=1, bay=None, vehicle="", **places, **self.trip._asdict())


class PourNetwork:
    """`kinds` has one truck for each set of trucks that are alike."""

    def __init__(self, scenario: Scenario, order: Order, kinds: Sequence[Truck]) -> None:
        self.scenario, self.order, self.kinds = scenario, order, kinds
        self._shift_at = cache(partial(shift_at, scenario))
        self._plants = [plant for plant in scenario.plants if may_come_from(order, plant.id)]
        self._ends = [p.id for p in scenario.plants if order.return_from_site(p.id) is not None]

    def deliveries(self) -> Iterator[Delivery]:
        """Every load that keeps its own rules and can follow others that do, by rising progress."""
        slots: dict[Progress, set[Slot]] = defaultdict(set)
        slots[NOT_BEGUN] = {Slot(NOT_BEGUN, "", t, t) for t in first_arrivals(self.order)}
        trucks_before: dict[Progress, list[Truck]] = {NOT_BEGUN: []}
        while slots:
            progress = min(slots)
            waiting = sorted(slots.pop(progress))
            before = trucks_before.pop(progress)
            for trucks in ([*before, kind] for kind in self.kinds):
                for delivery in self._on_last_of(trucks, waiting):
                    yield delivery
                    if soonest := delivery.next:
                        # All rows of trucks that make the same progress have the same sequels.
                        trucks_before.setdefault(soonest.progress, trucks)
                        slots[soonest.progress].update(self.after_gaps(soonest))

    def after_gaps(self, soonest: Slot) -> list[Slot]:
        """The slots that follow a gap of 0, 1, and so on up to `max_gap` minutes."""
        return [soonest.later(gap) for gap in range(self.order.max_gap + 1)]

    def of_whole_pours(self, deliveries: Sequence[Delivery]) -> list[Delivery]:
        """Those of the deliveries after which the pour can be finished."""
        kept: list[Delivery] = []
        filled: set[Slot] = set()
        for each in reversed(deliveries):
            if each.next is None or not filled.isdisjoint(self.after_gaps(each.next)):
                kept.append(each)
                filled.add(each.slot)
        return kept[::-1]

    def _on_last_of(self, trucks: Sequence[Truck], slots: Sequence[Slot]) -> Iterator[Delivery]:
        order, kind = self.order, trucks[-1]
        amounts = rules.carried(order, trucks)
        if not rules.suits(order, kind, amounts[-1]):
            return
        with exactly():
            progress = sum(filter(None, amounts), Decimal(0)), amounts.count(None)
        unloading, is_last = (
            rules.unloading(order, kind, amounts[-1]),
            rules.finishes(order, trucks),
        )
        ways = [
            (plant, to)
            for plant, to in product(self._plants, self._ends)
            if kind.roams or plant.id == to == kind.home
        ]
        for slot, (plant, to) in product(slots, ways):
            if slot.plant not in ("", plant.id):
                continue
            trip = rules.trip(order, plant.id, slot.minute, to=to, unloading=unloading)
            if may_be_made(self.scenario, order, plant, trip) and self._in_a_shift(kind, trip):
                minute = slot.minute + rules.least_step(order, unloading)
                clear = max(slot.clear, trip.leave, minute) if order.pump else minute
                soonest = Slot(progress, "" if order.split else plant.id, minute, clear)
                yield Delivery(slot, kind, plant.id, to, trip, None if is_last else soonest)

    def _in_a_shift(self, kind: Truck, trip: rules.TripTimes) -> bool:
        begin = rules.vehicle_held_from(self.scenario, trip.start, trip.depart)
        shift = self._shift_at(kind, begin)
        return shift.since <= begin and trip.back <= shift.until

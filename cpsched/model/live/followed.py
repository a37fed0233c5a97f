"""A day with no tickets: the running plan is taken to have been followed, where it could be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsched.model import rules, underway
from cpsched.model.live.events import Cancel, Confirm, Down, Eta, OrderEvent, Undo, order_of
from cpsched.model.live.state import State
from cpsched.model.live.trips import Trip
from cpsched.model.plan import Load, Plan
from cpsched.model.trucks.vehicle import Truck, TruckKey


class Following:
    """`trips` have started, `waiting` have not, and `history` was retired by an earlier replan."""

    def __init__(self, state: State, plan: Plan, now: int) -> None:
        self.state, self.scenario, self.plan, self.now = state, state.scenario, plan, now
        self._plants_down = state.plant_outages()
        self._trucks_down = {self._truck(key): x for key, x in state.truck_outages().items()}
        orders, trucks = self._undone()
        self._changed = {*orders, *state.records.orders_touched()}
        self.history: list[Load] = []
        started: list[Load] = []
        self.waiting: list[Load] = []
        for load in (x for x in plan.history if x.ticket is None):
            is_restored = load.order in orders or self._truck(load.truck) in trucks
            (started if is_restored else self.history).append(load)
        for load in (x for x in plan.loads if x.ticket is None):
            has_started = underway.is_fact(load, now) and self._could_start(load)
            (started if has_started else self.waiting).append(load)
        started.sort(key=lambda load: (load.deliver, load.load))
        etas = dict(self._etas(started))
        self.trips = [self._trip(load, etas.get(id(load))) for load in started]

    def _truck(self, key: TruckKey) -> TruckKey:
        return underway.truck_of(self.scenario, *key)

    def _undone(self) -> tuple[set[str], set[TruckKey]]:
        """The orders and trucks whose events have been undone since the running plan was made."""
        orders, trucks, log = set(), set(), self.state.log
        seen = {event.id for event in self.plan.log if isinstance(event, Undo)}
        for undo in (x for x in log if isinstance(x, Undo) and x.id not in seen):
            event = log[self.state.records.positions[undo.event]]
            if event.id in self.state.void and isinstance(event, OrderEvent | Cancel | Confirm):
                orders.add(order_of(event))
            elif event.id in self.state.void and isinstance(event, Down) and event.vehicle:
                trucks.add(self._truck(self.state.truck(event)))
        return orders, trucks

    def _could_start(self, load: Load) -> bool:
        """It could not if, by its start, its plant or truck was down or its order was cancelled."""
        if self.plan.has_started(load):
            return True
        down = (
            *self._plants_down.get(load.plant, ()),
            *self._trucks_down.get(self._truck(load.truck), ()),
        )
        order = self.state.orders.get(load.order)
        events = self.state.records.about_order(load.order) if order and not order.wanted else ()
        is_cancelled = any(isinstance(x, Cancel) and x.at <= load.start for x in events)
        return not is_cancelled and not any(outage.covers(load.start) for outage in down)

    def _etas(self, started: Sequence[Load]) -> Iterator[tuple[int, int]]:
        """Each estimate, by the identity of the last load that its truck had started by then."""
        by_truck = defaultdict(list)
        for load in started if (events := self.state.of_kind(Eta)) else ():
            by_truck[self._truck(load.truck)].append(load)
        for event in events:
            own = by_truck[self._truck(self.state.truck(event))]
            if earlier := [load for load in own if load.start <= event.at]:
                yield id(max(earlier, key=lambda load: load.start)), event.time

    def _trip(self, load: Load, eta: int | None) -> Trip:
        """A load that is not back yet unloads for longer if its order now says so."""
        known = {"start": load.start, "depart": load.depart}
        minutes = {
            "depart": load.depart - load.start,
            "deliver": load.deliver - load.depart,
            "leave": load.leave - load.begins,
            "back": load.back - load.leave,
        }
        order = self.state.orders.get(load.order)
        if order and "eta" in load.reported and (travel := order.travel(load.plant)):
            minutes["deliver"] = travel[0]
        is_as_before = load.deliver == (load.depart + minutes["deliver"] if eta is None else eta)
        if order is None or (load.back <= self.now and is_as_before):
            known |= {"deliver": load.deliver, "pour": load.begins, "leave": load.leave}
            return Trip(load, known | {"back": load.back}, minutes, eta=eta)
        truck = self.scenario.trucks_by_key.get(self._truck(load.truck)) or Truck(*load.truck)
        usual = rules.unloading(order, truck, load.quantity)
        minutes["leave"] = usual if order.id in self._changed else max(usual, minutes["leave"])
        return Trip(load, known, minutes, eta=eta)

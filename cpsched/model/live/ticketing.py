"""From tickets to trips. The scenario and the running plan fill in what a ticket does not say.

On a day with no tickets, the loads of the running plan that could have started stand in for them:
each is a ticket that has no number, and of which no more reports will come.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from statistics import median_low
from typing import TYPE_CHECKING

from cpsched.model import rules
from cpsched.model.events.fleet import Down
from cpsched.model.events.orders import AboutOrder
from cpsched.model.events.ticket import Ticket
from cpsched.model.live.movements import stoppages
from cpsched.model.live.trips import StartedTrip, Turn
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.risk import LONGEST_WAIT
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Load, is_fact

if TYPE_CHECKING:
    from cpsched.model.live.state import State

_LEGS = ("start", "depart", "deliver", "leave", "back")
_ANY_TRIP = {"depart": 10, "deliver": 20, "leave": 20, "back": 30}
"""For a ticket of an unknown order, on a day that has no order to go by."""


class Ticketing:
    """`trips` have started, in order of time. `coming` are the running plan's other loads, and
    `history` its loads with no ticket that an earlier replan wrote off."""

    def __init__(self, state: "State", now: int) -> None:
        self.state, self.scenario, self.plan, self.now = state, state.scenario, state.plan, now
        self.history: list[Load] = []
        self._waiting: dict[str, list[Load]] = defaultdict(list)
        for load in sorted(self.plan.loads, key=lambda load: load.start):
            if load.ticket is None:
                self._waiting[load.order].append(load)
        self.trips = self._ticketed() if state.has_tickets else self._followed()
        for trip in self.trips:
            trip.is_noisy = bool(state.noise)
        self.coming = [load for own in self._waiting.values() for load in own]

    def _ticketed(self) -> list[StartedTrip]:
        """A void ticket that never left its plant has no trip."""
        state, plan = self.state, self.plan
        self._before = {x.ticket: x for x in (*plan.loads, *plan.history) if x.ticket}
        self._written_off = {load.ticket for load in plan.history}
        self._made: dict[str, list[Load]] = defaultdict(list)
        self._bays: dict[tuple[str, int], int] = {}
        self._capacity = {plant.id: plant.capacity for plant in self.scenario.plants}
        tickets = in_turn(x for x in state.tickets.values() if x.is_whole and _took_a_truck(x))
        keys = [state.truck_of(ticket) for ticket in tickets]
        following: dict[int, int] = {}
        latest: dict[TruckKey, int] = {}
        for place, key in enumerate(keys):
            if key in latest:
                following[latest[key]] = place
            latest[key] = place
        trips = [
            self._of_ticket(ticket, key, tickets[following[n]] if n in following else None)
            for n, (ticket, key) in enumerate(zip(tickets, keys, strict=True))
        ]
        for place, after in following.items():
            trip, load = trips[place], trips[after].load
            held = rules.vehicle_held_from(self.scenario, load.start, load.depart)
            if trip.could_end_by(held):
                trip.ends_by = max(held, *trip.known.values())
            else:
                trip.is_tracked = False
        return trips

    def _of_ticket(self, ticket: Ticket, key: TruckKey, following: Ticket | None) -> StartedTrip:
        name, number, known = ticket.order or "", ticket.ticket or "", ticket.times()
        order, truck = self.state.orders.get(name), self._truck(key)
        was, home = self._planned(ticket, key), self._home(key, ticket.first_time)
        plant = ticket.plant or (_likely_plant(order, key, home, was) if order else home)
        to, quantity = ticket.to or plant, ticket.quantity
        if order:
            to = ticket.to or _destination(order, truck, home, plant, was, following)
        turn = self.state.ticket_records[number].diversion
        if batched_for := (turn and self.state.orders.get(turn.order)) or order:
            quantity = quantity or self._usual_quantity(batched_for, truck)
        expected = self.state.expected.orders.get(name, self._typical_order)
        minutes = durations(expected, truck, plant, to, quantity)
        if ticket.status in ("rejected", "void"):
            minutes["leave"] = 0
        if roads := self.scenario.roads:
            wash, depart = expected.wash if expected else 0, _by_durations(known, minutes)["depart"]
            minutes["deliver"] = roads.leaving(minutes["deliver"], depart)
            leave = _by_durations(known, minutes)["leave"]
            minutes["back"] = roads.leaving(minutes["back"] - wash, leave) + wash
        times = _by_durations(known, minutes)
        if turn and "deliver" not in known:
            out = durations(self.state.orders.get(turn.order), truck, plant, to, None)["deliver"]
            away = out if turn.has_arrived else min(out, max(0, turn.at - times["depart"]))
            minutes["deliver"] += max(0, turn.at + away - times["depart"])
            times = _by_durations(known, minutes)
        load = Load.model_construct(
            order=name,
            load=len(self._made[name]) + 1,
            plant=plant,
            bay=self._bay(plant, times["start"], times["depart"], was),
            home=key[0],
            vehicle=key[1],
            to=to,
            quantity=quantity,
            ticket=number,
            returned=ticket.returned or None,
            status=None if ticket.status == "ok" else ticket.status,
            **times,  # type: ignore[arg-type]
        )
        if load.status is None:
            self._made[name].append(load)
        eta = self._eta(ticket, key, turn.at if turn else ticket.first_time, following)
        trip = StartedTrip(load, known, minutes, ticket.tracked is not False, eta)
        if expected is not order and order and not turn:
            trip.stated = durations(order, truck, plant, to, quantity)
        trip.turn = self._turn(was) if was and self.state.noise else None
        trip.is_written_off = number in self._written_off and bool(was and was.order == name)
        return trip

    def _turn(self, was: Load) -> Turn | None:
        """A wait that is longer than any margin was for a site that had not begun."""
        order, pour = self.state.expected.orders.get(was.order), self._pours.get(was.order, [])
        place = next((n for n, load in enumerate(pour) if load is was), 0)
        if not (order and place) or was.begins - was.deliver > LONGEST_WAIT:
            return None
        return Turn(was.deliver, rules.site_is_free(order, pour[place - 1]), was.begins)

    @cached_property
    def _pours(self) -> dict[str, list[Load]]:
        return self.plan.loads_by_order()

    def _followed(self) -> list[StartedTrip]:
        orders, trucks = self._undone()
        started: list[Load] = []
        for load in (x for x in self.plan.history if x.ticket is None):
            is_restored = load.order in orders or load.truck in trucks
            (started if is_restored else self.history).append(load)
        for name, loads in self._waiting.items():
            started += filter(self._was_followed, loads)
            self._waiting[name] = [load for load in loads if not self._was_followed(load)]
        started.sort(key=lambda load: (load.deliver, load.load))
        etas: dict[int, int] = {}
        for key, record in self.state.fleet.trucks.items():
            for event in record.estimates:
                if own := [x for x in started if x.truck == key and x.start <= event.at]:
                    etas[id(max(own, key=lambda load: load.start))] = event.time
        changed = {*orders, *self.state.records.orders_touched()}
        return [self._of_load(x, etas.get(id(x)), x.order in changed) for x in started]

    def _undone(self) -> tuple[set[str], set[TruckKey]]:
        """The orders and trucks whose events have been undone since the running plan was made."""
        state, orders, trucks = self.state, set(), set()
        seen = {event.id for event in self.plan.log}
        for undo in (x for x in state.about(("undo", "")) if x.id not in seen):
            if isinstance(event := state.event(undo.event), AboutOrder):
                orders.add(event.order_id)
            elif isinstance(event, Down) and event.vehicle:
                trucks.add(event.truck(state.names))
        return orders, trucks

    def _was_followed(self, load: Load) -> bool:
        """It was not if, by its start, its plant or truck was down or its order was stopped."""
        if not is_fact(load, self.now) or self.plan.has_started(load):
            return is_fact(load, self.now)
        stopped = self.state.record(load.order).stopped_at
        down = (*self.state.plant_outages(load.plant), *stoppages(self.state, load.truck))
        is_stopped = stopped is not None and stopped <= load.start
        return not is_stopped and not any(outage.covers(load.start) for outage in down)

    def _of_load(self, load: Load, eta: int | None, has_news: bool) -> StartedTrip:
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
            minutes["deliver"] = self.scenario.roads.leaving(travel[0], load.depart)
        is_as_before = load.deliver == (load.depart + minutes["deliver"] if eta is None else eta)
        if order is None or (load.back <= self.now and is_as_before):
            known |= {"deliver": load.deliver, "pour": load.begins, "leave": load.leave}
            return StartedTrip(load, known | {"back": load.back}, minutes, eta=eta)
        usual = rules.unloading(order, self._truck(load.truck), load.quantity)
        minutes["leave"] = usual if has_news else max(usual, minutes["leave"])
        waits_until = load.begins if self.state.noise else -NEVER
        return StartedTrip(load, known, minutes, eta=eta, held_until=waits_until)

    def _truck(self, key: TruckKey) -> Truck:
        return self.scenario.trucks_by_key.get(key) or Truck(*key)

    def _home(self, key: TruckKey, minute: int) -> str:
        """The plant that the truck worked from at that minute."""
        record = self.state.fleet.trucks.get(key)
        plants = [move.plant for move in record.moves if move.at < minute] if record else []
        return (
            plants[-1] if plants else (self.state.base.trucks_by_key.get(key) or Truck(*key)).home
        )

    @cached_property
    def _typical_order(self) -> Order | None:
        """The one of middling distance, which stands in for an order that is not known."""
        orders = list(self.state.orders.values())
        drives = [_longest(order.outbound) for order in orders]
        return orders[drives.index(median_low(drives))] if orders else None

    def _planned(self, ticket: Ticket, truck: TruckKey) -> Load | None:
        """The running plan's version of the load: its order's next on that truck, or on any."""
        if (was := self._before.get(ticket.ticket or "")) and was.order == ticket.order:
            return was
        own = self._waiting[ticket.order or ""]
        if ticket.status in ("rejected", "void") or not own:
            return None
        same = next((index for index, load in enumerate(own) if load.truck == truck), None)
        is_near = same is not None and own[same].start - own[0].start < own[0].back - own[0].start
        return own.pop(same if same is not None and is_near else 0)

    def _usual_quantity(self, order: Order, truck: Truck) -> Decimal | None:
        if order.quantity is None:
            return None
        (due,) = rules.carried(order, [truck], self._made[order.id])
        return due or min(filter(None, (truck.size, order.load_size, order.quantity)))

    def _bay(self, plant: str, start: int, depart: int, was: Load | None) -> int | None:
        """The bay that the plan gave it if that is free, or else the one that is free first."""
        if not (bays := self._capacity.get(plant, 0)):
            return None
        bay = was.bay if was and was.plant == plant else None
        if not bay or bay > bays or self._bays.get((plant, bay), start) > start:
            used = range(1, min(bays, len(self._bays) + 1) + 1)
            bay = min(used, key=lambda each: max(start, self._bays.get((plant, each), start)))
        self._bays[plant, bay] = depart
        return bay

    def _eta(
        self, ticket: Ticket, key: TruckKey, since: int, following: Ticket | None
    ) -> int | None:
        """The latest estimate, from the ticket's own reports or from an `eta` event."""
        record, until = (
            self.state.fleet.trucks.get(key),
            following.first_time if following else NEVER,
        )
        if not (events := [x for x in record.estimates if since <= x.at < until] if record else ()):
            return ticket.eta
        place = self.state.records.positions
        reports = (
            self.state.about(("ticket", ticket.ticket or "")) if ticket.eta is not None else ()
        )
        said = [(x.at, place[x.id], x.eta) for x in reports if getattr(x, "eta", None) is not None]
        latest: int = max((*said, *((x.at, place[x.id], x.time) for x in events)))[-1]
        return latest


def in_turn(tickets: Iterable[Ticket]) -> list[Ticket]:
    """Whole tickets, by their first reported time."""
    return sorted(tickets, key=lambda ticket: (ticket.first_time, ticket.ticket))


def durations(
    order: Order | None, truck: Truck, plant: str, to: str, quantity: Decimal | None
) -> dict[str, int]:
    """The minutes that lead up to each time. Where the order has none, its longest are taken."""
    if order is None:
        return dict(_ANY_TRIP)
    making, travel = order.making(plant), order.travel(plant)
    out = _longest(order.outbound) if travel is None else travel[0]
    back = order.return_from_site(to)
    return {
        "depart": _longest(order.manufacture) if making is None else making,
        "deliver": out,
        "leave": rules.unloading(order, truck, quantity),
        "back": (out if back is None else back) + order.wash,
    }


def _longest(minutes: int | Mapping[str, int]) -> int:
    return minutes if isinstance(minutes, int) else max(minutes.values())


def _took_a_truck(ticket: Ticket) -> bool:
    return ticket.status != "void" or bool(ticket.times().keys() - {"start"})


def _likely_plant(order: Order, truck: TruckKey, home: str, was: Load | None) -> str:
    if was and (was.truck == truck or was.home == home):
        return was.plant
    if order.travel(home) or not isinstance(order.outbound, dict):
        return home
    return min(order.outbound, key=order.outbound.__getitem__)


def _destination(
    order: Order, truck: Truck, home: str, plant: str, was: Load | None, following: Ticket | None
) -> str:
    """A roaming truck goes where its next load was made, or where the plan sent it."""
    if not truck.roams:
        return home if order.return_from_site(home) is not None else plant
    planned = was.to if was and was.truck == truck.key else None
    choices = (following.plant if following else None, planned)
    return next((to for to in choices if to and order.return_from_site(to) is not None), plant)


def _by_durations(known: Mapping[str, int], minutes: Mapping[str, int]) -> dict[str, int]:
    """The five times, each counted on from the last known one, or back from the first."""
    offsets = dict(zip(_LEGS, accumulate(minutes.values(), initial=0), strict=True))
    first = next(iter(known))
    shift = known[first] - offsets["deliver" if first == "pour" else first]
    times = {}
    for leg in _LEGS:
        shift = known[leg] - offsets[leg] if leg in known else shift
        times[leg] = offsets[leg] + shift
    return times

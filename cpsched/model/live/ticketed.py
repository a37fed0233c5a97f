"""From tickets to trips. The scenario and the running plan fill in what a ticket does not say."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from itertools import accumulate

from cpsched.model import rules, underway
from cpsched.model.live import fleet
from cpsched.model.live.events import Eta
from cpsched.model.live.state import State
from cpsched.model.live.ticket import Ticket
from cpsched.model.live.tickets import first_time, in_turn
from cpsched.model.live.trips import Trip
from cpsched.model.order import Order
from cpsched.model.plan import Load, Plan
from cpsched.model.trucks.vehicle import Truck, TruckKey

_LEGS = ("start", "depart", "deliver", "leave", "back")


def ticketed_trips(state: State, plan: Plan | None) -> list[Trip]:
    """A trip for each ticket, by its first time. A void one that never left its plant has none."""
    return Ticketing(state, plan).trips()


class Ticketing:
    """`unticketed` has each order's loads of the running plan that no ticket has taken up."""

    def __init__(self, state: State, plan: Plan | None) -> None:
        self.state, self.scenario, self.moves = state, state.scenario, state.moves()
        self.before = (
            {x.ticket: x for x in (*plan.loads, *plan.history) if x.ticket} if plan else {}
        )
        self.unticketed: dict[str, list[Load]] = defaultdict(list)
        for load in sorted(plan.loads if plan else (), key=lambda load: load.start):
            if load.ticket is None:
                self.unticketed[load.order].append(load)
        self._made: dict[str, list[Load]] = defaultdict(list)
        self._bays: dict[tuple[str, int], int] = {}
        self._capacity = {plant.id: plant.capacity for plant in self.scenario.plants}
        self._etas: dict[TruckKey, list[Eta]] = defaultdict(list)
        for event in state.of_kind(Eta):
            self._etas[state.truck(event)].append(event)

    def trips(self) -> list[Trip]:
        state = self.state
        whole = (state.tickets[number] for number in state.trucks_of_tickets)
        tickets = in_turn(x for x in whole if x.order in state.orders and _took_a_truck(x))
        following: dict[str | None, Ticket] = {}
        latest: dict[TruckKey, Ticket] = {}
        for ticket in tickets:
            truck = state.trucks_of_tickets[ticket.ticket or ""]
            if truck in latest:
                following[latest[truck].ticket] = ticket
            latest[truck] = ticket
        trips = [self._trip(ticket, following.get(ticket.ticket)) for ticket in tickets]
        starts = {trip.load.ticket: trip.load for trip in trips}
        for trip in trips:
            if after := following.get(trip.load.ticket):
                load = starts[after.ticket]
                held = rules.vehicle_held_from(self.scenario, load.start, load.depart)
                trip.ends_by = max(held, *trip.known.values())
        return trips

    def _trip(self, ticket: Ticket, following: Ticket | None) -> Trip:
        order, known = self.state.orders[ticket.order or ""], ticket.times()
        key = self.state.trucks_of_tickets[ticket.ticket or ""]
        truck = self.state.base.trucks_by_key.get(key) or Truck(*key)
        home, name = self._called(key, first_time(ticket))
        was = self._planned(ticket, (home, name))
        plant = ticket.plant or _likely_plant(order, home, was)
        to = ticket.to or _destination(order, truck, home, plant, was, following)
        quantity = ticket.quantity or self._usual_quantity(order, truck)
        minutes = durations(order, truck, plant, to, quantity)
        if ticket.status in ("rejected", "void"):
            minutes["leave"] = 0
        times = _by_durations(known, minutes)
        load = Load.model_construct(
            order=order.id,
            load=len(self._made[order.id]) + 1,
            plant=plant,
            bay=self._bay(plant, times["start"], times["depart"], was),
            home=home,
            vehicle=name,
            to=to,
            quantity=quantity,
            ticket=ticket.ticket,
            status=None if ticket.status == "ok" else ticket.status,
            **times,  # type: ignore[arg-type]
        )
        if load.status is None:
            self._made[order.id].append(load)
        is_tracked = ticket.tracked is not False
        return Trip(load, known, minutes, is_tracked, self._eta(ticket, key, following))

    def _called(self, truck: TruckKey, minute: int) -> TruckKey:
        """The truck's home and name at that minute, which a `move` changes."""
        plants = [move.plant for move in self.moves.get(truck, ()) if move.at < minute]
        return fleet.working_at(self.state.base, truck, plants[-1]) if plants else truck

    def _planned(self, ticket: Ticket, truck: TruckKey) -> Load | None:
        """The running plan's version of the load: its order's next on that truck, or on any."""
        if (was := self.before.get(ticket.ticket or "")) and was.order == ticket.order:
            return was
        if ticket.status in ("rejected", "void") or not (
            own := self.unticketed[ticket.order or ""]
        ):
            return None
        truck = underway.truck_of(self.scenario, *truck)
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

    def _eta(self, ticket: Ticket, truck: TruckKey, following: Ticket | None) -> int | None:
        """The latest estimate, from the ticket's own reports or from an `eta` event."""
        since, until = first_time(ticket), first_time(following) if following else None
        events = [
            x for x in self._etas.get(truck, ()) if since <= x.at and (not until or x.at < until)
        ]
        if not events:
            return ticket.eta
        place = self.state.records.positions
        reports = self.state.records.about_ticket(ticket.ticket or "")
        said = [(x.at, place[x.id], x.eta) for x in reports if x.eta is not None]
        return max((*said, *((x.at, place[x.id], x.time) for x in events)))[-1]


def durations(
    order: Order, truck: Truck, plant: str, to: str, quantity: Decimal | None
) -> dict[str, int]:
    """The minutes that lead up to each time. Where the order has none, its longest are taken."""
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


def _likely_plant(order: Order, home: str, was: Load | None) -> str:
    if was and was.home == home:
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
    planned = was.to if was and was.vehicle == truck.name else None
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

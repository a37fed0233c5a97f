"""A day at one moment, with the look-ups that the parts of the board share."""

from collections import Counter, defaultdict
from decimal import Decimal
from functools import cache, cached_property

from cpsched.model import underway
from cpsched.model.live.day import LiveDay
from cpsched.model.live.events import TicketEvent
from cpsched.model.live.fleet import short_name
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.plan import Load, Plan
from cpsched.model.trucks.shifts import NEVER
from cpsched.model.trucks.vehicle import TruckKey
from cpsched.service.board.reading.shapes import LoadRow, LoadState


class Snapshot:
    """The state's facts at `now`, and what is left of a plan that may be a few events behind."""

    def __init__(self, state: State, plan: Plan | None, now: int | None) -> None:
        self.state, self.scenario, self.now = state, state.scenario, now
        self.minute = -NEVER if now is None else now
        self.plan = plan or Plan(loads=())
        self.live = LiveDay(state, self.plan, now)
        self.key = cache(lambda truck: underway.truck_of(state.scenario, *truck))
        """A truck's present key, given any that it has had."""
        self._retired = set(map(id, self.live.history))

    @cached_property
    def coming(self) -> dict[str, list[Load]]:
        """Each order's planned loads, less what its tickets or its changes have made needless."""
        orders = self.state.orders
        return {
            name: _still_needed(orders[name], self.live.started.get(name, []), loads)
            for name, loads in self.live.waiting.items()
            if name in orders and orders[name].wanted
        }

    @cached_property
    def coming_by_start(self) -> list[Load]:
        loads = (load for own in self.coming.values() for load in own)
        return sorted(loads, key=lambda load: (load.start, load.bay or 0, load.order))

    @cached_property
    def truck_ids(self) -> dict[TruckKey, str]:
        """What events call each truck, by its present key. A move changes the key, not the id."""
        base = self.state.base
        return {self.key(truck.key): short_name(base, truck.key) for truck in base.trucks}

    def truck_id(self, truck: TruckKey) -> str:
        return self.truck_ids.get(self.key(truck), truck[1])

    def by_truck(self, loads: list[Load]) -> dict[TruckKey, list[Load]]:
        found = defaultdict(list)
        for load in sorted(loads, key=lambda load: load.start):
            found[self.key(load.truck)].append(load)
        return found

    @cached_property
    def reports(self) -> Counter[str]:
        """How many events each ticket has had, the undone ones too."""
        return Counter(x.ticket for x in self.state.log if isinstance(x, TicketEvent))

    def is_wasted(self, load: Load) -> bool:
        """Whether it was batched, and delivers nothing.

        What was poured before its order was cancelled or held has still been delivered.
        """
        has_arrived = not set(load.reported) <= {"start", "depart", "eta"}
        is_poured = load.status is None and has_arrived and self.has_done(load, "leave")
        return id(load) in self._retired and not is_poured

    def has_done(self, load: Load, step: str) -> bool:
        """Whether the step is past: it or a later one is reported, or its time has gone by.

        A step that is awaited is projected to now at the soonest, so its time never goes by.
        """
        if load.ticket is None:
            return False
        steps = _times(load)
        later = list(steps)[list(steps).index(step) :]
        if any(name in load.reported for name in later):
            return True
        ticket = self.state.tickets.get(load.ticket)
        if ticket and ticket.tracked is False:
            return steps[step] <= self.minute
        return steps["leave" if step == "pour" else step] < self.minute

    def load_state(self, load: Load) -> LoadState:
        if load.ticket is None:
            return "reserved" if load.reserved else "planned"
        if self.is_wasted(load):
            return "wasted"
        return "delivered" if self.has_done(load, "leave") else "on-road"

    def load_row(self, load: Load) -> LoadRow:
        return LoadRow(
            order=load.order,
            number=load.load,
            state=self.load_state(load),
            truck=self.truck_id(load.truck),
            plant=load.plant,
            to=load.to,
            quantity=number(load.quantity),
            times=_times(load),
            reported=list(load.reported),
            ticket=load.ticket,
            status=load.status,
        )


def number(amount: Decimal | None) -> float | None:
    return None if amount is None else float(amount)


def mix_of(order: Order) -> str:
    return order.named("mix")


def _times(load: Load) -> dict[str, int]:
    return {
        "start": load.start,
        "depart": load.depart,
        "deliver": load.deliver,
        "pour": load.begins,
        "leave": load.leave,
        "back": load.back,
    }


def _still_needed(order: Order, made: list[Load], planned: list[Load]) -> list[Load]:
    """The planned loads, cut down to what is due. Those of a will-call are only reserved."""
    if order.status == "will-call":
        return [x if x.reserved else x.model_copy(update={"reserved": True}) for x in planned]
    if order.quantity is None:
        return planned[: max(0, order.load_count - len(made))]
    due, needed = order.quantity - sum(load.quantity or 0 for load in made), []
    for load in planned:
        if load.quantity is None:
            needed += [load] if order.plus or due > 0 else []
        elif due > 0:
            is_cut = load.quantity > due
            needed.append(load.model_copy(update={"quantity": due}) if is_cut else load)
            due -= load.quantity
    return needed

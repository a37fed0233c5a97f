"""Where each truck is and how far each order has got. Nothing else works these out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, pairwise
from typing import TYPE_CHECKING, Literal, NamedTuple

from cpsched.model import plus, rules, underway
from cpsched.model.events.fleet import Outage
from cpsched.model.events.ticket import STEPS
from cpsched.model.live import movements
from cpsched.model.live.attendance import Attendance
from cpsched.model.live.ticketing import Ticketing
from cpsched.model.live.trips import StartedTrip, queued
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.plan import Change
from cpsched.model.quantities import still_due
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Absence, Load, Transfer, is_fact

if TYPE_CHECKING:
    from cpsched.model.live.state import State

EARLY_GRACE = 15
"""A load that arrives no more minutes before its order's window is unloaded as it comes."""
_LONGEST_WAIT = 60
"""For an order that is put off, a load waits at the site for up to this long, if it will keep."""
_TIME_TO_RING = 10
"""A plus load is held for at least so many minutes after the last truck has left the site."""


class Assigned(NamedTuple):
    """What the dispatcher has fixed of an order's next load. None is left to the planner."""

    truck: TruckKey | None
    start: int | None


@dataclass
class OrderTimeline:
    """`made` are its loads that deliver, in the order in which they unload, and `wasted` those
    that only hold a truck. `coming` are those that the running plan still intends.

    `order` has the times that are expected. A `promise` counts until the first load is batched. No
    load is wanted `not_before` that minute.
    """

    order: Order
    made: list[Load] = field(default_factory=list)
    wasted: list[Load] = field(default_factory=list)
    coming: list[Load] = field(default_factory=list)
    promise: int | None = None
    assigned: Assigned | None = None
    not_before: int = -NEVER
    holds_plus: bool = False
    """Whether a load is still reserved after the last, for a pour that has started."""

    @property
    def next_arrival(self) -> int:
        """The soonest arrival of a load that follows all those made."""
        return max(rules.next_arrival(self.order, self.made[-1]), self.not_before)

    def is_finished(self, now: int) -> bool:
        """Whether nothing more is due and all is unloaded or, by its ticket, has reached the
        site."""
        is_there = all((x.deliver if x.ticket else x.leave) <= now for x in self.made)
        return bool(self.made) and is_there and not still_due(self.order, self.made)


@dataclass
class TruckTimeline:
    """One truck's day, each list in order of time. `loads` and `transfers` are facts, and `coming`
    is what the running plan still intends. A truck that is not `in_fleet` is hired, or has left."""

    truck: Truck
    in_fleet: bool
    loads: list[Load] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)
    absences: list[Absence] = field(default_factory=list)
    coming: list[Load] = field(default_factory=list)

    @property
    def away_until(self) -> int:
        """It takes no new work before this: NEVER if it is down until further notice."""
        ends = (NEVER if each.until is None else each.until for each in self.absences)
        return max(ends, default=-NEVER)

    def breakdown(self, minute: int) -> Absence | None:
        """The one that it is out of service for at that minute."""
        down = (each for each in self.absences if each.kind == "down")
        return next((x for x in down if Outage(x.since, x.until).covers(minute)), None)

    def time_off(self, minute: int) -> Absence | None:
        """The one that its driver has clocked out for at that minute."""
        off = (each for each in self.absences if each.kind == "off")
        return next((x for x in off if Outage(x.since, x.until).covers(minute)), None)

    def place(self, minute: int) -> str:
        """The plant that it is at, or is heading for."""
        moves = [(load.start, load.to) for load in self.loads]
        moves += [(x.start, x.to) for x in self.transfers if x.start <= minute]
        if moves:
            return max(reversed(moves), key=lambda move: move[0])[1]
        return self.transfers[0].from_ if self.transfers else self.truck.home


class Timelines:
    """`trucks` has those that have any work or report, and `pours` every order.

    `history` has the started loads that deliver nothing, and `written_off` those of them that the
    running plan did not have as such.
    """

    def __init__(self, state: "State") -> None:
        self._state, self.now = state, -NEVER if state.now is None else state.now
        ticketing = Ticketing(state, self.now)
        self._trips = {x.load.ticket: x for x in ticketing.trips if x.load.ticket}
        self.pours = {name: OrderTimeline(order) for name, order in state.expected.orders.items()}
        self.trucks: dict[TruckKey, TruckTimeline] = {}
        self.history, self.written_off = ticketing.history, list[Change]()
        self._numbered: Counter[str] = Counter()
        self._sort_out(ticketing.trips)
        self.facts = [*(x for pour in self.pours.values() for x in pour.made), *self.history]
        self.coming = self._carry_on(ticketing.coming)
        for load in sorted(self.facts, key=lambda load: load.start):
            self.truck(load.truck).loads.append(load)
        for load in sorted(self.coming, key=lambda load: load.start):
            self.truck(load.truck).coming.append(load)
        self.transfers = movements.transfers(state, self.facts, self.now)
        for transfer in self.transfers:
            self.truck(transfer.truck).transfers.append(transfer)
        self.absences = movements.absences(state, self.facts, self.transfers, state.now)
        for absence in self.absences:
            self.truck(absence.truck).absences.append(absence)
        for name, truck, start in movements.assigns(state, self.facts, self.now):
            self.pours[name].assigned = Assigned(truck, start)
        for name, pour in self.pours.items():
            if pour.made:
                put_off_at = state.record(name).put_off_at
                pour.not_before = underway.not_before(pour.order, pour.made, put_off_at)
                pour.holds_plus = self._holds_plus(pour)
            elif pour.order.wanted and name in state.order_records:
                pour.promise = state.order_records[name].promise

    @cached_property
    def attendance(self) -> Attendance:
        return Attendance(self._state, self)

    def truck(self, key: TruckKey) -> TruckTimeline:
        """Any truck's timeline, which may be empty."""
        if key not in self.trucks:
            truck = self._state.scenario.trucks_by_key.get(key)
            self.trucks[key] = TruckTimeline(truck or Truck(*key), truck is not None)
        return self.trucks[key]

    def supposing(self, orders: Mapping[str, Order]) -> "Timelines":
        """The same past, with these orders."""
        other, pours = copy(self), self.pours
        other.pours = {
            name: OrderTimeline(x)
            if name not in pours
            else pours[name]
            if pours[name].order is x
            else replace(pours[name], order=x)
            for name, x in orders.items()
        }
        return other

    def has_done(self, load: Load, step: str) -> bool:
        """Whether a started load's step is past: it or a later one is reported, or no report of it
        will come and its time has."""
        if any(name in load.reported for name in STEPS[STEPS.index(step) :]):
            return True
        trip = self._trips.get(load.ticket or "")
        is_awaited = trip is not None and trip.is_tracked and trip.ends_by is None
        time = load.begins if step == "pour" else getattr(load, step)
        return is_fact(load, self.now) and not is_awaited and time <= self.now

    def awaited(self, load: Load) -> tuple[str, int] | None:
        """A started load's next step, and when it was due by the usual times."""
        done = next(x for x in reversed(STEPS) if x == "start" or self.has_done(load, x))
        if done == "back":
            return None
        step = STEPS[STEPS.index(done) + 1]
        if step == "pour" or load.ticket is None:
            return step, load.begins if step == "pour" else getattr(load, step)
        trip = self._trips[load.ticket]
        if step == "deliver" and trip.eta is not None:
            return step, trip.eta
        return step, (load.begins if done == "pour" else getattr(load, done)) + trip.allowed(step)

    def usual(self, load: Load, step: str) -> int:
        """The minutes that lead up to that step of a ticket."""
        return self._trips[load.ticket or ""].allowed(step)

    def clashes(self) -> Iterator[tuple[Load, Load]]:
        """The pairs of one truck's tickets that cannot both be right."""
        for own in self.trucks.values():
            for first, second in pairwise(x for x in own.loads if x.ticket and x.status != "void"):
                if (
                    rules.vehicle_held_from(self._state.base, second.start, second.depart)
                    < first.back
                ):
                    yield first, second

    def _sort_out(self, trips: Sequence[StartedTrip]) -> None:
        """Which started loads deliver. Only a report or a changed order writes one off.

        Tickets are numbered from 1 in each order. One that must be made again passes its number on.
        """
        state, now = self._state, self.now
        kept: dict[str, list[StartedTrip]] = defaultdict(list)
        down = movements.breakdowns(state, [trip.load for trip in trips])
        for trip in trips:
            name = trip.load.order
            order, before = state.orders.get(name), kept[name]
            lost = next((x for x in down.get(trip.load.truck, ()) if _is_lost(trip, x.since)), None)
            if lost and lost.until is not None and trip.is_tracked and trip.ends_by is None:
                trip.ends_by = max(lost.until, *trip.known.values())  # no report will end it
            if trip.load.ticket is not None:
                trip.load = _numbered(trip.load, self._numbered[name] + 1)
            if trip.load.status or lost:
                self._write_off(trip, "voided")
            elif order is None or self._is_unwanted(order, trip, before):
                self._numbered[name] += 1
                self._write_off(trip, "cancelled")
            elif self._is_far_too_early(order, trip, before):
                self._write_off(trip, "cancelled")
            else:
                self._numbered[name] += 1
                before.append(trip)
        for name, own in kept.items():
            if own:
                loads = sorted(
                    queued(self.pours[name].order, own, now, bool(state.noise)),
                    key=lambda x: (x.begins, x.load),
                )
                self.pours[name].made = _numbered_once(loads)
        for load in self.history:
            if load.order in self.pours:
                self.pours[load.order].wasted.append(load)

    def _write_off(self, trip: StartedTrip, why: Literal["cancelled", "voided"]) -> None:
        self.history.append(load := trip.projected(self.now))
        known = (x for x in self._state.plan.history if x.ticket == load.ticket)
        if not any((x.truck, x.start) == (load.truck, load.start) for x in known):
            self.written_off.append(Change(kind=why, order=load.order, load=load.load, was=load))

    def _is_unwanted(self, order: Order, trip: StartedTrip, before: Sequence[StartedTrip]) -> bool:
        """Whether its order was cancelled before it poured, or needed nothing more."""
        if order.status == "cancelled":
            stopped = self._state.record(order.id).stopped_at
            return not trip.had_begun(self.now if stopped is None else stopped, self.now)
        if not before or still_due(order, [each.load for each in before]):
            return False
        return not (trip.reported and (order.plus or trip.had_begun(self.now, self.now)))

    def _is_far_too_early(
        self, order: Order, trip: StartedTrip, before: Sequence[StartedTrip]
    ) -> bool:
        """Whether its order has been put off for longer than it can wait. If it can, it is held.

        A crew that has not put its order off may take a load early.
        """
        load, opens, now = trip.load, order.window[0], self.now
        arrives = load.deliver if trip.eta is None or trip.has_reached_site else trip.eta
        if opens - arrives <= EARLY_GRACE:
            return False
        put_off_at = self._state.record(order.id).put_off_at
        if load.ticket is None and put_off_at == -NEVER:
            put_off_at = now  # it was planned inside the window that its order had then
        if trip.has_poured or trip.had_begun(NEVER if put_off_at == -NEVER else put_off_at, now):
            trip.held_until = opens if load.begins == opens else trip.held_until
            return False
        if any(x.has_poured and put_off_at <= x.begins(now) < opens for x in before):
            return False
        age = opens + trip.minutes["leave"] - load.start
        will_keep = opens - arrives <= _LONGEST_WAIT and age <= (order.shelf_life or NEVER)
        if put_off_at != -NEVER and not will_keep:
            return True
        trip.held_until = opens
        return False

    def _carry_on(self, coming: Iterable[Load]) -> list[Load]:
        """Loads are numbered on from their order's tickets, or else keep a number that is free."""
        by_order = defaultdict(list)
        for load in sorted(coming, key=lambda load: (load.deliver, load.load)):
            by_order[load.order].append(load)
        for name, loads in by_order.items():
            made = self.pours[name].made if name in self.pours else []
            if self._state.has_tickets:
                loads[:] = map(_numbered, loads, count(self._numbered[name] + 1))
            else:
                loads[:] = _numbered_once([*made, *loads])[len(made) :]
            if name in self.pours:
                self.pours[name].coming = loads
        return [load for own in by_order.values() for load in own]

    def _holds_plus(self, pour: OrderTimeline) -> bool:
        """It is held until the crew can know what it lacks, and lapses when that time has gone."""
        order, made = pour.order, pour.made
        if not (order.plus and order.wanted) or plus.ends_short(self._state.base, order, made):
            return False
        if still_due(order, made):
            return True
        if made[:-1] and not still_due(order, made[:-1]):
            return False  # it has been batched
        return self.now <= max(load.leave for load in made) + max(order.max_gap, _TIME_TO_RING)


def _is_lost(trip: StartedTrip, since: int) -> bool:
    """Whether its truck broke down before it reached the site."""
    if trip.has_reached_site or (trip.ends_by is not None and trip.ends_by <= since):
        return False
    due = trip.load.deliver if trip.eta is None else trip.eta
    is_on_the_road = trip.is_tracked and "depart" in trip.reported
    has_started = trip.load.start < since + bool(trip.reported)
    return has_started and (since < due or is_on_the_road)


def _numbered(load: Load, number: int) -> Load:
    return load if load.load == number else load.model_copy(update={"load": number})


def _numbered_once(loads: Sequence[Load]) -> list[Load]:
    """The loads, of which any that repeats a number has the lowest that is free."""
    taken = {load.load for load in loads}
    if len(taken) == len(loads):
        return list(loads)
    free = (number for number in count(1) if number not in taken)
    firsts: Mapping[int, Load] = {load.load: load for load in reversed(loads)}
    return [load if firsts[load.load] is load else _numbered(load, next(free)) for load in loads]

"""The state of a day, compiled for the solver: what the past takes, and what is left to decide."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import count
from typing import NamedTuple

from cpsched.dispatch.margins import Margins
from cpsched.dispatch.traffic import Aim, Drives, aim_of
from cpsched.model import plus, rules, underway
from cpsched.model.decisions import Decision, decision_of
from cpsched.model.layout import in_order
from cpsched.model.live.state import State
from cpsched.model.money import exactly
from cpsched.model.naming import Span
from cpsched.model.parsing.dates import NEVER
from cpsched.model.quantities import still_due
from cpsched.model.scenario import Scenario
from cpsched.model.truck_names import fleets
from cpsched.model.trucks.days import Drivers
from cpsched.model.trucks.duties import clock_marks
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load
from cpsched.solvers.problem.compile import Compiler, Planned
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.past import Hold, Past, PastTrip, Underway
from cpsched.solvers.problem.spans import merged

_FEW_LOADS, _FEW_TRUCKS = 30, 300
_NEAR = 15
"""A pour's next load has its drives taken as planned if it is due within so many minutes of
that."""


class Slot(NamedTuple):
    """A load that is yet to start, and the running plan's version of it, if it has one."""

    number: int
    quantity: Decimal | None
    was: Load | None


@dataclass
class RestOfDay:
    """`fixed` loads belong to started pours. They have not started, but hold their bay and truck as
    if they had. `leave_by` is for the pours that are short of a pump: see `Past`. The orders in
    `no_plus` get no plus load, unless they have started.

    A load being made may have a truck that is not needed yet. If `cautious`, that truck takes no
    trip in between: then any times that fit can be shared out among the trucks. On like trucks, the
    rest of a pour whose plant has stopped comes from one plant, unless the day is small or
    `routed`.

    `scenario` is as it was stated, and `orders` have the times that the search takes. The orders
    that are `tight` have no margin and those that are `unrested` no time in hand, and with
    `keeps_margins` each has just what the running plan gives it. Those in `late` may arrive as late
    as that. With traffic, `aims` says for some when to take their drives, and with `clear_roads` it
    is left out. If drivers are `on_call`, the search is not told of their notice, and only the
    naming of like trucks keeps it.
    """

    state: State
    fixed: Sequence[Load] = ()
    leave_by: Mapping[str, int] = field(default_factory=dict)
    no_plus: frozenset[str] = frozenset()
    cautious: bool = False
    routed: bool = False
    tight: frozenset[str] = frozenset()
    unrested: frozenset[str] = frozenset()
    keeps_margins: bool = False
    late: Mapping[str, int] = field(default_factory=dict)
    aims: Mapping[str, Aim | None] = field(default_factory=dict)
    clear_roads: bool = False
    on_call: bool = False

    def __post_init__(self) -> None:
        state, pours = self.state, self.state.pours
        self.now, self.running = state.now, state.plan
        self.no_plus -= {name for name, pour in pours.items() if pour.made}
        self.scenario = plus.without_plus(state.scenario, self.no_plus)
        expected = plus.without_plus(state.expected.scenario, self.no_plus)
        self.orders = {order.id: order for order in expected.orders}
        self.plants = {plant.id: plant for plant in self.scenario.plants}
        self.started = {name: pour.made for name, pour in pours.items() if pour.made}
        self.waiting = {name: pour.coming for name, pour in pours.items() if pour.coming}
        self.promises = {name: x.promise for name, x in pours.items() if x.promise is not None}
        self.assigns = {name: pour.assigned for name, pour in pours.items() if pour.assigned}
        for load in self.fixed:
            pour = [*self.started[load.order], load]
            self.started[load.order] = sorted(pour, key=lambda each: (each.begins, each.load))
            rest = self.waiting.get(load.order, ())
            self.waiting[load.order] = [each for each in rest if each.load != load.load]
        self.booked = state.booked
        self.windows = {x: (self.orders[x].window[0], until) for x, until in self.late.items()}
        self.drives: dict[str, Drives] = {}
        if self.scenario.rush_hours and not self.clear_roads:
            self._allow_for_traffic()
        self._slots: dict[str, list[Slot]] = {}

    @classmethod
    def of(cls, state: State) -> "RestOfDay":
        """An order that the running plan serves with no plus load gets none, unless it has news."""
        news = {event.subject[1] for event in state.news}
        unheld = {
            name
            for name, pour in state.pours.items()
            if pour.order.plus and pour.coming and not pour.made
            if not (pour.coming[-1].reserved and pour.coming[-1].quantity is None)
            if name not in news
        }
        told = {alert.order for alert in state.plan.alerts if alert.kind == "late"} - news
        late = {
            name: pour.coming[0].deliver
            for name, pour in state.pours.items()
            if name in told and pour.coming and not pour.made
            if pour.coming[0].deliver > pour.order.deadline
        }
        return cls(state, no_plus=frozenset(unheld | plus.needless(state.scenario)), late=late)

    @classmethod
    def as_it_stands(cls, state: State) -> "RestOfDay":
        """The day with the choices that `replan` made before its search, read from its plan."""
        ahead, leave_by, is_mixed = [], {}, False
        for name, pour in state.pours.items():
            if pour.made:
                ahead += [load for load in pour.coming if load.deliver < pour.made[-1].deliver]
                leave_by[name] = max(load.leave for load in (*pour.made, *pour.coming))
                is_mixed |= len({load.plant for load in pour.coming}) > 1
        day = replace(
            cls.of(state),
            fixed=in_order(load.model_copy(update={"in_hand": None}) for load in ahead),
            leave_by=leave_by,
            routed=is_mixed,
            keeps_margins=True,
        )
        day.running = state.plan.model_copy(update={"now": state.now})
        return day

    def what_if(self, scenario: Scenario, no_plus: Iterable[str] = ()) -> "RestOfDay":
        """The same day with other plants, trucks or pumps, or other terms for an order to come."""
        unheld = self.no_plus.union(no_plus, plus.needless(scenario))
        day = replace(self, state=self.state.supposing(scenario), no_plus=unheld)
        day.running = self.running
        return day

    def at_any_time(self, name: str) -> "RestOfDay":
        """The same day, with drives for that order that hold through the whole of its window."""
        if not (name in self.drives and self.drives[name].is_narrowed):
            return self
        day = replace(self, aims={**self.aims, name: None})
        day.running = self.running
        return day

    @cached_property
    def margins(self) -> Margins:
        return Margins(self)

    def soonest_arrival(self, name: str) -> int:
        """Of a load that is batched now, at the order's own plant if it has started."""
        order, made = self.orders[name], self.started.get(name)
        plants = [made[0].plant] if made and not order.split else self.plants
        ways = ((order.making(plant), order.travel(plant)) for plant in plants)
        lead = min(((make or 0) + way[0] for make, way in ways if way), default=0)
        return max(x for x in (self.now, order.release, -NEVER) if x is not None) + lead

    @cached_property
    def gone(self) -> frozenset[TruckKey]:
        """The trucks that are down until further notice."""
        trucks = self.state.trucks.items()
        return frozenset(key for key, x in trucks if x.in_fleet and x.away_until == NEVER)

    @cached_property
    def absent(self) -> dict[TruckKey, int]:
        """When each truck is back that is down, late or without its driver for a while."""
        ends = ((key, x.away_until) for key, x in self.state.trucks.items() if x.in_fleet)
        return {key: until for key, until in ends if (self.now or 0) < until < NEVER}

    @cached_property
    def away(self) -> dict[TruckKey, int]:
        """When each truck is free that is `absent`, or whose driver is not yet ready."""
        away = dict(self.absent)
        for key, ready in self.drivers.ready.items():
            if key not in self.gone:
                away[key] = max(ready, away.get(key, ready))
        return away

    @cached_property
    def drivers(self) -> Drivers:
        return self.state.timelines.attendance.drivers(self.scenario)

    @cached_property
    def fleets(self) -> dict[str, list[TruckKey]]:
        """The trucks in service that work from each plant."""
        own = fleets(self.scenario).items()
        return {plant: [key for key in keys if key not in self.gone] for plant, keys in own}

    @cached_property
    def trips(self) -> dict[TruckKey, list[PastTrip]]:
        """What each truck that has worked has done, or must do whatever is decided."""
        scenario, trips = self.scenario, defaultdict(list)
        for load in (*self.state.timelines.facts, *self.fixed):
            held = rules.vehicle_held_from(scenario, load.start, load.depart)
            trips[load.truck].append(PastTrip(held, load.back, load.plant, load.to, empty=False))
        for each in self.state.timelines.transfers:
            trips[each.truck].append(
                PastTrip(each.start, each.end, each.from_, each.to, empty=True)
            )
        for key, own in trips.items():
            own.sort()
            own += list(self._drive_home(key, own))
        for call_in in self.drivers.clocked_in:
            truck, past = scenario.trucks_by_key.get(call_in.truck), trips.get(call_in.truck, [])
            if truck and truck.counts_hours:
                marks = clock_marks(scenario, truck, call_in, [(*x[:2], x.to) for x in past])
                clocked = (PastTrip(at, at, place, place, empty=True) for at, place in marks)
                trips[call_in.truck] = sorted([*past, *clocked])
        return dict(trips)

    @cached_property
    def busy_trucks(self) -> dict[TruckKey, list[Span]]:
        """When, from now on, each truck in service is taken."""
        return self._busy(self.away)

    @cached_property
    def held_trucks(self) -> dict[TruckKey, list[Span]]:
        """The same, as the search is told it."""
        return self._busy(self.absent) if self.on_call else self.busy_trucks

    def _busy(self, away: Mapping[TruckKey, int]) -> dict[TruckKey, list[Span]]:
        now, busy = self.now, {}
        for key in () if now is None else (self.trips.keys() | away.keys()) - self.gone:
            if now is not None and (truck := self.scenario.trucks_by_key.get(key)):
                own = [(now, away.get(key, now))]
                for trip in self.trips.get(key, ()):
                    is_bound = self.cautious or trip.empty or trip.origin != truck.home
                    own.append((now if is_bound else max(now, trip.since), trip.until))
                busy[key] = merged(span for span in own if span[0] < span[1])
        return {key: spans for key, spans in sorted(busy.items()) if spans}

    @cached_property
    def busy_bays(self) -> dict[str, dict[int, list[Span]]]:
        """The same for each plant's bays, by their numbers."""
        now, busy = self.now or 0, dict[str, dict[int, list[Span]]]()
        for load in (*self.state.timelines.facts, *self.fixed):
            plant, since = (
                self.plants.get(load.plant),
                now if self.cautious else max(now, load.start),
            )
            if plant and load.bay and 0 < load.bay <= plant.capacity and since < load.depart:
                own = busy.setdefault(plant.id, {})
                own[load.bay] = merged([*own.get(load.bay, ()), (since, load.depart)])
        return busy

    @cached_property
    def may_mix_plants(self) -> bool:
        """Whether the trucks are alike, and the rest of some pour may come from several plants."""
        return not self.scenario.fleet_features and any(
            past.any_plant
            and len(past.due) + past.reserve > 1
            and sum(bool(self.orders[name].travel(plant)) for plant in self.plants) > 1
            for name, past in self.underway.items()
        )

    @property
    def is_narrowed(self) -> bool:
        """Whether the compiled problem lacks some of the ways in which the day could go on."""
        return self.cautious or (self.may_mix_plants and not self.compiler.roster)

    @cached_property
    def underway(self) -> dict[str, Underway]:
        return {name: self._rest_of(name) for name in self.started}

    @cached_property
    def compiler(self) -> Compiler:
        routed = self.routed or self.margins.has_waits or (self.may_mix_plants and self.is_small)
        away = self.absent if self.on_call else self.away
        trucks = list(self._holds()), self.trips, away, self.gone
        past = Past(self.now, self.underway, *trucks, self.leave_by, self.promises, routed)
        breaks = defaultdict(list)
        for each in self.drivers.breaks:
            breaks[each.truck].append((each.start, each.end))
        past = replace(past, margins=self.margins.of, windows=self.windows, breaks=breaks)
        scenario = self.scenario
        if self.state.expected.drives_vary:
            scenario = scenario.model_copy(update={"orders": tuple(self.orders.values())})
        return Compiler(scenario, past, self._planned)

    def undecided(self, decisions: Sequence[Decision]) -> list[Decision]:
        """The decisions, less those for loads that are `fixed`."""
        fixed = {(load.order, load.deliver) for load in self.fixed}
        return [each for each in decisions if (each.order, each.arrival) not in fixed]

    def as_planned(self) -> Schedule:
        """The loads still to start as the running plan has them. They may no longer fit."""
        return dict(self._as_planned)

    @cached_property
    def _as_planned(self) -> Schedule:
        waiting = (was for loads in self._planned.values() for was in loads if was)
        return self.compiler.schedule(waiting)

    def slots(self, name: str) -> list[Slot]:
        """The loads that the order still needs, in the order in which they will arrive.

        Where the trucks decide how many that is, they are the loads of the running plan.
        """
        if name not in self._slots:
            waiting, made = self.waiting.get(name, ()), self.started.get(name, ())
            due, reserves = still_due(self.orders[name], made), self._holds_plus(name)
            if self.scenario.fleet_features:
                due = {load.load: load.quantity for load in waiting if due or reserves}
                if waiting and not (reserves if made else self.orders[name].plus):
                    due = {
                        n: x for n, x in due.items() if x is not None or not self._is_plus(name, n)
                    }
            was = {load.load: load for load in waiting}
            # In a pour under way a load made again goes last, so that the others keep their places.
            numbers = [*dict.fromkeys([*(n for n in was if n in due), *due] if made else due)]
            if reserves and not self.scenario.fleet_features:
                taken = {*numbers, *(load.load for load in made)}
                numbers.append(next(number for number in count(1) if number not in taken))
            self._slots[name] = [Slot(n, due.get(n), was.get(n)) for n in numbers]
        return self._slots[name]

    def _holds_plus(self, name: str) -> bool:
        """A day that is kept as it stands gains no plus load."""
        is_planned = any(load.reserved for load in self.waiting.get(name, ()))
        return self.state.pours[name].holds_plus and (is_planned or not self.keeps_margins)

    def _is_plus(self, name: str, number: int) -> bool:
        """Whether the running plan's load with that number is a plus load."""
        last = self.waiting[name][-1]
        return last.load == number and last.reserved and self.orders[name].quantity is not None

    @cached_property
    def _planned(self) -> Planned:
        return {
            name: [decision_of(slot.was) if slot.was else None for slot in self.slots(name)]
            for name in self.waiting
            if self.orders[name].wanted
        }

    def _drive_home(self, key: TruckKey, trips: Sequence[PastTrip]) -> Iterator[PastTrip]:
        """A truck that does not roam drives home from where its last trip leaves it."""
        truck, place = self.scenario.trucks_by_key.get(key), trips[-1].to
        if truck is None or truck.roams or place == truck.home or key in self.gone:
            return
        if route := EmptyDrives(self.scenario).between(place, truck.home):
            since = max(self.now or 0, self.away.get(key, 0), *(x.until for x in trips))
            yield PastTrip(since, since + route.minutes, place, truck.home, empty=True)

    def _holds(self) -> Iterator[Hold]:
        """Each truck used so far has one in the past too, so that its fleet's peak counts it."""
        trucks, now = self.scenario.trucks_by_key, self.now
        for plant, bays in self.busy_bays.items():
            yield from (Hold(plant, "bay", *span) for own in bays.values() for span in own)
        for key, own in self.held_trucks.items():
            yield from (Hold(trucks[key].home, "vehicle", *span) for span in own)
        if now is not None and self.trips:
            since = min(now - 1, *(own[0].since for own in self.trips.values()))
            used = (key for key in sorted(self.trips.keys() - self.gone) if key in trucks)
            yield from (Hold(trucks[key].home, "vehicle", since, now) for key in used)

    def _allow_for_traffic(self) -> None:
        for name, order in self.orders.items():
            if not order.wanted:
                continue
            whole, coming = self.windows.get(name, order.window), self.waiting.get(name, [])
            self.drives[name] = drives = Drives(self, order, whole, self._aim(name))
            is_kept = self.keeps_margins and name not in self.aims
            self.orders[name] = drives.as_planned(coming) if is_kept else drives.order
            if drives.is_narrowed:
                self.windows[name] = (
                    drives.window[0],
                    min(drives.window[1], self.late.get(name, order.deadline)),
                )

    def _aim(self, name: str) -> Aim | None:
        order, coming, made = self.orders[name], self.waiting.get(name), self.started.get(name)
        if name in self.aims and (self.aims[name] or not made):
            return self.aims[name]
        if self.keeps_margins and (coming or not made):
            return aim_of(coming[0]) if coming else None
        wished = self.promises.get(name, order.pin and order.pin.time) or order.requested
        aim = aim_of(coming[0]) if coming else Aim(wished)
        if made:
            due = rules.next_arrival(order, made[-1])
            aim = aim if coming and abs(aim.time - due) < _NEAR else Aim(due, made[0].plant)
        return aim._replace(time=max(aim.time, self.soonest_arrival(name)))

    @cached_property
    def is_small(self) -> bool:
        fresh = (x for x in self.orders.values() if x.wanted and x.id not in self.started)
        loads = sum(
            order.load_count
            for order in fresh
            if order.window[1] >= (self.now or 0) or order.id in self.booked
        )
        loads += sum(len(past.due) for past in self.underway.values())
        return (
            loads <= _FEW_LOADS and sum(x.fleet_size for x in self.plants.values()) <= _FEW_TRUCKS
        )

    def _rest_of(self, name: str) -> Underway:
        scenario, order, made = self.scenario, self.orders[name], self.started[name]
        pour, expected = self.state.pours[name], self.state.expected
        reserves = self._holds_plus(name)
        if scenario.fleet_features:
            due = list(still_due(order, made).values())
        else:
            due = [slot.quantity for slot in self.slots(name)[: -1 if reserves else None]]
        is_open = order.wanted and bool(due or reserves)
        with exactly():
            cost = order.full_value - rules.worth_of(order, made, expected.drives_vary)
            if self.fixed and (risk := expected.risk(name)):
                cost += rules.risk_of(order, risk, made, self.fixed.__contains__)
        return Underway(
            made,
            due,
            reserves,
            due_at=rules.next_arrival(order, made[-1]),
            cost=cost,
            not_before=pour.not_before,
            any_plant=is_open
            and underway.may_change_plant(scenario, order, pour.made, self.now or 0),
        )

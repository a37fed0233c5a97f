"""A running plan read at one moment: the state of the day, and what the plan still intends."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from decimal import Decimal
from itertools import count
from typing import Literal, NamedTuple

from cpsched.model import rules, underway
from cpsched.model.checks import events as event_rules
from cpsched.model.decisions import decision_of
from cpsched.model.errors import InputError, Problem
from cpsched.model.plan import Change, Event, Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.vehicle import TruckKey
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.spans import Span, merged
from cpsched.solvers.problem.state import DayState, Hold, PastTrip, Underway


class Slot(NamedTuple):
    """A load that is yet to start, and the running plan's version of it, if it has one."""

    number: int
    quantity: Decimal | None
    was: Load | None


class Unit(NamedTuple):
    """One bay or truck of a plant."""

    plant: str
    resource: Literal["bay", "vehicle"]
    name: str


class RunningDay:
    """The running plan read against today's scenario. With no `now`, nothing has started.

    A load being made may have a truck that is not needed yet. If `cautious`, that truck takes no
    trip in between: then any times that fit the holds can be shared out among the trucks.
    """

    def __init__(
        self,
        scenario: Scenario,
        plan: Plan,
        now: int | None = None,
        events: Sequence[Event] | None = None,
        *,
        cautious: bool = False,
    ) -> None:
        self.scenario, self.cautious = scenario, cautious
        self.now = plan.now if now is None else now
        self.events = plan.events if events is None else tuple(events)
        self.orders = {order.id: order for order in scenario.orders}
        self.plants = {plant.id: plant for plant in scenario.plants}
        self.running = plan.model_copy(update={"now": self.now})
        self.history = list(plan.history)
        self.transfers = [each for each in plan.transfers if underway.is_fact(each, self.now)]
        self.retired: list[Change] = []
        self.started: dict[str, list[Load]] = {}
        self.waiting: dict[str, list[Load]] = {}
        self.promised: set[str] = set()
        self._breakdowns: dict[TruckKey, list[int]] = defaultdict(list)
        for event in self.events:
            if event.kind == "down":
                self._breakdowns[self._truck(event.plant, event.vehicle)].append(event.since)
        for name, loads in self.running.loads_by_order().items():
            self._sort_out(name, loads)
        if problems := list(self._problems(plan)):
            raise InputError(problems)
        self.facts = [*(load for loads in self.started.values() for load in loads), *self.history]
        self._slots: dict[str, list[Slot]] = {}
        self._planned = {
            name: [decision_of(slot.was) if slot.was else None for slot in self.slots(name)]
            for name in self.waiting
            if name in self.orders and self.orders[name].wanted
        }
        self._underway = {name: self._rest_of(name) for name in self.started}
        self.leave_by = {
            name: max(load.leave for load in (*made, *self.waiting.get(name, ())))
            for name, made in self.started.items()
        }
        self._read_the_fleet()

    def with_limits(self, leave_by: Mapping[str, int]) -> "RunningDay":
        """The same day with other limits for the started pours that are short of a pump."""
        day = copy(self)
        day.leave_by = dict(leave_by)
        day._read_the_fleet()
        return day

    def what_if(self, scenario: Scenario) -> "RunningDay":
        """The same day with more bays or trucks, or with other terms for an order not started."""
        day = copy(self)
        day.scenario = scenario
        day.orders = {order.id: order for order in scenario.orders}
        day.plants = {plant.id: plant for plant in scenario.plants}
        if scenario.plants is self.scenario.plants:
            day.compiler = Compiler(scenario, self.state, self._planned)
        else:
            day._read_the_fleet()
        return day

    def as_planned(self) -> Schedule:
        """The loads still to start as the running plan has them. They may no longer fit."""
        waiting = (was for loads in self._planned.values() for was in loads if was)
        return self.compiler.schedule(waiting)

    def slots(self, name: str) -> list[Slot]:
        """The loads that the order still needs, in the order in which they will arrive.

        Where the trucks decide how many that is, they are the loads of the running plan.
        """
        if name not in self._slots:
            waiting, made = self.waiting.get(name, ()), self.started.get(name, ())
            due = underway.still_due(self.orders[name], made)
            if self.scenario.fleet_features:
                due = {load.load: load.quantity for load in waiting if due or self._reserves(name)}
            was = {load.load: load for load in waiting}
            # In a pour under way a load made again goes last, so that the others keep their places.
            numbers = [*dict.fromkeys([*(n for n in was if n in due), *due] if made else due)]
            if self._reserves(name) and not self.scenario.fleet_features:
                taken = {*numbers, *(load.load for load in made)}
                numbers.append(next(number for number in count(1) if number not in taken))
            self._slots[name] = [Slot(n, due.get(n), was.get(n)) for n in numbers]
        return self._slots[name]

    def _truck(self, home: str, vehicle: str) -> TruckKey:
        return underway.truck_of(self.scenario, home, vehicle)

    def _reserves(self, name: str) -> bool:
        """Whether a started pour keeps its `plus` load. That lapses when its time has come."""
        if name not in self.started or not self.orders[name].plus:
            return False
        now, waiting = self.now or 0, self.waiting.get(name, ())
        ahead = any(load.reserved and load.start >= now for load in waiting)
        return ahead or bool(underway.still_due(self.orders[name], self.started[name]))

    def _rest_of(self, name: str) -> Underway:
        order, made, reserve = self.orders[name], self.started[name], self._reserves(name)
        if self.scenario.fleet_features:
            due = list(underway.still_due(order, made).values())
        else:
            due = [slot.quantity for slot in self.slots(name)[: -1 if reserve else None]]
        varies = order.spacing is None and bool(self.scenario.fleet_features)
        return Underway(made, due, reserve, varies)

    def _sort_out(self, name: str, loads: Sequence[Load]) -> None:
        order = self.orders.get(name)
        order = order if order and order.wanted else None
        for load in loads:
            made = self.started.get(name, [])
            if not self.running.has_started(load):
                self.waiting.setdefault(name, []).append(load)
            elif order is None or (made and not underway.still_due(order, made)):
                self.history.append(load)
                self.retired.append(Change(kind="cancelled", order=name, load=load.load, was=load))
            elif self._is_lost(load):
                self.history.append(load)
                self.retired.append(Change(kind="voided", order=name, load=load.load, was=load))
            else:
                self.started[name] = [*made, load]
        if order and name not in self.started:
            self.promised.add(name)

    def _is_lost(self, load: Load) -> bool:
        times = self._breakdowns.get(self._truck(*load.truck), ()) if self._breakdowns else ()
        return any(load.start < since < load.deliver for since in times)

    def _read_the_fleet(self) -> None:
        """Work out where the past leaves each bay and truck, and with that the day's `state`."""
        trips: dict[TruckKey, list[PastTrip]] = defaultdict(list)
        for load in self.facts:
            held = rules.vehicle_held_from(self.scenario, load.start, load.depart)
            trip = PastTrip(held, load.back, load.plant, load.to, empty=False)
            trips[self._truck(*load.truck)].append(trip)
        for each in self.transfers:
            trip = PastTrip(each.start, each.end, each.from_, each.to, empty=True)
            trips[self._truck(*each.truck)].append(trip)
        gone: set[TruckKey] = set()
        away: dict[TruckKey, int] = {}
        names = self.scenario.vehicle_names if self.events else {}
        for event, until in underway.absences(
            self.events, [*self.facts, *self.transfers], self.scenario
        ):
            key = event.plant, event.vehicle
            if event.vehicle not in names.get(event.plant, ()):
                continue
            if until is None:
                gone.add(key)
            elif until > max(self.now or 0, away.get(key, until - 1)):
                away[key] = until
        away = {key: until for key, until in away.items() if key not in gone}
        self.named = set(trips)
        self.fleets = {
            plant.id: [name for name in plant.vehicle_names if (plant.id, name) not in gone]
            for plant in self.scenario.plants
        }
        self.busy = self._busy(trips, away)
        holds = [Hold(*unit[:2], *span) for unit, spans in self.busy.items() for span in spans]
        holds += self._already_used(gone)
        self.state = DayState(
            self.now, self._underway, holds, trips, away, frozenset(gone), self.leave_by
        )
        self.compiler = Compiler(self.scenario, self.state, self._planned)

    def _busy(
        self, trips: dict[TruckKey, list[PastTrip]], away: dict[TruckKey, int]
    ) -> dict[Unit, list[Span]]:
        """When, from now on, each bay and each truck in service is taken."""
        if (now := self.now) is None:
            return {}
        spans = defaultdict(list)
        for load in self.facts:
            if (
                load.plant in self.plants
                and 0 < (load.bay or 0) <= self.plants[load.plant].capacity
            ):
                spans[Unit(load.plant, "bay", str(load.bay))].append((now, load.depart))
        for home, fleet in self.fleets.items():
            for name in fleet:
                own = [(now, away[home, name])] if (home, name) in away else []
                for trip in trips.get((home, name), ()):
                    own.append((now if self.cautious else max(now, trip.since), trip.until))
                spans[Unit(home, "vehicle", name)] = own
        busy = {unit: merged(s for s in each if s[0] < s[1]) for unit, each in spans.items()}
        return {unit: each for unit, each in busy.items() if each}

    def _already_used(self, gone: set[TruckKey]) -> list[Hold]:
        """A hold in the past for each truck used so far, so that its fleet's peak counts it."""
        if self.now is None or not self.facts:
            return []
        since, names = min(load.start for load in self.facts), self.scenario.vehicle_names
        used = (key for key in sorted(self.named - gone) if key[1] in names.get(key[0], ()))
        return [Hold(home, "vehicle", since, self.now) for home, _ in used]

    def _problems(self, plan: Plan) -> Iterator[Problem]:
        show = self.scenario.show_time
        if plan.date and self.scenario.date and plan.date != self.scenario.date:
            message = f"it is for {plan.date}, and the scenario is for {self.scenario.date}"
            yield Problem(message, "give the same day's plan", field="plan")
        if plan.now is not None and self.now is not None and self.now < plan.now:
            message = f"{show(self.now)} is before the plan was made, at {show(plan.now)}"
            yield Problem(message, f"give {show(plan.now)} or later", field="now")
            return
        for (name, number), times in Counter((x.order, x.load) for x in plan.loads).items():
            if times > 1:
                message = f"order {name}, load {number} is there {times} times"
                yield Problem(message, "keep one", field="plan")
        for name, loads in self.started.items():
            for plant in dict.fromkeys(load.plant for load in loads):
                if plant not in self.plants or not self.orders[name].travel(plant):
                    message = f"order {name} has started from plant {plant}, which may not serve it"
                    remedy = "keep that plant in the scenario and in the order's outbound"
                    yield Problem(message, remedy, field="plan")
        facts = tuple(filter(self.running.has_started, plan.loads))
        past = self.running.model_copy(update={"loads": facts})
        for violation in event_rules.violations(self.scenario, past):
            yield Problem(violation.message, "correct the plan", field="plan")

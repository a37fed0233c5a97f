"""A day at one moment: what has happened, what the running plan still intends, what is away."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from cpsched.model import rules, underway
from cpsched.model.checks import events as event_rules
from cpsched.model.errors import InputError, Problem
from cpsched.model.plan import Change, Event, Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Hold
from cpsched.solvers.problem.data import Span, merged


class Slot(NamedTuple):
    """A load that is yet to start, and the running plan's version of it, if it has one."""

    number: int
    quantity: Decimal | None
    was: Load | None


class Day:
    """The running plan read against today's scenario. With no `now`, nothing has started.

    A load being made may have a vehicle that is not needed yet. If `cautious`, that vehicle takes
    no trip in between: then any times that fit the holds can be shared out among the vehicles.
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
        self.retired: list[Change] = []
        self.started: dict[str, list[Load]] = {}
        self.waiting: dict[str, list[Load]] = {}
        self.promised: set[str] = set()
        for name, loads in self.running.loads_by_order().items():
            self._sort_out(name, loads)
        if problems := list(self._problems(plan)):
            raise InputError(problems)
        self.facts = [*(load for loads in self.started.values() for load in loads), *self.history]
        self.named = {(load.plant, load.vehicle) for load in self.facts}
        self._absences = underway.absences(self.events, self.facts)
        gone = {(e.plant, e.vehicle) for e, until in self._absences if until is None}
        self.fleets = {
            plant.id: [name for name in plant.vehicle_names if (plant.id, name) not in gone]
            for plant in scenario.plants
        }
        self.busy = self._busy()

    def slots(self, name: str) -> list[Slot]:
        """The loads that the order still needs, in the order in which they will arrive."""
        due = underway.still_due(self.orders[name], self.started.get(name, ()))
        was = {load.load: load for load in self.waiting.get(name, ()) if load.load in due}
        # In a pour under way a load made again goes last, so that the others keep their places.
        numbers = dict.fromkeys([*was, *due]) if name in self.started else due
        return [Slot(number, due[number], was.get(number)) for number in numbers]

    def holds(self) -> list[Hold]:
        """What the past still takes of the bays and of the vehicles in service."""
        return [
            Hold(plant, "bay" if resource == "bay" else "vehicle", *span)
            for (plant, resource, _), spans in self.busy.items()
            for span in spans
        ]

    def holds_of(self, name: str, plant: str, arrivals: Sequence[int]) -> Iterator[Hold]:
        """What the order's loads take if they arrive then."""
        for arrival in arrivals:
            trip = rules.trip(self.orders[name], plant, arrival)
            held = rules.vehicle_held_from(self.scenario, trip.start, trip.depart)
            yield Hold(plant, "bay", trip.start, trip.depart)
            yield Hold(plant, "vehicle", held, trip.back)

    def _sort_out(self, name: str, loads: Sequence[Load]) -> None:
        order = self.orders.get(name)
        for load in loads:
            made = self.started.get(name, [])
            if not self.running.has_started(load):
                self.waiting.setdefault(name, []).append(load)
            elif order is None or not underway.still_due(order, made):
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
        return any(
            (event.kind, event.plant, event.vehicle) == ("down", load.plant, load.vehicle)
            and load.start < event.since < load.deliver
            for event in self.events
        )

    def _busy(self) -> dict[tuple[str, str, str], list[Span]]:
        """When, from now on, each (plant, resource, bay or vehicle) is taken."""
        if (now := self.now) is None:
            return {}
        spans = defaultdict(list)
        for load in self.facts:
            held = rules.vehicle_held_from(self.scenario, load.start, load.depart)
            since = now if self.cautious else max(now, held)
            spans[load.plant, "vehicle", load.vehicle].append((since, load.back))
            spans[load.plant, "bay", str(load.bay)].append((now, load.depart))
        for event, until in self._absences:
            spans[event.plant, "vehicle", event.vehicle].append(
                (now, now if until is None else until)
            )
        real = {(plant, "vehicle", name) for plant, fleet in self.fleets.items() for name in fleet}
        for plant in self.scenario.plants:
            real.update((plant.id, "bay", str(bay + 1)) for bay in range(plant.capacity))
        return {
            unit: merged(span for span in each if span[0] < span[1])
            for unit, each in spans.items()
            if unit in real
        }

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

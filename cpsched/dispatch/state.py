"""A live day as a problem to solve: what has happened, and what the running plan still intends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import count
from typing import NamedTuple

from cpsched.dispatch.fleet_state import FleetState
from cpsched.model import rules, underway
from cpsched.model.decisions import decision_of
from cpsched.model.layout import in_order
from cpsched.model.live.day import LiveDay
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.plan import Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.compile import Compiler, Planned
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.state import DayState, Underway

_FEW_LOADS, _FEW_TRUCKS = 30, 300


class Slot(NamedTuple):
    """A load that is yet to start, and the running plan's version of it, if it has one."""

    number: int
    quantity: Decimal | None
    was: Load | None


@dataclass
class RunningDay:
    """`running` is the plan that was being followed.

    `fixed` loads belong to started pours. They have not started, but are planned around as if they
    had. `leave_by` is for the pours that are short of a pump: see `DayState`. For `cautious`, see
    `FleetState`. On like trucks, the rest of a pour whose plant has stopped comes from one plant,
    unless the day is small or `routed`.
    """

    live: LiveDay
    running: Plan
    fixed: Sequence[Load] = ()
    leave_by: Mapping[str, int] = field(default_factory=dict)
    cautious: bool = False
    routed: bool = False

    def __post_init__(self) -> None:
        live = self.live
        self.scenario, self.now = live.scenario, live.now
        self.orders = {order.id: order for order in self.scenario.orders}
        self.plants = {plant.id: plant for plant in self.scenario.plants}
        self.started, self.waiting = dict(live.started), dict(live.waiting)
        for load in self.fixed:
            pour = [*self.started[load.order], load]
            self.started[load.order] = sorted(pour, key=lambda each: (each.begins, each.load))
            rest = self.waiting.get(load.order, ())
            self.waiting[load.order] = [each for each in rest if each.load != load.load]
        planned = {load.order for load in self.running.loads} - self.started.keys()
        self.promised = {x for x in planned if x in self.orders and self.orders[x].wanted}
        self._slots: dict[str, list[Slot]] = {}

    @classmethod
    def as_it_stands(cls, live: LiveDay, plan: Plan) -> "RunningDay":
        """The day with the choices that `replan` made before its search, read from its plan."""
        ahead, leave_by, is_mixed = [], {}, False
        for name, made in live.started.items():
            rest = live.waiting.get(name, ())
            ahead += [load for load in rest if load.deliver < made[-1].deliver]
            leave_by[name] = max(load.leave for load in (*made, *rest))
            is_mixed |= len({load.plant for load in rest}) > 1
        running = plan.model_copy(update={"now": live.now})
        return cls(live, running, in_order(ahead), leave_by, routed=is_mixed)

    def what_if(self, scenario: Scenario) -> "RunningDay":
        """The same day with other plants, trucks or pumps, or other terms for an order to come."""
        day = replace(self, live=self.live.what_if(scenario))
        if scenario.plants is self.scenario.plants:
            day.fleet = self.fleet
        return day

    @cached_property
    def fleet(self) -> FleetState:
        return FleetState(self.live, self.fixed, self.cautious)

    @cached_property
    def state(self) -> DayState:
        fleet = self.fleet
        trucks = fleet.holds, fleet.trips, fleet.away, frozenset(fleet.gone)
        routed = self.routed or (self.may_mix_plants and self._is_small())
        return DayState(
            self.now, self._underway, *trucks, self.leave_by, self.live.promises, routed
        )

    @cached_property
    def may_mix_plants(self) -> bool:
        """Whether the trucks are alike, and the rest of some pour may come from several plants."""
        return not self.scenario.fleet_features and any(
            past.any_plant
            and len(past.due) + past.reserve > 1
            and sum(bool(self.orders[name].travel(plant)) for plant in self.plants) > 1
            for name, past in self._underway.items()
        )

    @cached_property
    def compiler(self) -> Compiler:
        return Compiler(self.scenario, self.state, self._planned)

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

    @cached_property
    def _planned(self) -> Planned:
        return {
            name: [decision_of(slot.was) if slot.was else None for slot in self.slots(name)]
            for name in self.waiting
            if name in self.orders and self.orders[name].wanted
        }

    @cached_property
    def _underway(self) -> dict[str, Underway]:
        return {name: self._rest_of(name) for name in self.started}

    def _is_small(self) -> bool:
        fresh = (x for x in self.orders.values() if x.wanted and x.id not in self.started)
        loads = sum(order.load_count for order in fresh if order.window[1] >= (self.now or 0))
        loads += sum(len(past.due) for past in self._underway.values())
        return (
            loads <= _FEW_LOADS and sum(x.fleet_size for x in self.plants.values()) <= _FEW_TRUCKS
        )

    def _reserves(self, name: str) -> bool:
        """Whether a started pour keeps its `plus` load. That lapses when its time has come."""
        order, made, now = self.orders[name], self.started.get(name), self.now or 0
        if not made or not order.plus:
            return False
        if underway.still_due(order, made):
            return True
        if not underway.still_due(order, made[:-1]) and made[:-1]:
            return False  # it has been batched
        if self.live.state.has_tickets:
            last = made[-1]
            return now + last.deliver - last.start <= self.live.earliest(name) + order.max_gap
        return any(load.reserved and load.start >= now for load in self.waiting.get(name, ()))

    def _rest_of(self, name: str) -> Underway:
        order, made, reserve = self.orders[name], self.started[name], self._reserves(name)
        if self.scenario.fleet_features:
            due = list(underway.still_due(order, made).values())
        else:
            due = [slot.quantity for slot in self.slots(name)[: -1 if reserve else None]]
        return Underway(
            made,
            due,
            reserve,
            due_at=next_arrival(self.scenario, order, made[-1]),
            cost=cost_so_far(self.scenario, order, made),
            any_plant=bool(due or reserve) and self.live.may_change_plant(name),
        )


def next_arrival(scenario: Scenario, order: Order, load: Load) -> int:
    """The soonest that the pace lets a load follow this one."""
    if load.is_followed or scenario.fleet_features:
        return rules.next_arrival(order, load)
    return load.deliver + order.least_step


def cost_so_far(scenario: Scenario, order: Order, made: Sequence[Load]) -> Decimal:
    """What a started order's first arrival, its gaps and its driving have cost."""
    plant = made[0].plant
    with exactly():
        if scenario.fleet_features or any(x.is_followed or x.plant != plant for x in made):
            return order.full_value - rules.worth_of(order, made)
        return order.full_value - rules.worth(order, plant, [load.deliver for load in made])

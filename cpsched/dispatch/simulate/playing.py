"""One run under one policy, and its figures as the checker counts them."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from threading import Event
from typing import NamedTuple

from cpsched.checker.checker import count_totals, worths
from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.policies import MorningSequence, Replanning
from cpsched.dispatch.simulate.results import PolicyName, Run
from cpsched.dispatch.simulate.rule_of_thumb import RuleOfThumb
from cpsched.dispatch.simulate.world import Policy, World
from cpsched.model import rules, underway
from cpsched.model.events.base import LiveEvent
from cpsched.model.live.carried import plan_of
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.worked_shifts import shifts_worked
from cpsched.model.work import Load

_LATE_AFTER = 10
"""An order counts as late in a run if it is this many minutes late, or past `on_time_within`."""
_MINUTES_BETWEEN_STOPS = 30


class Task(NamedTuple):
    scenario: Scenario
    morning: Plan
    policy: PolicyName
    draws: Draws
    every: int
    seconds: float
    keeps_events: bool


class Outcome(NamedTuple):
    """How one order fared."""

    loss: Decimal
    unfinished: bool
    late: bool
    gap: bool
    too_old: bool


class Played(NamedTuple):
    run: Run
    outcomes: dict[str, Outcome]
    events: Sequence[LiveEvent]


def play(task: Task, stop: Event | None = None) -> Played:
    stop, world = stop or Event(), World(task.scenario, task.draws)
    policy: Policy = RuleOfThumb()
    if task.policy == "replan":
        policy = Replanning(task.morning, task.every, task.seconds, task.draws.seed, stop)
    elif task.policy == "sequence":
        policy = MorningSequence(task.morning)
    while not world.is_over and not stop.is_set():
        world.play(policy, world.now + _MINUTES_BETWEEN_STOPS)
    state, plan = as_it_went(world)
    scenario, pours, worth = state.scenario, plan.loads_by_order(), worths(state, plan)
    orders = [order for order in scenario.orders if order.wanted]
    served = [(order, pours[order.id]) for order in orders if order.id in pours]
    run = Run(
        policy=task.policy,
        run=task.draws.run,
        value=count_totals(state, plan).value,
        served=sum(not underway.still_due(order, loads) for order, loads in served),
        late_minutes=sum(max(0, loads[0].deliver - order.requested) for order, loads in served),
        gaps=sum(wait > order.max_gap for order, loads in served for wait in _waits(order, loads)),
        gap_minutes=sum(sum(_waits(order, loads)) for order, loads in served),
        too_old=sum(_too_old(order, loads) for order, loads in served),
        paid_hours=round(sum(x.paid_minutes for x in shifts_worked(scenario, plan)) / 60, 2),
        replans=policy.replans if isinstance(policy, Replanning) else 0,
    )
    outcomes = {
        order.id: _outcome(scenario, order, pours.get(order.id, ()), worth.get(order.id))
        for order in orders
    }
    return Played(run, outcomes, world.yard.events if task.keeps_events else ())


def as_it_went(world: World) -> tuple[State, Plan]:
    """The day so far, read from its events alone, as a plan of facts."""
    state = State(world.opening, ticketed=True).after(world.yard.events)
    state = state.at(world.now + 1, world.as_driven(Plan(loads=())))
    return state, plan_of(state, ())


def _waits(order: Order, loads: Sequence[Load]) -> list[int]:
    return [max(0, b.deliver - rules.next_arrival(order, a)) for a, b in pairwise(loads)]


def _too_old(order: Order, loads: Sequence[Load]) -> int:
    life = order.shelf_life
    return 0 if life is None else sum(load.leave - load.start > life for load in loads)


def _outcome(
    scenario: Scenario, order: Order, loads: Sequence[Load], worth: Decimal | None
) -> Outcome:
    if worth is None:
        return Outcome(max(order.full_value, Decimal(0)), True, False, False, False)
    at_no_cost = order.model_copy(update={"travel_cost": Decimal(0)})
    driving = rules.worth_of(at_no_cost, loads) - rules.worth_of(order, loads)
    return Outcome(
        loss=order.full_value - worth - driving,
        unfinished=bool(underway.still_due(order, loads)),
        late=loads[0].deliver - order.requested > max(_LATE_AFTER, scenario.on_time_within),
        gap=any(wait > order.max_gap for wait in _waits(order, loads)),
        too_old=bool(_too_old(order, loads)),
    )

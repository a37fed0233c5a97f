"""One run under one policy, and its figures: the checker's, less what went wrong on site."""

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
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.risk import SHORTEST_BREACH, breach_cost, usual_load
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


def play(task: Task, stop: Event | None = None, world: World | None = None) -> Played:
    """A `world` may be given that differs from the task's scenario."""
    stop, world = stop or Event(), world or World(task.scenario, task.draws)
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
    waits = {order.id: _waits(state, order, loads) for order, loads in served}
    lost = {order.id: _lost(scenario, order, loads, waits[order.id]) for order, loads in served}
    with exactly():
        value = count_totals(state, plan).value - sum(lost.values())
        worth = {name: earned - lost.get(name, 0) for name, earned in worth.items()}
    run = Run(
        policy=task.policy,
        run=task.draws.run,
        value=value,
        served=sum(not underway.still_due(order, loads) for order, loads in served),
        late_minutes=sum(max(0, loads[0].deliver - order.requested) for order, loads in served),
        gaps=sum(wait > order.max_gap for order, _ in served for wait in waits[order.id]),
        gap_minutes=sum(map(sum, waits.values())),
        too_old=sum(len(_too_old(order, loads)) for order, loads in served),
        paid_hours=round(sum(x.paid_minutes for x in shifts_worked(scenario, plan)) / 60, 2),
        replans=policy.replans if isinstance(policy, Replanning) else 0,
    )
    outcomes = {
        order.id: _outcome(state, order, pours.get(order.id, ()), worth.get(order.id))
        for order in orders
    }
    return Played(run, outcomes, world.yard.events if task.keeps_events else ())


def as_it_went(world: World) -> tuple[State, Plan]:
    """The day so far, read from its events alone, as a plan of facts."""
    state = State(world.opening, ticketed=True).after(world.yard.events)
    state = state.at(world.now + 1, world.as_driven(Plan(loads=())))
    return state, plan_of(state, ())


def _waits(state: State, order: Order, loads: Sequence[Load]) -> list[int]:
    seen = state.expected.orders[order.id]
    return [max(0, rules.gap_between(seen, *pair)) for pair in pairwise(loads)]


def _too_old(order: Order, loads: Sequence[Load]) -> list[Load]:
    life = order.shelf_life
    return [] if life is None else [load for load in loads if load.leave - load.start > life]


def _lost(scenario: Scenario, order: Order, loads: Sequence[Load], waits: Sequence[int]) -> Decimal:
    """An expired load earns nothing, and each wait that is too long costs `breach_cost`."""
    lost, value = Decimal(0), max(order.full_value, Decimal(0))
    for load in _too_old(order, loads):
        if order.quantity and load.quantity:
            lost += value * load.quantity / order.quantity
        else:
            lost += value / (order.load_count - order.plus)
    if breaches := sum(wait > max(order.max_gap, SHORTEST_BREACH) for wait in waits):
        lost += breaches * breach_cost(order, usual_load(scenario, order, loads[0].plant))
    return round(lost, 2) if lost else Decimal(0)


def _outcome(state: State, order: Order, loads: Sequence[Load], worth: Decimal | None) -> Outcome:
    if worth is None:
        return Outcome(max(order.full_value, Decimal(0)), True, False, False, False)
    at_no_cost = order.model_copy(update={"travel_cost": Decimal(0)})
    vary = state.expected.drives_vary
    driving = rules.worth_of(at_no_cost, loads, vary) - rules.worth_of(order, loads, vary)
    return Outcome(
        loss=order.full_value - worth - driving,
        unfinished=bool(underway.still_due(order, loads)),
        late=loads[0].deliver - order.requested > max(_LATE_AFTER, state.base.on_time_within),
        gap=any(wait > order.max_gap for wait in _waits(state, order, loads)),
        too_old=bool(_too_old(order, loads)),
    )

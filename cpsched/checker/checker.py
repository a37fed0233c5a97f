"""The independent checker: it knows the scenario's fields and no solver."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from cpsched.checker import drivers, instructions, orders, past, pumps, resources, tickets, trucks
from cpsched.checker.pours import Pour, pours_of
from cpsched.checker.violation import Violation
from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.model.live import movements
from cpsched.model.live.carried import state_of
from cpsched.model.live.state import State
from cpsched.model.money import exactly, plain
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Totals
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.duties import starts_paid_day
from cpsched.model.trucks.worked_shifts import shifts_worked
from cpsched.model.work import is_fact

__all__ = ["Verdict", "Violation", "check", "count_totals", "worths"]


class Verdict(Frozen):
    """Every rule that a plan breaks, and its totals as the checker counts them."""

    violations: tuple[Violation, ...]
    totals: Totals

    @property
    def ok(self) -> bool:
        return not self.violations


def check(scenario: Scenario | State, plan: Plan) -> Verdict:
    """Hold a plan to every rule of the scenario. Loads started before its `now` are facts.

    The events that the plan carries are folded into the scenario first.
    """
    state = state_of(scenario, plan)
    scenario, plan = state.expected.scenario, state.plan
    pours = pours_of(state)
    totals = _totals(state, pours)
    facts = [load for load in (*plan.loads, *plan.history) if plan.has_started(load)]
    driven = [each for each in plan.transfers if is_fact(each, plan.now)]
    absences = movements.absences(state, facts, driven, plan.now)
    found = (
        *orders.violations(scenario, plan, pours),
        *resources.violations(scenario, plan),
        *pumps.violations(scenario, pours),
        *trucks.violations(scenario, plan, {x.truck for x in absences if x.until is None}),
        *drivers.violations(state),
        *past.violations(scenario, plan, absences),
        *tickets.violations(state, facts, pours, absences),
        *instructions.violations(state, facts, pours),
        *_claims(plan, totals),
    )
    return Verdict(violations=found, totals=totals)


def count_totals(scenario: Scenario | State, plan: Plan) -> Totals:
    """The plan's figures. The trucks' costs depend on its transfers, so it must have those."""
    state = state_of(scenario, plan)
    return _totals(state, pours_of(state))


def worths(scenario: Scenario | State, plan: Plan) -> dict[str, Decimal]:
    """What each served order adds to the plan's value, before the trucks' costs."""
    pours = pours_of(state_of(scenario, plan))
    return {pour.order.id: pour.worth() for pour in pours if _counts(pour)}


def _counts(pour: Pour) -> bool:
    first = pour.loads[0]
    return first.ticket is not None or pour.order.travel(first.plant) is not None


def _totals(state: State, pours: Sequence[Pour]) -> Totals:
    scenario, plan = state.scenario, state.plan
    served = list(filter(_counts, pours))
    has_costs = any(truck.has_costs for truck in scenario.truck_kinds)
    worked = shifts_worked(scenario, plan) if has_costs else ()
    used = {x.truck for own in (plan.loads, plan.history, plan.transfers) for x in own}
    used.update(x.truck for x in plan.call_ins if starts_paid_day(scenario, x))
    with exactly():
        vehicle_cost = sum((shift.cost for shift in worked), Decimal(0))
        return Totals(
            value=sum((pour.worth() for pour in served), Decimal(0)) - vehicle_cost,
            count=len(served),
            on_time=sum(rules.on_time(scenario, x.order, x.loads[0].deliver) for x in served),
            vehicles=len(used),
            quantity=sum((pour.quantity() for pour in served), Decimal(0)),
            vehicle_cost=vehicle_cost,
            risk=sum(map(Pour.risk, served), Decimal(0)) if state.noise else None,
        )


def _claims(plan: Plan, totals: Totals) -> Iterator[Violation]:
    """What the plan says of itself must be so."""
    claimed = [(stage.objective, stage.value) for stage in plan.stages]
    if plan.totals:
        unwritten = plan.totals.unwritten()
        claimed += [(each, plan.totals.of(each)) for each in Objective if each not in unwritten]
    for objective, figure in dict.fromkeys(claimed):
        if figure != totals.of(objective):
            true = plain(totals.of(objective))
            message = f"the plan gives {objective} as {plain(figure)}, but it is {true}"
            yield Violation(rule="totals", message=message)
    for name in ("vehicle_cost", "risk") if plan.totals else ():
        cost, counted = getattr(plan.totals, name), getattr(totals, name)
        if cost is not None and cost != counted:
            message = f"the plan gives {name} as {plain(cost)}, but it is {plain(counted or 0)}"
            yield Violation(rule="totals", message=message)
    for stage in plan.stages:
        if stage.objective.sign * (stage.bound - stage.value) < 0:
            yield Violation(rule="bound", message=f"{stage.objective} is past its own bound")
        elif stage.status == "optimal" and stage.bound != stage.value:
            message = f"{stage.objective} is called optimal but is short of its bound"
            yield Violation(rule="status", message=message)
    if plan.status == "optimal" and any(stage.status != "optimal" for stage in plan.stages):
        yield Violation(rule="status", message="the plan is called optimal but a stage is not")
    if plan.status == "optimal" and any(each.bound != each.value for each in plan.priorities):
        yield Violation(rule="status", message="the plan is called optimal but a priority is not")

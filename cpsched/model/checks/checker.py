"""The independent checker: it knows the scenario's fields and no solver."""

from collections.abc import Iterator
from decimal import Decimal

from cpsched.model import rules, underway
from cpsched.model.base import Frozen
from cpsched.model.checks import events, orders, resources
from cpsched.model.checks.violation import Violation
from cpsched.model.money import exactly, plain
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Totals
from cpsched.model.scenario import Scenario

__all__ = ["Verdict", "Violation", "check", "count_totals"]


class Verdict(Frozen):
    """Every rule that a plan breaks, and its totals as the checker counts them."""

    violations: tuple[Violation, ...]
    totals: Totals

    @property
    def ok(self) -> bool:
        return not self.violations


def check(scenario: Scenario, plan: Plan) -> Verdict:
    """Hold a plan to every rule of the scenario. Loads started before its `now` are facts."""
    totals = count_totals(scenario, plan)
    found = (
        *orders.violations(scenario, plan),
        *resources.violations(scenario, plan),
        *events.violations(scenario, plan),
        *_claims(plan, totals),
    )
    return Verdict(violations=found, totals=totals)


def count_totals(scenario: Scenario, plan: Plan) -> Totals:
    served = plan.loads_by_order()
    value, quantity, count, on_time = Decimal(0), Decimal(0), 0, 0
    with exactly():
        for order in scenario.orders:
            loads = served.get(order.id)
            if loads and order.travel(loads[0].plant):
                value += rules.worth(order, loads[0].plant, [load.deliver for load in loads])
                if plan.has_started(loads[0]):
                    value -= underway.value_forgone(order, loads)
                count += 1
                quantity += order.quantity or 0
                on_time += rules.on_time(scenario, order, loads[0].deliver)
    vehicles = len({(load.plant, load.vehicle) for load in (*plan.loads, *plan.history)})
    totals = Totals(
        value=value,
        count=count,
        on_time=on_time,
        vehicles=vehicles,
        quantity=quantity,
        vehicle_cost=Decimal(0),
    )
    return totals if 2 in (plan.format, scenario.plan_format) else totals.in_format_1()


def _claims(plan: Plan, totals: Totals) -> Iterator[Violation]:
    """What the plan says of itself must be so."""
    claimed = [(stage.objective, stage.value) for stage in plan.stages]
    if plan.totals:
        unwritten = plan.totals.unwritten(plan.format)
        claimed += [(each, plan.totals.of(each)) for each in Objective if each not in unwritten]
    for objective, figure in dict.fromkeys(claimed):
        if figure != totals.of(objective):
            true = plain(totals.of(objective))
            message = f"the plan gives {objective} as {plain(figure)}, but it is {true}"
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

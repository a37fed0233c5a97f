"""From any solver's arrivals and bounds to a checked plan."""

from collections.abc import Sequence

from cpsched.model.checks.checker import check, count_totals
from cpsched.model.decisions import per_load
from cpsched.model.errors import SolverError
from cpsched.model.layout import lay_out
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Stage
from cpsched.model.scenario import Scenario
from cpsched.solvers import reasons
from cpsched.solvers.interface import Outcome

_VIOLATIONS_SHOWN = 10


def assemble(scenario: Scenario, objectives: Sequence[Objective], outcome: Outcome) -> Plan:
    """The outcome on bays and vehicles, with reasons. Raises SolverError if it breaks a rule."""
    loads = lay_out(scenario, per_load(outcome.assignments))
    totals = count_totals(scenario, Plan(loads=loads))
    stages = tuple(
        Stage(
            objective=objective,
            value=totals.of(objective),
            bound=bound,
            status="optimal" if bound == totals.of(objective) else "feasible",
        )
        for objective, bound in zip(objectives, outcome.bounds, strict=True)
    )
    plan = Plan(
        name=scenario.name,
        date=scenario.date,
        timezone=scenario.timezone,
        status="optimal" if all(stage.status == "optimal" for stage in stages) else "feasible",
        stages=stages,
        totals=totals,
        loads=loads,
    )
    if violations := check(scenario, plan).violations:
        heading = "the solver's plan failed the check, which is a fault in cpsched:"
        shown = [violation.message for violation in violations[:_VIOLATIONS_SHOWN]]
        raise SolverError("\n  ".join([heading, *shown]))
    return plan.model_copy(update={"unserved": reasons.unserved(scenario, loads)})

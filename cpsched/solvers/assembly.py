"""From any solver's decisions and bounds to a checked plan."""

from collections.abc import Sequence

from cpsched.checker.checker import check, count_totals
from cpsched.model.errors import SolverError
from cpsched.model.layout import as_plan, lay_out
from cpsched.model.live.state import State
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Stage
from cpsched.model.scenario import Scenario
from cpsched.solvers import reasons
from cpsched.solvers.interface import Control, Outcome
from cpsched.solvers.problem.hurry import never

_VIOLATIONS_SHOWN = 10
_GRACE_FOR_REASONS = 0.7


def assemble(
    scenario: Scenario,
    objectives: Sequence[Objective],
    outcome: Outcome,
    control: Control | None = None,
) -> Plan:
    """The outcome on bays and vehicles, with reasons. Raises SolverError if it breaks a rule."""
    plan = as_plan(scenario, lay_out(scenario, outcome.decisions))
    totals = count_totals(scenario, plan)
    stages = tuple(
        Stage(
            objective=objective,
            value=totals.of(objective),
            bound=bound,
            status="optimal" if bound == totals.of(objective) else "feasible",
        )
        for objective, bound in zip(objectives, outcome.bounds, strict=True)
    )
    status = "optimal" if all(stage.status == "optimal" for stage in stages) else "feasible"
    plan = checked(scenario, plan.model_copy(update={"status": status, "stages": stages}))
    if totals.count == len(scenario.orders):
        return plan
    hurry = control.overdue(_GRACE_FOR_REASONS) if control else never
    unserved = reasons.left_out_of(scenario, outcome.decisions, hurry)
    return plan.model_copy(update={"unserved": unserved})


def checked(scenario: Scenario | State, plan: Plan) -> Plan:
    """The plan with the checker's totals. Raises SolverError if it breaks a rule."""
    verdict = check(scenario, plan)
    if verdict.violations:
        heading = "the solver's plan failed the check, which is a fault in cpsched:"
        shown = [violation.message for violation in verdict.violations[:_VIOLATIONS_SHOWN]]
        raise SolverError("\n  ".join([heading, *shown]))
    return plan.model_copy(update={"totals": verdict.totals})

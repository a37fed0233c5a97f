"""What a re-planned day says of itself: a figure and a true bound for each rank."""

from collections.abc import Mapping
from decimal import Decimal
from math import floor
from typing import get_args

from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.ranking import Rank, Ranking
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Priority, PriorityName, Stage
from cpsched.solvers import reasons
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.hurry import never
from cpsched.solvers.problem.jobs import Schedule

_GRACE_FOR_REASONS = 0.5
_ONLY_IF_ANY = ("unmade", "breach", "late-promises")


def claimed(
    day: RestOfDay,
    ranking: Ranking,
    made: Draft,
    figures: Mapping[Rank, Decimal],
    bounds: Mapping[Rank, Decimal],
) -> Plan:
    """The draft with its stages and priorities.

    An objective's figure is the checker's, and any other rank's is in `figures`.
    """
    objectives = [rank for rank in ranking.ranks if isinstance(rank, Objective)]
    stages: list[Stage] = []
    priorities: list[Priority] = []
    proved = True
    first: list[Rank] = [rank for rank in figures if rank in _ONLY_IF_ANY]
    for rank in dict.fromkeys((*first, *ranking.ranks)):
        value = made.totals.of(rank) if isinstance(rank, Objective) else figures[rank]
        bound = bounds[rank]
        if rank == "changes":
            value, bound = Decimal(floor(value)), Decimal(max(0, floor(bound)))
        if rank is Objective.VEHICLES:
            tied = _vehicles_tied(day, made) if ranking.vehicles_yield else 0
            bound = max(bound, Decimal(len(day.trips)), Decimal(tied))
        if isinstance(rank, Objective):
            status = "optimal" if value == bound else "feasible"
            stages.append(Stage(objective=rank, value=value, bound=bound, status=status))
        elif rank in get_args(PriorityName) and (value or rank not in _ONLY_IF_ANY):
            before = next(iter(objectives[len(stages) :]), None)
            fields = {"name": rank, "before": before, "value": value, "bound": bound}
            priorities.append(Priority.model_validate(fields))
        proved &= value == bound or (not value and rank in _ONLY_IF_ANY)
    claims = {
        "status": "optimal" if proved else "feasible",
        "stages": tuple(stages),
        "priorities": tuple(priorities),
    }
    return made.plan.model_copy(update=claims)


def with_reasons(
    plan: Plan, day: RestOfDay, schedule: Schedule, control: Control | None = None
) -> Plan:
    hurry = control.overdue(_GRACE_FOR_REASONS) if control else never
    return plan.model_copy(
        update={"unserved": reasons.unserved(day.compiler, schedule, hurry=hurry)}
    )


def _vehicles_tied(day: RestOfDay, made: Draft) -> int:
    """How many vehicles any plan names that, like this one, moves no load and reassigns few."""
    kinds = {change.kind for change in made.plan.changes}
    if kinds & {"moved", "dropped"}:
        return 0
    old = {(load.order, load.load) for load in day.state.timelines.coming}
    coming = [load for load in made.plan.loads if not made.plan.has_started(load)]
    kept = [load for load in coming if (load.order, load.load) in old]
    if any((each.order, each.load) in old for each in day.state.timelines.written_off):
        return 0  # `changes` does not say how such a load is made again
    if made.settled and len(kept) == len(coming):
        return made.totals.vehicles
    return 0 if "reassigned" in kinds else len({x.truck for x in kept} | day.trips.keys())

"""Bounds on a re-planned day, and the stages that state them."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from time import monotonic

from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.left_out import unserved
from cpsched.dispatch.ranking import Rank, Ranking, sign
from cpsched.dispatch.rest import Rest
from cpsched.dispatch.state import Day
from cpsched.model import rules, underway
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Priority, Stage
from cpsched.solvers.interface import Control


def loose_ceiling(day: Day, rank: Rank, control: Control | None = None) -> Decimal:
    """A bound on the rank's points over every plan, however the pours under way go on.

    Their coming loads are taken to need no bay or vehicle. The other orders are solved for if
    there is a `control`, and otherwise each is taken at its best.
    """
    if rank is Objective.VEHICLES:
        return Decimal(-len(day.named))
    if sign(rank) < 0:
        return Decimal(0)
    objective = rank if isinstance(rank, Objective) else Objective.VALUE
    with exactly():
        past = sum((_under_way(day, name, objective) for name in day.started), Decimal(0))
        if control is None:
            values = [o.full_value for name, o in day.orders.items() if name not in day.started]
            gains = sum(value for value in values if value > 0)
            return past + (gains if objective is Objective.VALUE else len(values))
    from cpsched.solvers.fast.search import search

    rest = Rest(day, {})
    optional = [o.model_copy(update={"required": False, "pin": None}) for o in rest.scenario.orders]
    scenario = rest.scenario.model_copy(update={"orders": tuple(optional)})
    (bound,) = search(scenario, [objective], control, holds=rest.holds).bounds
    with exactly():
        return past + bound


def loose_ceilings(day: Day, ranking: Ranking, control: Control, cost: Decimal) -> list[Decimal]:
    """`cost` is the least that the pours' coming loads cost. The first objective gets the time."""
    first = next(rank for rank in ranking.ranks if isinstance(rank, Objective))
    at_once = replace(control, deadline=monotonic())
    with exactly():
        return [
            loose_ceiling(day, rank, control if rank is first else at_once)
            - cost * (rank in (Objective.VALUE, "net-value"))
            for rank in ranking.ranks
        ]


def _under_way(day: Day, name: str, objective: Objective) -> Decimal:
    order, loads = day.orders[name], day.started[name]
    if objective is Objective.VALUE:
        worth = rules.worth(order, loads[0].plant, [load.deliver for load in loads])
        return worth - min(Decimal(0), underway.value_forgone(order, loads))
    counts = objective is Objective.COUNT or rules.on_time(day.scenario, order, loads[0].deliver)
    return Decimal(counts)


def finished(
    day: Day,
    made: Draft,
    ranking: Ranking,
    ceilings: Sequence[Decimal],
    first: Sequence[Priority] = (),
) -> Plan:
    """The draft with its reasons, and a stage or a priority for each rank after those `first`."""
    objectives = [rank for rank in ranking.ranks if isinstance(rank, Objective)]
    stages: list[Stage] = []
    priorities = [each.model_copy(update={"before": objectives[0]}) for each in first]
    for rank, points, ceiling in zip(
        ranking.ranks, ranking.points(day, made), ceilings, strict=True
    ):
        with exactly():
            value, bound = sign(rank) * points + 0, sign(rank) * ceiling + 0  # never -0
        if isinstance(rank, Objective):
            status = "optimal" if value == bound else "feasible"
            stages.append(Stage(objective=rank, value=value, bound=bound, status=status))
        else:
            before = next(iter(objectives[len(stages) :]), None)
            priorities.append(Priority(name=rank, before=before, value=value, bound=bound))
    proved = all(s.value == s.bound for s in stages) and all(p.value == p.bound for p in priorities)
    fields = {
        "status": "optimal" if proved else "feasible",
        "stages": tuple(stages),
        "priorities": tuple(priorities),
        "unserved": unserved(day, made.future),
    }
    return made.plan.model_copy(update=fields)

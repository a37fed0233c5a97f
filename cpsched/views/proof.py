"""What is proved of a plan, in words."""

from cpsched.model.money import plain
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Priority, Stage, relative_gap
from cpsched.views.text import percent

_LOSSES = {
    "unmade": "loads of pours under way that are not made",
    "breach": "minutes over max_gap",
    "broken-promises": "booked orders dropped",
    "late-promises": "minutes after promised times",
}
"""What re-planning puts ahead of the objectives."""


def gap_in_words(plan: Plan) -> str:
    """A clause for each stage or, on a re-planned day, one short line. Empty if it has no bound."""
    if not plan.stages:
        return ""
    if plan.now is not None:
        return _from_here(plan)
    clauses = []
    for index, stage in enumerate(plan.stages):
        earlier = " and ".join(before.objective for before in plan.stages[:index])
        rivals = f"no plan that matches it in {earlier}" if earlier else "no plan"
        clauses.append(_stage_in_words(stage, rivals, " after risk" * bool(plan.noise)))
    verdict = "Proved optimal" if plan.status == "optimal" else "Not proved optimal"
    return f"{verdict}{' with these margins' * bool(plan.noise)}: {'; '.join(clauses)}."


def net_value(plan: Plan) -> Priority | None:
    """Where changes have a price, this is what was searched, and value has only a loose bound."""
    return next((each for each in plan.priorities if each.name == "net-value"), None)


def stands(plan: Plan) -> bool:
    """Whether it is the running plan, left as it was. Its bounds may then have had no search."""
    return not plan.changes and any(each.name == "changes" for each in plan.priorities)


def _from_here(plan: Plan) -> str:
    margins = ", with these margins" * bool(plan.noise)
    if plan.status == "optimal":
        return f"Proved best from here{margins}."
    if stands(plan):
        return "The plan still holds, so it stands."
    for each in plan.priorities:
        if each.name in _LOSSES and each.value != each.bound:
            figures = f"{plain(each.value)}, and {plain(each.bound)} may be possible"
            return f"Not proved best in {_LOSSES[each.name]}: {figures}."
    first, net = plan.stages[0], net_value(plan)
    gap, measure = first.gap, str(first.objective)
    if first.objective is Objective.VALUE:
        gap = relative_gap(net.value, net.bound) if net else gap
        less = ["risk"] * bool(plan.noise) + ["changes"] * bool(net)
        measure += f" less {' and '.join(less)}" * bool(less)
    standing = f"Within {percent(gap)} of the best" if gap else "Proved best"
    return f"{standing} from here in {measure}{margins}."


def _stage_in_words(stage: Stage, rivals: str, after: str) -> str:
    bound = plain(stage.bound)
    proved, open_ = {
        Objective.VALUE: (f"is worth more{after}", f"is worth more than {bound}{after}"),
        Objective.COUNT: ("serves more orders", f"serves more than {bound} orders"),
        Objective.ON_TIME: ("has more orders on time", f"has more than {bound} orders on time"),
        Objective.QUANTITY: ("serves a larger quantity", f"serves a quantity over {bound}"),
        Objective.VEHICLES: ("uses fewer vehicles", f"uses fewer than {bound} vehicles"),
    }[stage.objective]
    if stage.status == "optimal":
        return f"{rivals} {proved}"
    if stage.objective is Objective.VEHICLES and stage.bound <= 1:
        return "fewer vehicles may do"
    return f"{rivals} {open_} (a gap of {percent(stage.gap)})"

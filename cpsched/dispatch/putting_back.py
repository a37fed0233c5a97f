"""Undo the moves that a search made for no reason, with no solver."""

from collections.abc import Sequence

from cpsched.dispatch.rest import Rest
from cpsched.model.plan import Assignment
from cpsched.solvers.problem.data import levels


def put_back(rest: Rest, decided: Sequence[Assignment]) -> list[Assignment]:
    """The answer, with each order back where it started if there is still room for it there.

    A search for any plan that fits moves orders freely. The next, for the fewest moves, may have
    little time, and should start near its end.
    """
    current = {each.order: each for each in decided}
    moved = [each for each in rest.start if current.get(each.order, each) != each]
    while True:
        for each in moved:
            if _fits(rest, current | {each.order: each}, each.plant):
                current[each.order] = each
        left = [each for each in moved if current[each.order] != each]
        if len(left) == len(moved):
            return list(current.values())
        moved = left


def _fits(rest: Rest, decided: dict[str, Assignment], plant: str) -> bool:
    day = rest.day
    holds = [hold for hold in rest.holds if hold.plant == plant]
    for each in decided.values():
        if each.plant == plant:
            holds += day.holds_of(each.order, plant, each.arrivals)
    sizes = {"bay": day.plants[plant].capacity, "vehicle": len(day.fleets[plant])}
    return all(
        level <= size
        for resource, size in sizes.items()
        for *_, level in levels((h.since, h.until, 1) for h in holds if h.resource == resource)
    )

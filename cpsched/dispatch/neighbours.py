"""Which other orders a trial lets move, when there are too many to let them all."""

from collections.abc import Sequence

from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.sources import plain_source, too_old

_PUMP_WEIGHT = 4
"""An order that shares the pump counts as this many times nearer than it is."""


def neighbours(
    day: RestOfDay, key: int, time: int, others: Schedule, candidates: Sequence[int], reach: int
) -> list[int]:
    """The candidates, or those with up to `reach` loads that are most likely to make room for the
    order to arrive at `time`: they take or free a truck, or its pump, about when it would."""
    compiler, orders = day.compiler, day.scenario.orders
    sizes = {
        k: len(others[k].arrivals) if k in others else orders[k].load_count for k in candidates
    }
    if sum(sizes.values()) <= reach:
        return list(candidates)
    order = orders[key]
    ways = (plain_source(day.scenario, order, s, None, (0, 0)) for s in compiler.plants_of(order))
    sources = {source.plant: source for source in ways if source and not too_old(order, source)}
    length = (compiler.job(key).loads - 1) * compiler.job(key).spacing

    def distance(other: int) -> int:
        if order.pump and orders[other].pump == order.pump:
            since, until = others[other].arrivals[0], others[other].arrivals[-1]
            return max(since - time - length, time - until, 0) // _PUMP_WEIGHT
        source = sources[others[other].plant]
        start, back = time - source.lead, time + (source.mode.back or source.outbound)
        away = min(
            max(since - moment, moment - since - length, 0)
            for load in day.waiting[orders[other].id]
            for moment, since in ((load.start, start), (load.back, start), (load.start, back))
        )
        return away + source.outbound

    chosen = []
    rivals = (
        key
        for key in candidates
        if key in others
        and (others[key].plant in sources or (order.pump and orders[key].pump == order.pump))
    )
    for other in sorted(rivals, key=distance):
        if sizes[other] <= reach:
            chosen.append(other)
            reach -= sizes[other]
    return chosen

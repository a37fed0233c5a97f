"""Holding still: what a change to a plan costs, once people are working to it."""

from decimal import Context, Decimal
from functools import partial

from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.risk import load_value, usual_load
from cpsched.solvers.problem.scoring import ChangeCosts

_UNNOTICED, _NOTICED = 2, 5
"""A first arrival may move by the first so many minutes for nothing, and by the second is moved."""
_PENALTY = 60
"""The usual change penalty, in units of which a full load is worth `_LOAD`."""
_LOAD, _FOR_A_LOAD, _FOR_A_TRUCK = 600, 2, 2
_FOR_A_CALL_IN = 15
"""In place of those two, in an order that has not started and that begins some driver's day."""


def change_costs(day: RestOfDay, penalty: Decimal | None) -> dict[int, ChangeCosts]:
    """For each order of the running plan: that `penalty` for each load, or else the usual costs.

    The usual penalty is a tenth of a full load's value, for moving a first arrival. On like trucks
    with no noise, where few loads need ever move, it is for each load.
    """
    compiler, costs = day.compiler, {}
    news = {event.subject for event in day.state.news}
    calling_in = _calling_in(day) - day.started.keys()
    for name in compiler.planned:
        key, order = compiler.keys[name], day.orders[name]
        if penalty is not None:
            costs[key] = ChangeCosts(penalty)
            continue
        low, high = compiler.window(order)
        has_moved = name not in day.started and not low <= day.waiting[name][0].deliver <= high
        if has_moved or ("order", name) in news:
            continue
        unit = Context(prec=2).divide(load_value(order, usual_load(day.scenario, order)), _LOAD)
        if compiler.roster or day.state.noise:
            first, bends = partial(_moving, unit), (_UNNOTICED, _NOTICED)
            load, truck = (
                (_FOR_A_CALL_IN,) * 2 if name in calling_in else (_FOR_A_LOAD, _FOR_A_TRUCK)
            )
            costs[key] = ChangeCosts(load * unit, truck * unit, first, bends)
        else:
            costs[key] = ChangeCosts(_PENALTY * unit)
    return costs


def _calling_in(day: RestOfDay) -> set[str]:
    """The orders that have the first load of a driver who needs notice, and is not yet in."""
    told = day.state.timelines.attendance.told
    trucks = (own for key, own in day.state.trucks.items() if key in told and own.truck.notice)
    return {own.coming[0].order for own in trucks if own.coming and not own.loads}


def _moving(unit: Decimal, minutes: int) -> Decimal:
    ramp = min(max(minutes, _UNNOTICED), _NOTICED) - _UNNOTICED
    return unit * (_PENALTY // (_NOTICED - _UNNOTICED) * ramp + max(0, minutes - _NOTICED))

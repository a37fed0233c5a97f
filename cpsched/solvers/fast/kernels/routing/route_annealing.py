"""Simulated annealing over the moves of the search for routes, and loading a plan into it."""

from math import log

from cpsched.solvers.fast.kernels.compiling import fragment, inlined, kernel
from cpsched.solvers.fast.kernels.layout import Floats
from cpsched.solvers.fast.kernels.routing.booking import hold
from cpsched.solvers.fast.kernels.routing.driving import below, drive, uniform, worth
from cpsched.solvers.fast.kernels.routing.journal import (
    blend,
    changes,
    keep,
    lay,
    lift,
    review,
    undo,
)
from cpsched.solvers.fast.kernels.routing.records import UNDRIVABLE, Records, Workspace
from cpsched.solvers.fast.kernels.routing.references import by_reference
from cpsched.solvers.fast.kernels.routing.repricing import reprice
from cpsched.solvers.fast.kernels.routing.route_moves import (
    any_load,
    cross_exchange,
    retime,
    ruin_and_recreate,
)
from cpsched.solvers.fast.kernels.routing.soft_moves import move_load, redraw, troubled

BEST, NEW, PER_TRUCK = range(3)
"""Lines of `figures`: each measure's points in the best plan, in this one, and for a truck."""
_RUINS, _RETIMINGS = 0.12, 0.3
"""Shares of the moves of a search that is not soft. The rest are cross-exchanges."""
_SOFT_RETIMINGS, _LOAD_MOVES = 0.25, 0.55
"""A soft search makes so many of these for each redraw. The params give its cross-exchanges."""
_LENIENCY = 1.7
"""A redraw may lose so much more heat than other moves, as it seldom finds its best times."""


@fragment
def _total(w: Workspace, measure: int) -> float:
    total = 0.0
    for j in range(len(w.jobs) // 2):
        total += worth(w, j, measure)[0]
    for s in range(len(w.shifts) // 2):
        total -= drive(w, s, measure)[0]
    return total


@fragment
def _note_if_best(w: Workspace, figures: Floats, best: Records) -> None:
    """Copy the plan to `best` if no floor is lower in it and some figure is higher."""
    params, better = w.params[0], False
    for m in range(blend(w)):
        figures[NEW, m] = _total(w, m) + figures[PER_TRUCK, m] * params.trucks
        if figures[NEW, m] < figures[BEST, m] - 0.5 and not (better and m == blend(w) - 1):
            return
        better |= figures[NEW, m] > figures[BEST, m] + 0.5
    params.record = params.value + 1e-9 * abs(params.value)
    if better:
        params.found += 1
        for m in range(blend(w)):
            figures[BEST, m] = figures[NEW, m]
        for x in range(len(best)):
            best[x] = w.loads[x]
            if best[x].job >= 0 and x >= w.jobs[best[x].job].load + w.jobs[best[x].job].count:
                best[x].shift = -1


@fragment
def _load(w: Workspace, plan: Records) -> None:
    """Replace the plan by `plan`, less the jobs on any route that cannot be driven here."""
    jobs, shifts = len(w.jobs) // 2, len(w.shifts) // 2
    for j in range(jobs):
        lift(w, j)
    for j in range(jobs):
        job, count = w.jobs[j], 0
        while count < job.most and plan[job.load + count].shift >= 0:
            draft, load = w.drafts[0, count], plan[job.load + count]
            draft.source, draft.shift, draft.node = load.source, load.shift, load.node
            draft.arrival, draft.unloading, draft.spacing = (
                load.arrival,
                load.unloading,
                load.spacing,
            )
            count += 1
        if not (lay(w, j, count) and hold(w, j, True)):
            lift(w, j)
        job.gain, job.dual_cost = worth(w, j, blend(w))
    for s in range(shifts):
        review(w, s)
    s = 0
    while s < shifts:
        if w.shifts[s].cost < UNDRIVABLE:
            s += 1
            continue
        at = 0
        while w.loads[w.routes[s, at]].job < 0:
            at += 1
        lift(w, w.loads[w.routes[s, at]].job)
        s = 0
    keep(w)
    w.params[0].value = _total(w, blend(w)) - w.params[0].hire * w.params[0].trucks


@inlined
def _hard_move(w: Workspace, least: float) -> bool:
    params = w.params[0]
    j, kind = below(params, len(w.jobs) // 2), uniform(params)
    if kind < _RUINS:
        return ruin_and_recreate(w, j, least)
    if w.jobs[j].count == 0:
        return False
    return retime(w, j) if kind < _RUINS + _RETIMINGS else cross_exchange(w, j)


@inlined
def _soft_move(w: Workspace, least: float) -> tuple[bool, float]:
    """Make a move, after new prices if a sweep of the jobs is over. Returns whether it may be
    kept, and the least that it must gain for that."""
    params = w.params[0]
    others = _SOFT_RETIMINGS + _LOAD_MOVES + params.exchanges
    if params.moves_left <= 0:
        reprice(w)
        params.moves_left = int(len(w.jobs) // 2 * (1 + others))
    params.moves_left -= 1
    j = below(params, len(w.jobs) // 2)
    if params.over and uniform(params) < params.trouble:
        j = troubled(w, j)
    kind = uniform(params) * (others + 1)
    if kind >= others:
        least -= _LENIENCY * params.heat
        return redraw(w, j, least), least
    if w.jobs[j].count == 0:
        return False, least
    if kind < _SOFT_RETIMINGS:
        return retime(w, j), least
    if kind < _SOFT_RETIMINGS + _LOAD_MOVES:
        return move_load(w, any_load(w, j)), least
    return cross_exchange(w, j), least


@fragment
def _anneal(w: Workspace, start: Records, figures: Floats, best: Records, work: int) -> None:
    params = w.params[0]
    if len(start):
        _load(w, start)
    params.work, next_look = 0, 0
    while params.work < work:
        least = params.heat * log(uniform(params) + 1e-300)
        params.work += 3
        valid, least = _soft_move(w, least) if params.soft else (_hard_move(w, least), least)
        value, penalty = changes(w) if valid else (-UNDRIVABLE, 0.0)
        if not valid or value - penalty < least:
            undo(w)
            continue
        keep(w)
        params.value += value
        if params.value > params.record and params.work >= next_look and not params.over:
            _note_if_best(w, figures, best)
            next_look = params.work + 30 * max(0, len(best) - 500)
    if params.value > params.record and not params.over:
        _note_if_best(w, figures, best)


@kernel
def anneal(w: Workspace, start: Records, figures: Floats, best: Records, work: int) -> None:
    """Make moves for so much work at the params' heat, from `start` unless that is empty.

    Plans are arrays of loads, in which one that is not made has no shift.
    """
    _anneal(by_reference(w), start, figures, best, work)

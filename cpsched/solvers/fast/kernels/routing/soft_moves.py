"""The moves that only a soft search makes. Each returns whether its plan may be kept."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.booking import book_bay, hold, price_making
from cpsched.solvers.fast.kernels.routing.drawing import (
    choose_sources,
    draw_load,
    draw_pour,
    put_on,
)
from cpsched.solvers.fast.kernels.routing.driving import below, gumbel, uniform, worth
from cpsched.solvers.fast.kernels.routing.journal import (
    blend,
    lift,
    net_change,
    take_off,
    touch_job,
)
from cpsched.solvers.fast.kernels.routing.records import CHOSEN_SOURCES, WAITING, Workspace
from cpsched.solvers.fast.kernels.routing.route_moves import neighbour
from cpsched.solvers.fast.kernels.routing.slots import gather_slots
from cpsched.solvers.fast.kernels.routing.untangling import overlap, untangle

_MOST_REDRAWN, _UNSERVED_RIVAL = 5, 0.7
_RISKED, _BORNE = 3.0, 2.3
"""In heat: what a job with rivals still to come may seem to lose, and what the last may lose."""
_ROUTES_SEARCHED = 30


@inlined
def _lift_with_rivals(w: Workspace, j: int) -> int:
    """Take out job j and some of its neighbours, and list them as `WAITING`. Returns how many."""
    params, waiting = w.params[0], w.lists[WAITING]
    waiting[0], count, chance = j, 1, params.rival
    lift(w, j)
    while count < _MOST_REDRAWN and uniform(params) < chance:
        rival, chance = neighbour(w, j), params.more_rivals
        job = w.jobs[rival]
        if not job.touched and (job.count or uniform(params) < _UNSERVED_RIVAL):
            lift(w, rival)
            waiting[count], count = rival, count + 1
    return count


@fragment
def redraw(w: Workspace, j: int, least: float) -> bool:
    """Draw job j afresh, or leave it out. Its rivals are taken out first and drawn after it. The
    last job is left out if the move would not gain the `least` that is accepted."""
    heat, was_served = w.params[0].heat, w.jobs[j].count > 0
    count = _lift_with_rivals(w, j)
    for nth in range(count):
        each, final = w.lists[WAITING, nth], nth == count - 1
        was = w.jobs[len(w.jobs) // 2 + each]
        source = w.loads[len(w.loads) // 2 + was.load].source if was.count else -1
        without = net_change(w)
        wanted = max(least - without, gumbel(w)) if final else gumbel(w) - _RISKED * heat
        if draw_pour(w, each, source, -wanted):
            untangle(w)
            if final and net_change(w) - without < wanted - _BORNE * heat:
                lift(w, each)
        if not was_served and not w.jobs[j].count:
            return False
    return True


@inlined
def _book_others(w: Workspace, x: int, units: int) -> None:
    job = w.jobs[w.loads[x].job]
    for other in range(job.load, job.load + job.count):
        if other != x:
            book_bay(w, other, units)


@fragment
def move_load(w: Workspace, x: int) -> bool:
    """Draw one load's truck and arrival afresh, between the loads before and after it."""
    load = w.loads[x]
    j, job = load.job, w.jobs[load.job]
    low, high = job.earliest, job.latest
    if x > job.load:
        low = w.loads[x - 1].arrival + w.loads[x - 1].spacing
        high = low + job.max_gap
    if x + 1 < job.load + job.count:
        latest = w.loads[x + 1].arrival - load.spacing
        low, high = max(low, latest - job.max_gap), min(high, latest)
    arc = job.arc + load.node * job.carriers + w.carriers[j, w.shifts[load.shift].type]
    lines = choose_sources(w, j, -1)
    if not job.split:
        w.lists[CHOSEN_SOURCES, 0] = load.source
    touch_job(w, j)
    hold(w, j, False)
    take_off(w, x)
    _book_others(w, x, 1)
    for line in range(lines):
        price_making(w, line, low, high)
    _book_others(w, x, -1)
    gather_slots(w, j, lines, low, high)
    b = draw_load(w, x, load.node, low, high, arc)
    if b < 0 or put_on(w, x, load.node, w.slots[b]) < 0:
        return False
    hold(w, j, True)
    job.gain, job.dual_cost = worth(w, j, blend(w))
    return True


@fragment
def troubled(w: Workspace, otherwise: int) -> int:
    """A job on a route that is over its time, if one is soon found; beside an overlap, if any."""
    params, shifts = w.params[0], len(w.shifts) // 2
    first = below(params, shifts)
    for n in range(first, first + min(shifts, _ROUTES_SEARCHED)):
        s = n % shifts
        if w.shifts[s].over:
            count = w.shifts[s].count
            start = below(params, count)
            x = w.routes[s, start]
            for k in range(start, start + count):
                at = k % count
                if at and overlap(w, w.routes[s, at - 1], w.routes[s, at]):
                    x = w.routes[s, at - below(params, 2)]
                    break
            return int(w.loads[x].job if w.loads[x].job >= 0 else otherwise)
    return otherwise

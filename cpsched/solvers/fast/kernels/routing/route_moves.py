"""The moves of the search for routes. Each returns whether the plan that it leaves may be kept."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.driving import below, uniform
from cpsched.solvers.fast.kernels.routing.journal import (
    blend,
    lift,
    net_change,
    position,
    review,
    set_count,
    touch_job,
    touch_shift,
)
from cpsched.solvers.fast.kernels.routing.pushing import confirm_pushed, propagate, push
from cpsched.solvers.fast.kernels.routing.records import (
    WAITING,
    Workspace,
)
from cpsched.solvers.fast.kernels.routing.recreating import insert

_MOST_RUINED, _DRAWS_OF_UNSERVED = 5, 6
_LONGEST_GIVE = 15


@inlined
def any_load(w: Workspace, j: int) -> int:
    return int(w.jobs[j].load + below(w.params[0], w.jobs[j].count))


@inlined
def neighbour(w: Workspace, j: int) -> int:
    """A job that is near in time and place; more often one of the nearest."""
    return int(w.near_jobs[j, int(uniform(w.params[0]) ** 2 * w.near_jobs.shape[1])])


@fragment
def _ruin(w: Workspace, seed: int) -> int:
    """Take out jobs around the seed, and list them as `WAITING`. Returns how many."""
    params, waiting = w.params[0], w.lists[WAITING]
    waiting[0], count, wanted = seed, 1, 1 + int(uniform(params) * _MOST_RUINED)
    touch_job(w, seed)
    along_routes = uniform(params)
    if w.jobs[seed].count and uniform(params) < (
        0.5 if params.trucks > params.most_trucks else 0.03
    ):
        s = w.loads[any_load(w, seed)].shift
        for at in range(w.shifts[s].count):
            j = w.loads[w.routes[s, at]].job
            if j >= 0 and not w.jobs[j].touched:
                touch_job(w, j)
                waiting[count], count = j, count + 1
    for _ in range(4 * wanted):
        if count >= wanted:
            break
        j, other = neighbour(w, seed), waiting[below(params, count)]
        if w.jobs[other].count and uniform(params) < along_routes:
            x = any_load(w, other)
            s, at = w.loads[x].shift, position(w, x) + 2 * below(params, 2) - 1
            j = w.loads[w.routes[s, at]].job if 0 <= at < w.shifts[s].count else -1
        if j >= 0 and w.jobs[j].count and not w.jobs[j].touched:
            touch_job(w, j)
            waiting[count], count = j, count + 1
    for n in range(count):
        lift(w, waiting[n])
    return count


@inlined
def _most(w: Workspace, j: int) -> float:
    terms = w.terms[blend(w), j]
    return float(max(0.0, terms.base + terms.on_time + (terms.kept + terms.stays) * w.jobs[j].most))


@fragment
def ruin_and_recreate(w: Workspace, seed: int, least: float) -> bool:
    """Take out some neighbouring jobs, and put them and unserved neighbours back in some order.
    The move is given up once it could not gain the `least` that would be accepted."""
    params, waiting, is_new = w.params[0], w.lists[WAITING], w.jobs[seed].count == 0
    count = _ruin(w, seed)
    for _ in range(_DRAWS_OF_UNSERVED):
        j = neighbour(w, seed)
        if not w.jobs[j].count and not w.jobs[j].touched:
            touch_job(w, j)
            waiting[count], count = j, count + 1
    by_size, hope = uniform(params) < 0.5, 0.0
    params.give = int(uniform(params) * _LONGEST_GIVE) if uniform(params) < 0.6 else 0
    for n in range(count):
        hope += _most(w, waiting[n])
    for n in range(count):
        pick = n if is_new and n == 0 else n + below(params, count - n)
        if by_size and not (is_new and n == 0):
            other = n + below(params, count - n)
            pick = other if w.jobs[waiting[other]].fewest > w.jobs[waiting[pick]].fewest else pick
        waiting[n], waiting[pick] = waiting[pick], waiting[n]
        least_gain = -1e29 if uniform(params) < 0.05 else -params.heat
        placed = insert(w, waiting[n], least_gain)
        if not placed and params.pushed:  # the loads in its way would not move
            give, params.give = params.give, 0
            placed, params.give = insert(w, waiting[n], least_gain), give
        hope -= _most(w, waiting[n])
        if not placed and (net_change(w) + hope < least or (is_new and n == 0)):
            return False
    return True


@inlined
def _fits_type(w: Workspace, x: int, s: int) -> bool:
    """Whether load x would carry as much, for as long, on shift s."""
    load = w.loads[x]
    if load.job < 0 or w.carriers[load.job, w.shifts[s].type] < 0:
        return False
    arcs = w.jobs[load.job].arc + load.node * w.jobs[load.job].carriers
    old = w.arcs[arcs + w.carriers[load.job, w.shifts[load.shift].type]]
    new = w.arcs[arcs + w.carriers[load.job, w.shifts[s].type]]
    return bool(old.to == new.to and old.unloading == new.unloading)


@inlined
def trips_before(w: Workspace, s: int, time: int) -> int:
    at = 0
    while at < w.shifts[s].count and w.loads[w.routes[s, at]].since < time:
        at += 1
    return at


@inlined
def _can_follow(w: Workspace, s: int, gap: int, other: int, at: int) -> bool:
    """Whether shift s could go from that gap to the trip at that place on the other shift, with no
    more overlap than is allowed."""
    if gap == 0 or at >= w.shifts[other].count:
        return True
    before, after = w.loads[w.routes[s, gap - 1]], w.loads[w.routes[other, at]]
    ready = before.done + w.ways[1, before.site, after.plant].minutes
    return bool(ready <= after.since + w.params[0].allowed)


@inlined
def _splice(w: Workspace, s: int, a: int, b: int, other: int, c: int, d: int) -> None:
    """Replace trips a to b of shift s by what were trips c to d of the other shift."""
    saved = len(w.shifts) // 2
    for n in range(d - c):
        w.routes[s, a + n] = w.routes[saved + other, c + n]
        w.loads[w.routes[s, a + n]].shift = s
    for n in range(w.shifts[saved + s].count - b):
        w.routes[s, a + d - c + n] = w.routes[saved + s, b + n]
    set_count(w, w.shifts[s], w.shifts[saved + s].count + (d - c) - (b - a))


@fragment
def cross_exchange(w: Workspace, j: int) -> bool:
    """Two trucks swap stretches of their days, with every load at its time. The stretches may be
    tails (2-opt*), whole days or single loads, and one may be empty."""
    params, x = w.params[0], any_load(w, j)
    one, near, kind = w.loads[x].shift, neighbour(w, j), uniform(params)
    was = w.loads[x].planned_shift
    if was >= 0 and was != one and w.terms[blend(w), j].stays > 0 and uniform(params) < 0.6:
        two = was
    elif w.jobs[near].count and uniform(params) < 0.7:
        two = w.loads[any_load(w, near)].shift
    else:
        two = w.near_shifts[w.loads[x].plant, int(uniform(params) ** 2 * w.near_shifts.shape[1])]
    params.work += 4
    if two < 0 or two == one:
        return False
    a, b, d = position(w, x), w.shifts[one].count, w.shifts[two].count
    since = w.loads[x].since - below(params, w.loads[x].done - w.loads[x].since + 1) // 2
    c = trips_before(w, two, since)
    if kind < 0.6:
        b = min(b, a + 1 + int(uniform(params) ** 2 * 3))
        d = max(c, trips_before(w, two, w.loads[w.routes[one, b - 1]].done))
        if kind < 0.15:
            a = c = 0
    elif kind < 0.7:
        a = c = 0
    if not _can_follow(w, two, c, one, a) or not _can_follow(w, one, b, two, d):
        return False
    if max(w.shifts[one].count + d - c, w.shifts[two].count + b - a) > w.routes.shape[1]:
        return False
    for at in range(a, b):
        if not _fits_type(w, w.routes[one, at], two):
            return False
    for at in range(c, d):
        if not _fits_type(w, w.routes[two, at], one):
            return False
    touch_shift(w, one)
    touch_shift(w, two)
    _splice(w, one, a, b, two, c, d)
    _splice(w, two, c, d, one, a, b)
    return review(w, one) and review(w, two)


@fragment
def retime(w: Workspace, j: int) -> bool:
    """Move a pour, or some of its loads, a little, with every load that they push along."""
    job, params = w.jobs[j], w.params[0]
    way, by = 2 * below(params, 2) - 1, 1 + int(uniform(params) ** 3 * 15)
    since, until, kind = job.load, job.load + job.count, uniform(params)
    if kind < 0.25:
        since = any_load(w, j)
    elif kind < 0.5:
        until = any_load(w, j) + 1
    params.pushed = 0
    for x in range(since, until):
        if not push(w, x, way * by):
            return False
    return propagate(w, 0, way) and confirm_pushed(w)

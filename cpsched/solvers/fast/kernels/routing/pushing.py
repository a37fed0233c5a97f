"""Moving loads in time, with every load that they push along in their pours and on their trucks."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.booking import hold
from cpsched.solvers.fast.kernels.routing.journal import (
    confirm,
    in_window,
    position,
    touch_job,
    touch_shift,
)
from cpsched.solvers.fast.kernels.routing.records import PUSHED, PUSHED_BY, Workspace

_MOST_PUSHES = 90


@inlined
def _shift_load(w: Workspace, x: int, by: int) -> None:
    load = w.loads[x]
    if w.jobs[load.job].holding:
        hold(w, load.job, False)
    load.arrival, load.since, load.done = load.arrival + by, load.since + by, load.done + by


@fragment
def push(w: Workspace, x: int, by: int) -> bool:
    """Move load x by so many minutes and list it as `PUSHED`, unless it cannot move."""
    load, params = w.loads[x], w.params[0]
    if params.pushed >= _MOST_PUSHES or load.job < 0 or not in_window(w, x, load.arrival + by):
        return False
    touch_job(w, load.job)
    touch_shift(w, load.shift)
    _shift_load(w, x, by)
    w.lists[PUSHED, params.pushed], w.lists[PUSHED_BY, params.pushed] = x, by
    params.pushed += 1
    return True


@fragment
def propagate(w: Workspace, first: int, way: int) -> bool:
    """Push the loads that the `PUSHED` ones from the `first` on run into: later if `way` is 1, and
    sooner if it is -1. Returns whether all of them could move."""
    while first < w.params[0].pushed:
        x = w.lists[PUSHED, first]
        load, first = w.loads[x], first + 1
        job, shift = w.jobs[load.job], w.shifts[load.shift]
        w.params[0].work += 3
        for side in range(-1, 2, 2):
            if job.load <= x + side < job.load + job.count:
                earlier, later = w.loads[min(x, x + side)], w.loads[max(x, x + side)]
                gap = later.arrival - earlier.arrival - earlier.spacing
                over = -gap if side == way else gap - job.max_gap
                if over > 0 and not push(w, x + side, way * over):
                    return False
        at = position(w, x) + way
        if 0 <= at < shift.count:
            y = w.routes[load.shift, at]
            earlier, later = (load, w.loads[y]) if way > 0 else (w.loads[y], load)
            ready = earlier.done + w.ways[shift.roams, earlier.site, later.plant].minutes
            if ready > later.since and not push(w, y, way * (ready - later.since)):
                return False
    return True


@fragment
def confirm_pushed(w: Workspace) -> bool:
    fits = True
    for n in range(w.params[0].pushed):
        j = w.loads[w.lists[PUSHED, n]].job
        if w.jobs[j].count and not w.jobs[j].holding:
            fits &= confirm(w, j)
    return fits


@fragment
def make_room(w: Workspace, j: int) -> bool:
    """Push the loads before job j's on their trucks sooner, and those after them later."""
    job, fits = w.jobs[j], True
    for way in range(-1, 2, 2):
        first = w.params[0].pushed
        for x in range(job.load, job.load + job.count):
            fits = fits and push(w, x, 0)
        fits = fits and propagate(w, first, way)
    return fits and confirm_pushed(w)


@fragment
def pull_back(w: Workspace) -> None:
    """Put the `PUSHED` loads back where they were. They must then be confirmed again."""
    for n in range(w.params[0].pushed):
        _shift_load(w, w.lists[PUSHED, n], -w.lists[PUSHED_BY, n])


@inlined
def leeway(w: Workspace, x: int, way: int) -> int:
    """At most how far load x can be pushed that way, by its own pour's window."""
    load = w.loads[x]
    if load.job < 0:
        return 0
    job = w.jobs[load.job]
    first, last = w.loads[job.load], w.loads[job.load + job.count - 1]
    if way < 0:
        return int(load.arrival - job.earliest - (x - job.load) * job.quickest)
    room = job.finish_by - last.arrival - last.unloading
    return int(min(room, job.latest - first.arrival) + job.max_gap * (job.count > 1))

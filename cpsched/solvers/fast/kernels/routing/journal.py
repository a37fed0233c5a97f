"""Changing a plan in place. What a move touches is saved first, so that it can be undone."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.booking import hold
from cpsched.solvers.fast.kernels.routing.driving import drive, is_barred, worth
from cpsched.solvers.fast.kernels.routing.records import (
    FAR,
    SHIFTS_WORKED,
    TOUCHED_JOBS,
    TOUCHED_SHIFTS,
    UNDRIVABLE,
    Record,
    Workspace,
)


@inlined
def blend(w: Workspace) -> int:
    """The line of `terms` and `tariffs` that the search maximises."""
    return len(w.terms) - 1


@fragment
def touch_job(w: Workspace, j: int) -> None:
    job, params = w.jobs[j], w.params[0]
    if not job.touched:
        w.jobs[len(w.jobs) // 2 + j] = job
        for x in range(job.load, job.load + job.count):
            w.loads[len(w.loads) // 2 + x] = w.loads[x]
        w.lists[TOUCHED_JOBS, params.jobs_touched] = j
        job.touched, params.jobs_touched = 1, params.jobs_touched + 1


@fragment
def touch_shift(w: Workspace, s: int) -> None:
    shift, params, saved = w.shifts[s], w.params[0], len(w.shifts) // 2 + s
    if not shift.touched:
        w.shifts[saved] = shift
        for at in range(shift.count):
            w.routes[saved, at] = w.routes[s, at]
        w.lists[TOUCHED_SHIFTS, params.shifts_touched] = s
        shift.touched, params.shifts_touched = 1, params.shifts_touched + 1


@inlined
def set_count(w: Workspace, shift: Record, count: int) -> None:
    """Set the length of a route, and keep count of the trucks in use."""
    change = int(count > 0) - int(shift.count > 0)
    shift.count = count
    if change and shift.began == FAR:
        worked = w.lists[SHIFTS_WORKED, shift.truck]
        w.lists[SHIFTS_WORKED, shift.truck] = worked + change
        w.params[0].trucks += int(worked + change > 0) - int(worked > 0)


@inlined
def position(w: Workspace, x: int) -> int:
    at, s = 0, w.loads[x].shift
    while w.routes[s, at] != x:
        at += 1
    return at


@inlined
def review(w: Workspace, s: int) -> bool:
    """Bring a changed route's figures up to date. Returns whether it can be driven."""
    shift = w.shifts[s]
    shift.cost, shift.dual_cost = drive(w, s, blend(w))
    return bool(shift.cost < UNDRIVABLE)


@inlined
def take_off(w: Workspace, x: int) -> None:
    """Take load x off its route."""
    s = w.loads[x].shift
    touch_shift(w, s)
    for at in range(position(w, x), w.shifts[s].count - 1):
        w.routes[s, at] = w.routes[s, at + 1]
    set_count(w, w.shifts[s], w.shifts[s].count - 1)
    review(w, s)


@fragment
def lift(w: Workspace, j: int) -> None:
    """Take a job out of the plan."""
    job = w.jobs[j]
    touch_job(w, j)
    hold(w, j, False)
    for x in range(job.load, job.load + job.count):
        take_off(w, x)
    job.count, job.gain, job.dual_cost = 0, 0.0, 0.0


@inlined
def time_trip(w: Workspace, load: Record) -> None:
    """Note where and when a load holds its truck, from its source, arrival and unloading."""
    source = w.sources[load.source]
    load.plant, load.since = source.plant, load.arrival - source.held
    load.done = load.arrival + load.unloading + w.jobs[load.job].wash


@fragment
def lay(w: Workspace, j: int, count: int) -> bool:
    """Put the first line of `drafts` on its routes as job j, unless a route would be too long.
    Nothing is booked or reviewed."""
    job = w.jobs[j]
    touch_job(w, j)
    for i in range(count):
        draft, load = w.drafts[0, i], w.loads[job.load + i]
        shift = w.shifts[draft.shift]
        if shift.count == w.routes.shape[1]:
            return False
        load.source, load.shift, load.node = draft.source, draft.shift, draft.node
        load.arrival, load.unloading, load.spacing = draft.arrival, draft.unloading, draft.spacing
        time_trip(w, load)
        touch_shift(w, draft.shift)
        at = shift.count
        while at and w.loads[w.routes[draft.shift, at - 1]].since > load.since:
            w.routes[draft.shift, at] = w.routes[draft.shift, at - 1]
            at -= 1
        w.routes[draft.shift, at] = job.load + i
        set_count(w, shift, shift.count + 1)
        job.count = i + 1
    return True


@inlined
def in_window(w: Workspace, x: int, arrival: int) -> bool:
    """Whether load x may arrive then, by its job's and its source's limits."""
    load = w.loads[x]
    job, source = w.jobs[load.job], w.sources[load.source]
    if x == job.load and not source.earliest <= arrival <= source.latest:
        return False
    return bool(source.ready <= arrival <= min(source.last, job.finish_by - load.unloading))


@fragment
def confirm(w: Workspace, j: int) -> bool:
    """Book and value a job whose loads are on their routes. Returns whether all rules hold."""
    job = w.jobs[j]
    fits = hold(w, j, True)
    for x in range(job.load, job.load + job.count):
        load = w.loads[x]
        fits &= in_window(w, x, load.arrival) and not is_barred(
            w, w.sources[load.source], load.arrival
        )
        fits &= review(w, load.shift)
    job.gain, job.dual_cost = worth(w, j, blend(w))
    return fits


@fragment
def changes(w: Workspace) -> tuple[float, float]:
    """What the move has added to the plan's value, and to its dual costs and penalties."""
    params = w.params[0]
    value, dual_cost, penalty = (
        -params.hire * (params.trucks - params.trucks_before),
        0.0,
        params.penalty,
    )
    for n in range(params.jobs_touched):
        j = w.lists[TOUCHED_JOBS, n]
        job, was = w.jobs[j], w.jobs[len(w.jobs) // 2 + j]
        value, dual_cost = value + job.gain - was.gain, dual_cost + job.dual_cost - was.dual_cost
    for n in range(params.shifts_touched):
        s = w.lists[TOUCHED_SHIFTS, n]
        shift, was = w.shifts[s], w.shifts[len(w.shifts) // 2 + s]
        value, dual_cost = (
            value - (shift.cost - was.cost),
            dual_cost + shift.dual_cost - was.dual_cost,
        )
        penalty += shift.penalty - was.penalty
    over = max(params.trucks, params.most_trucks) - max(params.trucks_before, params.most_trucks)
    return value, params.guidance * dual_cost + params.excess * over + penalty


@inlined
def net_change(w: Workspace) -> float:
    """What the move has added to the figure that is annealed."""
    value, penalty = changes(w)
    return value - penalty


@fragment
def keep(w: Workspace) -> None:
    params = w.params[0]
    for n in range(params.jobs_touched):
        w.jobs[w.lists[TOUCHED_JOBS, n]].touched = 0
    for n in range(params.shifts_touched):
        w.shifts[w.lists[TOUCHED_SHIFTS, n]].touched = 0
    params.jobs_touched, params.shifts_touched, params.trucks_before = 0, 0, params.trucks
    params.penalty = 0.0


@fragment
def undo(w: Workspace) -> None:
    params = w.params[0]
    for n in range(params.jobs_touched):
        j = w.lists[TOUCHED_JOBS, n]
        hold(w, j, False)
        w.jobs[j] = w.jobs[len(w.jobs) // 2 + j]
        job = w.jobs[j]
        for x in range(job.load, job.load + job.count):
            w.loads[x] = w.loads[len(w.loads) // 2 + x]
        job.holding = 0
        hold(w, j, True)
    for n in range(params.shifts_touched):
        s = w.lists[TOUCHED_SHIFTS, n]
        saved = len(w.shifts) // 2 + s
        set_count(w, w.shifts[s], w.shifts[saved].count)
        params.over += w.shifts[saved].over - w.shifts[s].over
        w.shifts[s] = w.shifts[saved]
        for at in range(w.shifts[s].count):
            w.routes[s, at] = w.routes[saved, at]
            w.loads[w.routes[s, at]].shift = s
    params.jobs_touched, params.shifts_touched, params.penalty = 0, 0, 0.0

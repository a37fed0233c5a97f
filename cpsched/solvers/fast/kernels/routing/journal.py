"""Changing a plan in place. What a move touches is saved first, so that it can be undone."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.driving import drive, is_barred, pump_span, worth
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
    job, dials = w.jobs[j], w.dials[0]
    if not job.touched:
        w.jobs[len(w.jobs) // 2 + j] = job
        for x in range(job.load, job.load + job.count):
            w.loads[len(w.loads) // 2 + x] = w.loads[x]
        w.lists[TOUCHED_JOBS, dials.jobs_touched] = j
        job.touched, dials.jobs_touched = 1, dials.jobs_touched + 1


@fragment
def touch_shift(w: Workspace, s: int) -> None:
    shift, dials, saved = w.shifts[s], w.dials[0], len(w.shifts) // 2 + s
    if not shift.touched:
        w.shifts[saved] = shift
        for at in range(shift.count):
            w.routes[saved, at] = w.routes[s, at]
        w.lists[TOUCHED_SHIFTS, dials.shifts_touched] = s
        shift.touched, dials.shifts_touched = 1, dials.shifts_touched + 1


@inlined
def set_count(w: Workspace, shift: Record, count: int) -> None:
    """Set the length of a route, and keep count of the trucks in use."""
    change = int(count > 0) - int(shift.count > 0)
    shift.count = count
    if change and shift.began == FAR:
        worked = w.lists[SHIFTS_WORKED, shift.truck]
        w.lists[SHIFTS_WORKED, shift.truck] = worked + change
        w.dials[0].trucks += int(worked + change > 0) - int(worked > 0)


@fragment
def hold(w: Workspace, j: int, holding: bool) -> bool:
    """Book the job's bays and pump, or give them back. Returns whether none is overbooked."""
    job, least = w.jobs[j], 0
    if job.count == 0 or job.holding == holding:
        return True
    job.holding, units = holding, 1 if holding else -1
    w.dials[0].work += 2 + job.count
    for x in range(job.load, job.load + job.count):
        source = w.sources[w.loads[x].source]
        start = w.loads[x].arrival - source.lead
        for t in range(start, start + source.making):
            w.free[source.bay, t] -= units
            least = min(least, w.free[source.bay, t])
    if job.pump >= 0:
        since, until = pump_span(w, j)
        for t in range(since, until):
            w.free[job.pump, t] -= units
            least = min(least, w.free[job.pump, t])
    return least >= 0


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
    shift.cost, shift.toll = drive(w, s, blend(w))
    return bool(shift.cost < UNDRIVABLE)


@fragment
def lift(w: Workspace, j: int) -> None:
    """Take a job out of the plan."""
    job = w.jobs[j]
    touch_job(w, j)
    hold(w, j, False)
    for x in range(job.load, job.load + job.count):
        s = w.loads[x].shift
        touch_shift(w, s)
        for at in range(position(w, x), w.shifts[s].count - 1):
            w.routes[s, at] = w.routes[s, at + 1]
        set_count(w, w.shifts[s], w.shifts[s].count - 1)
        review(w, s)
    job.count, job.gain, job.toll = 0, 0.0, 0.0


@fragment
def lay(w: Workspace, j: int, count: int) -> bool:
    """Put the first line of `drafts` on its routes as job j, unless a route would be too long.
    Nothing is booked or reviewed."""
    job = w.jobs[j]
    touch_job(w, j)
    for i in range(count):
        draft, load = w.drafts[0, i], w.loads[job.load + i]
        source, shift = w.sources[draft.source], w.shifts[draft.shift]
        if shift.count == w.routes.shape[1]:
            return False
        load.source, load.shift, load.node = draft.source, draft.shift, draft.node
        load.arrival, load.unloading, load.spacing = draft.arrival, draft.unloading, draft.spacing
        load.plant, load.since = source.plant, draft.arrival - source.held
        load.done = draft.arrival + draft.unloading + job.wash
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
    job.gain, job.toll = worth(w, j, blend(w))
    return fits


@fragment
def changes(w: Workspace) -> tuple[float, float]:
    """What the move has added to the plan's value, and to its tolls and penalties."""
    dials = w.dials[0]
    value, toll = -dials.hire * (dials.trucks - dials.trucks_before), 0.0
    for n in range(dials.jobs_touched):
        j = w.lists[TOUCHED_JOBS, n]
        job, was = w.jobs[j], w.jobs[len(w.jobs) // 2 + j]
        value, toll = value + job.gain - was.gain, toll + job.toll - was.toll
    for n in range(dials.shifts_touched):
        s = w.lists[TOUCHED_SHIFTS, n]
        shift, was = w.shifts[s], w.shifts[len(w.shifts) // 2 + s]
        value, toll = value - (shift.cost - was.cost), toll + shift.toll - was.toll
    over = max(dials.trucks, dials.most_trucks) - max(dials.trucks_before, dials.most_trucks)
    return value, dials.guidance * toll + dials.excess * over


@fragment
def keep(w: Workspace) -> None:
    dials = w.dials[0]
    for n in range(dials.jobs_touched):
        w.jobs[w.lists[TOUCHED_JOBS, n]].touched = 0
    for n in range(dials.shifts_touched):
        w.shifts[w.lists[TOUCHED_SHIFTS, n]].touched = 0
    dials.jobs_touched, dials.shifts_touched, dials.trucks_before = 0, 0, dials.trucks


@fragment
def undo(w: Workspace) -> None:
    dials = w.dials[0]
    for n in range(dials.jobs_touched):
        j = w.lists[TOUCHED_JOBS, n]
        hold(w, j, False)
        w.jobs[j] = w.jobs[len(w.jobs) // 2 + j]
        job = w.jobs[j]
        for x in range(job.load, job.load + job.count):
            w.loads[x] = w.loads[len(w.loads) // 2 + x]
        job.holding = 0
        hold(w, j, True)
    for n in range(dials.shifts_touched):
        s = w.lists[TOUCHED_SHIFTS, n]
        saved = len(w.shifts) // 2 + s
        set_count(w, w.shifts[s], w.shifts[saved].count)
        w.shifts[s] = w.shifts[saved]
        for at in range(w.shifts[s].count):
            w.routes[s, at] = w.routes[saved, at]
            w.loads[w.routes[s, at]].shift = s
    dials.jobs_touched = dials.shifts_touched = 0

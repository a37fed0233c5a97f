"""Putting one job into the plan: several randomised greedy tries over its openings."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.drafting import try_pour
from cpsched.solvers.fast.kernels.routing.driving import (
    below,
    uniform,
)
from cpsched.solvers.fast.kernels.routing.journal import blend, confirm, lay, lift
from cpsched.solvers.fast.kernels.routing.openings import gather
from cpsched.solvers.fast.kernels.routing.pushing import confirm_pushed, make_room, pull_back
from cpsched.solvers.fast.kernels.routing.records import (
    Workspace,
)

_TRIES = 4
_SOURCES_SPLIT = 4
"""A pour that may be split always looks at so many of its nearest plants, and at times at more."""
_NEXT_SOURCE = 0.6
"""Once a way has been found, each further source is tried so much less often than the last."""


@inlined
def _target(w: Workspace, j: int) -> int:
    """A time to aim the first load at: as requested, at either end of an opening, or at random."""
    job, params = w.jobs[j], w.params[0]
    opening, kind = w.openings[below(params, params.openings)], uniform(params)
    target = job.earliest + below(params, job.latest - job.earliest + 1)
    if kind < 0.3:
        return int(job.requested)
    if kind < 0.75:
        arc = w.arcs[job.arc + opening.carrier]
        edge = opening.earliest if uniform(params) < 0.6 else opening.leave_by - arc.unloading
        edge -= arc.spacing * below(params, job.fewest)
        if job.earliest <= edge <= job.latest:
            return int(edge)
    return int(job.requested + (target - job.requested) * uniform(params))


@fragment
def _best_try(w: Workspace, j: int, best: float, count: int) -> tuple[float, int]:
    """Try the openings a few times. A draft that beats `best` goes to the first line."""
    job, params = w.jobs[j], w.params[0]
    source = w.sources[w.openings[0].source]
    trip = source.held + source.driving + job.quickest + job.wash
    unit = params.minute * trip + 2 * w.terms[blend(w), j].travel * source.driving
    for _ in range(_TRIES):
        params.unit, params.whole = unit * (0.2 + 1.3 * uniform(params)), uniform(params)
        params.pull, params.snug = params.minute * uniform(params), params.minute * uniform(params)
        params.noise = 0.3 * params.unit * uniform(params)
        gain, loads = try_pour(w, j, _target(w, j))
        if loads and gain > best:
            best, count = gain, loads
            for i in range(loads):
                w.drafts[0, i] = w.drafts[1, i]
    return best, count


@fragment
def insert(w: Workspace, j: int, least: float) -> bool:
    """Add job j, if a way is found that gains more than `least`. Its sources come best first."""
    job, params = w.jobs[j], w.params[0]
    best, count, tried, params.openings = least, 0, 0, 0
    for r in range(job.source, job.source + job.sources):
        last = r == job.source + job.sources - 1
        if job.split:
            if tried < _SOURCES_SPLIT or uniform(params) < 0.2:
                gather(w, j, r)
                tried += 1
            if not last:
                continue
        elif uniform(params) < (
            _NEXT_SOURCE ** float(tried) if count else 0.9 if not last else 1.0
        ):
            params.openings, tried = 0, tried + 1
            gather(w, j, r)
        else:
            continue
        if params.openings:
            best, count = _best_try(w, j, best, count)
    params.pushed = 0
    if count and not (lay(w, j, count) and (make_room(w, j) if params.give else confirm(w, j))):
        pull_back(w)
        lift(w, j)
        confirm_pushed(w)
    return bool(job.count)

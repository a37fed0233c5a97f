"""Whether a placement keeps its job's own rules, whatever else is placed."""

from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Placement, Pour, Source
from cpsched.solvers.problem.portions import FINISHED


def obeys(problem: CompiledProblem, job: Job, placed: Placement) -> bool:
    sources = [job.source(mode.plant) for mode in placed.modes]
    first, may_stop = sources[0], job.started is not None and job.started.may_stop
    if first is None or not first.earliest <= placed.arrivals[0] <= first.latest:
        return False
    if job.left(placed) != FINISHED and not may_stop:
        return False
    if not (job.pour and job.pour.split) and any(source is not first for source in sources):
        return False
    usable = [source for source in sources if source]
    if len(usable) < len(sources) or not all(map(_can_arrive, usable, placed.arrivals)):
        return False
    if job.pour:
        whole = _portions_are_right(problem, job.pour, placed, usable)
    else:
        whole = len(placed.arrivals) <= job.loads
    return whole and _keeps_pace(job, placed, usable)


def _can_arrive(source: Source, arrival: int) -> bool:
    barred = source.barred is not None and source.barred.between(arrival, arrival)
    return source.ready <= arrival <= source.last and not barred


def _keeps_pace(job: Job, placed: Placement, sources: list[Source]) -> bool:
    breach = 0
    for gap, arrival, source in zip(placed.gaps(job), placed.arrivals, sources, strict=True):
        if gap < 0:
            return False
        if gap > job.max_gap:
            if job.started is None or arrival - source.outbound > job.started.closing:
                return False
            breach += gap - job.max_gap
    return job.started is None or breach <= job.started.breach


def _portions_are_right(
    problem: CompiledProblem, pour: Pour, placed: Placement, sources: list[Source]
) -> bool:
    state = pour.portions.first
    for (arrival, mode), source in zip(placed.loads(), sources, strict=True):
        if mode.shift is None:
            return False
        shift = problem.shifts[mode.shift]
        portion = pour.portions.portion(state, shift.type)
        if portion is None or mode != pour.mode(source, portion, mode.to, mode.shift, shift):
            return False
        if arrival + mode.unloading > pour.finish_by or arrival - mode.held < shift.free:
            return False
        state = portion.left
    return state == placed.state and placed.pump == pour.pump

"""Narrower windows: where nothing is lost by it, and where a grid would otherwise be too large."""

from bisect import bisect_left
from collections.abc import Callable

from cpsched.solvers.fast.lagrangian.grid import HIGH, LOW, REQUIRED, Grid, Ints, size
from cpsched.solvers.problem.data import Job, Problem, Schedule, Source
from cpsched.solvers.problem.objectives import Score


def _between(job: Job, source: Source, earliest: int, latest: int, last: int) -> Source | None:
    earliest, latest = max(earliest, source.earliest), min(latest, source.latest)
    last = min(last, source.last, latest + (job.loads - 1) * (source.step + source.slack))
    latest = min(latest, last - (job.loads - 1) * source.step)
    narrowed = source._replace(earliest=earliest, latest=latest, last=last)
    return narrowed if earliest <= latest else None


def _each(problem: Problem, narrow: Callable[[Job, Source], Source | None]) -> Problem:
    return problem.only(
        job._replace(sources=tuple(filter(None, (narrow(job, s) for s in job.sources))))
        for job in problem.jobs
    )


def worthwhile(problem: Problem, score: Score) -> Problem:
    """Without the times at which an optional job would lose points. Some optimum is kept."""

    def narrow(job: Job, source: Source) -> Source | None:
        if job.required or score.terms[job.key].reference:
            return source

        def reach(side: int, most: int) -> int:
            """The score only falls away from the requested time."""
            return bisect_left(
                range(most + 1),
                True,
                key=lambda off: score.of_first(job, source.plant, job.requested + side * off) <= 0,
            )

        earliest = job.requested - reach(-1, job.requested - source.earliest) + 1
        latest = job.requested + reach(1, source.latest - job.requested) - 1
        if job.requested < source.earliest:
            earliest = source.earliest
        if job.requested > source.latest:
            latest = source.latest
        return _between(job, source, earliest, latest, source.last)

    return _each(problem, narrow)


def near(problem: Problem, schedule: Schedule, reach: int) -> Problem:
    """Each job within `reach` ticks of where it is, or else of its requested time."""

    def narrow(job: Job, source: Source) -> Source | None:
        placed = schedule.get(job.key)
        first = placed.arrivals[0] if placed else job.requested
        first = min(max(first, source.earliest), source.latest)
        last = max(placed.arrivals[-1] if placed else first, first + (job.loads - 1) * source.step)
        return _between(job, source, first - reach, first + reach, last + reach)

    return _each(problem, narrow)


def near_enough(problem: Problem, schedule: Schedule, reach: int, most: int) -> Problem | None:
    """As `near`, with the reach halved until the grid's size is at most `most`."""
    while reach:
        narrowed = near(problem, schedule, reach)
        if size(narrowed) <= most:
            return narrowed
        reach //= 2
    return None


def within(grid: Grid, jobs: Ints, rows: Ints) -> Problem:
    """The grid's problem, with windows cut to a narrowed copy of its jobs and rows."""
    soonest, latest = ((grid.row_time + rows[:, end]).tolist() for end in (LOW, HIGH))
    row, narrowed = 0, []
    for job, required in zip(grid.members, jobs[:, REQUIRED].tolist(), strict=False):
        sources = []
        for source in job.sources:
            last = latest[row + job.loads - 1]
            sources.append(_between(job, source, soonest[row], latest[row], last))
            row += job.loads
        kept = tuple(filter(None, sources))
        narrowed.append(job._replace(sources=kept, required=bool(required and kept)))
    return grid.problem.only(narrowed)

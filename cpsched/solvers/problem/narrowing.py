"""Narrower windows: where nothing is lost by it, and where a grid would otherwise be too large."""

from bisect import bisect_left
from collections.abc import Callable

from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Schedule, Source
from cpsched.solvers.problem.objectives import Score


def _each(
    problem: CompiledProblem, narrow: Callable[[Job, Source], Source | None]
) -> CompiledProblem:
    return problem.only(
        job._replace(sources=tuple(filter(None, (narrow(job, s) for s in job.sources))))
        for job in problem.jobs
    )


def worthwhile(problem: CompiledProblem, score: Score) -> CompiledProblem:
    """Without the times at which an optional job would lose points. Some optimum is kept."""

    def narrow(job: Job, source: Source) -> Source | None:
        if job.required or score.terms[job.key].kept or not score.terms[job.key].falls:
            return source
        steady = score.at_steady_pace(job, source)

        def reach(side: int, most: int) -> int:
            """The score only falls away from the requested time."""
            return bisect_left(
                range(most + 1),
                True,
                key=lambda off: score.of_first(job, job.requested + side * off) + steady <= 0,
            )

        earliest = job.requested - reach(-1, job.requested - source.earliest) + 1
        latest = job.requested + reach(1, source.latest - job.requested) - 1
        if job.requested < source.earliest:
            earliest = source.earliest
        if job.requested > source.latest:
            latest = source.latest
        return source.between(job.loads, earliest, latest)

    return _each(problem, narrow)


def near(problem: CompiledProblem, schedule: Schedule, reach: int) -> CompiledProblem:
    """Each job within `reach` ticks of where it is, or else of its requested time."""

    def narrow(job: Job, source: Source) -> Source | None:
        placed = schedule.get(job.key)
        first = placed.arrivals[0] if placed else job.requested
        first = min(max(first, source.earliest), source.latest)
        last = max(placed.arrivals[-1] if placed else first, first + (job.loads - 1) * source.step)
        return source.between(job.loads, first - reach, first + reach, last + reach)

    return _each(problem, narrow)

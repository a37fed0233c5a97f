"""A first plan at once: jobs go in one by one, each at its best free time.

This is plain Python on step functions, so it needs no compiling, and its cost does not grow with
the width of a window or the length of the horizon.
"""

from collections.abc import Iterable

from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.feasibility import obeys
from cpsched.solvers.problem.hurry import Hurry, never
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Job, Placement, Schedule, Source
from cpsched.solvers.problem.objectives import Score
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.spans import UNBOUNDED
from cpsched.solvers.problem.vacancies import Vacancies

_POUR_TRIES, _SOURCES_TRIED = 12, 3


class Builder:
    """A schedule that always fits."""

    def __init__(self, problem: CompiledProblem) -> None:
        self.problem = problem
        self.schedule: Schedule = {}
        self.free = Vacancies(problem)
        self.occupancy = self.free.occupancy

    def keep(self, job: Job, placed: Placement) -> bool:
        """Add a placement from elsewhere, if it obeys the job's rules and fits."""
        return obeys(self.problem, job, placed) and self._keep_together([(job, placed)])

    def keep_all(self, jobs: Iterable[Job], schedule: Schedule) -> None:
        """Add what fits of the schedule, giving room to the jobs in this order."""
        wanted = [(job, schedule[job.key]) for job in jobs if job.key in schedule]
        wanted = [each for each in wanted if obeys(self.problem, *each)]
        if self.problem.shifts and self._keep_together(wanted):
            return
        for each in wanted:
            self._keep_together([each])

    def replace(self, job: Job, placed: Placement) -> bool:
        """Give a job that is in the schedule this placement instead, if it fits."""
        was = self.schedule[job.key]
        self.free.give_back(was)
        if self.free.drivable(was) and self.keep(job, placed):
            return True
        self.free.take(was)
        return False

    def insert(self, job: Job, score: Score, hurry: Hurry = never) -> None:
        """Add the job at the best place found, if it must be served or gains something."""
        least = -UNBOUNDED if job.required or job.started else 0
        if job.pour:
            best = self._on_routes(job, score, least, hurry)
        elif job.elastic:
            best = resumed(self.problem, self.occupancy, job)
        else:
            best = self._best(job, score, least)
        if best:
            self.free.take(best)
            self.schedule[job.key] = best

    def _keep_together(self, wanted: list[tuple[Job, Placement]]) -> bool:
        if not self.free.take_if_free(*(placed for _, placed in wanted)):
            return False
        self.schedule.update((job.key, placed) for job, placed in wanted)
        return True

    def _on_routes(self, job: Job, score: Score, least: int, hurry: Hurry) -> Placement | None:
        """The first placement found that scores over `least`, with the trucks' costs."""
        ranked = sorted(job.sources, key=lambda s: (-score.most_from(job, s), s.outbound))
        nearest, is_split = tuple(ranked[:_SOURCES_TRIED]), job.pour and job.pour.split
        for sources in [nearest] if is_split else [(each,) for each in nearest]:
            placed = PourFitting(self.free, job._replace(sources=sources), hurry).nearest_to(None)
            cost = self.free.cost_of(placed, score.tariffs) if placed else 0
            if placed and score.of_job(job, placed) - cost > least:
                return placed
        return None

    def _best(self, job: Job, score: Score, most: int) -> Placement | None:
        best = None
        ranked = [(-score.most_from(job, s), s.mode.back, n) for n, s in enumerate(job.sources)]
        for promise, _, number in sorted(ranked):
            if -promise <= most:
                break
            placed = self._place(job, job.sources[number], score)
            if placed and (points := score.of_job(job, placed)) > most:
                best, most = placed, points
        return best

    def _place(self, job: Job, source: Source, score: Score) -> Placement | None:
        windows = self.occupancy.openings(source, source.earliest, source.latest)
        firsts = {min(max(job.requested, low), high) for low, high in windows}
        if job.loads > 1:
            firsts.update(end for ends in windows for end in ends)
        ranked = sorted(firsts, key=lambda time: (-score.of_first(job, time), time))
        if job.loads == 1:
            return Placement.at(source, (ranked[0],)) if ranked else None
        for first in ranked[:_POUR_TRIES]:
            if arrivals := self.occupancy.earliest(source, job.loads, (first, first)):
                return Placement.at(source, arrivals)
        return None


def resumed(problem: CompiledProblem, occupancy: Occupancy, job: Job) -> Placement | None:
    """The rest of a started pour, from the plant that makes most of it and ends it soonest."""
    found = filter(None, (_resumed_from(problem, occupancy, job, source) for source in job.sources))
    return min(found, key=lambda x: (-len(x.arrivals), x.arrivals[-1]), default=None)


def _resumed_from(
    problem: CompiledProblem, occupancy: Occupancy, job: Job, source: Source
) -> Placement | None:
    """At its pace if that fits, or else each load as soon as it can come, for as many loads as
    the job's rules allow."""
    in_pace = source._replace(slack=job.spacing + job.max_gap - source.step)
    next_load = job.requested, job.requested + job.max_gap
    if in_pace.slack >= 0 and (found := occupancy.earliest(in_pace, job.loads, next_load)):
        return Placement.at(source, found)
    fit, too_many, best = 0, job.loads + 1, None
    while too_many - fit > 1:
        loads = job.loads if too_many > job.loads else (fit + too_many) // 2
        found = occupancy.earliest(source, loads, (source.earliest, source.latest))
        if found and obeys(problem, job, Placement.at(source, found)):
            fit, best = loads, Placement.at(source, found)
        else:
            too_many = loads
    return best


def by_priority(jobs: Iterable[Job]) -> list[Job]:
    """The rests of started pours, then the required jobs, then the others."""
    return sorted(jobs, key=lambda job: (job.started is None, not job.required))


def what_fits(problem: CompiledProblem, start: Schedule) -> Schedule:
    builder = Builder(problem)
    builder.keep_all(by_priority(problem.jobs), start)
    return builder.schedule


def first_plan(
    problem: CompiledProblem, score: Score, start: Schedule, hurry: Hurry, by_size: bool = False
) -> Schedule:
    """What fits of `start`, then required jobs, then the most points for each truck-minute, or
    `by_size` the longest pours.

    Once `hurry` says so, no more jobs are added.
    """
    builder = Builder(problem)
    builder.keep_all(by_priority(problem.jobs), start)

    def rank(job: Job) -> tuple[bool, bool, float]:
        trip = min(s.mode.held + (s.mode.back or s.outbound + job.spacing) for s in job.sources)
        merit = job.loads if by_size else score.most(job) / max(1, job.loads * trip)
        return job.started is None, not job.required, -merit

    waiting = [job for job in problem.jobs if job.sources and job.key not in builder.schedule]
    for job in sorted(waiting, key=rank):
        if hurry():
            break
        builder.insert(job, score, hurry)
    return builder.schedule

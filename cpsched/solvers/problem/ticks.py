"""Counting time in ticks: the greatest common divisor of every time and duration in a problem.

Once it is settled which load precedes which, what is left is a linear programme of differences,
whose corners lie on that grid. So a day in five-minute steps, or in seconds, loses no optimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import gcd

from cpsched.model.money import exactly
from cpsched.model.parsing.spelling import DAY
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Placement, Schedule, Source, Use
from cpsched.solvers.problem.objectives import Hinges, Measure, Score, Terms

_LONGEST_REACH = 30 * DAY
"""A source with opening hours that reaches further keeps single minutes."""


class Ticks:
    """A problem in minutes, and the same one in ticks. `start` stays on the grid."""

    def __init__(
        self, problem: CompiledProblem, measures: Sequence[Measure], start: Schedule
    ) -> None:
        self._jobs = {job.key: job for job in problem.jobs}
        self.origin = problem.jobs[0].requested if problem.jobs else 0
        self.tick = 1 if problem.features else 0
        for figure in self._figures(problem, measures, start):
            self.tick = gcd(self.tick, figure)
            if self.tick == 1:
                break
        self.problem, self.measures, self.start = problem, list(measures), start
        if self.tick > 1:
            jobs = {job.key: self._job(job) for job in problem.jobs}
            resources = tuple(
                each._replace(taken=tuple((self._at(a), self._at(b), n) for a, b, n in each.taken))
                for each in problem.resources
            )
            self.problem = replace(problem, jobs=tuple(jobs.values()), resources=resources)
            self.measures = [self._score(m) if isinstance(m, Score) else m for m in measures]
            self.start = {
                key: Placement.at(source, tuple(map(self._at, placed.arrivals)))
                for key, placed in start.items()
                if key in jobs and (source := jobs[key].source(placed.plant))
            }

    def in_minutes(self, schedule: Schedule) -> Schedule:
        if self.tick <= 1:
            return schedule
        return {
            key: Placement.at(source, tuple(self.origin + t * self.tick for t in placed.arrivals))
            for key, placed in schedule.items()
            if (source := self._jobs[key].source(placed.plant))
        }

    def _figures(
        self, problem: CompiledProblem, measures: Sequence[Measure], start: Schedule
    ) -> Iterator[int]:
        """Every duration, and every time less the origin, that a tick must divide."""
        scores = [measure for measure in measures if isinstance(measure, Score)]
        yield from (score.within for score in scores)
        for job in problem.jobs:
            times = [job.requested, *(was[1] for was in job.planned if was)]
            yield job.spacing
            for terms in (score.terms[job.key] for score in scores):
                yield from (after for after, _ in (*terms.early, *terms.late))
            for source in job.sources:
                yield from (source.lead, source.mode.back, source.step, source.slack)
                yield from (figure for use in source.mode.uses for figure in use[1:])
                times += [source.earliest, source.latest, source.last]
                if source.barred and source.last - source.earliest > _LONGEST_REACH:
                    yield 1
                elif source.barred:
                    barred = source.barred.between(source.earliest, source.last)
                    times += [time for first, last in barred for time in (first - 1, last + 1)]
            yield from (time - self.origin for time in times)
        yield from (t - self.origin for r in problem.resources for x in r.taken for t in x[:2])
        yield from (time - self.origin for placed in start.values() for time in placed.arrivals)

    def _at(self, minute: int) -> int:
        return (minute - self.origin) // self.tick

    def _job(self, job: Job) -> Job:
        return job._replace(
            requested=self._at(job.requested),
            spacing=job.spacing // self.tick,
            max_gap=job.max_gap // self.tick,
            sources=tuple(map(self._source, job.sources)),
            planned=tuple(was and (was[0], self._at(was[1])) for was in job.planned),
        )

    def _source(self, source: Source) -> Source:
        tick, mode = self.tick, source.mode
        uses = tuple(Use(use.resource, use.lead // tick, use.length // tick) for use in mode.uses)
        held, unloading, back = (each // tick for each in (mode.held, mode.unloading, mode.back))
        mode = mode._replace(
            uses=uses, held=held, unloading=unloading, back=back, spacing=mode.spacing // tick
        )
        earliest, latest, last = map(self._at, (source.earliest, source.latest, source.last))
        barred = source.barred and source.barred._replace(origin=self.origin, tick=tick)
        leads = source.lead // tick, source.outbound // tick
        pace = source.step // tick, source.slack // tick
        return Source(mode, *leads, earliest, earliest, latest, last, *pace, barred)

    def _score(self, score: Score) -> Score:
        """The score with its rates for each tick, in the largest unit that keeps it whole."""
        tick, common = self.tick, 0
        for t in score.terms.values():
            rates = (t.gap, *(slope for _, slope in (*t.early, *t.late)))
            common = gcd(
                common, t.base, t.on_time, t.travel, t.kept, t.added, t.risk, tick * gcd(*rates)
            )
        common = common or 1

        def hinges(each: Hinges) -> Hinges:
            return tuple((after // tick, slope * tick // common) for after, slope in each)

        def scaled(t: Terms) -> Terms:
            first = t.base // common, hinges(t.early), hinges(t.late), t.on_time // common
            costs = t.gap * tick // common, t.travel // common, t.per
            return Terms(*first, *costs, t.kept // common, t.added // common, risk=t.risk // common)

        terms = {key: scaled(each) for key, each in score.terms.items()}
        with exactly():
            return replace(
                score, terms=terms, within=score.within // tick, unit=score.unit * common
            )

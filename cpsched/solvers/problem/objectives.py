"""What a schedule scores, in whole points. Every measure is maximised."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from operator import eq
from typing import NamedTuple

from cpsched.model.money import exactly
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Placement, Schedule, Source
from cpsched.solvers.problem.routes import Tariff
from cpsched.solvers.problem.spans import UNBOUNDED

Hinges = tuple[tuple[int, int], ...]
"""(after, slope) pairs: each minute past `after` costs `slope` more. Slopes may be negative."""


class Terms(NamedTuple):
    """What serving one job scores: `base`, with the gains added and the costs taken off."""

    base: int = 0
    early: Hinges = ()
    late: Hinges = ()
    on_time: int = 0
    """Gained if the first load is within the score's `within` of the requested time."""
    gap: int = 0
    """The cost of each minute that a step between two of the job's loads is over the least."""
    travel: int = 0
    """The cost of each `per` minutes on the road. Every mode's driving is a multiple of `per`."""
    per: int = 1
    kept: int = 0
    """Gained for each load that has the plant and the arrival that the running plan gives it."""
    added: int = 0
    """The cost of each load that the running plan does not have."""
    breach: int = 0
    """The cost of each minute that a step is over `max_gap`."""
    unfinished: Mapping[int, int] | None = None
    """The cost of stopping short, for each `Job.left` that has one."""
    stays: int = 0
    """Gained for each load that is on the truck that `Job.trucks` gives it."""
    risk: int = 0
    """The cost of each unit of a load's `Mode.risk`."""

    @property
    def falls(self) -> bool:
        """Whether the score never rises away from the requested time."""
        sides = (accumulate(slope for _, slope in each) for each in (self.early, self.late))
        return all(slope >= 0 for side in sides for slope in side)


_NO_TERMS = Terms()


@dataclass(frozen=True)
class Score:
    """A sum over served jobs, less the cost of each shift worked, by its entry in `tariffs`.

    The figure that users see is `offset`, which is what the past has settled, plus `unit` for each
    point. Amounts too fine to count exactly are rounded in the plan's favour: then bounds are still
    true, but `exact` is false.
    """

    name: str
    terms: Mapping[int, Terms]
    within: int = 0
    tariffs: tuple[Tariff, ...] = ()
    unit: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)
    exact: bool = True

    def of_first(self, job: Job, arrival: int) -> int:
        """The job's base, with what its first arrival gains or costs."""
        terms, late = self.terms[job.key], arrival - job.requested
        points = terms.base + terms.on_time * (abs(late) <= self.within)
        return points - penalty(terms.late if late > 0 else terms.early, abs(late))

    def of_job(self, job: Job, placed: Placement) -> int:
        terms, (arrivals, modes, *_) = self.terms[job.key], placed
        points = self.of_first(job, arrivals[0])
        if terms.gap:
            least = sum(mode.spacing for mode in modes[:-1])
            points -= terms.gap * (arrivals[-1] - arrivals[0] - least)
        if terms.travel:
            points -= terms.travel * (sum(mode.driving for mode in modes) // terms.per)
        if terms.risk:
            points -= terms.risk * sum(mode.risk for mode in modes)
        if terms.kept:
            loads = zip(placed.loads(), job.planned, strict=False)
            points += terms.kept * sum((mode.plant, at) == was for (at, mode), was in loads)
        if terms.stays:
            points += terms.stays * sum(map(eq, (mode.truck for mode in modes), job.trucks))
        if terms.added:
            points -= terms.added * unplanned(job, len(arrivals))
        if terms.breach:
            points -= terms.breach * placed.breach(job)
        if terms.unfinished:
            points -= terms.unfinished.get(job.left(placed), 0)
        return points

    def of(self, problem: CompiledProblem, schedule: Schedule) -> int:
        points = sum(self.of_job(j, schedule[j.key]) for j in problem.jobs if j.key in schedule)
        if self.tariffs and (roads := problem.roads):
            routes = zip(problem.shifts, problem.trips(schedule), strict=True)
            points -= sum(roads.cost(s, trips, self.tariffs[s.tariff]) for s, trips in routes)
        return points

    def at_steady_pace(self, job: Job, source: Source) -> int:
        """What loads from this source add to `of_first`, on like trucks and at their least step."""
        terms = self.terms[job.key]
        points = -terms.gap * (source.step - job.spacing) * (job.loads - 1)
        points -= terms.travel * (source.mode.driving * job.loads // terms.per)
        points -= terms.risk * source.mode.risk * job.loads
        return points - terms.added * unplanned(job, job.loads) if terms.added else points

    def most_from(self, job: Job, source: Source) -> int:
        """No placement whose first load is from this source scores more."""
        return self._best_first(job, source.earliest, source.latest) + self._most_after(job, source)

    def most(self, job: Job) -> int:
        """The most that a job adds to any plan."""
        if self.terms[job.key] == _NO_TERMS:
            return 0
        firsts = {
            x: self._best_first(job, *x) for x in {(s.earliest, s.latest) for s in job.sources}
        }
        ways = (firsts[s.earliest, s.latest] + self._most_after(job, s) for s in job.sources)
        best = max(ways, default=0)
        return best if job.required else max(0, best)

    def _best_first(self, job: Job, earliest: int, latest: int) -> int:
        """The most that `of_first` is between those times."""
        terms, times = self.terms[job.key], {job.requested}
        if not terms.falls:
            late, early = ([after for after, _ in each] for each in (terms.late, terms.early))
            bends = (*late, self.within, *(-after for after in (*early, self.within)))
            times.update(job.requested + bend for bend in (*bends, -UNBOUNDED, UNBOUNDED))
        return max(self.of_first(job, x) for x in {min(max(t, earliest), latest) for t in times})

    def _most_after(self, job: Job, source: Source) -> int:
        """The most that the rest of a placement from this source adds to `of_first`."""
        terms = self.terms[job.key]
        points = terms.stays * assigned_trucks(job) if terms.stays else 0
        if job.started and job.started.may_stop:
            points -= min([0, *(terms.unfinished or {}).values()])  # its loads may cost nothing
        elif job.pour:
            if terms.travel:
                out = min(s.mode.driving for s in (job.sources if job.pour.split else (source,)))
                driving = (out + min(job.pour.returns.values())) * job.loads
                points -= terms.travel * (driving // terms.per)
            if terms.added:
                points -= terms.added * unplanned(job, job.loads)
            if terms.risk:
                points -= terms.risk * job.pour.least_risk * job.loads
        else:
            points += self.at_steady_pace(job, source)
        if terms.kept:
            anywhere = job.pour is not None and job.pour.split
            plants = [was[0] for was in job.planned if was]
            points += terms.kept * (len(plants) if anywhere else plants.count(source.plant))
        return points

    def ceiling(self, problem: CompiledProblem) -> int:
        """The trivial bound: every job at its best, and no shift paid past its booked trips."""
        points = sum(map(self.most if problem.complete else self._most_anywhere, problem.jobs))
        for shift in problem.shifts if self.tariffs else ():
            if booked := shift.booked:
                points -= self.tariffs[shift.tariff].pay(shift, booked[-1].until - booked[0].since)
        return points

    def _most_anywhere(self, job: Job) -> int:
        """As `most`, for a job that may lack some of its sources."""
        if job.started:
            return self.most(job)
        terms = self.terms[job.key]
        sides = (terms.early, terms.late)
        rise = max((-penalty(each, after) for each in sides for after, _ in each), default=0)
        kept = (terms.kept + terms.stays) * len(job.planned)
        return max(0, terms.base + terms.on_time + max(0, rise) + kept)


@dataclass(frozen=True)
class Fleet:
    """The trucks in use, negated. `offset` corrects for trucks that are out of service."""

    name: str = "vehicles"
    unit: Decimal = Decimal(-1)
    offset: Decimal = Decimal(0)
    exact: bool = True

    def of(self, problem: CompiledProblem, schedule: Schedule) -> int:
        routes = zip(problem.shifts, problem.trips(schedule), strict=True)
        named = {shift.truck for shift, trips in routes if trips}
        return -len(named) - sum(problem.fleet_peaks(schedule).values())

    def ceiling(self, problem: CompiledProblem) -> int:
        return min(self.of(problem, {}), -any(job.required for job in problem.jobs))


Measure = Score | Fleet


def penalty(hinges: Hinges, minutes: int) -> int:
    """What so many minutes early or late cost."""
    points = 0
    for after, slope in hinges:
        if minutes > after:
            points += slope * (minutes - after)
    return points


def unplanned(job: Job, loads: int) -> int:
    """How many of the job's first `loads` the running plan does not have."""
    return loads - sum(was is not None for was in job.planned[:loads])


def assigned_trucks(job: Job) -> int:
    """How many of the job's loads have a truck to stay on."""
    return sum(truck is not None for truck in job.trucks)


def trucks_to_keep(problem: CompiledProblem, measures: Iterable[Measure]) -> set[int]:
    """The trucks that some measure tells from others like them."""
    scores = [measure for measure in measures if isinstance(measure, Score)]
    jobs = (job for job in problem.jobs if any(score.terms[job.key].stays for score in scores))
    return {truck for job in jobs for truck in job.trucks if truck is not None}


def amount(measure: Measure, points: int) -> Decimal:
    """The figure that users see."""
    with exactly():
        return measure.offset + measure.unit * points + 0  # adding 0 turns -0 into 0


def counting(problem: CompiledProblem, name: str, keys: Iterable[int] | None = None) -> Score:
    """One point for each job served, or for each of those with these keys."""
    counted = None if keys is None else set(keys)
    one, none = Terms(1), Terms()
    return by_job(problem, name, lambda job: one if counted is None or job.key in counted else none)


def unmoved(problem: CompiledProblem) -> Score:
    """One point for each load that has the plant and the arrival that the running plan gives it."""
    return by_job(problem, "unmoved", lambda _: Terms(kept=1))


def by_job(problem: CompiledProblem, name: str, terms: Callable[[Job], Terms]) -> Score:
    return Score(name, {job.key: terms(job) for job in problem.jobs})

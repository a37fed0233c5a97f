"""Objectives as whole numbers, in the largest unit that keeps them exact."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor, gcd
from typing import NamedTuple

from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order, Step
from cpsched.solvers.interface import Aim, Goal
from cpsched.solvers.problem.compile import Reading
from cpsched.solvers.problem.data import Job, Placement, Problem, Schedule, Source

LARGEST_SUM = 2**50
"""Sums of scores stay below this, so that floating point holds them exactly."""

_GOALS = {
    Objective.VALUE: Goal("value", value=1),
    Objective.COUNT: Goal("count", count=1),
    Objective.ON_TIME: Goal("on-time", on_time=1),
}

Hinges = tuple[tuple[int, int], ...]
"""(after, slope) pairs: each tick past `after` costs `slope` more. Slopes may be negative."""


class Terms(NamedTuple):
    """What serving one job scores. `base` is by plant; `kept` pays for each `reference` arrival."""

    base: dict[int, int]
    early: Hinges = ()
    late: Hinges = ()
    gap: int = 0
    on_time: int = 0
    kept: int = 0
    reference: Placement | None = None


@dataclass(frozen=True)
class Score:
    """A sum over served jobs, to be maximised. One point is worth `unit`.

    Amounts too fine for `LARGEST_SUM` are rounded in the plan's favour: then bounds are still
    true, but `exact` is false.
    """

    name: str
    terms: Sequence[Terms]
    within: int = 0
    unit: Decimal = Decimal(1)
    exact: bool = True

    def of_first(self, job: Job, plant: int, arrival: int) -> int:
        """The score of a job whose first load arrives then, and whose others follow at once."""
        terms, late = self.terms[job.key], arrival - job.requested
        points = terms.base[plant]
        if abs(late) <= self.within:
            points += terms.on_time
        for after, slope in terms.late if late > 0 else terms.early:
            if abs(late) > after:
                points -= slope * (abs(late) - after)
        return points

    def of_job(self, job: Job, placed: Placement) -> int:
        terms, (source, arrivals) = self.terms[job.key], placed
        points = self.of_first(job, source.plant, arrivals[0])
        points -= terms.gap * (arrivals[-1] - arrivals[0] - job.spacing * (job.loads - 1))
        if terms.reference and terms.reference.source.plant == source.plant:
            same = sum(a == b for a, b in zip(arrivals, terms.reference.arrivals, strict=False))
            points += terms.kept * same
        return points

    def of(self, problem: Problem, schedule: Schedule) -> int:
        return sum(self.of_job(j, schedule[j.key]) for j in problem.jobs if j.key in schedule)

    def most_from(self, job: Job, source: Source) -> int:
        """No placement from this source scores more."""
        terms = self.terms[job.key]
        nearest = min(max(job.requested, source.earliest), source.latest)
        points = self.of_first(job, source.plant, nearest)
        points -= terms.gap * (source.step - job.spacing) * (job.loads - 1)
        if terms.reference and terms.reference.source.plant == source.plant:
            points += terms.kept * min(job.loads, len(terms.reference.arrivals))
        return points

    def most(self, job: Job) -> int:
        """The most that a job adds to any plan."""
        best = max((self.most_from(job, source) for source in job.sources), default=0)
        return best if job.required else max(0, best)

    def ceiling(self, problem: Problem) -> int:
        """The trivial bound: every job at its best."""
        return sum(map(self.most, problem.jobs))


@dataclass(frozen=True)
class Fleet:
    """The vehicles in use, negated, so that every measure is maximised."""

    name: str = "vehicles"
    unit: Decimal = Decimal(-1)
    exact: bool = True

    def of(self, problem: Problem, schedule: Schedule) -> int:
        return -sum(problem.peaks(schedule)[1::2])

    def ceiling(self, problem: Problem) -> int:
        return min(self.of(problem, {}), -any(job.required for job in problem.jobs))


Measure = Score | Fleet


def amount(measure: Measure, points: int) -> Decimal:
    with exactly():
        return measure.unit * points + 0  # adding 0 turns -0 into 0


def counting(problem: Problem, name: str) -> Score:
    """One point for each of the problem's jobs."""
    terms = [Terms({})] * (1 + max(job.key for job in problem.jobs))
    for job in problem.jobs:
        terms[job.key] = Terms({source.plant: 1 for source in job.sources})
    return Score(name, terms)


def measure_of(aim: Aim, reading: Reading) -> Measure:
    if aim is Objective.VEHICLES:
        return Fleet()
    with exactly():
        return _Pricing(aim if isinstance(aim, Goal) else _GOALS[aim], reading).score()


class _Rates(NamedTuple):
    """A job's terms in money. Penalties are (after, rate), each replacing the one before."""

    base: dict[int, Decimal]
    early: list[tuple[int, Decimal]]
    late: list[tuple[int, Decimal]]
    gap: Decimal


class _Pricing:
    def __init__(self, goal: Goal, reading: Reading) -> None:
        self.goal, self.reading = goal, reading
        jobs = reading.problem.jobs
        self.rates = list(map(self._rates, jobs, reading.scenario.orders))
        amounts = set(self._amounts())
        places = max(-int(each.normalize().as_tuple().exponent) for each in amounts)
        self.unit = Decimal(gcd(*(int(a.scaleb(places)) for a in amounts)) or 1).scaleb(-places)
        largest, self.exact = sum(map(self._extent, jobs, self.rates)), True
        if largest > self.unit * LARGEST_SUM:
            self.unit = Decimal(1).scaleb((Decimal(largest) / LARGEST_SUM).adjusted() + 1)
            self.exact = False
        self.up = {each: ceil(each / self.unit) for each in amounts}
        self.down = {each: floor(each / self.unit) for each in amounts}

    def score(self) -> Score:
        goal, reading = self.goal, self.reading
        reference = reading.schedule(goal.reference.values()) if goal.kept else {}
        terms = [
            Terms(
                {plant: self.up[base] for plant, base in rates.base.items()},
                self._hinges(rates.early),
                self._hinges(rates.late),
                self.down[rates.gap],
                self.up[Decimal(goal.on_time)],
                self.up[goal.kept],
                reference.get(key),
            )
            for key, rates in enumerate(self.rates)
        ]
        within = reading.scenario.on_time_within // reading.tick
        return Score(goal.name, terms, within, self.unit, self.exact)

    def _rates(self, job: Job, order: Order) -> _Rates:
        goal, value = self.goal, order.full_value
        fixed = goal.value * value + goal.count + goal.served.get(order.id, 0)
        base = {source.plant: fixed for source in job.sources}
        if not goal.value:
            return _Rates(base, [], [], Decimal(0))
        for plant in base if order.travel_cost else ():
            minutes = sum(order.travel(self.reading.scenario.plants[plant].id) or ())
            base[plant] -= goal.value * order.travel_cost * minutes * job.loads
        tick = self.reading.tick

        def steps(penalty: Sequence[Step]) -> list[tuple[int, Decimal]]:
            return [
                (s.after // tick, goal.value * tick * s.rate * (abs(value) / 100 if s.share else 1))
                for s in penalty
            ]

        gap = goal.value * tick * order.gap_penalty if job.loads > 1 else Decimal(0)
        return _Rates(base, steps(order.early_penalty), steps(order.late_penalty), gap)

    def _amounts(self) -> Iterator[Decimal]:
        yield from (Decimal(self.goal.on_time), self.goal.kept)
        for rates in self.rates:
            yield from (*rates.base.values(), rates.gap)
            yield from (rate for _, rate in (*rates.early, *rates.late))

    def _extent(self, job: Job, rates: _Rates) -> Decimal:
        """At least the size of any sum of the job's terms."""
        if not job.sources:
            return Decimal(0)
        reach = max(
            max(s.last, job.requested) - min(s.earliest, job.requested) for s in job.sources
        )
        slopes = rates.gap + 2 * sum(rate for _, rate in (*rates.early, *rates.late))
        bonus = self.goal.on_time + self.goal.kept * job.loads
        return max(map(abs, rates.base.values())) + slopes * reach + bonus

    def _hinges(self, steps: list[tuple[int, Decimal]]) -> Hinges:
        hinges, before = [], 0
        for after, rate in steps:
            if self.down[rate] != before:
                hinges.append((after, self.down[rate] - before))
            before = self.down[rate]
        return tuple(hinges)

"""What every job has in the CP-SAT interval model: arrivals, their pace, and their points."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.choices import Weighted
from cpsched.solvers.problem.jobs import Job, Placement, Source, Started
from cpsched.solvers.problem.objectives import Hinges, Score, Terms
from cpsched.solvers.problem.spans import Span, Window, without


class Holding(NamedTuple):
    """Optional intervals that each hold one unit of a resource, all within `span`."""

    resource: int
    span: Span
    intervals: list[IntervalVar]


class JobVariables(ABC):
    """Whether a job is `served`, and for each load whether it is `made` and when it arrives.

    `gaps` are the minutes by which each step between loads is over the least. `hinted` has an
    arrival for each load.
    """

    def __init__(self, model: CpModel, job: Job, hint: Placement | None) -> None:
        self.model, self.job, self.hint = model, job, hint
        self.may_stop = job.started is not None and job.started.may_stop
        self.hinted = list(hint.arrivals if hint else [job.requested])
        self.served = self._flag(hint is not None)
        self.made: list[IntVar] = []
        self.arrivals: list[IntVar] = []
        self.gaps: list[IntVar] = []
        self.breaches: list[IntVar] = []

    @abstractmethod
    def holdings(self, units: Sequence[int]) -> Iterator[Holding]:
        """What the job may hold of the resources, which have so many units each."""

    def points(self, score: Score) -> Weighted:
        job, terms = self.job, score.terms[self.job.key]
        points = self._points_for_loads(terms)
        points += self._penalty(terms.late, 1) + self._penalty(terms.early, -1)
        points += [(gap, -terms.gap) for gap in self.gaps]
        points += [(breach, -terms.breach) for breach in self.breaches]
        if terms.on_time:
            low, high = job.requested - score.within, job.requested + score.within
            points.append((self._arrives(0, low, high, None), terms.on_time))
        for load, was in enumerate(job.planned[: len(self.made)] if terms.kept else ()):
            if was and self._made_at(load, was[0]) is not None:
                points.append((self._arrives(load, was[1], was[1], was[0]), terms.kept))
        return points

    @abstractmethod
    def _points_for_loads(self, terms: Terms) -> Weighted:
        """The points that do not depend on when the loads arrive."""

    @abstractmethod
    def _made_at(self, load: int, plant: int) -> IntVar | None:
        """The flag for the load being made at that plant, if it can be."""

    @abstractmethod
    def _leaves_plant(self, load: int) -> tuple[LinearExpr | int, int, int]:
        """When the load leaves its plant, the latest that this can be, and its hint."""

    def _hinted_made(self, load: int) -> bool:
        return self.hint is not None and load < len(self.hint.arrivals)

    def _flag(self, hint: bool) -> IntVar:
        flag = self.model.new_bool_var("")
        self.model.add_hint(flag, hint)
        return flag

    def _number(self, low: int, high: int, hint: int) -> IntVar:
        number = self.model.new_int_var(low, high, "")
        self.model.add_hint(number, min(max(hint, low), high))
        return number

    def _serve_or_rest(self) -> None:
        """A required job is served. One that is not served is neither early nor late."""
        if self.job.required:
            self.model.add(self.served == 1)
        self.model.add(self.arrivals[0] == self.job.requested).only_enforce_if(~self.served)

    def _within_reach(self, load: int, source: Source, reach: Window, present: IntVar) -> None:
        """A load from the source arrives in that window, and is made while the plant is open."""
        windows = without(*reach, source.barred.between(*reach) if source.barred else ())
        domain = Domain.from_intervals([list(ends) for ends in windows])
        constraint = self.model.add_linear_expression_in_domain(self.arrivals[load], domain)
        constraint.only_enforce_if(present)

    def _limit_breaches(self, started: Started) -> None:
        """Steps pass `max_gap` by no more than the job allows, and not at all after closing."""
        job, model = self.job, self.model
        hints = [*(self.hint.gaps(job) if self.hint else ()), *[0] * len(self.made)]
        for load, gap in enumerate([self.arrivals[0] - job.requested, *self.gaps]):
            breach = self._number(0, started.breach, hints[load] - job.max_gap)
            model.add(gap <= job.max_gap + breach)
            self.breaches.append(breach)
            leaves, latest, hinted = self._leaves_plant(load)
            if latest > started.closing:
                overnight = self._flag(hinted > started.closing)
                model.add(leaves <= started.closing).only_enforce_if(~overnight)
                model.add(breach == 0).only_enforce_if(overnight)
        model.add(sum(self.breaches) <= started.breach)

    def _penalty(self, hinges: Hinges, side: int) -> Weighted:
        job, points = self.job, []
        furthest = max(
            side * (t - job.requested) for s in job.sources for t in (s.earliest, s.latest)
        )
        for after, slope in hinges:
            if furthest > after:
                past = side * (self.arrivals[0] - job.requested) - after
                hint = side * (self.hinted[0] - job.requested) - after
                ticks = self._number(0, furthest - after, hint)
                if slope > 0:
                    self.model.add(ticks >= past)
                else:
                    self.model.add_max_equality(ticks, [past, 0])
                points.append((ticks, -slope))
        return points

    def _arrives(self, load: int, low: int, high: int, plant: int | None) -> IntVar:
        """A flag that is true only if the load arrives in that range, from that plant if named."""
        modes = self.hint.modes[load : load + 1] if self.hint else ()
        made = any(plant in (None, mode.plant) for mode in modes)
        flag = self._flag(made and low <= self.hinted[load] <= high)
        present = self.made[load] if plant is None else self._made_at(load, plant)
        assert present is not None
        self.model.add_implication(flag, present)
        self.model.add_linear_constraint(self.arrivals[load], low, high).only_enforce_if(flag)
        return flag

"""One job's variables in the CP-SAT interval model, on like trucks."""

from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar

from cpsched.solvers.fast.cpsat.running import Values
from cpsched.solvers.problem.jobs import Job, Placement, Source, Started, Use
from cpsched.solvers.problem.objectives import Hinges, Score, Terms, unplanned
from cpsched.solvers.problem.spans import without

Weighted = list[tuple[IntVar, int]]


class JobVariables:
    """A job's choice of plant and arrivals. Each variable is hinted as it is made.

    A load that is not made rests where it costs nothing: the first at the requested time, and each
    other one step after the load before it. Only a started pour, which has one source, can be
    served with some of its loads not made.
    """

    def __init__(self, model: CpModel, job: Job, hint: Placement | None) -> None:
        self.model, self.job, self.hint = model, job, hint
        self.may_stop = job.started is not None and job.started.may_stop
        self.hinted = list(hint.arrivals if hint else [job.requested])
        while len(self.hinted) < job.loads:
            self.hinted.append(self.hinted[-1] + job.spacing)
        self.served = self._flag(hint is not None)
        self.chosen = [self.served]
        if len(job.sources) > 1:
            plant = hint.plant if hint else None
            self.chosen = [self._flag(source.plant == plant) for source in job.sources]
        self.made = [self.served] + [
            self._flag(self._hinted_made(load)) if self.may_stop else self.served
            for load in range(1, job.loads)
        ]
        self.arrivals = [self._arrival(load) for load in range(job.loads)]
        self.gaps: list[IntVar] = []
        self.breaches: list[IntVar] = []
        self._one_plant()
        self._steady_pace()
        for source, chosen in zip(job.sources, self.chosen, strict=True):
            self._within_reach(source, chosen)
        if job.started and job.started.breach:
            self._limit_breaches(job.started)

    def placement(self, values: Values) -> Placement | None:
        for source, chosen in zip(self.job.sources, self.chosen, strict=True):
            if values(chosen):
                made = sum(map(values, self.made)) if self.may_stop else self.job.loads
                return Placement.at(source, tuple(map(values, self.arrivals[:made])))
        return None

    def intervals(self, use: Use, chosen: IntVar) -> list[IntervalVar]:
        return [
            self.model.new_optional_fixed_size_interval_var(at - use.lead, use.length, present, "")
            for at, present in zip(self.arrivals, self._present(chosen), strict=True)
        ]

    def wait_for_own_loads(self, use: Use, units: int, chosen: IntVar) -> None:
        """Load k + `units` waits for load k's unit. The cumulative constraint implies this, but
        the linear relaxation would not see it."""
        least, present = units * self.job.spacing, self._present(chosen)
        for load in range(units, self.job.loads) if use.length > least else ():
            step = self.arrivals[load] - self.arrivals[load - units]
            self.model.add(step >= least + (use.length - least) * present[load])

    def points(self, score: Score) -> Weighted:
        job, terms = self.job, score.terms[self.job.key]
        points = self._points_for_loads(terms)
        points += self._penalty(terms.late, 1) + self._penalty(terms.early, -1)
        points += [(gap, -terms.gap) for gap in self.gaps]
        points += [(breach, -terms.breach) for breach in self.breaches]
        if terms.on_time:
            low, high = job.requested - score.within, job.requested + score.within
            points.append((self._arrives(0, low, high, None), terms.on_time))
        for load, was in enumerate(job.planned[: job.loads] if terms.kept else ()):
            if was and job.source(was[0]):
                points.append((self._arrives(load, was[1], was[1], was[0]), terms.kept))
        return points

    def _points_for_loads(self, terms: Terms) -> Weighted:
        """What depends only on the plant and on the number of loads made."""
        job, unfinished = self.job, terms.unfinished or {}

        def total(source: Source, loads: int) -> int:
            travel = terms.travel * (source.mode.driving * loads // terms.per)
            short = unfinished.get(job.loads - loads, 0)
            return terms.base - travel - terms.added * unplanned(job, loads) - short

        if not self.may_stop:
            return [(c, total(s, job.loads)) for s, c in zip(job.sources, self.chosen, strict=True)]
        totals = [0, *(total(job.sources[0], loads + 1) for loads in range(job.loads))]
        return [(made, b - a) for made, (a, b) in zip(self.made, pairwise(totals), strict=True)]

    def _present(self, chosen: IntVar) -> list[IntVar]:
        """For each load, whether it is made from the source that has this flag."""
        return self.made if self.may_stop else [chosen] * self.job.loads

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

    def _reach(self, source: Source, load: int) -> tuple[int, int]:
        soonest = source.earliest + load * source.step
        slowest = source.latest + load * (source.step + source.slack)
        if self.job.started:
            slowest = min(
                slowest,
                source.latest
                + load * (self.job.spacing + self.job.max_gap)
                + self.job.started.breach,
            )
        following = 0 if self.may_stop else self.job.loads - 1 - load
        return soonest, min(slowest, source.last - following * source.step)

    def _arrival(self, load: int) -> IntVar:
        job = self.job
        ends = [job.requested + load * job.spacing]
        ends += [end for source in job.sources for end in self._reach(source, load)]
        at_rest = load * job.spacing * self.may_stop
        return self._number(min(ends), max(ends) + at_rest, self.hinted[load])

    def _one_plant(self) -> None:
        if len(self.chosen) > 1:
            self.model.add_exactly_one([*self.chosen, ~self.served])
        if self.job.required:
            self.model.add(self.served == 1)
        self.model.add(self.arrivals[0] == self.job.requested).only_enforce_if(~self.served)

    def _steady_pace(self) -> None:
        spacing = self.job.spacing
        most = max(source.step + source.slack for source in self.job.sources) - spacing
        for load in range(1, self.job.loads):
            gap = self._number(0, most, self.hinted[load] - self.hinted[load - 1] - spacing)
            self.model.add(self.arrivals[load] == self.arrivals[load - 1] + spacing + gap)
            self.model.add(gap == 0).only_enforce_if(~self.made[load])
            if self.may_stop:
                self.model.add_implication(self.made[load], self.made[load - 1])
            self.gaps.append(gap)

    def _within_reach(self, source: Source, chosen: IntVar) -> None:
        for load, present in enumerate(self._present(chosen)):
            low, high = self._reach(source, load)
            windows = without(low, high, source.barred.between(low, high) if source.barred else ())
            domain = Domain.from_intervals([list(ends) for ends in windows])
            constraint = self.model.add_linear_expression_in_domain(self.arrivals[load], domain)
            constraint.only_enforce_if(present)

    def _limit_breaches(self, started: Started) -> None:
        """Steps pass `max_gap` by no more than the job allows, and not at all after closing."""
        job, model = self.job, self.model
        hints = [*(self.hint.gaps(job) if self.hint else ()), *[0] * job.loads]
        last_arrival = started.closing + job.sources[0].outbound
        for load, gap in enumerate([self.arrivals[0] - job.requested, *self.gaps]):
            breach = self._number(0, started.breach, hints[load] - job.max_gap)
            model.add(gap <= job.max_gap + breach)
            self.breaches.append(breach)
            if self._reach(job.sources[0], load)[1] > last_arrival:
                overnight = self._flag(self.hinted[load] > last_arrival)
                model.add(self.arrivals[load] <= last_arrival).only_enforce_if(~overnight)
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
        made = (
            self.hint is not None and self._hinted_made(load) and plant in (None, self.hint.plant)
        )
        flag = self._flag(made and low <= self.hinted[load] <= high)
        plants = [source.plant for source in self.job.sources]
        chosen = self.served if plant is None else self.chosen[plants.index(plant)]
        self.model.add_implication(flag, self._present(chosen)[load])
        self.model.add_linear_constraint(self.arrivals[load], low, high).only_enforce_if(flag)
        return flag

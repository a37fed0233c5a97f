"""One job's variables in the CP-SAT interval model, on like trucks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.choices import Weighted
from cpsched.solvers.fast.cpsat.job_variables import Holding, JobVariables
from cpsched.solvers.fast.cpsat.running import Values
from cpsched.solvers.problem.jobs import Job, Placement, Source, Use
from cpsched.solvers.problem.objectives import Terms, unplanned


class LikeTruckVariables(JobVariables):
    """A job's choice of plant and arrivals. Each variable is hinted as it is made.

    A load that is not made rests where it costs nothing: the first at the requested time, and each
    other one step after the load before it. Only a started pour can be served with some of its
    loads not made.
    """

    def __init__(self, model: CpModel, job: Job, hint: Placement | None) -> None:
        super().__init__(model, job, hint)
        while len(self.hinted) < job.loads:
            self.hinted.append(self.hinted[-1] + job.spacing)
        self.chosen = [self.served]
        if len(job.sources) > 1:
            plant = hint.plant if hint else None
            self.chosen = [self._flag(source.plant == plant) for source in job.sources]
        self.made = [self.served] + [
            self._flag(self._hinted_made(load)) if self.may_stop else self.served
            for load in range(1, job.loads)
        ]
        self._made_from = {chosen.index: self._made_if(chosen) for chosen in self.chosen}
        self.arrivals = [self._arrival(load) for load in range(job.loads)]
        self._one_plant()
        self._serve_or_rest()
        self._steady_pace()
        for source, chosen in zip(job.sources, self.chosen, strict=True):
            for load, present in enumerate(self._present(chosen)):
                self._within_reach(load, source, self._reach(source, load), present)
        if job.started and job.started.breach:
            self._limit_breaches(job.started)

    def placement(self, values: Values) -> Placement | None:
        for source, chosen in zip(self.job.sources, self.chosen, strict=True):
            if values(chosen):
                made = sum(map(values, self.made)) if self.may_stop else self.job.loads
                return Placement.at(source, tuple(map(values, self.arrivals[:made])))
        return None

    def holdings(self, units: Sequence[int]) -> Iterator[Holding]:
        for source, chosen in zip(self.job.sources, self.chosen, strict=True):
            for use in source.mode.uses:
                yield Holding(use.resource, source.span, self._intervals(use, chosen))
                self._wait_for_own_loads(use, units[use.resource], chosen)

    def _intervals(self, use: Use, chosen: IntVar) -> list[IntervalVar]:
        return [
            self.model.new_optional_fixed_size_interval_var(at - use.lead, use.length, present, "")
            for at, present in zip(self.arrivals, self._present(chosen), strict=True)
        ]

    def _wait_for_own_loads(self, use: Use, units: int, chosen: IntVar) -> None:
        """Load k + `units` waits for load k's unit. The cumulative constraint implies this, but
        the linear relaxation would not see it."""
        least, present = units * self.job.spacing, self._present(chosen)
        for load in range(units, self.job.loads) if use.length > least else ():
            step = self.arrivals[load] - self.arrivals[load - units]
            self.model.add(step >= least + (use.length - least) * present[load])

    def _points_for_loads(self, terms: Terms) -> Weighted:
        """What depends only on the plant and on the number of loads made."""
        job, unfinished = self.job, terms.unfinished or {}

        def total(source: Source, loads: int) -> int:
            travel = terms.travel * (source.mode.driving * loads // terms.per)
            short = unfinished.get(job.loads - loads, 0)
            risk = terms.risk * source.mode.risk * loads
            return terms.base - travel - risk - terms.added * unplanned(job, loads) - short

        if not self.may_stop:
            return [(c, total(s, job.loads)) for s, c in zip(job.sources, self.chosen, strict=True)]
        points: Weighted = []
        for source, chosen in zip(job.sources, self.chosen, strict=True):
            totals = [0, *(total(source, loads + 1) for loads in range(job.loads))]
            steps = zip(self._present(chosen), pairwise(totals), strict=True)
            points += [(made, b - a) for made, (a, b) in steps]
        return points

    def _present(self, chosen: IntVar) -> list[IntVar]:
        """For each load, whether it is made from the source that has this flag."""
        return self._made_from[chosen.index]

    def _made_if(self, chosen: IntVar) -> list[IntVar]:
        if not self.may_stop:
            return [chosen] * self.job.loads
        if len(self.chosen) == 1:
            return self.made
        plant = self.job.sources[[each.index for each in self.chosen].index(chosen.index)].plant
        flags, is_hinted = [chosen], self.hint is not None and self.hint.plant == plant
        for load in range(1, self.job.loads):
            flags.append(self._flag(is_hinted and self._hinted_made(load)))
            self.model.add_min_equality(flags[-1], [chosen, self.made[load]])
        return flags

    def _made_at(self, load: int, plant: int) -> IntVar | None:
        plants = [source.plant for source in self.job.sources]
        return self._present(self.chosen[plants.index(plant)])[load] if plant in plants else None

    def _leaves_plant(self, load: int) -> tuple[LinearExpr | int, int, int]:
        sources = self.job.sources
        latest = max(self._reach(source, load)[1] - source.outbound for source in sources)
        hinted = (self.hint and self.job.source(self.hint.plant)) or sources[0]
        # The first source stands in where none is chosen.
        more = [source.outbound - sources[0].outbound for source in sources]
        out = LinearExpr.weighted_sum(self.chosen, more) + sources[0].outbound
        return self.arrivals[load] - out, latest, self.hinted[load] - hinted.outbound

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

"""The CP-SAT interval model: each load is an optional interval on a plant's bays and its fleet."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.running import Values, maximise
from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.problem.data import (
    Job,
    Placement,
    Problem,
    Schedule,
    Source,
    overlapping,
    without,
)
from cpsched.solvers.problem.objectives import Fleet, Hinges, Measure, Score

Weighted = list[tuple[IntVar, int]]


class _JobVariables:
    """One job's choice of plant and arrivals. Each variable is hinted as it is made.

    An unserved job rests at its requested time with no gaps, where it costs nothing.
    """

    def __init__(self, model: CpModel, job: Job, hint: Placement | None) -> None:
        self.model, self.job = model, job
        self.plant = hint.source.plant if hint else None
        at_rest = [job.requested + load * job.spacing for load in range(job.loads)]
        self.hinted = hint.arrivals if hint else at_rest
        self.served = self._flag(hint is not None)
        self.chosen = (
            [self._flag(source.plant == self.plant) for source in job.sources]
            if len(job.sources) > 1
            else [self.served]
        )
        self.arrivals = [self._arrival(load, rest) for load, rest in enumerate(at_rest)]
        self.gaps: list[IntVar] = []
        self._one_plant()
        self._steady_pace()
        for source, chosen in zip(job.sources, self.chosen, strict=True):
            self._within_reach(source, chosen)

    def placement(self, values: Values) -> Placement | None:
        for source, chosen in zip(self.job.sources, self.chosen, strict=True):
            if values(chosen):
                return Placement(source, tuple(map(values, self.arrivals)))
        return None

    def points(self, score: Score) -> Weighted:
        job, terms = self.job, score.terms[self.job.key]
        points = [(c, terms.base[s.plant]) for s, c in zip(job.sources, self.chosen, strict=True)]
        points += self._penalty(terms.late, 1) + self._penalty(terms.early, -1)
        points += [(gap, -terms.gap) for gap in self.gaps]
        if terms.on_time:
            low, high = job.requested - score.within, job.requested + score.within
            points.append((self._arrives(0, low, high, None), terms.on_time))
        if terms.reference and job.source(plant := terms.reference.source.plant):
            for load, arrival in enumerate(terms.reference.arrivals[: job.loads]):
                points.append((self._arrives(load, arrival, arrival, plant), terms.kept))
        return points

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
        return soonest, min(slowest, source.last - (self.job.loads - 1 - load) * source.step)

    def _arrival(self, load: int, rest: int) -> IntVar:
        ends = [rest, *(end for source in self.job.sources for end in self._reach(source, load))]
        return self._number(min(ends), max(ends), self.hinted[load])

    def _one_plant(self) -> None:
        if len(self.chosen) > 1:
            self.model.add_exactly_one([*self.chosen, ~self.served])
        if self.job.required:
            self.model.add(self.served == 1)
        self.model.add(self.arrivals[0] == self.job.requested).only_enforce_if(~self.served)

    def _steady_pace(self) -> None:
        spacing = self.job.spacing
        most = max(source.step + source.slack for source in self.job.sources) - spacing
        for (a, b), (x, y) in zip(pairwise(self.arrivals), pairwise(self.hinted), strict=True):
            gap = self._number(0, most, y - x - spacing)
            self.model.add(b == a + spacing + gap)
            self.model.add(gap == 0).only_enforce_if(~self.served)
            self.gaps.append(gap)

    def _within_reach(self, source: Source, chosen: IntVar) -> None:
        for load, arrival in enumerate(self.arrivals):
            ranges = without(*self._reach(source, load), source.barred)
            domain = Domain.from_intervals([list(ends) for ends in ranges])
            self.model.add_linear_expression_in_domain(arrival, domain).only_enforce_if(chosen)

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
        served = self.plant is not None and plant in (None, self.plant)
        flag = self._flag(served and low <= self.hinted[load] <= high)
        plants = [source.plant for source in self.job.sources]
        needs = self.served if plant is None else self.chosen[plants.index(plant)]
        self.model.add_implication(flag, needs)
        self.model.add_linear_constraint(self.arrivals[load], low, high).only_enforce_if(flag)
        return flag


class IntervalModel:
    """Maximises the last measure, holding each earlier one at its floor."""

    def __init__(
        self, problem: Problem, measures: Sequence[Measure], floors: Sequence[int], hint: Schedule
    ) -> None:
        self.model, self.problem = CpModel(), problem
        self.jobs = [
            _JobVariables(self.model, j, hint.get(j.key)) for j in problem.jobs if j.sources
        ]
        self.units: list[int | IntVar] = list(problem.capacity)
        if any(isinstance(measure, Fleet) for measure in measures):
            self._size_fleets(hint)
        self._share_resources()
        sums = [self._sum(measure) for measure in measures]
        for total, least in zip(sums, floors, strict=False):
            self.model.add(total >= least)
        self.model.maximize(sums[-1])

    def schedule(self, values: Values) -> Schedule:
        placements = ((job.job.key, job.placement(values)) for job in self.jobs)
        return {key: placed for key, placed in placements if placed}

    def _size_fleets(self, hint: Schedule) -> None:
        least, hinted = self.problem.peaks({}), self.problem.peaks(hint)
        for resource in range(1, len(self.units), 2):
            fleet = self.model.new_int_var(least[resource], self.problem.capacity[resource], "")
            self.model.add_hint(fleet, min(hinted[resource], self.problem.capacity[resource]))
            self.units[resource] = fleet

    def _share_resources(self) -> None:
        model = self.model
        intervals: dict[int, list[IntervalVar]] = defaultdict(list)
        reach: dict[int, list[int]] = defaultdict(list)
        for job in self.jobs:
            for source, chosen in zip(job.job.sources, job.chosen, strict=True):
                for resource, lead, length in source.uses:
                    reach[resource] += source.span
                    intervals[resource] += [
                        model.new_optional_fixed_size_interval_var(at - lead, length, chosen, "")
                        for at in job.arrivals
                    ]
                    # Implied by the cumulative, but it lets the linear relaxation see it.
                    units = self.problem.capacity[resource]
                    for a, b in zip(job.arrivals, job.arrivals[units:], strict=False):
                        if length > units * job.job.spacing:
                            least = units * job.job.spacing
                            model.add(b - a >= least + (length - least) * chosen)
        for resource, optional in intervals.items():
            ends = reach[resource]
            taken = overlapping(self.problem.taken[resource], min(ends), max(ends))
            fixed = [model.new_fixed_size_interval_var(a, b - a, "") for a, b, _ in taken]
            demands = [1] * len(optional) + [amount for *_, amount in taken]
            model.add_cumulative(optional + fixed, demands, self.units[resource])

    def _sum(self, measure: Measure) -> LinearExpr:
        if isinstance(measure, Fleet):
            return -LinearExpr.sum(self.units[1::2])
        points = [term for job in self.jobs for term in job.points(measure)]
        return LinearExpr.weighted_sum([v for v, _ in points], [weight for _, weight in points])


def search_intervals(board: Board, problem: Problem, work: float) -> float:
    """Search the whole stage from the best plan, and return the work done.

    `problem` is the board's, or a narrowing of it that keeps an optimum.
    """
    floors = list(board.figures[:-1])
    if board.target is not None:
        floors.append(board.target)
    built = IntervalModel(problem, board.measures, floors, board.best)

    def tighten(bound: int) -> None:
        # A bound below the plan in hand is a fault of CP-SAT's, and is not believed.
        if board.target is not None or bound >= board.value:
            board.refute(bound)

    answer = maximise(
        built.model,
        lambda: board.over,
        lambda values: board.offer(built.schedule(values)),
        tighten,
        seed=board.control.seed,
        work=work,
    )
    if answer.infeasible:
        tighten(-(2**62))
    elif answer.bound is not None:
        tighten(answer.bound)
    return answer.work + 1e-4 * problem.loads

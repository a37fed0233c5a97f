"""The CP-SAT interval model: each load is an optional interval on each resource that it uses."""

from collections import defaultdict
from collections.abc import Sequence

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.job_variables import JobVariables
from cpsched.solvers.fast.cpsat.running import Values, maximise
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Fleet, Measure
from cpsched.solvers.problem.spans import NEVER, overlapping


class IntervalModel:
    """Maximises the last measure, holding each earlier one at its floor."""

    def __init__(
        self,
        problem: CompiledProblem,
        measures: Sequence[Measure],
        floors: Sequence[int],
        hint: Schedule,
    ) -> None:
        self.model, self.problem = CpModel(), problem
        self.jobs = [
            JobVariables(self.model, j, hint.get(j.key)) for j in problem.jobs if j.sources
        ]
        self.units: list[int | IntVar] = [resource.capacity for resource in problem.resources]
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
        """The number of trucks that each plant uses is a variable too."""
        least, hinted = self.problem.fleet_peaks({}), self.problem.fleet_peaks(hint)
        for fleet in self.problem.fleets:
            most = self.problem.resources[fleet].capacity
            self.units[fleet] = size = self.model.new_int_var(least[fleet], most, "")
            self.model.add_hint(size, min(hinted[fleet], most))

    def _share_resources(self) -> None:
        """No resource is ever asked for more units than it has."""
        model, resources = self.model, self.problem.resources
        intervals: dict[int, list[IntervalVar]] = defaultdict(list)
        reach: dict[int, list[int]] = defaultdict(list)
        for job in self.jobs:
            for source, chosen in zip(job.job.sources, job.chosen, strict=True):
                for use in source.mode.uses:
                    reach[use.resource] += source.span
                    intervals[use.resource] += job.intervals(use, chosen)
                    job.wait_for_own_loads(use, resources[use.resource].capacity, chosen)
        for resource, optional in intervals.items():
            ends = reach[resource]
            taken = overlapping(resources[resource].taken, min(ends), max(ends))
            fixed = [model.new_fixed_size_interval_var(a, b - a, "") for a, b, _ in taken]
            demands = [1] * len(optional) + [amount for *_, amount in taken]
            model.add_cumulative(optional + fixed, demands, self.units[resource])

    def _sum(self, measure: Measure) -> LinearExpr:
        if isinstance(measure, Fleet):
            return -LinearExpr.sum([self.units[fleet] for fleet in self.problem.fleets])
        points = [term for job in self.jobs for term in job.points(measure)]
        return LinearExpr.weighted_sum([v for v, _ in points], [weight for _, weight in points])


def search_intervals(state: SearchState, work: float) -> float:
    """Search the whole stage from the best plan, and return the work done."""
    best, figures = state.snapshot()
    floors = [*figures[:-1], *([] if state.target is None else [state.target])]
    built = IntervalModel(state.problem, state.measures, floors, best)

    def tighten(bound: int) -> None:
        state.tighten(bound if state.target is None else max(bound, state.target - 1))

    answer = maximise(
        built.model,
        lambda: state.remaining,
        lambda values: state.offer(built.schedule(values)),
        tighten,
        seed=state.control.seed,
        work=work,
    )
    if answer.infeasible:
        tighten(-NEVER)
    elif answer.bound is not None:
        tighten(answer.bound)
    return answer.work + 1e-4 * state.problem.loads

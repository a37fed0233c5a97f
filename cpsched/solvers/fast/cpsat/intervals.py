"""The CP-SAT interval model: each load is an optional interval on each resource that it uses."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Sequence

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.building import NO_DEADLINE, Deadline, OutOfTimeError
from cpsched.solvers.fast.cpsat.choices import weighted_sum
from cpsched.solvers.fast.cpsat.job_variables import JobVariables
from cpsched.solvers.fast.cpsat.like_trucks import LikeTruckVariables
from cpsched.solvers.fast.cpsat.pour_variables import PourVariables
from cpsched.solvers.fast.cpsat.routed.network import Network
from cpsched.solvers.fast.cpsat.routed.route_costs import RouteCosts, priced_by
from cpsched.solvers.fast.cpsat.routed.route_variables import RouteVariables
from cpsched.solvers.fast.cpsat.running import Values, maximise
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Fleet, Measure, Score, trucks_to_keep
from cpsched.solvers.problem.spans import UNBOUNDED, overlapping


class IntervalModel(ABC):
    """Maximises the last measure, holding each earlier one at its floor."""

    jobs: Sequence[JobVariables]

    def __init__(self, problem: CompiledProblem) -> None:
        self.model, self.problem = CpModel(), problem
        self.units: list[int | IntVar] = [resource.capacity for resource in problem.resources]

    @abstractmethod
    def _trucks(self) -> LinearExpr | int:
        """How many trucks are in use."""

    def _points(self, score: Score) -> LinearExpr:
        return weighted_sum([term for job in self.jobs for term in job.points(score)])

    def _share_resources(self) -> None:
        """No resource is ever asked for more units than it has."""
        model, resources = self.model, self.problem.resources
        capacities = [resource.capacity for resource in resources]
        intervals: dict[int, list[IntervalVar]] = defaultdict(list)
        reach: dict[int, list[int]] = defaultdict(list)
        for job in self.jobs:
            for resource, span, held in job.holdings(capacities):
                reach[resource] += span
                intervals[resource] += held
        for resource, optional in intervals.items():
            ends = reach[resource]
            taken = overlapping(resources[resource].taken, min(ends), max(ends))
            fixed = [model.new_fixed_size_interval_var(a, b - a, "") for a, b, _ in taken]
            demands = [1] * len(optional) + [amount for *_, amount in taken]
            model.add_cumulative(optional + fixed, demands, self.units[resource])

    def _aim(self, measures: Sequence[Measure], floors: Sequence[int]) -> None:
        sums = [self._points(m) if isinstance(m, Score) else -self._trucks() for m in measures]
        for total, least in zip(sums, floors, strict=False):
            self.model.add(total >= least)
        self.objective = LinearExpr.sum([sums[-1]])
        self.model.maximize(self.objective)


class LikeTruckModel(IntervalModel):
    """Each plant's trucks are one more resource."""

    jobs: Sequence[LikeTruckVariables]

    def __init__(
        self,
        problem: CompiledProblem,
        measures: Sequence[Measure],
        floors: Sequence[int],
        hint: Schedule,
    ) -> None:
        super().__init__(problem)
        self.jobs = [
            LikeTruckVariables(self.model, j, hint.get(j.key)) for j in problem.jobs if j.sources
        ]
        if any(isinstance(measure, Fleet) for measure in measures):
            self._size_fleets(hint)
        self._share_resources()
        self._aim(measures, floors)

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

    def _trucks(self) -> LinearExpr | int:
        return LinearExpr.sum([self.units[fleet] for fleet in self.problem.fleets])


class RoutedModel(IntervalModel):
    """Each truck has a route. If `shifts` are given, only those with these numbers take loads."""

    def __init__(
        self,
        problem: CompiledProblem,
        measures: Sequence[Measure],
        floors: Sequence[int],
        hint: Schedule,
        shifts: Collection[int] | None = None,
        deadline: Deadline = NO_DEADLINE,
    ) -> None:
        super().__init__(problem)
        numbers = range(len(problem.shifts)) if shifts is None else shifts
        by_truck = any(isinstance(measure, Fleet) for measure in measures)
        network = Network(problem, numbers, by_truck, trucks_to_keep(problem, measures), deadline)
        pours = {}
        for job in deadline.each(problem.jobs):
            if layers := network.layers.get(job.key):
                pours[job.key] = PourVariables(self.model, job, layers, hint.get(job.key))
            elif job.required:
                self.model.add_bool_or([])
        self.jobs = list(pours.values())
        self.routes = RouteVariables(self.model, network, pours, priced_by(problem, measures))
        self.routes.hint(hint)
        self._costs = RouteCosts(self.routes)
        self._share_resources()
        self._aim(measures, floors)

    def schedule(self, values: Values) -> Schedule:
        return self.routes.schedule(values)

    def _trucks(self) -> LinearExpr | int:
        return self._costs.trucks()

    def _points(self, score: Score) -> LinearExpr:
        return super()._points(score) + self._costs.points(score)


def build(
    state: SearchState,
    problem: CompiledProblem,
    floors: Sequence[int],
    hint: Schedule,
    shifts: Collection[int] | None = None,
) -> LikeTruckModel | RoutedModel | None:
    """The model of the stage's problem or of a part of it, unless the stage ends first."""
    if not problem.roads:
        return LikeTruckModel(problem, state.measures, floors, hint)
    try:
        deadline = Deadline(lambda: state.remaining)
        return RoutedModel(problem, state.measures, floors, hint, shifts, deadline)
    except OutOfTimeError:
        return None


def search_intervals(state: SearchState, work: float) -> float:
    """Search the whole stage from the best plan, and return the work done."""
    best, figures = state.snapshot()
    floors = [*figures[:-1], *([] if state.target is None else [state.target])]
    if (built := build(state, state.problem, floors, best)) is None:
        return 0.0

    def tighten(bound: int) -> None:
        if not state.problem.may_lack_routes:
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
        tighten(-UNBOUNDED)
    elif answer.bound is not None:
        tighten(answer.bound)
    return answer.work + 1e-4 * state.problem.loads

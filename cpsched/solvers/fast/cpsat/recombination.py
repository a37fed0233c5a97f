"""Set partitioning over the pours and the trucks' days of several plans.

A day has parts that hardly touch, and each plan is best in only some. The model picks a pour for
each job and a day for some trucks, so that each load of those pours is on one of those days.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cpsched.solvers.fast.cpsat.running import Tactic, Values, maximise
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Schedule
from cpsched.solvers.problem.objectives import Score, trucks_to_keep
from cpsched.solvers.problem.spans import Span, overlapping, peak

_WORK = 0.3
_SECONDS_A_LOAD = 3e-5


class _Load(NamedTuple):
    """A load less its truck. It takes its pour from the state `due` to the state `left`."""

    job: int
    nth: int
    due: int
    left: int
    arrival: int
    plant: int
    unloading: int


_Day = tuple[tuple[_Load, Mode], ...]
"""A truck's loads in order. The modes name no truck."""


def recombine(state: SearchState, plans: Iterable[Schedule]) -> float:
    """Offer the stage, which has one score, the best plan that can be made of these and its own.
    Returns the work done."""
    model, best = _Model(state), state.best
    for plan in (best, *plans):
        if state.over:
            return 0.0
        model.add(plan, is_hint=plan is best)
    model.finish()
    seed = state.control.seed
    answer = maximise(
        model.sat, lambda: state.remaining, seed=seed, work=_WORK, tactic=Tactic.LINEAR
    )
    if answer.values:
        state.offer(model.schedule(answer.values))
    return answer.work + _SECONDS_A_LOAD * model.loads


class _Model:
    def __init__(self, state: SearchState) -> None:
        (score,), self._problem = state.measures, state.problem
        assert isinstance(score, Score)
        self._score, self._jobs = score, {job.key: job for job in state.problem.jobs}
        kept = trucks_to_keep(state.problem, state.measures)
        self._kinds = [x if x.truck in kept else x._replace(truck=-1) for x in self._problem.shifts]
        self._alike: dict[Hashable, list[int]] = defaultdict(list)
        for s, kind in enumerate(self._kinds):
            self._alike[kind].append(s)
        self.sat, self.loads = cp_model.CpModel(), 0
        self._pours: dict[tuple[_Load, ...], tuple[Any, Placement]] = {}
        self._days: dict[tuple[int, _Day], Any] = {}
        """By the first of the shifts that are alike."""

    def add(self, plan: Schedule, is_hint: bool) -> None:
        days = defaultdict(list)
        for key, placed in plan.items():
            loads = tuple(self._loads_of(self._jobs[key], placed))
            self.loads += len(loads)
            if loads not in self._pours:
                self._pours[loads] = self._choice(is_hint), placed
            for load, mode in zip(loads, placed.modes, strict=True):
                days[mode.shift or 0].append((load, mode._replace(shift=None, truck=-1)))
        for s, day in days.items():
            day.sort(key=lambda each: each[1].trip(each[0].arrival))
            if (column := (self._alike[self._kinds[s]][0], tuple(day))) not in self._days:
                self._days[column] = self._choice(is_hint)

    def _choice(self, is_hint: bool) -> Any:
        chosen = self.sat.new_bool_var("")
        self.sat.add_hint(chosen, is_hint)
        return chosen

    def _loads_of(self, job: Job, placed: Placement) -> Iterable[_Load]:
        assert job.pour is not None
        due = job.pour.portions.first
        for nth, (arrival, mode) in enumerate(placed.loads()):
            portion = job.pour.portions.portion(due, self._problem.shifts[mode.shift or 0].type)
            assert portion is not None
            yield _Load(job.key, nth, due, portion.left, arrival, mode.plant, mode.unloading)
            due = portion.left

    def finish(self) -> None:
        sat, points = self.sat, []
        of_job, of_kind, of_load = defaultdict(list), defaultdict(list), defaultdict(list)
        held: dict[int, list[tuple[Span, Any]]] = defaultdict(list)
        for loads, (chosen, placed) in self._pours.items():
            job = self._jobs[loads[0].job]
            undriven = tuple(mode._replace(driving=0, truck=-1) for mode in placed.modes)
            points.append(chosen * self._score.of_job(job, placed._replace(modes=undriven)))
            of_job[job.key].append(chosen)
            for load in loads:
                of_load[load].append(chosen)
            for resource, since, until in placed.holds():
                held[resource].append(((since, until), chosen))
        for (s, day), chosen in self._days.items():
            points.append(chosen * self._of_day(s, day))
            of_kind[s].append(chosen)
            for load, _ in day:
                of_load[load].append(-chosen)
        for key, pours in of_job.items():
            sat.add_linear_constraint(sum(pours), int(self._jobs[key].required), 1)
        for s, days in of_kind.items():
            sat.add(sum(days) <= len(self._alike[self._kinds[s]]))
        for sides in of_load.values():
            sat.add(sum(sides) == 0)
        for resource, holds in held.items():
            self._keep_capacity(resource, holds)
        sat.maximize(sum(points))

    def _of_day(self, s: int, day: _Day) -> int:
        """What the drives cost and what staying on a truck gains, less the driver's added pay."""
        shift, roads, points = self._problem.shifts[s], self._problem.roads, 0
        for load, mode in day:
            terms, trucks = self._score.terms[load.job], self._jobs[load.job].trucks
            points -= terms.travel * (mode.driving // terms.per)
            points += terms.stays * (trucks[load.nth : load.nth + 1] == (shift.truck,))
        if self._score.tariffs and roads:
            tariff = self._score.tariffs[shift.tariff]
            trips = sorted([*shift.booked, *(mode.trip(load.arrival) for load, mode in day)])
            points -= roads.cost(shift, trips, tariff) - roads.cost(shift, shift.booked, tariff)
        return points

    def _keep_capacity(self, resource: int, holds: list[tuple[Span, Any]]) -> None:
        """Use is greatest at some minute when a hold begins."""
        _, _, capacity, taken = self._problem.resources[resource]
        for at in {span[0] for span, _ in holds} | {level[0] for level in taken}:
            users = [chosen for (since, until), chosen in holds if since <= at < until]
            free = max(0, capacity - peak(overlapping(taken, at, at + 1)))
            if len(users) > free:
                self.sat.add(sum(users) <= free)

    def schedule(self, values: Values) -> Schedule:
        free = {kind: iter(shifts) for kind, shifts in self._alike.items()}
        modes: dict[_Load, Mode] = {}
        for (first, day), chosen in self._days.items():
            if values(chosen):
                s = next(free[self._kinds[first]])
                truck = self._problem.shifts[s].truck
                modes |= {load: mode._replace(shift=s, truck=truck) for load, mode in day}
        return {
            loads[0].job: placed._replace(modes=tuple(modes[load] for load in loads))
            for loads, (chosen, placed) in self._pours.items()
            if values(chosen)
        }

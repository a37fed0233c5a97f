"""The loop between the master problem and the routes."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from ortools.sat.python.cp_model import CpModel

from cpsched.solvers.fast.cpsat.building import Deadline
from cpsched.solvers.fast.cpsat.pooled.chains import Chains, Leg
from cpsched.solvers.fast.cpsat.pooled.master import PooledModel
from cpsched.solvers.fast.cpsat.running import Answer, Tactic, Values, maximise
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.spans import UNBOUNDED

_SECONDS_A_CONSTRAINT = 1e-5
_GROWTH = 8


class Benders:
    """The master keeps its cuts from one search to the next.

    It is not told the value to beat: with that floor, core-guided search stops lowering its bound.
    """

    def __init__(self, state: SearchState, work: float, persists: bool) -> None:
        """Each search of the master may take `work`. After one that is cut short, the next takes
        more. Unless it `persists`, the second that is cut short is the last."""
        self._most_work = inf if persists else _GROWTH * work
        self.state, self._work, self._searches = state, work, 0
        deadline = Deadline(lambda: state.remaining)
        self.master = PooledModel(state.problem, state.measures, state.figures[:-1], deadline)

    def steps(self) -> Iterator[float]:
        """It ends early if routes fail for a reason that no cut can state, such as a break."""
        state, master = self.state, self.master
        while not state.over and self._work <= self._most_work:
            answer = self._search(master.model, bounds=True)
            if answer.infeasible:
                state.tighten(-UNBOUNDED)
                return
            if answer.bound is not None:
                state.tighten(answer.bound)
                master.model.add(master.objective <= answer.bound)
            yield self._cost(answer)
            if not answer.ended:
                self._work *= _GROWTH
            values = answer.values
            while values and self._route_or_cut(values):
                retry = self._search(self._with_same_jobs(values), bounds=False)
                values = retry.values
                yield self._cost(retry)
            if values and answer.ended:
                return

    def _search(self, model: CpModel, bounds: bool) -> Answer:
        state = self.state
        self._searches += 1
        return maximise(
            model,
            lambda: state.remaining,
            bounded=state.tighten if bounds else None,
            seed=state.control.seed + self._searches,
            work=self._work,
            tactic=Tactic.CORES,
        )

    def _cost(self, answer: Answer) -> float:
        return answer.work + _SECONDS_A_CONSTRAINT * len(self.master.model.proto.constraints)

    def _with_same_jobs(self, values: Values) -> CpModel:
        """The master with its choice of jobs fixed and its points kept. That is quick to search,
        and its solutions show what other cuts these jobs need."""
        model = self.master.model.clone()
        model.clear_objective()  # type: ignore[no-untyped-call]
        model.add(self.master.objective >= values(self.master.objective))
        for pour in self.master.jobs:
            model.add(pour.served == values(pour.served))
        return model

    def _route_or_cut(self, values: Values) -> bool:
        """Offer the master's solution if it has routes. Returns whether any cut was added."""
        legs: list[Leg] = []
        routed, cut = True, False
        for pool in self.master.pools:
            chains = Chains(pool, values)
            if (found := chains.legs()) is not None:
                legs += found
                continue
            routed = False
            for offsets in chains.cuts():
                pool.cut(offsets)
                cut = True
        if routed:
            self.state.offer(what_fits(self.state.problem, self._schedule(legs, values)))
        return cut

    def _schedule(self, legs: list[Leg], values: Values) -> Schedule:
        carried = defaultdict(list)
        for leg in sorted(legs, key=lambda leg: leg.haul.load):
            carried[leg.haul.pour].append((leg.shift, leg.origin, leg.to))
        shifts = self.state.problem.shifts
        return {pour.job.key: pour.placement(values, way, shifts) for pour, way in carried.items()}

"""Attempts to do as well with a smaller fleet. One that is proved hopeless bounds the fleet."""

from collections import Counter
from collections.abc import Generator, Sequence
from random import Random

from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.stages.score import ScoreStage
from cpsched.solvers.fast.workers import Steps, for_work, until_over
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import first_plan
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Measure, Score, counting
from cpsched.solvers.problem.spans import peak


class FleetReduction:
    """Takes trucks from one fleet at a time, and searches to regain the earlier figures."""

    def __init__(self, state: SearchState) -> None:
        self.state = state
        used = {u.resource for j in state.problem.jobs for s in j.sources for u in s.mode.uses}
        self._fleets = [fleet for fleet in state.problem.fleets if fleet in used]
        self._failures: Counter[int] = Counter()
        self._worth = dict.fromkeys(self._fleets, 0.0)  # of one more truck, to the first stage
        for (resource, _), price in state.first_prices.items():
            if resource in self._worth:
                self._worth[resource] += price
        self._strides = dict.fromkeys(self._fleets, 1)
        self._refuted: set[tuple[int, tuple[int, ...]]] = set()

    def from_above(self, seed: int) -> Steps:
        """Take trucks from the fleet that has failed least, and then whose trucks are worth least.

        More are taken at a time while that works.
        """
        state, random = self.state, Random(seed)
        floor = state.problem.fleet_peaks({})
        while True:
            start = state.best
            sizes = state.problem.fleet_peaks(start)
            now = tuple(sizes.values())
            open_ = [
                f for f in self._fleets if sizes[f] > floor[f] and (f, now) not in self._refuted
            ]
            if not open_:
                return
            fleet = min(open_, key=lambda f: (self._failures[f], self._worth[f], random.random()))
            spare = min(sizes[fleet] - floor[fleet], max(1, state.bound - state.value))
            stride = min(self._strides[fleet], spare)
            effort = 2.0 ** min(self._failures[fleet], 8) * (0.3 + state.problem.loads / 1000)
            found = yield from self._attempt(start, sizes, fleet, stride, effort, random)
            if found:
                self._strides[fleet] = 2 * stride
            elif stride > 1:
                self._strides[fleet] = stride // 2
            else:
                self._failures[fleet] += 1
            yield 1e-5 * state.problem.loads

    def from_below(self, seed: int) -> Steps:
        """With one fleet, branch until one as small as the bound is refuted, and go on."""
        state, random = self.state, Random(seed)
        while len(self._fleets) == 1:
            start, bound, fleet = state.best, state.bound, self._fleets[0]
            sizes = state.problem.fleet_peaks(start)
            stride = min(sum(sizes.values()) + bound, sizes[fleet])
            for cost in self._attempt(start, sizes, fleet, stride, None, random):
                yield cost
                if state.bound != bound:
                    break
            if state.bound == bound:
                return

    def _attempt(
        self,
        start: Schedule,
        sizes: dict[int, int],
        fleet: int,
        stride: int,
        effort: float | None,
        random: Random,
    ) -> Generator[float, None, bool]:
        """Regain each figure with `stride` fewer trucks; with no `effort`, by branching alone."""
        state = self.state
        smaller = state.problem.with_capacities(sizes | {fleet: sizes[fleet] - stride})
        if peak(smaller.resources[fleet].taken) > sizes[fleet] - stride:
            self._refute(fleet, sizes, stride)
            return False
        part = smaller.around([job for job in smaller.jobs if job.may_use(fleet)], start)
        was = {job.key: start[job.key] for job in part.jobs if job.key in start}
        now: Schedule = {}
        for problem, measures in self._stages(part):
            *earlier, last = figures = [measure.of(problem, was) for measure in measures]
            score = measures[-1]
            assert isinstance(score, Score)
            if not earlier:
                now = first_plan(problem, score, was | now, lambda: state.over)
            child = state.child(problem, measures, now, score.ceiling(problem), target=last)
            stage = ScoreStage(child, random.randrange(2**31), inner=True)
            steps = for_work(effort, stage.worker(0)) if effort else stage.proof()
            yield from until_over(child, steps)
            child.close()
            now = child.best
            if list(child.figures) < figures:
                if child.bound < last:
                    self._refute(fleet, sizes, stride)
                return False
            if list(child.figures) > figures and problem is part:
                break
        return state.offer({key: p for key, p in start.items() if key not in was} | now)

    def _stages(self, part: CompiledProblem) -> list[tuple[CompiledProblem, Sequence[Measure]]]:
        """What to regain, in order: the required jobs, then each earlier figure."""
        earlier = self.state.measures[:-1]
        stages: list[tuple[CompiledProblem, Sequence[Measure]]] = []
        required = part.only(job._replace(required=False) for job in part.jobs if job.required)
        if required.jobs:
            stages.append((required, [counting(required, "required")]))
        return stages + [(part, earlier[: count + 1]) for count in range(len(earlier))]

    def _refute(self, fleet: int, sizes: dict[int, int], stride: int) -> None:
        """That attempt was proved hopeless. With one fleet, that bounds the stage."""
        if stride == 1:
            self._refuted.add((fleet, tuple(sizes.values())))
        if len(self._fleets) == 1:
            self.state.tighten(-(sum(sizes.values()) - stride + 1))

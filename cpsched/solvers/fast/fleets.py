"""The fewest vehicles: a bound from prices, and attempts to do as well with a smaller fleet."""

from collections import Counter
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from random import Random

from cpsched.solvers.fast.board import Board
from cpsched.solvers.fast.greedy import first_plan
from cpsched.solvers.fast.lanes import Steps, until_over
from cpsched.solvers.fast.problem import Job, Placement, Problem, Schedule, Source, Use
from cpsched.solvers.fast.scores import Measure, Score, Terms, counting

Solve = Callable[[Board, int], Steps]
"""One lane's work on a stage without a fleet, from a seed."""


def with_idle_trucks(board: Board) -> Board:
    """The fleet stage as one that prices can bound, whose bounds are passed back.

    Each truck becomes a job that holds it from first to last and scores a point, so the fewest
    trucks in use are the most such jobs served.
    """
    problem, best = board.problem, dict(board.best)
    scores = [measure for measure in board.measures if isinstance(measure, Score)]
    first = max([len(s.terms) for s in scores] + [job.key + 1 for job in problem.jobs])
    times: dict[int, list[int]] = {plant: [] for plant in range(len(problem.capacity) // 2)}
    for job in problem.jobs:
        for source in job.sources:
            times[source.plant] += source.span
    capacity, peaks = list(problem.capacity), problem.peaks(best)
    idle: list[Job] = []
    for plant, ends in times.items():
        fleet = 2 * plant + 1
        ends += [end for level in problem.taken[fleet] for end in level[:2]]
        capacity[fleet] = min(capacity[fleet], -board.value) if ends else 0
        for truck in range(capacity[fleet]):
            at, held = min(ends), Use(fleet, 0, max(ends) - min(ends))
            source = Source(plant, Use(fleet - 1, 0, 0), held, at, at, at, 0, 0, ())
            idle.append(Job(first + len(idle), 1, at, 0, False, (source,)))
            if truck >= peaks[fleet]:
                best[idle[-1].key] = Placement(source, (at,))

    def terms(points: int) -> list[Terms]:
        return [Terms({job.sources[0].plant: points}) for job in idle]

    nothing = Terms(dict.fromkeys(times, 0))
    measures = [replace(score, terms=[*score.terms, *terms(0)]) for score in scores]
    measures.append(Score("idle", [nothing] * first + terms(1)))
    wider = Problem((*problem.jobs, *idle), tuple(capacity), problem.taken)
    child = board.child(wider, measures, best, board.bound + len(idle))
    child.on_change = lambda: board.tighten(child.bound - len(idle))
    return child


class Shrinker:
    """Takes trucks from one plant at a time, and searches until the earlier figures are regained."""

    def __init__(self, board: Board, solve: Solve) -> None:
        self.board, self.solve = board, solve
        self._plants = sorted({s.plant for job in board.problem.jobs for s in job.sources})
        self._failures: Counter[int] = Counter()
        self._strides = dict.fromkeys(self._plants, 1)
        self._refuted: set[tuple[int, tuple[int, ...]]] = set()

    def steps(self, seed: int) -> Steps:
        board, random = self.board, Random(seed)
        floor = board.problem.peaks({})[1::2]
        while True:
            start = board.best
            fleets = tuple(board.problem.peaks(start)[1::2])
            plants = [
                p for p in self._plants if fleets[p] > floor[p] and (p, fleets) not in self._refuted
            ]
            if not plants:
                return
            plant = min(plants, key=lambda p: self._failures[p] + random.random())
            spare = min(fleets[plant] - floor[plant], max(1, board.bound - board.value))
            stride = min(self._strides[plant], spare)
            effort = 2.0 ** min(self._failures[plant], 8) * (0.15 + board.problem.loads / 2000)
            found = yield from self._attempt(start, fleets, plant, stride, effort, random)
            if found:
                self._strides[plant] = 2 * stride
            elif stride > 1:
                self._strides[plant] = stride // 2
            else:
                self._failures[plant] += 1
            yield 1e-5 * board.problem.loads

    def _attempt(
        self,
        start: Schedule,
        fleets: tuple[int, ...],
        plant: int,
        stride: int,
        effort: float,
        random: Random,
    ) -> Generator[float, None, bool]:
        board = self.board
        capacity = list(board.problem.capacity)
        capacity[1::2] = [n - stride * (p == plant) for p, n in enumerate(fleets)]
        smaller = replace(board.problem, capacity=tuple(capacity))
        part = smaller.around([job for job in smaller.jobs if job.source(plant)], start)
        was = {job.key: start[job.key] for job in part.jobs if job.key in start}
        now: Schedule = {}
        for problem, measures in self._stages(part):
            *earlier, last = figures = [measure.of(problem, was) for measure in measures]
            score = measures[-1]
            assert isinstance(score, Score)
            if not earlier:
                now = first_plan(problem, score, was | now, lambda: False)
            child = board.child(problem, measures, now, score.ceiling(problem), target=last)
            for cost in until_over(child, self.solve(child, random.randrange(2**31))):
                yield cost
                effort -= cost
                if effort <= 0:
                    break
            child.close()
            now = child.best
            if list(child.figures) < figures:
                if child.bound < last:
                    self._refute(plant, fleets, stride)
                return False
            if list(child.figures) > figures and problem is part:
                break
        return board.offer({key: p for key, p in start.items() if key not in was} | now)

    def _stages(self, part: Problem) -> list[tuple[Problem, Sequence[Measure]]]:
        """What to regain, in order: the required jobs, then each earlier figure."""
        earlier = self.board.measures[:-1]
        stages: list[tuple[Problem, Sequence[Measure]]] = []
        required = part.only(job._replace(required=False) for job in part.jobs if job.required)
        if required.jobs:
            stages.append((required, [counting(required, "required")]))
        return stages + [(part, earlier[: count + 1]) for count in range(len(earlier))]

    def _refute(self, plant: int, fleets: tuple[int, ...], stride: int) -> None:
        """That attempt was proved hopeless. With one plant, that bounds the fleet."""
        if stride == 1:
            self._refuted.add((plant, fleets))
        if len(self._plants) == 1:
            self.board.tighten(-(sum(fleets) - stride + 1))

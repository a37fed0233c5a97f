"""Attempts to do as well with a smaller fleet. One that is proved hopeless bounds the fleet."""

from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import replace
from random import Random

from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.fast.stages.score import ScoreStage
from cpsched.solvers.fast.workers import Steps, for_work, until_over
from cpsched.solvers.problem.data import Problem, Schedule
from cpsched.solvers.problem.greedy import first_plan
from cpsched.solvers.problem.objectives import Measure, Score, counting


class Shrinker:
    """Takes trucks from one plant at a time, and searches to regain the earlier figures."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self._plants = sorted({s.plant for job in board.problem.jobs for s in job.sources})
        self._failures: Counter[int] = Counter()
        self._strides = dict.fromkeys(self._plants, 1)
        self._refuted: set[tuple[int, tuple[int, ...]]] = set()

    def from_above(self, seed: int) -> Steps:
        """Take trucks from the plant that has failed least, more at a time while that works."""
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
            effort = 2.0 ** min(self._failures[plant], 8) * (0.3 + board.problem.loads / 1000)
            found = yield from self._attempt(start, fleets, plant, stride, effort, random)
            if found:
                self._strides[plant] = 2 * stride
            elif stride > 1:
                self._strides[plant] = stride // 2
            else:
                self._failures[plant] += 1
            yield 1e-5 * board.problem.loads

    def from_below(self, seed: int) -> Steps:
        """With one plant, branch until a fleet as small as the bound is refuted, and go on."""
        board, random = self.board, Random(seed)
        while len(self._plants) == 1:
            start, bound, plant = board.best, board.bound, self._plants[0]
            fleets = tuple(board.problem.peaks(start)[1::2])
            stride = min(sum(fleets) + bound, fleets[plant])
            for cost in self._attempt(start, fleets, plant, stride, None, random):
                yield cost
                if board.bound != bound:
                    break
            if board.bound == bound:
                return

    def _attempt(
        self,
        start: Schedule,
        fleets: tuple[int, ...],
        plant: int,
        stride: int,
        effort: float | None,
        random: Random,
    ) -> Generator[float, None, bool]:
        """Regain each figure with `stride` fewer trucks; with no `effort`, by branching alone."""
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
            stage = ScoreStage(child, random.randrange(2**31), inner=True)
            steps = for_work(effort, stage.lane(0)) if effort else stage.proof()
            yield from until_over(child, steps)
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

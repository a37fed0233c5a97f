"""Which techniques work on a stage, and with what shares of the workers.

CP-SAT and Numba each take about half a second to import, so each is imported when first needed.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from threading import Lock
from time import sleep
from typing import TYPE_CHECKING

from cpsched.solvers.fast import jit, neighbourhoods
from cpsched.solvers.fast.board import Board
from cpsched.solvers.fast.fleets import Shrinker, with_idle_trucks
from cpsched.solvers.fast.lanes import Steps, finish, mixed, side_by_side, until_over
from cpsched.solvers.fast.problem import Problem
from cpsched.solvers.fast.scores import Fleet, Score

if TYPE_CHECKING:
    from cpsched.solvers.fast.pricing import Pricing

W = dict(small=30, tree=5, t0=.15, tl=600, sl=120, sat=.2, nb=0, an=.3)
W.update(eval(f"dict({os.environ.get('X', '')})"))
LARGEST_GRID = 4_000_000
"""Cells and slots. A grid costs about 200 bytes for each, with two workers."""
_FEW_LOADS = 30
_MOST_LOADS_FOR_CP_SAT = 400

Lane = Callable[[int, int], Steps]
"""The steps of one of so many lanes."""


def run(board: Board) -> None:
    """Work on a stage until it is settled or its time is up."""
    route, workers = board.control.route, board.control.workers
    if route == "intervals":
        finish(board, _whole_model(board, lambda: board.problem, float("inf")))
    elif route in (None, "parts") and board.problem.loads <= _FEW_LOADS and not board.over:
        next(_whole_model(board, lambda: board.problem, 0.1))
    if not board.over and not jit.ready():
        _while_compiling(board)
    if not board.over:
        lane = _techniques(board, board.control.seed)
        side_by_side(board, [partial(lane, nth, workers) for nth in range(workers)])
    board.close()


def _while_compiling(board: Board) -> None:
    """Use CP-SAT until the kernels are ready.

    How far it gets is a matter of timing, so a lone worker, whose runs must repeat, keeps its
    result only for the case that time runs out.
    """
    alone = board.control.workers == 1
    spare = board.child(board.problem, board.measures, board.best, board.bound, board.target)
    spare.until = jit.ready

    def pass_on() -> None:
        board.offer(spare.best)
        board.tighten(spare.bound)

    spare.on_change = None if alone else pass_on
    whole = board.problem.loads <= _MOST_LOADS_FOR_CP_SAT
    steps = mixed(
        (whole, _whole_model(spare, lambda: spare.problem, 0.5)),
        (1, neighbourhoods.steps(spare, board.control.seed)),
    )
    side_by_side(spare, [lambda: steps])
    while not board.over and not jit.ready():
        sleep(0.05)
    if alone and board.over:
        pass_on()


def _techniques(board: Board, seed: int) -> Lane:
    *earlier, last = board.measures
    if isinstance(last, Fleet):
        return _FleetStage(board, seed).lane
    if any(isinstance(measure, Fleet) for measure in earlier):
        return partial(_after_fleet, board, seed)
    return _ScoreStage(board, seed).lane


def _solve(board: Board, seed: int) -> Steps:
    """One lane's work on a side question."""
    yield from _ScoreStage(board, seed).lane(0, 1)


def _whole_model(board: Board, problem: Callable[[], Problem], work: float) -> Steps:
    """CP-SAT on the whole stage, started afresh from the best plan with ever more work."""
    from cpsched.solvers.fast.intervals import search_intervals

    while True:
        yield search_intervals(board, problem(), max_deterministic_time=work)
        work *= 3


def _later(work: float, steps: Steps) -> Steps:
    """A technique that waits until the others have had their part of so much work."""
    yield work
    yield from steps


def _priced(board: Board) -> "Pricing | None":
    from cpsched.solvers.fast.grid import Grid, size
    from cpsched.solvers.fast.narrowing import worthwhile
    from cpsched.solvers.fast.pricing import Pricing

    problem, score = board.problem, board.measures[0]
    if size(problem) > 200 * problem.loads and len(board.measures) == 1:
        assert isinstance(score, Score)
        problem = worthwhile(problem, score)
    if size(problem) > LARGEST_GRID or not any(job.sources for job in problem.jobs):
        return None
    return Pricing(board, Grid(problem))


class _ScoreStage:
    """Prices first, on one lane. Then annealing for the plan, and two searches for the proof."""

    def __init__(self, board: Board, seed: int, may_narrow: bool = True) -> None:
        self.board, self.seed, self.may_narrow = board, seed, may_narrow
        self._lock, self._prepared = Lock(), False

    def lane(self, nth: int, lanes: int) -> Steps:
        from cpsched.solvers.fast.polishing import Annealer

        board, seed, route = self.board, self.seed * 1009 + nth, self.board.control.route
        with self._lock:
            work = 0.0 if self._prepared else self._prepare()
        yield work
        if not self._prepared:
            return
        pricing = self.pricing
        if pricing is None:
            yield from self._too_large(seed, nth)
            return
        annealing = Annealer(self.incumbent, self.tree, seed).steps()
        loads = board.problem.loads

        def able() -> Problem:
            return pricing.able(board.value if board.target is None else board.target)

        def branching() -> float:
            """A little, for the leads that it gives annealing, and much more once it gains."""
            return W["t0"] + W["tree"] * self.tree.progress

        if route == "prices":
            yield from mixed((1, annealing), (1, self.tree.steps()))
        elif route == "branching":
            yield from self.tree.steps()
        elif route == "trimmed":
            yield from _whole_model(board, able, float("inf"))
        else:
            yield from mixed(
                (1, annealing),
                (branching if loads <= W["tl"] else 0, _later(0.02, self.tree.steps())),
                (W["sat"] * (nth == 0 and loads <= W["sl"]), _later(0.3, _whole_model(board, able, 0.1))),
                (W["nb"], neighbourhoods.steps(board, seed)),
            )

    def _prepare(self) -> float:
        from cpsched.solvers.fast.branching import Tree
        from cpsched.solvers.fast.polishing import Incumbent

        forced = self.board.control.route == "narrowed" and self.may_narrow
        self.pricing = None if forced or self.board.over else _priced(self.board)
        work = 0.0
        if self.pricing:
            work = sum(until_over(self.board, self.pricing.steps()))
            if self.board.over:
                return work
            self.incumbent, self.tree = Incumbent(self.pricing), Tree(self.pricing)
        self._prepared = True
        return work

    def _too_large(self, seed: int, nth: int) -> Steps:
        board = self.board
        whole = nth == 0 and board.problem.loads <= _MOST_LOADS_FOR_CP_SAT
        return mixed(
            (self.may_narrow and nth == 0, self._narrowed(seed)),
            (0.3, neighbourhoods.steps(board, seed)),
            (0.3 * whole, _later(0.01, _whole_model(board, lambda: board.problem, 0.3))),
        )

    def _narrowed(self, seed: int) -> Steps:
        """Search a grid of windows cut to near the best plan. Its bounds are not the stage's."""
        from cpsched.solvers.fast.narrowing import near_enough

        board, effort = self.board, 2.0
        reach = 1 if board.control.route == "narrowed" else 128
        while narrow := near_enough(board.problem, board.best, reach, LARGEST_GRID // 4):
            child = board.child(narrow, board.measures, board.best, board.bound, board.target)
            child.on_change = lambda: board.offer(child.best)  # noqa: B023
            left, seed = effort, seed + 1
            for cost in until_over(child, _ScoreStage(child, seed, False).lane(1, 2)):
                yield cost
                if (left := left - cost) <= 0:
                    break
            yield 0.05


class _FleetStage:
    def __init__(self, board: Board, seed: int) -> None:
        self.board, self.seed, self.shrinker = board, seed, Shrinker(board, _solve)

    def lane(self, nth: int, lanes: int) -> Steps:
        board, seed = self.board, self.seed * 1009 + nth
        shrinking, around = self.shrinker.steps(seed), neighbourhoods.steps(board, seed)
        if nth:
            return mixed((1, shrinking), (W["nb"], around))
        return mixed((1, self._prove()), (1, shrinking), (W["nb"], around))

    def _prove(self) -> Steps:
        board = self.board
        keys = {job.key for job in board.problem.jobs}
        idle = with_idle_trucks(board)
        pricing = _priced(idle)
        if pricing:
            yield from until_over(idle, pricing.steps())

        def able() -> Problem:
            if pricing is None or idle.over:
                return board.problem
            narrowed = pricing.able(board.value + len(idle.problem.jobs) - len(keys))
            return board.problem.only(job for job in narrowed.jobs if job.key in keys)

        if board.problem.loads <= _MOST_LOADS_FOR_CP_SAT:
            yield from _whole_model(board, able, 0.1)


def _after_fleet(board: Board, seed: int, nth: int, lanes: int) -> Steps:
    """A score, once the fleet is settled: each plant keeps the trucks that it has."""
    capacity = list(board.problem.capacity)
    capacity[1::2] = board.problem.peaks(board.best)[1::2]
    scores = [measure for measure in board.measures if isinstance(measure, Score)]
    problem = replace(board.problem, capacity=tuple(capacity))
    child = board.child(problem, scores, board.best, board.bound)
    plants = {source.plant for job in problem.jobs for source in job.sources}

    def pass_on() -> None:
        board.offer(child.best)
        if len(plants) == 1:
            board.tighten(child.bound)  # trucks cannot move to another plant

    child.on_change = pass_on
    whole = nth == 0 and problem.loads <= _MOST_LOADS_FOR_CP_SAT
    return mixed(
        (1, until_over(child, _solve(child, seed * 1009 + nth))),
        (whole, _whole_model(board, lambda: board.problem, 0.3)),
    )

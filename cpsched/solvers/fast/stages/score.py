"""A stage that maximises a score: prices first, then annealing and two searches for a proof."""

from dataclasses import dataclass
from threading import Lock

from cpsched.solvers.fast.annealing.annealer import Annealer, Incumbent
from cpsched.solvers.fast.cpsat import neighbourhoods, whole
from cpsched.solvers.fast.lagrangian.branch_and_bound import Tree
from cpsched.solvers.fast.lagrangian.grid import Grid, size
from cpsched.solvers.fast.lagrangian.multipliers import Pricing
from cpsched.solvers.fast.lagrangian.narrowing import near_enough, worthwhile
from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.fast.workers import Steps, for_work, later, mixed, until_over
from cpsched.solvers.problem.data import Problem
from cpsched.solvers.problem.objectives import Score

LARGEST_GRID = 3_000_000
"""Cells and slots. Each costs about 250 bytes with two workers."""
_MOST_LOADS_TO_BRANCH = 600
_WIDE_WINDOW = 200


def on_grid(board: Board) -> Pricing | None:
    """The stage ready to be priced, unless its grid would be empty or too large."""
    problem, (score, *more) = board.problem, board.measures
    if isinstance(score, Score) and not more and size(problem) > _WIDE_WINDOW * problem.loads:
        problem = worthwhile(problem, score)
    if size(problem) > LARGEST_GRID or not any(job.sources for job in problem.jobs):
        return None
    return Pricing(board, Grid(problem))


@dataclass
class _Priced:
    pricing: Pricing
    incumbent: Incumbent
    tree: Tree


class ScoreStage:
    """What the lanes of one stage share. `inner` is a side question, which leaves CP-SAT out."""

    def __init__(self, board: Board, seed: int, inner: bool = False) -> None:
        self.board, self.seed, self.inner = board, seed, inner
        self._lock, self._prepared = Lock(), False
        self._priced: _Priced | None = None

    def lane(self, nth: int) -> Steps:
        with self._lock:
            work = 0.0 if self._prepared else self._prepare()
            self._prepared = True
        yield work
        seed = self.seed * 1009 + nth
        if self._priced:
            yield from self._with_prices(self._priced, nth, seed)
        elif not self.inner and not self.board.over:
            yield from self._without_prices(nth, seed)

    def proof(self) -> Steps:
        """Prices and branching alone, for a question whose answer is expected to be no."""
        yield self._prepare()
        if self._priced:
            yield from self._priced.tree.steps()

    def able(self, least: int | None = None) -> Problem:
        """The problem, less what the prices rule out of any plan that scores at least `least`."""
        board = self.board
        if least is None:
            least = board.value if board.target is None else board.target
        return self._priced.pricing.able(least) if self._priced else board.problem

    def _prepare(self) -> float:
        board = self.board
        forced = board.control.route == "narrowed" and not self.inner
        pricing = None if forced else on_grid(board)
        if pricing is None:
            return 0.0
        work = sum(until_over(board, pricing.steps()))
        if not board.over:
            self._priced = _Priced(pricing, Incumbent(pricing), Tree(pricing))
        return work

    def _with_prices(self, priced: _Priced, nth: int, seed: int) -> Steps:
        board, tree, route = self.board, priced.tree, self.board.control.route
        if route == "branching":
            return tree.steps()
        if route == "trimmed" and not self.inner:
            return whole.steps(board, float("inf"), self.able)

        def branching() -> float:
            """A little, for the leads that it gives annealing, and much more once it gains."""
            return 0.15 + 5 * tree.progress

        proving = nth == 0 and whole.suits(board) and not self.inner and route != "prices"
        return mixed(
            (1, Annealer(priced.incumbent, tree, seed).steps()),
            (board.problem.loads <= _MOST_LOADS_TO_BRANCH and branching, later(0.02, tree.steps())),
            (0.2 * proving, later(0.3, whole.steps(board, 0.1, self.able))),
        )

    def _without_prices(self, nth: int, seed: int) -> Steps:
        board = self.board
        return mixed(
            (nth == 0, self._narrowed(seed)),
            (0.3, neighbourhoods.steps(board, seed)),
            (0.3 * (nth == 0 and whole.suits(board)), later(0.01, whole.steps(board, 0.3))),
        )

    def _narrowed(self, seed: int) -> Steps:
        """Search a grid of windows cut to near the best plan. Its bounds are not the stage's."""
        board = self.board
        reach = 1 if board.control.route == "narrowed" else 128
        while narrow := near_enough(board.problem, board.best, reach, LARGEST_GRID // 3):
            seed += 1
            child = board.child(narrow, board.measures, board.best, board.bound, board.target)
            child.on_change = lambda: board.offer(child.best)  # noqa: B023
            steps = until_over(child, ScoreStage(child, seed, inner=True).lane(0))
            yield from for_work(2 + narrow.loads / 500, steps)
            yield 0.05

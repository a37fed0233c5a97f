"""A stage that maximises a score: the Lagrangian bound, then annealing and branch and bound."""

from dataclasses import dataclass
from itertools import islice
from threading import Lock

from cpsched.solvers.fast.annealing.annealer import Annealer, Incumbent
from cpsched.solvers.fast.cpsat import neighbourhoods, whole
from cpsched.solvers.fast.lagrangian.branch_and_bound import Tree
from cpsched.solvers.fast.lagrangian.fixing import within
from cpsched.solvers.fast.lagrangian.grid import TimeGrid, size
from cpsched.solvers.fast.lagrangian.multipliers import Lagrangian
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps, for_work, later, mixed, until_over
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.narrowing import near, worthwhile
from cpsched.solvers.problem.objectives import Score

LARGEST_GRID = 3_000_000
"""Cells and slots. Each costs about 250 bytes with two workers."""
_LARGEST_GRID_GIVEN_TIME, _SECONDS_A_CELL_TO_PRICE = 8_000_000, 4e-6
_ROUGH_STEPS = 2
"""On a stage too large to branch, annealing starts after so many steps of finding prices."""
_MOST_LOADS_TO_BRANCH = 600
_WIDE_WINDOW, _WIDE_WINDOW_WITH_TIES = 200, 1000
"""Cells for each load, past which times that gain nothing are cut. That may cut ties too."""
_SECONDS_A_CELL_TO_BUILD = 3e-7


def _largest_grid(state: SearchState) -> float:
    """Building a grid cannot be interrupted, so none is begun that would pass the deadline."""
    in_time = min(_LARGEST_GRID_GIVEN_TIME, state.remaining / _SECONDS_A_CELL_TO_PRICE)
    return min(max(LARGEST_GRID, in_time), (state.remaining + 0.3) / _SECONDS_A_CELL_TO_BUILD)


def _near_enough(state: SearchState, reach: int) -> CompiledProblem | None:
    """The stage near its best plan, with the reach halved until its grid is small enough."""
    while reach and not state.over:
        narrowed = near(state.problem, state.best, reach)
        if size(narrowed) <= LARGEST_GRID // 3:
            return narrowed
        reach //= 2
    return None


def on_grid(state: SearchState) -> Lagrangian | None:
    """The stage ready to be priced, unless its grid would be empty, too large or too slow."""
    problem, (score, *more) = state.problem, state.measures
    wide = _WIDE_WINDOW_WITH_TIES if state.wants_ties else _WIDE_WINDOW
    if isinstance(score, Score) and not more and size(problem) > wide * problem.loads:
        problem = worthwhile(problem, score)
    if not any(job.sources for job in problem.jobs) or size(problem) > _largest_grid(state):
        return None
    return Lagrangian(state, TimeGrid(problem))


@dataclass
class _Priced:
    lagrangian: Lagrangian
    incumbent: Incumbent
    tree: Tree
    refining: Steps


class ScoreStage:
    """What the workers of one stage share. `inner` is a side question, which leaves CP-SAT out."""

    def __init__(self, state: SearchState, seed: int, inner: bool = False) -> None:
        self.state, self.seed, self.inner = state, seed, inner
        self._lock, self._prepared = Lock(), False
        self._priced: _Priced | None = None

    def worker(self, nth: int) -> Steps:
        with self._lock:
            work = 0.0 if self._prepared else self._prepare()
            self._prepared = True
        yield work
        seed = self.seed * 1009 + nth
        if self._priced:
            yield from self._with_prices(self._priced, nth, seed)
        elif not self.inner and not self.state.over:
            yield from self._without_prices(nth, seed)

    def proof(self) -> Steps:
        """Prices and branching alone, for a question whose answer is expected to be no."""
        yield self._prepare()
        if self._priced:
            yield from self._priced.refining
            yield from self._priced.tree.steps()

    def _prepare(self) -> float:
        state = self.state
        forced = state.control.technique == "narrowed" and not self.inner
        lagrangian = None if forced else on_grid(state)
        if lagrangian is None:
            return 0.0
        pricing = lagrangian.steps()
        early = state.problem.loads > _MOST_LOADS_TO_BRANCH and len(state.measures) == 1
        work = sum(islice(until_over(state, pricing), _ROUGH_STEPS if early else None))
        keeps_ties = state.wants_ties and lagrangian.grid.problem is state.problem
        tree = Tree(lagrangian, keeps_ties)
        if keeps_ties:
            state.ties = lambda: within(lagrangian.grid, tree.hull() or lagrangian.whole)
        if not state.over:
            self._priced = _Priced(lagrangian, Incumbent(lagrangian), tree, pricing)
        return work

    def _with_prices(self, priced: _Priced, nth: int, seed: int) -> Steps:
        state, tree, technique = self.state, priced.tree, self.state.control.technique
        if nth == 0 and (state.control.workers > 1 or technique == "branching"):
            yield from priced.refining
        if technique == "branching":
            yield from tree.steps()
            return

        def branching() -> float:
            """A little at first, and much more once it gains."""
            return 0.15 + 5 * tree.progress

        # The Lagrangian bound is weak where earlier stages' floors are priced into it.
        proving = nth == 0 and len(state.measures) > 1 and not self.inner and technique is None
        yield from mixed(
            (1, Annealer(priced.incumbent, seed).steps()),
            (nth == 0, priced.refining),
            (state.problem.loads <= _MOST_LOADS_TO_BRANCH and branching, later(0.02, tree.steps())),
            (0.2 * (proving and whole.suits(state)), later(0.3, whole.steps(state, 0.1))),
        )

    def _without_prices(self, nth: int, seed: int) -> Steps:
        state = self.state
        return mixed(
            (nth == 0, self._narrowed(seed)),
            (0.3, neighbourhoods.steps(state, seed)),
            (0.3 * (nth == 0 and whole.suits(state)), later(0.01, whole.steps(state, 0.3))),
        )

    def _narrowed(self, seed: int) -> Steps:
        """Search a grid of windows cut to near the best plan. Its bounds are not the stage's."""
        state = self.state
        reach = 1 if state.control.technique == "narrowed" else 128
        while narrow := _near_enough(state, reach):
            seed += 1
            child = state.child(narrow, state.measures, state.best, state.bound, state.target)
            child.on_change = lambda: state.offer(child.best)  # noqa: B023
            steps = until_over(child, ScoreStage(child, seed, inner=True).worker(0))
            yield from for_work(2 + narrow.loads / 500, steps)
            yield 0.05

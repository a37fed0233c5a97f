"""The stage that minimises the fleet, and the stages that follow it."""

from dataclasses import replace

from cpsched.solvers.fast.cpsat import neighbourhoods, whole
from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.fast.stages.fleet_reduction import Shrinker
from cpsched.solvers.fast.stages.idle_trucks import with_idle_trucks
from cpsched.solvers.fast.stages.score import ScoreStage
from cpsched.solvers.fast.workers import Steps, later, mixed, until_over
from cpsched.solvers.problem.data import Problem
from cpsched.solvers.problem.objectives import Score


class FleetStage:
    def __init__(self, board: Board, seed: int) -> None:
        self.board, self.seed = board, seed
        self.idle = ScoreStage(with_idle_trucks(board), seed, inner=True)
        self.shrinker = Shrinker(board)

    def lane(self, nth: int) -> Steps:
        board, seed = self.board, self.seed * 1009 + nth
        idling = self._idling(nth, seed)
        if board.control.route == "trimmed":
            next(idling, None)
            return whole.steps(board, float("inf"), self._able)
        # The first lane finds the prices while the second already shrinks the fleet.
        return mixed(
            (1, later(0.5 * (nth > 0), idling)),
            (1 + nth, self.shrinker.from_above(seed)),
            (2 * (nth == 0), self.shrinker.from_below(seed)),
            (0.7 * (nth == 0 and whole.suits(board)), whole.steps(board, 0.1, self._able)),
        )

    def _idling(self, nth: int, seed: int) -> Steps:
        idle = self.idle.board
        yield from until_over(idle, self.idle.lane(nth))
        if not idle.settled:  # its grid was too large
            yield from neighbourhoods.steps(self.board, seed)

    def _able(self) -> Problem:
        keys = {job.key for job in self.board.problem.jobs}
        trucks = len(self.idle.board.problem.jobs) - len(keys)
        able = self.idle.able(trucks + self.board.value)
        return self.board.problem.only(job for job in able.jobs if job.key in keys)


class AfterFleetStage:
    """A score, once the fleet is settled. Only CP-SAT moves trucks from one plant to another."""

    def __init__(self, board: Board, seed: int) -> None:
        capacity = list(board.problem.capacity)
        capacity[1::2] = board.problem.peaks(board.best)[1::2]
        scores = [measure for measure in board.measures if isinstance(measure, Score)]
        problem = replace(board.problem, capacity=tuple(capacity))
        child = board.child(problem, scores, board.best, board.bound)
        plants = {source.plant for job in problem.jobs for source in job.sources}

        def pass_on() -> None:
            board.offer(child.best)
            if len(plants) == 1 and board.keeps_floors_of(child):
                board.tighten(child.bound)

        child.on_change = pass_on
        self.board, self.seed, self.fixed = board, seed, ScoreStage(child, seed)

    def lane(self, nth: int) -> Steps:
        board = self.board
        return mixed(
            (1, until_over(self.fixed.board, self.fixed.lane(nth))),
            (nth == 0 and whole.suits(board), whole.steps(board, 0.3)),
            (0.1, neighbourhoods.steps(board, self.seed * 1009 + nth)),
        )

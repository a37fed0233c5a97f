"""CP-SAT on a whole stage, as a technique. It takes half a second to import, so that waits."""

from collections.abc import Callable

from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.data import Problem

MOST_LOADS = 120
"""On larger stages the interval model proves nothing, and finds less than the other techniques."""


def steps(board: Board, work: float, narrowed: Callable[[], Problem] | None = None) -> Steps:
    """Search afresh from the best plan, each time for three times as much deterministic time."""
    from cpsched.solvers.fast.cpsat.intervals import search_intervals

    while True:
        problem = narrowed() if narrowed else board.problem
        yield search_intervals(board, problem, work)
        work *= 3


def suits(board: Board) -> bool:
    return board.problem.loads <= MOST_LOADS

"""Which techniques work on a stage, and in what order."""

from cpsched.solvers.fast.board import Board
from cpsched.solvers.fast.intervals import search_intervals


def run(board: Board) -> None:
    if not board.over:
        search_intervals(board, num_workers=board.control.workers)
    board.close()

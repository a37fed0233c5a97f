"""Which techniques work on a stage.

CP-SAT and Numba each take about half a second to import, so each is imported when first needed: a
small stage may never need Numba, and a large one never CP-SAT.
"""

from collections.abc import Callable
from functools import partial
from time import sleep

from cpsched.solvers.fast import jit, neighbourhoods, whole
from cpsched.solvers.fast.board import Board
from cpsched.solvers.fast.lanes import Steps, finish, mixed, side_by_side
from cpsched.solvers.fast.scores import Fleet

_FEW_LOADS = 30


def run(board: Board) -> None:
    """Work on a stage until it is settled or its time is up."""
    route = board.control.route
    if route == "intervals":
        finish(board, whole.steps(board, float("inf")))
    elif route in (None, "parts") and board.problem.loads <= _FEW_LOADS and not board.over:
        next(whole.steps(board, 0.1))
    if not board.over and not jit.ready():
        _while_compiling(board)
    if not board.over:
        lane = _lanes(board)
        side_by_side(board, [partial(lane, nth) for nth in range(board.control.workers)])
    board.close()


def _lanes(board: Board) -> Callable[[int], Steps]:
    from cpsched.solvers.fast.fleet_stage import AfterFleetStage, FleetStage
    from cpsched.solvers.fast.score_stage import ScoreStage

    *earlier, last = board.measures
    if isinstance(last, Fleet):
        return FleetStage(board, board.control.seed).lane
    if any(isinstance(measure, Fleet) for measure in earlier):
        return AfterFleetStage(board, board.control.seed).lane
    return ScoreStage(board, board.control.seed).lane


def _while_compiling(board: Board) -> None:
    """Use CP-SAT until the kernels are ready.

    How far it gets is a matter of timing, so a lone worker, whose runs must repeat, keeps the
    result only for the case that time runs out.
    """
    alone = board.control.workers == 1
    spare = board.child(board.problem, board.measures, board.best, board.bound, board.target)
    spare.until = jit.ready

    def pass_on() -> None:
        board.offer(spare.best)
        board.tighten(spare.bound)

    spare.on_change = None if alone else pass_on
    steps = mixed(
        (3 * whole.suits(board), whole.steps(spare, 1.0)),
        (1, neighbourhoods.steps(spare, board.control.seed)),
    )
    side_by_side(spare, [lambda: steps])
    while not board.over and not jit.ready():
        sleep(0.05)
    if alone and board.over:
        pass_on()

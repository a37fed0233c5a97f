"""Which techniques work on a stage.

CP-SAT and Numba each take about half a second to import, so each is imported when first needed: a
small stage may never need Numba, and a large one never CP-SAT.
"""

from collections.abc import Callable
from functools import partial
from time import sleep

from cpsched.solvers.fast import jit
from cpsched.solvers.fast.cpsat import neighbourhoods, whole
from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.fast.workers import Steps, finish, mixed, side_by_side
from cpsched.solvers.problem.objectives import Fleet

_FEW_LOADS = 30
_SECONDS_WORTH_WAITING = 10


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
    from cpsched.solvers.fast.stages.fleet import AfterFleetStage, FleetStage
    from cpsched.solvers.fast.stages.score import ScoreStage

    *earlier, last = board.measures
    if isinstance(last, Fleet):
        return FleetStage(board, board.control.seed).lane
    if any(isinstance(measure, Fleet) for measure in earlier):
        return AfterFleetStage(board, board.control.seed).lane
    return ScoreStage(board, board.control.seed).lane


def _while_compiling(board: Board) -> None:
    """Use CP-SAT, and prices as soon as they can be had, until all the kernels are ready.

    How far it gets is a matter of timing, so a lone worker, whose runs must repeat, keeps the
    result only for the case that time runs out.
    """
    alone = board.control.workers == 1
    spare = board.child(board.problem, board.measures, board.best, board.bound, board.target)

    def pass_on() -> None:
        board.offer(spare.best)
        board.tighten(spare.bound)

    spare.on_change = None if alone else pass_on
    spare.until = jit.prices_ready
    if not whole.suits(board) and board.remaining > _SECONDS_WORTH_WAITING:
        while not spare.over:  # CP-SAT would gain less than it cost the compilers
            sleep(0.05)
    side_by_side(spare, [partial(_without_kernels, spare)])
    spare.until = jit.ready
    if not spare.over:
        side_by_side(spare, [partial(_bound_then_improve, spare)])
    while not board.over and not jit.ready():
        sleep(0.05)
    if alone and board.over:
        pass_on()


def _bound_then_improve(board: Board) -> Steps:
    from cpsched.solvers.fast.stages.score import on_grid

    scores_only = not any(isinstance(measure, Fleet) for measure in board.measures)
    if scores_only and (pricing := on_grid(board)):
        yield from pricing.steps()
    yield from _without_kernels(board)


def _without_kernels(board: Board) -> Steps:
    return mixed(
        (3 * whole.suits(board), whole.steps(board, 1.0)),
        (1, neighbourhoods.steps(board, board.control.seed)),
    )

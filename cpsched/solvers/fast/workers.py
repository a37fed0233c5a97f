"""Sharing threads between techniques.

A technique is an iterator that does a step of work and yields its cost in nominal seconds. Costs
are counted, not timed, so that one lane takes the same steps on any machine.
"""

from collections.abc import Callable, Iterator, Sequence
from threading import Thread

from cpsched.solvers.fast.search_state import Board

Steps = Iterator[float]
_GRACE = 0.5


def mixed(*shares: tuple[float | Callable[[], float], Steps]) -> Steps:
    """Techniques in turn, each for its share of the work, until all have ended.

    A share may be a function, asked after each step. A technique with no share is never started.
    """
    live = [(share, steps) for share, steps in shares if share]
    spent = [0.0] * len(live)
    while live:
        behind = spent.index(min(spent))
        share, steps = live[behind]
        cost = next(steps, None)
        if cost is None:
            del live[behind], spent[behind]
        else:
            spent[behind] += (cost + 1e-4) / (share() if callable(share) else share)
            yield cost


def until_over(board: Board, steps: Steps) -> Steps:
    while not board.over and (cost := next(steps, None)) is not None:
        yield cost


def later(work: float, steps: Steps) -> Steps:
    """A technique that is charged this much in advance, so that the others go first."""
    if work:
        yield work
    yield from steps


def for_work(work: float, steps: Steps) -> Steps:
    """The first step, which prepares, and then so much work."""
    yield next(steps, 0.0)
    while work > 0 and (cost := next(steps, None)) is not None:
        work -= cost
        yield cost


def finish(board: Board, steps: Steps) -> None:
    for _ in until_over(board, steps):
        pass


def side_by_side(board: Board, lanes: Sequence[Callable[[], Steps]]) -> None:
    """Run each lane on a thread until the stage is over. One stuck in a long step is left."""
    failures: list[BaseException] = []

    def run(lane: Callable[[], Steps]) -> None:
        try:
            finish(board, lane())
        except BaseException as failure:
            failures.append(failure)

    threads = [Thread(target=run, args=(lane,), daemon=True) for lane in lanes]
    for thread in threads:
        thread.start()
    waited = 0.0
    for thread in threads:
        while thread.is_alive() and waited < _GRACE and not failures:
            thread.join(0.02)
            waited += 0.02 * board.over
    if failures:
        raise failures[0]

"""Sharing threads between techniques.

A technique is an iterator that does a step of work and yields its cost in nominal seconds. Costs
are counted, not timed, so that one worker takes the same steps on any machine.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait

from cpsched.solvers.fast.search_state import SearchState

Steps = Iterator[float]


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


def until_over(state: SearchState, steps: Steps) -> Steps:
    while not state.over and (cost := next(steps, None)) is not None:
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


def finish(state: SearchState, steps: Steps) -> None:
    for _ in until_over(state, steps):
        pass


def side_by_side(state: SearchState, workers: Sequence[Callable[[], Steps]]) -> None:
    """Run each worker on a thread until the stage is over. All have ended when this returns."""
    with ThreadPoolExecutor(len(workers), "cpsched") as pool:
        try:
            running = [pool.submit(lambda w: finish(state, w()), worker) for worker in workers]
            while wait(running, 0.05, FIRST_EXCEPTION).not_done:  # Ctrl-C needs short waits
                for worker in filter(Future.done, running):
                    worker.result()
            for worker in running:
                worker.result()
        except BaseException:
            state.close()
            raise

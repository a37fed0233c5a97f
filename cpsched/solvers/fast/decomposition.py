"""Independent parts: jobs that can never want the same plant at the same time are solved apart."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Lock
from time import monotonic

from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.problem.data import Job, Problem


def split(problem: Problem, by_time: bool) -> list[Problem]:
    """The problem's parts, smallest first. A fleet is shared by all days, so not `by_time`."""
    leader = {job.key: job.key for job in problem.jobs}

    def find(key: int) -> int:
        while leader[key] != key:
            leader[key] = leader[leader[key]]
            key = leader[key]
        return key

    spans = defaultdict(list)
    for job in problem.jobs:
        for source in job.sources:
            spans[source.plant].append((*source.span, job.key))
    for plant_spans in spans.values():
        plant_spans.sort()
        _, reach, first = plant_spans[0]
        for since, until, key in plant_spans:
            if since < reach or not by_time:
                leader[find(key)] = find(first)
            else:
                first = key
            reach = max(reach, until)
    groups: dict[int, list[Job]] = defaultdict(list)
    for job in problem.jobs:
        if job.sources:
            groups[find(job.key)].append(job)
    return sorted(map(problem.only, groups.values()), key=lambda part: part.loads)


def share_time(boards: Sequence[Board], work: Callable[[Board], None]) -> None:
    """Work on the open boards, smallest first, each for its share of the time that is left.

    Small parts run side by side with a worker each. A part too large for that to balance has all
    the workers, afterwards.
    """
    waiting = [board for board in boards if not board.settled]
    if not waiting:
        return
    control, lock = waiting[0].control, Lock()
    total = left = sum(board.problem.loads for board in waiting)
    small = [board for board in waiting if board.problem.loads * control.workers <= 1.2 * total]

    def run(board: Board, workers: int) -> None:
        nonlocal left
        with lock:
            share = min(1.0, board.problem.loads * control.workers / workers / left)
            left -= board.problem.loads
        if control.remaining > 0:
            deadline = monotonic() + share * control.remaining
            board.control = replace(control, deadline=deadline, workers=workers)
            work(board)

    with ThreadPoolExecutor(control.workers) as pool:
        try:
            list(pool.map(run, small, [1] * len(small)))
            for board in waiting[len(small) :]:
                run(board, control.workers)
        finally:  # after a KeyboardInterrupt, threads would otherwise search on to the deadline
            for board in waiting:
                board.close()

"""Where a sweep's searches run: in this process, in local ones, or on a Dask cluster."""

import logging
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from importlib import import_module
from threading import Event, Thread

from cpsched.fleet_sizing.tasks import Answer, Task, run
from cpsched.model.errors import InputError, LimitError, Problem

Results = Generator[tuple[Task, Answer | BaseException], None, None]
"""Each task as it ends, with its answer or with what went wrong. Closing it ends the work."""

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 10


def in_this_process(tasks: Sequence[Task], stop: Event) -> Results:
    for task in tasks:
        try:
            result: Answer | Exception = run(task, stop)
        except Exception as error:  # one bad day must not cost the others
            result = error
        if stop.is_set():
            return  # a search that was cut short must not be saved as finished
        yield task, result


def in_local_processes(tasks: Sequence[Task], workers: int, stop: Event) -> Results:
    """A process that dies takes its pool with it. The tasks under way then run again, one by one,
    which tells the one at fault from the rest."""
    from cpsched.solvers.fast.jit import warm_up

    warm_up()  # once here, rather than in every process at once
    waiting = deque(tasks)
    while waiting and not stop.is_set():
        suspects = []
        for task, result in _in_one_pool(waiting, workers, stop):
            if isinstance(result, BrokenExecutor):
                suspects.append(task)
            else:
                yield task, result
        for task in suspects:
            yield from _in_one_pool(deque([task]), 1, stop)


def _in_one_pool(waiting: deque[Task], workers: int, stop: Event) -> Results:
    """Loky spawns fresh interpreters that, unlike the standard library's, do not run the caller's
    script again, so that script needs no `__main__` guard."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(min(workers, len(waiting)), initializer=_serve_parent)
    finished = False
    try:
        yield from _feed(pool, waiting, lambda: workers, stop)
        finished = not stop.is_set()
    finally:
        pool.shutdown(kill_workers=not finished)


def _serve_parent() -> None:
    """Leave Ctrl-C, which reaches every process of a terminal, to the parent; and end with it."""

    def end_when_orphaned(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=end_when_orphaned, args=[os.getppid()], daemon=True).start()


def on_cluster(
    tasks: Sequence[Task], address: str, stop: Event, on_note: Callable[[str], None]
) -> Results:
    """Dask itself gives the tasks of a worker that is lost to another."""
    try:
        distributed = import_module("distributed")  # an optional extra
    except ImportError:
        remedy = "install cpsched with its `cluster` extra, here and on the workers"
        raise InputError(Problem("Dask is not installed", remedy, field="scheduler")) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786"
        message = f"cannot connect to {address} ({error})"
        raise InputError(Problem(message, remedy, field="scheduler")) from None

    def room() -> int:
        """Twice the threads keeps each busy, without sending a year of days at once."""
        try:
            return max(4, 2 * sum(client.nthreads().values()))
        except Exception as error:
            message = f"the scheduler at {address} was lost; finished points that were saved remain"
            raise LimitError(message) from error

    with _without_dasks_log(), client:
        if not client.nthreads():
            on_note(f"the scheduler has no workers yet; waiting for `dask worker {address}`")
        yield from _feed(client.get_executor(pure=False), deque(tasks), room, stop)


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Dask's client prints tracebacks when it loses its scheduler; our error says it in a line."""
    log = logging.getLogger("distributed.client")
    before, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = before


def _feed(pool: Executor, waiting: deque[Task], room: Callable[[], int], stop: Event) -> Results:
    """Keep up to `room()` tasks under way, until none is left or the pool breaks."""
    running: dict[Future[Answer], Task] = {}
    broken = False
    while (running or (waiting and not broken)) and not stop.is_set():
        try:
            for _ in range(0 if broken else min(len(waiting), room() - len(running))):
                future = pool.submit(run, waiting[0])
                running[future] = waiting.popleft()
        except BrokenExecutor:
            broken = True
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            try:
                result: Answer | Exception = future.result()
            except Exception as error:
                result, broken = error, broken or isinstance(error, BrokenExecutor)
            yield running.pop(future), result

"""Where tasks run: in this process, in local ones, or on a Dask cluster."""

import logging
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from importlib import import_module
from queue import SimpleQueue
from threading import Event
from typing import Any, TypeVar

from cpsched import __version__
from cpsched.model.errors import InputError, LimitError, Problem
from cpsched.solvers.parallel.worker import Worker, WorkerDied

Task = TypeVar("Task")
Answer = TypeVar("Answer")

Run = Callable[..., Answer]
"""Takes a task, and in this process a `stop` as well. It must be a module's own function."""
Results = Generator[tuple[Task, Answer | BaseException], None, None]
"""Each task as it ends, with its answer or with what went wrong. Closing it ends the work."""

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 10


def results(
    run: Run[Answer],
    tasks: Sequence[Task],
    workers: int,
    scheduler: str | None,
    stop: Event,
    on_note: Callable[[str], None],
    searches: bool = True,
) -> Results[Task, Answer]:
    """On the cluster if one is named, or else in as many processes as are of use.

    If the tasks make `searches`, the solver's kernels are compiled first.
    """
    if tasks and scheduler is not None:
        return on_cluster(run, tasks, scheduler, stop, on_note)
    if min(workers, len(tasks)) > 1:
        return in_local_processes(run, tasks, workers, stop, searches)
    return in_this_process(run, tasks, stop, searches)


def in_this_process(
    run: Run[Answer], tasks: Sequence[Task], stop: Event, searches: bool = True
) -> Results[Task, Answer]:
    if tasks and searches:
        _compile_kernels(stop)
    for task in tasks:
        if stop.is_set():
            return
        try:
            result: Answer | Exception = run(task, stop)
        except Exception as error:  # one bad day must not cost the others
            result = error
        if stop.is_set():
            return  # a search that was cut short must not be saved as finished
        yield task, result


def _compile_kernels(stop: Event) -> None:
    """Have another process compile any kernels that are missing, so that `stop` can end it."""
    from cpsched.solvers.fast import jit, kernel_cache

    if all(kernel_cache.is_whole(name, group.modules) for name, group in jit.GROUPS.items()):
        return
    with closing(Worker()) as worker, ThreadPoolExecutor(1) as thread, ExitStack() as stack:
        stack.callback(worker.kill)
        _wait_for(thread.submit(worker.call, jit.warm_up), stop)


def _wait_for(future: "Future[None]", stop: Event) -> None:
    while not stop.is_set() and not wait([future], _POLL_SECONDS).done:
        pass


def in_local_processes(
    run: Run[Answer], tasks: Sequence[Task], workers: int, stop: Event, searches: bool = True
) -> Results[Task, Answer]:
    """A task whose process dies is run once more, in a new one. No process outlives the call."""
    from cpsched.solvers.fast.jit import warm_up

    pool = [Worker() for _ in range(min(workers, len(tasks)))]
    idle: SimpleQueue[Worker] = SimpleQueue()

    def search(task: Task) -> Answer:
        worker = idle.get()
        try:
            return worker.call(run, task)
        except WorkerDied:
            return worker.call(run, task)
        finally:
            idle.put(worker)

    # On the way out the workers are killed, then their threads are joined, then they are closed.
    with ExitStack() as stack:
        for worker in pool:
            idle.put(stack.enter_context(closing(worker)))
        threads = stack.enter_context(ThreadPoolExecutor(len(pool)))
        for worker in pool:
            stack.callback(worker.kill)
        # One worker compiles for all. Were this process to do it, it could not attend to `stop`.
        if searches:
            _wait_for(threads.submit(pool[0].call, warm_up), stop)
        yield from _feed(lambda task: threads.submit(search, task), tasks, pool.__len__, stop)


def on_cluster(
    run: Run[Answer],
    tasks: Sequence[Task],
    address: str,
    stop: Event,
    on_note: Callable[[str], None],
) -> Results[Task, Answer]:
    """Dask itself gives the tasks of a worker that is lost to another."""

    def room() -> int:
        """Twice the threads keeps each busy, without sending a year of days at once."""
        try:
            return max(4, 2 * sum(client.nthreads().values()))
        except Exception as error:
            message = f"the scheduler at {address} was lost; results that were saved remain"
            raise LimitError(message) from error

    with cluster_client(address) as client:
        if not client.nthreads():
            on_note(f"the scheduler has no workers yet; waiting for `dask worker {address}`")
        pool, guarded = client.get_executor(pure=False), version_guard(__version__)

        def submit(task: Task) -> "Future[Any]":
            future: Future[Any] = pool.submit(guarded, pickle.dumps((run, task)))
            return future

        for task, result in _feed(submit, tasks, room, stop):
            if isinstance(result, str):
                message = f"{result}, and this machine has cpsched {__version__}"
                remedy = "install the same version everywhere, and restart the workers"
                raise InputError(Problem(message, remedy, field="scheduler"))
            yield task, result


@contextmanager
def cluster_client(address: str) -> Iterator[Any]:
    """A Dask client. Raises InputError if Dask or its scheduler is not there."""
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
    with _without_dasks_log(), client:
        yield client


def version_guard(version: str) -> Callable[[bytes], Any]:
    """A function that runs a pickled call on a Dask worker, or says which version that has.

    Dask sends a nested function as code, and the call is only bytes until the versions match. So
    this works on a worker that has any version of cpsched, or none, whenever that worker joins.
    """

    def search(call: bytes) -> Any:
        worker = f"the worker at {import_module('distributed').get_worker().address}"
        try:
            own = import_module("cpsched").__version__
        except ImportError:
            return f"{worker} has no cpsched"
        if own != version:
            return f"{worker} has cpsched {own}"
        function, task = pickle.loads(call)
        return function(task)

    return search


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Dask's client prints tracebacks when it loses its scheduler; our error says it in a line."""
    log = logging.getLogger("distributed.client")
    before, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = before


def _feed(
    submit: Callable[[Task], "Future[Any]"],
    tasks: Sequence[Task],
    room: Callable[[], int],
    stop: Event,
) -> Generator[tuple[Task, Any], None, None]:
    """Keep up to `room()` tasks under way, and yield each with its result or its error."""
    waiting = deque(tasks)
    running: dict[Future[Any], Task] = {}
    while (running or waiting) and not stop.is_set():
        for _ in range(min(len(waiting), room() - len(running))):
            task = waiting.popleft()
            running[submit(task)] = task
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            try:
                result = future.result()
            except Exception as error:
                result = error
            yield running.pop(future), result

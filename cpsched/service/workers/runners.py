"""The two things that can run a call: a process of the server's own, or a Dask cluster."""

import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from threading import Event, Thread
from typing import Any, Protocol

from cpsched import __version__
from cpsched.model.errors import CpschedError
from cpsched.solvers.parallel.pools import version_guard
from cpsched.solvers.parallel.worker import Worker, WorkerDied

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Call:
    """With a `stop` it is a search, and the function is also given `stop` and `on_progress`."""

    function: Callable[..., Any]
    arguments: tuple[object, ...] = ()
    stop: Event | None = None
    on_progress: Callable[[Any], None] | None = None


class Runner(Protocol):
    def run(self, call: Call) -> Any:
        """Wait for the call's result. Raises WorkerDied if its process is lost."""

    def kill(self) -> None:
        """From any thread: end the call under way, and refuse any more."""

    def close(self) -> None: ...


class LocalRunner:
    """`warm_up` is the first call in each new process."""

    def __init__(self, warm_up: Call) -> None:
        self._worker, self._warm_up, self._is_warm = Worker(), warm_up, False
        self.kill, self.close = self._worker.kill, self._worker.close

    def run(self, call: Call) -> Any:
        try:
            if not self._is_warm:
                self._is_warm = True
                self._run(self._warm_up)
            return self._run(call)
        except WorkerDied:
            self._is_warm = False
            raise

    def _run(self, call: Call) -> Any:
        if call.stop is None:
            return self._worker.call(call.function, *call.arguments)
        return self._worker.search(call.function, call.arguments, call.stop, call.on_progress)


class ClusterRunner:
    """Runs searches on Dask. A shared event carries `stop`, and a queue carries the progress."""

    def __init__(self, client: Any) -> None:
        self._client, self._killed = client, Event()
        self.kill = self.close = self._killed.set

    def run(self, call: Call) -> Any:
        distributed, name = import_module("distributed"), f"cpsched-{secrets.token_hex(8)}"
        try:
            if not self._client.nthreads():
                raise CpschedError("the Dask scheduler has no workers")
            stop = distributed.Event(name, self._client)
            progress = distributed.Queue(name, self._client)
            task = pickle.dumps((_on_cluster, (name, call.function, call.arguments)))
            future = self._client.submit(version_guard(__version__), task, pure=False)
            try:
                self._attend(future, call, stop, progress)
                answer = future.result()
            finally:
                stop.clear() if future.done() else stop.set()
                progress.close()
        except CpschedError:
            raise
        except Exception as error:
            raise WorkerDied(f"the Dask cluster failed ({type(error).__name__})") from error
        if isinstance(answer, str):
            raise CpschedError(f"{answer}, and the server has cpsched {__version__}")
        if isinstance(answer[0], Exception):
            raise answer[0]
        return answer[0]

    def _attend(self, future: Any, call: Call, stop: Any, progress: Any) -> None:
        while not future.done():
            if self._killed.wait(_POLL_SECONDS):
                raise WorkerDied
            if call.stop and call.stop.is_set():
                stop.set()
            for news in progress.get(batch=True):
                if call.on_progress:
                    call.on_progress(pickle.loads(news))


def _on_cluster(task: tuple[str, Callable[..., Any], tuple[object, ...]]) -> tuple[Any]:
    """On a Dask worker: the search's result or its error, alone in a tuple."""
    name, function, arguments = task
    distributed, stop, ended = import_module("distributed"), Event(), Event()
    client = distributed.get_client()
    asked, progress = distributed.Event(name, client), distributed.Queue(name, client)

    def listen() -> None:
        with suppress(Exception):  # with the scheduler gone, the search is of no use either
            while not ended.wait(_POLL_SECONDS) and not asked.is_set():
                pass
        stop.set()

    listener = Thread(target=listen)
    listener.start()
    try:
        report = lambda news: progress.put(pickle.dumps(news))  # noqa: E731
        return (function(*arguments, stop=stop, on_progress=report),)
    except Exception as error:
        return (error,)
    finally:
        ended.set()
        listener.join()
        progress.close()

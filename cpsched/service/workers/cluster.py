"""Searches on a Dask cluster."""

import pickle
import secrets
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from threading import Event, Lock, Thread
from typing import Any

from cpsched import __version__
from cpsched.model.errors import CpschedError
from cpsched.service.workers.runners import Call
from cpsched.solvers.parallel.pools import cluster_client, version_guard
from cpsched.solvers.parallel.worker import WorkerDied

_POLL_SECONDS = 0.05


class Cluster:
    """The connection to a scheduler. It is made again if the scheduler has been restarted."""

    def __init__(self, address: str) -> None:
        self._address, self._stack, self._lock = address, ExitStack(), Lock()
        self._client = self._stack.enter_context(cluster_client(address))
        self.close = self._stack.close

    def client(self) -> Any:
        with self._lock:
            if self._client.status != "running":
                self._stack.close()
                self._client = self._stack.enter_context(cluster_client(self._address))
            return self._client


class ClusterRunner:
    """Runs searches on Dask. A shared event carries `stop`, and a queue carries the progress."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster, self._killed = cluster, Event()
        self.kill = self.close = self._killed.set

    def run(self, call: Call) -> Any:
        distributed, name = import_module("distributed"), f"cpsched-{secrets.token_hex(8)}"
        try:
            client = self._cluster.client()
            if not client.nthreads():
                raise CpschedError("the Dask scheduler has no workers")
            stop = distributed.Event(name, client)
            progress = distributed.Queue(name, client)
            task = pickle.dumps((_on_cluster, (name, call.function, call.arguments)))
            future = client.submit(version_guard(__version__), task, pure=False)
            try:
                self._attend(future, call, stop, progress)
                answer = future.result()
            finally:
                (stop.clear if future.done() else stop.set)()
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

    def report(news: object) -> None:
        progress.put(pickle.dumps(news))

    listener = Thread(target=listen)
    listener.start()
    try:
        return (function(*arguments, stop=stop, on_progress=report),)
    except Exception as error:
        return (error,)
    finally:
        ended.set()
        listener.join()
        progress.close()

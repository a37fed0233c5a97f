"""What runs a call, and the runner that is a process of the server's own."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event
from typing import Any, Protocol

from cpsched.solvers.parallel.worker import Worker, WorkerDied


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

"""A process that runs calls for its parent, one at a time. Both ends of its pipes are here.

The pools of `multiprocessing` run the caller's script again, which then needs a `__main__` guard,
and loky's cannot end its workers without psutil or pgrep. This worker ends when its standard input
closes, which every system does for it when the parent ends, however that happens.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from queue import SimpleQueue
from threading import Event, Lock, Thread
from typing import IO, Any, TypeVar, cast

T = TypeVar("T")

_POLL_SECONDS = 0.05


class WorkerDied(Exception):
    """The process ended before it answered."""


class Worker:
    """The parent's end. The process starts at the first call, and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._is_killed = False
        self._lock = Lock()

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        """Run `function(*arguments)` in the process, and return or raise what it does."""
        return cast(T, self._exchange(pickle.dumps((function, arguments, False))))

    def search(
        self,
        function: Callable[..., T],
        arguments: Sequence[object],
        stop: Event,
        on_progress: Callable[[Any], None] | None = None,
    ) -> T:
        """`call`, where the function also gets a `stop` and an `on_progress` that mirror these."""
        return cast(T, self._exchange(pickle.dumps((function, arguments, True)), stop, on_progress))

    def _exchange(
        self,
        request: bytes,
        stop: Event | None = None,
        on_progress: Callable[[Any], None] | None = None,
    ) -> Any:
        with self._lock:
            if self._is_killed:
                raise WorkerDied
            process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        try:
            _send(process.stdin, pickle.dumps(request))
            with _relaying(stop, process.stdin) if stop else nullcontext():
                is_last, result = pickle.load(process.stdout)
                while not is_last:
                    if on_progress:
                        on_progress(result)
                    is_last, result = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            raise WorkerDied from None
        if isinstance(result, Exception):
            raise result
        return result

    def kill(self) -> None:
        """From any thread: end the call under way, and refuse any more."""
        with self._lock:
            self._is_killed = True
            if self._process:
                self._process.kill()

    def close(self) -> None:
        """End the process, wait for it, and close its pipes. No call may be under way."""
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(message)
    pipe.flush()


@contextmanager
def _relaying(stop: Event, requests: IO[bytes]) -> Iterator[None]:
    """During the block, tell the process if `stop` is set. None is the message for that."""
    ended = Event()

    def relay() -> None:
        while not stop.is_set():
            if ended.wait(_POLL_SECONDS):
                return
        with suppress(OSError):
            _send(requests, pickle.dumps(None))

    thread = Thread(target=relay)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _start() -> "subprocess.Popen[bytes]":
    """The process has a group of its own, so that a terminal's Ctrl-C reaches only the parent.

    It stays in the parent's session, since Linux may rank by niceness only within one.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        process_group=0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _serve() -> None:
    # The pipes move to new numbers, so that nothing that a library prints can get into them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    waiting: SimpleQueue[tuple[bytes, Event]] = SimpleQueue()
    replying = Lock()

    def listen() -> None:
        stop = Event()
        try:
            while True:
                if (request := pickle.load(requests)) is None:
                    stop.set()
                else:
                    waiting.put((request, stop := Event()))
        finally:
            os._exit(0)  # the parent has gone, so the search under way is of no use

    def reply(message: bytes) -> None:
        with replying, suppress(OSError):  # the parent has gone, and `listen` will learn of it
            _send(replies, message)

    Thread(target=listen, daemon=True).start()
    while True:
        reply(_answer(*waiting.get(), lambda news: reply(pickle.dumps((False, news)))))


def _answer(request: bytes, stop: Event, on_progress: Callable[[Any], None]) -> bytes:
    """Each reply is a pair: whether it is the call's last, and its result, error or progress."""
    try:
        function, arguments, is_search = pickle.loads(request)
        controls = {"stop": stop, "on_progress": on_progress} if is_search else {}
        return pickle.dumps((True, function(*arguments, **controls)))
    except Exception as error:
        with suppress(Exception):  # not every error survives pickling
            return pickle.dumps((True, pickle.loads(pickle.dumps(error))))
        return pickle.dumps((True, RuntimeError(f"{type(error).__name__}: {error}")))


if __name__ == "__main__":
    _serve()

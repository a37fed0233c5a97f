"""A process that runs calls for its parent, one at a time. Both ends of its pipes are here.

The pools of `multiprocessing` run the caller's script again, which then needs a `__main__` guard,
and loky's cannot end its workers without psutil or pgrep. This worker ends when its standard input
closes, which every system does for it when the parent ends, however that happens.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Lock, Thread
from typing import TypeVar

T = TypeVar("T")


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
        request = pickle.dumps(pickle.dumps((function, arguments)))
        with self._lock:
            if self._is_killed:
                raise WorkerDied
            process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
            result: T | Exception = pickle.load(process.stdout)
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


def _start() -> "subprocess.Popen[bytes]":
    """The process has a group of its own, so that a terminal's Ctrl-C reaches only the parent."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _serve() -> None:
    # The pipes move to new numbers, so that nothing that a library prints can get into them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(requests))
        finally:
            os._exit(0)  # the parent has gone, so the search under way is of no use

    Thread(target=listen, daemon=True).start()
    while True:
        reply = _answer(waiting.get())
        with suppress(OSError):  # the parent has gone, and `listen` is about to learn of it
            replies.write(reply)
            replies.flush()


def _answer(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps(function(*arguments))
    except Exception as error:
        with suppress(Exception):  # not every error survives pickling
            return pickle.dumps(pickle.loads(pickle.dumps(error)))
        return pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))


if __name__ == "__main__":
    _serve()

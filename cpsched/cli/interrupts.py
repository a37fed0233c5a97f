"""Ctrl-C and SIGTERM, which mean the same: stop, and keep what has been found.

An exception that is raised in the middle of an import can be swallowed, or come out as another
error. So a signal is only recorded until a command begins, and stays on record afterwards.
"""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SAME_SIGNAL_SECONDS = 0.2  # a wrapper such as `timeout` delivers one signal twice


class _Handler:
    def __init__(self) -> None:
        self.received_at: float | None = None
        self.may_raise = False
        self.stop: threading.Event | None = None

    def __call__(self, *_: object) -> None:
        now, before = time.monotonic(), self.received_at
        if before is not None and now - before < _SAME_SIGNAL_SECONDS:
            return
        self.received_at = now
        if self.stop is not None and before is None:
            self.stop.set()
        elif self.may_raise:
            raise KeyboardInterrupt


_handler = _Handler()


def received() -> bool:
    """Whether either signal has come since the process, or else the command, began."""
    return _handler.received_at is not None


def take_over() -> None:
    """Handle both signals for the whole process."""
    for number in _SIGNALS:
        signal.signal(number, _handler)
    show = sys.unraisablehook
    sys.unraisablehook = lambda each: None if each.exc_type is KeyboardInterrupt else show(each)


def hand_back() -> None:
    """All the output is written, so a signal may now end the process at once, and silently."""
    for number in _SIGNALS:
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def raising() -> Iterator[None]:
    """Around a command: a signal, even an earlier one, raises KeyboardInterrupt."""
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread may handle signals
        return
    before = {number: signal.signal(number, _handler) for number in _SIGNALS}
    if before[signal.SIGINT] is not _handler:  # the command is run from inside another program
        _handler.received_at = None
    try:
        _handler.may_raise = True
        if received():
            raise KeyboardInterrupt
        yield
    finally:
        _handler.may_raise, _handler.stop = False, None
        for number, handler in before.items():
            signal.signal(number, handler)


def redirect_to(stop: threading.Event) -> None:
    """For the rest of the command, the first signal only sets `stop`. A second one raises."""
    if threading.current_thread() is threading.main_thread():
        _handler.stop = stop
        if received():
            raise KeyboardInterrupt

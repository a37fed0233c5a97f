"""A command's time limit, as it bears on reading: the size of a day, and the wait for a server."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cpsched.model.errors import InputError, Problem

LOADS_IN_ANY_LIMIT = 30_000
LOADS_A_SECOND = 2_000
"""Reading, a first plan and its check are always finished, at about this pace on a slow machine."""

_LIMIT = ContextVar("time_limit", default=(math.inf, math.inf))
"""Its seconds, and its end on the `time.monotonic` clock."""


@contextmanager
def within(seconds: float, left: float) -> Iterator[None]:
    token = _LIMIT.set((seconds, time.monotonic() + left))
    try:
        yield
    finally:
        _LIMIT.reset(token)


def seconds_left() -> float:
    return _LIMIT.get()[1] - time.monotonic()


def check_size(count: int, what: str, file: str) -> None:
    """Refuse so many orders or loads, if they would take far longer than the limit."""
    seconds = _LIMIT.get()[0]
    if count > (most := max(LOADS_IN_ANY_LIMIT, LOADS_A_SECOND * seconds)):
        message = f"has {count:,} {what}, and a time limit of {seconds:g} s allows {most:,.0f}"
        remedy = f"give --time-limit {math.ceil(count / LOADS_A_SECOND)} or more, or split it"
        raise InputError(Problem(message, remedy, file))

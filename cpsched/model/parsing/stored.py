"""Reading what was accepted once, which must open even if it would be refused today.

Validators are called by pydantic with the value alone, so this is held in a context variable.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IS_STORED = ContextVar("is_stored", default=False)


def is_stored() -> bool:
    return _IS_STORED.get()


@contextmanager
def as_stored(stored: bool = True) -> Iterator[None]:
    """While inside, nothing is refused merely for being unlikely."""
    token = _IS_STORED.set(stored)
    try:
        yield
    finally:
        _IS_STORED.reset(token)

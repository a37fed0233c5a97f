"""How a step that may be cut short is told that time is up."""

from collections.abc import Callable

Hurry = Callable[[], bool]


def never() -> bool:
    """The `Hurry` of a step that has all the time that it needs."""
    return False

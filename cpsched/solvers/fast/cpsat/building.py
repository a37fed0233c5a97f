"""Keeping the deadline while a model is built."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")


class OutOfTimeError(Exception):
    """The search ended before its model was built."""


class Deadline(NamedTuple):
    """`remaining` gives the seconds that are left."""

    remaining: Callable[[], float] = lambda: 1.0

    def check(self) -> None:
        if self.remaining() <= 0:
            raise OutOfTimeError

    def each(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, for as long as there is time. Then it raises `OutOfTimeError`."""
        for item in items:
            self.check()
            yield item


NO_DEADLINE = Deadline()

"""What a model costs to build, and keeping the deadline meanwhile."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from cpsched.model.parsing.spelling import DAY
from cpsched.solvers.problem.jobs import Job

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


def weight(job: Job) -> int:
    """About how many intervals and ranges of opening hours the job adds to the model."""
    days = ((s.last - s.earliest) * s.barred.tick // DAY if s.barred else 0 for s in job.sources)
    return job.most_loads * sum(1 + each // 4 for each in days)

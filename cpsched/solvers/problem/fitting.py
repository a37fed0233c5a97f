"""Fitting one more job in beside loads that stay put, on like trucks or on routes alike."""

from collections.abc import Callable, Container
from typing import Protocol

from cpsched.solvers.problem.feasibility import obeys
from cpsched.solvers.problem.greedy import resumed
from cpsched.solvers.problem.hurry import Hurry, never
from cpsched.solvers.problem.jobs import Job, Placement, Source
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.spans import UNBOUNDED, Window
from cpsched.solvers.problem.vacancies import Vacancies


class Fitting(Protocol):
    """The vacancies are left as they were found."""

    @property
    def is_exact(self) -> bool:
        """Whether finding nothing proves that there is nothing."""

    def earliest(self, window: Window) -> Placement | None:
        """The pour whose first load is soonest in the window."""

    def latest(self, window: Window) -> Placement | None:
        """The pour whose first load is latest in the window."""

    def nearest_to(self, was: Placement | None) -> Placement | None:
        """The pour as near as may be to where it was, or else to its request."""

    def first_load(self, source: Source, window: Window) -> Placement | None:
        """The pour's first load alone, as soon as it can arrive in the window."""


def fitting(
    free: Vacancies, job: Job, hurry: Hurry = never, first_on: Container[int] | None = None
) -> Fitting:
    """With `first_on`, a first load that names its truck goes on one of those shifts."""
    return PourFitting(free, job, hurry, first_on) if job.pour else _OnLikeTrucks(free, job)


class _OnLikeTrucks:
    is_exact = True

    def __init__(self, free: Vacancies, job: Job) -> None:
        self._free, self._job = free, job

    def earliest(self, window: Window) -> Placement | None:
        return self._best(self._free.occupancy.earliest, window, 1)

    def latest(self, window: Window) -> Placement | None:
        return self._best(self._free.occupancy.latest, window, -1)

    def nearest_to(self, was: Placement | None) -> Placement | None:
        job, occupancy = self._job, self._free.occupancy
        if was and obeys(self._free.problem, job, was) and occupancy.take_if_free(was):
            occupancy.give_back(was)
            return was
        if job.elastic:
            return resumed(self._free.problem, occupancy, job)
        asked = was.arrivals[0] if was and not job.started else job.requested
        found = filter(
            None, (self.earliest((asked, UNBOUNDED)), self.latest((-UNBOUNDED, asked - 1)))
        )
        return min(found, key=lambda placed: abs(placed.arrivals[0] - asked), default=None)

    def first_load(self, source: Source, window: Window) -> Placement | None:
        arrivals = self._free.occupancy.earliest(source, 1, window)
        return Placement.at(source, arrivals) if arrivals else None

    def _best(
        self,
        timed: Callable[[Source, int, Window], tuple[int, ...] | None],
        window: Window,
        side: int,
    ) -> Placement | None:
        """Of those that begin together, the one that ends soonest, and then drives least."""
        ways = ((source, timed(source, self._job.loads, window)) for source in self._job.sources)
        found = (Placement.at(source, arrivals) for source, arrivals in ways if arrivals)
        return min(
            (placed for placed in found if obeys(self._free.problem, self._job, placed)),
            key=lambda x: (side * x.arrivals[0], x.arrivals[-1], x.modes[0].driving),
            default=None,
        )

"""A first plan at once: jobs go in one by one, each at its best free time.

This is plain Python on step functions, so it needs no compiling, and its cost does not grow with
the width of a window or the length of the horizon.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from itertools import pairwise

from cpsched.solvers.problem.data import Job, Placement, Problem, Schedule, Source, Span, without
from cpsched.solvers.problem.objectives import Score

_NEVER = 2**62
_POUR_TRIES = 12


class _Profile:
    """A resource's free units through time: `free[i]` from `times[i]` until the next time."""

    def __init__(self, capacity: int) -> None:
        self.times, self.free = [-_NEVER, _NEVER], [capacity, capacity]

    def take(self, since: int, until: int, amount: int) -> None:
        first, last = self._split(since), self._split(until)
        self.free[first:last] = [free - amount for free in self.free[first:last]]

    def full(self, since: int, until: int) -> list[Span]:
        """The [from, to) stretches with nothing free that meet [since, until)."""
        times, free = self.times, self.free
        first, last = bisect_right(times, since) - 1, bisect_right(times, until - 1)
        if 0 not in free[first:last]:
            return []
        return [(times[i], times[i + 1]) for i in range(first, last) if not free[i]]

    def _split(self, time: int) -> int:
        index = bisect_right(self.times, time) - 1
        if self.times[index] != time:
            index += 1
            self.times.insert(index, time)
            self.free.insert(index, self.free[index - 1])
        return index


class Builder:
    """A schedule that always fits."""

    def __init__(self, problem: Problem) -> None:
        self.schedule: Schedule = {}
        self._profiles = [_Profile(capacity) for capacity in problem.capacity]
        for profile, taken in zip(self._profiles, problem.taken, strict=True):
            for level in taken:
                profile.take(*level)

    def keep(self, job: Job, placed: Placement) -> bool:
        """Add a placement from elsewhere, if it obeys the job's rules and fits."""
        source, arrivals = placed
        if not (
            len(arrivals) == job.loads
            and source.earliest <= arrivals[0] <= source.latest
            and arrivals[-1] <= source.last
            and all(0 <= b - a - source.step <= source.slack for a, b in pairwise(arrivals))
        ):
            return False
        for done, arrival in enumerate(arrivals):
            if not self._free(source, arrival, arrival):
                self._take(source, arrivals[:done], -1)
                return False
            self._take(source, (arrival,), 1)
        self.schedule[job.key] = placed
        return True

    def insert(self, job: Job, score: Score) -> None:
        """Add the job at the best place found, if it must be served or gains something."""
        best, most = None, -_NEVER if job.required else 0
        for source in sorted(job.sources, key=lambda s: (-score.most_from(job, s), s.vehicle[2])):
            if score.most_from(job, source) <= most:
                break
            placed = self._place(job, source, score)
            if placed and (points := score.of_job(job, placed)) > most:
                best, most = placed, points
        if best:
            self._take(*best, 1)
            self.schedule[job.key] = best

    def _place(self, job: Job, source: Source, score: Score) -> Placement | None:
        ranges = self._free(source, source.earliest, source.latest)
        firsts = {min(max(job.requested, low), high) for low, high in ranges}
        if job.loads > 1:
            firsts.update(end for ends in ranges for end in ends)
        ranked = sorted(firsts, key=lambda time: (-score.of_first(job, source.plant, time), time))
        if job.loads == 1:
            return Placement(source, (ranked[0],)) if ranked else None
        for first in ranked[:_POUR_TRIES]:
            arrivals = [first]
            self._take(source, arrivals, 1)
            while len(arrivals) < job.loads:
                soonest = arrivals[-1] + source.step
                following = self._free(source, soonest, min(soonest + source.slack, source.last))
                if not following:
                    break
                arrivals.append(following[0][0])
                self._take(source, arrivals[-1:], 1)
            self._take(source, arrivals, -1)
            if len(arrivals) == job.loads:
                return Placement(source, tuple(arrivals))
        return None

    def _free(self, source: Source, low: int, high: int) -> list[Span]:
        """The ranges within [low, high] in which one more load can arrive."""
        barred = list(source.barred)
        for resource, lead, length in source.uses:
            full = self._profiles[resource].full(low - lead, high - lead + length)
            barred += [(since + lead - length + 1, until + lead - 1) for since, until in full]
        return without(low, high, barred)

    def _take(self, source: Source, arrivals: Iterable[int], amount: int) -> None:
        for resource, lead, length in source.uses:
            for arrival in arrivals:
                self._profiles[resource].take(arrival - lead, arrival - lead + length, amount)


def first_plan(
    problem: Problem, score: Score | None, start: Schedule, hurry: Callable[[], bool]
) -> Schedule:
    """What fits of `start`, then required jobs, then the most points for each vehicle minute.

    Once `hurry` says so, only required jobs are added; some may not fit. With no score, none is.
    """
    builder = Builder(problem)
    for job in sorted(problem.jobs, key=lambda job: not job.required):
        if job.key in start:
            builder.keep(job, start[job.key])
    if score is None:
        return builder.schedule

    def rank(job: Job) -> tuple[bool, float]:
        minutes = job.loads * min(source.vehicle.length for source in job.sources)
        return not job.required, -score.most(job) / max(1, minutes)

    waiting = [job for job in problem.jobs if job.sources and job.key not in builder.schedule]
    for job in sorted(waiting, key=rank):
        if not job.required and hurry():
            break
        builder.insert(job, score)
    return builder.schedule

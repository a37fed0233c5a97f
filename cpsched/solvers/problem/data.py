"""The fast solver's own picture of a scenario: jobs, the plants that can serve them, resources.

Times are whole ticks (see `reading.py`). Plant p's bays are resource 2p and its fleet is 2p + 1.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

Span = tuple[int, int]
Level = tuple[int, int, int]
"""So many units (the third figure) in use over [since, until)."""


class Use(NamedTuple):
    """A load holds `resource` for `length` ticks, from `lead` ticks before its arrival."""

    resource: int
    lead: int
    length: int


class Source(NamedTuple):
    """One plant's way to serve a job.

    The first load arrives in [earliest, latest] and the last by `last`. Each step between loads
    is in [step, step + slack]. No load arrives within a `barred` range, ends included.
    """

    plant: int
    bay: Use
    vehicle: Use
    earliest: int
    latest: int
    last: int
    step: int
    slack: int
    barred: tuple[Span, ...]

    @property
    def uses(self) -> tuple[Use, ...]:
        return (self.bay, self.vehicle) if self.bay.length else (self.vehicle,)

    @property
    def span(self) -> Span:
        """From the soonest start to the latest return."""
        return self.earliest - self.bay.lead, self.last - self.vehicle.lead + self.vehicle.length


class Job(NamedTuple):
    """An order. `key` is its place in the scenario, and indexes scores in every sub-problem."""

    key: int
    loads: int
    requested: int
    spacing: int
    required: bool
    sources: tuple[Source, ...]

    def source(self, plant: int) -> Source | None:
        return next((source for source in self.sources if source.plant == plant), None)


class Placement(NamedTuple):
    source: Source
    arrivals: tuple[int, ...]

    def spans(self) -> Iterator[tuple[int, int, int]]:
        """Resource, since and until for everything that these loads hold."""
        for resource, lead, length in self.source.uses:
            for arrival in self.arrivals:
                yield resource, arrival - lead, arrival - lead + length


Schedule = dict[int, Placement]
"""The served jobs, by key. A schedule that has been handed on is never changed."""


@dataclass(frozen=True)
class Problem:
    """Jobs to place, and for each resource its capacity and what is already taken of it."""

    jobs: tuple[Job, ...]
    capacity: tuple[int, ...]
    taken: tuple[tuple[Level, ...], ...]

    @property
    def loads(self) -> int:
        return sum(job.loads for job in self.jobs)

    def only(self, jobs: Iterable[Job]) -> "Problem":
        return replace(self, jobs=tuple(jobs))

    def around(self, jobs: Sequence[Job], schedule: Schedule) -> "Problem":
        """These jobs alone, with what the schedule's other jobs hold taken."""
        free = {job.key for job in jobs}
        others = {key: placed for key, placed in schedule.items() if key not in free}
        return Problem(tuple(jobs), self.capacity, self.usage(others))

    def usage(self, schedule: Schedule) -> tuple[tuple[Level, ...], ...]:
        """How much of each resource is in use, and when."""
        held = defaultdict(list)
        for placed in schedule.values():
            for resource, since, until in placed.spans():
                held[resource].append((since, until, 1))
        return tuple(levels([*taken, *held[r]]) for r, taken in enumerate(self.taken))

    def peaks(self, schedule: Schedule) -> list[int]:
        """The most of each resource in use at once."""
        return [max((level[2] for level in used), default=0) for used in self.usage(schedule)]


def levels(holds: Iterable[Level]) -> tuple[Level, ...]:
    """Overlapping holds summed into stretches that do not overlap."""
    change: Counter[int] = Counter()
    for since, until, amount in holds:
        change[since] += amount
        change[until] -= amount
    stretches, level, since = [], 0, 0
    for time in sorted(time for time, by in change.items() if by):
        if level:
            stretches.append((since, time, level))
        level, since = level + change[time], time
    return tuple(stretches)


def overlapping(stretches: Sequence[Level], since: int, until: int) -> Sequence[Level]:
    """Those of the sorted, separate stretches that meet [since, until)."""
    first = bisect_left(stretches, since + 1, key=lambda level: level[1])
    return stretches[first : bisect_left(stretches, until, key=lambda level: level[0])]


def merged(spans: Iterable[Span]) -> list[Span]:
    """The union of [since, until) spans, sorted."""
    union: list[Span] = []
    for since, until in sorted(spans):
        if union and since < union[-1][1]:
            union[-1] = union[-1][0], max(until, union[-1][1])
        else:
            union.append((since, until))
    return union


def without(low: int, high: int, barred: Iterable[Span]) -> list[Span]:
    """The ranges left of [low, high] when the barred ranges go. All ends are included."""
    left = []
    for first, last in sorted(barred):
        if first > high:
            break
        if first > low:
            left.append((low, first - 1))
        low = max(low, last + 1)
    return [*left, (low, high)] if low <= high else left

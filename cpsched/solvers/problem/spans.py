"""Stretches of time, and how many units of a resource are in use over them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

UNBOUNDED = 2**60
"""Later than any time in a problem. Its negative is earlier than any."""

Span = tuple[int, int]
"""The stretch [since, until): its end is not part of it."""

Window = tuple[int, int]
"""The instants from a first to a last, both included."""

Level = tuple[int, int, int]
"""So many units (the third figure) in use over [since, until)."""


def levels(holds: Iterable[Level]) -> tuple[Level, ...]:
    """The occupancy profile: overlapping holds summed into stretches that do not overlap."""
    change: dict[int, int] = defaultdict(int)
    for since, until, amount in holds:
        change[since] += amount
        change[until] -= amount
    stretches, level, since = [], 0, 0
    for time in sorted(time for time, by in change.items() if by):
        if level:
            stretches.append((since, time, level))
        level, since = level + change[time], time
    return tuple(stretches)


def peak(stretches: Iterable[Level]) -> int:
    return max((level for _, _, level in stretches), default=0)


def overlapping(stretches: Sequence[Level], since: int, until: int) -> Sequence[Level]:
    """Those of the sorted, separate stretches that meet [since, until)."""
    first = bisect_left(stretches, since + 1, key=lambda level: level[1])
    return stretches[first : bisect_left(stretches, until, key=lambda level: level[0])]


def clipped(stretches: Sequence[Level], since: int, until: int) -> list[Level]:
    """The parts of the sorted, separate stretches that lie in [since, until)."""
    return [(max(a, since), min(b, until), n) for a, b, n in overlapping(stretches, since, until)]


def merged(spans: Iterable[Span]) -> list[Span]:
    """The union of the spans, sorted."""
    union: list[Span] = []
    for since, until in sorted(spans):
        if union and since < union[-1][1]:
            union[-1] = union[-1][0], max(until, union[-1][1])
        else:
            union.append((since, until))
    return union


def without(low: int, high: int, barred: Iterable[Window]) -> list[Window]:
    """What is left of the window from `low` to `high` when the barred windows are taken out."""
    left = []
    for first, last in sorted(barred):
        if first > high:
            break
        if first > low:
            left.append((low, first - 1))
        low = max(low, last + 1)
    return [*left, (low, high)] if low <= high else left

"""Drives that take longer at some hours.

A truck is slower for just the part of its drive that lies in those hours, so that one which sets
out later never arrives sooner. This is the model of Ichoua, Gendreau and Potvin (2003).
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import ceil
from typing import Any

from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.spelling import Daily, parse_cost, parse_mapping, parse_plant_time

_SLOWEST = 10
_EXAMPLE = 'write it as {"7:00-9:00": 1.4}'


def parse_traffic(given: Any) -> dict[str, Decimal]:
    """Each stretch of the clock, spelt as `7:00-9:00`, with its factor."""
    if not isinstance(given, Mapping):
        raise Fault(f"{quoted(given)} is not a mapping of hours to factors", _EXAMPLE)
    factors = parse_mapping(given, _factor)
    spans = {key: _hours(key) for key in factors}
    for one, other in combinations(spans, 2):
        if not set(_minutes(*spans[one])).isdisjoint(_minutes(*spans[other])):
            raise Fault(f"overlaps {one}", "give each minute one factor", (other,))
    return {f"{Daily(a)}-{Daily(b)}": factors[key] for key, (a, b) in spans.items()}


def _factor(given: Any) -> Decimal:
    if not 1 <= (factor := parse_cost(given)) <= _SLOWEST:
        remedy = "give how many times as long a drive takes, as 1.4; outbound is for clear roads"
        raise Fault(f"{quoted(given)} is not from 1 to {_SLOWEST}", remedy)
    return factor


def _hours(key: str) -> tuple[int, int]:
    try:
        ends = [parse_plant_time(end.strip()) for end in re.split(r" to |[-–]", key)]
    except Fault:
        ends = []
    minutes = [end.minute for end in ends if isinstance(end, Daily)]
    if len(ends) != 2 or len(set(minutes)) != 2:
        raise Fault("is not from one clock time to another", _EXAMPLE, (key,))
    return minutes[0], minutes[1]


def _minutes(begin: int, end: int) -> Iterator[int]:
    return (minute % DAY for minute in range(begin, end + DAY * (end < begin)))


def clock_spans(traffic: Mapping[str, Decimal]) -> Iterator[tuple[int, int, Fraction]]:
    """The minutes on the clock at which each stretch begins and ends, and its factor."""
    for key, factor in traffic.items():
        hour, minute, last_hour, last_minute = map(int, re.split("[:-]", key))
        yield 60 * hour + minute, 60 * last_hour + last_minute, Fraction(factor)


class Traffic:
    """`minute_at` gives the minute of a clock time on a day. A drive's `minutes` are those that it
    takes on clear roads. Results are rounded up."""

    def __init__(self, traffic: Mapping[str, Decimal], minute_at: Callable[[int, int], int]):
        self._spans, self._minute_at = list(clock_spans(traffic)), minute_at
        self._around = cache(self._changes_around)

    def __bool__(self) -> bool:
        return bool(self._spans)

    def leaving(self, minutes: int, time: int) -> int:
        """How long a drive takes that begins at that time."""
        return self._drive(minutes, time, 1)

    def arriving(self, minutes: int, time: int) -> int:
        """How long a drive takes that ends at that time."""
        return self._drive(minutes, time, -1)

    def longest(self, minutes: int, low: int, high: int, side: int) -> int:
        """The longest of the drives that begin (side 1) or end (side -1) in that window.

        It is at an end of the window, or begins or ends where the traffic changes.
        """
        times, high = {low, high}, min(high, low + 2 * DAY)
        for day in range(low // DAY, high // DAY + 1):
            for change in self._around(day)[0]:
                if low - _SLOWEST * minutes <= change <= high + _SLOWEST * minutes:
                    other = change - side * self._drive(minutes, change, -side)
                    times.update((change, other, other + side))
        return max(self._drive(minutes, time, side) for time in times if low <= time <= high)

    def _drive(self, minutes: int, time: int, side: int) -> int:
        if not self._spans:
            return minutes
        left, at = Fraction(minutes), time
        while True:
            changes, factors = self._around(at // DAY)
            place = bisect_right(changes, at) if side > 0 else bisect_left(changes, at)
            edge, factor = changes[place - (side < 0)], factors[place - 1]
            if left * factor <= abs(edge - at):
                return abs(at - time) + ceil(left * factor)
            left, at = left - abs(edge - at) / factor, edge

    def _changes_around(self, day: int) -> tuple[list[int], list[Fraction]]:
        """The minutes at which the traffic changes, and the factor from each on."""
        spans = [
            (self._minute_at(each, begin), self._minute_at(each + (end < begin), end), factor)
            for each in range(day - 2, day + 3)
            for begin, end, factor in self._spans
        ]
        changes = {until: Fraction(1) for _, until, _ in spans}
        changes |= {since: factor for since, until, factor in spans if since < until}
        return sorted(changes), [changes[time] for time in sorted(changes)]

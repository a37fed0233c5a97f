"""A plant's opening hours, and the arrivals that they rule out.

Daily hours are worked out one day at a time, when asked for, since a pour with a large `max_gap`
could reach centuries ahead.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.spans import UNBOUNDED, Window

_ALWAYS_OPEN = Plant(capacity=0, vehicles=0)


class Shut(NamedTuple):
    """Nothing is made in [since, until). If `strict`, not even a zero-minute load at `since`."""

    since: int
    until: int
    strict: bool


class Hours:
    """Loads start from `opens` and are made by `closes`, but not while the plant is shut."""

    def __init__(self, scenario: Scenario, plant: Plant | None) -> None:
        """With no plant, it is always open."""
        plant = plant or _ALWAYS_OPEN
        self._minute_at = scenario.minute_at
        self.opens = plant.opens if isinstance(plant.opens, int) else -UNBOUNDED
        self.closes = plant.closes if isinstance(plant.closes, int) else UNBOUNDED
        self._once: list[Shut] = []
        self._daily: list[Shut] = []  # in minutes on the clock
        self._days: dict[int, list[Shut]] = {}
        for since, until in plant.closed:
            if isinstance(since, Daily) and isinstance(until, Daily):
                self._daily.append(Shut(since.minute, until.minute, True))
            elif isinstance(since, int) and isinstance(until, int) and since < until:
                self._once.append(Shut(since, until, True))
        opens = plant.opens.minute if isinstance(plant.opens, Daily) else 0
        closes = plant.closes.minute if isinstance(plant.closes, Daily) else DAY
        self._nightfall = closes if (closes - opens) % DAY else None
        self._daybreak = opens
        if self._nightfall is not None:
            self._daily.append(Shut(closes, opens, not isinstance(plant.closes, Daily)))
        self.ever_shut = bool(self._once or self._daily)

    @property
    def always_open(self) -> bool:
        return not self.ever_shut and (self.opens, self.closes) == (-UNBOUNDED, UNBOUNDED)

    def shut_around(self, low: int, high: int) -> Iterator[Shut]:
        """Every shut stretch that meets the window, and some near it, in no order."""
        yield from self._once
        for day in range(low // DAY - 2, high // DAY + 2) if self._daily else ():
            if day not in self._days:
                self._days[day] = [each for each in self._on(day) if each.since < each.until]
            yield from self._days[day]

    def next_closing(self, after: int) -> int:
        """When the plant next shuts for the night, at or after that minute.

        A minute in the first half of the night still belongs to the day that has just ended.
        """
        if (clock := self._nightfall) is None:
            return UNBOUNDED
        days = range(after // DAY - 2, after // DAY + 3)
        since = after - (self._daybreak - clock) % DAY // 2
        return min(time for day in days if (time := self._minute_at(day, clock)) >= since)

    def _on(self, day: int) -> Iterator[Shut]:
        for begin, end, strict in self._daily:
            until = self._minute_at(day + (end < begin), end)
            yield Shut(self._minute_at(day, begin), until, strict)


class Barred(NamedTuple):
    """The arrivals that the hours rule out, for a load that starts `lead` minutes before it
    arrives and takes `making` minutes in the bay.

    Arrivals are counted in steps of `tick` minutes from the minute `origin`.
    """

    hours: Hours
    lead: int
    making: int
    origin: int = 0
    tick: int = 1

    def between(self, low: int, high: int) -> list[Window]:
        """The barred windows that meet the one from `low` to `high`, in no order."""
        hours, lead, making, origin, tick = self
        starts = origin + low * tick - lead, origin + high * tick - lead + making
        barred = []
        for since, until, strict in hours.shut_around(*starts):
            first = (since - (making or strict) + lead - origin) // tick + 1
            last = (until - 1 + lead - origin) // tick
            if first <= min(last, high) and last >= low:
                barred.append((first, last))
        return barred

    def next_open(self, arrival: int, limit: int) -> int:
        """The first arrival from this one on that is not barred, or else one past `limit`."""
        while arrival <= limit and (barred := self.between(arrival, arrival)):
            arrival = max(last for _, last in barred) + 1
        return arrival

    def last_open(self, arrival: int, limit: int) -> int:
        """The last arrival up to this one that is not barred, or else one before `limit`."""
        while arrival >= limit and (barred := self.between(arrival, arrival)):
            arrival = min(first for first, _ in barred) - 1
        return arrival

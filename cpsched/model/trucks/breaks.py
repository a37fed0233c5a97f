"""The breaks that one duty still owes its driver, and where they fit.

A break is had once it is reported, or once the truck has stood idle for long enough between two
trips that have started. One that the facts have made miss its time is due at the first chance.
"""

from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

from cpsched.model.parsing.dates import NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.duties import Duty
from cpsched.model.trucks.shifts import OwedBreak, break_start, breaks_owed
from cpsched.model.work import Break, Load

Busy = Sequence[tuple[int, int]]


class Due(NamedTuple):
    """A break as it is `stated`, and as it is `owed` after the facts."""

    stated: OwedBreak
    owed: OwedBreak

    @property
    def is_missed(self) -> bool:
        return self.owed.latest > self.stated.latest


def breaks_stated(scenario: Scenario, duty: Duty, start: int) -> list[OwedBreak]:
    """The windows of the duty's breaks if its day begins at `start`, the soonest due first."""
    loads = (each for each in duty.activities if isinstance(each.work, Load))
    loaded = next((each.end for each in loads), NEVER)
    stated = breaks_owed(scenario, duty.truck, duty.shift)
    stated += (
        OwedBreak(x.minutes, loaded, start + x.within) for x in duty.truck.breaks if x.within
    )
    return sorted(stated, key=lambda each: (each.latest, each.minutes))


def breaks_due(
    scenario: Scenario, duty: Duty, start: int, listed: Iterable[Break], now: int | None
) -> list[Due]:
    """Those that are not yet had. `listed` are the truck's breaks, of which some are reported."""
    stated, facts = breaks_stated(scenario, duty, start), duty.busy(facts_only=True)
    has_loaded = any(x.is_fact and isinstance(x.work, Load) for x in duty.activities)
    timed = breaks_owed(scenario, duty.truck, duty.shift)
    floating = [] if has_loaded else [each for each in stated if each not in timed]
    taken = _tick_off(stated, floating, duty, listed)
    if not facts or now is None:
        return [Due(each, each) for each in stated]
    begin, busy = facts[0][0], [*facts, *taken]
    past = max((since for since, _ in facts if since <= now), default=begin)
    rested = max((until for _, until in taken), default=begin)
    due = []
    for each in stated:
        if each in floating:
            due.append(Due(each, each))
        elif each.earliest + each.minutes > begin:
            soonest = max(each.earliest, begin)
            first = break_start(OwedBreak(each.minutes, soonest, NEVER), busy) or 0
            busy.append((first, first + each.minutes))
            if first + each.minutes > past:
                window = max(soonest, min(rested, first)), each.latest
                window = (first, first) if first > each.latest else window
                due.append(Due(each, OwedBreak(each.minutes, *window)))
    return due


def _tick_off(
    stated: list[OwedBreak], floating: Sequence[OwedBreak], duty: Duty, listed: Iterable[Break]
) -> Busy:
    """Take from the list the nearest break that each reported one is long enough for. Gives the
    times of those that count. None is too early for one that is `floating` until a first load."""

    def distance(owed: OwedBreak, at: int) -> int:
        return max(0 if owed in floating else owed.earliest - at, at - owed.latest, 0)

    taken, since = [], min(duty.shift.since, duty.activities[0].begin)
    for each in (x for x in listed if x.reported and since <= x.start < duty.shift.until):
        if enough := [x for x in stated if x.minutes <= each.end - each.start]:
            stated.remove(min(enough, key=lambda x: distance(x, each.start)))
            taken.append((each.start, each.end))
    return taken


def break_times(owed: Iterable[OwedBreak], busy: Busy) -> list[tuple[int, int]] | None:
    """When the breaks inside a day are taken, as early as they fit. None if they do not all fit.

    `busy` is all the day's work. A break that fits before the day or after it needs no time.
    """
    begin, end = min(since for since, _ in busy), max(until for _, until in busy)
    inside = [x for x in owed if x.latest < end and begin < x.earliest + x.minutes]
    for in_turn in permutations(inside):
        times: list[tuple[int, int]] = []
        for each in in_turn:
            if (start := break_start(each, [*busy, *times])) is None:
                break
            times.append((start, start + each.minutes))
        else:
            return sorted(times)
    return None

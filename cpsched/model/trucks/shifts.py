"""When a truck may work, and the breaks that its driver is owed.

A truck's time is divided into shifts. Each of its loads and transfers lies within one shift. Each
shift in which it works begins and ends at home, and counts by itself for `longest_day`, the break
and the costs.

| what repeats daily      | each shift runs                                                   |
| ----------------------- | ----------------------------------------------------------------- |
| `starts`                | from it to the next daily `ends`, or to the next day's `starts`   |
| `ends`, but no `starts` | from midnight to it                                               |
| only the break          | for a day, from halfway between `latest` and the next `earliest`  |
| nothing                 | for ever: there is one shift                                      |

A `starts` or `ends` that happens once then cuts every shift short.
"""

from collections.abc import Iterable
from typing import NamedTuple

from cpsched.model.parsing.dates import NEVER
from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import BreakRule, Truck


class Shift(NamedTuple):
    """Work begins no sooner than `since` and ends no later than `until`. ±NEVER is no limit."""

    since: int
    until: int


class OwedBreak(NamedTuple):
    """The truck is idle for `minutes` on end, starting from `earliest` to `latest` inclusive."""

    minutes: int
    earliest: int
    latest: int


def shift_at(scenario: Scenario, truck: Truck, minute: int) -> Shift:
    """The shift for work that begins at that minute or, if that is in none, the nearest shift.

    Where one shift ends as the next begins, that minute belongs to the next.
    """
    since, until = -NEVER, NEVER
    if hours := _daily_hours(truck):
        today, _ = scenario.clock_at(minute)
        days = range(today + 1, today - 3, -1)  # latest first, so that it wins a tie
        spans = ([scenario.minute_at(day, clock) for clock in hours] for day in days)
        since, until = min(spans, key=lambda span: max(span[0] - minute, minute - span[1], 0))
    if isinstance(truck.starts, int):
        since = max(since, truck.starts)
    if isinstance(truck.ends, int):
        until = min(until, truck.ends)
    return Shift(since, until)


def breaks_owed(scenario: Scenario, truck: Truck, shift: Shift) -> list[OwedBreak]:
    """Each break at a time of day whose window meets the shift, in order."""
    owed = []
    for rule in truck.breaks:
        if isinstance(rule.earliest, int) and isinstance(rule.latest, int):
            owed.append(OwedBreak(rule.minutes, rule.earliest, rule.latest))
        elif window := _daily_window(rule):
            first, last = (scenario.clock_at(minute)[0] for minute in shift)
            for day in range(first - 1, last + 1):
                owed.append(OwedBreak(rule.minutes, *(scenario.minute_at(day, x) for x in window)))
    meeting = (x for x in owed if x.earliest <= shift.until and shift.since <= x.latest)
    return sorted(meeting, key=lambda each: each.latest)


def break_start(owed: OwedBreak, busy: Iterable[tuple[int, int]]) -> int | None:
    """The first minute at which the break can start, or None if it fits nowhere.

    `busy` is the truck's loads and transfers in the shift, each as [since, until). All other time
    is idle, also that before and after its day. A transfer of no minutes interrupts nothing.
    """
    start = owed.earliest
    for since, until in sorted(busy):
        if since < until and since < start + owed.minutes:
            start = max(start, until)
    return start if start <= owed.latest else None


def _daily_window(rule: BreakRule) -> tuple[int, int] | None:
    """A daily break's `earliest` and `latest`, in minutes after one midnight."""
    if isinstance(rule.earliest, Daily) and isinstance(rule.latest, Daily):
        earliest = rule.earliest.minute % DAY
        return earliest, earliest + (rule.latest.minute - earliest) % DAY
    return None


def _daily_hours(truck: Truck) -> tuple[int, int] | None:
    """The start and end of a daily shift, in minutes after one midnight."""
    if isinstance(truck.starts, Daily) or isinstance(truck.ends, Daily):
        starts = truck.starts.minute % DAY if isinstance(truck.starts, Daily) else 0
        ends = truck.ends.minute if isinstance(truck.ends, Daily) else starts
        return starts, starts + ((ends - starts) % DAY or DAY)
    if window := next(filter(None, map(_daily_window, truck.breaks)), None):
        divide = (sum(window) + DAY) // 2 % DAY
        return divide, divide + DAY
    return None

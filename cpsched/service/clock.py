"""Whether a day runs on the clock, and what the clock says."""

import datetime as dt
import time
from zoneinfo import ZoneInfo

from cpsched.model.events.times import working_span
from cpsched.model.live.state import State

_MINUTES_TO_FINISH = 180
_LONGEST_TRIP = 150
"""A ticket that is older than this, with no return, is taken to have been forgotten."""


def now() -> float:
    return time.time()


def today(timezone: str | None = None) -> dt.date:
    return date_at(now(), timezone)


def date_at(when: float, timezone: str | None) -> dt.date:
    return dt.datetime.fromtimestamp(when, ZoneInfo(timezone) if timezone else None).date()


def seconds_at(when: float, date: dt.date, timezone: str | None) -> float:
    """From that day's minute 0 until `when`, which is in seconds since 1970."""
    if timezone:
        return when - dt.datetime.combine(date, dt.time(), ZoneInfo(timezone)).timestamp()
    return (dt.datetime.fromtimestamp(when) - dt.datetime.combine(date, dt.time())).total_seconds()


def seconds_into(date: dt.date | None, timezone: str | None, until: int = 0) -> float | None:
    """Seconds since the day's minute 0, or None if it does not run on the clock.

    A day that is today does, and it stays on the clock after midnight `until` that minute.
    """
    if date is None or date > (current := today(timezone)):
        return None
    seconds = seconds_at(now(), date, timezone)
    return seconds if date == current or seconds < 60 * until else None


def end_of_work(state: State) -> int:
    """The minute until which loads may be due or out: the orders say, and so does each report."""
    _, last = working_span(state.orders.values())
    return max(last, (state.now or 0) + _MINUTES_TO_FINISH)


def has_work_left(state: State, now: int) -> bool:
    """Whether a truck is out, or an order that has had nothing can still be delivered."""
    tickets = [x for x in state.tickets.values() if x.is_whole and x.status != "void"]
    if any(x.back is None and now - x.first_time <= _LONGEST_TRIP for x in tickets):
        return True
    started = {ticket.order for ticket in tickets}
    return any(
        x.wanted and x.window[1] >= now and x.id not in started for x in state.orders.values()
    )


def is_to_come(state: State) -> bool:
    """Whether the day is a later one, which no ticket and no `clock` event has begun to replay."""
    date, has_begun = state.base.date, state.tickets or state.about(("clock", ""))
    return date is not None and date > today(state.base.timezone) and not has_begun

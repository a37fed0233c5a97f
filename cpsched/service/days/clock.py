"""Whether a day runs on the clock, and what the clock says."""

import datetime as dt
import time
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from cpsched.model.order import Order

_MINUTES_TO_FINISH = 180


def today(timezone: str | None = None) -> dt.date:
    return dt.datetime.fromtimestamp(time.time(), ZoneInfo(timezone) if timezone else None).date()


def seconds_into(
    date: dt.date | None, timezone: str | None, orders: Iterable[Order] = ()
) -> float | None:
    """Seconds since the day's minute 0, or None if it does not run on the clock.

    A day that is today does. So that a night pour is followed to its end, it stays on the clock
    after midnight until three hours after the last of its orders' windows.
    """
    if date is None or date > (current := today(timezone)):
        return None
    if timezone:
        seconds = time.time() - dt.datetime.combine(date, dt.time(), ZoneInfo(timezone)).timestamp()
    else:
        local = dt.datetime.fromtimestamp(time.time())
        seconds = (local - dt.datetime.combine(date, dt.time())).total_seconds()
    since = seconds / 60 - _MINUTES_TO_FINISH
    is_open = date == current or any(order.window[1] > since for order in orders)
    return seconds if is_open else None

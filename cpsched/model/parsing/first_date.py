"""The date of a scenario that gives none, taken from its orders."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from cpsched.model.parsing.conventions import Conventions, current, following
from cpsched.model.parsing.defaults import TIMES, clock_time
from cpsched.model.parsing.faults import Fault


def first_date(orders: Any, conventions: Conventions) -> dt.date | None:
    if not isinstance(orders, list | tuple):
        return None
    with following(conventions):
        for key in TIMES:  # the others matter only if no `requested` has a date that can be read
            moments = {clock_time(order.get(key)) for order in orders if isinstance(order, dict)}
            if days := [*filter(None, map(conventions.local_date, filter(None, moments)))]:
                return min(days) if key == "requested" or not _all_timed(orders) else None
    return None


def _all_timed(orders: Iterable[Any]) -> bool:
    """Whether every `requested` can be read, so that a date elsewhere has no day to count from."""
    try:
        for order in orders:
            if isinstance(order, dict):
                current().read(order.get("requested"))
    except Fault:
        return False
    return True

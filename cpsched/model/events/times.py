"""Which day a bare clock time is on, in a report.

A reported time is the one nearest now. A time that looks ahead is not put in the past morning.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from cpsched.model.events.ticket import STEPS
from cpsched.model.order import Order
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.defaults import clock_time
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import noting
from cpsched.model.parsing.spelling import parse_time

DRIFT = 5
"""The minutes by which a sender's clock may be ahead."""
_NEAR = 6 * 60
_JUST_PAST = 3 * 60
_BEFORE_REQUESTED, _AFTER_REQUESTED = ("earliest", "release"), ("latest", "finish_by")


def working_span(orders: Iterable[Order]) -> tuple[int, int]:
    """About when the first load may be batched, and when the last pour may end."""
    spans = [(order.window[0], order.window[1] + _pouring(order)) for order in orders]
    first, last = min((a for a, _ in spans), default=0), max((b for _, b in spans), default=0)
    return first - _JUST_PAST, last + _JUST_PAST


def _pouring(order: Order) -> int:
    placing = 60 * order.quantity / order.rate if order.quantity and order.rate else 0
    return int(placing) + order.load_count * (max(order.least_step, order.unload) + order.max_gap)


class Dating:
    """Gives bare clock times their day, as `0:20+1d`. Use it under the scenario's conventions."""

    def __init__(self, orders: Mapping[str, Order], is_on_the_clock: bool = False) -> None:
        """If it `is_on_the_clock`, the first `now` is the present, and not an earlier report's
        time."""
        self._orders, self._reach = orders, _JUST_PAST if is_on_the_clock else _NEAR

    @cached_property
    def _span(self) -> tuple[int, int]:
        return working_span(self._orders.values())

    def reported(self, given: Any, now: int | None) -> Any:
        """It is on another day only if that is near now, or there is work then."""
        if (clock := _bare(given)) is None:
            return given
        first, last = self._span
        if now is None:
            return _on_day(given, int(clock < first and clock + DAY <= last - _JUST_PAST))
        days = _days_to(clock, now + self._reach - DAY)
        time = clock + days * DAY
        is_near = abs(time - now) <= (_NEAR if days < 0 else _JUST_PAST)
        return _on_day(given, days if is_near or max(first, 0) <= time <= last else 0)

    def ahead(self, given: Any, now: int, was: int | None = None) -> Any:
        """It may be just past, or a correction of a time that `was` past already."""
        if (clock := _bare(given)) is None:
            return given
        if was is not None and was <= now:
            days = _days_to(clock, was - _JUST_PAST)
            if clock + days * DAY <= now:
                return _on_day(given, days)
        return _on_day(given, max(0, _days_to(clock, now - _JUST_PAST)))

    def event(
        self, entry: Mapping[str, Any], ahead: Collection[str], now: int | None
    ) -> dict[str, Any]:
        """The fields of an event or a ticket, whose fields in `ahead` look ahead."""
        fields = dict(entry)
        for key in ("at", *STEPS):
            if key in fields:
                fields[key] = self.reported(fields[key], now)
                now = minute_of(fields[key], now) if key == "at" or "at" not in fields else now
        self._reach = _NEAR
        if now is None:
            return fields
        order = fields.get("order")
        name = order.get("id") if isinstance(order, Mapping) else order
        was = known.requested if (known := self._orders.get(str(name))) else None
        for key in fields.keys() & ahead:
            fields[key] = self.ahead(fields[key], now, was if key == "time" else None)
        if isinstance(order, Mapping):
            fields["order"] = self._order(dict(order), now, was)
        return fields

    def _order(self, fields: dict[str, Any], now: int, was: int | None) -> dict[str, Any]:
        """Its other times lie around `requested`."""
        if "requested" in fields:
            fields["requested"] = self.ahead(fields["requested"], now, was)
        if (requested := minute_of(fields.get("requested"), was)) is not None:
            for key in (*_BEFORE_REQUESTED, *_AFTER_REQUESTED):
                if (clock := _bare(fields.get(key))) is not None:
                    since = requested - (_NEAR if key in _AFTER_REQUESTED else DAY - _NEAR)
                    fields[key] = _on_day(fields[key], _days_to(clock, since))
        return fields


def minute_of(given: Any, otherwise: int | None) -> int | None:
    """A time that is at fault is left for its field to refuse."""
    with suppress(Fault), noting(None):
        return otherwise if given is None else parse_time(given)
    return otherwise


def _bare(given: Any) -> int | None:
    moment = clock_time(given)
    return int(moment.clock) if moment and moment.is_bare and moment.clock < DAY else None


def _days_to(clock: int, since: int) -> int:
    """The first day on which the clock time is no sooner than that minute."""
    return -((clock - since) // DAY)


def _on_day(given: Any, days: int) -> Any:
    moment = clock_time(given)
    return str(moment._replace(days=days)) if moment and days else given

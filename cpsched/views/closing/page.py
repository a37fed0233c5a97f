"""Closed days as one page."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from cpsched.model.parsing.dates import DAY, clock_at
from cpsched.office.closing import ClosedLoad, ClosedOrder, Closing
from cpsched.views.closing import words
from cpsched.views.page.document import Card, render
from cpsched.views.text import hours

_MOST_CHARTS = 1_000


def closing_page(closing: Closing) -> str:
    loads = defaultdict(list)
    for load in closing.loads:
        if load.status == "delivered":
            loads[load.date, load.order].append(load)
    served = [order for order in closing.orders if order.loads]
    charted = served if len(closing.days) == 1 or len(served) <= _MOST_CHARTS else []
    pours = [_pour(order, loads[order.date, order.order], closing) for order in charted]
    whole = sum(closing.truck_minutes.values())
    return render(
        "closing.html",
        title=closing.name or "Close of the day",
        period=words.period(closing),
        cards=[Card(*each) for each in words.headline(closing)],
        closing=closing,
        listings=words.listings(closing),
        uses=[
            (use, words.USES[use], hours(minutes), minutes / whole)
            for use, minutes in closing.truck_minutes.items()
            if minutes
        ],
        pours=list(zip(charted, pours, strict=True)),
        is_too_long=bool(served and not charted),
        figure=words.figure,
        data={"unit": closing.unit, "pours": pours},
    )


def _pour(order: ClosedOrder, loads: Sequence[ClosedLoad], closing: Closing) -> dict[str, Any]:
    """Points of time and quantity. A load with no reported `pour` rises at once when it leaves."""
    ramps = [
        (x.leave if x.pour is None else x.pour, x.leave, float(x.delivered or 0))
        for x in loads
        if x.leave is not None
    ]

    def poured(minute: int, is_after: bool = True) -> float:
        shares = (
            (minute - a) / (b - a) if b > a else minute > b or (minute == b and is_after)
            for a, b, _ in ramps
        )
        parts = zip(shares, ramps, strict=True)
        return round(sum(max(0, min(share, 1)) * ramp[2] for share, ramp in parts), 2)

    def clock(minute: int) -> int:
        day, time = clock_at(order.date, closing.timezone, minute)
        return day * DAY + time

    bends = sorted({minute for ramp in ramps for minute in ramp[:2]})
    points = ((clock(x), poured(x, is_after)) for x in bends for is_after in (False, True))
    ordered = []
    due = order.requested if order.promised is None else order.promised
    if due is not None and order.ordered and order.ordered_rate:
        ends = due + round(60 * order.ordered / order.ordered_rate)
        ordered = [(clock(due), 0.0), (clock(ends), float(order.ordered))]
    return {
        "poured": list(dict.fromkeys(points)),
        "ordered": ordered,
        "waits": [
            {
                "truck": x.vehicle,
                "from": clock(x.deliver),
                "to": clock(x.pour),
                "at": poured(x.pour),
            }
            for x in loads
            if x.deliver is not None and x.pour is not None and x.waiting
        ],
        "undrawn": len(loads) - len(ramps),
    }

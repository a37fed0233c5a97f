"""Closed days in words and in short tables, for the terminal and the page."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from cpsched.model.money import plain
from cpsched.model.parsing.dates import show_time
from cpsched.office.closing import Closing, Missing, Use
from cpsched.views.text import counted, hours

UNKNOWN = "?"
USES: dict[Use, str] = {
    "loading": "loading",
    "driving": "driving to sites",
    "waiting": "waiting on site",
    "pouring": "pouring",
    "returning": "washing and returning",
    "between": "between loads",
    "off_road": "pre-trip and minimum pay",
    "unreported": "not reported",
}
_TIMES = {
    "start": "the start of loading",
    "depart": "leaving the plant",
    "deliver": "the arrival",
    "pour": "the start of pouring",
    "leave": "leaving the site",
    "back": "the return to the plant",
    "quantity": "its quantity",
    "order": "its order",
    "vehicle": "its truck",
}


class Listing(NamedTuple):
    """`rows` begin with the header. The first `names` columns are text, and the rest figures."""

    title: str
    names: int
    rows: list[list[str]]


def period(closing: Closing) -> str:
    dates = [day.date for day in closing.days if day.date]
    if len(closing.days) == 1:
        return f"{dates[0]:%a %d %b %Y}" if dates else ""
    return counted(len(closing.days), "day") + (f", {min(dates)} to {max(dates)}" if dates else "")


def figure(number: Decimal | int | None) -> str:
    return UNKNOWN if number is None else plain(round(Decimal(number), 2))


def _length(minutes: int | None) -> str:
    return UNKNOWN if minutes is None else hours(minutes)


def headline(closing: Closing) -> list[tuple[str, str, str]]:
    """Each total's title, its figure, and what puts it in proportion."""
    totals, unit = closing.totals, closing.unit

    def share(part: Decimal | None) -> str:
        return UNKNOWN if part is None else f"{part:.0%}"

    def beside(planned: str, *others: str) -> str:
        return "; ".join(filter(None, (*others, f"planned {planned}" * (planned != UNKNOWN))))

    timed = f"{totals.on_time:,} of {counted(totals.timed, 'order')}"
    timed += f", and {totals.served - totals.timed:,} not known" * (totals.timed < totals.served)
    return [
        (
            "Delivered",
            f"{figure(totals.delivered)} {unit}",
            beside(figure(totals.planned_delivered)),
        ),
        (
            "On time",
            share(totals.on_time_share),
            beside(share(totals.planned_on_time_share), timed),
        ),
        (
            "For each paid truck-hour",
            f"{figure(totals.quantity_per_truck_hour)} {unit}",
            beside(figure(totals.planned_quantity_per_truck_hour)),
        ),
    ]


def missing_in_words(missing: Missing) -> str:
    return _TIMES.get(missing.what, missing.what)


def listings(closing: Closing) -> list[Listing]:
    """One day is listed by order and by truck, and several by customer and by driver."""
    is_one_day = len(closing.days) == 1
    found = [_orders(closing), _shifts(closing)] if is_one_day else _sums(closing)
    lacking = [
        [str(x.date or ""), x.ticket or "", x.order or "", x.vehicle or "", missing_in_words(x)]
        for x in closing.missing
    ]
    rows = [row[is_one_day:] for row in (["date", "ticket", "order", "truck", "lacks"], *lacking)]
    found.append(Listing("Not reported", len(rows[0]), rows))
    return [_without_empty_columns(each) for each in found if each.rows[1:]]


def _without_empty_columns(listing: Listing) -> Listing:
    kept = [at for at, column in enumerate(zip(*listing.rows, strict=True)) if any(column[1:])]
    rows = [[row[at] for at in kept] for row in listing.rows]
    return Listing(listing.title, sum(at < listing.names for at in kept), rows)


def _orders(closing: Closing) -> Listing:
    header = ["order", "customer", "ordered", "delivered", "returned", "rejected", "loads"]
    rows = [[*header, "min late", f"{closing.unit}/h", "min waiting", "min billable"]]
    for x in closing.orders:
        timed = [figure(x.late), figure(x.rate), figure(x.waiting)] if x.loads else [""] * 3
        lost = [figure(each) if each else "" for each in (x.returned, x.rejected)]
        ordered = "" if x.ordered is None else figure(x.ordered)
        rows.append([x.order, x.customer or "", ordered, figure(x.delivered), *lost, str(x.loads)])
        rows[-1] += [*timed, "" if x.free_time is None else figure(x.billable)]
    return Listing("Orders", 2, rows)


def _shifts(closing: Closing) -> Listing:
    def clock(date: dt.date | None, minute: int | None) -> str:
        return UNKNOWN if minute is None else show_time(date, closing.timezone, minute)

    rows = [["truck", "driver", "start", "end", "paid", "overtime", "loads", closing.unit]]
    for x in closing.drivers:
        rows.append([x.vehicle, x.driver or "", clock(x.date, x.start), clock(x.date, x.end)])
        rows[-1] += [_length(x.paid), _length(x.overtime), str(x.loads), figure(x.quantity)]
    return Listing("Drivers", 2, rows)


def _sums(closing: Closing) -> list[Listing]:
    header = ["customer", "orders", "loads", "delivered", "returned", "rejected", "min waiting"]
    customers = [[*header, "min billable"]]
    for x in closing.by_customer:
        figures = (x.orders, x.loads, x.delivered, x.returned, x.rejected, x.waiting)
        billable = f"at least {x.billable_reported:,}" if x.billable_reported else ""
        customers.append([x.customer or "(none)", *map(figure, figures)])
        customers[-1].append(billable if x.billable is None else figure(x.billable))
    drivers = [["driver", "trucks", "shifts", "paid", "overtime", "loads", closing.unit]]
    for y in closing.by_driver:
        paid = f"at least {hours(y.paid_reported)}" if y.paid_reported else UNKNOWN
        drivers.append([y.driver or "", ", ".join(y.vehicles), str(y.shifts)])
        drivers[-1] += [paid if y.paid is None else hours(y.paid), _length(y.overtime)]
        drivers[-1] += [figure(y.loads), figure(y.quantity)]
    return [Listing("By customer", 1, customers), Listing("By driver", 2, drivers)]

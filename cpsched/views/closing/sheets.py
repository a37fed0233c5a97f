"""Closed days as tables for billing and payroll. A cell is empty where its figure is not known."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from cpsched.files.writing import csv_text
from cpsched.model.base import Frozen
from cpsched.model.events.ticket import STEPS
from cpsched.model.parsing.dates import clock_at, show_time
from cpsched.model.scenario import Scenario
from cpsched.office.closing import (
    ClosedLoad,
    ClosedOrder,
    ClosedShift,
    Closing,
    CustomerSum,
    DriverSum,
)
from cpsched.views.closing.words import USES, missing_in_words
from cpsched.views.sheets.cells import At, Cell, Row, Sheet, sheet_of
from cpsched.views.sheets.xlsx import workbook_of

_TIMES = {*STEPS, "end", "requested", "promised"}
_MINUTES = {"late", "waiting", "free_time", "billable", "paid", "overtime"}
_MINUTES |= {"billable_reported", "paid_reported"}
_IN_HOURS_TOO = ("paid", "overtime")


def billing_csv(closing: Closing) -> str:
    """A row for each order, under the keys of the JSON."""
    sheet = _billing(closing)
    rows = (
        [show_time(None, None, x.minute) if isinstance(x, At) else x for x in row]
        for row in sheet.rows
    )
    text = csv_text([*ClosedOrder.model_fields, "missing"], rows)
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents


def closing_workbook(closing: Closing) -> bytes:
    undated = Scenario.model_construct(plants=(), orders=())
    return workbook_of(list(_sheets(closing)), undated)


def _sheets(closing: Closing) -> Iterator[Sheet]:
    yield _summary(closing)
    yield _billing(closing)
    payroll = _sheet("Payroll", ClosedShift, closing.drivers, closing)
    yield _with_missing(payroll, closing, "vehicle", {"paid"})
    yield _sheet("Tickets", ClosedLoad, closing.loads, closing)
    yield _sheet("By customer", CustomerSum, closing.by_customer, closing)
    yield _sheet("By driver", DriverSum, closing.by_driver, closing)
    if closing.missing:
        header = ["date", "ticket", "order", "vehicle", "lacks", "figures"]
        rows = (
            dict(x) | {"lacks": missing_in_words(x), "figures": ", ".join(x.figures) or None}
            for x in closing.missing
        )
        yield sheet_of("Missing", header, rows)


def _billing(closing: Closing) -> Sheet:
    sheet = _sheet("Billing", ClosedOrder, closing.orders, closing)
    return _with_missing(sheet, closing, "order", set(ClosedOrder.model_fields))


def _in_hours(minutes: int | None) -> Decimal | None:
    return None if minutes is None else round(Decimal(minutes) / 60, 2)


def _summary(closing: Closing) -> Sheet:
    totals, dates = closing.totals, [day.date for day in closing.days if day.date]
    about: Row = {"name": closing.name, "from": min(dates, default=None)}
    about |= {"to": max(dates, default=None), "days": len(closing.days), "unit": closing.unit}
    rows: list[list[Cell]] = [[key, x, None] for key, x in about.items() if x is not None]
    for key in ("delivered", "on_time_share", "quantity_per_truck_hour"):
        rows.append(
            [key.replace("_", " "), getattr(totals, key), getattr(totals, f"planned_{key}")]
        )
    for use, minutes in closing.truck_minutes.items():
        rows.append([f"truck-hours: {USES[use]}", _in_hours(minutes), None])
    return Sheet("Summary", ["item", "figure", "planned"], rows)


def _sheet(name: str, model: type[Frozen], rows: Iterable[Frozen], closing: Closing) -> Sheet:
    keys, in_hours = [*model.model_fields], [x for x in _IN_HOURS_TOO if x in model.model_fields]
    header = [key.replace("_", " ") + " (min)" * (key in _MINUTES) for key in keys]
    cells = [
        [
            *(_cell(key, x, getattr(row, "date", None), closing.timezone) for key, x in row),
            *(_in_hours(getattr(row, key)) for key in in_hours),
        ]
        for row in rows
    ]
    return Sheet(name, [*header, *(f"{key} (hours)" for key in in_hours)], cells)


def _cell(key: str, value: Any, date: dt.date | None, timezone: str | None) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(value)
    if key not in _TIMES or value is None:
        return value
    if date is None:
        return At(value)
    day, clock = clock_at(date, timezone, value)
    return dt.datetime.combine(date, dt.time()) + dt.timedelta(day, minutes=clock)


def _with_missing(sheet: Sheet, closing: Closing, key: str, figures: set[str]) -> Sheet:
    """The sheet with a last column that says why any of those figures is empty."""
    lacking: dict[object, list[str]] = defaultdict(list)
    for x in closing.missing:
        if not figures.isdisjoint(x.figures):
            where = f"ticket {x.ticket}: " if x.ticket else ""
            lacking[x.date, getattr(x, key)].append(where + missing_in_words(x))
    at = sheet.header.index(key)
    rows = [[*row, "; ".join(lacking[row[0], row[at]]) or None] for row in sheet.rows]
    return sheet._replace(header=[*sheet.header, "missing"], rows=rows)

"""A table for a spreadsheet, and the cells that several of them share."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.plan import Load
from cpsched.views.day import Day


class At(NamedTuple):
    """A cell that holds a time rather than a number."""

    minute: int
    is_reported: bool = False


Cell = str | int | Decimal | At | dt.date | None
Row = dict[str, Cell]


class Sheet(NamedTuple):
    name: str
    header: list[str]
    rows: list[list[Cell]]
    page_starts: tuple[int, ...] = ()
    """The indexes in `rows` at which a new printed page begins."""


def sheet_of(name: str, header: Sequence[str], rows: Iterable[Mapping[str, Cell]]) -> Sheet:
    """The columns in `header`, from rows that may hold others too."""
    return Sheet(name, list(header), [[row.get(column) for column in header] for row in rows])


def with_details(day: Day, sheet: Sheet) -> Sheet:
    """The sheet, which has the column `order`, with a last column for each of the details."""
    names = list(dict.fromkeys(name for details in day.details.values() for name in details))
    if not names:
        return sheet
    header, order = list(sheet.header), sheet.header.index("order")
    for name in names:
        while name in header:
            name = f"order's {name}"
        header.append(name)
    rows = []
    for row in sheet.rows:
        details = day.details.get(str(row[order]), {}) if row[order] else {}
        rows.append([*row, *(details.get(name) or None for name in names)])
    return sheet._replace(header=header, rows=rows)


def load_row(day: Day, load: Load) -> Row:
    """All that any sheet says of a load."""
    serves = day.serves(load)
    return {
        "order": load.order,
        "load": load.load,
        "of": day.load_counts[load.order] if serves else None,
        "plant": load.plant,
        "bay": load.bay,
        "home": load.home,
        "vehicle": load.vehicle,
        "size": day.truck_of(load).size if day.has_sizes else None,
        "to": load.to,
        "quantity": day.quantity(load) if day.is_real_fleet else load.quantity,
        **{
            name: At(getattr(load, name), name in load.reported) for name in rules.TripTimes._fields
        },
        "pour": None if load.pour is None else At(load.pour, "pour" in load.reported),
        "in hand": load.in_hand,
        "because": day.reason_for(load) if serves else None,
        "estimate": day.estimate_in_words(load.order) or None,
        "ticket": load.ticket,
        "reported": " ".join(load.reported) or None,
        "label": (day.label(load.order) or None) if serves else day.remark(load),
        "pump": day.pump(load.order),
        "reserved": "yes" if load.reserved else None,
    }


def columns_in_use(day: Day, columns: Iterable[str]) -> list[str]:
    """Those of the columns that the day has a use for."""
    in_use = {
        "home": day.is_real_fleet and len(day.scenario.plants) > 1,
        "to": day.roams or "roams" in day.scenario.fleet_features,
        "size": day.has_sizes,
        "driver": day.has_drivers,
        "hours overtime": day.has_overtime,
        "cost": day.has_costs,
        "pump": bool(day.scenario.pumps),
        "pour": any(load.pour is not None for load, _ in day.trips),
        "in hand": any(load.in_hand for load in day.plan.loads),
        "because": any(change.because for change in day.changes),
        "estimate": bool(day.estimates),
        "ticket": any(load.ticket for load, _ in day.trips),
        "reported": day.has_reports,
        "reserved": any(load.reserved for load in day.plan.loads),
    }
    return [name for name in columns if in_use.get(name, True)]

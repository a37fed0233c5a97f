"""The minute that each time in a table of tickets is, and the day that it is on."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cpsched.files.tables.cells import on_date
from cpsched.files.tables.load_rows import on_its_day
from cpsched.files.tables.repeated_hour import repeated_time
from cpsched.model.events.ticket import STEPS
from cpsched.model.order import Order
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.dates import DAY, NEVER
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.spelling import parse_time
from cpsched.model.risk import usual_load
from cpsched.model.scenario import Scenario

TIMES = (*STEPS, "eta")

_HALF_A_DAY = DAY // 2
_FAR_TOO_EARLY = 6 * 60
"""A ticket this long before its order may be an afternoon's, written without `pm`."""
_FAR_TOO_LATE = 6 * 60


class TicketTimes:
    """Where the scenario has no date, the table's first day is taken for it."""

    def __init__(self, scenario: Scenario, file: str, rows: Sequence[Mapping[str, Any]]) -> None:
        self.scenario, self.file, self.conventions = scenario, file, scenario.conventions
        self.orders = {order.id: order for order in scenario.orders}
        self._minutes: dict[Any, tuple[int, Fault | None]] = {}
        self._later: dict[tuple[Any, Any], int] = {}
        """The minute of a cell on a date, where it comes after an earlier time of its row."""
        if scenario.date is None and (days := {day for row in rows if (day := _day_of(row))}):
            self.conventions = replace(self.conventions, date=min(days))
            note(f"the scenario has no `date`, so {file} is taken to begin on its day")

    def settle(self, row: dict[str, Any], faults: list[Fault], is_in_doubt: bool) -> bool:
        """Turn the row's times into minutes. False is a row of another day, to be left out.

        The times are `is_in_doubt` if they could be an afternoon's, written without `pm`.
        """
        day, date, order = (
            _day_of(row),
            row.pop("date", None),
            self.orders.get(row.get("order", "")),
        )
        before: int | None = None
        with following(self.conventions):
            for step in filter(row.__contains__, TIMES):
                cell = row[step], date or day
                if before is not None and self._later.get(cell, -NEVER) >= before:
                    row[step] = before = self._later[cell]
                    continue
                is_bare = isinstance(row[step], Moment) and row[step].is_bare
                time = on_date(row[step], date or day) if is_bare else row[step]
                if before is None and is_bare and date and order:
                    time = self._on_the_business_day(order, row[step], date) or time
                if before is None:
                    time = on_its_day(self.scenario, order, time, "tickets")
                try:
                    row[step], fault = self._minute(time)
                    if before is not None and not fault:
                        self._later[cell] = row[step]
                    if is_bare and before is not None and before - row[step] >= _HALF_A_DAY:
                        days = (before - row[step] + _HALF_A_DAY) // DAY
                        row[step], fault = self._minute(time._replace(days=days))
                except Fault as error:
                    fault = error
                if fault:
                    faults.append(fault.under(step))
                else:
                    before = row[step]
        first = next((row[step] for step in STEPS if step in row), None)
        if faults or first is None:
            return True
        if day and day != self.conventions.date and not (order and self._is_near(order, first)):
            if self.scenario.date is None:
                remedy = "set the scenario's `date`, or keep one day's tickets"
                faults.append(Fault(f"is {day}, in a table of several days", remedy, ("date",)))
                return True
            note(f"{self.file}: tickets of other days were left out", str(day))
            return False
        if order and is_in_doubt and self._is_afternoon(first, order.window[0]):
            clock = Moment(self.scenario.clock_at(first)[1])
            message = f"{clock} is far from its order's time"
            remedy = "write an afternoon as 13:05 or 1:05 pm, and any other time as 01:05"
            faults.append(Fault(message, remedy, (next(x for x in STEPS if x in row),)))
        return True

    def _is_near(self, order: Order, minute: int) -> bool:
        """Whether the order could have a load then, even at half its pace. Another day's order may
        have the same id."""
        usual, (low, high) = usual_load(self.scenario, order), order.window
        return low - _FAR_TOO_EARLY < minute < high + 2 * usual.loads * usual.step + _FAR_TOO_LATE

    def _minute(self, time: Any) -> tuple[int, Fault | None]:
        """The fault is that of a time which the clocks show twice. Raises any other."""
        if time not in self._minutes:
            self._minutes[time] = parse_time(time), repeated_time(time, self.conventions)
        return self._minutes[time]

    def _on_the_business_day(self, order: Order, time: Moment, date: dt.date) -> Moment | None:
        """An export may date every load of a night pour by the day that the pour began on."""
        if self.conventions.date is None:
            return None
        began = self.conventions.date + dt.timedelta(self.scenario.clock_at(order.requested)[0])
        is_next = self.scenario.clock_at(order.requested)[1] - time.clock > _HALF_A_DAY
        return on_date(time, date + dt.timedelta(1)) if date == began and is_next else None

    def _is_afternoon(self, minute: int, wanted: int) -> bool:
        """Whether it is far too early, or was put on the next day though `pm` would fit better."""
        is_next_day = self.scenario.clock_at(minute)[0] > self.scenario.clock_at(wanted)[0]
        fits_as_pm = is_next_day and minute - _HALF_A_DAY >= wanted - _FAR_TOO_EARLY // 2
        return fits_as_pm or wanted - minute > _FAR_TOO_EARLY


def _day_of(row: Mapping[str, Any]) -> dt.date | None:
    for step in STEPS:
        if isinstance(time := row.get(step), Moment) and time.date:
            return time.date
    day = row.get("date")
    return day if isinstance(day, dt.date) else None

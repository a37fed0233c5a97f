"""Past days, from exports of orders and of tickets that each cover many."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cpsched.files.scenarios import read_date, stated_days
from cpsched.files.tables.tickets import TicketTable, ticket_table
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.ticket import Ticket
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.notes import note, noting
from cpsched.model.scenario import Scenario

_NEAR = 18 * 60
"""A ticket may be for an order of the day before or after that is requested within this long."""


class PastDay(NamedTuple):
    scenario: Scenario
    tickets: list[Ticket]


def load_history(
    path: StrPath,
    orders: Sequence[StrPath],
    tickets: Sequence[StrPath],
    *,
    columns: Mapping[str, Any] | None = None,
    on_note: Callable[[str], None] | None = None,
) -> "History":
    """The scenario says how both kinds of table are read. Its `learned` is passed over."""
    days = stated_days(path, orders, on_note)
    if not any(day.orders for day in days):
        remedy = "give the export of past orders with --orders"
        raise InputError(Problem("there are no orders", remedy, str(orders[0] if orders else path)))
    with noting(on_note):
        files = {Path(file).resolve(): file for file in tickets}.values()
        return History(days, [ticket_table(file, days, columns or {}) for file in files])


class History:
    """A ticket belongs to the day of its order. `problems` has the rows that `days` passed over,
    and `rows` counts them all."""

    def __init__(self, days: Sequence[Scenario], tables: Sequence[TicketTable]) -> None:
        self._days, self._tables = days, tables
        self._dated = {day.date: place for place, day in enumerate(days)}
        self._orders: dict[str, dict[int, Order]] = defaultdict(dict)
        for place, day in enumerate(days):
            for order in day.orders:
                self._orders[order.id][place] = order
        self.rows = sum(len(table.rows) for table in tables)
        self.problems = [problem for table in tables for problem in table.table.problems]

    def days(
        self,
        since: dt.date | str | None = None,
        until: dt.date | str | None = None,
        keeps_strays: bool = False,
    ) -> Iterator[PastDay]:
        """Those that have tickets, in order of date. If it `keeps_strays`, a ticket whose order is
        unknown goes with the day of its own date."""
        conventions = self._days[0].conventions
        first = read_date(since, conventions, "from") if since else dt.date.min
        last = read_date(until, conventions, "to") if until else dt.date.max
        rows = [defaultdict[int, list[int]](list) for _ in self._tables]
        for table, own in zip(self._tables, rows, strict=True):
            for at in range(len(table.rows)):
                order, date, clock, is_bare = table.clue(at)
                try:
                    own[self._place(order, date, clock, is_bare, keeps_strays)].append(at)
                except Fault as fault:
                    if date is None or first <= date <= last:
                        self.problems += table.refused(at, fault)
        for place, day in enumerate(self._days):
            if day.date is None and (since or until):
                remedy = "give the orders a column of dates, or leave out --from and --to"
                raise InputError(Problem("the orders have no dates", remedy, day.name))
            if day.date and not first <= day.date <= last:
                continue
            tickets: list[Ticket] = []
            for table, own in zip(self._tables, rows, strict=True):
                with following(day.conventions):
                    tickets += table.tickets(day, own[place], self.problems)
            if tickets:
                # What a caller works out on the copy, such as its trucks, is not kept for all days.
                yield PastDay(day.model_copy(), tickets)
            elif day.orders:
                text = "these days have orders and no tickets, and were left out"
                note(text, str(day.date or day.name or ""))

    def _place(
        self, name: str, date: dt.date | None, clock: int, is_bare: bool, keeps_strays: bool
    ) -> int:
        """The day whose order of that id is requested nearest to the ticket's first time."""
        orders = self._orders.get(name, {})
        if keeps_strays and len(self._days) == 1:
            return 0
        if date is None or None in self._dated:
            if len(orders) == 1:
                return next(iter(orders))
            if orders:
                message = f"{quoted(name)} is an order on {len(orders)} days"
                raise Fault(message, "give the orders and the tickets a column of dates")
        else:
            near = []
            for days in (0, -1, 1):
                place = self._dated.get(date + dt.timedelta(days), -1)
                if order := orders.get(place):
                    after = clock - order.requested - days * DAY
                    # An export may date every load of a night pour by the day that it began on.
                    apart = min(abs(after), abs(after + DAY * (is_bare and not days)))
                    near += [(apart, abs(days), place)] * (apart <= _NEAR or not days)
            if near:
                return min(near)[-1]
            if keeps_strays and date in self._dated:
                return self._dated[date]
        remedy = "add the order to the export of orders, or leave its tickets out with `where`"
        message = f"{quoted(name)} is not an order{f' of {date}' if date else ''}"
        raise Fault(message, remedy) if name else Fault("is empty", "fill it in")

"""A plan's tables as an Excel workbook, with real time and number cells."""

import datetime as dt
import io
from functools import cache
from typing import Any

import xlsxwriter
from rich.cells import cell_len

from cpsched.files.scenario_writing import time_text
from cpsched.files.writing import printable
from cpsched.model.money import plain
from cpsched.model.parsing.dates import DAY
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.views.sheets import At, Cell, Sheet, sheets

_WIDEST = 100
_ROOM_FOR_FILTER = 3


def workbook(scenario: Scenario, plan: Plan) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        tables = list(sheets(scenario, plan))
        times = {x.minute for t in tables for row in t.rows for x in row if isinstance(x, At)}
        writer = _Writer(book, scenario, any(scenario.clock_at(minute)[0] for minute in times))
        for table in tables:
            writer.add(table)
    return data.getvalue()


class _Writer:
    def __init__(self, book: Any, scenario: Scenario, has_other_days: bool) -> None:
        self._book, self._scenario = book, scenario
        self._is_dated = has_other_days and scenario.date is not None
        self._format = cache(lambda **properties: book.add_format(properties))
        self._content = cache(self._spell)

    def add(self, table: Sheet) -> None:
        sheet = self._book.add_worksheet(table.name)
        is_list = table.name != "Summary"
        heading = self._format(bold=True, bottom=1, bg_color="#EEEEEE")
        sheet.write_row(0, 0, table.header, heading)
        widths = [len(name) + _ROOM_FOR_FILTER for name in table.header]
        for number, row in enumerate(table.rows, 1):
            for column, cell in enumerate(row):
                if cell is None:
                    continue
                value, form, width = self._content(cell)
                style = self._format(num_format=form, align="general" if is_list else "left")
                # write_string, since write would turn `=1+1` into a formula and a URL into a link
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(number, column, value, style)
                widths[column] = max(widths[column], width + 2)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width, _WIDEST))
        sheet.freeze_panes(1, 0)
        if is_list:
            sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def _spell(self, cell: Cell) -> tuple[Any, str, int]:
        """A cell's value, its number format and its width."""
        if isinstance(cell, At):
            return self._time(cell.minute)
        if isinstance(cell, str):
            text = printable(cell)
            # XlsxWriter would take text in <r> tags for its own markup.
            return text + " " * text.endswith("</r>"), "@", cell_len(text)
        shown = plain(cell or 0)
        places = min(len(shown.partition(".")[2]), 6)
        return float(cell or 0), "#,##0" + f".{'0' * places}" * bool(places), min(len(shown), 24)

    def _time(self, minute: int) -> tuple[Any, str, int]:
        scenario = self._scenario
        day, clock = scenario.clock_at(minute)
        # A time cell cannot be negative, nor tell apart the two hours that a clock change repeats.
        if scenario.minute_at(day, clock) != minute or (day < 0 and not self._is_dated):
            text = time_text(scenario, minute)
            return text, "@", len(text)
        if self._is_dated and scenario.date:
            midnight = dt.datetime.combine(scenario.date, dt.time())
            return midnight + dt.timedelta(day, minutes=clock), "yyyy-mm-dd hh:mm", 16
        return day + clock / DAY, "[h]:mm" if day else "h:mm", 6

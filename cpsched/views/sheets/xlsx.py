"""A plan's tables as an Excel workbook, with real time and number cells."""

import datetime as dt
import io
import re
from collections.abc import Sequence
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
from cpsched.views.sheets import sheets
from cpsched.views.sheets.cells import At, Cell, Sheet
from cpsched.views.text import safe

_WIDEST = 100
_ROOM_FOR_FILTER = 3
_LONGEST_NAME = 31
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\'\ufffe\uffff]")
_PAGE_WIDTH = 100  # characters that fit across A4 or Letter turned sideways, even in a wide font


def workbook(scenario: Scenario, plan: Plan) -> bytes:
    return workbook_of(list(sheets(scenario, plan)), scenario)


def workbook_of(tables: Sequence[Sheet], scenario: Scenario) -> bytes:
    """The scenario gives the date and the time zone of the cells that hold a minute."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        times = {x.minute for t in tables for row in t.rows for x in row if isinstance(x, At)}
        writer = _Writer(book, scenario, any(scenario.clock_at(minute)[0] for minute in times))
        for table in tables:
            writer.add(table)
    return data.getvalue()


def _shortened(text: str, length: int) -> str:
    """Excel measures a name in UTF-16 units, of which an emoji takes two."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", errors="ignore")


class _Writer:
    def __init__(self, book: Any, scenario: Scenario, has_other_days: bool) -> None:
        self._book, self._scenario = book, scenario
        self._is_dated = has_other_days and scenario.date is not None
        self._format = cache(lambda **properties: book.add_format(properties))
        self._content = cache(self._spell)
        self._names: set[str] = set()

    def add(self, table: Sheet) -> None:
        sheet = self._book.add_worksheet(self._free_name(table.name))
        is_list = table.name != "Summary"
        heading = self._format(bold=True, bottom=1, bg_color="#EEEEEE")
        sheet.write_row(0, 0, table.header, heading)
        widths = [len(name) + _ROOM_FOR_FILTER for name in table.header]
        for number, row in enumerate(table.rows, 1):
            for column, cell in enumerate(row):
                if cell is None:
                    continue
                value, form, width = self._content(cell)
                is_text = isinstance(value, str)
                align = "general" if is_list and not is_text else "left"
                bold = isinstance(cell, At) and cell.is_reported
                indent = int(align == "left")
                style = self._format(num_format=form, align=align, indent=indent, bold=bold)
                # write_string, since write would turn `=1+1` into a formula and a URL into a link
                write = sheet.write_string if is_text else sheet.write
                write(number, column, value, style)
                widths[column] = max(widths[column], width + 3)
        widths = [min(width, _WIDEST) for width in widths]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(1, 0)
        if is_list:
            sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self._lay_out_pages(sheet, table, sum(width + 1 for width in widths))  # with padding

    def _lay_out_pages(self, sheet: Any, table: Sheet, width: int) -> None:
        sheet.set_landscape()
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)  # that is, print them
        sheet.set_header("&L&B&A")  # the sheet's name, in bold
        sheet.set_footer("&RPage &P of &N")
        if table.page_starts:
            # Fitting to the page overrides page breaks, so the scale is worked out here.
            sheet.set_h_pagebreaks([start + 1 for start in table.page_starts])
            sheet.set_print_scale(max(10, min(100, 100 * _PAGE_WIDTH // width)))
        else:
            sheet.fit_to_pages(1, 0)

    def _free_name(self, wanted: str) -> str:
        """The nearest name that Excel allows, and that differs from the others in any case."""
        allowed = _NOT_IN_A_NAME.sub("_", safe(wanted))
        name, copy = _shortened(allowed, _LONGEST_NAME), 1
        while name.casefold() in self._names:
            copy += 1
            name = _shortened(allowed, _LONGEST_NAME - len(f" ({copy})")) + f" ({copy})"
        self._names.add(name.casefold())
        return name

    def _spell(self, cell: Cell) -> tuple[Any, str, int]:
        """A cell's value, its number format and its width."""
        if isinstance(cell, At):
            return self._time(cell.minute)
        if isinstance(cell, dt.datetime):
            return cell, "yyyy-mm-dd hh:mm", 16
        if isinstance(cell, dt.date):
            return cell, "yyyy-mm-dd", 10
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

"""The sheets of xlsx, xls and ods files, each cell as the text that means what the sheet shows.

A cell's format is part of its meaning: 0.015 may be 1.5%, and 7 may be the id 007. An error cell
stays `#N/A`, to be refused, where an empty one would take the default.
"""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from cpsched.files.tables.grids import UNCALCULATED, Grid, Numeral, Row
from cpsched.model import limits
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing.clock import read_duration

_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f [^<>]{0,200}/>)(?:<v ?/>|<v></v>)?</c>")


def sheets_of(data: bytes, file: str) -> list[Grid]:
    with _refusing_damage(file):
        if not data.startswith(b"PK"):
            return _xls(data, file)
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile never unpacks more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            message = f"unpacks to over the limit of {limits.UNPACKED_BYTES // 10**6} MB"
            raise InputError(Problem(message, "save the orders' sheet on its own", file))
        return _ods(archive, file) if "content.xml" in archive.namelist() else _xlsx(data, file)


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and features that are of no use here
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries raise anything at all on a damaged file
        message = "is not a workbook that can be read: it is damaged, or has a password"
        remedy = "open it in a spreadsheet and save it again as .xlsx or .csv"
        raise InputError(Problem(message, remedy, file)) from error


def _guarded(rows: Callable[[], Iterator[Row]], file: str) -> Iterator[Row]:
    """The rows that are not empty, within the limit on cells."""
    source, cells = rows(), 0
    while True:
        batch = []
        with _refusing_damage(file):
            for number, row in source:
                cells += len(row) + 1
                if cells > limits.SHEET_CELLS or number > limits.SHEET_ROWS:
                    raise _too_many_cells(file)
                if any(row):
                    batch.append((number, row))
                    if len(batch) == 100:
                        break
        if not batch:
            return
        yield from batch


def _too_many_cells(file: str) -> InputError:
    most = f"{limits.SHEET_ROWS:,} rows or {limits.SHEET_CELLS:,} cells"
    message = f"has a sheet past the limit of {most}"
    return InputError(Problem(message, "copy the orders to a new workbook", file))


@lru_cache(maxsize=256)
def _codes(number_format: str) -> str:
    """A number format's first section, without its literal text, colours and locale."""
    return (
        re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', "", number_format).split(";")[0].lower()
    )


def _number(value: float, number_format: str) -> Numeral:
    # Spreadsheets keep 15 digits; the rest, as in 0.1 + 0.2, is noise that would be rounded up.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    codes = _codes(number_format)
    if "%" in codes:
        return Numeral(f"{(number * 100).normalize():f}%")
    text = f"{number:f}"
    if padded := re.fullmatch(r"(0+)(?:\.(0+))?", codes):
        whole, _, part = text.partition(".")
        text = f"{whole.zfill(len(padded[1]))}.{part.ljust(len(padded[2] or ''), '0')}"
    return Numeral(text.removesuffix("."))


def _span(span: dt.timedelta) -> str:
    minutes, seconds = divmod(round(abs(span.total_seconds())), 60)
    sign = "-" if span < dt.timedelta() else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _instant(instant: dt.datetime, number_format: str) -> str:
    instant = (instant + dt.timedelta(milliseconds=500)).replace(microsecond=0)
    if instant.year < 1906:  # a time of 24:00 or more, counted from one of the two day zeros
        zero = dt.datetime(1904, 1, 1) if instant.year >= 1904 else dt.datetime(1899, 12, 31)
        return _span(instant - zero)
    if instant.time() == dt.time() and "h" not in _codes(number_format):
        return instant.date().isoformat()
    return instant.isoformat(" ")


def _text(value: Any, number_format: str) -> str:
    if isinstance(value, str | bool):
        return str(value).strip()
    if isinstance(value, int | float):
        return _number(value, number_format)
    if isinstance(value, dt.datetime):
        return _instant(value, number_format)
    if isinstance(value, dt.time):
        return _span(dt.datetime.combine(dt.date.min, value) - dt.datetime.min)
    return _span(value) if isinstance(value, dt.timedelta) else str(value)


def _xlsx(data: bytes, file: str) -> list[Grid]:
    from openpyxl import load_workbook

    def open_book(values: bool) -> Any:
        return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    def cells_of(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # many programs state them wrongly
        return enumerate(sheet.iter_rows(), 1)

    def rows(sheet: Any) -> Iterator[Row]:
        # A file made by a program may hold formulas with no results, which look like empty cells.
        formulas = cells_of(open_book(False)[sheet.title]) if has_uncalculated else None
        for number, cells in cells_of(sheet):
            row = ["" if c.value is None else _text(c.value, c.number_format or "") for c in cells]
            for index, cell in enumerate(next(formulas)[1] if formulas else ()):
                if cell.data_type == "f" and not row[index] and cells[index].data_type != "str":
                    row[index] = UNCALCULATED
            yield number, row

    archive = zipfile.ZipFile(io.BytesIO(data))
    has_uncalculated = any(
        _FORMULA_WITHOUT_VALUE.search(archive.read(name))
        for name in archive.namelist()
        if name.startswith("xl/worksheets/")
    )
    return [
        Grid(partial(_guarded, partial(rows, s), file), s.title, s.sheet_state != "visible")
        for s in open_book(True).worksheets
    ]


def _xls(data: bytes, file: str) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def text(cell: Any) -> str:
        value, form = cell.value, book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code.get(value, "#ERROR")
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            is_span = value < limits.HORIZON_DAYS
            value = (
                dt.timedelta(value) if is_span else xlrd.xldate_as_datetime(value, book.datemode)
            )
        return _text(value, (form and form.format_str) or "")

    def rows(sheet: Any) -> Iterator[Row]:
        for index in range(sheet.nrows):
            yield index + 1, [text(cell) for cell in sheet.row(index)]

    return [
        Grid(partial(_guarded, partial(rows, sheet), file), sheet.name, sheet.visibility != 0)
        for sheet in book.sheets()
    ]


_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)


def _ods(archive: zipfile.ZipFile, file: str) -> list[Grid]:
    """An ods cell states its own type, so the XML is read directly, as a stream."""
    grids, rows, number, cells = [], list[Row](), 1, 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            row, repeats = _ods_row(element, file), _repeats(element, "rows")
            cells += len(row) * repeats
            if cells > limits.SHEET_CELLS or (row and repeats > limits.ORDERS):
                raise _too_many_cells(file)
            rows += [(number + copy, row) for copy in range(repeats if row else 0)]
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            grids.append(Grid(rows.__iter__, element.get(f"{_TABLE}name")))
            rows, number = [], 1
    return grids


def _repeats(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _ods_row(element: Element, file: str) -> list[str]:
    row: list[str] = []
    width = 0  # empty cells are repeated to the edge of the sheet, and are left off
    for cell in element:
        text, repeats = _ods_cell(cell), _repeats(cell, "columns")
        if text:
            if width + repeats > limits.SHEET_CELLS // 1000:
                raise _too_many_cells(file)
            row += [""] * (width - len(row)) + [text] * repeats
        width += repeats
    return row


def _ods_cell(cell: Element) -> str:
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value", "")
    shown = "\n".join(map(_ods_words, cell.findall(f"{_TEXT}p"))).strip()
    if kind == "percentage":
        return _number(float(value), "0%")
    if kind in ("float", "currency") and not shown.startswith(("#", "Err:")):
        digits = re.fullmatch(r"[0-9]+(\.[0-9]+)?", shown)
        return _number(float(value), re.sub("[0-9]", "0", shown) if digits else "")
    if kind == "date":
        instant = dt.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
        return _instant(instant, "h" if ":" in shown else "")
    if kind == "time":
        span = dt.timedelta(minutes=float(read_duration(cell.get(f"{_OFFICE}time-value"))))
        if span.days > limits.HORIZON_DAYS:  # a date and time, in a format that shows the time
            return _instant(dt.datetime(1899, 12, 30) + span, "h")
        return _span(span)
    if not shown and kind is None and cell.get(f"{_TABLE}formula") and not len(cell):
        return UNCALCULATED
    return cell.get(f"{_OFFICE}boolean-value", shown)


def _ods_words(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_ods_words(e) + (e.tail or "") for e in element)

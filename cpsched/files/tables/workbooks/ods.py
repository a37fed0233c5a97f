"""The sheets of an ods file. Each cell states its type and the text that is shown for it."""

import datetime as dt
import math
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from cpsched.files.tables.grids import DAY_ZERO, ErrorValue, Formatted, Grid
from cpsched.files.tables.workbooks.formulas import Formula
from cpsched.files.tables.workbooks.numbers import Layout, has_sign, significant
from cpsched.files.tables.workbooks.sheet import Range, Sheet, grid_of, too_many_cells
from cpsched.files.tables.workbooks.times import days_until, serial_cell
from cpsched.model.parsing import limits
from cpsched.model.parsing.numerals import unit_of

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#[A-Z][A-Z/0]+[!?]?|Err:[0-9]+")
_DURATION = re.compile(
    r"(-?)P(?:0+Y)?(?:0+M)?(?:([-0-9.]+)D)?T?(?:([-0-9.]+)H)?(?:([-0-9.]+)M)?(?:([-0-9.]+)S)?"
)
_SHOWN_NUMBER = re.compile(r"(\D*?)([.,]?[0-9](?:[0-9.,'’\s]*[0-9])?)(\D.*)?", re.DOTALL)
_NOT_DECIMAL = re.compile(r"[0-9](E[-+]?[0-9]|/[0-9]+(?!.*/))")
"""Scientific notation, or a fraction."""


def ods_sheets(archive: zipfile.ZipFile, file: str) -> list[Grid]:
    return list(_grids(archive, file))


def _grids(archive: zipfile.ZipFile, file: str) -> Iterator[Grid]:
    sheet, number, day_zero = Sheet(file), 1, DAY_ZERO
    hidden_styles = set()
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            repeats = _count(element, "rows-repeated")
            row = _row(element, number, repeats, sheet, day_zero)
            if row and repeats > limits.ORDERS:
                raise too_many_cells(file)
            for copy in range(repeats if row else 0):
                sheet.add_row(number + copy, list(row))
            number += repeats
            element.clear()
        elif element.tag == f"{_STYLE}style":
            if element.find(f"{_STYLE}table-properties[@{_TABLE}display='false']") is not None:
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}null-date":
            day_zero = dt.datetime.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30"))
        elif element.tag == f"{_TABLE}table":
            hidden = element.get(f"{_TABLE}style-name") in hidden_styles
            name = element.get(f"{_TABLE}name", "")
            yield grid_of(partial(replace, sheet), file, name, hidden, day_zero)
            sheet, number = Sheet(file, _cells=sheet._cells), 1  # all are in memory together


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _row(row: Element, number: int, height: int, sheet: Sheet, day_zero: dt.datetime) -> list[str]:
    """The row's cells. Its formulas and merged cells are added to `sheet`."""
    cells: list[str] = []
    column = 0  # empty cells are repeated to the edge of the sheet, and are left off
    for element in row:
        cell, width = _cell(element, day_zero), _count(element, "columns-repeated")
        if cell:
            if column + width > limits.SHEET_CELLS // 1000:
                raise too_many_cells(sheet.file)
            cells += [""] * (column - len(cells)) + [cell] * width
        down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
        if down > 1 or across > 1:
            for top in range(number, number + min(height, limits.ORDERS), down):
                sheet.merges.append(Range(top, column, top + down - 1, column + across - 1))
        if formula := element.get(f"{_TABLE}formula"):
            text = re.sub(r"^\w*:?=|\[\.|\]|(?<=:)\.", "", formula)
            has_result = bool(
                cell or len(element) or element.get(f"{_OFFICE}value-type") == "string"
            )
            sheet.formulas[number, column] = Formula(text, has_result)
            down = max(height, _count(element, "matrix-rows-spanned"))
            across = min(max(width, _count(element, "matrix-columns-spanned")), limits.COLUMNS)
            sheet.add_array_formula(
                text, Range(number, column, number + down - 1, column + across - 1)
            )
        column += width
    return cells


def _cell(element: Element, day_zero: dt.datetime) -> str:
    kind = element.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_words, element.findall(f"{_TEXT}p"))).strip()
    may_be_error = kind != "string" or element.get(f"{_TABLE}formula")
    if element.get(_CALC_TYPE) == "error" or (may_be_error and _ERROR.fullmatch(shown)):
        return ErrorValue(shown or "#ERROR")
    cell: Formatted
    try:
        if kind in ("float", "currency", "percentage"):
            cell = _number(float(element.get(f"{_OFFICE}value", "")), shown, kind)
        elif kind == "date":
            days = days_until(element.get(f"{_OFFICE}date-value", ""), day_zero)
            cell = serial_cell(days, ":" in shown, day_zero)
        elif kind == "time":
            cell = serial_cell(_days(element.get(f"{_OFFICE}time-value", "")), True, day_zero)
        elif kind == "boolean":
            return element.get(f"{_OFFICE}boolean-value", shown).upper()
        else:
            return shown or element.get(f"{_OFFICE}string-value", "").strip()
    except ValueError:  # it has no value of its type, or a date outside the calendar
        return shown
    if shown:
        cell.display = partial(str, shown)
    return cell


def _days(duration: str) -> float:
    if not (found := _DURATION.fullmatch(duration)):
        raise ValueError(duration)
    sign, *parts = found.groups()
    days = sum(float(x or 0) / n for x, n in zip(parts, (1, 24, 1440, 86_400), strict=True))
    return -days if sign else days


def _number(number: float, shown: str, kind: str) -> Formatted:
    """The number with the units, signs and separators that its shown text adds."""
    if not math.isfinite(number):
        raise ValueError(number)
    if layout := _layout(number, shown, kind):
        is_unsigned = number < 0 and not has_sign(layout.before + layout.after)
        numeral = layout.meaning(number, is_unsigned)
        if is_unsigned:  # perhaps it is red
            numeral.doubt = (
                "has numbers shown with no sign, which were read as the negatives they are"
            )
        return numeral
    digits = re.sub(r"\D", "", shown)
    has_separators = number % 1 == 0 and f"{abs(number):.0f}" in digits
    is_word = not digits and any(map(str.isalpha, shown))
    if (has_separators or is_word) and not _NOT_DECIMAL.search(shown):  # as 7:30 for 730, or Yes
        cell = Formatted(shown)
        cell.number = number
        return cell
    unit = re.fullmatch(r"[-0-9 ]+/[0-9]+(\D.*)", shown)  # as in 1 1/2 h
    after = "%" if kind == "percentage" else unit[1] if unit else ""
    return Layout(after=after, is_percent=kind == "percentage").meaning(number, number < 0)


def _layout(number: float, shown: str, kind: str) -> Layout | None:
    """The layout under which the number, rounded, gives the shown text."""
    found = _SHOWN_NUMBER.fullmatch(shown[:200])
    if not found or _NOT_DECIMAL.search(shown):
        return None
    before, digits, after = found.groups("")
    if kind == "currency" and not unit_of(shown):  # one that is not known adds nothing
        before, after = "-" * has_sign(before + after), ""
    is_percent = kind == "percentage" and "%" in shown
    size = abs(significant(number)).scaleb(2 * is_percent)
    for thousands in range(4):
        for mark in ".,":
            whole, _, part = digits.partition(mark)
            if not re.fullmatch(r"[0-9]*|[0-9]+(\D[0-9]{2,3})*\D[0-9]{3}", whole):
                continue
            if part and not part.isdecimal():
                continue
            read = Decimal(f"0{re.sub(r'[^0-9]', '', whole)}.{part}")
            near = abs(read - size.scaleb(-3 * thousands)) <= Decimal(5).scaleb(-len(part) - 1)
            if near and (read or not thousands):
                is_padded = whole.isdecimal() and not is_percent and not thousands
                padding = (len(whole), len(part)) if is_padded and read == size else (0, 0)
                return Layout(before, after, *padding, is_percent, thousands)
    return None


def _words(element: Element) -> str:
    if element.tag == f"{_TEXT}line-break":
        return "\n"
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab"):
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_words(e) + (e.tail or "") for e in element)

"""The sheets of an xlsx file, in its ordinary or its Strict form.

The XML is read directly. openpyxl gives a formula or its result but not both, has no merged cells
when it streams, does not read Strict files, and reports through the process's warning filters.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from typing import IO
from xml.etree.ElementTree import Element, iterparse, parse

from cpsched.files.tables.grids import DAY_ZERO, ErrorValue, Grid
from cpsched.files.tables.workbooks.formulas import Formula, column_index
from cpsched.files.tables.workbooks.numbers import number_cell, text_cell
from cpsched.files.tables.workbooks.sheet import Range, Sheet, grid_of
from cpsched.files.tables.workbooks.times import DAY_ZERO_1904, days_until

BUILT_IN_FORMATS = {
    1: "0",
    2: "0.00",
    **dict.fromkeys((3, 5, 6, 37, 38, 41, 42), "#,##0"),
    **dict.fromkeys((4, 7, 8, 39, 40, 43, 44), "#,##0.00"),
    9: "0%",
    10: "0.00%",
    # These are shown in the reader's own country's way, which the file does not give.
    **dict.fromkeys((14, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    **dict.fromkeys((20, 32, 34), "h:mm"),
    **dict.fromkeys((21, 33, 35), "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
    **dict.fromkeys((45, 47), "mm:ss"),
    46: "[h]:mm:ss",
}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")


def xlsx_sheets(archive: zipfile.ZipFile, file: str) -> list[Grid]:
    return list(_Workbook(archive, file).grids())


def _name(tag: str) -> str:
    """A tag without its namespace, in which alone a Strict file differs."""
    return tag.rpartition("}")[2]


def _unescaped(text: str) -> str:
    """The text with its character for each escape, such as `_x000D_` for a carriage return."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n")
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _string(item: Element) -> str:
    """A string's runs of text, without any phonetic guide."""
    runs = (part for child in item if _name(child.tag) != "rPh" for part in child.iter())
    return _unescaped("".join(run.text or "" for run in runs if _name(run.tag) == "t"))


def _range(reference: str) -> Range:
    corners = re.findall(r"([A-Za-z]+)\$?([0-9]+)", reference)
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Range(int(top), column_index(left), int(bottom), column_index(right))


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, file: str) -> None:
        self._archive, self._file = archive, file
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = dict(self._relations("").values()).get("officeDocument", "xl/workbook.xml")
        self._parts = self._relations(main)
        self._root = parse(self._open(main)).getroot()
        is_1904 = self._setting("workbookPr", "date1904") in _TRUE
        self._day_zero = DAY_ZERO_1904 if is_1904 else DAY_ZERO
        self._is_marked_for_recalculation = self._setting(
            "calcPr", "fullCalcOnLoad"
        ) in _TRUE or self._setting("calcPr", "calcCompleted") in ("0", "false")
        self._cell = lru_cache(maxsize=65_536)(self._read_cell)

    def _open(self, path: str) -> IO[bytes]:
        return self._archive.open(self._members[path.lower()])

    def _setting(self, element: str, attribute: str) -> str | None:
        found = self._root.find(f"{{*}}{element}")
        return None if found is None else found.get(attribute)

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """By its id, the kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        relations = parse(self._open(path)).getroot() if path.lower() in self._members else ()
        return {
            relation.get("Id", ""): (
                relation.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, relation.get("Target", ""))).lstrip("/"),
            )
            for relation in relations
        }

    def _part(self, kind: str) -> IO[bytes] | None:
        path = dict(self._parts.values()).get(kind, f"xl/{kind}.xml")
        return self._open(path) if path.lower() in self._members else None

    @cached_property
    def _strings(self) -> list[str]:
        part, strings = self._part("sharedStrings"), []
        for _, element in iterparse(part) if part else ():
            if element.tag.endswith("}si"):
                strings.append(_string(element))
                element.clear()
        return strings

    @cached_property
    def _formats(self) -> dict[str, str]:
        """The number format of each style."""
        if (part := self._part("styles")) is None:
            return {}
        root = parse(part).getroot()
        codes = BUILT_IN_FORMATS | {
            int(entry.get("numFmtId", 0)): _unescaped(entry.get("formatCode", ""))
            for entry in root.iterfind("{*}numFmts/{*}numFmt")
        }
        styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        return {str(index): codes.get(int(style.get("numFmtId", 0)), "") for index, style in styles}

    def grids(self) -> Iterator[Grid]:
        for entry in self._root.iterfind("{*}sheets/{*}sheet"):
            relation = next((value for key, value in entry.items() if key.endswith("}id")), "")
            kind, path = self._parts.get(relation, ("", ""))
            if kind == "worksheet":
                name = _unescaped(entry.get("name", ""))
                hidden = entry.get("state", "visible") != "visible"
                yield grid_of(partial(self._sheet, path), self._file, name, hidden, self._day_zero)

    def _sheet(self, path: str) -> Sheet:
        sheet, number = Sheet(self._file, self._is_marked_for_recalculation), 0
        shared: dict[str | None, str] = {}
        for _, element in iterparse(self._open(path)):
            tag = element.tag
            if tag.endswith("}row"):
                number = int(element.get("r") or number + 1)
                sheet.add_row(number, self._row(element, number, sheet, shared))
                element.clear()
            elif tag.endswith("}mergeCell"):
                sheet.merges.append(_range(element.get("ref", "")))
            elif tag.endswith("}sheetCalcPr") and element.get("fullCalcOnLoad") in _TRUE:
                sheet.is_marked_for_recalculation = True
        return sheet

    def _row(
        self, row: Element, number: int, sheet: Sheet, shared: dict[str | None, str]
    ) -> list[str]:
        """The row's cells. Its formulas are added to `sheet`, and shared ones to `shared`."""
        space = row.tag.removesuffix("row")
        value_tag, formula_tag, cells, column = f"{space}v", f"{space}f", list[str](), -1
        for element in row.findall(f"{space}c"):
            place = element.get("r")
            column = column_index(place.rstrip("0123456789")) if place else column + 1
            kind, stored = element.get("t", "n"), element.findtext(value_tag)
            if kind == "inlineStr" and (inline := element.find(f"{space}is")) is not None:
                kind, stored = "text", _string(inline)
            if (formula := element.find(formula_tag)) is not None:
                text = formula.text or shared.get(formula.get("si"), "")
                has_result = bool(stored) or (stored is not None and kind in ("str", "text"))
                sheet.formulas[number, column] = Formula(text, has_result, not formula.text)
                if formula.get("t") == "shared":
                    shared[formula.get("si")] = text
                elif formula.get("t") == "array" and (block := formula.get("ref")):
                    sheet.add_array_formula(text, _range(block))
            if stored:
                if column >= len(cells):
                    cells += [""] * (column + 1 - len(cells))
                cells[column] = self._cell(kind, stored, element.get("s", "0"))
        return cells

    def _read_cell(self, kind: str, stored: str, style: str) -> str:
        code = self._formats.get(style, "")
        if kind == "s":
            return text_cell(self._strings[int(stored)], code)
        if kind == "b":
            return str(stored.strip().lower() in _TRUE).upper()
        if kind == "e":
            return ErrorValue(stored)
        try:
            if kind == "d":
                days = days_until(stored, self._day_zero)
                return number_cell(days, code or "yyyy-mm-dd", self._day_zero)
            if kind == "n":
                number = int(stored) if stored.isdecimal() and not stored[30:] else float(stored)
                return number_cell(number, code, self._day_zero)
        except ValueError:  # some programs store text in a cell of another type
            pass
        return text_cell(stored if kind == "text" else _unescaped(stored), code)

"""The sheets of an xls file. xlrd reads the cells; the formulas are taken from its records."""

import io
import struct
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any

from cpsched.files.tables.grids import DAY_ZERO, ErrorValue, Grid
from cpsched.files.tables.workbooks.formulas import Formula
from cpsched.files.tables.workbooks.numbers import number_cell, text_cell
from cpsched.files.tables.workbooks.sheet import Range, Sheet, grid_of
from cpsched.files.tables.workbooks.times import DAY_ZERO_1904
from cpsched.files.tables.workbooks.xlsx import BUILT_IN_FORMATS

_FORMULA, _END, _UNCALCED, _BEGIN = 0x0006, 0x000A, 0x005E, 0x0809
"""Kinds of record. `_UNCALCED` marks a sheet that was saved before it was calculated."""
_FIRST_OWN_FORMAT = 164
_EMPTY_TEXT = b"\x17\x00"
"""How the text `""` begins among a formula's tokens."""


def xls_sheets(data: bytes, file: str) -> list[Grid]:
    import xlrd  # only an xls file pays for loading it

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,  # which keeps the file's records in `book.mem`
        logfile=io.StringIO(),
    )
    day_zero = DAY_ZERO_1904 if book.datemode else DAY_ZERO

    @lru_cache(maxsize=65_536)
    def cell(kind: int, value: Any, style: int) -> str:
        if kind == xlrd.XL_CELL_ERROR:
            return ErrorValue(xlrd.error_text_from_code.get(value, "#ERROR"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value)).upper()
        code = _format_code(book, style)
        if isinstance(value, str):
            return text_cell(value, code)
        return number_cell(value, code, day_zero)

    def read(index: int) -> Sheet:
        source, sheet = book.sheet_by_index(index), Sheet(file)
        for row in range(source.nrows):
            sheet.add_row(row + 1, [cell(c.ctype, c.value, c.xf_index) for c in source.row(row)])
        sheet.merges = [Range(r + 1, c, end, right - 1) for r, end, c, right in source.merged_cells]
        for kind, record in _records(book, index):
            if kind == _FORMULA:
                row, column = struct.unpack_from("<HH", record)
                is_blank = record[6:14] == bytes(8) or not sheet.cell(row + 1, column)
                text = _formula_text(book, record, row, column) if is_blank else ""
                sheet.formulas[row + 1, column] = Formula(text)
            elif kind == _UNCALCED:
                sheet.is_marked_for_recalculation = True
        return sheet

    return [
        grid_of(partial(read, index), file, name, book._sheet_visibility[index] != 0, day_zero)
        for index, name in enumerate(book.sheet_names())
    ]


def _format_code(book: Any, style: int) -> str:
    key = book.xf_list[style].format_key if 0 <= style < len(book.xf_list) else 0
    if key < _FIRST_OWN_FORMAT and key in BUILT_IN_FORMATS and not _is_redefined(book, key):
        return BUILT_IN_FORMATS[key]
    return getattr(book.format_map.get(key), "format_str", None) or ""


def _is_redefined(book: Any, key: int) -> bool:
    return any(entry.format_key == key for entry in book.format_list)


def _records(book: Any, index: int) -> Iterator[tuple[int, bytes]]:
    """The kind and content of each of a sheet's records. Files before Excel 5 give none."""
    if book.biff_version < 50:
        return
    at, depth = book._sh_abs_posn[index], 0
    while at + 4 <= len(book.mem):
        kind, length = struct.unpack_from("<HH", book.mem, at)
        depth += (kind == _BEGIN) - (kind == _END)  # a chart lies within its sheet
        if not depth:
            return
        yield kind, book.mem[at + 4 : at + 4 + length]
        at += 4 + length


def _formula_text(book: Any, record: bytes, row: int, column: int) -> str:
    from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

    (length,) = struct.unpack_from("<H", record, 20)
    tokens = record[22:]
    try:
        text = decompile_formula(book, tokens, length, FMLA_TYPE_CELL, browx=row, bcolx=column)
    except Exception:  # xlrd knows only some of a formula's tokens
        text = None
    if text and not text.startswith("SHARED FMLA"):
        return str(text)
    # A formula that cannot be shown may give an empty text, unless its tokens have none.
    return '…""…' if text or _EMPTY_TEXT in tokens else "…"

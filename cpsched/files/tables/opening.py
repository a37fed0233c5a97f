"""Opening a table's file. Its kind is told by its content, since exports are often misnamed."""

import re

from cpsched.files.tables.delimited import delimited_grids
from cpsched.files.tables.grids import Grid
from cpsched.files.tables.workbooks import sheets_of
from cpsched.files.text import decode, read_bytes
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem


def read_grids(path: StrPath, encoding: str | None) -> list[Grid]:
    file, data = str(path), read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return sheets_of(data, file)
    text = decode(data, file, encoding)
    if re.match(r"\s*(<[?!a-zA-Z]|%PDF|\{|\[\s*\{)", text) or file.endswith((".yaml", ".yml")):
        remedy = "save it from a spreadsheet as .xlsx or .csv"
        raise InputError(Problem("is not a CSV, TSV, xlsx, xls or ods table", remedy, file))
    return delimited_grids(text, file)

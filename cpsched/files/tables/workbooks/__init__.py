"""The sheets of xlsx, xls and ods files, each cell as the text that means what the sheet shows.

A cell's format is part of its meaning: 0.015 may be 1.5%, and 7 may be the id 007. An error cell
stays `#N/A`, to be refused, where an empty one would take the default.
"""

import io
import zipfile

from cpsched.files.tables.grids import Grid
from cpsched.files.tables.workbooks.ods import ods_sheets
from cpsched.files.tables.workbooks.sheet import refusing_damage
from cpsched.files.tables.workbooks.xls import xls_sheets
from cpsched.files.tables.workbooks.xlsx import xlsx_sheets
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits


def sheets_of(data: bytes, file: str) -> list[Grid]:
    with refusing_damage(file):
        if not data.startswith(b"PK"):
            return xls_sheets(data, file)
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile never unpacks more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            message = f"unpacks to over the limit of {limits.UNPACKED_BYTES // 10**6} MB"
            raise InputError(Problem(message, "save the orders' sheet on its own", file))
        read = ods_sheets if "content.xml" in archive.namelist() else xlsx_sheets
        return read(archive, file)

"""Closed days as text, tables, a workbook and a page."""

from collections.abc import Callable, Iterable
from pathlib import Path

from cpsched.files.plans import json_text
from cpsched.files.writing import StrPath, write_atomically
from cpsched.office.closing import Closing
from cpsched.views.closing.page import closing_page
from cpsched.views.closing.sheets import billing_csv, closing_workbook
from cpsched.views.outputs import check_kinds

WRITERS: dict[str, Callable[[Closing], str | bytes]] = {
    ".json": lambda closing: json_text(closing) + "\n",
    ".csv": billing_csv,
    ".xlsx": closing_workbook,
    ".html": closing_page,
}


def save_closing(closing: Closing, path: StrPath) -> None:
    """Write it as .json, .csv (a row for each order), .xlsx or .html."""
    check_closing_outputs([path])
    write_atomically(path, WRITERS[Path(path).suffix.lower()](closing))


def check_closing_outputs(outputs: Iterable[StrPath], inputs: Iterable[StrPath] = ()) -> None:
    check_kinds("a closed day", WRITERS, outputs, inputs)

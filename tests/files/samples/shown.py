"""Makes the workbooks whose cells mean more than the values stored in them.

`python tests/files/samples/shown.py` saves them again here, in each format, with LibreOffice.
"""

import datetime as dt
import subprocess
import tempfile
from pathlib import Path

import xlsxwriter

FORMATTED = [
    # field, stored, number format, what it means, what the sheet shows
    ("unload", 1.5, '0.0" h"', 90, "1.5 h"),
    ("unload", 2, 'General" hours"', 120, "2 hours"),
    ("unload", 1.25, "0.0\\ \\h", 75, "1.3 h"),
    ("unload", 2 / 3, '0.00" h"', 40, "0.67 h"),
    ("unload", 1.5, '# ?/?" h"', 90, None),
    ("unload", 25, '0" min"', 25, "25 min"),
    ("unload", 600, '0" s"', 10, "600 s"),
    ("unload", 130, "0\\:00", 90, "1:30"),
    ("unload", 1.5, '[<5]0.0" h";0" min"', 90, "1.5 h"),
    ("unload", 45, '[<5]0.0" h";0" min"', 45, "45 min"),
    ("unload", 25 / 1440, "[mm]", 25, "25"),
    ("unload", 25 / 1440, "mm:ss", 25, "25:00"),
    ("unload", "1.5", '@" h"', 90, "1.5 h"),
    ("wash", 0, '0;-0;"-"', 0, "-"),
    ("requested", 730, '00":"00', 450, "07:30"),
    ("requested", 1305, '0"h"00', 785, "13h05"),
    ("requested", 13.5 / 24, "h:mm AM/PM", 810, "1:30 PM"),
    ("requested", 7.5 / 24, "yyyy-mm-dd h:mm", 450, None),
    ("value", 1200.5, '"$"#,##0.00', 1200.5, "$1,200.50"),
    ("value", 1200, "#,##0", 1200, "1,200"),
    ("value", 1200.5, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_)', 1200.5, None),
    ("value", -300, "#,##0;(#,##0)", -300, "(300)"),
    ("value", -300, "#,##0;[Red]#,##0", -300, "300"),
    ("value", 300, "\\-0", -300, "-300"),
    ("value", 12500, '0.0,"k"', 12500, "12.5k"),
    ("value", 12500, "0.0,", 12.5, "12.5"),
    ("value", 12500, "0.00E+00", 12500, None),
    ("value", 4100, "#,##0 [$Ft-40E]", 4100, None),
    ("quantity", 7500, '0.0," t"', 7.5, "7.5 t"),
    ("required", 1, '"Yes";;"No"', True, "Yes"),
    ("label", 7, '"A-"000', "A-007", "A-007"),
    ("label", 5550123, "000\\-0000", "555-0123", "555-0123"),
    ("label", 46115, "d mmm yyyy", "2026-04-03", "3 Apr 2026"),
]
FIELDS = ["requested", "unload", "wash", "value", "quantity", "required", "label"]


def write_shown(path):
    with xlsxwriter.Workbook(path) as book:

        def sheet(name, *rows):
            added = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    added.write(number, column, value, book.add_format({"num_format": code}))
            return added

        rows = [{"requested": "7:00", x[0]: x[1:3]} for x in FORMATTED]
        cells = ([f"r{at}", *map(row.get, FIELDS)] for at, row in enumerate(rows))
        sheet("Formats", ["id", *FIELDS], *cells)
        percent = [["id", "requested", "late_penalty"], ["A", "7:00", (1.5, '0.0"%"')]]
        sheet("Percent", *percent, ["B", "7:00", (0.015, "0.0%")])
        mixed = [["A", "7:00", (5, '0" m³"'), (9, "[$€-407]0"), (12, '0" km"')]]
        mixed += [["B", "7:00", (5, '0" yd³"'), (9, "[$$-409]0"), 12]]
        sheet("Mixed", ["id", "requested", "quantity", "value", "outbound"], *mixed)
        odd = [(-0.02, "[h]:mm"), (0.5, "yyyy-mm-dd"), (1e15, "yyyy-mm-dd"), (-700_000, "d/m/yy")]
        sheet("Odd", ["id", "requested", *"abcd"], ["A", "7:00", *odd])

        merged = sheet("Merged", [], [], [None, None, "North", "S", "(h)"])
        for block, cell in [
            ("A1:E1", "Orders for Tuesday"),
            ("A2:A3", "Order"),
            ("B2:B3", "Requested"),
            ("C2:D2", "Outbound"),
            ("A4:E4", "Morning"),
            ("B5:B6", "7:00"),
            ("C5:C6", 55),
            ("C7:D8", 40),
            ("A9:E10", "Printed by the office"),
        ]:
            merged.merge_range(block, cell, book.add_format())
        merged.write("E2", "Unload")
        merged.write_column("A5", "ABCD")
        merged.write_column("B7", ["8:00", "9:00"])
        merged.write_column("E5", [0.5, 1, 1.5, 2])


def write_hidden(path):
    """Its dates are in the 1904 system."""
    with xlsxwriter.Workbook(path, {"date_1904": True}) as book:
        dated = book.add_format({"num_format": "yyyy-mm-dd h:mm"})
        for name in ("Today", "Orders", "Older"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["id", "requested"])
            sheet.write(1, 0, name)
            sheet.write(1, 1, dt.datetime(2026, 4, 3, 7, 30), dated)
        book.get_worksheet_by_name("Orders").hide()
        book.get_worksheet_by_name("Older").very_hidden()


def write_uncalculated(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "requested", "car", "outbound", "wash"])
        sheet.write_row(1, 0, ["A", "7:00", 25, "=C2*1.4", "=MAX(C2,5)"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        books = [Path(folder, f"{name}.xlsx") for name in ("shown", "hidden", "uncalculated")]
        for write, book in zip((write_shown, write_hidden, write_uncalculated), books, strict=True):
            write(book)
        for suffix in ("xlsx", "xls", "ods"):
            convert = ["--convert-to", suffix, "--outdir", Path(__file__).parent]
            subprocess.run(["soffice", "--headless", *convert, *books], check=True)

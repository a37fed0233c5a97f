"""A workbook's cell means what its sheet shows, in xlsx, xls and ods alike."""

import re
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
import xlsxwriter
from openpyxl.worksheet.formula import ArrayFormula

from tests.files.samples import shown
from tests.support.books import DEFAULTS, SAMPLES, Reader, workbook

PRICED = DEFAULTS.replace("}", ", value: 1, quantity: 1}")


@pytest.fixture(params=["XlsxWriter", "xlsx", "xls", "ods"])
def sample(request, tmp_path):
    """A sample as XlsxWriter writes it, or as LibreOffice saved that again."""

    def path(name):
        if request.param != "XlsxWriter":
            return SAMPLES / f"{name}.{request.param}"
        getattr(shown, f"write_{name}")(tmp_path / "orders.xlsx")
        return tmp_path / "orders.xlsx"

    return path


def rewritten(source, target, *changes):
    """A copy of a workbook, with each pattern replaced in all of its parts."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for pattern, text in changes:
                content = re.sub(pattern.encode(), text.encode(), content)
            new.writestr(name, content)
    return target


def test_the_units_signs_and_separators_of_a_number_format_count(read, sample):
    orders = read(sample("shown"), f"{PRICED}orders: {{sheet: Formats}}")
    meant = [
        (case[2], getattr(x, case[0])) for x, case in zip(orders, shown.FORMATTED, strict=True)
    ]
    assert meant == [(code, meaning) for _, _, code, meaning, _ in shown.FORMATTED]
    assert read.noted("divides by 1,000")


def test_a_kept_cell_is_the_text_that_the_sheet_shows(read, sample):
    orders = read(sample("shown"), f"{PRICED}orders: {{sheet: Formats, keep: {shown.FIELDS}}}")
    for order, (field, _, _, _, text) in zip(orders, shown.FORMATTED, strict=True):
        assert text in (order.details[field], None)


def test_a_percent_sign_counts_whether_or_not_it_scales(read, sample):
    steps = [x.late_penalty[0] for x in read(sample("shown"), "orders: {sheet: Percent}")]
    assert [(step.rate, step.share) for step in steps] == [(Decimal("1.5"), True)] * 2


def test_formats_in_mixed_or_wrong_units_are_refused(read, sample):
    errors = "\n".join(read.errors(sample("shown"), "orders: {sheet: Mixed}"))
    assert "'12 km' is not a duration" in errors
    assert "is in yd³, but a cell above is in m³" in errors
    assert "is in $, but a cell above is in €" in errors


def test_no_valid_cell_makes_a_workbook_damaged(read, sample):
    assert [x.id for x in read(sample("shown"), "orders: {sheet: Odd, keep: [a, b, c, d]}")] == [
        "A"
    ]
    (error,) = read.errors(sample("shown"), "orders: {sheet: Odd, columns: {wash: a}}")
    assert "'-0:28:48' is not a duration" in error


def test_a_merged_cell_holds_for_every_row_and_column_that_it_covers(read, sample):
    orders = read(sample("shown"), "orders: {sheet: Merged}")
    assert [(x.id, x.requested, x.outbound, x.unload) for x in orders] == [
        ("A", 420, {"North": 55}, 30),
        ("B", 420, {"North": 55}, 60),
        ("C", 480, {"North": 40, "S": 40}, 90),
        ("D", 540, {"North": 40, "S": 40}, 120),
    ]


def test_a_subtotal_beside_a_merged_date_is_skipped(read):
    rows = [["date", "id", "requested", "value"], ["2026-04-03", "A", "7:00", 5]]
    book = workbook(Day=[*rows, [None, "Subtotal", None, 5], [None, "B", "8:00", 6]])
    book.active.merge_cells("A2:A4")
    assert [x.id for x in read(book)] == ["A", "B"]


def test_a_hidden_sheet_is_read_only_by_name_and_dates_may_count_from_1904(read, sample):
    scenario = read.scenario(sample("hidden"))
    assert (str(scenario.date), scenario.orders[0].requested) == ("2026-04-03", 450)
    assert scenario.orders[0].id == "Today"
    assert read(sample("hidden"), "orders: {sheet: Older}")[0].id == "Older"


def test_a_placeholder_of_0_is_no_result_even_when_saved_again(read, sample):
    first, second = read.errors(sample("uncalculated"))
    assert re.search(r"\(outbound\): is the formula '=\$?C\$?2\*1.4', which was never calc", first)
    assert "(wash): is the formula '=MAX(" in second
    assert "recalculate" in first


CELLS = {
    "no result": '<c r="C2"><f>MAX(1,2)</f></c>',
    "an empty result": '<c r="C2"><f>MAX(1,2)</f><v></v></c>',
    "an empty text": '<c r="C2" t="str"><f>MAX(1,2)</f><v></v></c>',
    "a false 0": '<c r="C2"><f>B2/10</f><v>0</v></c>',
    "a false 0 of a function": '<c r="C2"><f>ROUND(SUM(B2:B2,1)/10,0)</f><v>0</v></c>',
    "a lookup that stores 0": '<c r="C2"><f>VLOOKUP(A2,Km!A:B,2,FALSE)</f><v>0</v></c>',
    "shared": '<c r="D2"><f t="shared" si="0" ref="C2:D2">MAX(1,2)</f></c>'
    '<c r="C2"><f t="shared" si="0"/></c>',
}


def with_cell(tmp_path, cell):
    """A workbook that is not marked for recalculation, with that XML for its unload."""
    book = workbook(Day=[["id", "requested (min)", "unload"], ["A", 450, 77]])
    book.calculation.fullCalcOnLoad = False
    book.save(tmp_path / "plain.xlsx")
    change = '<c r="C2".*?</c>', cell
    return rewritten(tmp_path / "plain.xlsx", tmp_path / "orders.xlsx", change)


@pytest.mark.parametrize("way", CELLS)
def test_a_formula_with_no_true_result_is_refused_however_it_is_stored(read, tmp_path, way):
    (error,) = read.errors(with_cell(tmp_path, CELLS[way]))
    assert "row 2, column C (unload): is the formula '=" in error


def test_every_cell_of_an_array_formula_that_was_never_calculated_is_refused(read):
    rows = [["id", "requested", "unload"], ["A", 480, ArrayFormula("C2:C3", "=B2:B3")], ["B", 9]]
    assert ["'=B2:B3'" in error for error in read.errors(workbook(Day=rows))] == [True, True]


@pytest.mark.parametrize(
    ("cell", "unload"),
    [
        ('<c r="C2"><f>B2/10</f><v>45</v></c>', 45),
        ('<c r="C2"><f>B2-450</f><v>0</v></c>', 0),
        ('<c r="C2"><f>ROUND(B2/1000,0)+MIN(B2,0)</f><v>0</v></c>', 0),
        ('<c r="C2" t="str"><f>IF(B2,"",5)</f><v></v></c>', 15),
        ('<c r="C2" t="d" s="0"><v>00:25:00</v></c>', 25),
        ('<c t="inlineStr"><is><r><t>2</t></r><r><t>5</t></r><rPh><t>9</t></rPh></is></c>', 25),
    ],
)
def test_a_true_result_is_read_even_if_it_is_0_or_empty(read, tmp_path, cell, unload):
    assert read(with_cell(tmp_path, cell))[0].unload == unload


def test_a_strict_workbook_is_read(read, tmp_path):
    strict = rewritten(
        SAMPLES / "orders.xlsx",
        tmp_path / "strict.xlsx",
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    )
    assert [x.requested for x in read(strict)] == [450, 495, 785, 1980]


@pytest.mark.parametrize("inline", [False, True])
def test_escapes_are_decoded_in_every_cell(read, tmp_path, inline):
    with xlsxwriter.Workbook(path := tmp_path / "orders.xlsx", {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "requested", "travel\r\ntime", "label"])
        sheet.write_row(1, 0, ["_x000D_", "7:00\r", 55, "gate\r\n4"])
    (order,) = read(path)
    assert (order.id, order.requested, order.outbound) == ("_x000D_", 420, 55)
    assert order.label == "gate\n4"


def test_reading_neither_warns_nor_touches_the_warning_filters(read, tmp_path, monkeypatch):
    def forbidden(*_, **__):
        raise AssertionError("the process's warnings were used")

    bare = rewritten(SAMPLES / "orders.xlsx", tmp_path / "bare.xlsx", ("<cellStyles.*Styles>", ""))
    paths = [bare, SAMPLES / "orders.xls", SAMPLES / "orders.ods"]
    expected = [read(path) for path in paths]  # libraries are imported by now
    with monkeypatch.context() as patch:
        for name in ("catch_warnings", "simplefilter", "filterwarnings", "warn"):
            patch.setattr(warnings, name, forbidden)
        assert [read(path) for path in paths] == expected


def test_reads_in_several_threads_each_get_their_own_orders_and_notes(tmp_path):
    def read_one(number):
        (folder := tmp_path / str(number)).mkdir()
        reader, suffix = Reader(folder), ("xlsx", "xls", "ods")[number % 3]
        orders = reader(SAMPLES / f"hidden.{suffix}", f"date: 2026-04-0{1 + number % 2}")
        return orders[0].requested, reader.notes

    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(read_one, range(12)))
    assert results == [(450 + 2880, []), (450 + 1440, [])] * 6

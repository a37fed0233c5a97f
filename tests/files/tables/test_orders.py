"""The same orders give the same scenario however their table was saved, or a clear error."""

import datetime as dt
import zipfile
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpsched import InputError
from cpsched.model.parsing import limits
from tests.support.books import SAMPLES, Reader, workbook

PLAIN = "id,requested,quantity,value\n007,7:30,7.5,1200.5\nCafé,13:05,42,6300\n"
EXPECTED = [("007", 450, Decimal("7.5"), Decimal("1200.5")), ("Café", 785, 42, 6300)]


HEADER, BODY = PLAIN.split("\n", 1)
SAVED = {
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "european": "id;requested;quantity;value\n007;7h30;7,5 m³;1.200,50 €\nCafé;13h05;42;6.300\n",
    "american": f'{HEADER}\n007,7:30 AM,7.5,"$1,200.50"\nCafé,1:05:00 PM,42,"$6,300"\n',
    "utf-16": PLAIN.encode("utf-16"),
    "bom and crlf": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "windows-1252 and cr": PLAIN.replace("\n", "\r").encode("cp1252"),
    "separate accents": PLAIN.replace("é", "e\u0301"),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "titles": 'Orders; "Tuesday"; all\nDate,4 March\n\n' + PLAIN,
    "empty rows": PLAIN.replace("\n", "\n,,,\n\n---,---\n"),
    "padding": PLAIN.replace(",", " , ").replace("007", '"007"'),
    "trailing separator": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "totals": PLAIN + "Total,,49.5,7500.5\n\nPrinted by the office\n",
    "totals without a word": PLAIN + ",,49.5,7500.5\n",
    "totals of minutes": f"{HEADER}\n007,450,7.5,1200.5\nCafé,785,42,6300\nTOTAL,1235,49.5,7500.5",
    "totals of clock times": PLAIN + "Total,20:35,49.5,7500.5\n",
    "subtotal and second header": PLAIN.replace("Café", f"Subtotal,,7.5,\n{HEADER}\nCafé"),
    "units in headers": " ID ,Requested (hh:mm),QUANTITY_m3,Value [€]\n" + BODY,
    "units in a row": f"{HEADER}\n,hh:mm,m3,EUR\n{BODY}",
    "two header rows": f"Order,On job,Order,\ncode,time,qty,value\n{BODY}",
    "spanish": "Pedido,Hora de entrega,Cantidad,Valor\n" + BODY,
    "guarded id": PLAIN.replace("007", '="007"'),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_orders_however_saved(read, way):
    assert [(x.id, x.requested, x.quantity, x.value) for x in read(SAVED[way])] == EXPECTED


def test_common_export_names_are_known(read):
    (order,) = read(
        "order_code,order_qty,load_size,on_job_time,to_job_trvl_time,unld_time,to_plant_trvl_time,"
        "truck_spacing_mins,job_washdown_time\nA,20,5,7:30,21,12,19,14,6"
    )
    assert (order.load_count, order.requested, order.travel("North")) == (4, 450, (21, 19))
    assert (order.unload, order.spacing, order.wash) == (12, 14, 6)


def test_a_headers_unit_is_obeyed(read):
    header = "id,requested (hhmm),unload (h),wash (s),late penalty (%),price (€/m3),quantity"
    (order,) = read(f"{header}\nA,730,0.333333333333334,90,1.5,100,2")
    assert (order.requested, order.unload, order.wash, order.full_value) == (450, 20, 2, 200)
    assert (order.late_penalty[0].rate, order.late_penalty[0].share) == (Decimal("1.5"), True)


def test_columns_by_plant_and_for_pins(read):
    first, second = read(
        "id,requested,Outbound North (min),outbound_S,pin,pin plant\n"
        "A,7:30,20,,,\nB,8:00,5,6,8:10,S"
    )
    assert (first.outbound, first.pin) == ({"North": 20}, None)
    assert (second.outbound, second.pin.time, second.pin.plant) == ({"North": 5, "S": 6}, 490, "S")


def test_a_mapped_column_is_scaled_exactly_then_floored_then_rounded(read):
    mapping = """orders:
      columns:
        id: ticket
        outbound: {North: {column: car1, scale: 1.1}}
        spacing: {column: every, at_least: 10, at_most: 60}
        load_size: {column: truck, missing: [0, NULL], missing_above: 25}
    """
    rows = "1,450,50,0,0.0,5\n2,450,51,15,null,5\n3,450,10,,30,5\n4,450,10,99,25,5"
    orders = read(f"Ticket,requested_min,car1,every,truck,release_min\n{rows}", mapping)
    assert [x.outbound["North"] for x in orders] == [55, 57, 11, 11]  # 50 × 1.1 in floats is 56
    assert [x.spacing for x in orders] == [10, 15, None, 60]
    assert [x.load_size for x in orders] == [8, 8, 8, 25]
    assert {x.release for x in orders} == {None}
    assert read.noted("'release_min' looks like release")


def test_none_keeps_a_column_from_being_taken(read):
    assert read(PLAIN, "orders: {columns: {value: none}}")[0].value is None


def test_ignored_columns_are_pointed_out(read):
    assert read("id,requested,driver,gate\nA,7:30,Kim,99")[0].unload == 15
    assert read.noted("ignored columns: driver, gate")


def test_an_order_called_total_is_an_order(read):
    assert [x.id for x in read("id,requested,value\nA,7:30,5\nB,8:00,5\nTotal,9:00,7")][
        2
    ] == "Total"


def test_the_rest_of_the_file_settles_a_date_or_a_number(read):
    orders = read("id;date;requested;value\nA;03/04/2026;23:00;1,200\nB;13/04/2026;1:00;2,5")
    assert [(x.requested, x.value) for x in orders] == [(1380, Decimal("1.2")), (14460, 2.5)]


@pytest.mark.parametrize(
    ("cells", "setting", "field", "value"),
    [
        ("03/04/2026 8:00;1", "dates: dmy", "requested", 480),
        ("0730;1", "times: hhmm", "requested", 450),
        ("7.30;1", "times: hhmm", "requested", 450),
        ("7.3;1", "times: hhmm", "requested", 450),
        ("830;1\nB;9:00;1", "times: hhmm", "requested", 510),
        ("46085;1", "times: minutes", "requested", 46085),
        ("8:00;1,200", "decimal: point", "value", 1200),
        ("8:00;1.200", "decimal: comma", "value", 1200),
    ],
)
def test_what_the_file_leaves_in_doubt_names_its_setting(read, cells, setting, field, value):
    table = f"id;requested;value\nA;{cells}"
    (error,) = read.errors(table)
    assert f"`{setting}`" in error
    assert getattr(read(table, setting)[0], field) == value


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("id,date,requested\nA,46085,7:30", "46085 as 2026-03-04"),
        ("id,requested,wash\nA,7:00,5\nB,7:00\nC,7:00", "taken as empty: row 3"),
        ("id,requested\n", "no orders"),
        ("id;requested;value;quantity\nA;8:00;1.200;7.5", "from other columns: 1.200 is 1.2"),
    ],
)
def test_a_reading_that_may_surprise_is_noted(read, table, words):
    read(table)
    assert read.noted(words)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("", "is empty"),
        ("id,requestd\nA,7:00", "is 'requestd' meant?"),
        ("id,requested,wash,Wash\nA,7:00,2,3", "could both be wash"),
        ("id,requested,outbound (km)\nA,7:00,2", "not in a unit"),
        ("id,requested,late_penalty ($/h)\nA,7:00,2", "not in a unit"),
        ("id,requested,unload (mm:ss)\nA,7:00,25:00", "not in a unit"),
        ("id,requested,value (in thousands of euros)\nA,7:00,2", "not in a unit"),
        ("id,requested,unload\nA,7:00,0.0104166666666667", "part of a day"),
        ("label,id,requested\nTotal Energies,A,\nx,B,9:00", "row 2, column C (requested)"),
        ("id,requested,outbound,outbound S\nA,7:00,2,3", "for every plant"),
        ("id,requested,quantity\nA,7:00,7,5", "row 2: has 4 cells, but the header has 3"),
        ("id,requested,quantity,label\nA,7:00,7,\nB,7:00,7,\nC,7:00,7,5,", "row 4: has 5 cells"),
        ('id,requested\n"A,7:00\nB,2', "csv:2: has a quotation mark that is not closed"),
        (
            "id,requested,quantity\nA,7:00,7 m3\nB,7:00,7 yd3",
            "is in yd³, but a cell above is in m³",
        ),
        ("id,requested,wash\nA,7:00,n/a", "missing: ['n/a']"),
        ("id,requested\nA,7:00\nB", "row 3, column B (requested): is empty"),
        (
            "id,date,requested\nA,2026-03-04,7:00\nB,,7:00\nC,2026-03-05,7:00",
            "row 3, column B (date)",
        ),
        ("id,requested,finish_by\nA,x,2026-03-04 9:00", "'x' is not a time"),
        ("<html><table>", "is not a CSV"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("id,requested" + ",x" * 2000, "limit of 2,000 columns"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_table_gives_one_error_that_names_the_cause(read, table, words):
    (error,) = read.errors(table)
    assert words in error


def test_a_bad_mapping_is_located_in_the_scenario(read):
    (error,) = read.errors(PLAIN, "orders:\n  columns:\n    requestd: when")
    assert "columns.requestd: is not a known key; did you mean 'requested'" in error
    (error,) = read.errors(PLAIN, "orders: {columns: {wash: valu}}")
    assert "has no column 'valu', which `columns` gives for wash; did you mean 'value'" in error


def test_errors_name_sheet_row_and_column_all_at_once(read):
    rows = [["Tuesday"], ["id", "Requested", "unld_time"], ["A", "soon", -5], [], ["A", 480, 5]]
    assert [error.split(": ")[1] for error in read.errors(workbook(Day=rows))] == [
        "sheet Day, row 3, column B (Requested)",
        "sheet Day, row 3, column C (unld_time) for unload",
        "sheet Day, row 5, column A (id)",
    ]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks_saved_by_libreoffice_keep_times_dates_percents_and_zeros(read, suffix):
    orders = read(SAMPLES / f"orders.{suffix}")
    assert [(x.id, x.requested, x.outbound, x.unload, x.required) for x in orders] == [
        ("007", 450, 20, 15, True),
        ("A12", 495, 25, 20, False),
        ("A13", 785, 35, 15, False),
        ("A14", 1980, 15, 10, True),
    ]
    first = orders[0]
    assert (first.label, first.value, first.wash) == ("Café Müller", Decimal("1200.5"), 0)
    assert (first.late_penalty[0].rate, first.late_penalty[0].share) == (Decimal("1.5"), True)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_an_error_cell_does_not_take_the_default(read, suffix):
    first, second = read.errors(SAMPLES / f"errors.{suffix}")
    assert "row 3, column K (wash): '#N/A'" in first
    assert "row 4, column E (outbound): '#DIV/0!'" in second


def test_a_formula_that_was_never_calculated_does_not_take_the_default(read):
    (error,) = read.errors(workbook(Day=[["id", "requested", "unload"], ["A", 480, "=5+5"]]))
    assert "never calculated" in error


def test_number_cells_are_never_ambiguous_and_shed_float_noise(read):
    rows = [["id", "requested", "value", "wash"]]
    rows += [[12, dt.datetime(2026, 3, 4, 7, 29, 59, 999_000), 1.125, 50 * 1.1]]
    (order,) = read(workbook(Day=rows), "decimal: comma")
    assert (order.id, order.requested, order.value, order.wash) == ("12", 450, 1.125, 55)


def test_the_sheet_is_found_unless_several_could_be_it(read):
    monday, tuesday = ([["id", "requested"], [day, 480]] for day in ("mon", "tue"))
    assert read(workbook(Notes=[["hello"]], Mon=monday))[0].id == "mon"
    assert "'Mon', 'Tue'" in read.errors(workbook(Mon=monday, Tue=tuesday))[0]
    assert read(workbook(Mon=monday, Tue=tuesday), "orders: {sheet: tue}")[0].id == "tue"
    assert "mean 'Mon'" in read.errors(workbook(Mon=monday), "orders: {sheet: Mond}")[0]


@pytest.mark.parametrize(
    ("limit", "most"), [("UNPACKED_BYTES", 999), ("SHEET_CELLS", 20), ("ORDERS", 3)]
)
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_past_a_limit_a_workbook_is_refused(read, monkeypatch, limit, most, suffix):
    monkeypatch.setattr(limits, limit, most)
    assert "limit" in read.errors(SAMPLES / f"orders.{suffix}")[0]


def test_a_row_repeated_past_the_limit_is_refused_before_it_is_copied(read, tmp_path):
    content = zipfile.ZipFile(SAMPLES / "orders.ods").read("content.xml")
    repeated = b'<table:table-row table:number-rows-repeated="999999999" '
    with zipfile.ZipFile(path := tmp_path / "orders.ods", "w") as archive:
        archive.writestr("content.xml", content.replace(b"<table:table-row ", repeated, 1))
    assert "limit" in read.errors(path)[0]


HEADERS = ["date", "latest", "pin", "outbound S", "unload (h)", "late_penalty", "loads", "", "x"]
CELLS = ["", "1", "0730", "7:30", "99:00", "1,200", "-1", "1e999", "2%", "Total", "{a", "[1]", '"']
CELLS += ["2026-03-04", "2026-03-04 8:00", "46085", "{S: 1}", "none", "#N/A", "²", "min"]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.lists(st.sampled_from(HEADERS), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=4),
)
def test_any_table_gives_orders_or_located_problems(tmp_path_factory, headers, rows):
    text = "\n".join(map(";".join, [["id", "requested", *headers], *rows]))
    try:
        assert len(Reader(tmp_path_factory.getbasetemp())(text)) <= len(rows)
    except InputError as error:
        assert error.problems
        assert all(problem.line and problem.remedy for problem in error.problems)
        assert "<object" not in str(error)

"""What a table leaves in doubt is refused, with a remedy that gives the right value."""

from decimal import Decimal

import pytest

from cpsched import InputError, Scenario, new_order
from tests.support.books import DEFAULTS, workbook


def columns(text):
    return f"orders: {{columns: {{{text}}}}}"


@pytest.mark.parametrize(
    ("header", "cells", "words", "setting", "meant"),
    [
        ("requested", [600, 1500], "`times: hhmm`", "times: hhmm", [360, 900]),
        ("requested", [600, 1500], "`times: minutes`", "times: minutes", [600, 1500]),
        ("requested", [7, 13], "`scale: 60`", columns("requested: {scale: 60}"), [420, 780]),
        ("outbound", [0, 9], "`missing: [0]`", columns("outbound: {missing: [0]}"), [30, 9]),
        ("outbound", [0, 9], "`at_least: 0`", columns("outbound: {at_least: 0}"), [0, 9]),
        ("quantity", [9, ""], "`defaults`", DEFAULTS.replace("}", ", quantity: 5}"), [9, 5]),
        ("value", [900, ""], "`defaults`", DEFAULTS.replace("}", ", value: 5}"), [900, 5]),
    ],
)
def test_a_doubt_is_settled_as_its_remedy_says(read, header, cells, words, setting, meant):
    time = "" if header == "requested" else "7:00,"
    rows = "".join(f"{at},{time}{cell}\n" for at, cell in enumerate(cells))
    table = f"id,{'requested,' * bool(time)}{header}\n{rows}"
    assert words in read.errors(table)[0]
    assert [getattr(x, header) for x in read(table, setting)] == meant


@pytest.mark.parametrize(
    ("table", "requested"),
    [
        ("id,requested (hhmm)\nA,600", 360),
        ("id,requested (min)\nA,600", 600),
        ("id,requested\nA,600\nB,480", 600),
        ("id,requested,latest\nA,600,675", 600),
    ],
)
def test_a_header_or_a_number_that_is_no_clock_time_settles_bare_times(read, table, requested):
    assert read(table)[0].requested == requested


@pytest.mark.parametrize(
    ("table", "words", "mended"),
    [
        ("id,requested\nA,23:00\nB,0:30", "or write 0:30+1d", ("0:30", "0:30+1d")),
        ("id,requested\nA,23:00\nB,0:30", "or 0:30+0d", ("0:30", "0:30+0d")),
        ("id,requested,return\nA,8:00,9:30", "could be a time of day", ("return", "return (h)")),
        ("id,requested,late_penalty\nA,7:00,0.015", "write 1.5%", ("0.015", "1.5%")),
        ("id,requested,late_penalty\nA,7:00,2%\nB,7:00,0.2", "write 20%", ("0.2", "20%")),
        ("id,requested,quantty\nA,7:00,20", "looks like quantity", ("quantty", "quantity")),
    ],
)
def test_a_likely_slip_is_refused_until_it_is_mended(read, table, words, mended):
    (error,) = read.errors(table)
    assert words in error
    assert len(read(table.replace(*mended))) == table.count("\n")


def test_a_header_that_only_looks_misspelt_can_be_set_aside(read):
    assert read("id,requested,Released\nA,7:00,yes", columns("release: none"))[0].release is None


def test_a_sheet_is_not_chosen_for_having_one_more_column(read):
    monday = [["id", "requested", "qty", "wash"], ["A", "7:00", 8, 5]]
    tuesday, lookup = [row[:3] for row in monday], [["id", "travel time"], ["A", 5]]
    assert "'Mon', 'Tue'" in read.errors(workbook(Mon=monday, Tue=tuesday))[0]
    assert read(workbook(Km=lookup, Mon=monday))[0].wash == 5


@pytest.mark.parametrize("header", ["Date de livraison", "Data", "Lieferdatum"])
def test_a_date_column_is_known_in_other_languages(read, header):
    table = f"id;{header};requested\nA;14/07/2026;8h00\nB;15/07/2026;8h00"
    assert [x.requested for x in read(table)] == [480, 1920]


@pytest.mark.parametrize("days", [("14/07/2026", "15/07/2026"), ("14-Jul", "15-Jul")])
def test_an_unused_column_of_differing_dates_is_mapped_or_set_aside(read, days):
    table = "id,Päivä,requested\nA,{},8:00\nB,{},8:00"
    (error,) = read.errors(table.format(*days))
    assert "column B (Päivä): is not used, but has differing dates" in error
    assert [x.requested for x in read(table.format(*days), columns("date: none"))] == [480, 480]
    assert len(read(table.format(days[0], days[0]))) == 2


def test_unused_dates_do_not_matter_where_the_day_is_known(read):
    table = "id,Taken,requested\nA,2026-07-01,2026-07-14 8:00\nB,2026-07-02,2026-07-14 9:00"
    assert [x.requested for x in read(table)] == [480, 540]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Load size (m3)", "8"),
        ("Load size (cubic metres)", "8"),
        ("Load size", "8 m³"),
        ("Pour rate (m3/h)", "40"),
        ("Price (€/m3)", "150"),
    ],
)
def test_columns_in_two_units_are_refused(read, header, cell):
    (error,) = read.errors(f"id,requested,Qty (yd3),{header}\nA,8:00,20,{cell}")
    assert "is in m³, but the scenario's other quantities are in yd³" in error


def test_the_scale_that_the_remedy_gives_converts_a_column(read):
    table = "id,requested,Qty (yd3),Load size (m3)\nA,8:00,20,8"
    remedy = read.errors(table)[0].partition("with ")[2]
    scenario = read.scenario(table, f"orders: {{{remedy}}}")
    (order,) = scenario.orders
    assert (scenario.unit, order.load_size, order.load_count) == ("yd³", Decimal("10.464"), 2)


def test_one_unit_holds_for_the_table_the_roster_the_defaults_and_new_orders(read):
    table = "id,requested,Qty (yd3)\nA,8:00,20"
    (error,) = read.errors(table, DEFAULTS.replace("load_size: 8", "load_size: 8 m3"))
    assert "defaults.load_size: is in m³" in error
    (read.folder / "roster.csv").write_text("truck,plant,Size (m3)\nT1,North,8")
    assert "(Qty (yd3)): is in yd³" in read.errors(table, "vehicles: roster.csv")[0]
    with pytest.raises(InputError, match="quantity: is in m³"):
        new_order(read.scenario(table), "id: B, requested: 9:00, quantity: 6 m3")
    with pytest.raises(ValueError, match="is in yd³"):
        Scenario(
            unit="m3", plant={"capacity": 1, "vehicles": [{"id": "a", "size": "10 cy"}]}, orders=[]
        )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_what_excel_saves_is_read_with_no_setting(read, encoding):
    (order,) = read("id\trequested\tlabel\r\nA\t7:00\tCafé – 5 €\r\n".encode(encoding))
    assert order.label == "Café – 5 €"


@pytest.mark.parametrize("encoding", ["windows-1250", "utf-16-le"])
def test_a_table_names_any_other_encoding(read, encoding):
    table = "id,requested,label\nA,7:00,Řeťízek Łódź".encode(encoding)
    assert "give a table its `encoding`" in read.errors(table)[0]
    assert read(table, f"orders: {{encoding: {encoding}}}")[0].label == "Řeťízek Łódź"


def test_a_wrong_encoding_is_refused(read):
    table = "id,requested\nCafé,7:00".encode("cp1252")
    assert "is not text in utf-8" in read.errors(table, "orders: {encoding: UTF-8}")[0]
    assert "is not a known encoding" in read.errors(table, "orders: {encoding: hex}")[0]

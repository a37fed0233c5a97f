"""Marks, kept columns, ids and the fields of real fleets, in an order book."""

from decimal import Decimal

import pytest

from cpsched import Scenario, load_plan, save_plan, solve
from tests.support.books import workbook

FLEET = """\
plant: {capacity: 1, vehicles: [{count: 2, tags: [conveyor, 6x6]}]}
pumps: {boom 32: 1}
"""


def test_marks_in_a_time_or_a_quantity_mean_what_they_do_to_a_dispatcher(read):
    rows = "A,7:00 W/C,12\nB,will call 8:00,12+\nC,9:00,12 m3 + (w/c)\nD,9:00,1.2e+1\nE,W/C,12"
    orders = read(f"id,requested,quantity\n{rows}")
    assert [(x.requested, x.quantity, x.status, x.plus) for x in orders] == [
        (420, 12, "will-call", False),
        (480, 12, "will-call", True),
        (540, 12, "will-call", True),
        (540, 12, "firm", False),
    ]
    assert read.noted("will-call with no time at which to reserve trucks: row 6")


def test_a_cancelled_row_that_is_incomplete_or_rebooked_does_not_stop_the_day(read):
    rows = "A,7:00,8,Cancelled\nA,9:00,8,Firm\nB,TBD,8,Hold\nC,7:00,0,Cancelled\nD,,8,Cancelled"
    assert [(x.id, x.requested) for x in read(f"id,requested,qty,status\n{rows}")] == [("A", 540)]
    assert read.noted("cancelled or on hold, and incomplete or repeated: row 2, row 4, row 5 and 1")


def test_kept_columns_become_details_as_text(read):
    rows = "id,requested,Mix,Phone,Address\nA,7:00,030,+34 600 1,=1+1\nB,8:00,,#N/A,"
    first, second = read(rows, "orders: {keep: [mix, Phone, Address]}")
    assert first.details == {"mix": "030", "Phone": "+34 600 1", "Address": "=1+1"}
    assert (second.details, read.notes) == ({"Phone": "#N/A"}, [])
    (error,) = read.errors(rows, "orders: {keep: Adress}")
    assert "has no column 'Adress', which `keep` lists; did you mean 'Address'" in error


def test_a_header_that_may_mean_something_else_is_only_pointed_out(read):
    header = "id,requested,quantity,Rate,Pump,Split,Needs,Setup (min),Notice,Plus,Min load"
    plain = read.scenario("id,requested,quantity\nA,7:00,16")
    assert read.scenario(f"{header}\nA,7:00,16,142.50,ACME,60/40,fibre,x,24 h,?,4") == plain
    assert read.noted("the column 'Rate' looks like rate; to use it, map it under `columns`")
    for rate in ("Rate ($/m3)", "Rate ($/h)", "Rate (km/h)", "Rate,rate"):
        cells = ",40" * len(rate.split(","))
        assert read(f"id,requested,quantity (m3),{rate}\nA,7:00,16{cells}") == plain.orders


@pytest.mark.parametrize(
    ("header", "cell", "settings"),
    [
        *((name, "40", "") for name in ("Rate (m3/h)", "pour rate m³/hr", "m3/h", "rate_m3_h")),
        ("Rate", "40 m³/h", ""),
        ("Speed", "40", "orders: {columns: {rate: Speed}}"),
        ("Rate", "40", "orders: {columns: {rate: {}}}"),
        ("Rate", "40", "defaults: {manufacture: 10, outbound: 20, load_size: 8}"),
    ],
)
def test_a_rate_is_taken_if_it_is_mapped_or_beyond_doubt(read, header, cell, settings):
    assert read(f"id,requested,quantity,{header}\nA,7:00,16,{cell}", settings)[0].rate == 40


def test_a_rate_with_no_figure_stops_the_table_only_if_the_scenario_asks_for_rates(read):
    rows = "id,requested,quantity,Rate (m3/h)\nA,7:00,16,0\nB,7:00,16,slow"
    assert [x.rate for x in read(rows)] == [None] * 2
    assert read.noted("taken as not given: '0', 'slow'")
    assert len(read.errors(rows, "orders: {columns: {rate: Rate}}")) == 2
    assert "is by the minute" in read.errors(f"{rows}\nC,7:00,16,2 m3/min")[0]


def test_pumps_and_needs_are_taken_where_the_scenario_has_pumps_and_tags(read):
    rows = "A,7:00,Boom 32,0:45,Conveyor; 6x6\nB,7:00,yes,,-\nC,7:00,no,,"
    orders = read(f"id,requested,Pump,Setup,Needs\n{rows}", FLEET)
    assert [(x.pump, x.setup, x.needs) for x in orders] == [
        ("boom 32", 45, {"conveyor", "6x6"}),
        ("boom 32", 0, set()),
        (None, 0, set()),
    ]
    (error,) = read.errors("id,requested,Pump\nA,7:00,line", FLEET)
    assert "row 2, column C (Pump): 'line' is not a pump" in error


def test_manufacture_may_have_a_column_for_each_plant(read):
    first, second = read("id,requested,manufacture North,manufacture S\nA,7:00,6,7\nB,7:00,,8")
    assert (first.manufacture, second.manufacture) == ({"North": 6, "S": 7}, {"North": 10, "S": 8})
    assert read("id,requested,manufacture,manufacture S\nA,7:00,6,7")[0].manufacture == 6


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "id,requested\n1001.0,7:00\n1.2E+11,7:00",
            "rewritten as numbers; they are kept so: 1001.0, 1.2",
        ),
        (
            "id,requested,unload,wash\nA,7:00,,\nB,7:00,,5",
            "took the default: 2 in unload, 1 in wash",
        ),
    ],
)
def test_what_may_be_a_slip_in_the_export_is_noted(read, rows, words):
    read(rows)
    assert read.noted(words)


def test_a_share_with_three_places_is_not_taken_for_thousands(read):
    (order,) = read("id;requested;late_penalty\nA;7:00;1,125%", "decimal: comma")
    assert order.late_penalty[0].rate == Decimal("1.125")


def test_an_error_in_place_of_an_id_is_refused(read):
    assert "no result" in read.errors("id,requested\n#N/A,7:00")[0]
    assert "no result" in read.errors(workbook(Day=[["id", "requested"], ["#N/A", 420]]))[0]


IDS = ["#N/A", "#REF!", "'#N/A", "Err:502", "007", "7", "=1+1", "'=1", '="7"', "TRUE", "true"]
IDS += ["1e3", "1000", "a  b", "a b", "_x000D_", "_x005F_", "1001.0", "1001", "-", "Total", "# 1"]
IDS += ["order", "none", 'a" ,b', "a;b|c", "a\nb", "2026-04-03", "7:30", "<r>x</r>", "W/C", "😀"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_every_id_comes_back_from_a_plan_that_was_written(tmp_path, suffix):
    trip = {"manufacture": 1, "outbound": 1, "unload": 1}
    orders = [{"id": name, "requested": 100 + 10 * at} | trip for at, name in enumerate(IDS)]
    scenario = Scenario(plant={"id": "#NUM!", "capacity": 1, "vehicles": ["#N/A"]}, orders=orders)
    save_plan(scenario, solve(scenario, time_limit=20, workers=1), tmp_path / f"plan.{suffix}")
    loads = load_plan(tmp_path / f"plan.{suffix}", scenario).loads
    assert [x.order for x in sorted(loads, key=lambda load: load.deliver)] == IDS
    assert {(x.plant, x.vehicle) for x in loads} == {("#NUM!", "#N/A")}


def test_a_row_of_units_does_not_undo_a_headers_own_unit(read):
    table = "id,requested,qty,Price (€/m3),unload (h)\n,hh:mm,m3,€,{}\nA,9:00,6,150,1.5"
    for unit in ("h", "time"):
        (order,) = read(table.format(unit))
        assert (order.unit_value, order.unload) == (150, 90)
    (error,) = read.errors(table.format("min"))
    assert "unload (h) (or min)" in error


@pytest.mark.parametrize(
    "headers",
    ["Mix,Customer", "Mix Design,Client", "Recipe,Account", "Producto,Cliente", "Rezept,Kunde"],
)
def test_the_mix_and_the_customer_are_read_from_their_usual_headers(read, headers):
    first, second = read(f"id,requested,{headers}\nA,7:00,030,Acme\nB,8:00,NULL,\n")
    assert (first.mix, first.customer, second.mix, second.customer) == ("030", "Acme", None, None)
    assert first.shown_details == {"Customer": "Acme", "Mix": "030"}


def test_of_a_code_and_a_name_the_mix_is_the_code_and_the_customer_is_the_name(read):
    text = "id,requested,Account,Customer Name,Product,Mix Code\nA,7:00,17,Acme,Floor mix,C30\n"
    (order,) = read(text, "orders: {keep: [Mix Code]}")
    assert (order.mix, order.customer) == ("C30", "Acme")
    assert order.shown_details == {"Mix Code": "C30", "Customer": "Acme"}

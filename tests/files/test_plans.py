"""Plans out to JSON, CSV and xlsx, and back in, also when made by hand."""

import csv
import datetime as dt
import json
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpsched import InputError, Plan, Scenario, check, load_plan, save_plan
from cpsched.files.plans import json_text
from cpsched.model.decisions import per_load
from cpsched.model.layout import lay_out
from cpsched.model.plan import Assignment, Totals, Unserved

DEFAULTS = {"manufacture": 10, "outbound": 20, "unload": 15, "max_late": 30, "late_penalty": 1}
NORTH = {"id": "North", "capacity": 1, "vehicles": ["T1", "T2"]}
DAY = Scenario(
    plants=[NORTH, {"id": "South", "capacity": 1, "vehicles": 1}],
    defaults=DEFAULTS,
    orders=[
        {"id": "007", "requested": "8:00", "value": 100, "outbound": {"North": 20}},
        {"id": "slab", "requested": "9:00", "value": 500, "quantity": 12.5, "load_size": 8},
    ],
)


def planned(scenario, *served, **fields):
    loads = lay_out(scenario, per_load([Assignment(*entry) for entry in served]))
    return Plan(loads=loads, date=scenario.date, **fields)


@pytest.fixture
def by_hand(tmp_path):
    def by_hand(text, name="plan.csv", scenario=DAY):
        (tmp_path / name).write_text(text)
        return load_plan(tmp_path / name, scenario)

    return by_hand


def test_order_and_arrival_are_enough(by_hand):
    plan = by_hand("Order,Arrival\n007,8:05\nslab,\n")
    (load,) = plan.loads
    assert (load.plant, load.vehicle, load.start, load.back) == ("North", "T1", 455, 520)
    assert check(DAY, plan).ok
    assert plan.totals.value == 95


def test_loads_are_numbered_by_arrival_and_a_vehicle_names_its_plant(by_hand):
    plan = by_hand("order;arrival;truck\nslab;9:15;\nslab;9:00;North/T2\n007;8:00;T1")
    assert [(x.load, x.vehicle, x.quantity) for x in plan.loads_by_order()["slab"]] == [
        (1, "T2", 8),
        (2, "T1", 4.5),
    ]
    assert check(DAY, plan).ok


def test_names_that_a_spreadsheet_changed_still_match(by_hand):
    (load,) = by_hand("order,arrival,plant,vehicle\n7,8:00,NORTH,t2").loads
    assert (load.order, load.plant, load.vehicle) == ("007", "North", "T2")


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ("007,8:31,", "window"),
        ("007,8:00,T9", "vehicle"),
        ("007,8:00,1", "plant"),
        ("008,8:00,", "order"),
        ("slab,9:00,T1", "loads"),
        ("slab,9:00,T1\nslab,9:15,T1", "vehicle_overlap"),
        ("slab,9:00,T1\nslab,9:15,1", "one_plant"),
    ],
)
def test_a_broken_rule_is_the_checkers_to_report(by_hand, rows, rule):
    verdict = check(DAY, by_hand(f"order,arrival,vehicle\n{rows}"))
    assert [violation.rule for violation in verdict.violations] == [rule]


def test_a_clock_time_after_midnight_is_on_its_orders_night(by_hand):
    order = {"id": "a", "requested": "23:50", "loads": 2}
    scenario = Scenario(plant=NORTH, defaults=DEFAULTS, orders=[order])
    plan = by_hand("order,arrival\na,23:50\na,0:05", scenario=scenario)
    assert [load.deliver for load in plan.loads] == [1430, 1445]


def test_two_loads_in_one_bay_are_both_named(by_hand):
    orders = [{"id": name, "requested": 480} for name in "ab"]
    scenario = Scenario(plant=NORTH, defaults=DEFAULTS, orders=orders)
    plan = by_hand("order,arrival\na,8:00\nb,8:05", scenario=scenario)
    assert [violation.rule for violation in check(scenario, plan).violations] == ["bay_overlap"]


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ("order,arrival\nslab,9:00", "p.csv", "row 2: order 'slab' could come from any of"),
        ("order,arrival\n007,soon", "p.csv", r"row 2, column B \(arrival\)"),
        ("order,when\n007,8:00", "p.csv", "no column for the arrival"),
        ('{"format": 3, "trips": []}', "p.json", "upgrade it to read a later one$"),
        ('{"loads": [],\n"totls": 1}', "p.json", ":2: totls: .* did you mean 'totals'"),
        ('{"loads": [], "now": 99999999999999}', "p.json", "now: is past the limit"),
        ('{"loads": [], "now": true}', "p.json", "now: 'true' is not a whole number"),
        ('{"orders": []}', "p.json", "is not a plan"),
    ],
)
def test_a_plan_that_cannot_be_read_says_why(by_hand, text, name, words):
    with pytest.raises(InputError, match=words):
        by_hand(text, name)


def test_a_plan_for_another_date_is_refused(by_hand):
    today = DAY.model_copy(update={"date": dt.date(2026, 3, 5)})
    with pytest.raises(InputError, match="count from 2026-03-05"):
        by_hand('{"date": "2026-03-04", "loads": []}', "p.json", today)


def test_json_has_exact_decimals_and_no_replan_keys_on_an_ordinary_day():
    value = Decimal("12345678901234567890.000000000000000000001")
    plan = Plan(loads=(), totals=Totals(value=value, count=0, on_time=0, vehicles=0))
    data = json.loads(json_text(plan), parse_float=Decimal)
    assert data["totals"]["value"] == value
    replan_keys = {"now", "events", "history", "breaches", "changes"}
    assert replan_keys.isdisjoint(data)
    assert replan_keys <= json.loads(json_text(plan.model_copy(update={"now": 0}))).keys()


AWKWARD = [
    "=1+1",
    "-5",
    "@a",
    "'=x",
    "007",
    "1.50",
    "Total",
    'a,"b"',
    "a\x1b[0m",
    "<r>é</r>",
    "# 1",
]


@settings(derandomize=True, max_examples=90, deadline=None, database=None)
@given(
    name=st.sampled_from(AWKWARD),
    arrival=st.integers(-2000, 6000) | st.integers(100, 260),
    top=st.sampled_from([{}, {"times": "hhmm"}, {"date": "2026-10-25", "timezone": "CET"}]),
    suffix=st.sampled_from(["json", "csv", "xlsx"]),
)
def test_a_saved_plan_reads_back_with_the_same_loads(tmp_path_factory, name, arrival, top, suffix):
    order = {"id": name, "label": name, "requested": arrival, "quantity": 9.5, "load_size": 8}
    plant = {"id": name, "capacity": 1, "vehicles": [name, "other"]}
    scenario = Scenario(**top, plant=plant, defaults=DEFAULTS, orders=[order])
    plan = planned(scenario, (name, name, (arrival, arrival + 15)))
    save_plan(scenario, plan, path := tmp_path_factory.getbasetemp() / f"plan.{suffix}")
    assert load_plan(path, scenario).loads == plan.loads


def test_a_formula_stays_text_in_csv_and_xlsx(tmp_path):
    order = {"id": "=1+1", "label": "@SUM(A1)", "requested": 480}
    scenario = Scenario(plant=NORTH, defaults=DEFAULTS, orders=[order])
    plan = planned(scenario, ("=1+1", "North", (480,)))
    for suffix in ("csv", "xlsx"):
        save_plan(scenario, plan, tmp_path / f"plan.{suffix}")
    (row,) = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert (row["order"], row["label"], row["deliver"]) == ("'=1+1", "'@SUM(A1)", "8:00")
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Loads"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_the_workbook_has_real_cells_under_frozen_headers(tmp_path):
    unserved = [Unserved(order="007", reason="no truck is free")]
    plan = planned(DAY, ("slab", "North", (545, 560)), unserved=unserved)
    save_plan(DAY, plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[:5] == ["Summary", "Loads", "Orders", "Vehicles", "Unserved"]
    assert {sheet.freeze_panes for sheet in book} == {"A2"}

    def last_row(name):
        header, *_, row = book[name].values
        return dict(zip(header, row, strict=True))

    assert (last_row("Loads")["deliver"], last_row("Loads")["quantity"]) == (dt.time(9, 20), 4.5)
    assert (last_row("Orders")["minutes late"], last_row("Orders")["worth"]) == (5, 495)
    assert (last_row("Vehicles")["vehicle"], last_row("Vehicles")["trip"]) == ("T2", 1)
    assert last_row("Unserved")["reason"] == "no truck is free"
    assert book["Unserved"].column_dimensions["E"].width >= len("no truck is free")
    assert dict(book["Summary"].values)["value"] == 495

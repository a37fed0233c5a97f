"""Taking some rows of an export: by `where`, by date, or day by day."""

import datetime as dt

import pytest

from cpsched import InputError, load
from cpsched.files.scenarios import load_days
from tests.support.books import DEFAULTS, PLANTS, workbook

MONTH = """\
id,Delivery date,requested,Status,Depot,quantity
A,03/04/2026,7:00,Firm,01,8
B,03/04/2026,8:00,Quote,01,eight
C,03/04/2026,9:00,CONFIRMED.,02,8
A,13/04/2026,10:00,Firm,01,8
"""


def taken(scenario):
    return str(scenario.date), [(order.id, order.requested) for order in scenario.orders]


@pytest.mark.parametrize("key", ["date", "Delivery date"])
def test_where_keeps_the_rows_that_match_and_counts_the_rest(read, key):
    where = f"orders: {{where: {{Status: [Firm, Confirmed], {key}: 2026-04-03}}}}"
    assert taken(read.scenario(MONTH, where)) == ("2026-04-03", [("A", 420), ("C", 540)])
    assert read.noted("`where` left out 1 of 4 rows, whose Status is 'Quote'")
    assert read.noted("left out 1 of 3 rows, which are for other days")


def test_where_matches_numbers_and_empty_cells_however_they_are_stored(read):
    rows = [
        ["id", "requested (min)", "Depot"],
        ["A", 1, 1],
        ["B", 1, "01"],
        ["C", 1, 2],
        ["D", 1, None],
    ]
    orders = read(workbook(Day=rows), "orders: {where: {depot: ['01', null]}}")
    assert [x.id for x in orders] == ["A", "B", "D"]


@pytest.mark.parametrize("date", [dt.date(2026, 4, 13), "2026-04-13", "13/4/2026"])
def test_a_date_picks_its_day_over_any_that_the_scenario_gives(read, date):
    settings = "date: 2026-01-01\norders: {where: {date: 2026-04-03}}"
    assert taken(read.scenario(MONTH, settings, date=date)) == ("2026-04-13", [("A", 600)])


def test_a_day_is_told_by_the_local_date_of_requested_if_there_is_no_date_column(read):
    rows = "id,requested\nA,2026-04-02T23:30Z\nB,2026-04-02T08:00Z\nC,2026-04-04 soon"
    scenario = read.scenario(rows, "timezone: Europe/Madrid", date="2026-04-03")
    assert taken(scenario) == ("2026-04-03", [("A", 90)])


def test_a_table_with_no_dates_is_for_the_day_that_is_asked_for(read):
    assert taken(read.scenario("id,requested\nA,7:00", date="2026-04-03"))[0] == "2026-04-03"
    assert read.noted("has no dates")


@pytest.mark.parametrize(
    ("rows", "settings", "date", "words"),
    [
        (
            MONTH,
            "",
            "2026-04-05",
            "no orders on 2026-04-05; its days are 2026-04-03 and 2026-04-13",
        ),
        (MONTH, "", "Friday", "date: 'Friday' is not a date"),
        (
            MONTH + "D,,7:00,Firm,01,8",
            "",
            "2026-04-13",
            "row 6, column B (Delivery date): is empty",
        ),
        (MONTH + "D,soon,7:00,Firm,01,8", "", "2026-04-13", "'soon' is not a date"),
        (MONTH, "orders: {where: {date: soon}}", None, "where.date: 'soon' is not a date"),
        (MONTH, "orders: {where: {Depo: 1}}", None, "did you mean 'Depot'"),
        (MONTH, "orders: {where: {Depot: 3}}", None, "it has '01' and '02'"),
        (MONTH + "D,,7:00,Firm,#N/A,8", "orders: {where: {Depot: 2}}", None, "has no result"),
    ],
)
def test_rows_are_never_left_out_on_a_guess(read, rows, settings, date, words):
    (error,) = read.errors(rows, settings, date=date)
    assert words in error


def test_a_date_picks_from_a_scenarios_own_orders_too(tmp_path):
    orders = "[{id: A, requested: 2026-04-03 7:00}, {id: B, requested: 2026-04-04 8:00}]"
    (path := tmp_path / "days.yaml").write_text(f"{PLANTS}{DEFAULTS}orders: {orders}")
    assert taken(load(path, date="2026-04-04")) == ("2026-04-04", [("B", 480)])
    with pytest.raises(InputError, match="its days are 2026-04-03 and 2026-04-04"):
        load(path, date="2026-04-05")


def test_load_days_gives_a_scenario_for_each_day_of_all_the_tables(tmp_path):
    files = {
        "plants.yaml": f"{PLANTS}{DEFAULTS}orders: {{file: month.csv}}",
        "month.csv": MONTH.replace("eight", "8").replace("Quote", "Hold"),
        "more.csv": "id,requested\nD,2026-04-13 11:00\nA,2026-04-01 6:00",
        "undated.csv": "id,requested\nA,7:00",
        "bad.csv": "id,requested\nA,2026-04-13 11:00",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    path, month, more, undated, bad = (tmp_path / name for name in files)
    days = load_days(path, [undated, month, more, month])
    assert [*map(taken, days)] == [
        ("2026-04-01", [("A", 360)]),
        ("2026-04-03", [("A", 420), ("B", 480), ("C", 540)]),
        ("2026-04-13", [("A", 600), ("D", 660)]),
        ("None", [("A", 420)]),
    ]
    assert [day.name for day in days] == ["2026-04-01", "2026-04-03", "2026-04-13", str(undated)]
    assert [day.name for day in load_days(path, [])] == ["2026-04-03", "2026-04-13"]
    with pytest.raises(InputError, match=r"bad\.csv:2: .*'A' is the id of an earlier order"):
        load_days(path, [month, bad])

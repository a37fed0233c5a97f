"""The terminal, the CSV file and the workbook of a real fleet, and of a day with tickets."""

import csv
import datetime as dt
import io

import openpyxl
import pytest
from rich.console import Console

from cpsched import Scenario, check, load_plan, save_plan, solve
from cpsched.model.plan import Stage
from cpsched.views.day import Day
from cpsched.views.page.charts import chart_data
from cpsched.views.proof import gap_in_words
from cpsched.views.pumps import bookings
from cpsched.views.terminal import print_plan
from cpsched.views.text import wait_in_words
from tests.support.page_days import MARKUP, real_fleet, ticketed


def printed(scenario, plan):
    console = Console(file=io.StringIO(), width=120)
    print_plan(console, scenario, plan)
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()]


def book_of(folder, scenario, plan):
    save_plan(scenario, plan, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_terminal_shows_each_trucks_whole_day():
    lines = printed(*real_fleet())
    for expected in (
        "slab 2/2 6 North 1 South/1 10 7:45 7:55 8:15 8:24 8:54 South",
        "patio 1/1 4 North 1 North/T1 8 12:40 12:50 13:00 13:06 13:16 North reserved: will-call Mrs Rose",  # noqa: E501
        "South/1 South North 7:20 7:45",
        "boom slab 7:15 8:00-8:24 8:24",
        "North/T1 8 7:30 11:00-11:30 13:16 2 5:46 1:38 446",
        "South/1 10 7:20 8:54 1 1:34 1:34 194",
        f"slab Mix: 030; Site: =Élan {MARKUP}; plant: kept as text",
        "shed on hold",
        "- transfer b break ░ reserved",
        "Drivers are paid for 7:20 hours, and work 3:12. Trucks cost 640, which the value allows for.",  # noqa: E501
        "Value 1,160: 2 of 2 orders served, 2 on time, with 2 vehicles.",
    ):
        assert expected in lines


def test_quantity_as_an_objective_is_put_in_words():
    scenario, plan = real_fleet()
    stage = Stage(objective="quantity", value=18, bound=20, status="feasible")
    plan = plan.model_copy(update={"stages": (stage,)})
    assert "no plan serves a quantity over 20 (a gap of 10%)" in gap_in_words(plan)
    assert "served, a quantity of 18, 2 on time" in "\n".join(printed(scenario, plan))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_our_own_tables_read_back_as_the_same_plan(tmp_path, suffix):
    scenario, plan = real_fleet()
    notes = []
    save_plan(scenario, plan, tmp_path / f"plan.{suffix}")
    back = load_plan(tmp_path / f"plan.{suffix}", scenario, on_note=notes.append)
    assert (back.loads, back.transfers, back.breaks) == (plan.loads, plan.transfers, plan.breaks)
    assert check(scenario, back).ok and not notes


def test_the_workbook_has_the_drivers_the_pumps_and_the_details_as_text(tmp_path):
    book = book_of(tmp_path, *real_fleet())
    assert list(book["Call-in"].values)[1] == (
        *("North", "T1", 8, dt.time(7, 30), dt.time(11), dt.time(11, 30), dt.time(13, 16)),
        *(2, 0, 5.77, 1.63, 446),
    )
    assert [
        (x["vehicle"], x["order"] or x["label"], x["wait"]) for x in records(book["Vehicles"])
    ] == [
        ("T1", "slab", None),
        ("T1", "break, 30 min", 148),
        ("T1", "patio", 70),
        ("1", "drive empty from South to North", None),
        ("1", "slab", 0),
    ]
    _, visitor, will_call = records(book["Batch North"])
    assert (visitor["home"], visitor["size"], visitor["quantity"]) == ("South", 10, 6)
    assert (visitor["Mix"], visitor["Site"]) == ("030", f"=Élan {MARKUP}")
    assert (visitor["reserved"], will_call["reserved"]) == (None, "yes")
    loads = records(book["Loads"])
    assert (loads[0]["plant"], loads[0]["order's plant"]) == ("North", "kept as text")
    assert {cell.data_type for row in book["Loads"] for cell in row} <= {"s", "n", "d"}
    assert records(book["Pumps"])[0]["held from"] == dt.time(7, 15)
    assert [x["status"] for x in records(book["Held and cancelled"])] == ["on hold"]
    assert records(book["Unserved"]) == []
    assert dict(book["Summary"].values)["cost of vehicles"] == 640


def test_like_pumps_are_numbered_so_that_none_is_in_two_places():
    pour = {"manufacture": 0, "outbound": 5, "unload": 30, "pump": "line", "required": True}
    times = {"A": 100, "B": 110, "C": 130}
    orders = [{"id": name, "requested": at} | pour for name, at in times.items()]
    scenario = Scenario(plant={"capacity": 1, "vehicles": 3}, pumps={"line": 2}, orders=orders)
    booked = bookings(Day(scenario, solve(scenario, "count", workers=1)))
    assert [x[:2] for x in booked] == [("line #1", "A"), ("line #1", "C"), ("line #2", "B")]


def test_a_truck_counts_at_its_home_and_only_within_its_hours():
    data = chart_data(Day(*real_fleet()))
    south = data["plants"][1]["usage"]
    assert south["trucks"]["used"] == [(440, 1), (534, 0)]
    assert south["bays"]["used"] == []
    assert data["usage"]["trucks"]["lost"] == []  # a shift with no end runs on to the next start
    scenario, plan = real_fleet()
    hours = scenario.vehicle_defaults.model_validate({"roams": True, "starts": 440, "ends": 797})
    data = chart_data(Day(scenario.model_copy(update={"vehicle_defaults": hours}), plan))
    assert data["usage"]["trucks"]["lost"][1:] == [(440, 0), (797, 2)]


def test_a_replan_shows_alerts_then_what_to_batch_then_changes_then_the_loads():
    lines = printed(*ticketed())
    titles = ["Alerts (1)", "Batch next (2)", "Changes (1)"]
    at = [lines.index(title) for title in titles]
    assert at == sorted(at) and lines[at[0] + 1].startswith("wet ")
    assert lines[at[1] + 2] == "North 8:50 in 45 min 1 2 kerb 1/1 3"
    batched = next(line for line in lines[at[2] :] if line.startswith("slab 1/"))
    assert "7:32* 7:43* 8:04* 8:04 8:19 8:44 T7 cancelled or voided" in batched
    assert any(line.startswith("North/1 xxx") and "█" not in line for line in lines)


def test_a_batched_load_of_a_cancelled_order_stays_in_the_tables(tmp_path):
    scenario, plan = ticketed()
    save_plan(scenario, plan, tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    first = next(rows)
    assert (first["order"], first["cancelled or voided"]) == ("slab", "yes")
    assert (first["reported"], first["alerts"]) == ("start depart deliver", plan.alerts[0].message)
    book = book_of(tmp_path, scenario, plan)
    assert book.sheetnames[:4] == ["Alerts", "Next to batch", "Changes", "Summary"]
    header, row = book["Loads"][1], book["Loads"][2]
    bold = [name.value for name, cell in zip(header, row, strict=True) if cell.font.b]
    assert bold == ["start", "depart", "deliver"]
    for name in ("plan.csv", "plan.xlsx"):
        back = load_plan(tmp_path / name, Day(scenario, plan).scenario)
        assert {load.order for load in back.loads} == {"shed", "kerb"}


def test_a_wait_is_in_minutes_until_it_is_long():
    assert [*map(wait_in_words, (0, 119, 125))] == ["now", "in 119 min", "in 2 h 05"]

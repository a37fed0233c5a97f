import datetime as dt

import openpyxl

from cpsched import Plan, Scenario, save_plan
from cpsched.model.plan import Breach
from tests.support.page_days import MARKUP, replanned, two_plants


def book_of(folder, scenario, plan):
    save_plan(scenario, plan, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def test_breaches_are_listed_and_counted(tmp_path):
    scenario, plan = replanned()
    assert "Breaches" not in book_of(tmp_path, scenario, plan)
    breaches = (
        Breach(order="shed", load=2, minutes=12),
        Breach(order="barn", load=3, minutes=0, kind="unfinished"),
    )
    book = book_of(tmp_path, scenario, plan.model_copy(update={"breaches": breaches}))
    gap, unfinished = list(book["Breaches"].values)[1:]
    assert gap == ("shed", MARKUP, 2, "gap", 12, "the wait for load 2 is 12 minutes over max_gap")
    assert unfinished[:5] == ("barn", None, 3, "unfinished", None)
    assert dict(book["Summary"].values)["breaches"] == 2


def test_each_trucks_run_sheet_starts_a_page_under_the_header(tmp_path):
    sheet = book_of(tmp_path, *two_plants())["Vehicles"]
    assert [row[1] for row in sheet.values] == ["vehicle", "1", "1", "2", f"Bo {MARKUP}"]
    assert [each.id for each in sheet.row_breaks.brk] == [3, 4]  # the last row of each page
    assert sheet.print_title_rows == "$1:$1"
    assert not sheet.sheet_properties.pageSetUpPr.fitToPage  # that would undo the breaks


def test_a_run_sheet_says_that_its_truck_is_down(tmp_path):
    notes = [row[-1] for row in book_of(tmp_path, *replanned())["Vehicles"].values]
    assert notes == ["note", None, "down since 8:05", None]


def test_each_plant_has_a_batch_sheet_in_order_of_start(tmp_path):
    scenario, plan = two_plants()
    book = book_of(tmp_path, scenario, Plan(loads=plan.loads[::-1]))
    assert list(book["Batch North"].values)[1:] == [
        (dt.time(7, 30), dt.time(7, 40), 1, "1", "slab", 1, 3, 8, None),
        (dt.time(8, 0), dt.time(8, 10), 1, "2", "slab", 2, 3, 8, None),
        (dt.time(8, 40), dt.time(8, 50), 1, "1", "slab", 3, 3, 4, None),
    ]
    assert [row[4] for row in book["Batch South"].values] == ["order", "shed"]
    labels = [row[-1] for row in book_of(tmp_path, *replanned())["Batch North"].values]
    assert labels[1:] == ["cancelled or voided"] * 2


def day_with(plants, orders, trucks=1):
    times = {"requested": 100, "manufacture": 1, "outbound": 1, "unload": 1}
    return Scenario.model_validate(
        {
            "plants": [{"id": name, "capacity": 1, "vehicles": trucks} for name in plants],
            "orders": [{"id": name} | times for name in orders],
        }
    )


def test_any_plants_name_gives_a_sheet_name_that_excel_allows(tmp_path):
    plants = ["a[1]:*?\\", "St John'", "north", "NORTH", "x" * 40, "x" * 41, "🚚" * 20]
    assert book_of(tmp_path, day_with(plants, []), Plan(loads=())).sheetnames[5:] == [
        "Batch a_1_____",
        "Batch St John_",
        "Batch north",
        "Batch NORTH (2)",
        "Batch " + "x" * 25,
        "Batch " + "x" * 21 + " (2)",
        "Batch " + "🚚" * 12,
    ]

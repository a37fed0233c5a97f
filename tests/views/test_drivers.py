"""Drivers' names, overtime and breaks, in each output."""

import openpyxl

from cpsched import Scenario, replan, save_plan, save_scenario, solve

DAY = Scenario(
    noise="none",
    plant={
        "capacity": 1,
        "vehicles": [{"id": "T1", "driver": "Ana Ruiz"}, {"id": "T2", "cost": 500}],
    },
    vehicle_defaults={
        "time_cost": 1,
        "overtime": {"after": "3h", "time_cost": 1.1},
        "break": {"minutes": 30, "within": "2h"},
    },
    defaults={"manufacture": 10, "outbound": 20, "unload": 30, "value": 900},
    orders=[{"id": "A", "requested": "7:00"}, {"id": "B", "requested": "9:10"}],
)


def call_in_rows(plan, path):
    save_plan(DAY, plan, path)
    book = openpyxl.load_workbook(path)
    header, *rows = book["Call-in"].values
    assert any("Ana Ruiz" in row for row in book["Vehicles"].values)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_call_in_sheet_has_names_and_overtime_and_no_past_break_that_is_not_reported(tmp_path):
    plan = solve(DAY, workers=1)
    (row,) = call_in_rows(plan, tmp_path / "plan.xlsx")
    assert (row["driver"], row["hours overtime"], bool(row["break from"])) == (
        "Ana Ruiz",
        0.5,
        True,
    )
    (row,) = call_in_rows(replan(DAY, plan, "8:35", workers=1), tmp_path / "plan.xlsx")
    assert row["break from"] is None


def test_a_driver_who_is_in_with_no_load_is_in_every_output(tmp_path, cli):
    events = [
        {"kind": "clock-in", "at": "6:00", "vehicle": "T2"},
        {"kind": "clock-out", "at": "6:30", "vehicle": "T2"},
        {"kind": "break", "at": "7:55", "vehicle": "T1"},
    ]
    plan = replan(DAY, solve(DAY, workers=1), "8:00", events=events, workers=1)
    rows = call_in_rows(plan, tmp_path / "plan.xlsx")
    assert [(x["vehicle"], x["loads"], x["cost"]) for x in rows] == [("T2", 0, 530), ("T1", 2, 213)]
    save_plan(DAY, plan, page := tmp_path / "plan.html")
    assert all(x in page.read_text() for x in ("Truck T1, Ana Ruiz", "no load", "8:25 (reported)"))
    save_scenario(DAY, day := tmp_path / "day.json")
    save_plan(DAY, plan, saved := tmp_path / "plan.json")
    printed = cli("replan", str(day), str(saved), "--now", "8:05").output
    assert "Ana Ruiz" in printed and "The driver of T2 clocked out at 6:30." in printed


def test_the_call_in_sheet_has_each_break_of_a_list(tmp_path):
    times = ("8:00", "11:00")
    breaks = [{"minutes": 15, "earliest": time, "latest": time} for time in times]
    day = Scenario(
        noise="none",
        plant={"capacity": 1, "vehicles": [{"id": "T1", "break": breaks}]},
        defaults={"manufacture": 10, "outbound": 10, "unload": 10, "value": 900},
        orders=[{"id": "A", "requested": "7:00"}, {"id": "B", "requested": "13:00"}],
    )
    save_plan(day, solve(day, workers=1), tmp_path / "plan.xlsx")
    row = dict(zip(*openpyxl.load_workbook(tmp_path / "plan.xlsx")["Call-in"].values, strict=True))
    assert "8:00" in str(row["break from"]) and "11:15" in str(row["break 2 to"])

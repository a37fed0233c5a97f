"""What each plant needs, by the hour."""

import datetime as dt

import openpyxl
import pytest

import cpsched

DAY = """
plants: [{id: N, capacity: 1, vehicles: 3}, {id: S, capacity: 1, vehicles: 1}]
defaults: {manufacture: 10, unload: 20, load_size: 8}
orders:
  - {id: slab, mix: c30, requested: "7:10", quantity: 20, outbound: {N: 20}}
  - {id: odd, mix: <i>X9, requested: "10:00", quantity: 3, outbound: {N: 20}}
  - {id: wall, mix: C40, requested: "9:00", quantity: 5, outbound: {S: 20}}
mixes: """
MIXES = {"C30": {"cement": 320, "sand": 800}, "C40": {"cement": 400.5}}


def day_with(folder, mixes="mixes.csv", table=""):
    (folder / "mixes.csv").write_text(table)
    (folder / "day.yaml").write_text(DAY + mixes)
    return cpsched.load(folder / "day.yaml")


def test_the_workbook_and_the_page_have_each_plants_needs_by_the_hour(tmp_path):
    day = day_with(tmp_path, str(MIXES))
    plan = cpsched.solve(day, time_limit=5, workers=1)
    for name in ("plan.xlsx", "plan.html"):
        cpsched.save_plan(day, plan, tmp_path / name)
    # The slab's loads start at 6:40, 7:00 and 7:20.
    assert list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Materials"].values) == [
        ("plant", "hour", "loads", "quantity", "quantity with no recipe", "cement", "sand"),
        ("N", dt.time(6), 1, 8, None, 2560, 6400),
        ("N", dt.time(7), 2, 12, None, 3840, 9600),
        ("N", dt.time(9), 1, 3, 3, None, None),
        ("N", "all", 4, 23, 3, 6400, 16000),
        ("S", dt.time(8), 1, 5, None, 2002.5, None),
        ("S", "all", 1, 5, None, 2002.5, None),
        ("not counted: mix <i>X9 has no recipe", None, 1, None, None, None, None),
    ]
    page = (tmp_path / "plan.html").read_text()
    assert "16,000" in page and "1 load, since mix &lt;i&gt;X9 has no recipe" in page
    later = cpsched.replan(day, plan, "7:10", time_limit=5, workers=1)
    cpsched.save_plan(day, later, tmp_path / "plan.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Materials"].values
    assert ("N", "all", 2, 7, 3, 1280, 3200) in list(rows)


@pytest.mark.parametrize(
    "table",
    [
        "Mix code,Description,cement,sand\nC30,Floors,320,800\nC40,Walls,400.5,\n",
        "Mix;Material;Qty (kg)\nC30;cement;320\nC30;sand;800\nC40;Cement;400,5\n",
    ],
)
def test_mixes_may_come_from_a_table_and_are_saved_with_the_scenario(tmp_path, table):
    day = day_with(tmp_path, table=table)
    assert day.mixes == MIXES
    cpsched.save_scenario(day, tmp_path / "saved.yaml")
    assert cpsched.load(tmp_path / "saved.yaml") == day


@pytest.mark.parametrize(
    ("mixes", "table", "said"),
    [
        ("mixes.csv", "Mix,cement\nC30,320\nC40,lots\nC50,1\n", "mixes.csv:3: row 3, column B"),
        ("mixes.csv", "Mix,cement\nC30,320\nC30,330\n", "an earlier row has 320"),
        ("mixes.csv", "Mix,Note\nC30,good\n", "has no materials"),
        ("{C30: {cement: -1}}", "", "day.yaml:8: mixes.C30.cement"),
        ("{C30: 320}", "", "does not say what the mix takes"),
    ],
)
def test_a_bad_mix_is_located(tmp_path, mixes, table, said):
    with pytest.raises(cpsched.InputError) as refusal:
        day_with(tmp_path, mixes, table)
    assert said in str(refusal.value)

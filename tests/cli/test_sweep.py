import csv
import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cpsched.cli import app
from cpsched.views.curve import share


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(Path(__file__).parents[2] / "scenarios" / "paper.yaml", tmp_path)
    monkeypatch.chdir(tmp_path)


def sweep(line):
    return CliRunner().invoke(app, ["sweep", *line.split(), "--workers", "1"])


def test_the_table_and_the_findings_say_what_is_proved():
    lines = sweep("paper.yaml --vehicles 1..2 --capacity 1..2 --vehicle-cost 3").stdout.splitlines()
    assert lines[4].split() == ["1", "2", "17", "17", "0%", "3/4", "67%", "5", "11"]
    assert "2 trucks, netting 11 at 3 a truck a day; proved best of those swept." in lines[-5]
    assert lines[-5].endswith("It is the largest swept: try more.")
    assert "with 1 bay: there is none, proved" in lines[-4]
    assert lines[-3].startswith("  Order ") and "is left out: no bay is free" in lines[-3]
    assert lines[-1].endswith("with 2 bays: 3 trucks; proved.")


def test_json_is_alone_on_standard_output_and_the_files_agree_with_it():
    result = sweep("paper.yaml --vehicles 1..3 --json -o out.csv -o out.json")
    points = json.loads(result.stdout)["points"]
    keys = "scenario", "vehicles", "capacity", "value", "bound"
    expected = [["paper.yaml", n, 1, value, value] for n, value in ((1, 12), (2, 17), (3, 18))]
    assert [[point[key] for key in keys] for point in points] == expected
    assert Path("out.json").read_text() == result.stdout
    table = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert [[row[key] for key in keys] for row in table] == [list(map(str, x)) for x in expected]


def test_a_rerun_resumes_unless_told_not_to():
    first, second = sweep("paper.yaml --vehicles 1..2"), sweep("paper.yaml --vehicles 1..3")
    assert first.stderr == ""
    assert "3 of 4 searches are taken from .cpsched-sweep" in second.stderr
    assert sweep("paper.yaml --vehicles 1..3 --no-store").stderr == ""


def test_a_bad_day_is_named_the_rest_are_shown_and_the_exit_code_is_2():
    result = sweep("missing.yaml paper.yaml --vehicles 2 --json -o out.csv")
    assert [point["value"] for point in json.loads(result.stdout)["points"]] == [17]
    assert "Left out missing.yaml" in result.stderr
    assert result.exit_code == 2 and Path("out.csv").exists()


@pytest.mark.parametrize("line", ["paper.yaml -o out.xlsx", "paper.yaml -o no/out.csv", "no.yaml"])
def test_bad_usage_is_refused_before_any_search(line):
    result = sweep(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert not Path(".cpsched-sweep").exists()


def test_a_share_is_never_rounded_to_all_or_none():
    assert [share(part, 1000) for part in (0, 1, 999, 1000)] == ["0%", "1%", "99%", "100%"]


def test_order_books_give_a_day_for_each_date_and_a_bad_one_is_left_out():
    trip = "defaults: {manufacture: 5, outbound: 10, unload: 10}\n"
    Path("plant.yaml").write_text("plant: {capacity: 2, vehicles: 1}\norders: []\n" + trip)
    head = "id,date,requested,value\n"
    rows = "A,2026-04-01,8:00,5\nB,2026-04-01,8:00,3\nC,2026-04-02,8:00,7\n"
    Path("april.csv").write_text(head + rows)
    Path("may.csv").write_text(head + "D,2026-05-04,9:00,11\n")
    Path("bad.csv").write_text(head + "E,2026-06-01,soon,1\n")

    def values(options):
        result = sweep(f"plant.yaml --vehicles 1..2 --json {options}")
        points = json.loads(result.stdout).get("points", [])
        return result.exit_code, [(point["scenario"][5:], point["value"]) for point in points]

    april = [("04-01", 5), ("04-01", 8), ("04-02", 7), ("04-02", 7)]
    may = [("05-04", 11)] * 2
    assert values("--orders april.csv") == (0, april)
    assert values("--orders may.csv --orders april.csv") == (0, april + may)
    assert values("--orders april.csv bad.csv may.csv") == (2, april + may)
    assert values("--orders april.csv may.csv --date 2026-04-02") == (0, april[2:])
    assert values("--orders april.csv --date 2026-04-09") == (2, [])
    assert sweep("plant.yaml --orders april.csv may.csv -o may.csv").exit_code == 2


def test_with_several_plants_every_output_says_where_trucks_are_based():
    Path("two.yaml").write_text("""
plants: [{id: north, capacity: 2, vehicles: 2}, {id: south, capacity: 2, vehicles: 0}]
defaults: {manufacture: 5, unload: 10, requested: "8:00"}
orders:
  - {id: A, value: 3, outbound: {north: 10}}
  - {id: B, value: 5, outbound: {south: 10}}
""")
    lines = sweep("two.yaml --vehicles 1..2 -o out.csv -o out.html").stdout.splitlines()
    assert lines[3].endswith("south 1") and lines[4].endswith("north 1, south 1")
    assert lines[-1].endswith("2 trucks; proved. Based: north 1, south 1.")
    table = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert [row["based"] for row in table] == ["south 1", "north 1, south 1"]
    assert "<td>north 1, south 1" in Path("out.html").read_text()

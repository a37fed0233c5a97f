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
    assert "2 trucks, netting 11 at 3 a truck a day; proved best of those swept." in lines[-4]
    assert lines[-4].endswith("It is the largest swept: try more.")
    assert "with 1 bay: there is none, proved" in lines[-3]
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

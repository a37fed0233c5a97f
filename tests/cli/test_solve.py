"""`cpsched solve`, called in this process."""

import json
import shutil

import pytest

import cpsched
from cpsched.cli.common import Stopwatch, parse_gap


@pytest.fixture
def paper(scenarios, tmp_path):
    return shutil.copy(scenarios / "paper.yaml", tmp_path)


def test_json_is_alone_on_standard_output_and_is_what_is_saved(cli, paper, tmp_path):
    saved = tmp_path / "plan.json"
    result = cli("solve", paper, "--json", "--output", saved, "-o", tmp_path / "plan.csv")
    plan = json.loads(result.stdout)
    assert plan == json.loads(saved.read_text())
    assert plan["totals"] == {"value": 17, "count": 3, "on_time": 2, "vehicles": 2} | {
        "quantity": 0,
        "vehicle_cost": 0,
    }
    assert plan["stages"][0] == {
        "objective": "value",
        "value": 17,
        "bound": 17,
        "status": "optimal",
    }
    assert [row["order"] for row in plan["unserved"]] == ["B"]
    assert (tmp_path / "plan.csv").exists()
    assert cli("check", paper, saved).exit_code == 0


def test_a_pipe_gets_no_progress_line_and_no_colour(cli, paper):
    result = cli("solve", paper)
    assert result.stderr == ""
    assert "Value 17" in result.stdout and "\x1b" not in result.stdout


def test_a_plan_may_be_improved_in_place(cli, paper, tmp_path):
    saved = tmp_path / "plan.json"
    cli("solve", paper, "--objective", "on-time,vehicles", "-o", saved)
    assert cpsched.load_plan(saved).totals.value == 9
    assert cli("solve", paper, "--start-from", saved, "-o", saved).exit_code == 0
    assert cpsched.load_plan(saved).totals.value == 17


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["--objective", "speed"], "speed"),
        (["--objective", "value,value"], "twice"),
        (["--solver", "magic"], "magic"),
        (["--time-limit", "0"], "time limit"),
        (["--time-limit", "-3"], "time limit"),
        (["--time-limit", "nan"], "time limit"),
        (["--gap", "5"], "0.5%"),
        (["--gap", "-1%"], "--gap"),
        (["--workers", "0"], "workers"),
        (["--max-states", "5"], "graph"),
        (["--start-from", "missing.json"], "missing.json"),
    ],
)
def test_bad_usage_exits_with_2_and_says_what_is_wrong(cli, paper, words, named):
    result = cli("solve", paper, "--json", *words)
    assert result.exit_code == json.loads(result.stdout)["error"]["exit_code"] == 2
    assert named in result.stderr


@pytest.mark.parametrize("name", ["plan.pdf", "paper.yaml", "paper.yaml/plan.json"])
def test_a_bad_output_is_refused_before_the_search(cli, paper, tmp_path, monkeypatch, name):
    monkeypatch.setattr(
        "cpsched.dispatch.solving.solve", lambda *_, **__: pytest.fail("it searched")
    )
    assert cli("solve", paper, "--output", tmp_path / name).exit_code == 2


def test_required_orders_that_conflict_exit_with_3_and_are_named(cli, scenarios, tmp_path):
    text = (scenarios / "required.yaml").read_text()
    path = tmp_path / "day.yaml"
    path.write_text(
        text.replace("defaults: {", "defaults: {required: true, ").replace("9:00", "11:00")
    )
    result = cli("solve", path)
    assert (result.exit_code, result.stdout) == (3, "")
    assert "bridge repair" in result.stderr and "showroom" in result.stderr
    assert "porch" not in result.stderr
    assert "truck" in result.stderr or "vehicle" in result.stderr


def test_a_limit_reached_with_no_answer_exits_with_4(cli, paper):
    result = cli("solve", paper, "--solver", "graph", "--max-states", "2")
    assert (result.exit_code, result.stdout) == (4, "")


def test_export_saves_the_programme_and_makes_no_plan(cli, paper, tmp_path):
    result = cli("solve", paper, "--export", tmp_path / "paper.lp")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "maximize" in (tmp_path / "paper.lp").read_text().lower()
    assert cli("solve", paper, "--export", tmp_path / "paper.lp", "--json").exit_code == 2


def test_a_gap_is_a_percentage_or_a_fraction():
    assert parse_gap("0.5%") == parse_gap("0.005") == 0.005


def test_time_already_spent_comes_off_the_limit(monkeypatch):
    monkeypatch.setattr(Stopwatch, "elapsed", 3)
    assert Stopwatch().left(20, reserve=2) == 15
    assert Stopwatch().left(2) > 0

"""explain, quote and replan from the command line."""

import json
from pathlib import Path

import pytest

DAY = """\
plant: {capacity: 1, vehicles: [red, blue]}
defaults: {manufacture: 10, outbound: 10, unload: 10, value: 100, late_penalty: 1}
orders:
  - {id: slab, requested: 8:00, loads: 3, spacing: 20, value: 900}
  - {id: "[bold]shed", requested: 8:10}
"""
FILES = "day.yaml", "plan.json"
CALL = "{id: wall, requested: 8:50, max_late: 30}"


@pytest.fixture(autouse=True)
def desk(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day.yaml").write_text(DAY)
    assert cli("solve", "day.yaml", "--workers", 1, "-o", "plan.json").exit_code == 0


def test_explain_says_what_it_would_cost_and_that_this_is_proved(cli):
    text = cli("explain", *FILES, "[bold]shed").stdout
    assert "[bold]shed is not served: no truck is free" in text
    assert "Serving it would cost 800 (proved)" in text and "1 more truck" in text


def test_explain_as_json_has_the_promised_keys(cli):
    answer = json.loads(cli("explain", *FILES, "[bold]shed", "--json").stdout)
    assert (answer["order"], answer["served"]) == ("[bold]shed", False)
    assert (answer["cost_to_serve"], answer["displaces"]) == (800, ["slab"])
    assert [each["kind"] for each in answer["remedies"]] == ["later", "earlier", "vehicle"]


def test_explain_with_no_order_shows_the_day(cli):
    assert "trucks: none free for 40 min" in cli("explain", *FILES).stdout
    assert json.loads(cli("explain", *FILES, "--json").stdout).keys() == {"periods", "unserved"}


def test_accepting_a_quote_writes_new_files_that_check_and_leaves_the_old(cli):
    before = [Path(name).read_text() for name in FILES]
    for number in (2, 3):
        result = cli("quote", *FILES, "--order", CALL, "--accept", "--json")
        assert json.loads(result.stdout)["accepted"]["time"] == 9 * 60
        assert cli("check", f"day-{number}.yaml", f"plan-{number}.json").exit_code == 0
    assert [Path(name).read_text() for name in FILES] == before


def test_a_quote_with_no_time_in_the_window_is_not_accepted(cli):
    result = cli("quote", *FILES, "--order", "{id: wall, requested: 8:10}", "--accept")
    assert result.exit_code == 3 and "another time" in result.stdout
    assert not Path("day-2.yaml").exists()


def test_replan_prints_what_changed_and_can_be_run_on_its_own_plan(cli):
    text = cli("replan", *FILES, "--now", "8:05", "--late", "red=0:15", "-o", "plan.json").stdout
    assert "slab will wait 15 min for red" in text and "expected back at 8:35" in text
    assert "Loads changed: 1 moved." in text
    result = cli("replan", *FILES, "--now", "8:10", "--json")
    plan = json.loads(result.stdout)
    assert (plan["now"], plan["changes"], len(plan["events"])) == (490, [], 1)
    assert plan["breaches"] == [{"order": "slab", "load": 3, "minutes": 15, "kind": "gap"}]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["replan", "--now", "soon"], "--now"),
        (["replan", "--now", "8:00", "--late", "red"], "3=20"),
        (["replan", "--now", "8:00", "--down", "green"], "choose from red, blue"),
        (["replan", "--now", "8:00", "-o", "day.yaml"], "day.yaml"),
        (["quote", "--order", "{id: wall}"], "requested"),
        (["quote", "--order", CALL, "-o", "new.json"], "--accept"),
        (["quote", "--order", CALL, "--accept", "--save-scenario", "day.yaml"], "is an input"),
        (["explain", "slob"], "did you mean slab"),
    ],
)
def test_bad_input_is_exit_2_and_a_message(cli, words, complaint):
    result = cli(words[0], *FILES, *words[1:])
    assert (result.exit_code, result.stdout) == (2, "") and complaint in result.stderr

"""`cpsched init`, `check` and `schema`."""

import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from cpsched import Order, Plant, Scenario, Vehicle, load, schema
from cpsched.files.tables.columns import Column
from cpsched.files.tables.order_columns import OrderSource
from cpsched.model.base import keys_of
from cpsched.model.order import Step

FORMAT_1 = Path(__file__).parents[1] / "files" / "format1"


def as_an_editor_sees(path):
    return json.loads(json.dumps(yaml.safe_load(path.read_text()), default=str))


def test_the_starter_is_valid_and_points_to_a_schema_that_accepts_it(cli, tmp_path):
    path = tmp_path / "day.yaml"
    assert cli("init", path).exit_code == 0
    assert all(order.max_late and order.max_gap for order in load(path).orders)
    named = path.read_text().splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    Draft202012Validator(json.loads((tmp_path / named).read_text())).validate(
        as_an_editor_sees(path)
    )


def test_the_starter_is_planned_with_margins(cli, tmp_path):
    cli("init", path := tmp_path / "day.yaml")
    plan = json.loads(cli("solve", path, "--json", "--workers", 1, "--gap", "1%").stdout)
    assert plan["totals"]["risk"] > 0 and plan["totals"]["count"] == 4
    assert any(load["pour"] > load["deliver"] for load in plan["loads"])


def test_init_replaces_a_file_only_when_forced(cli, tmp_path):
    (path := tmp_path / "day.yaml").write_text("mine")
    assert (cli("init", path).exit_code, path.read_text()) == (2, "mine")
    assert cli("init", path, "--force").exit_code == 0
    assert path.read_text() != "mine"


def test_check_counts_a_scenario_and_keeps_notes_out_of_its_json(cli, scenarios):
    result = cli("check", scenarios / "spreadsheet" / "plants.yaml", "--json")
    counts = {"orders": 5, "loads": 8, "plants": 2, "vehicles": 5}
    assert json.loads(result.stdout) == {"ok": True} | counts
    assert "skipped as totals or remarks: row 9" in result.stderr


def test_check_exits_0_1_or_2(cli, tmp_path):
    scenario, plan = FORMAT_1 / "scenario.yaml", tmp_path / "plan.csv"
    good = cli("check", scenario, FORMAT_1 / "plan.json")
    assert (good.exit_code, "Value 4,860.1" in good.stdout) == (0, True)
    plan.write_text("order,arrival,plant\n007,9:30,North\n")
    broken = cli("check", scenario, plan, "--json")
    rules = [violation["rule"] for violation in json.loads(broken.stdout)["violations"]]
    assert (broken.exit_code, sorted(rules)) == (1, ["required", "required", "window"])
    assert cli("check", scenario, tmp_path / "absent.json").exit_code == 2


def test_control_characters_in_a_file_never_reach_the_terminal(cli, tmp_path):
    (plan := tmp_path / "plan.csv").write_text("order,arrival,\x1b[2Jx\n\x1b[2J,9:30,\n")
    (bad := tmp_path / "bad.yaml").write_text('"\\e[2J": 1')
    for result in (cli("check", FORMAT_1 / "scenario.yaml", plan), cli("check", bad)):
        assert "[2J" in result.output
        assert "\x1b" not in result.output


def test_the_scenario_schema_accepts_every_bundled_scenario(cli, scenarios):
    validator = Draft202012Validator(json.loads(cli("schema", "scenario").stdout))
    validator.check_schema(validator.schema)
    for path in (*scenarios.rglob("*.yaml"), FORMAT_1 / "scenario.yaml"):
        validator.validate(as_an_editor_sees(path))
    misspelt = {"plant": {"capacity": 1, "vehicles": 1}, "orders": [{"id": "a", "unlod": 1}]}
    assert not validator.is_valid(misspelt)


def test_the_scenario_schema_has_every_key_of_the_models():
    top = schema("scenario")
    parts = top["$defs"] | {
        "column": top["$defs"]["column"]["anyOf"][1],
        "table": top["properties"]["orders"]["anyOf"][1],
    }
    models = {"order": Order, "plant": Plant, "step": Step, "column": Column, "table": OrderSource}
    models["vehicle"] = Vehicle
    for name, model in models.items():
        assert parts[name]["properties"].keys() == keys_of(model).keys()
    assert top["properties"].keys() == {*keys_of(Scenario), "plant", "vehicles", "$schema"}


@pytest.mark.parametrize("name", ["plan.json", "replanned.json"])
def test_the_plan_schema_accepts_saved_plans(cli, name):
    validator = Draft202012Validator(json.loads(cli("schema", "plan").stdout))
    plan = json.loads((FORMAT_1 / name).read_text())
    validator.validate(plan)
    del plan["loads"][0]["deliver"]
    assert not validator.is_valid(plan)


@pytest.mark.parametrize(("count", "loads", "what"), [(30_001, 1, "orders"), (16, 2000, "loads")])
def test_a_day_far_too_large_for_the_time_limit_is_refused(cli, tmp_path, count, loads, what):
    trip = {"requested": 480, "manufacture": 5, "outbound": 5, "unload": 5, "loads": loads}
    orders = [{"id": number} for number in range(count)]
    day = {"plant": {"capacity": 1, "vehicles": 1}, "defaults": trip, "orders": orders}
    (path := tmp_path / "large.json").write_text(json.dumps(day))
    result = cli("solve", path, "--time-limit", "3")
    assert result.exit_code == 2
    assert f"{what}, and a time limit of 3 s allows 30,000; give --time-limit 16" in result.stderr

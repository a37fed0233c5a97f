from pathlib import Path

import pytest
from typer.testing import CliRunner

from cpsched import save_plan, save_scenario
from cpsched.cli import app
from tests.support.page_days import two_plants


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario, plan = two_plants()
    save_scenario(scenario, "day.yaml")
    save_plan(scenario, plan, "plan.json")


def report(*more):
    return CliRunner().invoke(app, ["report", "day.yaml", "plan.json", *more])


def test_the_page_is_named_after_the_plan_unless_an_output_is_given():
    assert report().exit_code == report("--output", "other.html").exit_code == 0
    assert "<strong>2,450</strong>" in Path("plan.html").read_text(encoding="utf-8")
    assert Path("other.html").read_bytes() == Path("plan.html").read_bytes()


def test_a_plan_that_breaks_a_rule_gives_exit_1_and_no_page():
    Path("plan.json").write_text(Path("plan.json").read_text().replace('"back": 520', '"back": 9'))
    result = report()
    assert result.exit_code == 1 and "order slab, load 1" in result.stderr
    assert not Path("plan.html").exists()


def test_an_output_that_is_not_a_page_is_refused():
    before = Path("plan.json").read_text()
    assert report("--output", "plan.json").exit_code == 2
    assert Path("plan.json").read_text() == before

"""`--date` and `--plan-column`."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from cpsched.cli import app


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.yaml").write_text(
        "plant: {capacity: 1, vehicles: 1}\norders: {file: month.csv}\n"
        "defaults: {manufacture: 5, outbound: 10, unload: 10}\n"
    )
    rows = "A,2026-04-01,8:00,5\nB,2026-04-02,9:00,7\n"
    Path("month.csv").write_text("id,date,requested,value\n" + rows)
    Path("ours.csv").write_text("Thing,Moment\nB,9:00\n")


def run(line):
    return CliRunner().invoke(app, line.split())


@pytest.mark.parametrize("command", ["solve --workers 1", "graph --all-optima"])
def test_a_date_picks_one_day_of_a_month(command):
    assert "Value 7: 1 of 1 order served" in run(f"{command} plant.yaml --date 2026-04-02").stdout


def test_a_plans_columns_can_be_named():
    check = "check plant.yaml ours.csv --date 2026-04-02"
    assert run(check).exit_code == 2
    named = run(f"{check} --plan-column order=Thing --plan-column arrival=Moment")
    assert "Value 7: 1 of 1 order served" in named.stdout
    refused = run(f"{check} --plan-column Thing")
    assert refused.exit_code == 2 and "write it as order=Job" in refused.stderr

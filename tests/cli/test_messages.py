"""Errors as JSON, the log, and the note on slow reading."""

import json
import logging
import re

import pytest

from cpsched.cli import common
from cpsched.solvers import api


def test_bad_input_is_json_too_with_each_problem_located(cli, tmp_path):
    day = tmp_path / "day.yaml"
    day.write_text("plant:\n  capacity: 1\n  vehicles: -1\norders: []\n")
    result = cli("solve", day, "--json")
    error = json.loads(result.stdout)["error"]
    (problem,) = error["problems"]
    assert result.exit_code == error["exit_code"] == 2
    assert (problem["file"], problem["line"], problem["field"]) == (str(day), 3, "plant.vehicles")
    assert problem["message"] and problem["remedy"]
    assert result.stderr == f"error: {error['message']}\n"


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("solve --json", "Missing argument"),
        ("solve day.yaml --seed x --json", "--seed"),
        ("solve day.yaml --json --sead 1", "--sead"),
        ("slove day.yaml --json", "slove"),
        ("--json solve day.yaml", "--json"),
    ],
)
def test_a_usage_error_is_json_only_when_asked(line, complaint, cli):
    result = cli(*line.split())
    error = json.loads(result.stdout)["error"]
    assert result.exit_code == error["exit_code"] == 2
    assert complaint in error["message"] and complaint in result.stderr
    assert cli(*line.replace("--json", "").split()).stdout == ""


def test_an_error_after_the_result_leaves_one_document(cli, scenarios, tmp_path):
    day, plan = tmp_path / "day.yaml", tmp_path / "plan.json"
    day.write_text((scenarios / "small.yaml").read_text())
    cli("solve", day, "-o", plan)
    too_early = "--order", "{id: shed, requested: 3:00, outbound: 20}", "--at", "3:00"
    result = cli("quote", day, plan, *too_early, "--accept", "--json")
    assert result.exit_code == 3 and json.loads(result.stdout)["accepted"] is None


def test_verbose_shows_the_log_on_standard_error_for_that_command_only(cli, scenarios, monkeypatch):
    def solve(*arguments, real=api.solve, **options):
        logging.getLogger("cpsched.solvers").info("a step with %d plans", 3)
        logging.getLogger("cpsched.solvers").debug("a detail")
        return real(*arguments, **options)

    monkeypatch.setattr(api, "solve", solve)
    words = "solve", scenarios / "paper.yaml", "--solver", "graph", "--json"
    result = cli(*words, "--verbose")
    assert re.match(r"\[ *\d+\.\d s\] a step with 3 plans\n", result.stderr)
    assert "a detail" not in result.stderr and json.loads(result.stdout)["loads"]
    assert cli(*words).stderr == ""


@pytest.mark.parametrize("command", ["solve", "replan", "explain", "quote", "sweep", "crosscheck"])
def test_every_command_that_searches_takes_verbose(command, cli):
    assert "--verbose" in cli(command, "--help").stdout


def test_a_verbose_sweep_names_each_search_as_it_ends(cli, scenarios):
    options = "--vehicles", "2", "--workers", "1", "--no-store", "-v"
    printed = cli("sweep", scenarios / "paper.yaml", *options).stderr
    assert re.search(r"search 1 of 2 ended: .*paper.yaml, a fleet of 2 at capacity 1", printed)


@pytest.mark.parametrize(("limit", "is_noted"), [(3, True), (60, False)])
def test_a_note_says_when_reading_took_the_time_limit(limit, is_noted, cli, scenarios, monkeypatch):
    monkeypatch.setattr(common.Stopwatch, "elapsed", 4.25)
    result = cli("solve", scenarios / "paper.yaml", "--time-limit", limit)
    assert result.exit_code == 0
    assert ("took 4.2 s, which is all of the time limit of 3 s" in result.stderr) == is_noted

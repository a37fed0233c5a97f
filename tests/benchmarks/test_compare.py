"""The peers are fair rivals, and the harness reports what happened."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

from benchmarks import compare, measuring, tables
from benchmarks.records import Record, Results, Run
from cpsched import Plan, Scenario, check
from cpsched.model.decisions import per_load
from cpsched.model.layout import lay_out
from cpsched.model.plan import Assignment
from tests.support.enumeration import best_figures
from tests.support.tiny import tiny_fields

RUN = Run("day", "digest", "cpsched", seed=0, time_limit=20, cores=1)
ROOT = Path(__file__).parents[2]
SOLVE_EACH = """
import importlib, pickle, sys, time
from benchmarks.peers.common import Settings
for day in pickle.load(sys.stdin.buffer):
    print("next")
    importlib.import_module(sys.argv[1]).run(day, Settings(time.monotonic() + 60, 1, 0))
"""


def expressible(seed, penalties):
    fields = tiny_fields(seed, required=False)
    for plant in fields["plants"]:
        for name in ("opens", "closes", "closed"):
            if not isinstance(plant.get(name), int):
                plant.pop(name, None)
    for order in fields["orders"]:
        for name in ("early_penalty", "late_penalty", "gap_penalty"):
            if not penalties or isinstance(order.get(name), list):
                order.pop(name, None)
    return Scenario.model_validate(fields)


@pytest.mark.parametrize("peer", ["textbook", "highs", "jobshop"])
def test_a_peer_proves_the_enumerated_best(peer):
    days = [expressible(seed, penalties=peer != "jobshop") for seed in range(30)]
    # HiGHS cannot share a process with OR-Tools.
    words = [sys.executable, "-c", SOLVE_EACH, f"benchmarks.peers.{peer}"]
    done = subprocess.run(
        words, input=pickle.dumps(days), stdout=subprocess.PIPE, cwd=ROOT, check=True
    )
    reports = done.stdout.decode().split("next")[1:]
    for scenario, report in zip(days, reports, strict=True):
        lines = map(json.loads, report.strip().splitlines())
        last = {name: fact for line in lines for name, fact in line.items()}
        served = [Assignment(order, plant, tuple(times)) for order, plant, times in last["plan"]]
        verdict = check(scenario, Plan(loads=lay_out(scenario, per_load(served))))
        (best,) = best_figures(scenario, "value")
        assert verdict.ok and verdict.totals.value == best, scenario.name
        assert last["bound"] == pytest.approx(float(best), abs=1e-6), scenario.name


def test_a_comparison_is_recorded_and_then_resumed(scenarios, tmp_path, monkeypatch):
    words = [str(scenarios / "two-plants.yaml"), "--seeds", "0", "--out", str(tmp_path)]
    compare.main(words)
    records = {run.solver: r for run, r in Results(tmp_path / "runs.jsonl").records.items()}
    assert records.pop("jobshop").unsupported == "penalties"
    assert records.keys() == {"cpsched", "textbook", "highs"}
    assert {(r.value, r.gap, r.trouble) for r in records.values()} == {
        (records["textbook"].value, 0, None)
    }
    assert all(0 < r.first_plan <= r.seconds and r.megabytes > 10 for r in records.values())
    report = (tmp_path / "compare.md").read_text()
    monkeypatch.setattr("benchmarks.session.measure", lambda *_: pytest.fail("it ran again"))
    compare.main(words)
    assert (tmp_path / "compare.md").read_text() == report
    assert (tmp_path / "gap-against-time.png").read_bytes().startswith(b"\x89PNG")


def test_a_solver_that_overruns_is_killed_and_earns_nothing(scenarios, monkeypatch):
    monkeypatch.setattr(measuring, "GRACE_SECONDS", -RUN.time_limit)
    record = measuring.measure(RUN, scenarios / "day.yaml")
    assert (record.trouble, record.value, record.first_plan) == (
        "killed for overrunning",
        None,
        inf,
    )


def test_a_loss_is_shown_in_bold_and_a_false_bound_is_named():
    ours = Record(RUN, value=90, bound=110, trace=[(1, 90, 110)])
    theirs = Record(replace(RUN, solver="highs"), value=100, bound=100, trace=[(2, 100, 100)])
    liar = Record(replace(RUN, solver="textbook"), value=80, bound=95)
    assert "| HiGHS | **0.9000** | **1.1000** | **never** | **never** |" in tables.against_peers(
        {"day": {"cpsched": [ours], "highs": [theirs]}}
    )
    field = {"cpsched": [ours], "highs": [theirs], "textbook": [liar]}
    assert tables.best_bound(field) == 100
    assert tables.troubles({"day": field}) == "- day, textbook, seed 0: a false bound"

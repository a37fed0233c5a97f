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
from cpsched import Scenario, check
from cpsched.model.decisions import Decision
from cpsched.model.layout import as_plan, lay_out
from tests.support.enumeration import best_figures
from tests.support.fleet_enumeration import best_fleet_figures
from tests.support.tiny import tiny_fields
from tests.support.tiny_fleets import tiny_fleet_fields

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
    assert check_peer(peer, days, best_figures) == len(days)


def check_peer(peer, days, best_of):
    """Returns how many days it proved. A peer that claims no bound may miss the best plan."""
    # HiGHS cannot share a process with OR-Tools.
    words = [sys.executable, "-c", SOLVE_EACH, f"benchmarks.peers.{peer}"]
    done = subprocess.run(
        words, input=pickle.dumps(days), stdout=subprocess.PIPE, cwd=ROOT, check=True
    )
    reports = done.stdout.decode().split("next")[1:]
    proved = 0
    for scenario, report in zip(days, reports, strict=True):
        lines = map(json.loads, report.strip().splitlines())
        last = {name: fact for line in lines for name, fact in line.items()}
        loads = lay_out(scenario, [Decision(*each) for each in last["plan"]])
        verdict, (best,) = check(scenario, as_plan(scenario, loads)), best_of(scenario, "value")
        assert verdict.ok and verdict.totals.value <= best, scenario.name
        if last["bound"] is not None:
            assert verdict.totals.value == best, scenario.name
            assert last["bound"] == pytest.approx(float(best), abs=1e-6), scenario.name
            proved += 1
    return proved


def expressible_fleet(seed):
    fields = tiny_fleet_fields(seed, required=False, statuses=False)
    trucks = [fields["vehicle_defaults"], *(x for p in fields["plants"] for x in p["vehicles"])]
    for each in [*fields["plants"], *trucks]:
        for name in ("opens", "closes", "closed", "starts", "ends"):
            if not isinstance(each.get(name), int):
                each.pop(name, None)
        if not isinstance(each.get("break", {}).get("latest", 0), int):
            del each["break"]
    for order in fields["orders"]:
        order.pop("min_load", None)
        for name in ("early_penalty", "late_penalty"):
            if isinstance(order.get(name), list):
                del order[name]
    return Scenario.model_validate(fields)


def test_the_peer_for_real_fleets_proves_the_enumerated_best():
    days = [day for day in map(expressible_fleet, range(16)) if day.fleet_features]
    assert check_peer("fleet", days, best_fleet_figures) >= 10


def test_a_comparison_is_recorded_and_then_resumed(scenarios, tmp_path, monkeypatch):
    words = [str(scenarios / "two-plants.yaml"), "--seeds", "0", "--out", str(tmp_path)]
    compare.main(words)
    records = {run.solver: r for run, r in Results(tmp_path / "runs.jsonl").records.items()}
    assert records.pop("jobshop").unsupported == "penalties"
    assert records.pop("fleet").unsupported.startswith("like trucks")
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


def test_a_record_cut_short_by_an_interruption_is_measured_again(tmp_path):
    path, other = tmp_path / "runs.jsonl", replace(RUN, seed=1)
    Results(path).add(Record(RUN, value=1))
    path.write_text(path.read_text() + '{"run": {"case": "da')
    assert list(Results(path).records) == [RUN]
    Results(path).add(Record(other, value=2))
    assert [record.value for record in Results(path).records.values()] == [1, 2]


def test_the_gap_is_also_a_share_of_what_can_be_lost():
    record = Record(RUN, value=900, bound=920, full_value=1000)
    assert record.gap_of_loss == pytest.approx(0.2)
    assert "| 900 | 2.2% | 20% |" in tables.against_peers({"day": {"cpsched": [record]}})

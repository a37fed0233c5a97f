"""Wins, losses and contradictions against published figures, and what roaming is worth."""

import csv
from dataclasses import replace

import pytest

from benchmarks import compare, freedom, published
from benchmarks.published import Figures
from benchmarks.records import Record, Run
from cpsched import check, load, load_plan

RUN = Run("day", "digest", "cpsched", seed=0, time_limit=20, cores=1)
DAY = """
plants:
  - {id: yard, capacity: 1, travel: {works: 10}, vehicles: [{id: A, size: 10}]}
  - {id: works, capacity: 1, vehicles: 0}
vehicle_defaults: {roams: true, time_cost: 1}
defaults: {manufacture: 5, unload: 10, unit_value: 100, max_gap: 120}
orders:
  - {id: near, requested: 400, quantity: 10, outbound: {yard: 15}}
  - {id: far, requested: 465, quantity: 5, outbound: {works: 20}}
"""
# The full fleet works from 380 to 505. At home, "near" is two loads of 45 minutes each.
BEST, BEST_AT_HOME = 1500 - 125, 1000 - 90


@pytest.fixture
def day(tmp_path):
    (path := tmp_path / "day.yaml").write_text(DAY)
    return path


def test_losses_and_contradictions_are_named_and_wins_are_counted():
    runs = {"won": (110, 110), "tied": (100, 115), "lost": (90, 95), "too good": (130, 140)}
    cases = {name: {"cpsched": [Record(RUN, value=v, bound=b)]} for name, (v, b) in runs.items()}
    cases["won"]["fleet"] = [Record(replace(RUN, solver="fleet"), value=110, bound=110)]
    text = published.summary(cases, dict.fromkeys(runs, Figures(100, 120)))
    assert "| open | 4 | 2 | 1 | 1 | 1 | 3 |" in text
    assert [line for line in text.splitlines() if line.startswith("- ")] == [
        "- **Loss** on lost: 90 against 100",
        "- **Contradiction** on lost, cpsched, seed 0: a bound of 95 is below the published "
        "value 100",
        "- **Contradiction** on too good, cpsched, seed 0: a plan of 130 is above the published "
        "bound 120",
        "- Newly proved, and proved by a peer too: won",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,best_value\nday,1", ":1: add the column best_bound"),
        ("instance,best_value,best_bound\nday,many,2", ":2: best_value: 'many' is not a number"),
        ("instance,best_value,best_bound\nday,3,2", ":2: best_value is above best_bound"),
        ("instance,best_value,best_bound\nday,1,\nday,1,", ":3: instance: day is there twice"),
        ("instance,best_value,best_bound\nnight,1,2", "is named like one of these scenarios"),
    ],
)
def test_a_bad_table_is_refused_before_anything_runs(text, message, day, tmp_path, capsys):
    (table := tmp_path / "figures.csv").write_text(text)
    with pytest.raises(SystemExit):
        compare.main([str(day), "--published", str(table), "--out", str(tmp_path / "out")])
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_plan_that_beats_a_published_value_is_saved_for_checking(day, tmp_path):
    words = [str(day), "--seeds", "0", "--solvers", "cpsched", "fleet", "--out", str(tmp_path)]
    (table := tmp_path / "figures.csv").write_text("instance,best_value,best_bound\nday,1000,1500")
    compare.main([*words, "--published", str(table)])
    verdict = check(load(day), load_plan(tmp_path / "better" / "day.json"))
    assert verdict.ok and verdict.totals.value == BEST
    rows = csv.DictReader((tmp_path / "compare.csv").read_text().splitlines())
    assert [(row["solver"], row["value"], row["against_published"]) for row in rows] == [
        ("cpsched", str(BEST), "win"),
        ("fleet model", str(BEST), "win"),
    ]


def test_the_freedom_to_roam_and_to_fill_a_truck_is_priced(day, tmp_path):
    freedom.main([str(day), "--seeds", "0", "--out", str(tmp_path)])
    report = (tmp_path / "freedom.md").read_text()
    assert f"| at home, loads of 7.5 | {BEST_AT_HOME} | 1 | 2 | 1 | 1.5 | 90 | proved |" in report
    assert f"| **change** | +{BEST - BEST_AT_HOME} | +1 | 0 | 0 | +0.6 | +35 |" in report

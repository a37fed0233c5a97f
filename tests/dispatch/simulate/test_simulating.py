"""`simulate`, in Python and on the command line."""

import json
from threading import Event

import pytest

from cpsched import InputError, Scenario, simulate
from cpsched.dispatch.simulate.results import Difference
from tests.support.live_days import CASES, DAY

ONE_TRUCK = Scenario(
    plant={"capacity": 1, "vehicles": 1},
    defaults={"manufacture": 5, "outbound": 10, "unload": 10},
    orders=[
        {"id": "cheap", "requested": 480, "value": 1},
        {"id": "dear", "requested": 485, "value": 9},
    ],
)
CALM = {"noise": 0, "cancellations": 0, "breakdowns": 0, "workers": 1}


def test_a_calm_day_is_worth_its_plan_and_the_rule_of_thumb_loses_the_dear_order():
    result = simulate(ONE_TRUCK, runs=2, **CALM)
    assert [(x.value.mean, x.value.sd) for x in result.policies] == [(9, 0), (9, 0), (1, 0)]
    assert result.policies[2].difference.mean == -8
    assert result.policies[0].paid_hours.mean == round(35 / 60, 2)
    assert [(x.order, x.loss, x.unfinished) for x in result.at_risk] == [("cheap", 1, 1)]


def test_the_margin_is_students():
    assert Difference.of([1, 2, 6]).margin == pytest.approx(4.303 * 7**0.5 / 3**0.5, abs=0.02)


def test_the_seed_decides_the_result_however_many_processes_play():
    one, two = (simulate(DAY, runs=101, policies="rule", workers=n) for n in (1, 2))
    assert one == two and one.policies[0].value.sd > 0
    assert simulate(DAY, runs=3, policies="rule", seed=1).days != one.days[:3]


def test_stopping_reports_the_runs_that_every_policy_finished():
    stop = Event()

    def after_three(done, total):
        if done == 3:
            stop.set()

    result = simulate(DAY, policies="rule,sequence", on_progress=after_three, stop=stop, workers=1)
    assert (result.runs, result.complete, len(result.days)) == (1, False, 2)


def test_every_bad_setting_is_named():
    with pytest.raises(InputError) as raised:
        simulate(DAY, runs=0, noise=20, policies="replan,rules", every=0)
    assert [x.field for x in raised.value.problems] == ["runs", "noise", "policies", "every"]


def test_a_saved_run_replays_to_the_value_that_it_had(cli, tmp_path):
    day, events = CASES / "day.yaml", tmp_path / "run.jsonl"
    saving = "--events", events, "-o", tmp_path / "runs.csv", "--json"
    result = json.loads(cli("simulate", day, "--runs", 2, "--policies", "rule", *saving).stdout)
    replayed = cli("replan", day, "--events", events, "--json")
    assert json.loads(replayed.stdout)["totals"]["value"] == result["days"][0]["value"]
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 3

"""`simulate`, in Python and on the command line."""

import json
from threading import Event

import pytest

from cpsched import InputError, Scenario, simulate
from cpsched.dispatch.simulate.results import Difference
from tests.support.live_days import CASES, DAY

ONE_TRUCK = Scenario(
    plant={"capacity": 1, "vehicles": 1},
    defaults={"manufacture": 5, "outbound": 10, "unload": 10, "max_late": 5},
    orders=[
        {"id": "cheap", "requested": 480, "value": 100, "late_penalty": 1, "max_late": 30},
        {"id": "dear", "requested": 485, "value": 900, "late_penalty": 10},
    ],
)
CALM = {"noise": 0, "cancellations": 0, "breakdowns": 0, "workers": 1}


def test_every_policy_sends_an_order_late_and_the_rule_of_thumb_keeps_the_dear_one_waiting():
    result = simulate(ONE_TRUCK, runs=2, **CALM)
    assert [(x.value.mean, x.value.sd) for x in result.policies] == [(960, 0), (960, 0), (700, 0)]
    assert result.policies[2].difference.mean == -260
    assert result.policies[0].paid_hours.mean == round(70 / 60, 2)
    assert [(x.order, x.loss, x.late) for x in result.at_risk] == [("cheap", 40, 1)]


@pytest.mark.parametrize(
    ("stated", "given", "drawn"),
    [
        (None, None, (0.15, 0.2, 0.35)),
        ("none", None, (0, 0, 0)),
        ({"crew": "50%"}, None, (0.15, 0.2, 0.5)),
        ({"crew": "50%"}, 0.3, (0.3, 0.3, 0.5)),
        ("none", 0.3, (0.3, 0.3, 0)),
        ({"crew": "50%"}, 0, (0, 0, 0)),
    ],
)
def test_the_spreads_are_the_scenarios_unless_one_is_given(stated, given, drawn):
    scenario = Scenario(**ONE_TRUCK.model_dump(by_alias=True, exclude_unset=True), noise=stated)
    result = simulate(scenario, runs=3, policies="rule", **CALM | {"noise": given})
    assert tuple(float(share) for _, share in result.spreads) == drawn
    assert (result.policies[0].paid_hours.sd > 0) == any(drawn)


@pytest.mark.parametrize(
    ("terms", "value"), [({}, 900), ({"breach_cost": 7}, 1000 - 7), ({"max_gap": 25}, 1000)]
)
def test_a_long_wait_costs_its_breach(terms, value):
    pour = {"id": "slab", "requested": 480, "loads": 2, "value": 1000} | terms
    scenario = Scenario(plant=ONE_TRUCK.plants[0], defaults=ONE_TRUCK.defaults, orders=[pour])
    (day,) = simulate(scenario, runs=1, policies="rule", **CALM).days
    assert (day.gap_minutes, day.value) == (25, value)


def test_a_load_that_expires_earns_nothing():
    pour = {"id": "slab", "requested": 480, "value": 100, "shelf_life": 25}
    scenario = Scenario(plant=ONE_TRUCK.plants[0], defaults=ONE_TRUCK.defaults, orders=[pour])
    days = simulate(scenario, runs=12, policies="rule", **CALM | {"noise": None}).days
    assert {(day.too_old, day.value) for day in days} == {(0, 100), (1, 0)}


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

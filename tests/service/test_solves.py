"""Solves and checks, through a real server."""

import pytest
import yaml

import cpsched
from cpsched.files.scenario_writing import scenario_text
from tests.support.serving import LIVE_DAY, eventually, refused


def ended(api, solve):
    def ask():
        found = api.get(f"/v1/solves/{solve['id']}?wait=5").json()
        return found["state"] not in ("queued", "running") and found

    return eventually(ask)


def test_a_solve_gives_a_plan_that_check_passes_and_a_spoilt_one_fails(api):
    scenario = yaml.safe_load(LIVE_DAY)
    started = api.post("/v1/solves", json={"scenario": scenario, "objective": "value", "gap": "0%"})
    assert started.status_code == 202
    solve = ended(api, started.json())
    assert (solve["state"], solve["plan"]["totals"]["value"]) == ("done", 9200)
    assert solve["progress"]["bound"] == 9200
    asked = {"scenario": LIVE_DAY, "plan": solve["plan"]}
    assert api.post("/v1/check", json=asked).json()["ok"]
    solve["plan"]["loads"][0]["deliver"] -= 5
    verdict = api.post("/v1/check", json=asked).json()
    assert not verdict["ok"] and verdict["violations"]


def test_required_orders_that_conflict_fail_the_solve(api):
    order = {"requested": "7:00", "manufacture": 5, "outbound": 5, "unload": 5, "required": True}
    order |= {"max_late": 0, "max_early": 0, "value": 1}
    orders = [order | {"id": name} for name in ("one", "two")]
    scenario = {"plant": {"capacity": 1, "vehicles": 1}, "orders": orders}
    solve = ended(api, api.post("/v1/solves", json={"scenario": scenario}).json())
    assert (solve["state"], solve["plan"]) == ("failed", None)
    assert "one" in solve["error"] and "two" in solve["error"]


def test_a_full_queue_refuses_and_a_stopped_solve_keeps_its_best_plan(shared_server, api, make_day):
    hard = {
        "scenario": scenario_text(cpsched.generate(200, seed=1, kind="fleet")),
        "time_limit": 300,
    }
    running, *queued = (api.post("/v1/solves", json=hard).json()["id"] for _ in range(3))
    assert api.post("/v1/solves", json=hard).headers["Retry-After"]
    refused(api.post("/v1/solves", json=hard), 429)
    for name in queued:
        stopped = api.delete(f"/v1/solves/{name}").json()
        assert (stopped["state"], stopped["plan"]) == ("stopped", None)
    eventually(lambda: (api.get(f"/v1/solves/{running}").json()["progress"] or {}).get("value"))
    # Days are planned, and quotes are given, while it runs.
    assert api.post(f"/v1/days/{make_day()}/quotes", json={"like": "patio"}).json()["offers"]
    assert api.get(f"/v1/solves/{running}").json()["state"] == "running"
    solve = ended(api, api.delete(f"/v1/solves/{running}").json())
    assert solve["state"] == "stopped" and solve["plan"]["loads"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"time_limit": 301}, "time_limit"),
        ({"time_limit": 0}, "time_limit"),
        ({"gap": "much%"}, "gap"),
        ({"objective": "fame"}, "objective"),
        ({"timelimit": 3}, "timelimit"),
        ({"scenario": {"plant": {"capacity": 1, "vehicles": 1}, "orders": "a.csv"}}, "orders"),
    ],
)
def test_a_bad_solve_is_refused_before_it_is_queued(api, change, field):
    error = refused(api.post("/v1/solves", json={"scenario": LIVE_DAY} | change), 422)
    assert field in error["problems"][0]["field"]


def test_a_scenario_with_too_many_trucks_is_too_much(api):
    scenario = "plant: {capacity: 1, vehicles: 5001}\norders: []"
    refused(api.post("/v1/solves", json={"scenario": scenario}), 413)
    refused(api.put("/v1/days/huge", content=scenario), 413)
    refused(api.get("/v1/solves/unknown"), 404)

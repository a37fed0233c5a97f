"""Days of ordinary events, played through the service, and its own part in the day's state."""

import datetime as dt
import json
from zoneinfo import ZoneInfo

import pytest

from cpsched import Plan, Scenario, check
from cpsched.model.live.state import State
from tests.support.messy_days import Dispatcher, assert_is_sound, messy_scenario
from tests.support.serving import Server

ZONE = "Pacific/Kiritimati"
PLANTS = """
plant: {capacity: 1, vehicles: [T1], opens: "7:00", closes: "9:00"}
defaults: {manufacture: 10, outbound: 20, unload: 30, unit_value: 100, mix: C25, quantity: 8,
  load_size: 8}
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("messy")
    (folder / "plants.yaml").write_text(f"timezone: {ZONE}\n{PLANTS}orders: []\n")
    options = folder / "plants.yaml", "--replan-seconds", 0.3, "--improve-seconds", 0
    with Server(folder, *options) as server:
        yield server


def board_of(server, name):
    assert not server.settled(name)["stale"]
    return server.http.get(f"/v1/days/{name}/board").json()


@pytest.mark.parametrize("seed", [10, 13])
def test_there_is_always_a_sound_plan(server, seed):
    fields, path = messy_scenario(seed), f"/v1/days/{seed}"
    scenario, dispatcher = Scenario.model_validate(fields), Dispatcher(seed, fields)
    server.http.put(path, content=json.dumps(fields)).raise_for_status()
    board = board_of(server, seed)
    for _ in range(16):
        for event in dispatcher.reports(board):
            status = server.http.post(f"{path}/events", json=event).status_code
            assert status in (200, 201, 422)
            if status != 422:
                dispatcher.note(event)
        board = board_of(server, seed)
        plan = Plan.model_validate_json(server.http.get(f"{path}/plan.json").text)
        assert check(scenario, plan).ok and plan.now == dispatcher.now
        assert_is_sound(State(scenario, ticketed=True).after(plan.log, trusted=True), plan, board)
    assert any(load.ticket for load in plan.loads)


def test_the_servers_scenario_may_have_a_zone_and_no_date(server):
    before = dt.datetime.now(ZoneInfo(ZONE)).date()
    today = server.http.get("/v1/server").json()["today"]
    blank = server.http.put("/v1/days/blank?blank=true").json()
    booked = server.http.put("/v1/days/booked/orders", content="id,requested\na,8:00\n")
    dates = {today, blank["date"], server.http.get("/v1/days/booked/status").json()["date"]}
    assert booked.status_code == 201
    assert dates <= {str(before), str(dt.datetime.now(ZoneInfo(ZONE)).date())}


def test_another_day_is_offered_only_if_it_is_known_and_is_booked_into(server):
    def put(date, orders):
        server.http.put(
            f"/v1/days/{date}", content=f"date: {date}\nnoise: none\n{PLANTS}orders: {orders}"
        )
        server.settled(date)

    def later_offers():
        answer = server.http.post("/v1/days/2020-06-01/quotes", json={"requested": "12:00"}).json()
        return [x for x in answer["offers"] + answer["alternatives"] if x["time"] > 12 * 60]

    put("2020-06-01", "[{id: a, requested: '8:00'}]")
    assert later_offers() == []
    put("2020-06-02", "[{id: b, requested: '9:20'}]")
    (offer,) = later_offers()
    assert (offer["day"], offer["time"]) == ("2020-06-02", 24 * 60 + 8 * 60)  # back for b at 8:50
    done = server.http.post(f"/v1/days/2020-06-01/quotes/{offer['id']}/accept").json()
    assert (done["day"], done["time"]) == ("2020-06-02", 8 * 60)
    assert [server.settled(day)["revision"] for day in ("2020-06-01", "2020-06-02")] == [0, 2]


def choose(server, name, label, at):
    (event,) = (
        x["event"]
        for alert in board_of(server, name)["alerts"]
        for x in alert["choices"]
        if x["label"] == label
    )
    server.http.post(f"/v1/days/{name}/events", json=event | {"at": at}).raise_for_status()
    return board_of(server, name)


def on_site(server, name, news):
    orders = "[{id: a, requested: '7:30'}, {id: b, requested: '8:10', quantity: 5, max_late: 60}]"
    server.http.put(
        f"/v1/days/{name}",
        content=f"{PLANTS}orders: {orders}".replace("T1", "T1, T2").replace(
            "unload: 30", "unload: 10"
        ),
    )
    ticket = {"kind": "ticket", "ticket": "1", "order": "a", "vehicle": "T1", "start": "7:00"}
    events = [ticket | {"at": "7:30", "depart": "7:10", "deliver": "7:30"}, news | {"at": "7:32"}]
    server.http.post(f"/v1/days/{name}/events", json=events).raise_for_status()


def test_a_wet_load_is_diverted_from_where_it_is(server):
    on_site(server, "wet", {"kind": "cancel", "order": "a"})
    board = choose(server, "wet", "Send to b", "7:33")
    truck = board["trucks"][0]
    assert (truck["status"], truck["load"]["times"]["deliver"]) == ("to-job", 7 * 60 + 33 + 20 + 20)
    assert [x["message"] for x in board["alerts"]] == [
        "T1 is taking 8 m³ to b, which needs only 5 m³"
    ]


def test_a_full_truck_that_breaks_down_on_site_is_asked_about_and_replaced(server):
    on_site(server, "down", {"kind": "down", "vehicle": "T1"})
    board = choose(server, "down", "Replace the load", "7:33")
    assert next((x["truck"], x["state"]) for x in board["loads"] if x["order"] == "a") == (
        "T1",
        "wasted",
    )
    assert not [alert for alert in board["alerts"] if alert["kind"] == "wet"]

"""Days and their events, through a real server."""

import datetime as dt
import io
import json
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from tests.support.serving import LIVE_DAY, eventually, refused, tick

TICKET = {"kind": "ticket", "ticket": "1", "order": "slab", "vehicle": "N2", "start": "6:40"}
CANCEL = {"id": "gone", "at": "6:45", "kind": "cancel", "order": "patio"}


def served(day):
    return {load["order"] for load in day["plan"]["loads"]}


def test_a_new_day_is_planned_listed_and_cannot_be_put_twice(shared_server, api, make_day):
    name = make_day()
    day = shared_server.settled(name)
    assert (day["revision"], day["planned"], day["now"], day["clock"]) == (0, 0, None, None)
    # 47 m³ at 200, less 1 a minute for five trips of 30 minutes, one of 20 and one of 30.
    assert day["plan"]["totals"]["value"] == 47 * 200 - 200
    assert name in [each["day"] for each in api.get("/v1/days").json()]
    refused(api.put(f"/v1/days/{name}", content=LIVE_DAY), 409)
    assert api.delete(f"/v1/days/{name}").status_code == 204
    refused(api.get(f"/v1/days/{name}"), 404)
    refused(api.delete(f"/v1/days/{name}"), 404)


def test_a_day_made_again_under_its_name_owes_nothing_to_the_old_one(shared_server, api, make_day):
    name = make_day()
    api.post(f"/v1/days/{name}/events", json=CANCEL)
    assert "patio" not in served(shared_server.settled(name))
    api.delete(f"/v1/days/{name}")
    api.put(f"/v1/days/{name}", content=LIVE_DAY.replace("wall", "kerb"))
    assert served(shared_server.settled(name)) == {"slab", "kerb", "patio"}
    assert api.get(f"/v1/days/{name}/events").json() == []


def test_only_a_load_with_a_ticket_has_started(shared_server, api, make_day):
    name = make_day()
    shared_server.settled(name)
    posted = api.post(f"/v1/days/{name}/events", json=TICKET | {"id": "t", "at": "6:50"})
    assert (posted.status_code, posted.json()["revision"]) == (201, 1)
    day = shared_server.settled(name)
    early = [load for load in day["plan"]["loads"] if load["start"] < 410]
    assert day["now"] == 410
    assert [(x["ticket"], x["vehicle"], x["start"]) for x in early] == [("1", "N2", 400)]


def test_a_repeat_changes_nothing_and_other_content_under_its_id_conflicts(api, make_day):
    events = f"/v1/days/{make_day()}/events"
    assert api.post(events, json=CANCEL).status_code == 201
    again = api.post(events, json=CANCEL | {"at": 405}, headers={"If-Match": '"0"'})
    assert (again.status_code, again.json()["revision"]) == (200, 1)
    refused(api.post(events, json=[tick("new"), CANCEL | {"order": "wall"}]), 409)
    assert api.post(events, json=[CANCEL, tick("new"), tick("new")]).json()["revision"] == 2
    assert [event["id"] for event in api.get(events).json()] == ["gone", "new"]
    assert api.get(events, params={"after": 1}).json() == [tick("new") | {"by": "admin"}]


def test_a_list_is_taken_whole_or_not_at_all(api, make_day):
    events = f"/v1/days/{make_day()}/events"
    error = refused(api.post(events, json=[tick("a"), CANCEL | {"order": "pateo"}]), 422)
    assert "patio" in error["problems"][0]["remedy"]
    assert api.get(events).json() == []


def test_a_time_that_had_to_be_rounded_gets_a_note(api, make_day):
    answer = api.post(f"/v1/days/{make_day()}/events", json=tick("a", 400.5)).json()
    assert answer["notes"] == ["fractions of a minute were rounded up: 400.5"]


def test_if_match_refuses_a_stale_revision(api, make_day):
    name = make_day()
    events, tag = f"/v1/days/{name}/events", api.get(f"/v1/days/{name}").headers["ETag"]
    assert api.post(events, json=tick("a"), headers={"If-Match": tag}).status_code == 201
    assert (
        refused(api.post(events, json=tick("b"), headers={"If-Match": tag}), 412)["revision"] == 1
    )
    assert api.post(events, json=tick("b"), headers={"If-Match": "1"}).status_code == 201


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"7",
        b"{nope",
        b"\xff\xfe\x00",
        b"[" * 5000,
        b'{"kind": "clock", "at": 1, "at": 2}',
        b'{"kind": "clock", "at": 1e999999999}',
        b'{"kind": "clock", "at": NaN}',
        b'{"kind": "clock", "at": 1' + b"0" * 5000 + b"}",
        b'{"kind": "clock"}',
    ],
    ids=lambda body: repr(body[:40]),
)
def test_a_malformed_event_is_bad_input(api, make_day, body):
    refused(api.post(f"/v1/days/{make_day()}/events", content=body), 422)


@pytest.mark.parametrize("orders", ["april.csv", "{file: april.csv}"])
def test_a_posted_scenario_may_name_no_file(api, orders, scenarios):
    orders = orders.replace("april.csv", str(scenarios / "export/april.csv"))
    scenario = f"plant: {{capacity: 1, vehicles: 1}}\norders: {orders}"
    assert "not allowed" in refused(api.put("/v1/days/a", content=scenario), 422)["detail"]


def test_a_posted_scenario_may_name_no_address(shared_server, api):
    scenario = f"{LIVE_DAY}travel: {{osrm: '{shared_server.url}'}}"
    assert refused(api.put("/v1/days/a", content=scenario), 422)["problems"][0]["line"] == 10
    assert "/table" not in shared_server.log.read_text()


def test_times_that_a_scenario_spells_its_own_way_keep_their_meaning(shared_server, api, make_day):
    name = make_day("times: hhmm\n" + LIVE_DAY)
    change = {"id": "patio", "requested": "1130"}
    api.post(f"/v1/days/{name}/events", json={"at": "0615", "kind": "order", "order": change})
    day = shared_server.settled(name)
    assert day["now"] == 6 * 60 + 15
    assert [x["deliver"] for x in day["plan"]["loads"] if x["order"] == "patio"] == [11 * 60 + 30]


def test_undoing_an_event_that_was_far_too_late_takes_the_time_back(shared_server, api, make_day):
    name = make_day()
    api.post(f"/v1/days/{name}/events", json=tick("typo", "18:00"))
    assert {x["kind"] for x in shared_server.settled(name)["plan"]["alerts"]} == {"late"}
    api.post(f"/v1/days/{name}/events", json={"at": "6:00", "kind": "undo", "event": "typo"})
    day = shared_server.settled(name)
    assert (day["plan"]["now"], served(day)) == (360, {"slab", "wall", "patio"})


def where_it_is_about_noon():
    return ZoneInfo(f"Etc/GMT{dt.datetime.now(dt.UTC).hour - 12:+}")


@pytest.mark.parametrize(
    "ahead",
    [
        {"at": "18:00", "kind": "down", "vehicle": "N1"},
        {"at": "now", "kind": "ticket", "ticket": "1", "order": "slab", "vehicle": "N1"}
        | {"start": "20:10"},
    ],
)
def test_a_report_from_ahead_of_the_clock_is_refused(api, make_day, ahead):
    zone = where_it_is_about_noon()
    name = make_day(f"date: {dt.datetime.now(zone).date()}\ntimezone: {zone}\n{LIVE_DAY}")
    answer = api.post(f"/v1/days/{name}/events", json=ahead)
    assert answer.status_code == 422 and "is still to come" in answer.text
    assert api.get(f"/v1/days/{name}/events").json() == []


def test_an_order_change_on_tomorrows_day_starts_no_clock(shared_server, api, make_day):
    name = make_day(f"date: {dt.date.today() + dt.timedelta(2)}\n{LIVE_DAY}")
    change = {"id": "c", "at": "14:00", "kind": "order", "order": {"id": "wall", "quantity": 5}}
    for status in (201, 200):
        assert api.post(f"/v1/days/{name}/events", json=change).status_code == status
    day = shared_server.settled(name)
    assert day["now"] is None and served(day) == {"slab", "wall", "patio"}


def test_undoing_a_mistyped_ticket_puts_the_clock_back(shared_server, api, make_day):
    name = make_day()
    wrong = {"id": "t", "at": "20:10", "kind": "ticket", "ticket": "1", "order": "slab"}
    for event in (
        tick("a", "6:00"),
        wrong | {"vehicle": "N1"},
        {"at": "now", "kind": "undo", "event": "t"},
    ):
        assert api.post(f"/v1/days/{name}/events", json=event).status_code == 201
    day = shared_server.settled(name)
    assert day["now"] == 6 * 60 and served(day) == {"slab", "wall", "patio"}


def test_a_day_that_is_today_runs_on_the_clock_of_its_zone(shared_server, api, make_day):
    zone = where_it_is_about_noon()
    before = dt.datetime.now(zone)
    name = make_day(f"date: {before.date()}\ntimezone: {zone}\n{LIVE_DAY}")
    events = f"/v1/days/{name}/events"
    api.post(events, json=[tick("old", "5:00"), tick("new", "now")])
    day, after = shared_server.settled(name), dt.datetime.now(zone)
    for minute in (day["now"], day["plan"]["now"], api.get(events).json()[1]["at"]):
        assert 60 * before.hour + before.minute <= minute <= 60 * after.hour + after.minute
    assert day["clock"] // 60 == day["now"]


def test_an_event_at_now_that_is_sent_again_later_is_a_repeat(api, make_day):
    events = f"/v1/days/{make_day()}/events"
    for event in (tick("a", 400), tick("b", "now"), tick("c", 410)):
        assert api.post(events, json=event).status_code == 201
    assert api.post(events, json=tick("b", "now")).status_code == 200
    assert api.get(events).json()[1]["at"] == 400


@pytest.fixture
def busy_day(shared_server, api, make_day):
    name = make_day()
    phoned = {"id": "step", "requested": "9:00", "quantity": 2.5, "outbound": {"South": 10}}
    events = [
        TICKET | {"id": "t", "at": "6:41"},
        CANCEL,
        {"id": "call", "at": "6:46", "kind": "order", "order": phoned},
        {"id": "lent", "at": "6:47", "kind": "move", "vehicle": "S2", "plant": "North"},
    ]
    shared_server.settled(name)
    api.post(f"/v1/days/{name}/events", json=events).raise_for_status()
    return shared_server.settled(name)


def test_a_days_plan_keeps_the_rules_of_the_scenario_that_comes_with_it(api, busy_day):
    assert [order["id"] for order in busy_day["scenario"]["orders"]][-1] == "step"
    asked = {"scenario": busy_day["scenario"], "plan": busy_day["plan"]}
    assert api.post("/v1/check", json=asked).json()["ok"]


def test_an_exported_day_is_what_check_and_replan_take(api, busy_day, cli, tmp_path):
    files = [tmp_path / name for name in ("scenario.json", "plan.json", "events.jsonl")]
    for file in files:
        file.write_bytes(api.get(f"/v1/days/{busy_day['day']}/{file.name}").content)
    assert cli("check", *files[:2]).exit_code == 0
    again = json.loads(cli("replan", files[0], "--events", files[2], "--json").stdout)
    assert again["totals"]["value"] == busy_day["plan"]["totals"]["value"]
    assert again["log"] == busy_day["plan"]["log"]


def test_the_plan_comes_in_every_form_and_earlier_ones_are_kept(api, busy_day):
    day = f"/v1/days/{busy_day['day']}"
    assert "step,1,South" in api.get(f"{day}/plan.csv").text
    book = openpyxl.load_workbook(io.BytesIO(api.get(f"{day}/plan.xlsx").content))
    assert any("step" in row for sheet in book for row in sheet.values)
    first, last = api.get(f"{day}/plans").json()
    assert (first["revision"], last["revision"]) == (0, 4)
    assert first["changes"] == []
    assert {"kind": "cancelled", "order": "patio", "load": 1} in last["changes"]
    assert "step" not in api.get(f"{day}/plan.csv?number=1").text
    assert "log" not in api.get(f"{day}/plan.json?number=1").json()
    refused(api.get(f"{day}/plan.json?number=3"), 404)


def test_a_stream_tells_of_each_event_and_plan_and_catches_up(shared_server, api, make_day):
    name = make_day()
    shared_server.settled(name)
    with shared_server.stream(name) as stream:
        assert next(stream)[0] == "status"
        api.post(f"/v1/days/{name}/events", json=[tick("a"), tick("b"), tick("c")])
        news = [next(stream) for _ in range(4)]
    assert [(kind, data["revision"]) for kind, data in news[:3]] == [
        ("revision", n) for n in (1, 2, 3)
    ]
    assert (news[3][0], news[3][1]["planned"]) == ("plan", 3)
    with shared_server.stream(name, **{"Last-Event-ID": "1"}) as stream:
        assert next(stream)[1]["planned"] == 3
        assert [next(stream)[1]["event"] for _ in "bc"] == [tick(x) | {"by": "admin"} for x in "bc"]
        api.delete(f"/v1/days/{name}")
        assert [kind for kind, _ in stream] == ["deleted"]


def test_a_stream_too_many_is_refused_until_another_closes(shared_server, api, make_day):
    name = make_day()
    eventually(lambda: "cpsched_streams 0" in api.get("/metrics").text)
    with shared_server.stream(name), shared_server.stream(name):
        refused(api.get(f"/v1/days/{name}/stream"), 429)
    eventually(lambda: "cpsched_streams 0" in api.get("/metrics").text)
    with shared_server.stream(name) as stream:
        assert next(stream)[0] == "status"

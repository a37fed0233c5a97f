"""What the store keeps beside the log: settings, deleted days, a corrected fleet and calls."""

import json

from cpsched.service.board.reading.board import read_board
from cpsched.service.days.calls import ticked
from cpsched.service.store.records import SavedCall
from tests.service.board.days import state_after
from tests.support.serving import LIVE_DAY, refused, tick

PLANTS = """
plants: [{id: North, capacity: 1, vehicles: [{id: N9, size: 8}]}]
orders: []
"""


def test_a_deleted_day_is_restored_with_its_events_while_its_name_is_free(api, make_day):
    day = f"/v1/days/{make_day()}"
    api.post(f"{day}/events", json=tick("a")).raise_for_status()
    ids = []
    for _ in range(2):
        api.delete(day).raise_for_status()
        ids.append(api.get("/v1/deleted-days").json()[0]["id"])
        api.put(day, content=LIVE_DAY).raise_for_status()
    refused(api.post(f"/v1/deleted-days/{ids[0]}/restore"), 409)
    api.delete(day)
    assert api.post(f"/v1/deleted-days/{ids[0]}/restore").json()["revision"] == 1
    refused(api.delete(f"/v1/deleted-days/{ids[0]}"), 404)
    assert api.delete(f"/v1/deleted-days/{ids[1]}").status_code == 204
    refused(api.post(f"/v1/deleted-days/{ids[1]}/restore"), 404)


def test_the_servers_file_offers_its_orders_and_is_not_changed_through_the_api(api):
    setup = api.get("/v1/setup").json()
    assert (setup["file"], setup["orders"]["date"]) == ("plants.yaml", "2026-04-10")
    refused(api.put("/v1/setup", content=PLANTS), 409)
    api.put("/v1/days/2026-04-10?own=true").raise_for_status()
    orders = api.get("/v1/days/2026-04-10/scenario.json").json()["orders"]
    api.delete("/v1/days/2026-04-10")
    assert len(orders) == setup["orders"]["count"] > 0


def test_a_corrected_fleet_loses_its_trucks_loads_and_no_ticket(shared_server, api, make_day):
    slab = "{id: slab, requested: '7:00', quantity: 16, max_gap: 90, unit_value: 100}"
    usual = "defaults: {manufacture: 5, outbound: 10, unload: 10}\n"
    name = make_day(usual + PLANTS.replace("N9", "N1").replace("[]", f"[{slab}]"))
    ticket = {"at": "6:45", "kind": "ticket", "ticket": "1", "order": "slab", "vehicle": "N1"}
    api.post(f"/v1/days/{name}/events", json=ticket | {"quantity": 8}).raise_for_status()
    shared_server.settled(name)
    refused(api.put(f"/v1/days/{name}/fleet", content=PLANTS.replace("North", "West")), 422)
    api.put(f"/v1/days/{name}/fleet", content=PLANTS).raise_for_status()
    loads = shared_server.settled(name)["plan"]["loads"]
    assert [(load["vehicle"], load.get("ticket")) for load in loads] == [("N1", "1"), ("N9", None)]


def test_a_row_with_a_bad_date_hides_no_other_bad_row(api):
    rows = "a,2026-05-04,soon,4\nb,31/31/2026,9:00,4\nc,2026-05-04,9:00,lots\n"
    book = "Order,Date,Requested,Qty,Job,Mix,Address,Outbound\n" + rows.replace("\n", ",,,,9\n")
    error = refused(api.put("/v1/days/2026-05-04/orders", content=book), 422)
    assert [problem["line"] for problem in error["problems"]] == [2, 3, 4]


def saved(*moves):
    calls = ({"order": "path", "was": was, "now": now, "because": ""} for was, now in moves)
    return [SavedCall(number, json.dumps(call)) for number, call in enumerate(calls, 1)]


def to_make(calls, *ticks):
    for number in ticks:
        changed = {call.number: call for call in ticked(calls, number, True)}
        calls = [changed.get(call.number, call) for call in calls]
    rows = read_board(state_after(), None, None, None, calls).calls
    return [(row.was, row.now) for row in rows if not row.is_ticked]


def test_a_call_runs_from_what_the_customer_was_last_told():
    assert to_make(saved((540, 560), (560, 600))) == [(540, 600)]
    assert to_make(saved((540, 560), (560, 600)), 1) == [(560, 600)]
    assert to_make(saved((540, 560), (560, 600)), 2) == []
    assert to_make(saved((540, 560), (560, 540))) == []
    assert to_make(saved((540, None), (540, 540))) == []
    assert to_make(saved((540, None), (540, 540)), 1) == [(None, 540)]


def test_if_match_guards_deleting_and_makes_no_day(api, make_day):
    day, stale = f"/v1/days/{make_day()}", {"If-Match": '"0"'}
    api.post(f"{day}/events", json=tick("a")).raise_for_status()
    refused(api.delete(day, headers=stale), 412)
    assert api.post(f"{day}/events", json=tick("b")).status_code == 201
    before = api.get("/v1/deleted-days").json()
    assert api.delete(f"{day}?purge=true", headers={"If-Match": '"2"'}).status_code == 204
    assert api.get("/v1/deleted-days").json() == before
    for tag in (stale, {"If-Match": "*"}):
        refused(api.put(day, content=LIVE_DAY, headers=tag), 412)
        refused(api.put(f"{day}/orders", content="id\na", headers=tag), 412)
    refused(api.get(day), 404)

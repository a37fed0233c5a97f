"""What each role may read and write, and what a customer's link shows."""

import asyncio
import datetime as dt
import json
import re
from contextlib import ExitStack

import httpx
import pytest

from cpsched.model.plan import Unserved
from cpsched.service.app import ROUTERS
from cpsched.service.board.reading.narrowing import for_viewer, without_money
from cpsched.service.roles import ROLES
from tests.service.board.days import LOADS, board_at
from tests.support.serving import PATIENCE, VIEW_TOKEN, bearing, eventually, refused, tick

DAY = """
noise: none
plants:
  - {id: North, capacity: 1, vehicles: [N1, N2]}
  - {id: South, capacity: 1, vehicles: [S1]}
vehicle_defaults: {size: 8, notice: 0}
defaults: {manufacture: 8, unload: 20, max_gap: 60, max_late: 90, late_penalty: 1}
orders:
  - {id: slab, label: "Barn, ring 0555 010 199", requested: "7:00", quantity: 16, value: 43210,
     outbound: {North: 15},
     details: {Phone: 555 0101, Unit price: 187.5, Note: "Collect $777", Address: Mill Lane,
               Col 7: "6,543.25", Slump: 9871}}
  - {id: secret-path, requested: "7:20", quantity: 4, value: 100, outbound: {South: 10}}
"""
T1 = {"at": 397, "kind": "ticket", "ticket": "T1", "order": "slab", "vehicle": "N1"}
T2 = {"at": 422, "kind": "ticket", "ticket": "T2", "order": "secret-path", "vehicle": "S1"}

OFFICE = "admin dispatcher"
SCREENS = f"{OFFICE} batcher driver viewer"
WHO_MAY = {
    " ".join(ROLES): """
        GET /health, HEAD /health, GET /signin, POST /signin, POST /signout, GET /signin.css,
        GET /signin.js, GET /track/{secret}""",
    SCREENS: """
        GET /, GET /board/{name}, GET /v1/server, GET /v1/stream, GET /v1/days,
        GET ~/status, GET ~/stream, GET ~/board""",
    f"{OFFICE} batcher driver": "POST ~/events",
    f"{OFFICE} viewer": "GET ~/positions",
    "admin driver tracker": "GET /v1/positions, POST /v1/positions",
    OFFICE: """
        GET /metrics, GET /openapi.json, GET /v1/setup, GET /v1/setup.yaml, GET /v1/learned,
        GET /v1/deleted-days, POST /v1/solves, GET /v1/solves/{id}, DELETE /v1/solves/{id},
        POST /v1/check, PUT ~, GET ~, GET ~/scenario.json, GET ~/events, GET ~/events.jsonl,
        PUT ~/orders, POST ~/quotes, POST ~/quotes/{id}/accept, GET ~/orders/{order}/explanation,
        POST ~/orders/{order}/link, GET ~/plans, GET ~/plan.json, GET ~/plan.csv, GET ~/plan.xlsx,
        GET ~/plan.html, GET ~/close.json, GET ~/close.csv, GET ~/close.xlsx, GET ~/close.html,
        GET /v1/close.json, GET /v1/close.csv, GET /v1/close.xlsx, GET /v1/close.html,
        GET ~/board/log, GET ~/board/chart, PUT ~/board/calls/{id}/tick,
        DELETE ~/board/calls/{id}/tick""",
    "admin": """
        DELETE ~, PUT ~/fleet, POST /v1/deleted-days/{id}/restore, DELETE /v1/deleted-days/{id},
        PUT /v1/setup, POST /v1/setup/roster, GET /v1/tokens, POST /v1/tokens,
        DELETE /v1/tokens/{name}""",
}
"""`~` is a day. This is written from the manual, and not from the server's own table."""


@pytest.fixture
def day(shared_server, api, make_day):
    """Its address. N1 and S1 each have a ticket."""
    name = make_day(DAY)
    api.post(f"/v1/days/{name}/events", json=[T1, T2]).raise_for_status()
    shared_server.settled(name)
    return f"/v1/days/{name}"


def test_every_route_admits_the_roles_that_the_manual_says(api, crew, make_day):
    expected = {
        tuple(route.replace("~", "/v1/days/{day}").split()): set(roles.split())
        for roles, routes in WHO_MAY.items()
        for route in routes.split(",")
    }
    found = [x for router in ROUTERS for x in router.routes]
    routes = {(method, x.path.replace(":path", "")) for x in found for method in x.methods}
    assert routes == expected.keys()
    running = make_day(DAY)
    for (method, path), roles in expected.items():
        admitted = set()
        for role in ROLES:
            # Those who may are sent to a day that is not there, so that nothing is done.
            name = "none" if role in roles & set(OFFICE.split()) else running
            address = re.sub(r"\{\w+\}", "99999", path.replace("{day}", name))
            headers = crew[role] | {"X-Forwarded-For": "192.0.2.8"}
            with api.stream(method, address, headers=headers, content="{") as answer:
                assert answer.status_code < 500, (role, method, path)
                admitted |= set() if answer.status_code == 403 else {role}
        assert admitted == roles, (method, path)
    eventually(lambda: "cpsched_streams 0" in api.get("/metrics").text)


def test_only_the_office_sees_money_and_a_viewer_sees_no_phone_number(api, crew, day):
    def seen(role, query=""):
        text = api.get(f"{day}/board{query}", headers=crew[role]).raise_for_status().text
        words = "2700.625", "187.5", "777", "555 0101", "010 199", "Mill Lane", "secret-path"
        words += "6,543.25", "9871"
        return [word for word in words if word in text]

    assert len(seen("dispatcher")) == 9  # the first is the price of a unit
    assert seen("driver") == seen("batcher") == ["555 0101", "010 199", "Mill Lane", "9871"]
    assert seen("viewer") == ["secret-path"]
    assert seen("viewer", "?truck=N1") == seen("viewer", "?plant=North") == []
    for role, query in (
        ("driver", "truck=S1"),
        ("driver", "plant=North"),
        ("batcher", "plant=South"),
    ):
        refused(api.get(f"{day}/board?{query}", headers=crew[role]), 403)


def test_why_an_order_is_left_out_does_not_tell_its_worth():
    left_out = Unserved(order="path", reason="it would be worth 432 at best")
    board = board_at("6:00", loads=LOADS[:3], unserved=[left_out])
    assert board.as_json().count(b"432") == 2
    assert b"432" not in for_viewer(without_money(board)).as_json()


def test_a_stream_tells_only_the_office_what_an_event_says(shared_server, crew, day):
    with shared_server.stream(
        day.split("/")[-1], **crew["viewer"], **{"Last-Event-ID": "1"}
    ) as own:
        kind, data = [next(own) for _ in range(2)][1]
    assert (kind, data["revision"], data["event"]) == ("revision", 2, None)


@pytest.mark.parametrize("days_ahead", [-3, 2])
def test_only_the_office_sees_a_day_that_is_not_running(api, crew, make_day, days_ahead):
    name = make_day(f"date: {dt.date.today() + dt.timedelta(days_ahead)}{DAY}")
    for headers in (crew["driver"], crew["batcher"], bearing(VIEW_TOKEN)):
        for part in ("board", "status", "stream"):
            refused(api.get(f"/v1/days/{name}/{part}", headers=headers), 403)
        assert name not in [x["day"] for x in api.get("/v1/days", headers=headers).json()]
        with api.stream("GET", "/v1/stream", headers=headers) as stream:
            assert f'"{name}"' not in next(stream.iter_lines())
    refused(api.post(f"/v1/days/{name}/events", json=T1, headers=crew["batcher"]), 403)
    assert api.get(f"/v1/days/{name}/status", headers=crew["dispatcher"]).is_success


def step(ticket="T1", **fields):
    return {"kind": "ticket", "ticket": ticket, **fields}


def undo(name):
    return {"kind": "undo", "event": name}


MAY = {
    "driver": [
        step(id="own", depart=405),
        step(deliver=420, status="rejected", returned=2),
        undo("own"),
        *({"kind": x, "vehicle": "N1"} for x in ("clock-in", "break", "down", "up", "clock-out")),
        {"kind": "late", "vehicle": "North/N1", "minutes": 5},
    ],
    "batcher": [
        step("T3", id="own", order="slab", vehicle="N2", quantity=8),
        step(quantity=7, depart=405),
        step("T3", status="void"),
        undo("own"),
    ],
}
MAY_NOT = {
    "driver": [
        step("T2", depart=430),
        step("T3", order="slab", vehicle="N1"),
        *(step(**x) for x in ({"quantity": 1}, {"vehicle": "N2"}, {"order": "secret-path"})),
        *(step(**x) for x in ({"status": "void"}, {"start": 390}, {"source": "position"})),
        {"kind": "break", "vehicle": "N2"},
        {"kind": "down", "plant": "North"},
        {"kind": "move", "vehicle": "N1", "plant": "South"},
        {"kind": "divert", "ticket": "T1", "order": "secret-path"},
    ],
    "batcher": [
        step("T2", depart=430),
        step("T2", order="slab", vehicle="S1", plant="North"),
        step("T3", order="secret-path", vehicle="S1", plant="South"),
        step(plant="South"),
        {"kind": "break", "vehicle": "N1"},
    ],
}


@pytest.mark.parametrize("role", MAY)
def test_a_driver_and_a_batcher_report_only_their_own(api, crew, day, role):
    def send(*events):
        timed = [{"at": 430, "by": "someone else", **event} for event in events]
        return api.post(f"{day}/events", json=timed, headers=crew[role])

    first = api.get(f"{day}/events").json()[0]["id"]
    others = undo(first), {"kind": "cancel", "order": "slab"}, {"kind": "clock"}
    for event in (*MAY_NOT[role], *others):
        refused(send(event), 403)
        refused(send(MAY[role][0], event), 403)
    for event in MAY[role]:
        assert send(event).status_code == 201, event
    log = api.get(f"{day}/events").json()
    assert [event["by"] for event in log] == ["admin"] * 2 + [role] * len(MAY[role])
    rows = api.get(f"{day}/board/log", params={"search": role}).json()["rows"]
    assert [row["by"] for row in rows] == [role] * len(MAY[role])


def test_a_driver_turns_back_a_load_that_is_no_longer_wanted(api, crew, day):
    news = [step(at=405, depart=405), {"at": 423, "kind": "cancel", "order": "slab"}]
    api.post(f"{day}/events", json=news).raise_for_status()
    action = api.get(f"{day}/board", headers=crew["driver"]).json()["trucks"][0]["action"]
    pressed = action["event"] | {"at": 424, "leave": 424}
    assert (action["label"], pressed["status"]) == ("Turn back", "void")
    assert api.post(f"{day}/events", json=pressed, headers=crew["driver"]).status_code == 201


def test_two_people_who_press_one_button_make_one_event(api, crew, day):
    pressed = step(at=430, depart=430)
    answers = [api.post(f"{day}/events", json=pressed, headers=crew[x]) for x in MAY]
    assert [answer.status_code for answer in answers] == [201, 200]
    assert api.get(f"{day}/events?after=2").json()[0]["by"] == "driver"


def test_a_book_and_an_accepted_offer_say_who_sent_them(api, crew, day):
    desk = crew["dispatcher"]
    quote = api.post(f"{day}/quotes", json={"like": "secret-path", "requested": "11:00"}).json()
    api.post(f"{day}/quotes/{quote['id']}/accept", headers=desk).raise_for_status()
    book = "id,requested,quantity,outbound\nwall,12:00,4,10"
    api.put(f"{day}/orders?confirm=true", content=book, headers=desk).raise_for_status()
    log = api.get(f"{day}/events?after=2").json()
    assert {x["by"] for x in log} == {"dispatcher"} and {"promise", "cancel"} < {
        x["kind"] for x in log
    }


def test_a_fleets_screens_are_all_answered_and_leave_the_dispatcher_room(shared_server, crew, day):
    """The server lets two requests wait, and each token have two streams."""

    async def ask(http, number):
        await asyncio.sleep(number / 500)
        sent = (
            await http.post(f"{day}/events", json=tick(f"t{number}", 430))
            if number % 6 == 0
            else None
        )
        board = await http.get(f"{day}/board?truck={['N1', 'N2', 'S1', 'X1', 'X2'][number % 5]}")
        assert board.status_code == 200
        assert sent is None or board.json()["revision"] >= sent.json()["revision"]

    async def rush():
        settings = {"headers": shared_server.headers, "timeout": PATIENCE, "trust_env": False}
        async with httpx.AsyncClient(base_url=shared_server.url, verify=False, **settings) as http:
            await asyncio.gather(*(ask(http, number) for number in range(60)))

    asyncio.run(rush())
    api = shared_server.http
    eventually(lambda: "cpsched_streams 0" in api.get("/metrics").text)
    with ExitStack() as streams:
        opened = [
            streams.enter_context(api.stream("GET", f"{day}/stream", headers=crew[role]))
            for role in ("viewer", "viewer", "viewer", "dispatcher")
        ]
        assert [answer.status_code for answer in opened] == [200, 200, 429, 200]


def test_a_drivers_stream_tells_of_their_own_news_alone(shared_server, api, crew, make_day):
    name = make_day(f"date: {dt.date.today()}{DAY}".replace('"7:', '"23:'))

    def part_after(event):
        api.post(f"/v1/days/{name}/events", json={"at": "now", **event}).raise_for_status()
        api.get(f"/v1/days/{name}/board").raise_for_status()
        with api.stream("GET", "/v1/stream", headers=crew["driver"]) as stream:
            days = json.loads(next(stream.iter_lines())[6:])["days"]
        return next(each["part"] for each in days if each["day"] == name)

    api.post(f"/v1/days/{name}/events", json={"at": "now", "kind": "cancel", "order": "slab"})
    shared_server.settled(name)
    first = part_after({"kind": "clock"})
    assert first == part_after({"kind": "cancel", "order": "secret-path"})
    assert first != part_after({"kind": "down", "vehicle": "N1"})


def test_a_customers_link_shows_one_order_until_its_day_is_gone(api, stranger, crew, day):
    def page():
        answer = stranger.get(url)
        return answer.status_code, " ".join(re.sub("<[^>]*>", " ", answer.text).split())

    url = api.post(f"{day}/orders/slab/link", headers=crew["dispatcher"]).json()["url"]
    api.post(f"{day}/events", json=step(at=422, depart=420)).raise_for_status()
    status, text = page()
    assert status == 200 and "First truck at about 7:15 It is on its way. About 13 min" in text
    assert "Delivered 0 m³ On trucks 8 m³ Still to load 8 m³" in text
    assert not re.search("secret|Barn|555|187|432|N1|North", text)
    api.post(f"{day}/events", json=step(at=435, deliver=435)).raise_for_status()
    assert "A truck is at your site" in page()[1]
    secret = url.rpartition("/")[2]
    refused(stranger.get(f"{day}/board", headers=bearing(secret) | {"X-Forwarded-For": "::2"}), 401)
    assert stranger.get(url[:-1]).status_code == 404
    refused(api.post(f"{day}/orders/wall/link"), 404)
    api.delete(day)
    api.put(day, content=DAY).raise_for_status()
    assert page()[0] == 404 and "expired" in page()[1]


def test_a_link_is_made_for_a_day_to_come_and_for_none_that_is_over(api, stranger, make_day):
    def link(days_ahead):
        name = make_day(f"date: {dt.date.today() + dt.timedelta(days_ahead)}{DAY}")
        return api.post(f"/v1/days/{name}/orders/slab/link")

    assert "Order slab" in stranger.get(link(2).json()["url"]).text
    refused(link(-3), 409)


def test_a_new_token_comes_with_its_link_and_is_never_listed(shared_server, api):
    made = api.post("/v1/tokens", json={"name": "a/b", "role": "driver", "truck": 7}).json()
    assert made["link"] == f"{shared_server.url}/signin#{made['token']}"
    assert made["positions"] == f"{shared_server.url}/v1/positions?token={made['token']}"
    listed = api.get("/v1/tokens").json()
    assert made["token"] not in json.dumps(listed)
    assert [(x["role"], x["truck"]) for x in listed if x["name"] == "a/b"] == [("driver", "7")]
    refused(api.post("/v1/tokens", json={"name": "c", "role": "batcher"}), 422)
    assert [api.delete("/v1/tokens/a/b").status_code for _ in range(2)] == [204, 404]

"""The other screens, narrow ones, and text that looks like markup."""

import datetime as dt
import json
import re
from urllib.parse import quote

import pytest

from tests.service.board.screens import PLANTS, expect, log_of, report
from tests.support.serving import eventually

MARKUP = '<img src=x onerror="alert(1)"> & </script>'
STAND_IN_STREAM = """delete window.SharedWorker;
window.EventSource = class extends EventTarget {
    constructor() { super(); window.stream = this; }
    close() {}
}"""


def test_users_text_stays_text_on_every_screen(board, server, day):
    order = {"id": "<b>/1?", "label": MARKUP, "details": {"Mix": MARKUP}, "quantity": 3}
    report(server, day, kind="order", order=order | {"requested": "8:00", "outbound": {"South": 5}})
    board.shows(day)
    expect(board.page.locator("#batches")).to_contain_text(MARKUP)
    board.open_order(order["id"])
    expect(board.drawer.get_by_role("heading").first).to_have_text(f"<b>/1? {MARKUP}")
    assert board.page.locator("img").count() == 0
    for path in (f"/?tab=log&day={day}", f"/board/batcher?plant=South&day={day}"):
        board.page.goto(server.url + path)
        expect(board.page.locator("main")).to_contain_text(MARKUP)
    board.page.goto(f"{server.url}/board/driver?day={day}&truck={quote(MARKUP)}")
    expect(board.page.locator("main")).to_contain_text(f"no truck called {MARKUP}")


@pytest.mark.parametrize("name", ["", "batcher", "driver", "schedule", "map", "settings", "people"])
def test_no_page_allows_inline_code_or_another_host(server, name):
    policy = server.http.get(f"/board/{name}").raise_for_status().headers["content-security-policy"]
    assert "default-src 'none'; script-src 'self';" in policy
    assert not re.search(r"unsafe|http|\*", policy)


@pytest.mark.parametrize("name", ["pages/base.html", "%2e%2e/files.py", "scripts", "nothing.js"])
def test_only_the_boards_own_files_are_served(server, name):
    assert server.http.get(f"/board/{name}").status_code == 404


def test_the_charts_follow_the_plan(board, server, day):
    board.page.get_by_role("tab", name="Schedule").click()
    charts = board.page.frame_locator("iframe")
    expect(charts.locator("#gantt")).to_contain_text("now 6:37")
    report(server, day, kind="clock", at="6:45")
    expect(charts.locator("#gantt")).to_contain_text("now 6:45")
    board.page.get_by_role("tab", name="Trucks needed").click()
    expect(charts.locator("#trucks-in-use")).to_contain_text("now 6:45")
    expect(charts.locator("#gantt")).to_be_hidden()


def test_the_schedule_shows_a_tickets_times_beside_those_first_planned(board, server, day):
    first = server.http.get(f"/v1/days/{day}/plan.json", params={"number": 1}).json()["loads"]
    (was,) = (load for load in first if (load["order"], load["load"]) == ("slab", 1))
    report(server, day, kind="ticket", ticket="T1", order="slab", vehicle="N1", at="6:41")
    board.page.get_by_role("tab", name="Schedule").click()
    charts = board.page.frame_locator("iframe")
    expect(charts.get_by_text("first planned")).to_be_visible()
    loads = server.http.get(f"/v1/days/{day}/board/chart").json()["loads"]
    shown = [(load["start"], load["planned"]) for load in loads if load["planned"]]
    assert shown == [(401, [was["start"], was["deliver"]])]


def test_260_trucks_fit_a_tablet_and_take_a_tap(server, open_screen):
    plants = [{"id": f"P{number}", "capacity": 1, "vehicles": 13} for number in range(20)]
    order = {"id": "slab", "requested": "7:00", "manufacture": 8, "unload": 9}
    scenario = {"plants": plants, "orders": [order | {"outbound": {"P17": 15}}]}
    server.http.put("/v1/days/large", json=scenario).raise_for_status()
    tablet = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "color_scheme": "dark"}
    screen = open_screen(server, "/?day=large", **tablet)
    screen.shows("large")
    expect(screen.page.locator(".truck")).to_have_count(260)
    expect(screen.page.locator(".plant").first).to_have_accessible_name("Plant P17")
    screen.press(re.compile("^Ticket slab"), "tap")
    expect(screen.column("Loading")).to_contain_text("P17/")
    widths = "[document.documentElement, document.querySelector('main')].map((x) => x.scrollWidth)"
    assert screen.page.evaluate(widths) == [768, 768]
    assert log_of(server, "large")[0]["start"] == 7 * 60 - 15 - 8


def test_today_runs_on_the_servers_clock_whatever_the_devices_says(server, open_screen):
    now = dt.datetime.now(dt.UTC)
    zone = dt.timezone(dt.timedelta(hours=12 - now.hour))  # where it is far from midnight
    dated = f"date: {now.astimezone(zone).date()}\ntimezone: Etc/GMT{now.hour - 12:+}\n"
    server.http.put("/v1/days/today", content=f"{dated}{PLANTS}orders: []").raise_for_status()
    screen = open_screen(server)
    screen.page.clock.set_system_time(0)
    screen.page.goto(server.url)
    before = server.status("today")["now"]
    screen.open_truck("N1")
    screen.submit("Mark down")
    (down,) = log_of(server, "today")
    assert before - 1 <= down["at"] <= server.status("today")["now"]
    screen.page.goto("about:blank")
    server.http.delete("/v1/days/today")


def test_the_board_says_when_its_plan_is_stale_and_when_its_day_is_gone(server, day, open_screen):
    stale = server.settled(day) | {"stale": True, "error": "the search failed"}
    screen = open_screen(server)
    # A real search is tried again too soon to be seen failing, so the stream is a stand-in.
    screen.page.add_init_script(STAND_IN_STREAM)
    screen.page.goto(f"{server.url}/?day={day}")
    eventually(lambda: screen.page.evaluate("'stream' in window"))
    tell = "(data) => stream.dispatchEvent(new MessageEvent('message', {data}))"
    overview = {"today": "2020-01-01", "current": None}
    screen.page.evaluate(tell, json.dumps(overview | {"days": [stale]}))
    expect(screen.page.locator("#banner")).to_contain_text(re.compile("stale.*the search failed"))
    expect(screen.order("slab")).to_contain_text("Planned")
    server.http.delete(f"/v1/days/{day}")
    screen.page.evaluate(tell, json.dumps(overview | {"days": []}))
    expect(screen.page.locator("#welcome")).to_contain_text("There is no day called")

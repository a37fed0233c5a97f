"""A newcomer sets up in the browser, the screens follow from one day to the next, and the server
learns from its finished days.

The parts are one story, on one server whose clock the test sets.
"""

import json
import re

import pytest
import yaml

import cpsched
from tests.service.board.screens import expect, log_of, report
from tests.support.serving import Server

MONDAY, TUESDAY, WEDNESDAY = "2031-03-03", "2031-03-04", "2031-03-05"
HEADER = "Ref,When,Cubes,Site,Where,State,Tel\n"
BOOK = f"{HEADER}A,7:00,10,Barn,Hills,Go ahead,555 0101\nB,9:00,4,Path,Hills,Firm,\n"
NEXT_BOOK = f"{HEADER}C,8:00,6,Wall,Hills,Go ahead,\n"
SETUP = {
    "plants": [{"id": "Mill", "capacity": 1, "vehicles": [{"count": 9, "size": 8}]}],
    "defaults": {"manufacture": 5, "outbound": 20, "unload": 0, "rate": 40, "quantity": 24},
    "orders": [],
}
MINUTES = {"<i>Oak": 20, "Elm": 12, "Ash": 12}
"""To unload 8, which is ordered to take 12."""
OAKS_BOOK = "id,customer,requested\na,<i>Oak,9:00\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It starts with no settings."""
    options = "--improve-seconds", 0, "--replan-seconds", 0.2
    with Server(tmp_path_factory.mktemp("week"), *options, time=f"{MONDAY}T06:40-06:00") as running:
        yield running


def set_up(desk):
    page = desk.page
    page.get_by_role("link", name="Set up plants and trucks").click()
    desk.button("Save").click()
    expect(page.get_by_role("alert")).to_contain_text("There are no trucks")
    page.get_by_label("Time zone", exact=True).fill("America/Chicago")
    page.get_by_label("Quantities in").select_option("yd³")
    page.get_by_label("Plant name").fill("Mill")
    desk.expected = ("422",)
    desk.drop("roster.csv", "Truck,Size\nM1,ten\n")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("row 2.*ten"))
    desk.drop("roster.csv", "Truck,Size\nM1,10\n")
    expect(page.get_by_label("Truck name")).to_have_value("M1")
    desk.button("Add a zone").click()
    page.get_by_label("Zone name").fill("Hills")
    page.get_by_label("Min from Mill").fill("12")
    desk.button("Save").click()
    expect(page.locator("#welcome")).to_contain_text("Drop the order book")


def match_columns(desk):
    desk.drop("monday.csv", BOOK)
    expect(desk.drawer.get_by_role("alert")).to_contain_text("choose its column under Columns")
    fields = {"Ref": "id", "When": "requested", "Cubes": "quantity", "Site": "label"}
    for header, field in (fields | {"Where": "zone", "State": "status"}).items():
        desk.field(f"Column {header}").select_option(field)
    desk.field("Status Go ahead").select_option("firm")
    desk.field("Show Tel to drivers").check()
    expect(desk.drawer).to_contain_text("Barn · 7:00 · 10")
    desk.steady(desk.button("Start the day")).click()
    expect(desk.page.locator(".batch").first).to_contain_text(re.compile("M1.*yd³"))


def correct_the_fleet(desk, folder):
    page = desk.page
    report(desk.server, MONDAY, kind="ticket", ticket="T1", order="A", vehicle="M1", quantity=10)
    page.goto(f"{desk.server.url}/board/settings")
    desk.button("Add a truck").click()
    page.get_by_label("Truck name").last.fill("M2")
    desk.button("Save").click()
    desk.button(f"Use this fleet on Mon {MONDAY}").click()
    expect(page.get_by_role("status")).to_contain_text("is being planned again")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as YAML").click()
    assert yaml.safe_load(download.value.path().read_text())["timezone"] == "America/Chicago"
    (folder / "book.csv").write_text(BOOK)
    scenario = cpsched.load(download.value.path(), orders=folder / "book.csv", date=MONDAY)
    assert [(x.id, x.travel("Mill")[0]) for x in scenario.orders] == [("A", 12), ("B", 12)]
    page.get_by_role("link", name="Back to the board").click()
    expect(desk.column("At plant")).to_contain_text("M2")
    expect(desk.column("Loading")).to_contain_text("M1")


def add_tomorrow(desk):
    desk.button("Menu").click()
    desk.button("New day").click()
    expect(desk.field("Date of the day")).to_have_value(TUESDAY)
    desk.field("Date of the day").fill(MONDAY)
    expect(desk.drawer).to_contain_text(f"Today, Mon {MONDAY} exists already")
    desk.field("Date of the day").fill(WEDNESDAY)
    desk.button("Start with no orders").click()
    expect(desk.page.get_by_role("heading", level=1)).to_contain_text(f"{WEDNESDAY}Not today")
    desk.press("Publish")
    expect(desk.button("Publish")).to_have_count(0)
    desk.page.get_by_role("link", name="Not today").click()
    desk.shows(MONDAY)


def pass_the_night(desk, driver):
    """A truck that is out at midnight keeps its day on the screens until it is back."""
    server = desk.server
    server.set_clock(f"{MONDAY}T23:40-06:00")
    report(server, MONDAY, kind="ticket", ticket="T2", order="B", vehicle="M1", quantity=4)
    server.set_clock(f"{TUESDAY}T00:05-06:00")
    expect(driver.page.locator("#top")).to_contain_text(f"0:05+1dM1Mon {MONDAY}Live")
    report(server, MONDAY, kind="ticket", ticket="T2", back="0:05+1d")
    expect(driver.page.locator("#top")).to_contain_text(f"Tue {TUESDAY}No day yet")
    expect(desk.page.locator("#welcome")).to_contain_text(f"No day yet for today, Tue {TUESDAY}")


def drop_the_next_book_on_yesterday(desk, driver):
    desk.page.get_by_role("link", name=f"Mon {MONDAY}").click()
    expect(desk.order("A")).to_be_visible()
    desk.drop("tuesday.csv", NEXT_BOOK)
    expect(desk.field("Date of the day")).to_have_value(TUESDAY)
    desk.steady(desk.button("Start the day")).click()
    expect(desk.order("C")).to_contain_text("Wall")
    expect(driver.page.locator("#top")).to_contain_text(f"Tue {TUESDAY}Live")
    assert {event["kind"] for event in log_of(desk.server, MONDAY)} == {"ticket"}


def delete_and_bring_back(desk):
    report(desk.server, TUESDAY, kind="order", order={"id": "C", "status": "hold"})
    desk.button("Menu").click()
    desk.button("Delete this day…").click()
    desk.button("Delete the day").click()
    expect(desk.page.locator("#welcome")).to_contain_text(f"There is no day called {TUESDAY}")
    desk.button("Bring back").click()
    expect(desk.order("C")).to_contain_text("On hold")


def test_from_nothing_to_a_planned_day_and_on_to_the_next(server, tmp_path, open_screen):
    desk = open_screen(server, "/")
    set_up(desk)
    driver = open_screen(server, "/board/driver?truck=M1")
    expect(driver.page.locator("#top")).to_contain_text(f"Mon {MONDAY}No day yet")
    match_columns(desk)
    expect(driver.page.get_by_label("Next load")).to_contain_text("555 0101")
    correct_the_fleet(desk, tmp_path)
    add_tomorrow(desk)
    pass_the_night(desk, driver)
    drop_the_next_book_on_yesterday(desk, driver)
    delete_and_bring_back(desk)
    for screen in (desk, driver):
        screen.page.goto("about:blank")


def play(server, date):
    orders = [{"id": x, "customer": x, "requested": 400 + 100 * n} for n, x in enumerate(MINUTES)]
    day = json.dumps(SETUP | {"date": date, "orders": orders, "noise": "none"})
    server.http.put(f"/v1/days/{date}", content=day).raise_for_status()
    events = []
    for number in range(9):
        order, load = orders[number // 3], number % 3
        pour = order["requested"] + load * (minutes := MINUTES[order["id"]])
        times = {"start": pour - 25, "pour": pour, "leave": pour + minutes, "back": pour + 45}
        ticket = {"ticket": number, "order": order["id"], "vehicle": number + 1, "quantity": 8}
        events.append({"at": 800, "kind": "ticket", **ticket, **times})
    server.http.post(f"/v1/days/{date}/events", json=events).raise_for_status()


def rates(server, date):
    server.http.put(f"/v1/days/{date}/orders", content=OAKS_BOOK).raise_for_status()
    return [(x["rate"], x["ordered_rate"]) for x in server.settled(date)["plan"]["estimates"]]


def test_new_days_take_what_is_learned_until_it_is_switched_off(server, open_screen):
    for listed in server.http.get("/v1/days").json():
        server.http.delete(f"/v1/days/{listed['day']}")
    server.http.put("/v1/setup", json=SETUP).raise_for_status()
    for day in range(1, 5):
        play(server, f"2020-06-0{day}")
    assert rates(server, "2099-06-01") == [(24, 40)]

    screen = open_screen(server, "/board/settings")
    found = screen.page.get_by_role("region", name="Learned from past days")
    expect(found).to_contain_text("Customer <i>Oak orders 40 m³/h and places 24, over 12 loads")
    found.get_by_label("Plan new days with what has been learned").uncheck()
    screen.button("Save").click()
    expect(screen.page.get_by_role("status")).to_contain_text("Saved")
    assert server.http.get("/v1/learned").json()["state"] == "off"
    assert rates(server, "2099-06-02") == []

    screen.page.goto(f"{server.url}/?day=2020-06-04")
    screen.button("Menu").click()
    week = screen.drawer.get_by_role("link", name="Week: page").get_attribute("href")
    assert week == "/v1/close.html?from=2020-06-01&to=2020-06-04"
    assert "288 m³" in server.http.get(week).text
    screen.page.goto("about:blank")

"""The driver's phone, the batcher's screen, the map and the customer's link, in a browser."""

import datetime as dt
import re

import pytest

from tests.service.board.screens import DAY, expect, log_of, report

MAPPED = (
    DAY.replace("[N1, N2],", "[N1, N2], lat: 52.0, lon: 0.0,")
    .replace("label: Warehouse,", "label: <b>Barn, lat: 52.0, lon: 0.1,")
    .replace("{Mix: C30}", "{Mix: C30, Address: Mill Lane}")
)
ON_N1 = {"kind": "ticket", "ticket": "T1", "order": "slab", "vehicle": "N1", "quantity": 8}

pytestmark = pytest.mark.parametrize("day", [MAPPED], indirect=True, ids=["mapped"])


@pytest.fixture
def visit(screen, server, day):
    def go(path):
        screen.page.goto(f"{server.url}{path}day={day}")
        return screen

    return go


def test_a_driver_reports_a_whole_trip_through_a_lost_connection(visit, server, day):
    phone = visit("/board/driver?truck=N1&")
    phone.page.set_viewport_size({"width": 360, "height": 640})
    phone.press("Clock in")
    report(server, day, **ON_N1)
    way = phone.page.get_by_label("This load").get_by_role("link", name="Mill Lane")
    expect(way).to_have_attribute("href", re.compile(r"^https://.*=52%2C0\.1$"))
    assert phone.button("To job").bounding_box()["height"] > 100
    phone.expected = ("net::ERR_FAILED",)
    phone.page.route("**/events", lambda route: route.abort())
    phone.press("To job")
    phone.button("Problem").click()
    phone.press("20 min late")
    for step in ("On job", "Pouring", "Returning", "At plant"):
        phone.press(step)
    phone.button("Brought back").click()
    phone.submit("Save", Left_in="1.5")
    for step in ("Break", "Back to work"):
        phone.press(step)
    expect(phone.unsent).to_have_count(9)
    assert phone.page.evaluate("document.documentElement.scrollWidth") == 360
    phone.page.unroute("**/events")
    phone.page.reload()
    expect(phone.button("Brought back · 1.5 m³")).to_be_visible()
    phone.button("Problem").click()
    phone.press("Broken down")
    expect(phone.button("Back up")).to_be_visible()
    told = [
        list(event)[-1] if event["kind"] == "ticket" else event["kind"]
        for event in log_of(server, day)
    ]
    assert " ".join(told) == (
        "clock-in quantity depart eta deliver pour leave back returned break clock-in down"
    )


def test_a_batcher_tickets_and_the_driver_is_told_when_it_is_not_wanted(visit, server, day):
    batcher = visit("/board/batcher?")
    batcher.page.get_by_role("link", name="South").click()
    expect(batcher.page.get_by_label("Batch next")).to_contain_text(re.compile("7:02.*S1.*4 m³"))
    batcher.button("Change path load 1").click()
    batcher.submit("Ticket", Ticket_number="T9")
    expect(batcher.page.get_by_label("Loading")).to_contain_text("ticket T9")
    batcher.press("S1: to job")
    expect(batcher.page.get_by_label("Loading")).to_contain_text("None")
    assert [(x["ticket"], x.get("plant")) for x in log_of(server, day)] == [
        ("T9", "South"),
        ("T9", None),
    ]
    report(server, day, kind="cancel", order="path")
    driver = visit("/board/driver?truck=S1&")
    expect(driver.page.get_by_label("This load")).to_contain_text("Do not pour")
    expect(driver.button("Turn back")).to_be_visible()


def test_the_map_shows_a_truck_move_and_the_customer_is_told(board, server, day):
    def drive_to(lon, minute):
        when = dt.datetime(2019, 1, 1, 6, minute).timestamp()
        position = {"id": "N1", "lat": 52, "lon": lon, "timestamp": when}
        server.http.get("/v1/positions", params=position).raise_for_status()

    report(server, day, **ON_N1)
    drive_to(0, 38)
    drive_to(0.025, 45)
    report(server, day, kind="clock", at="6:52")
    board.page.get_by_role("tab", name="Map").click()
    frame = board.page.frame_locator("iframe")
    expect(frame.locator("#map")).to_contain_text("N1 (7 min)")
    expect(frame.locator("footer")).to_have_text(re.compile("^To job2 trucks with no position"))
    plant, truck, site = (
        (box := frame.get_by_text(x).bounding_box())["x"] + box["width"] / 2
        for x in ("North", "N1 (7 min)", "slab")
    )
    assert (truck - plant) / (site - plant) == pytest.approx(0.25, abs=0.01)
    board.page.get_by_role("tab", name="Orders").click()
    board.open_order("slab")
    board.button("Make a link").click()
    board.page.goto(board.field("Link for the customer").input_value())
    expect(board.page.get_by_role("heading")).to_have_text("First truck at about 7:00")
    expect(board.page.locator("dd").first).to_have_css("font-weight", "600")


def test_tiles_are_asked_for_by_their_place(board):
    """At zoom 10, London is in column 511 and row 340 of every slippy map."""
    script = """async () => {
        const { project, tileImages } = await import("/board/scripts/map/projection.js");
        const view = { ...project({ lat: 51.5, lon: -0.13 }), pixel: 2 ** -18 };
        return tileImages("/{z}/{x}/{y}", view, 9, 9);
    }"""
    assert [tile["source"] for tile in board.page.evaluate(script)] == ["/10/511/340"]

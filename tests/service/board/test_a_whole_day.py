"""A dispatcher's work from the upload to the last return."""

import re

import segno

from tests.service.board.screens import PLANTS, expect, log_of
from tests.support.serving import TOKEN, VIEW_TOKEN, Server

DAY = "2020-03-02"
HEADER = "Order,Job,Mix,Requested,Qty,outbound North\n"
BOOK = f"{HEADER}slab,Warehouse,C30,7:00,14,15\npath,Garden,C20,11:00,4,10\n"
NEWER = f"{HEADER}slab,Warehouse,C30,7:00,13,15\n"


def move_clock(screen, time):
    screen.server.set_clock(f"{DAY}T{time:0>5}Z")
    expect(screen.page.locator(".clock")).to_have_text(time)


def ticket_next(screen, order, number):
    """Returns the truck that the plan had for the load."""
    screen.shows(DAY)
    name = re.compile(f"^Ticket {order} load {number} ")
    truck = screen.button(name).get_attribute("aria-label").split()[-1]
    screen.press(name)
    expect(screen.column("Loading")).to_contain_text(truck)
    return truck


def drive(screen, truck, *steps):
    for step in steps:
        screen.press(f"{truck}: {step.lower()}")
        expect(screen.column(step)).to_contain_text(truck)


def sign_in(screen, token):
    screen.expected = ("401",)
    screen.page.goto(f"{screen.server.url}/?day={DAY}")
    screen.page.get_by_label("Token").fill(token)
    screen.button("Sign in").click()


def look_and_sign_out(screen):
    sign_in(screen, VIEW_TOKEN)
    screen.shows(DAY)
    expect(screen.page.locator(".batch")).to_have_count(3)
    expect(screen.button(re.compile("^Ticket|Take a call|Order book"))).to_have_count(0)
    expect(screen.page.get_by_role("tab")).to_have_text(["Orders", "Map", re.compile("^Drivers")])
    screen.button("Menu").click()
    screen.button("Sign out viewer").click()
    expect(screen.page.get_by_label("Token")).to_be_visible()


def start_the_day(screen):
    screen.expected = ("422",)
    screen.button("Start a day").click()
    screen.field("Date of the day").fill(DAY)
    screen.drop("monday.csv", BOOK.replace("11:00", "elevenish"))
    expect(screen.drawer.get_by_role("alert")).to_contain_text(re.compile("row 3.*elevenish"))
    file = {"name": "monday.csv", "mimeType": "text/csv", "buffer": BOOK.encode()}
    screen.field("Choose a file").set_input_files(file)
    expect(screen.drawer).to_contain_text("Warehouse · 7:00 · 14")
    assert screen.server.http.get("/v1/days").json() == []
    screen.steady(screen.button("Start the day")).click()
    screen.expect_progress("slab", "–", "–", "14")


def hand_over_to_the_driver(desk, phone, truck):
    """An admin makes the link, and the driver takes the load to the site with it."""
    desk.page.goto(f"{desk.server.url}/board/people")
    desk.page.get_by_label("Name").fill("<b>Ana")
    desk.page.get_by_label("Truck", exact=True).fill(truck)
    desk.button("Add").click()
    link = desk.page.get_by_label("Sign-in link").input_value()
    picture = desk.page.get_by_role("img", name="QR code that signs <b>Ana in")
    assert picture.get_attribute("src") == segno.make_qr(link, error="m").png_data_uri(scale=6)
    phone.page.goto(link)
    expect(phone.page).to_have_url(f"{desk.server.url}/board/driver")
    for step in ("To job", "On job"):
        phone.press(step)
    expect(phone.button("Pouring")).to_be_visible()
    phone.expected = ("401",)
    desk.button("Revoke <b>Ana").click()
    desk.button("Yes, revoke").click()
    expect(phone.page.get_by_label("Token")).to_be_visible()
    desk.page.goto(f"{desk.server.url}/?tab=log")
    expect(desk.page.get_by_role("row").nth(1)).to_contain_text("on job 7:20<b>Ana")
    desk.page.get_by_role("tab", name="Orders").click()


def test_two_boards_follow_a_day_through_a_reload_and_a_restart(tmp_path, open_screen):
    scenario = tmp_path / "plants.yaml"
    scenario.write_text(
        PLANTS + "timezone: UTC\norders: {file: book.csv, columns: {label: Job}, keep: [Mix]}\n"
    )
    (tmp_path / "book.csv").write_text(BOOK)
    options = "--view-token", VIEW_TOKEN, "--improve-seconds", 0
    with Server(tmp_path, scenario, *options, token=TOKEN, time=f"{DAY}T06:00Z") as server:
        one, two = open_screen(server), open_screen(server)
        sign_in(one, TOKEN)
        start_the_day(one)
        move_clock(one, "6:37")
        look_and_sign_out(two)
        sign_in(two, TOKEN)
        first = ticket_next(one, "slab", 1)
        two.expect_progress("slab", "–", "8", "6")
        move_clock(two, "6:57")
        drive(two, first, "To job")

        one.drop("newer.csv", NEWER)
        one.field("Date of the day").fill(DAY)
        expect(one.drawer).to_contain_text(re.compile("Cancelled: 1 order.*path.*quantity 14 → 13"))
        one.press("Apply")
        expect(two.order("path")).to_contain_text("Cancelled")
        second = ticket_next(two, "slab", 2)
        one.page.reload()
        one.expect_progress("slab", "–", "13", "–")

        one.expected = two.expected = ("net::ERR_",)
        server.kill()
        for screen in (one, two):
            expect(screen.page.locator("#banner")).to_contain_text("Connection lost")
        one.press(f"{first}: on job")
        expect(one.page.locator("#banner")).to_contain_text("1 report will be sent")
        server.start()
        for screen in (one, two):
            expect(screen.column("On job")).to_contain_text(first)
            expect(screen.page.locator("#banner")).to_be_empty()
        one.expected = two.expected = ()

        move_clock(one, "7:20")
        drive(one, first, "Pouring", "Returning", "At plant")
        expect(two.column("At plant")).to_contain_text(first)
        hand_over_to_the_driver(one, two, second)
        drive(one, second, "Pouring", "Returning", "At plant")
        one.expect_progress("slab", "13", "–", "–")
        expect(one.order("slab")).to_contain_text("Done")
        expect(one.column("At plant").get_by_role("listitem")).to_have_count(3)
        tickets = [event for event in log_of(server, DAY) if event["kind"] == "ticket"]
        assert len(tickets) == 2 * 6
        assert [event["deliver"] for event in tickets if "deliver" in event] == [417, 440]
        one.shows(DAY)
        expect(one.page.locator(".standing")).to_have_text("Live")
        one.page.goto("about:blank")
        two.page.goto("about:blank")

"""Updates keep out of the dispatcher's way, and nothing is recorded twice."""

import re

import pytest

from tests.service.board.screens import expect, log_of, report

FIRST_LOAD = re.compile("^Ticket slab load 1 ")
ON_N1 = {"kind": "ticket", "ticket": "T1", "order": "slab", "vehicle": "N1", "quantity": 8}
SHED = {"id": "shed", "requested": "6:58", "quantity": 2, "outbound": {"South": 5}}


@pytest.fixture(autouse=True)
def patient(desk):
    desk.is_hasty = False


def test_an_update_leaves_a_half_filled_form_and_its_focus(board, server, day):
    board.open_order("slab")
    board.field("Job").fill("Warehouse, bay")
    report(server, day, kind="order", order={"id": "slab", "quantity": 12})
    expect(board.drawer).to_contain_text("12 m³ still due")
    board.page.keyboard.type(" 2")
    board.page.keyboard.press("Enter")
    expect(board.order("slab")).to_contain_text("Warehouse, bay 2")
    assert log_of(server, day)[-1]["order"] == {"id": "slab", "label": "Warehouse, bay 2"}


def test_focus_follows_a_truck_to_its_next_column(board, server, day):
    report(server, day, **ON_N1)
    board.button("N1: to job").focus()
    report(server, day, kind="ticket", ticket="T1", depart="6:37")
    expect(board.button("N1: on job")).to_be_focused()


def test_a_pane_stands_still_under_a_pressed_pointer(board, server, day):
    board.steady(board.button(re.compile("^Ticket path "))).hover()
    board.page.mouse.down()
    report(server, day, kind="order", order=SHED)
    board.shows(day)
    expect(board.order("shed")).to_contain_text("Planned")
    expect(board.page.locator("#batches")).not_to_contain_text("shed")
    board.page.mouse.up()
    expect(board.page.locator("#batches")).to_contain_text("shed")
    expect(board.notice).to_contain_text("Ticketed path")
    assert [x["order"] for x in log_of(server, day) if x["kind"] == "ticket"] == ["path"]


def test_a_button_that_has_just_come_under_the_finger_takes_no_click(server, day, open_screen):
    board = open_screen(server)
    board.page.clock.install(time=0)
    board.page.goto(f"{server.url}/?day={day}")
    board.shows(day)
    place = board.steady(board.button(FIRST_LOAD)).bounding_box()
    # The page's clock now stands still, so the click comes at the very moment of the update.
    board.page.clock.pause_at(board.page.evaluate("Date.now()") / 1000 + 5)
    report(server, day, **ON_N1)
    expect(board.button(FIRST_LOAD)).to_have_count(0)
    board.page.mouse.click(place["x"] + 9, place["y"] + 9)
    expect(board.notice).to_contain_text("only just changed")
    assert len(log_of(server, day)) == 1


def test_a_double_click_tickets_one_load(board, server, day):
    board.press(FIRST_LOAD, "dblclick")
    expect(board.notice).to_contain_text("Ticketed slab load 1")
    board.shows(day)
    assert len(log_of(server, day)) == 1


def test_a_click_whose_answer_is_lost_is_sent_again_and_recorded_once(board, server, day):
    statuses = []

    def lose_the_first_answer(route):
        response = route.fetch()
        statuses.append(response.status)
        route.fulfill(response=response) if len(statuses) > 1 else route.abort()

    board.expected = ("net::ERR_FAILED",)
    board.page.route("**/events", lose_the_first_answer)
    board.press(FIRST_LOAD)
    expect(board.notice).to_have_text(re.compile("^Ticketed slab load 1"))
    assert (statuses, len(log_of(server, day))) == ([201, 200], 1)


def test_a_click_that_could_not_be_sent_survives_a_reload_with_its_time(board, server, day):
    board.expected = ("net::ERR_FAILED",)
    board.page.route("**/events", lambda route: route.abort())
    board.press(FIRST_LOAD)
    expect(board.page.locator("#banner")).to_contain_text("1 report will be sent")
    report(server, day, kind="clock", at="6:50")
    board.page.goto("about:blank")
    board.page.unroute("**/events")
    board.page.go_back()
    expect(board.column("Loading")).to_contain_text("13m")
    assert [event["start"] for event in log_of(server, day)] == [6 * 60 + 37]


def test_a_load_that_another_board_has_ticketed_is_not_ticketed_again(board, server, day):
    board.page.locator(".batch .what").first.click()
    report(server, day, **ON_N1 | {"ticket": "9001"})
    board.shows(day)
    board.field("Truck").select_option("N2")
    board.drawer.get_by_role("button", name="Ticket", exact=True).click()
    expect(board.drawer).to_contain_text("has been ticketed meanwhile")
    assert len(log_of(server, day)) == 1


def test_a_change_stays_marked_through_later_plans_and_a_reload_until_seen(board, server, day):
    report(server, day, kind="order", order={"id": "path", "requested": "7:50"})
    board.shows(day)
    report(server, day, kind="clock", at="6:38")
    board.page.reload()
    board.shows(day)
    mark = board.order("path").get_by_role("img")
    expect(mark).to_have_accessible_name("Changed: arrives 7:50, was 7:20")
    board.page.get_by_role("tab", name="Calls").click()
    board.page.get_by_text("Orders with changed loads").click()
    board.press("Seen: path")
    board.page.reload()
    board.shows(day)
    expect(board.page.get_by_role("tabpanel")).not_to_contain_text("changed loads")

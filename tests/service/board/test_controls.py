"""Each thing that a dispatcher can do makes the right event."""

import re

from tests.service.board.screens import DAY, expect, log_of, report


def last_event(server, day):
    return {key: x for key, x in log_of(server, day)[-1].items() if key not in ("id", "at")}


def test_a_load_is_ticketed_on_another_truck_and_its_times_corrected(board, server, day):
    board.page.locator(".batch .what").first.click()
    board.field("Truck").select_option("S1")
    board.field("Quantity").fill("9")
    board.page.keyboard.press("Enter")
    expect(board.drawer).to_contain_text("S1 carries at most 8 m³")
    board.field("Quantity").fill("7.5")
    board.page.keyboard.press("Enter")
    expect(board.drawer).to_contain_text("S1 is at South, not North")
    board.submit("Ticket", Ticket_number="9001")
    board.expect_progress("slab", "–", "7.5", "6.5")
    board.open_truck("S1")
    for typed, problem in (("6:99", "is not a time"), ("1630", "16:30 is still to come")):
        board.field("To job").fill(typed)
        board.page.keyboard.press("Enter")
        expect(board.drawer).to_contain_text(problem)
    board.submit("Save ticket", Loading="620", To_job="6.30")
    expect(board.column("To job")).to_contain_text(re.compile("S17m"))
    times = {"start": 380, "depart": 390}
    assert last_event(server, day) == {"kind": "ticket", "ticket": "9001", **times}


def test_an_order_is_changed_held_released_topped_up_and_cancelled(board):
    board.open_order("path")
    board.submit("Save changes", Wanted_at="2pm", In_all="5")
    expect(board.order("path")).to_contain_text("14:00")
    for button, state in (("Hold", "On hold"), ("Release", "Planned")):
        board.open_order("path")
        board.press(button)
        expect(board.order("path")).to_contain_text(state)
    board.open_order("path")
    board.submit("Add balance load", Balance="1.5")
    board.expect_progress("path", "–", "–", "6.5")
    board.open_order("path")
    board.press("Cancel order")
    expect(board.order("path")).to_contain_text("Cancelled")
    board.button("Undo").click()
    board.expect_progress("path", "–", "–", "6.5")


def test_a_will_call_is_batched_only_once_it_is_confirmed(board):
    board.open_order("path")
    board.press("Make will-call")
    expect(board.page.get_by_label("Plant South")).to_contain_text("Nothing to batch")
    board.open_order("path")
    board.submit("Confirm", The_customer="9:20")
    expect(board.page.get_by_label("Plant South")).to_contain_text(re.compile("9:02.*path"))


def test_trucks_and_plants_go_down_and_up_and_the_log_undoes_it(board, server, day):
    board.open_truck("N2")
    board.submit("Mark down", Down_until="8:00")
    expect(board.column("Down")).to_contain_text(re.compile("N2.*until 8:00"))
    board.press("N2: back up")
    expect(board.column("At plant")).to_contain_text("N2")
    board.open_truck("S1")
    board.submit("Send")
    expect(board.column("Returning")).to_contain_text(re.compile("S1.*North"))
    board.button("South").click()
    board.submit("Mark down")
    expect(board.page.locator("#alerts")).to_contain_text("South makes nothing until further")
    board.page.get_by_role("tab", name="Log").click()
    board.press("Undo: Plant South down")
    expect(board.page.locator("#alerts")).not_to_contain_text("South makes nothing")
    board.press("Restore: Plant South down")
    board.press("Back up")
    expect(board.notice).to_have_text("South: back up")
    assert last_event(server, day) == {"kind": "up", "plant": "South"}


def test_a_call_gets_offers_and_one_that_has_gone_is_replaced(board, server, day):
    board.button("Take a call").click()
    for label, text in {"Quantity": "6", "Wanted at": "11:00", "Job": "Shed"}.items():
        board.field(label).fill(text)
    board.button("Find times").click()
    expect(board.drawer).to_contain_text("Say where the site is")
    board.field("Min from South").fill("12")
    board.button("Find times").click()
    expect(board.drawer.get_by_role("listitem").first).to_contain_text(
        re.compile("11:00 on time · from South.*Moves nobody")
    )
    board.expected = ("409",)
    report(server, day, kind="down", plant="South", at="6:37", until="11:00")
    board.press("Accept 11:00")
    expect(board.drawer).to_contain_text("11:00 has just gone")
    board.press(board.button(re.compile("^Accept")).first)
    expect(board.notice).to_contain_text(re.compile("Booked order .* for 1[12]:"))
    expect(board.page.locator(".orders")).to_contain_text("Shed")
    assert [event["kind"] for event in log_of(server, day)] == ["down", "order", "promise"]
    board.button("Undo").click()
    expect(board.page.locator(".orders")).not_to_contain_text("Shed")


def test_an_order_left_out_says_why_and_takes_a_remedy(board, server, day):
    """A firm order would be sent late instead."""
    report(server, day, kind="order", order={"id": "path", "status": "will-call"})
    report(server, day, kind="down", plant="South", until="11:00")
    expect(board.order("path")).to_contain_text("Left out")
    board.order("path").get_by_role("button", name="Why?").click()
    expect(board.drawer.get_by_label("Remedies")).to_contain_text("after its window")
    board.press("Promise 11:18")
    expect(board.order("path")).to_contain_text(re.compile("11:18.*Will-call"))


def test_the_keys_alone_ticket_move_on_undo_and_find(board, server, day):
    keys = board.page.keyboard
    board.steady(board.button(re.compile("^Ticket path "))).wait_for()
    keys.press("2")
    board.steady(board.button("S1: to job")).wait_for()
    for key in ("t", "ArrowRight", "ArrowRight"):
        keys.press(key)
    expect(board.button("S1: to job")).to_be_focused()
    keys.press("Enter")
    expect(board.notice).to_have_text("S1: to job")
    expect(board.button("S1: on job")).to_be_focused()
    keys.press("z")
    expect(board.column("Loading")).to_contain_text("S1")
    keys.press("/")
    keys.type("wareh")
    expect(board.page.locator(".orders tbody tr")).to_have_text([re.compile("slab")])
    keys.press("Escape")
    keys.press("c")
    expect(board.field("Quantity")).to_be_focused()
    keys.press("Escape")
    expect(board.drawer).to_be_hidden()


def test_run_sheets_and_the_workbook_are_one_click_away(board):
    with board.page.expect_download() as download:
        board.page.get_by_role("link", name="Workbook").click()
    assert download.value.path().read_bytes().startswith(b"PK")
    address = board.page.get_by_role("link", name="Run sheets").get_attribute("href")
    path, anchor = address.split("#")
    assert f'id="{anchor}"' in board.server.http.get(path).raise_for_status().text


def test_times_are_read_as_dispatchers_type_them(board, server, day):
    def read(typed):
        script = "async (all) => all.map((await import('/board/scripts/core/words.js')).minuteOf)"
        return dict(zip(typed, board.page.evaluate(script, list(typed)), strict=True))

    morning = {"7": 420, "710": 430, "0710": 430, "7.10": 430, "1405": 845, "now": 397}
    morning |= {"12am": 0, "12:30 pm": 750, "1:10+1d": 1510}
    morning |= dict.fromkeys(("7:1", "7:60", "25", "13pm", "7.5", "soon"))
    assert read(morning) == morning
    board.page.locator("button.clock").click()
    board.submit("Move the clock", Time="23:50")
    board.shows(day)
    assert read(["0:10", "23:40"]) == {"0:10": 24 * 60 + 10, "23:40": 23 * 60 + 40}


def test_a_load_is_assigned_and_a_truck_marked_late(board, server, day):
    board.page.locator(".batch .what").first.click()
    board.drawer.get_by_label("Truck").last.select_option("N2")
    board.submit("Assign", Start="6:45")
    expect(board.page.locator(".batch").first).to_contain_text(re.compile("6:45N2"))
    board.open_truck("S1")
    board.submit("Mark late", Late_by="30")
    expect(board.truck("S1")).to_contain_text("late, free 7:07")


def test_the_load_of_a_cancelled_order_goes_to_a_new_one_at_the_same_site(board):
    board.press(re.compile("^Ticket slab load 1 "))
    board.open_order("slab")
    board.button("New order like this").click()
    for label, text in {"Quantity": "8", "Wanted at": "7:10", "Order number": "more"}.items():
        board.field(label).fill(text)
    board.button("Find times").click()
    board.press(board.button(re.compile("^Accept")).first)
    expect(board.order("more")).to_contain_text(re.compile("Warehouse.*C30"))
    board.open_order("slab")
    board.press("Cancel order")
    board.press("Send to more")
    board.expect_progress("more", "–", "8", "–")


def test_a_dropped_scenario_starts_another_day_and_the_theme_is_kept(board, server):
    board.button("Menu").click()
    board.button("Switch to dark").click()
    board.drop("other.yaml", DAY.replace("Test day", "Other day"))
    board.field("Date of the day").fill("2020-03-03")
    board.steady(board.button("Start the day")).click()
    expect(board.page.get_by_role("heading", level=1)).to_contain_text("2020-03-03Not todayOther")
    expect(board.page.locator("html")).to_have_css("color-scheme", "dark")
    board.page.goto("about:blank")
    server.http.delete("/v1/days/2020-03-03").raise_for_status()

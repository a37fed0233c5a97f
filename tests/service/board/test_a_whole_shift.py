"""No click is lost or claimed, a book does only what it was seen to do, and the board says what
matters."""

import re

import psutil
import pytest

from tests.service.board.screens import PLANTS, expect, log_of, report
from tests.support.serving import eventually, refused

FIRST_LOAD = re.compile("^Ticket slab load 1 ")
ON_N1 = {"kind": "ticket", "ticket": "T1", "order": "slab", "vehicle": "N1", "quantity": 8}
HEADER = "Order,Label,Requested,Qty,outbound North,outbound South\n"
SLAB, PATH = "slab,Warehouse,7:00,14,15,\n", "path,,7:20,4,,10\n"


def on_day(scenario):
    return pytest.mark.parametrize("day", [scenario], indirect=True, ids=["own day"])


def cut_off(board):
    board.expected = ("net::ERR_FAILED", "409", "412")
    board.page.route("**/events*", lambda route: route.abort())


def reconnect(board):
    board.page.unroute("**/events*")


def put_book(server, day, text, **query):
    return server.http.put(f"/v1/days/{day}/orders", content=text, params=query)


def test_clicks_made_offline_follow_from_one_another_and_can_be_withdrawn(board, server, day):
    cut_off(board)
    board.open_truck("S1")
    board.submit("Mark down")
    board.press(FIRST_LOAD)
    first = board.column("Loading").locator("strong").inner_text()
    other = {"N1": "N2", "N2": "N1"}[first]
    board.open_truck(first)
    board.field("On truck").select_option(other)
    board.submit("Save ticket")
    for step in ("to job", "on job", "pouring"):
        board.press(f"{other}: {step}")
    expect(board.unsent).to_have_count(6)
    expect(board.column("Pouring")).to_contain_text("not sent")
    board.press(f"Withdraw: {other}: pouring")
    board.press(re.compile("^Withdraw: S1 is down"))
    reconnect(board)
    expect(board.unsent).to_have_count(0)
    log = log_of(server, day)
    assert [event.get("vehicle") for event in log] == [first, other, None, None]
    assert "depart" in log[2] and "deliver" in log[3]
    expect(board.column("On job")).to_contain_text(other)


def test_a_waiting_click_that_is_refused_stays_until_it_is_dismissed(board, server, day):
    batch = server.http.get(f"/v1/days/{day}/board").json()["plants"][0]["batches"][0]
    cut_off(board)
    board.press(FIRST_LOAD)
    board.press(f"{batch['load']['truck']}: to job")
    report(server, day, **batch["action"]["event"] | {"vehicle": "S1"})
    reconnect(board)
    reasons = "someone else has just recorded it", "its ticket was not recorded"
    expect(board.unsent).to_contain_text(reasons)
    board.page.reload()
    board.press("S1: to job")
    board.press(re.compile("^Dismiss: Ticketed slab"))
    expect(board.unsent).to_contain_text(reasons[1:])
    board.press(re.compile("^Dismiss"))
    expect(board.unsent).to_have_count(0)


def test_a_server_that_hangs_is_noticed_and_a_repeat_counts_once(board, server, day):
    process = psutil.Process(server.process.pid)
    process.suspend()
    try:
        for _ in range(2):
            board.open_truck("S1")
            board.submit("Mark late", Late_by="20")
        expect(board.notice).to_contain_text("it will count once")
        expect(board.page.locator(".standing")).to_have_text("Connection lost")
    finally:
        process.resume()
    expect(board.truck("S1")).to_contain_text("late, free 6:57")
    assert len(log_of(server, day)) == 1


def test_all_the_windows_of_a_browser_share_one_stream(browser, server, day):
    def streams():
        return float(re.search(r"\ncpsched_streams (\S+)", server.http.get("/metrics").text)[1])

    before, context = streams(), browser.new_context()
    pages = [context.new_page() for _ in range(3)]
    for page, path in zip(pages, ("/?tab=schedule&", "/board/batcher?", "/?"), strict=True):
        page.goto(f"{server.url}{path}day={day}")
    report(server, day, kind="clock", at="6:45")
    for page in pages:
        expect(page.locator(".clock")).to_have_text("6:45")
    expect(pages[0].frame_locator("iframe").locator("#gantt")).to_contain_text("now 6:45")
    eventually(lambda: streams() <= before + 1)
    context.close()


def test_two_desks_change_one_order(board, server, day):
    board.open_order("slab")
    report(server, day, kind="order", order={"id": "slab", "quantity": 16})
    expect(board.drawer).to_contain_text("Changed since you opened this: in all 14 → 16")
    board.field("Plus").check()
    board.submit("Save changes")
    board.expect_progress("slab", "–", "–", "16+")
    assert log_of(server, day)[-1]["order"] == {"id": "slab", "plus": True}

    board.open_order("slab")
    board.expected = ("409",)
    report(server, day, kind="order", order={"id": "slab", "quantity": 18})
    board.fill(In_all="12", Pour_rate="20")
    board.button("Save changes").click()
    expect(board.drawer).to_contain_text("someone else has changed slab's quantity from 16 to 18")
    board.submit("Save changes")
    board.expect_progress("slab", "–", "–", "12")
    assert log_of(server, day)[-1]["order"]["rate"] == 20


def test_a_book_is_applied_only_as_it_was_previewed(board, server, day, tmp_path):
    board.expected = ("409", "422")
    rows = "a,,soon,4,5,,\nb,,9:00,lots,5,,\nc,,9:00,4,,,\nd,,9:00,4,5,,31/31/2020\n"
    board.drop("bad.csv", f"{HEADER.strip()},Date\n{rows}")
    problems = board.drawer.get_by_role("alert").get_by_role("listitem")
    expect(problems).to_contain_text([f"row {row}" for row in (2, 3, 4, 5)])
    (file := tmp_path / "book.csv").write_text(HEADER + SLAB.replace("14", "13") + PATH)
    board.field("Choose a file").set_input_files(file)
    expect(board.drawer).to_contain_text("quantity 14 → 13")
    put_book(server, day, f"{HEADER}{SLAB}{PATH}wall,,9:00,4,5,\n").raise_for_status()
    board.press("Apply")
    expect(board.drawer).to_contain_text(re.compile("a fresh one.*Cancelled: 1 orderwall"))
    file.write_text(HEADER + SLAB)
    board.press("Apply")
    expect(board.drawer).to_contain_text("book.csv has been saved again")
    assert [event["order"]["id"] for event in log_of(server, day)][-1:] == ["wall"]


def test_a_wrong_book_must_be_confirmed_and_costs_no_hold(board, server, day):
    wrong, right = f"{HEADER}wall,,9:00,4,5,\n", HEADER + SLAB + PATH
    report(server, day, **ON_N1)
    report(server, day, kind="order", order={"id": "path", "status": "hold"})
    error = refused(put_book(server, day, wrong), 409)
    assert [warning["kind"] for warning in error["warnings"]] == ["most", "under-way"]
    board.drop("wrong.csv", wrong)
    expect(board.drawer).to_contain_text("It cancels slab (Warehouse), which has 1 load ticketed")
    expect(board.button("Apply")).to_be_disabled()
    board.field("Yes, this is the right book").check()
    board.press("Apply")
    expect(board.order("path")).to_contain_text("Cancelled")
    board.page.get_by_role("tab", name="Log").click()
    board.press("Undo: Order book with 3 changes")
    board.press("Restore: Order book with 3 changes")
    expect(board.notice).to_contain_text("Restored")
    put_book(server, day, right).raise_for_status()
    board.page.get_by_role("tab", name="Orders").click()
    expect(board.order("path")).to_contain_text("On hold")
    board.expect_progress("slab", "–", "8", "6")


def test_a_preview_warns_of_cuts_phoned_orders_and_reused_numbers(board, server, day):
    shed = {"id": "call-1", "label": "Shed", "requested": "9:00", "quantity": 3, "outbound": 9}
    report(server, day, **ON_N1)
    report(server, day, kind="order", order=shed)
    report(server, day, kind="order", order=shed | {"id": "77", "label": "Kerb", "quantity": 1})
    rows = "88,Shed,9:00,3,9,9\n77,Bridge,11:00,30,9,9\n"
    board.drop("book.csv", HEADER + SLAB.replace("14", "6") + PATH + rows)
    expect(board.drawer.locator(".warning")).to_contain_text(
        [
            "It cuts slab (Warehouse) to 6, but 8 is ticketed",
            "77 (Kerb) was taken by phone",
            "the book's new 88 (Shed) looks like it",
            "Order 77 is Kerb here, but Bridge in the book",
        ]
    )


@on_day(f"""{PLANTS}
travel: {{zones: {{Near: {{North: 10}}, Far: {{North: 40}}}}}}
orders: [{{id: a, requested: "11:00", quantity: 4, zone: Near, details: {{Site address: Mill}}}}]
""")
def test_a_call_is_quoted_for_its_own_site_and_time(board, server, day):
    report(server, day, kind="clock", at="7:40")
    board.shows(day)
    board.open_order("a")
    board.button("New order like this").click()
    board.fill(Quantity="4", Order_number="b", Phone="555 0102")
    board.field("Zone").select_option("Far")
    board.button("Find times").click()
    expect(board.drawer).to_contain_text("the address is still that of a")
    board.fill(Address="9 New Road")
    board.button("Find times").click()
    # Loading takes 8 minutes and the drive 40.
    expect(board.drawer.get_by_role("listitem").first).to_contain_text("8:28 on time")
    board.fill(Wanted_at="2:30")
    board.button("Find times").click()
    board.press("Accept 14:30")
    board.open_order("b")
    expect(board.drawer).to_contain_text("Site address: 9 New Road")
    expect(board.drawer).to_contain_text(re.compile("Phone: 555 0102.*13:42"))


@on_day("""
plants:
  - {id: North, capacity: 1, vehicles: 0, travel: {South: 10}}
  - {id: South, capacity: 1, vehicles: [{id: S1, size: 8}]}
defaults: {manufacture: 5, unload: 10, quantity: 8, unit_value: 100}
orders:
  - {id: north, requested: "8:00", outbound: {North: 10}}
  - {id: south, requested: "11:00", outbound: {South: 10}}
""")
def test_a_remedy_says_what_its_button_would_really_do(board):
    """S1 could serve both orders if it roamed, but once it is sent to North it stays there."""
    board.order("north").get_by_role("button", name="Why?").click()
    sending = board.drawer.get_by_role("listitem").filter(has_text="Send S1 to North")
    expect(sending).to_contain_text(re.compile("for the rest of the day.*south would go short"))


@on_day(f"""{PLANTS}orders:
  - {{id: a, requested: "8:00", quantity: 8, outbound: {{South: 10}}, late_penalty: 5}}
  - {{id: b, requested: "8:00", quantity: 8, outbound: {{South: 10}}}}
""")
def test_an_order_that_could_go_ahead_of_another_has_that_as_its_remedy(board):
    board.order("b").get_by_role("button", name="late").click()
    expect(board.drawer.get_by_label("Remedies")).to_contain_text("Moves a from 8:00 to 8:48")
    board.press("Promise 8:00")
    expect(board.order("a")).to_contain_text("48 min late")


def test_a_truck_is_marked_late_or_down_in_a_dispatchers_words(board, server, day):
    report(server, day, **ON_N1, depart="6:37")
    expect(board.truck("N1")).to_contain_text("6:52")
    board.open_truck("N1")
    board.submit("Mark late", Late_by="20")
    expect(board.truck("N1")).to_contain_text("7:12")
    board.expected = ("422",)
    board.open_truck("N2")
    board.fill(Down_until="6:30")
    board.button("Mark down").click()
    expect(board.drawer.get_by_text("Until: has passed already")).to_be_visible()
    board.submit("Mark down", Down_until="8:00")
    expect(board.truck("N2")).to_contain_text("until 8:00")
    board.open_truck("N2")
    board.submit("Change the time", Down_until="1:15")
    expect(board.truck("N2")).to_contain_text("until 13:15")


def test_a_call_stays_until_it_is_ticked_and_takes_in_later_moves(board, server, day):
    call = board.page.locator("#calls li").filter(has_text="slab Warehouse")

    def delay(until):
        report(server, day, kind="eta", vehicle="N1", time=until)
        board.shows(day)

    report(server, day, **ON_N1)
    board.shows(day)
    delay("7:20")
    delay("7:35")
    report(server, day, kind="clock", at="6:38")
    board.page.reload()
    expect(call).to_contain_text(re.compile(r"Truck at 7:35, not 7:00 +\(.+\)"))
    board.press("Called: slab Warehouse")
    expect(call).to_have_count(0)
    delay("7:50")
    expect(call).to_contain_text("Truck at 7:50, not 7:35")
    report(server, day, kind="down", plant="South")
    expect(board.page.locator("#calls")).to_contain_text("path No truck is coming at 7:20")
    expect(board.page.locator("#alerts")).to_contain_text("path is booked for 7:20, but can't be")
    report(server, day, kind="cancel", order="slab")
    expect(call).to_have_count(0)


@on_day("""
plant: {capacity: 1, vehicles: [{id: N1, size: 8}, {id: N2, size: 8}]}
defaults: {manufacture: 8, outbound: 15, max_gap: 60, unit_value: 100}
orders: [{id: slab, requested: "7:00", quantity: 24, rate: 32}]
""")
def test_a_slow_pour_is_shown_paused_resumed_and_finished(board, server, day):
    report(server, day, **ON_N1, start="6:37", pour="7:00", leave="7:40", at="7:40")
    expect(board.order("slab")).to_contain_text(re.compile(r"placing \d+ m³/h, ordered 32"))
    board.open_order("slab")
    board.submit("Pause", Batch_no_more="9:00")
    expect(board.order("slab")).to_contain_text("Paused until 9:00")
    for button, state in (("Resume", "Under way"), ("Finish", "Done")):
        board.open_order("slab")
        board.press(button)
        expect(board.order("slab")).to_contain_text(state)
    board.open_truck("N1")
    board.submit("Save ticket", Brought_back="1.5")
    board.expect_progress("slab", "6.5", "–", "–")


def test_a_load_is_diverted_and_poured_by_a_truck_that_has_broken_down(board, server, day):
    report(server, day, **ON_N1, depart="6:37")
    expect(board.column("To job")).to_contain_text("N1")
    board.open_truck("N1")
    board.field("Send this load to").select_option("path")
    board.button("Divert").click()
    expect(board.drawer).to_contain_text(re.compile("the load is C30.*path needs only 4 m³"))
    board.submit("Divert")
    report(server, day, kind="ticket", ticket="T1", deliver="7:20", at="7:20")
    report(server, day, kind="down", vehicle="N1")
    board.press("It is pouring")
    board.press("N1: empty")
    expect(board.order("path")).to_contain_text("Done")
    expect(board.button("N1: back up")).to_be_visible()


def test_a_held_will_call_is_released_as_a_will_call(board, server, day):
    for status in ("will-call", "hold"):
        report(server, day, kind="order", order={"id": "path", "status": status})
    expect(board.order("path")).to_contain_text("On hold")
    board.open_order("path")
    board.press("Release")
    expect(board.notice).to_contain_text("is a will-call that is still to be confirmed")
    expect(board.order("path")).to_contain_text("Will-call")


def test_a_board_with_no_day_offers_the_orders_of_the_servers_file(desk, server):
    desk.page.goto(server.url)
    expect(desk.button("Start with the 32 orders in day.yaml")).to_be_visible()

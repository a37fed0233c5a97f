"""The Drivers tab: the call-in list, and who is at work."""

import pytest

from tests.service.board.days import board_at, minute, pressed, row, scenario, ticket
from tests.service.board.screens import DAY, expect, log_of

FIRST = ticket(start="6:37", back="7:35")
NAMED = DAY.replace("[N1, N2]", "[{id: N1, driver: Ana Ruiz}, {id: N2, driver: Ben Cho}]")


def states(board):
    return {each.id: each.state for each in board.drivers}


def press(board, truck, label, now):
    (action,) = (each for each in row(board.drivers, truck).actions if each.label == label)
    return pressed(action, now)


def test_before_the_day_it_is_the_call_in_list():
    listed = [(x.id, x.state, x.start, x.actions) for x in board_at(None).drivers]
    starts = {"N1": "6:37", "N2": "6:57", "N3": "7:17"}
    due = [(name, "due", minute(start), []) for name, start in starts.items()]
    assert listed == [*due, ("S1", "not-called", None, [])]


def test_each_button_moves_a_driver_on_before_the_plan_has_caught_up():
    events = [press(board_at("6:20"), "N1", "Clock in", "6:20")]
    for now, state, label in [
        ("6:21", "in", "Break"),
        ("6:25", "on-break", "Back to work"),
        ("6:30", "in", "Clock out"),
    ]:
        board = board_at(now, *events)
        assert (states(board)["N1"], row(board.drivers, "N1").start) == (state, minute("6:20"))
        events.append(press(board, "N1", label, now))
    board = board_at("6:31", *events)
    assert states(board)["N1"] == "gone" and row(board.trucks, "N1").note == "clocked out"


def test_back_to_work_ends_a_break_of_the_same_minute():
    events = [{"at": "6:20", "kind": kind, "vehicle": "N1"} for kind in ("break", "clock-in")]
    assert [states(board_at("6:21", *x))["N1"] for x in (events, events[::-1])] == [
        "in",
        "on-break",
    ]


def test_a_driver_with_no_more_loads_can_go_home():
    second = ticket("T2", vehicle="N2", start="6:57", back="7:55")
    assert states(board_at("8:00", FIRST, second)).items() >= {"N1": "in", "N2": "may-go"}.items()


def test_overtime_and_the_longest_day_are_warned_of_an_hour_ahead():
    terms = {"size": 8, "overtime": {"after": "2h", "time_cost": 1}, "longest_day": "4h"}
    day = scenario(vehicle_defaults=terms)
    warnings = [
        row(board_at(x, FIRST, day=day).drivers, "N1").warning for x in ("7:36", "7:37", "9:40")
    ]
    assert warnings == ["", "overtime from 8:37", "overtime since 8:37, longest day ends 10:37"]


@pytest.mark.parametrize("day", [NAMED], indirect=True, ids=["named"])
def test_the_call_in_list_is_published_printed_and_worked(board, server, day):
    board.page.get_by_role("tab", name="Drivers").click()
    pane = board.page.get_by_role("tabpanel", name="Drivers")
    expect(pane).to_contain_text("not yet published")
    board.press("Publish")
    expect(pane).to_contain_text("start times hold")
    board.press("Ben Cho: clock in")
    board.press("Ben Cho: break")
    expect(pane.locator('[data-key="N2"]')).to_contain_text("On break")
    assert [each["kind"] for each in log_of(server, day)] == ["publish", "clock-in", "break"]
    board.shows(day)
    board.page.goto(server.url + pane.get_by_role("link").get_attribute("href"))
    board.page.evaluate("window.print = () => {}; 0")
    board.button("Print call-in list").click()
    board.page.emulate_media(media="print")
    try:
        expect(board.page.locator("#call-in").get_by_text("Ana Ruiz")).to_be_visible()
        expect(board.page.locator("#sheets")).to_be_hidden()
    finally:
        board.page.emulate_media(media="screen")

import pytest

from cpsched.model.live.log import ConflictingEvent
from cpsched.model.plan import Break, Transfer
from tests.service.board.days import board_at, minute, pressed, row, scenario, state_after, ticket

TRIP = {"start": "6:37", "depart": "6:45", "deliver": "7:02", "pour": "7:04", "leave": "7:25"}


def truck_at(now, *events, name="N1", **options):
    return row(board_at(now, *events, **options).trucks, name)


@pytest.mark.parametrize(
    ("steps", "status", "since", "due"),
    [
        (1, "loading", "6:37", "6:45"),
        (2, "to-job", "6:45", "7:00"),
        (3, "on-job", "7:02", "7:02"),
        (4, "pouring", "7:04", "7:24"),
        (5, "returning", "7:25", "7:40"),
    ],
)
def test_a_status_lasts_from_its_report_until_the_next_however_late(steps, status, since, due):
    truck = truck_at("9:00", ticket(**dict(list(TRIP.items())[:steps])))
    assert (truck.status, truck.since, truck.due) == (status, minute(since), minute(due))
    assert truck.is_overdue


def test_a_truck_is_overdue_from_five_minutes_after_its_step_was_due():
    out = ticket(start="6:37", depart="6:45")
    assert [truck_at(now, out).is_overdue for now in ("7:04", "7:05")] == [False, True]


def test_an_estimate_from_the_driver_moves_the_due_time():
    eta = {"kind": "eta", "at": "6:55", "vehicle": "N1", "time": "7:30"}
    truck = truck_at("7:10", ticket(start="6:37", depart="6:45"), eta)
    assert (truck.due, truck.is_overdue) == (minute("7:30"), False)


def test_a_planned_load_with_no_ticket_leaves_its_truck_at_the_plant():
    truck = truck_at("7:10")
    assert (truck.status, truck.load, truck.action) == ("at-plant", None, None)
    assert truck.next_load.order == "slab"


def test_the_button_takes_a_truck_through_every_status_and_home():
    events, seen = [ticket(start="6:37")], []
    for now in ("6:45", "7:00", "7:00", "7:20", "7:35"):
        events.append(pressed(truck_at(now, *events).action, now))
        seen.append(truck_at(now, *events).status)
    assert seen == ["to-job", "on-job", "pouring", "returning", "at-plant"]
    assert truck_at("7:50", *events).since == minute("7:35")


def test_two_boards_that_press_the_same_button_make_one_event():
    first = ticket(start="6:37")
    action = truck_at("6:45", first).action
    assert len(state_after(first, pressed(action, "6:45"), pressed(action, "6:45")).log) == 2
    with pytest.raises(ConflictingEvent):
        state_after(first, pressed(action, "6:45"), pressed(action, "6:46"))


def test_a_step_that_was_undone_can_be_reported_again():
    events = [ticket(start="6:37")]
    events.append(pressed(truck_at("6:45", *events).action, "6:45"))
    events.append({"kind": "undo", "at": "6:45", "event": events[-1]["id"]})
    events.append(pressed(truck_at("6:45", *events).action, "6:45"))
    assert truck_at("6:45", *events).status == "to-job"


def test_an_untracked_ticket_moves_on_with_the_clock():
    out = ticket(start="6:37", tracked=False)
    statuses = [truck_at(now, out).status for now in ("6:44", "6:45", "7:00", "7:20", "7:35")]
    assert statuses == ["loading", "to-job", "pouring", "returning", "at-plant"]


def test_a_new_ticket_ends_the_last_one():
    truck = truck_at("8:50", ticket(**TRIP), ticket("T2", "path", quantity=4, start="8:47"))
    assert (truck.status, truck.load.ticket) == ("loading", "T2")


def test_a_truck_is_down_until_its_time_or_its_button():
    down = {"kind": "down", "at": "7:00", "vehicle": "N1", "until": "8:00"}
    truck = truck_at("7:30", down)
    assert (truck.status, truck.since, truck.due) == ("down", minute("7:00"), minute("8:00"))
    assert truck_at("8:00", down).status == "at-plant"
    repaired = truck_at("7:40", down, pressed(truck.action, "7:30"))
    assert (repaired.status, repaired.since) == ("at-plant", minute("7:30"))


def test_a_truck_can_be_repaired_each_time_that_it_breaks_down():
    events = []
    for now in ("7:00", "7:10"):
        events.append({"kind": "down", "at": now, "vehicle": "N1"})
        events.append(pressed(truck_at(now, *events).action, now))
        assert truck_at(now, *events).status == "at-plant"


def test_a_load_lost_in_a_breakdown_is_not_delivered_when_its_time_has_passed():
    events = [
        ticket(start="6:37", depart="6:45"),
        {"kind": "down", "at": "6:50", "vehicle": "N1", "until": "8:00"},
    ]
    assert truck_at("7:00", *events).note == "load on board"
    board = board_at("8:15", *events)
    assert row(board.trucks, "N1").status == "at-plant"
    assert (row(board.orders, "slab").delivered, row(board.orders, "slab").due) == (0, 20)


def test_a_cancelled_load_on_the_road_turns_back_and_delivers_nothing():
    events = [
        ticket(start="6:37", depart="6:45"),
        {"kind": "cancel", "at": "6:50", "order": "slab"},
    ]
    for now, label in (("6:50", "Turn back"), ("7:00", "At plant")):
        action = truck_at(now, *events).action
        assert action.label == label
        events.append(pressed(action, now))
    board = board_at("7:00", *events)
    assert (row(board.trucks, "N1").status, row(board.orders, "slab").delivered) == ("at-plant", 0)


def test_a_cancelled_load_in_the_bay_is_voided():
    events = [ticket(start="6:37"), {"kind": "cancel", "at": "6:40", "order": "slab"}]
    truck = truck_at("6:40", *events)
    assert (truck.note, truck.action.label) == ("not wanted", "Void")
    assert truck_at("6:41", *events, pressed(truck.action, "6:41")).status == "at-plant"


def test_a_planned_break_shows_only_if_the_truck_is_not_out():
    rest = [Break(home="North", vehicle="N1", start=minute("7:00"), end=minute("7:30"))]
    truck = truck_at("7:10", breaks=rest)
    assert (truck.status, truck.since, truck.due) == ("on-break", minute("7:00"), minute("7:30"))
    assert truck_at("7:10", ticket(start="6:37"), breaks=rest).status == "loading"


def test_an_idle_truck_says_when_it_should_leave_for_another_plant():
    drive = Transfer(home="North", vehicle="N3", from_="North", to="South", start=400, end=425)
    assert truck_at("6:30", name="N3", transfers=[drive]).note == "to South 6:40"


def test_a_truck_is_off_duty_before_its_shift():
    early, later = truck_at("8:00", name="S1"), truck_at("9:10", name="S1")
    assert (early.is_off_duty, early.note) == (True, "starts 9:00")
    assert (later.is_off_duty, later.since) == (False, minute("9:00"))


def test_a_truck_sent_to_another_plant_drives_there():
    move = {"kind": "move", "at": "7:00", "vehicle": "N3", "plant": "South"}
    driving, there = truck_at("7:10", move, name="N3"), truck_at("7:30", move, name="N3")
    assert (driving.status, driving.due, driving.place) == ("returning", minute("7:25"), "South")
    assert (there.status, there.since, there.place) == ("at-plant", minute("7:25"), "South")


def test_numbered_trucks_are_named_by_their_plant_also_after_a_move():
    plants = [{"id": name, "capacity": 1, "vehicles": 2} for name in ("North", "South")]
    move = {"kind": "move", "at": "7:00", "vehicle": "North/2", "plant": "South"}
    trucks = board_at("7:10", move, day=scenario(plants=plants), loads=()).trucks
    places = {truck.id: truck.place for truck in trucks}
    assert places == {
        "North/1": "North",
        "North/2": "South",
        "South/1": "South",
        "South/2": "South",
    }

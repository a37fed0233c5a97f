from decimal import Decimal

from cpsched.model.plan import Alert, Unserved
from cpsched.service.board.reading.board import read_board
from cpsched.service.board.reading.narrowing import Parts
from tests.service.board.days import (
    LOADS,
    board_at,
    minute,
    pressed,
    row,
    scenario,
    state_after,
    ticket,
)


def queue(board, plant="North"):
    batches = row(board.plants, plant).batches
    return [(x.load.order, x.load.number, x.load.truck, x.load.quantity) for x in batches]


def progress(board, name="slab"):
    order = row(board.orders, name)
    return order.state, order.delivered, order.on_road, order.due


def test_a_ticketed_load_leaves_the_queue_before_any_replan():
    first, second, *_ = row(board_at("6:37").plants, "North").batches
    assert (first.mix, first.of, first.hindrance) == ("C30", 3, None)
    board = board_at("6:37", pressed(first.action, "6:37"))
    assert queue(board) == [("slab", 2, "N2", 8), ("slab", 3, "N3", 4), ("path", 1, "N1", 4)]
    assert row(board.plants, "North").batches[0].action == second.action


def test_an_undone_ticket_comes_back_under_a_new_number():
    made = pressed(row(board_at("6:37").plants, "North").batches[0].action, "6:37")
    board = board_at("6:38", made, {"kind": "undo", "at": "6:38", "event": made["id"]})
    assert queue(board)[0] == ("slab", 1, "N1", 8)
    assert row(board.plants, "North").batches[0].action.event["ticket"] == "slab-2"


def test_an_old_plan_offers_no_more_than_is_due():
    smaller = {"kind": "order", "at": "6:30", "order": {"id": "slab", "quantity": 11}}
    assert queue(board_at("6:30", smaller))[:-1] == [("slab", 1, "N1", 8), ("slab", 2, "N2", 3)]


def test_an_old_plan_offers_nothing_that_is_held_cancelled_or_unconfirmed():
    for status in ("hold", "cancelled", "will-call"):
        change = {"kind": "order", "at": "6:30", "order": {"id": "slab", "status": status}}
        board = board_at("6:30", change)
        assert queue(board) == [("path", 1, "N1", 4)]
        assert row(board.orders, "slab").state == status


def test_a_plant_that_is_down_batches_nothing_until_it_is_back():
    board = board_at("6:30", {"kind": "down", "at": "6:30", "plant": "North", "until": "8:00"})
    assert queue(board) == [("path", 1, "N1", 4)]
    assert [alert.message for alert in board.alerts] == ["North makes nothing until 8:00"]


def test_one_click_is_not_offered_for_a_truck_that_is_still_on_a_job_or_down():
    def hindrance(*events):
        return row(board_at("8:17", *events).plants, "North").batches[-1].hindrance

    assert hindrance(ticket(start="6:37", pour="7:00")) == "N1 is pouring"
    assert hindrance({"kind": "down", "at": "7:00", "vehicle": "N1"}) == "N1 is down"
    assert hindrance(ticket(start="6:37", leave="7:20")) is None


def test_one_click_is_not_offered_more_than_half_an_hour_early():
    assert row(board_at("8:16").plants, "North").batches[-1].hindrance == "It is not due until 8:47"


def test_progress_counts_what_the_tickets_carry():
    poured = ticket(quantity=5, start="6:37", leave="7:20")
    driving = ticket("T2", vehicle="N2", quantity=7.5, start="7:05", depart="7:13")
    board = board_at("7:20", poured, driving)
    assert progress(board) == ("under-way", 5, 7.5, 7.5)
    assert row(board.orders, "slab").next_arrival == minute("7:28")


def test_a_rejected_load_is_due_again():
    board = board_at("7:05", ticket(start="6:37", deliver="7:00", status="rejected"))
    assert progress(board)[1:] == (0, 0, 20)


def test_an_order_is_done_when_its_last_load_has_left():
    times = {"order": "path", "quantity": 4, "start": "8:47", "pour": "9:10"}
    assert progress(board_at("9:20", ticket(**times)), "path") == ("under-way", 0, 4, 0)
    board = board_at("9:30", ticket(**times, leave="9:30"))
    assert progress(board, "path") == ("done", 4, 0, 0)
    assert board.orders[-1].id == "path"


def test_a_cancelled_order_keeps_what_was_poured():
    cancel = {"kind": "cancel", "at": "7:30", "order": "slab"}
    board = board_at("7:30", ticket(start="6:37", leave="7:20"), cancel)
    assert progress(board) == ("cancelled", 8, 0, 0)
    assert (board.loads[0].state, row(board.trucks, "N1").note) == ("delivered", "")


def test_an_order_with_no_quantity_is_counted_in_loads():
    day = scenario(orders=[{"id": "slab", "requested": "7:00", "loads": 3}])
    loads = [load.model_copy(update={"quantity": None}) for load in LOADS[:3]]
    board = board_at("6:40", ticket(quantity=None, start="6:37"), day=day, loads=loads)
    assert progress(board) == ("under-way", 0, 1, 2)
    assert queue(board) == [("slab", 2, "N2", None), ("slab", 3, "N3", None)]


def test_lateness_is_counted_from_a_promise_if_there_is_one():
    promise = {"kind": "promise", "at": "6:00", "order": "path", "time": "9:10"}
    assert row(board_at("6:00").orders, "path").minutes_late == 10
    assert row(board_at("6:00", promise).orders, "path").minutes_late == 0


def test_an_order_left_out_comes_first_and_has_an_alert_until_its_window_has_gone():
    plan = {"loads": LOADS[:3], "unserved": [Unserved(order="path", reason="no truck is free")]}
    board = board_at("6:00", **plan)
    assert (board.orders[0].id, board.orders[0].state) == ("path", "left-out")
    assert [x.message for x in board.alerts] == ["path (Garden path), for 9:00: no truck is free"]
    assert board_at("10:01", **plan).alerts == []


def test_a_new_quantity_keeps_the_price_and_the_size_of_load():
    order = {"id": "slab", "requested": "7:00", "quantity": 20, "loads": 4, "value": 3000}
    day = scenario(orders=[order])
    fields = row(board_at("6:00", day=day, loads=()).orders, "slab").resizing
    change = {"kind": "order", "at": "6:00", "order": {"id": "slab", "quantity": 23, **fields}}
    slab = state_after(change, day=day).orders["slab"]
    assert (slab.full_value, slab.load_count) == (Decimal(23 * 150), 5)


def test_a_wet_load_can_be_sent_to_an_order_that_could_take_it():
    events = [ticket(start="8:30", quantity=4), {"kind": "cancel", "at": "8:35", "order": "slab"}]
    wet = Alert(kind="wet", message="", order="slab", home="North", vehicle="N1", takers=["path"])
    (choice,) = board_at("8:35", *events, alerts=[wet]).alerts[0].choices
    board = board_at("8:35", *events, choice.event | {"at": "8:35"})
    assert progress(board, "path") == ("under-way", 0, 4, 0)


def test_before_the_first_plan_every_order_is_new():
    board = read_board(state_after(), None, None, None)
    assert {order.state for order in board.orders} == {"new"}
    assert {truck.status for truck in board.trucks} == {"at-plant"}


def test_a_driver_and_a_batcher_get_only_their_part():
    board = board_at("6:00")
    driver, batcher = Parts(board).of_truck(row(board.trucks, "N2")), Parts(board).of_plant("South")
    assert [(x.order, x.number) for x in driver.loads] == [("slab", 2)]
    assert [order.id for order in driver.orders] == ["slab"]
    assert ([truck.id for truck in batcher.trucks], batcher.orders) == (["S1"], [])

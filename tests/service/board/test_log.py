from cpsched.model.events.kinds import KINDS
from cpsched.service.board.reading.log import read_log
from tests.service.board.days import state_after, ticket

WORDS = {
    "Truck N1, ticket T1: quantity 8, for slab, loading 6:37": ticket(start="6:37"),
    "Truck N1, ticket T1: to job 6:45": {"kind": "ticket", "ticket": "T1", "depart": "6:45"},
    "Order shed added: requested 10:00, quantity 2.5": {
        "kind": "order",
        "order": {"id": "shed", "requested": 600, "quantity": 2.5},
    },
    "Order path changed: plus yes, outbound North 9": {
        "kind": "order",
        "order": {"id": "path", "plus": True, "outbound": {"North": 9}},
    },
    "Order shed confirmed": {"kind": "confirm", "order": "shed"},
    "Order shed promised for 10:15": {"kind": "promise", "order": "shed", "time": "10:15"},
    "Order path cancelled": {"kind": "cancel", "order": "path"},
    "Next load of slab fixed on N3": {"kind": "assign", "order": "slab", "vehicle": "N3"},
    "Plant South down until 9:00": {"kind": "down", "plant": "South", "until": "9:00"},
    "Truck N2 back up": {"id": "up", "kind": "up", "vehicle": "N2"},
    "Truck N2 running 10 min late": {"kind": "late", "vehicle": "N2", "minutes": 10},
    "Truck N1 expected on job at 7:20": {"kind": "eta", "vehicle": "N1", "time": "7:20"},
    "Truck N3 sent to South": {"kind": "move", "vehicle": "N3", "plant": "South"},
    "Undid: Truck N2 back up": {"kind": "undo", "event": "up"},
    "Ticket T1 sent on to shed": {"kind": "divert", "ticket": "T1", "order": "shed"},
    "Order slab put off by the order book": {"kind": "put-off", "order": "slab"},
    "Order slab paused until 8:00": {"kind": "pause", "order": "slab", "until": "8:00"},
    "Order slab resumed": {"kind": "resume", "order": "slab"},
    "Order slab finished": {"kind": "finish", "order": "slab"},
    "Start times given to the drivers": {"kind": "publish"},
    "Time passed": {"kind": "clock"},
}
EVENTS = [{"at": "6:50"} | event for event in WORDS.values()]


def test_every_kind_of_event_has_words_and_the_latest_comes_first():
    assert {event["kind"] for event in EVENTS} == set(KINDS)
    page = read_log(state_after(*EVENTS), 100, clock=True)
    assert [row.words for row in page.rows] == list(reversed(WORDS))


def test_a_page_counts_the_earlier_matches():
    page = read_log(state_after(*EVENTS), 1, search="SHED")
    assert ([row.words for row in page.rows], page.more) == (["Order slab finished"], 4)


def test_an_event_can_be_undone_and_restored_again_and_again():
    state = state_after({"kind": "cancel", "at": "6:00", "order": "path"})
    for is_void in (True, False, True, False):
        undo = read_log(state, 100).rows[-1].undo | {"at": "6:00"}
        state = state.after([undo, undo])
        assert read_log(state, 100).rows[-1].is_void == is_void
        assert state.orders["path"].wanted == is_void
    assert read_log(state, 1).rows[0].words == "Restored: Order path cancelled"
    assert len(state.log) == 5

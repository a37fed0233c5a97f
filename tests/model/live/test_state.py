"""Folding events into a state."""

from decimal import Decimal

import pytest

from cpsched import InputError, Scenario
from cpsched.model.live.book import book_events
from cpsched.model.live.log import ConflictingEvent
from cpsched.model.live.orders import enlarged, like
from cpsched.model.live.state import State
from tests.support.live_days import DAY, changed, event, ticket

START = State(DAY)
BATCHED = ticket("1", "6:40", "slab", "N1", start="6:38", id="t1")
SHED = {"id": "shed", "requested": "9:00", "quantity": 4, "outbound": 10}


def order(at="7:00", **fields):
    return event("order", at, order=fields)


def test_an_order_event_adds_an_order_with_the_defaults_or_changes_some_fields():
    orders = START.after([order(**SHED), order(id="slab", quantity="40")]).orders
    assert (orders["shed"].requested, orders["shed"].full_value) == (540, 800)
    assert (orders["slab"].quantity, orders["slab"].outbound["South"]) == (40, 25)


def test_times_are_spelt_as_the_scenario_says():
    scenario = Scenario.model_validate(DAY.model_dump(by_alias=True) | {"times": "hhmm"})
    state = State(scenario).after([order("0705", id="slab", requested="0930")])
    assert (state.now, state.orders["slab"].requested) == (425, 570)


def test_a_new_request_takes_its_window_along_and_ends_a_promise():
    state = State(changed(patio={"earliest": "10:00"}))
    state = state.after([event("promise", order="patio", time="12:00")])
    assert state.orders["patio"].window == (600, 720) and state.pours["patio"].promise == 720
    state = state.after([event("confirm", "7:05", order="patio", time="13:00")])
    assert state.orders["patio"].window == (750, 840) and state.pours["patio"].promise is None


def test_giving_the_quantity_ends_plus():
    state = State(changed(slab={"plus": True})).after([order(id="slab", quantity=39)])
    assert not state.orders["slab"].plus


def test_more_of_an_order_is_sold_at_its_own_price():
    lump = changed(slab={"unit_value": None, "value": 900, "load_size": None, "loads": 3})
    more = State(lump).after([order(**enlarged(lump.orders[0], Decimal(4)))]).orders["slab"]
    assert (more.quantity, more.value, more.load_count) == (40, 1000, 4)
    fields = like(lump.orders[0], {"id": "again", "quantity": 2, "requested": "12:00"})
    again = State(lump).after([order(**fields)]).orders["again"]
    assert (again.full_value, again.window, again.outbound["North"]) == (50, (720, 780), 15)


def test_a_ticket_is_merged_from_its_reports_and_the_latest_stands():
    news = [ticket("1", "7:20", deliver="7:05"), ticket("1", "7:10", deliver="7:09", quantity=7)]
    merged = START.after([*news, BATCHED]).tickets["1"]
    assert (merged.times(), merged.quantity) == ({"start": 398, "deliver": 425}, 7)


def test_a_ticket_with_no_time_was_batched_when_it_was_reported():
    assert START.after([ticket("1", "6:40", "slab", "N1")]).tickets["1"].start == 400


def test_an_undo_can_be_undone():
    state = START.after([event("cancel", id="a", order="slab"), event("undo", id="b", event="a")])
    assert state.scenario == DAY
    state = state.after([event("undo", id="c", event="b")])
    assert state.orders["slab"].status == "cancelled" and state.void == {"b"}


def test_undoing_a_mistyped_time_puts_the_clock_back():
    events = [event("clock", "17:00", id="a"), event("undo", "7:01", event="a")]
    assert START.after(events).now == 421


def test_a_known_id_is_a_repeat_or_a_conflict():
    state = START.after([BATCHED])
    assert state.after([BATCHED | {"start": 398}]) is state
    with pytest.raises(ConflictingEvent, match="'t1' is the id of an earlier event"):
        state.after([BATCHED | {"vehicle": "N2"}])


@pytest.mark.parametrize(
    ("bad", "said"),
    [
        (event("cancel", order="slabb"), "no order 'slabb'; did you mean 'slab'?"),
        (event("cancle", order="slab"), "did you mean 'cancel'?"),
        (event("late", vehicle="N9", minutes=5), "there is no vehicle N9; choose from North/N1"),
        (event("down", plant="Nort"), "did you mean 'North'?"),
        (event("down"), "names neither a vehicle nor a plant"),
        (event("down", plant="North", until="6:00"), "until: is not after `at`"),
        (event("assign", order="slab"), "neither a vehicle nor a time"),
        (event("undo", event="nothing"), "there is no event 'nothing'"),
        (event("undo", id="me", event="me"), "leads back to this undo itself"),
        (event("clock", "soon"), "at: 'soon' is not a time"),
        ({"kind": "clock"}, "at: is missing"),
        ("clock", "'clock' is not an event"),
        (order(id="new", quantity=4), "order.requested: is missing"),
        (order(id="slab", quantiti=4), "did you mean 'quantity'?"),
        (order(id="slab", requested="late"), "order.requested: 'late' is not a time"),
        (ticket("1", "7:00", depart="6:30"), "ticket 1, depart: 6:30 is before start, 6:38"),
        (ticket("2", "7:00", "wall", "N2", start="20:10"), "start: 20:10 is still to come"),
        (event("divert", ticket="9", order="wall"), "is not a load that has been batched"),
        (event("divert", ticket="1", order="wal"), "did you mean 'wall'?"),
    ],
)
def test_what_cannot_be_true_is_refused_with_the_events_beside_it(bad, said):
    state = START.after([BATCHED])
    with pytest.raises(InputError) as raised:
        state.after([event("cancel", order="patio"), bad])
    assert said in str(raised.value) and all(each.remedy for each in raised.value.problems)
    assert len(state.log) == 1 and state.orders["patio"].wanted


def test_an_order_that_has_a_ticket_cannot_be_undone():
    state = START.after([order(**SHED) | {"id": "a"}, ticket("1", "8:00", "shed", "N1")])
    with pytest.raises(InputError, match="ticket 1 is for it; cancel the order"):
        state.after([event("undo", "8:01", event="a")])


def test_a_void_ticket_may_be_issued_again_on_the_same_truck():
    again = [ticket("1", "6:41", status="void"), ticket("2", "6:41", "slab", "N1", start="6:38")]
    assert len(START.after([BATCHED, *again]).tickets) == 2


def test_a_plant_is_closed_while_it_is_down():
    events = [event("down", "7:00", plant="North"), event("up", "7:30", plant="North")]
    events.append(event("down", "9:00", plant="North", until="9:15"))
    assert START.after(events).scenario.plants[0].closed == ((420, 450), (540, 555))


def test_a_counted_truck_that_moves_renumbers_no_other():
    data = DAY.model_dump(by_alias=True, exclude_unset=True)
    plants = [{"id": x, "capacity": 1, "vehicles": 2} for x in ("North", "South")]
    state = State(Scenario.model_validate(data | {"plants": plants}))
    state = state.after([event("move", vehicle="North/1", plant="South")])
    assert [x.vehicle_names for x in state.scenario.plants] == [("2",), ("1", "2", "North/1")]
    back = state.after([event("move", "8:00", vehicle="North/1", plant="North")])
    assert back.scenario.trucks_by_key == state.base.trucks_by_key


def exported(state, scenario, at=600):
    return state.after(book_events(state, scenario, at))


def test_an_export_overrides_only_the_fields_that_it_has_changed():
    state = START.after([order(id="slab", quantity=40, unload=30)])
    assert book_events(state, DAY, 600) == []
    slab = exported(state, changed(slab={"unload": 25})).orders["slab"]
    assert (slab.quantity, slab.unload) == (40, 25)


def test_an_export_that_has_caught_up_undoes_no_later_call():
    caught_up = changed(slab={"quantity": 40})
    state = exported(START.after([order(id="slab", quantity=40)]), caught_up)
    state = state.after([order("10:05", id="slab", quantity=44)])
    assert exported(state, caught_up, 610).orders["slab"].quantity == 44


def test_an_order_that_leaves_the_export_is_cancelled_unless_finished_or_phoned():
    done = ticket("1", "7:30", "wall", "S1", quantity=6, start="6:40", leave="7:20")
    state = exported(START.after([done, order(**SHED)]), changed(without=("wall", "patio")))
    statuses = {name: order.status for name, order in state.orders.items()}
    assert statuses == {"slab": "firm", "wall": "firm", "patio": "cancelled", "shed": "firm"}
    assert exported(state, DAY, 610).orders["patio"].status == "firm"

"""The three questions on real fleets, worked out by hand. A trip holds a truck for 40 minutes."""

from pathlib import Path

import pytest

from cpsched import Scenario, check, explain, generate, load, load_plan, quote, replan, solve
from cpsched.model.decisions import Decision
from cpsched.model.layout import as_plan, lay_out
from tests.dispatch.days import altered, arrivals, yard
from tests.support.live_days import on_call

CASES = Path(__file__).parent / "live_day"
BOOM = {"pumps": {"boom": 1}}


def on_trucks(scenario, *loads):
    """The plan of these (order, arrival, truck), all at the first plant."""
    plant = scenario.plants[0].id
    decisions = [Decision(name, at, plant, plant, plant, truck) for name, at, truck in loads]
    return as_plan(scenario, lay_out(scenario, decisions))


def why(scenario, *loads):
    (left_out,) = explain(scenario, on_trucks(scenario, *loads)).unserved
    return left_out.reason


def remedies(scenario, *loads):
    answer = explain(scenario, on_trucks(scenario, *loads), "out", workers=1, time_limit=60)
    for remedy in answer.remedies:
        changed, plan = remedy.evidence()
        assert check(changed, plan).ok
        assert arrivals(plan).keys() == {"out", *(name for name, *_ in loads)}
    return {each.kind: (each.amount, *each.vehicles) for each in answer.remedies}


def two_plants(north, south, *orders, **top):
    plants = [
        {"id": "north", "capacity": 1, "vehicles": north, "travel": top.pop("travel", {})},
        {"id": "south", "capacity": 1, "vehicles": south},
    ]
    defaults = {"manufacture": 10, "outbound": {"north": 10}, "unload": 10, "value": 100}
    fields = {"plants": plants, "defaults": defaults, "orders": list(orders)}
    return Scenario.model_validate(fields | top)


IN, OUT = {"id": "in", "requested": 500}, {"id": "out", "requested": 515}
BELT = [{"id": "A", "tags": ["conveyor"]}, {"id": "B"}]


def test_an_order_that_needs_a_busy_truck_is_told_so_and_another_like_it_would_do():
    day = yard(IN, OUT | {"needs": ["conveyor"]}, vehicles=BELT)
    assert why(day, ("in", 500, "A")) == "no truck with a conveyor is free for it to arrive at 8:35"
    day = altered(day, "in", needs=frozenset({"conveyor"}))
    assert remedies(day, ("in", 500, "A")) == {"later": (25,), "earlier": (55,), "vehicle": (1,)}


def test_an_order_whose_only_truck_is_down_is_told_so():
    day = yard(OUT | {"needs": ["conveyor"]}, vehicles=BELT)
    (left_out,) = replan(day, on_trucks(day, ("out", 515, "A")), 400, down=["A"]).unserved
    assert left_out.reason == "there is no truck with a conveyor in service"


def test_an_order_whose_pump_is_taken_is_told_where_it_is_and_another_would_do():
    pumped = {"pump": "boom", "setup": 20, "teardown": 160}
    day = yard(IN | pumped | {"label": "the school slab"}, OUT | pumped, vehicles=2, **BOOM)
    assert why(day, ("in", 500, "1")) == "the boom is on the school slab until 11:10"
    assert remedies(day, ("in", 500, "1")) == {"later": (175,), "earlier": (205,), "pump": (1,)}
    (short,) = explain(day, on_trucks(day, ("in", 500, "1")), "out", workers=1).shortages
    assert (short.pump, short.since, short.until, short.orders) == ("boom", 480, 670, ("in",))


def test_an_order_after_hours_is_told_so_and_which_shift_would_reach_it():
    day = yard(OUT, vehicles=[{"id": "A", "ends": "8:00"}, {"id": "B", "ends": "8:30"}])
    assert why(day) == "no driver's shift reaches it"
    assert remedies(day) == {"later": (1460 - 515,), "earlier": (25,), "shift": (25, "B")}


def test_a_larger_truck_saves_a_second_load_that_could_not_keep_the_pace():
    day = yard(OUT | {"quantity": 10}, vehicles=[{"id": "A", "size": 8}])
    assert "whole pour at its pace" in why(day)
    assert remedies(day) == {"vehicle": (1,), "size": (10, "A")}


@pytest.mark.parametrize("travel", [{}, {"south": 15}])
def test_a_truck_from_another_plant_is_offered(travel):
    day = two_plants([{"id": "N", "size": 8}], ["S"], IN, OUT, travel=travel)
    assert remedies(day, ("in", 500, "N"))["borrow"] == (1, "south/S")


def test_a_quote_uses_a_truck_that_has_to_drive_over_and_counts_its_cost():
    roaming = {"roams": True, "transfer_cost": 1}
    day = two_plants(["N"], ["S"], IN, travel={"south": 15}, vehicle_defaults=roaming)
    (offer,) = quote(day, on_trucks(day, ("in", 500, "N")), OUT, workers=1).offers
    grown, plan = offer.accept()
    assert (offer.time, offer.gain, len(plan.transfers)) == (515, 70, 2)
    assert check(grown, plan).ok


def test_a_quote_moves_another_order_to_free_the_pump():
    pumped = {"pump": "boom", "setup": 20}
    day = yard(IN | pumped | {"max_early": 30}, vehicles=2, **BOOM)
    answer = quote(day, on_trucks(day, ("in", 500, "1")), OUT | pumped, workers=1, time_limit=60)
    (offer,) = answer.offers
    assert offer.time == 515 and offer.moves[0].time <= 485
    assert [each.time for each in answer.alternatives] == [530, 470]


def test_a_lent_truck_is_not_in_two_places():
    day = load(CASES / "lend-after.yaml")
    plan = replan(day, load_plan(CASES / "lend-before.json"), "7:00", workers=1)
    assert [(x.order, x.back) for x in plan.loads if x.vehicle == "S1"] == [("wall", 480)]
    assert [each.order for each in plan.unserved] == ["patio"] and check(day, plan).ok


def test_started_pours_that_clash_on_a_pump_both_go_on_and_the_next_order_waits():
    pour = {"loads": 2, "pump": "boom", "teardown": 15, "outbound": 40}
    after = {"id": "c", "requested": 540, "max_late": 200, "late_penalty": "0.1", "pump": "boom"}
    orders = IN | pour, OUT | pour | {"requested": 520}, after
    day = on_call(yard(*orders, vehicles=6, capacity=2, **BOOM))
    loads = ("in", 500, "1"), ("in", 510, "2"), ("out", 520, "3"), ("out", 530, "4")
    plan = replan(day, on_trucks(day, *loads, ("c", 540, "5")), 475, down=["2"], workers=1)
    assert arrivals(plan) == {"in": [500, 525], "out": [520, 530], "c": [555]}


def test_loads_keep_their_trucks_when_another_breaks_down():
    orders = [{"id": f"o{n}", "requested": 500 + 10 * n} for n in range(8)]
    day = yard(*orders, vehicles=[{"count": 5, "size": 8}])
    plan = on_trucks(day, *((f"o{n}", 500 + 10 * n, "4321"[n % 4]) for n in range(8)))
    new = replan(day, plan, 400, down=["3"], workers=1)
    assert [(x.kind, x.order) for x in new.changes] == [("reassigned", "o1"), ("reassigned", "o5")]


@pytest.mark.parametrize(("minutes", "trucks"), [(2, 1), (14, 1), (45, 2)])
def test_even_with_no_time_to_search_a_short_wait_beats_calling_in_a_driver(minutes, trucks):
    slack = {"max_late": 60, "late_penalty": 1, "value": 500}
    orders = IN, {"id": "b", "requested": 540} | slack, {"id": "c", "requested": 580} | slack
    day = yard(*orders, vehicles=["A", "B"], vehicle_defaults={"cost": 50})
    plan = on_trucks(day, ("in", 500, "A"), ("b", 540, "A"), ("c", 580, "A"))
    new = replan(day, plan, 500, late={"A": minutes}, time_limit=1e-9)
    assert (new.totals.count, new.totals.vehicles) == (3, trucks)


def test_a_repair_leaves_alone_what_a_reshuffle_would_improve():
    orders = [{"id": f"o{n}", "requested": 500 + 100 * n, "max_late": 9} for n in range(3)]
    before = yard(*orders, vehicles=["A", "B", "C"], vehicle_defaults={"cost": 20})
    plan = on_trucks(before, ("o0", 500, "A"), ("o1", 605, "B"), ("o2", 700, "C"))
    news = [
        {"kind": "down", "at": 400, "vehicle": "A"},
        {"kind": "order", "at": 400, "order": {"id": "new", "requested": 800}},
    ]
    repaired = replan(before, plan, events=news, reshuffle=False, workers=1)
    assert [(x.kind, x.order) for x in repaired.changes] == [("reassigned", "o0"), ("added", "new")]
    assert replan(before, plan, events=news, workers=1).totals.value == repaired.totals.value + 20


@pytest.mark.parametrize("size", [{}, {"size": 8}])
def test_orders_not_yet_firm(size):
    orders = [
        {"id": "call", "requested": 500, "max_late": 60, "status": "will-call", "notice": 30},
        {"id": "plus", "requested": 700, "plus": True, "loads": 1, "spacing": 40},
        {"id": "held", "requested": 900, "status": "hold"},
        {"id": "off", "requested": 900, "status": "cancelled"},
    ]
    day = yard(*orders, vehicles=[{"id": "A", **size}])
    plan = replan(day, solve(day, workers=1), 520, workers=1)
    assert [x.reserved for x in plan.loads] == [True, False, True]
    assert 550 <= arrivals(plan)["call"][0] <= 560
    assert [each.reason for each in plan.unserved] == ["it is on hold", "it is cancelled"]
    assert explain(day, plan, "held").reason == "it is on hold"
    assert quote(day, plan, {"id": "new", "requested": 740}, workers=1).reason
    plan = replan(day, plan, 690, workers=1)
    assert [(x.order, x.reserved) for x in plan.loads] == [("plus", False), ("plus", True)]
    assert "will-call" in plan.unserved[0].reason


@pytest.mark.parametrize("may_be_replaced", [False, True])
def test_a_large_day_that_holds_still_has_a_priced_bound_on_its_value(may_be_replaced, monkeypatch):
    """A search that another may replace gets its bound only once the passes are over."""
    if may_be_replaced:
        monkeypatch.setattr("cpsched.dispatch.replan.search._short", lambda *_: 1)
        monkeypatch.setattr("cpsched.dispatch.replan.value_bound._SHARE_BESIDE_THE_SEARCH", 0)
    day = generate(22, kind="fleet", plants=2, seed=3, fleet=2)
    plan = solve(day, "value", workers=1, gap=0.03)
    news = [{"kind": "publish", "at": 0}]
    held, unpriced = (
        replan(day, plan, 0, events=news, workers=1, gap=0.03, time_limit=20, reshuffle=each)
        for each in (True, False)
    )
    assert held.stages[0].value <= held.stages[0].bound < unpriced.stages[0].bound
    assert held.stages[0].gap < 0.03


@pytest.mark.parametrize("reshuffle", [False, True])
@pytest.mark.parametrize(
    ("order", "plant", "trucks"),
    [({"finish_by": "9:25"}, {}, {}), ({}, {"closes": "8:56"}, {}), ({}, {}, {"ends": "9:45"})],
    ids=["finish_by", "closing time", "end of the shift"],
)
def test_with_no_time_to_search_a_pour_that_cannot_be_finished_goes_on_as_far_as_it_can(
    order, plant, trucks, reshuffle
):
    """Six loads come 15 minutes apart, with nothing to spare. Then the plant stops for a while."""
    slab = {"id": "slab", "requested": "8:00", "quantity": 48, "spacing": 15, "max_gap": 5}
    slab |= {"manufacture": 5, "outbound": 20, "unload": 10, "unit_value": 100, **order}
    plant = {"capacity": 1, "vehicles": [{"count": 4, "size": 8, **trucks}], **plant}
    day = Scenario.model_validate({"plant": plant, "orders": [slab], "noise": "none"})
    plan = solve(day, workers=1)
    assert len(plan.loads) == 6
    down = {"kind": "down", "plant": "plant", "at": "8:00", "until": "8:15"}
    new = replan(day, plan, "8:00", events=[down], reshuffle=reshuffle, time_limit=1e-6)
    assert check(day, new).ok
    assert [load.deliver for load in new.loads] == [480, 495, 520, 535, 550]

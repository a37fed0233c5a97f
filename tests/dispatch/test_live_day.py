"""The morning of live_day/day.yaml, as it might really go.

The slab is 36 m³ from North, in loads of 8 every 20 minutes from 7:00. A load takes 10 minutes to
make and 15 to get there, or 25 from South.
"""

import csv
from pathlib import Path

import pytest

from cpsched import InfeasibleError, InputError, check, explain, load, load_plan, quote, replan
from cpsched.dispatch.offers import Offer
from cpsched.files.plans import json_text
from cpsched.model.plan import Plan
from tests.dispatch.days import altered, arrivals, planned, with_orders, yard

CASES = Path(__file__).parent / "live_day"
MORNING = load_plan(CASES / "plan.json")


@pytest.fixture(params=["like trucks", "a real fleet"])
def read(request):
    """Loads a scenario. With a size for its trucks it is the same day, planned with routes.
    Its drivers need no notice."""

    def scenario(name="day.yaml"):
        day = load(CASES / name)
        size = {"size": 8} if request.param == "a real fleet" else {}
        terms = {"vehicle_defaults": size | {"notice": 0}}
        return type(day).model_validate(day.model_dump(by_alias=True) | terms)

    return scenario


def after(scenario, now=None, *events, plan=MORNING, **options):
    new = replan(scenario, plan, now, events=events, workers=1, time_limit=60, **options)
    assert check(scenario, Plan.model_validate_json(json_text(new))).ok
    return new


def table(name):
    with (CASES / name).open(newline="") as file:
        return [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)]


def at(clock):
    hours, minutes = clock.split(":")
    return 60 * int(hours) + int(minutes)


def coming(plan, order="slab"):
    return [x for x in plan.loads_by_order().get(order, ()) if not plan.has_started(x)]


def alerts(plan, kind):
    return [alert for alert in plan.alerts if alert.kind == kind]


def test_a_postponed_pour_waits_and_the_load_in_the_bay_is_wet(read):
    plan = after(read("postponed.yaml"), "6:37")
    assert arrivals(plan)["slab"] == [at("9:00") + 20 * n for n in range(5)]
    assert sum(load.quantity for load in coming(plan)) == 36
    assert [alert.vehicle for alert in alerts(plan, "wet")] == ["N1"]


def test_reported_times_stand_and_the_next_load_is_batched_from_now(read):
    plan = after(read(), "7:45", tickets=table("tickets.csv"))
    first, second, third, *_ = plan.loads_by_order()["slab"]
    assert (first.start, first.leave, first.back) == (at("6:38"), at("7:44"), at("7:59"))
    assert (second.begins, second.leave, second.back) == (at("7:44"), at("8:04"), at("8:19"))
    assert (third.start, third.vehicle) == (at("7:45"), "N3") and plan.status == "optimal"


def test_what_is_still_due_is_the_quantity_less_the_tickets(read):
    plan = after(read(), "7:10", tickets=table("short-tickets.csv"))
    assert [load.quantity for load in coming(plan)] == [8, 8, 8, 2]


def test_a_pour_is_paced_around_a_delayed_truck(read):
    plan = after(read(), "7:10", {"kind": "eta", "at": "7:10", "vehicle": "N2", "time": "8:00"})
    slab = [(x.vehicle, x.deliver) for x in plan.loads_by_order()["slab"]]
    assert slab[:3] == [("N1", at("7:00")), ("N3", at("7:35")), ("N2", at("8:00"))]
    assert [time for _, time in slab[3:]] == [at("8:20"), at("8:40")] and not plan.breaches
    assert after(read(), "7:10", plan=plan).changes == ()
    assert plan.stages[0].gap < 0.02


def test_no_load_is_sent_ahead_of_one_that_is_only_as_late_as_was_planned():
    pour = {"loads": 3, "max_late": 60, "max_gap": 30, "outbound": {"plant": 60}}
    day = yard({"id": "a", "requested": 500, "manufacture": 0, **pour}, vehicles=3)
    plan = planned(day, a=[540, 580, 590])
    assert all(after(day, now, plan=plan).changes == () for now in (481, 521))


def test_a_gap_that_no_truck_can_fill_gives_an_alert(read):
    eta = {"kind": "eta", "at": "7:10", "vehicle": "N2", "time": "8:00"}
    plan = after(read(), "7:10", eta, down=["N3"])
    assert plan.breaches[0].minutes == 25 and alerts(plan, "gap")


def test_a_load_is_held_until_the_queue_clears(read):
    plan = after(read("slowed.yaml"), "7:25")
    fourth = coming(plan)[0]
    assert (fourth.load, fourth.deliver, fourth.leave - fourth.start) == (4, at("9:15"), 70)
    assert [alert.load for alert in alerts(plan, "too-old")] == [2, 3]


@pytest.mark.parametrize("by_event", [False, True])
def test_south_finishes_the_pour_when_north_stops(read, by_event):
    down = [{"kind": "down", "at": "7:10", "plant": "North"}] * by_event
    plan = after(read("day.yaml" if by_event else "plant-shut.yaml"), "7:10", *down)
    assert coming(plan)[0].deliver == at("7:45")
    assert {load.plant for load in coming(plan)} == {"South"} and len(coming(plan)) == 3
    assert alerts(plan, "other-plant") and plan.stages[0].status == "optimal"


def test_a_pour_goes_back_to_its_own_plant_when_that_works_again(read):
    plan = after(read(), None, {"kind": "down", "at": "7:10", "plant": "North", "until": "7:40"})
    assert [(x.plant, x.deliver) for x in coming(plan)] == [
        ("South", at("7:45")),
        ("North", at("8:05")),
        ("North", at("8:25")),
    ]
    call = {"id": "shed", "requested": "9:00", "quantity": 4, "outbound": {"North": 15}}
    assert check(*quote(read(), plan, call, workers=1).offers[0].accept()).ok


def test_on_a_large_day_of_like_trucks_one_plant_finishes_the_pour(monkeypatch):
    monkeypatch.setattr("cpsched.dispatch.rest_of_day._FEW_LOADS", 0)
    down = {"kind": "down", "at": "7:10", "plant": "North", "until": "7:40"}
    plan = after(load(CASES / "day.yaml"), None, down)
    assert [load.plant for load in coming(plan)] == ["North"] * 3
    assert plan.status == "feasible" and plan.stages[0].bound >= 9200 - 20 - 2 * 5


def test_the_batched_loads_of_a_cancelled_order_stay_in_the_plan(read):
    plan = after(read("cancelled.yaml"), "7:08")
    assert [load.vehicle for load in plan.history] == ["N2"] and not coming(plan)
    assert [load.vehicle for load in plan.loads_by_order()["slab"]] == ["N1"]  # it is pouring
    assert "N2" in [alert.vehicle for alert in alerts(plan, "wet")]


def test_a_finished_order_that_has_left_the_export_is_complete(read):
    plan = after(read("open-orders.yaml"), "9:00")
    assert plan.changes == () and plan.totals.count == 3 and not plan.history


BUSY = yard({"id": "early", "requested": 500, "value": 300})
CALL = {"id": "new", "requested": 500, "max_late": 90, "late_penalty": 1}


def accepted(**options):
    offer = quote(BUSY, planned(BUSY, early=500), CALL, workers=1, **options).offers[0]
    assert offer.time == 540
    return offer, *offer.accept()


@pytest.mark.parametrize("now", [None, 400])
def test_a_promise_holds_when_an_earlier_order_is_cancelled(now):
    _, grown, plan = accepted(now=now)
    assert plan.now == now and [event.kind for event in plan.log] == ["order", "promise"]
    for export in (with_orders(grown, grown.orders[1:]), with_orders(BUSY, ())):
        assert arrivals(after(export, 410, plan=plan)) == {"new": [540]}


def test_a_promise_slips_only_as_far_as_it_must():
    _, _, plan = accepted(now=400)
    new = after(BUSY, 490, plan=plan, late={"1": 15})
    assert arrivals(new)["new"] == [555] and alerts(new, "promise")
    assert [(x.value, x.bound) for x in new.priorities if x.name == "late-promises"] == [(15, 15)]


def test_a_promise_outranks_a_dearer_order():
    day = yard({"id": "a", "requested": 500, "max_late": 60}, CALL | {"late_penalty": 2})
    promise = {"kind": "promise", "at": 400, "order": "a", "time": 500}
    assert arrivals(after(day, plan=planned(day, a=540, new=500))) == {"new": [500], "a": [540]}
    plan = after(day, None, promise, plan=planned(day, a=540, new=500))
    assert arrivals(plan) == {"a": [500], "new": [540]}
    moving = quote(day, plan, {"id": "x", "requested": 500}, workers=1)
    assert not moving.offers and moving.proved


def test_an_offer_is_asked_whether_it_still_fits():
    offer = Offer.model_validate_json(accepted(now=400)[0].model_dump_json())
    plan, late = planned(BUSY, early=500), {"kind": "late", "at": 490, "vehicle": "1", "minutes": 9}
    assert offer.fits(BUSY, plan, now=490) and not offer.fits(BUSY, plan, now=521)
    assert not offer.fits(BUSY, plan, events=[late])
    with pytest.raises(InfeasibleError, match="quote it again"):
        offer.accept(BUSY, plan, events=[late])
    assert arrivals(after(BUSY, 410, *offer.events(), plan=plan))["new"] == [540]


def test_a_quote_for_now_that_is_like_another_order(read):
    call = {"id": "more", "requested": "now", "quantity": 3}
    answer = quote(read(), MORNING, call, like="patio", now="9:00", workers=1)
    assert (answer.requested, answer.offers[0].time) == (at("9:25"), at("9:25"))
    assert answer.offers[0].gain == 3 * 200 - 30
    with pytest.raises(InputError, match="time is not known"):
        quote(read(), MORNING, call, like="patio")


def test_quote_and_explain_work_from_the_tickets(read):
    day, tickets = read(), table("tickets.csv")
    call = {"id": "shed", "requested": "8:10", "quantity": 4, "outbound": {"North": 15}}
    answer = quote(day, MORNING, call, now="7:45", tickets=tickets, workers=1, time_limit=60)
    grown, plan = answer.offers[0].accept()
    assert check(grown, plan).ok and check(day, plan).ok
    assert plan.loads_by_order()["slab"][0].back == at("7:59")
    why = explain(day, plan, "shed", now="7:50", workers=1)
    assert why.reason.startswith("it is promised for")
    assert "6:38" in explain(day, MORNING, "slab", now="7:45", tickets=tickets).reason


def test_with_no_ticket_nothing_has_started(read):
    plan = after(read(), "6:50", ticketed=True)
    assert min(load.start for load in plan.loads) == at("6:50")
    assert arrivals(after(read(), "6:55", plan=plan))["slab"][0] == at("7:20")


def test_a_day_with_no_plan_yet_is_planned_from_its_latest_event(read):
    plan = after(read(), None, {"kind": "cancel", "at": "6:00", "order": "wall"}, plan=None)
    assert plan.now == at("6:00") and arrivals(plan).keys() == {"slab", "patio"}


@pytest.mark.parametrize("plan", [None, Plan(loads=MORNING.loads[-1:])])
def test_new_orders_are_planned_even_when_there_is_no_time_to_search(read, plan):
    assert replan(read(), plan, "6:00", time_limit=1e-9).totals.count == 3


def test_a_moved_truck_works_from_its_new_plant(read):
    down = [{"kind": "down", "at": "6:00", "vehicle": name} for name in ("N1", "N2", "N3")]
    plan = after(
        read(), None, *down, {"kind": "move", "at": "6:00", "vehicle": "S2", "plant": "North"}
    )
    assert [(x.plant, x.vehicle) for x in coming(plan, "patio")] == [("North", "S2")]


@pytest.mark.parametrize(
    ("order", "fixed", "expected"),
    [
        ("patio", {"vehicle": "N3"}, ("N3", "10:05")),
        ("patio", {"time": "10:20"}, ("N1", "10:20")),
        ("slab", {"vehicle": "N1"}, ("N1", "7:35")),
        ("slab", {"vehicle": "N3", "time": "7:22"}, ("N3", "7:22")),
    ],
)
def test_the_dispatcher_fixes_the_truck_or_the_start_of_a_next_load(read, order, fixed, expected):
    plan = after(read(), None, {"kind": "assign", "at": "7:10", "order": order, **fixed})
    load = coming(plan, order)[0]
    assert (load.vehicle, load.start) == (expected[0], at(expected[1]))
    assert not alerts(plan, "assign") and plan.totals.count == 3


def test_an_assignment_that_cannot_be_kept_gives_an_alert(read):
    plan = after(read(), None, {"kind": "assign", "at": "7:10", "order": "patio", "time": "8:00"})
    assert arrivals(plan)["patio"] == [at("10:30")] and alerts(plan, "assign")


def test_a_will_call_keeps_its_notice_until_it_is_confirmed(read):
    day = altered(read(), "patio", status="will-call")
    plan = after(day, "9:50")
    assert [(x.deliver, x.reserved) for x in coming(plan, "patio")] == [(at("10:50"), True)]
    confirm = {"kind": "confirm", "at": "9:55", "order": "patio", "time": "10:30"}
    plan = after(day, None, confirm, plan=plan)
    assert [(x.deliver, x.reserved) for x in coming(plan, "patio")] == [(at("10:30"), False)]
    call = {"id": "shed", "requested": "11:30", "quantity": 4, "outbound": 15}
    assert check(*quote(day, after(day, "9:00"), call, now="10:10").offers[0].accept()).ok


def test_a_plus_load_is_reserved_until_its_quantity_is_given_or_its_time_has_gone(read):
    day = altered(read(), "wall", plus=True)
    tickets = table("short-tickets.csv")
    plan = after(day, "6:58", tickets=tickets)
    assert [(x.reserved, x.quantity) for x in coming(plan, "wall")] == [(True, None)]
    more = {"kind": "order", "at": "7:00", "order": {"id": "wall", "quantity": 9}}
    firm = after(day, None, more, plan=plan)
    assert [(x.reserved, x.quantity) for x in coming(firm, "wall")] == [(False, 3)]
    left = {"kind": "ticket", "at": "7:20", "ticket": plan.loads_by_order()["wall"][0].ticket}
    done = after(day, None, left | {"leave": "7:20"}, plan=plan)
    assert coming(done, "wall") and not coming(after(day, "7:40", plan=done), "wall")


def test_a_required_order_that_the_facts_rule_out_is_left_out(read):
    plan = after(
        altered(read(), "wall", required=True, finish_by=at("8:45")), "8:30", ticketed=True
    )
    assert [each.order for each in plan.unserved] == ["wall"]
    assert {(x.kind, x.order) for x in plan.alerts} == {("short", "wall"), ("late", "slab")}


def test_idle_time_improves_a_plan_but_not_its_next_loads(read):
    day = altered(altered(read(), "wall", requested=at("6:50")), "patio", requested=at("10:00"))
    assert arrivals(after(day, "6:20"))["wall"] == [at("6:50")]
    plan = after(day, "6:20", freeze=30)
    assert [change.order for change in plan.changes] == ["patio"] and plan.status == "optimal"
    assert after(day, "6:20", reshuffle=False).changes == ()

"""From reports to started loads. Times are start, depart, deliver, pour, leave and back."""

import pytest

from cpsched import Scenario, check, load_plan, replan, save_plan
from cpsched.model.underway import still_due
from tests.support.live_days import DAY, MORNING, changed, clocks, day, event, minute, ticket

FIRST = ticket("1", "7:09", "slab", "N1", quantity=8, start="6:38", depart="6:49", deliver="7:09")
SECOND = ticket("2", "7:09", "slab", "N2", quantity=8, start="6:58", depart="7:07")


def slab(live):
    return [clocks(load) for load in live.pours["slab"].made]


def test_a_truck_queues_behind_the_one_that_is_unloading():
    live = day("7:10", FIRST, SECOND)
    assert slab(live) == ["6:38 6:49 7:09 7:09 7:29 7:44", "6:58 7:07 7:22 7:29 7:49 8:04"]
    assert live.pours["slab"].next_arrival == minute("7:49")


def test_trucks_unload_side_by_side_where_spacing_is_less_than_unloading():
    live = day("7:10", FIRST, SECOND, scenario=changed(slab={"spacing": 15}))
    assert slab(live)[1] == "6:58 7:07 7:22 7:24 7:44 7:59"
    assert live.pours["slab"].next_arrival == minute("7:39")


def test_a_step_that_is_not_reported_is_never_before_now():
    assert slab(day("7:40", SECOND)) == ["6:58 7:07 7:40 7:40 8:00 8:15"]
    assert slab(day("7:40", FIRST)) == ["6:38 6:49 7:09 7:09 7:40 7:55"]


def test_an_untracked_ticket_runs_by_the_durations():
    assert slab(day("7:40", SECOND | {"tracked": False})) == ["6:58 7:07 7:22 7:22 7:42 7:57"]


def test_steps_before_a_report_are_counted_back_from_it():
    only_left = ticket("1", "7:30", "slab", "N1", leave="7:30")
    assert slab(day("7:30", only_left)) == ["6:45 6:55 7:10 7:10 7:30 7:45"]


def test_a_trucks_next_ticket_ends_the_trip_before():
    again = ticket("3", "7:40", "patio", "N1", start="7:40")
    assert slab(day("9:00", FIRST, again)) == ["6:38 6:49 7:09 7:09 7:29 7:40"]


def test_the_truck_that_came_first_stays_in_front_however_long_it_waited():
    news = [ticket("1", "7:30", pour="7:30"), ticket("2", "7:30", deliver="7:20")]
    assert slab(day("7:30", FIRST, SECOND, *news))[1] == "6:58 7:07 7:20 7:50 8:10 8:25"


def test_the_later_estimate_stands_until_the_truck_arrives():
    said = [SECOND | {"eta": "7:50"}, event("eta", "7:10", vehicle="N2", time="8:00")]
    assert slab(day("7:10", *said)) == ["6:58 7:07 8:00 8:00 8:20 8:35"]
    arrived = day("7:45", *said, ticket("2", "7:45", deliver="7:44"))
    assert arrived.pours["slab"].made[0].reported == ("start", "depart", "deliver")


def test_a_rejected_load_holds_its_truck_and_a_void_one_that_never_left_does_not():
    void = ticket("2", "7:09", "slab", "N2", start="6:58", status="void")
    live = day("7:10", FIRST | {"status": "rejected"}, void)
    assert not slab(live) and [clocks(x) for x in live.timelines.history] == [
        "6:38 6:49 7:09 7:09 7:10 7:25"
    ]


def test_a_short_load_leaves_more_due_even_where_the_loads_are_counted():
    scenario = changed(slab={"quantity": 16, "load_size": None, "loads": 2})
    live = day("7:10", FIRST | {"quantity": 5}, SECOND, scenario=scenario)
    assert still_due(scenario.orders[0], live.pours["slab"].made) == {3: 3}


def test_a_load_is_lost_only_if_its_truck_broke_down_before_the_site():
    live = day("7:30", FIRST, SECOND, *(event("down", "7:25", vehicle=x) for x in ("N1", "N2")))
    assert [x.vehicle for x in live.pours["slab"].made] == ["N1"]
    assert [(x.kind, x.was.vehicle) for x in live.timelines.written_off] == [("voided", "N2")]


def test_a_truck_that_lost_its_load_is_free_once_it_is_repaired():
    events = [SECOND, event("down", "7:10", vehicle="N2"), event("up", "9:00", vehicle="N2")]
    plan = replan(DAY, MORNING, events=events, workers=1)
    assert plan.history[0].back <= minute("9:00")
    assert [alert.kind for alert in plan.alerts] == ["wet", "late", "late"]
    assert [alert.kind for alert in replan(DAY, plan, workers=1).alerts] == ["late", "late"]


def test_a_later_ticket_shows_that_a_truck_is_repaired():
    live = day("8:00", event("down", "6:00", vehicle="N1"), FIRST)
    assert [(x.since, x.until) for x in live.timelines.absences] == [(360, 398)]


def test_a_load_waits_for_an_order_that_is_put_off_a_little():
    live = day("6:37", scenario=changed(slab={"requested": "7:30"}))
    assert slab(live) == ["6:35 6:45 7:00 7:30 7:50 8:05"] and not live.timelines.history


def test_a_plan_is_not_taken_to_have_been_followed_after_its_plant_went_down():
    live = day("7:50", event("down", "7:10", plant="North"))
    assert [load.vehicle for load in live.pours["slab"].made] == ["N1", "N2"]


@pytest.mark.parametrize(
    "mistake",
    [
        event("cancel", order="slab"),
        event("down", vehicle="N2"),
        event("eta", vehicle="N2", time="8:00"),
        event("order", order={"id": "slab", "unload": 45}),
        event("move", vehicle="S1", plant="North"),
        ticket("1", "7:00", "wall", "S2"),
    ],
    ids=lambda mistake: mistake["kind"],
)
def test_an_undo_restores_the_facts_that_an_earlier_replan_changed(mistake):
    wrong = replan(DAY, MORNING, events=[mistake | {"id": "a"}], workers=1)
    undone = day("7:00", event("undo", event="a"), plan=wrong)
    past = undone.timelines
    assert (past.history, past.absences, past.transfers) == ([], (), [])
    if mistake["kind"] != "ticket":  # that made the plan forget the loads that it had started
        assert past.facts == day("7:00").timelines.facts
    assert not undone.has_tickets


def test_a_moved_truck_drives_over_once_it_is_free():
    data = DAY.model_dump(by_alias=True, exclude_unset=True)
    data["plants"][0]["travel"] = {"South": 25}
    live = day("7:00", event("move", vehicle="S1", plant="North"), scenario=Scenario(**data))
    assert [(x.from_, x.to, x.start, x.end) for x in live.timelines.transfers] == [
        ("South", "North", 450, 475)
    ]


def test_a_finished_order_keeps_its_own_price_when_it_leaves_the_export(tmp_path):
    dear = changed(wall={"unit_value": 300, "requested": "6:55"})
    morning = MORNING.model_copy(update={"stages": (), "totals": check(dear, MORNING).totals})
    later, plan = changed(without=["wall"]), morning
    for now in ("9:00", "9:30"):
        save_plan(later, replan(later, plan, now, workers=1), tmp_path / "plan.json")
        plan = load_plan(tmp_path / "plan.json")
        assert check(later, plan).ok and plan.totals.value == 9200 + 6 * 100 - 5 * 3


def test_a_newer_scenario_overrides_only_what_it_has_changed():
    call = event("order", order={"id": "patio", "quantity": 7, "unload": 30})
    plan = replan(DAY, MORNING, events=[call], workers=1)
    for scenario, unload in [(changed(patio={"unload": 25}), 25), (DAY, 20), (DAY, 20)]:
        plan = replan(scenario, plan, workers=1)
        (patio,) = plan.loads_by_order()["patio"]
        assert (patio.quantity, patio.leave - patio.deliver) == (7, unload)


@pytest.mark.parametrize("is_phoned_first", [False, True])
def test_a_promise_ends_when_the_export_moves_its_order(is_phoned_first):
    events = [event("promise", order="patio", time="10:40")]
    events += [event("order", order={"id": "patio", "requested": "13:00"})] * is_phoned_first
    plan, moved = (
        replan(DAY, MORNING, events=events, workers=1),
        changed(patio={"requested": "13:00"}),
    )
    for _ in range(2):
        plan = replan(moved, plan, workers=1)
        assert plan.loads_by_order()["patio"][0].deliver == minute("13:00") and not plan.alerts
    assert check(moved, plan).ok


def test_a_table_that_has_not_changed_undoes_no_correction():
    rows = [{"order": "slab", "vehicle": "N1", "quantity": 8, "start": "6:38", "status": "ok"}]
    plan = replan(DAY, MORNING, "6:40", tickets=rows, workers=1)
    plan = replan(DAY, plan, events=[ticket("slab/N1/6:38", "6:41", quantity=7)], workers=1)
    live = day("6:45", plan=plan, tickets=[rows[0] | {"start": "6:39"}])
    assert [(x.start, x.quantity) for x in live.timelines.facts] == [(399, 7)]

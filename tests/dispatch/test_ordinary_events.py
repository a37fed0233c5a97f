"""Ordinary events, each on a small day in ordinary/, and what a dispatcher would expect of them."""

import json
from pathlib import Path

import pytest

from cpsched import InputError, Plan, Scenario, check, load, quote, replan, solve
from cpsched.model.live.state import State
from tests.dispatch.days import altered, arrivals, planned, yard
from tests.support.live_days import DAY, MORNING, event, minute, ticket

CASES = Path(__file__).parent / "ordinary"
NEXT_DAY = 24 * 60


@pytest.fixture
def replanned(cli):
    def run(case, *options):
        folder, given = CASES / case, []
        for option, name in (("--events", "events.jsonl"), ("--tickets", "tickets.csv")):
            given += [option, folder / name] if (folder / name).exists() else []
        done = cli("replan", folder / "day.yaml", *options, *given, "--json", "--workers", 1)
        assert done.exit_code == 0, done.output
        plan = Plan.model_validate_json(done.stdout)
        assert check(load(folder / "day.yaml"), plan).ok
        return plan

    return run


def coming(plan, order):
    return [x for x in plan.loads_by_order().get(order, ()) if not plan.has_started(x)]


def said(plan, kind):
    return [alert.message for alert in plan.alerts if alert.kind == kind]


def after(*events, scenario=DAY, plan=MORNING, **options):
    new = replan(scenario, plan, events=events, workers=1, **options)
    assert check(scenario, new).ok
    return new


def test_a_promised_will_call_keeps_its_notice(replanned):
    day, first = (
        load(CASES / "promised-will-call/day.yaml"),
        replanned("promised-will-call", "--now", "8:00"),
    )
    plan = replan(day, first, "9:11", workers=1)
    assert arrivals(plan) == {"slab": [minute("10:11")]} and said(plan, "promise")


def test_a_truck_that_has_worked_since_its_breakdown_can_break_down_again(replanned):
    plan = replanned("second-breakdown")
    assert not coming(plan, "slab")
    assert [(x.since, x.until) for x in plan.events] == [(390, 450), (540, None)]


def test_a_late_confirm_revives_no_cancelled_order(replanned):
    plan = replanned("confirm-uncancels")
    assert not plan.loads and "it is cancelled and stays so" in said(plan, "unconfirmed")[0]


@pytest.mark.parametrize("status", ["firm", "will-call"])
def test_a_released_order_is_what_it_was_before_its_hold(status):
    hold = event("order", order={"id": "patio", "status": "On hold"})
    state = State(altered(DAY, "patio", status=status)).after(
        [hold, event("confirm", order="patio")]
    )
    assert state.orders["patio"].status == status


def test_a_reported_time_is_the_one_nearest_now(replanned):
    for options in ([], ["--now", "0:20"]):
        plan = replanned("after-midnight", *options)
        assert plan.now == NEXT_DAY + 20 and len(coming(plan, "deck")) == 2


def test_a_whole_file_that_is_sent_again_after_midnight_is_a_repeat():
    day = load(CASES / "after-midnight/day.yaml")
    morning = event("order", "5:00", order={"id": "deck", "quantity": 40})
    night = map(json.loads, (CASES / "after-midnight/events.jsonl").read_text().splitlines())
    state = State(day).after(events := [morning, *night])
    assert state.after(events) is state and state.log[0].at == minute("5:00")


@pytest.mark.parametrize("at", ["5:00", "14:00", "23:00"])
def test_a_time_that_looks_ahead_is_not_put_in_the_past_morning(at):
    day = load(CASES / "after-midnight/day.yaml")
    state = State(day).after([event("order", at, order={"id": "deck", "requested": "0:30"})])
    assert state.orders["deck"].requested == NEXT_DAY + 30


def test_a_time_that_is_past_already_can_be_corrected():
    state = State(DAY).after([event("order", "14:00", order={"id": "slab", "requested": "7:15"})])
    assert state.orders["slab"].requested == minute("7:15")


def test_a_ticket_that_is_dated_by_its_orders_day_is_after_midnight(replanned):
    plan = replanned("business-date", "--now", "0:15+1d")
    assert (
        plan.loads_by_order()["deck"][3].start == NEXT_DAY + 12 and len(coming(plan, "deck")) == 1
    )


def test_loads_that_the_crew_took_early_count(replanned):
    plan = replanned("early-pour-remade", "--now", "7:50", "--untracked")
    assert not plan.history and not coming(plan, "A")


def test_a_site_that_is_pouring_does_not_wait_for_its_booked_time(replanned):
    assert coming(replanned("early-pour-stalled", "--now", "7:10"), "A")[0].start == minute("7:10")


@pytest.mark.parametrize("by_event", [False, True])
def test_a_ticket_is_written_off_with_an_alert_when_its_order_is_put_off(by_event):
    plan = after(ticket("1", "6:35", "slab", "N1", tracked=False))
    later = [event("order", "6:40", order={"id": "slab", "requested": "11:00"})] * by_event
    day = DAY if by_event else altered(DAY, "slab", requested=minute("11:00"))
    plan = after(*later, scenario=day, plan=plan, now="6:40")
    assert said(plan, "wet") and len(coming(plan, "slab")) == 5
    assert [x.ticket for x in after(scenario=day, plan=plan, now="9:00").history] == ["1"]


def test_what_is_in_the_ground_stays_delivered_when_its_order_is_cancelled(replanned):
    plan = replanned("rain", "--now", "7:45", "--cancel", "slab")
    assert (plan.totals.quantity, plan.totals.value, plan.history) == (18, 18 * 200, ())


def test_a_rejected_load_is_never_offered_and_is_listed_once(replanned):
    plan = replanned("rejected", "--now", "7:05")
    assert [alert.takers for alert in plan.alerts if alert.kind == "wet"] == [()]
    assert [x.kind for x in plan.changes if (x.order, x.load) == ("deck", 1)] == ["voided"]


def test_a_minutes_overlap_gives_an_alert_and_a_plan(replanned):
    plan = replanned("one-row-blocks-table", "--now", "8:45")
    assert "ticket 3" in said(plan, "ticket")[0] and not coming(plan, "A")


def test_a_ticket_of_an_unknown_order_keeps_its_truck_busy():
    plan = after(now="6:30", tickets=[{"order": "shed", "vehicle": "N1", "start": "6:30"}])
    assert "shed, which is not among the orders" in said(plan, "ticket")[0]
    assert (
        min(x.start for x in plan.loads if x.vehicle == "N1")
        >= plan.history[0].back
        > minute("7:20")
    )


def test_a_hired_trucks_load_counts():
    plan = after(ticket("1", "6:35", "slab", "H9", quantity=8))
    assert "H9, which is not in the fleet" in said(plan, "ticket")[0]
    assert sum(x.quantity for x in coming(plan, "slab")) == 36 - 8


def test_a_round_trip_in_two_minutes_names_both_tickets(replanned):
    (message,) = said(replanned("impossible-trip", "--now", "7:45", "--untracked"), "ticket")
    assert "ticket 1" in message and "ticket 2" in message


@pytest.mark.parametrize("solver", ["cpsat", "ilp"])
@pytest.mark.parametrize(
    ("name", "quantities"),
    [("one-truck", [9]), ("twenty", [9, 9, 2]), ("day", [9, 9, None])],
)
def test_a_plus_never_costs_its_order_and_a_short_last_load_is_the_balance(
    name, quantities, solver
):
    day = load(CASES / f"plus/{name}.yaml")
    day = altered(day, day.orders[0].id, max_late=0, max_gap=0)
    for plan in (solve(day, "value", solver=solver, workers=1), replan(day, None, workers=1)):
        assert [x.quantity for x in plan.loads] == quantities


def test_a_plus_order_is_quoted_where_only_its_firm_load_fits():
    day = yard({"id": "a", "requested": 100})
    call = {"id": "b", "requested": 300, "quantity": "8+", "load_size": 8}
    (offer, *_) = quote(day, planned(day, a=100), call, workers=1).offers
    assert arrivals(offer.accept()[1])["b"] == [300]


def test_a_plus_load_is_held_until_the_crew_can_know(replanned):
    plan = replanned("plus", CASES / "plus/plan.json", "--now", "7:25")
    assert [x.reserved for x in coming(plan, "slab")] == [True]


def test_cancelled_loads_are_listed_once_each_by_number(replanned, cli, tmp_path):
    cli("solve", CASES / "changes-list/day.yaml", "--output", tmp_path / "plan.json")
    changes = replanned("changes-list", tmp_path / "plan.json").changes
    assert [(x.kind, x.order, x.load) for x in changes] == [
        ("cancelled", "A", n) for n in (1, 2, 3)
    ]


BATCHED = ticket("1", "6:35", "slab", "N1", id="first")


def test_the_number_of_a_ticket_that_was_voided_at_the_plant_can_be_used_again():
    void = ticket("1", "6:37", status="void")
    plan = after(BATCHED, void, ticket("1", "6:40", "slab", "N2"))
    assert [(x.vehicle, x.start) for x in plan.loads if x.ticket] == [("N2", minute("6:40"))]
    with pytest.raises(InputError, match="voided after its load had left"):
        after(BATCHED, void | {"depart": "6:36"}, ticket("1", "6:40", "slab", "N2"))


def test_a_tickets_truck_can_be_corrected_and_too_large_a_quantity_gives_an_alert():
    sized = Scenario.model_validate(
        DAY.model_dump(by_alias=True) | {"vehicle_defaults": {"size": 8}}
    )
    plan = after(BATCHED, ticket("1", "6:40", vehicle="N2", quantity=80), scenario=sized)
    assert said(plan, "ticket") == [
        "ticket 1 has 80 m³ on N2, which holds 8 m³; check the quantity"
    ]


def test_undoing_a_tickets_first_event_takes_its_steps_along():
    undo = event("undo", "6:50", id="undo", event="first")
    state = State(DAY).after([BATCHED, ticket("1", "6:45", depart="6:45"), undo])
    assert not state.tickets
    assert state.after([ticket("1", "6:55", "wall", "S1")]).tickets["1"].times() == {"start": 415}
    assert state.after([event("undo", "6:51", event="undo")]).tickets["1"].depart == minute("6:45")


def test_a_moved_truck_keeps_its_key():
    plants = [{"id": x, "capacity": 1, "vehicles": 1} for x in ("North", "South")]
    day = Scenario.model_validate(DAY.model_dump(by_alias=True) | {"plants": plants})
    moved = [
        event("down", "6:00", vehicle="North/1"),
        event("move", "6:00", vehicle="South/1", plant="North"),
    ]
    plan = after(*moved, scenario=day, plan=None)
    assert [(x.plant, x.truck) for x in coming(plan, "patio")] == [("North", ("South", "1"))]


def test_a_day_whose_orders_are_not_known_is_not_offered():
    day = yard({"id": "a", "requested": 480}, plant={"opens": "7:00", "closes": "9:00"})
    plan = planned(day, a=480)
    answer = quote(day, plan, {"id": "b", "requested": "12:00"}, workers=1)
    assert [offer.time for offer in answer.alternatives] == [minute("9:10")]
    tomorrow = quote(day, plan, {"id": "b", "requested": "8:00+1d"}, workers=1)
    assert not tomorrow.offers and "are not known" in tomorrow.reason

"""Days that do not run to the minute: estimates, margins, lateness, pauses and holding still."""

from itertools import pairwise
from random import Random

import pytest

from cpsched import InputError, Plan, Scenario, check, quote, replan, solve
from cpsched.files.plans import json_text
from tests.support.live_days import event, minute, on_call

STEPS = ("start", "depart", "deliver", "pour", "leave", "back")
SLAB = {"id": "slab", "requested": "7:00", "quantity": 90, "rate": 36, "outbound": 25}
TERMS = {"manufacture": 6, "wash": 10, "unit_value": 200, "max_late": 60, "late_penalty": 10}
TERMS |= {"max_gap": 15, "gap_penalty": 5, "shelf_life": 90}


def plant_day(*orders, trucks=7, plant=None, **top):
    fleet = [{"id": f"T{number + 1}", "size": 9} for number in range(trucks)]
    north = {"id": "North", "capacity": 1, "vehicles": fleet, **(plant or {})}
    return Scenario.model_validate({"plant": north, "defaults": TERMS, "orders": orders, **top})


def tickets(*rows, order="slab"):
    """Each row has a load's times, from its start on."""
    return [
        {"ticket": f"{order}{n}", "order": order, "vehicle": f"T{n}", "quantity": 9}
        | dict(zip(STEPS, row.split(), strict=False))
        for n, row in enumerate(rows, 1)
    ]


def after(day, plan=None, now=None, **reports):
    new = replan(day, plan, now, workers=1, time_limit=30, **reports)
    assert check(day, Plan.model_validate_json(json_text(new))).ok
    return new


def coming(plan, order="slab"):
    return [x for x in plan.loads_by_order().get(order, ()) if not plan.has_started(x)]


def steps(loads):
    return {b.pour - a.pour for a, b in pairwise(loads)}


def kinds(plan):
    return [alert.kind for alert in plan.alerts]


SLOW = tickets(
    "6:29 6:35 7:00 7:00 7:35 8:10",
    "6:44 6:50 7:15 7:35 8:10",
    "6:59 7:05 7:30 8:10",
    "7:35 7:41 8:06",
)
STANDING = tickets("6:29 6:35 7:00", "6:44 6:50 7:15", "6:59 7:05 7:30")


def test_a_slow_crew_sets_the_pace():
    plan = after(plant_day(SLAB), now="8:12", tickets=SLOW)
    (estimate,) = plan.estimates
    assert 15 <= estimate.rate <= 19 and (estimate.ordered_rate, estimate.drive_factor) == (36, 1)
    assert kinds(plan) == ["too-old", "too-old", "pace"]
    assert coming(plan)[0].start >= minute("8:30") and min(steps(coming(plan))) >= 29


def test_with_no_noise_nothing_is_estimated():
    plan = after(plant_day(SLAB, noise="none"), now="8:12", tickets=SLOW)
    assert not plan.estimates and plan.totals.risk is None and "pace" not in kinds(plan)
    assert {b.deliver - a.deliver for a, b in pairwise(coming(plan))} == {15}


def test_a_fast_crew_gets_its_loads_closer_together():
    rows = tickets(
        "6:29 6:35 7:00 7:00 7:07", "6:44 6:50 7:15 7:15 7:22", "6:59 7:05 7:30 7:30 7:37"
    )
    plan = after(plant_day(SLAB | {"quantity": 63}), now="7:38", tickets=rows)
    assert coming(plan)[0].start == minute("7:38") and max(steps(coming(plan))) <= 10
    assert "pace" in kinds(plan)


def test_an_unloading_that_is_under_way_counts_as_at_least_that_long():
    day, rows = plant_day(SLAB | {"quantity": 27}), tickets("6:29 6:35 7:00 7:00")
    assert after(day, now="7:10", tickets=rows).estimates[0].rate == 36
    assert after(day, now="7:40", tickets=rows).estimates[0].rate < 20


def test_a_rate_that_the_dispatcher_gives_replaces_what_earlier_tickets_showed():
    told = event("order", "8:11", order={"id": "slab", "rate": 30})
    (estimate,) = after(plant_day(SLAB), now="8:12", tickets=SLOW, events=[told]).estimates
    assert (estimate.rate, estimate.ordered_rate) == (30, 30)


def test_a_crew_too_slow_for_full_loads_gets_smaller_ones():
    rows = tickets("6:29 6:35 7:00 7:00 8:00", "7:40 7:46 8:11 8:11 9:11")
    plan = after(
        plant_day(SLAB | {"quantity": 36, "rate": 18, "shelf_life": 80}), now="9:12", tickets=rows
    )
    assert sum(x.quantity for x in coming(plan)) == 18 and "short" not in kinds(plan)
    assert all(x.quantity < 9 and x.leave - x.start <= 80 for x in coming(plan))


def test_slow_drives_are_expected_of_the_order_and_of_others_from_its_plant():
    wall = {"id": "wall", "requested": "9:00", "quantity": 5, "rate": 30, "outbound": 20}
    evening = wall | {"id": "evening", "requested": "17:00"}
    day = plant_day(SLAB | {"requested": "7:30", "quantity": 36, "outbound": 20}, wall, evening)
    plan = after(
        day, now="8:12", tickets=tickets("7:04 7:10 7:50 7:50 8:05", "7:24 7:30 8:10 8:10")
    )
    own, other, later = (coming(plan, x)[0] for x in ("slab", "wall", "evening"))
    assert 30 <= own.deliver - own.depart <= 40 and later.deliver - later.depart == 20
    assert 24 <= other.deliver - other.depart < own.deliver - own.depart


def test_nothing_is_batched_for_a_site_where_trucks_stand():
    plan = after(plant_day(SLAB), now="7:40", tickets=STANDING)
    assert "stacking" in kinds(plan) and coming(plan)[0].start >= minute("8:05")
    assert plan.estimates[0].rate == 36


def test_a_pause_keeps_the_loads_that_are_out_and_batches_no_more():
    day = plant_day(SLAB | {"quantity": 45})
    paused = after(day, now="7:40", tickets=STANDING, events=[event("pause", "7:40", order="slab")])
    assert len(paused.loads) == 3 and not paused.history and "short" not in kinds(paused)
    assert len(coming(after(day, paused, events=[event("resume", "7:50", order="slab")]))) == 2
    timed = after(day, paused, events=[event("pause", "7:45", order="slab", until="9:00")])
    assert coming(timed)[0].start == minute("9:00") and "gap" not in kinds(timed)
    sooner = after(day, timed, events=[event("resume", "7:50", order="slab")])
    assert coming(sooner)[0].start < minute("9:00")
    with pytest.raises(InputError, match="until"):
        after(day, paused, events=[event("pause", "7:45", order="slab", until=minute("7:44"))])


def test_a_finished_pour_keeps_what_it_had_and_is_not_short():
    rows = tickets("6:29 6:35 7:00 7:00 7:15", "6:44 6:50 7:15 7:15", "6:59 7:05")
    plan = after(plant_day(SLAB), tickets=rows, events=[event("finish", "7:20", order="slab")])
    assert (len(plan.loads), plan.totals.quantity, plan.totals.value) == (2, 18, 3600)
    assert kinds(plan) == ["wet"] and "slab is finished" in plan.alerts[0].message


@pytest.mark.parametrize(("returned", "due"), [((4, None), [4]), ((None, 4), [])])
def test_what_is_brought_back_is_made_up_unless_it_was_left_over(returned, due):
    rows = tickets("6:29 6:35 7:00 7:00 7:15", "6:44 6:50 7:15 7:15 7:30")
    rows = [row | {"returned": amount} for row, amount in zip(rows, returned, strict=True)]
    day = plant_day(SLAB | {"quantity": 18})
    assert [x.quantity for x in coming(after(day, tickets=rows))] == due
    with pytest.raises(InputError, match="more than the 9 batched"):
        after(day, tickets=[rows[0] | {"returned": 10}])


def test_margins_grow_with_what_a_miss_costs():
    def waits(**terms):
        plan = solve(plant_day(SLAB | {"quantity": 27} | terms, noise={}), workers=1)
        assert plan.stages[0].value == plan.totals.value - plan.totals.risk == plan.stages[0].bound
        return [load.pour - load.deliver for load in plan.loads]

    usual = waits()
    assert usual[0] == 0 < usual[1] == usual[2] < waits(breach_cost=20_000)[1]
    assert waits(breach_cost=0, gap_penalty=0) == [0, 0, 0]


def test_a_load_that_might_not_keep_goes_on_the_smaller_truck_or_from_the_nearer_plant():
    fleet = [{"count": 3, "size": 6}, {"count": 3, "size": 12}]
    order = SLAB | {"quantity": 12, "rate": 12, "shelf_life": 100, "travel_cost": 1}
    for noise, sizes in (("none", [12]), ({}, [6, 6])):
        plan = solve(plant_day(order, plant={"vehicles": fleet}, noise=noise), workers=1)
        assert [load.quantity for load in plan.loads] == sizes


def test_a_margin_never_costs_an_order():
    one = {
        "id": "one",
        "requested": "7:00",
        "quantity": 9,
        "rate": 36,
        "outbound": 30,
        "max_late": 0,
    }
    plan = solve(plant_day(one, one | {"id": "two", "requested": "8:31"}, trucks=1, noise={}))
    assert plan.totals.count == 2
    pour = SLAB | {"quantity": 27, "outbound": 7, "max_gap": 0, "required": True}
    assert solve(plant_day(pour, trucks=3, noise={}), workers=1).totals.quantity == 27


def test_a_booked_order_goes_late_and_its_customer_is_phoned():
    day = plant_day(SLAB | {"quantity": 36})
    down = event("down", "6:25", plant="North", until="7:40")
    plan = after(day, solve(day, workers=1), events=[down])
    assert coming(plan)[0].deliver == minute("8:11") and kinds(plan) == ["late"]
    call = plan.calls[0]
    assert (call.order, call.was, call.now) == ("slab", minute("7:00"), minute("8:11"))
    assert {x.because for x in (*plan.changes, *plan.calls)} == {"North is down until 7:40"}
    assert plan.totals.value == 36 * 200 - 71 * 10 and plan.status == "optimal"
    assert after(day, plan, "7:00").changes == ()
    assert not after(day, solve(day, workers=1), events=[down], allow_drops=True).loads


@pytest.mark.parametrize(
    "limit", [{"plant": {"closes": "7:30"}}, {"vehicle_defaults": {"ends": "8:45"}}]
)
def test_an_order_is_short_if_the_hours_rule_it_out_and_stays_booked(limit):
    day = plant_day(SLAB | {"quantity": 9}, **limit)
    down = event("down", "6:25", plant="North", until="7:40")
    plan = after(day, solve(day, workers=1), events=[down])
    assert kinds(plan) == ["short"] and (plan.calls[0].order, plan.calls[0].now) == ("slab", None)
    again = after(day, plan, events=[event("up", "7:10", plant="North")])
    assert again.calls[0].now == coming(again)[0].deliver == minute("7:41")


def test_as_few_orders_as_may_be_go_late_and_then_those_that_lose_least():
    first = {"id": "first", "requested": "7:00", "quantity": 9, "rate": 36, "outbound": 10}
    for max_late, turns in ((30, ["second", "first"]), (60, ["first", "second"])):
        orders = (
            first | {"max_late": 5, "late_penalty": 1},
            first | {"id": "second", "max_late": max_late},
        )
        day = plant_day(*orders, trucks=2, plant={"capacity": 2})
        plan = after(day, solve(day, workers=1), "6:40", down=["T2"])
        assert [(x.order, x.deliver) for x in plan.loads] == [*zip(turns, (420, 471), strict=True)]


def busy_day(seed, is_real):
    random = Random(seed)
    orders = [
        {"id": f"job{n}", "requested": 420 + 20 * n + random.randint(0, 15), "max_early": 10}
        | {"quantity": random.choice([6, 9, 18, 27]), "outbound": random.randint(10, 30)}
        | ({"rate": 30} if is_real else {"unload": 15, "load_size": 9, "spacing": 15 + 5 * n})
        for n in range(4)
    ]
    costs = {"cost": 100, "time_cost": 1} if is_real else {}
    return plant_day(
        *orders, trucks=4, plant={} if is_real else {"vehicles": 5}, vehicle_defaults=costs
    )


def as_planned(plan, since, until):
    """A report of each step that the plan has between those minutes."""
    for load in plan.loads:
        number = f"{load.order}-{load.load}"
        for step in STEPS:
            time = load.begins if step == "pour" else getattr(load, step)
            own = {"order": load.order, "vehicle": load.vehicle, "quantity": load.quantity}
            if since <= time < until:
                yield event(
                    "ticket", time, ticket=number, **{step: time}, **own if step == "start" else {}
                )


@pytest.mark.parametrize("is_real", [False, True])
@pytest.mark.parametrize("has_margins", [False, True])
def test_nothing_changes_while_tickets_match_the_plan(is_real, has_margins):
    day = busy_day(3, is_real)
    quick = {"workers": 1, "time_limit": 1}
    first = replan(day, None, 300, ticketed=True, **quick) if has_margins else solve(day, **quick)
    plan = first
    for now in range(360, 640, 20):
        news = sorted(as_planned(first, now - 20, now), key=lambda each: each["at"])
        published = [event("publish", 350)] * (now == 360)
        plan = after(day, plan, now, events=[*published, *news], ticketed=True)
        assert not plan.changes and not plan.calls, now
    assert all(load.ticket for load in plan.loads)


def test_a_small_gain_moves_nothing_unless_changes_are_free():
    first = {"id": "first", "requested": "7:00", "quantity": 9, "rate": 36, "outbound": 10}
    second = first | {"id": "second", "requested": "7:01", "late_penalty": 2}
    day = plant_day(first, second, noise="none")
    plan = after(day, solve(day, workers=1), events=[event("publish", "6:00")], ticketed=True)
    cancel = [event("cancel", "6:10", order="first")]
    assert coming(after(day, plan, events=cancel), "second")[0].deliver == minute("7:06")
    free = after(day, plan, events=cancel, change_penalty=0)
    assert coming(free, "second")[0].deliver == minute("7:01")


def test_each_change_has_its_reason_and_a_driver_who_is_wanted_is_phoned():
    day = plant_day(SLAB | {"quantity": 27}, vehicle_defaults={"notice": 20})
    plan = after(day, None, "6:00", ticketed=True, events=[event("publish", "6:00")])
    lost = plan.loads[1]
    new = after(day, plan, "6:10", down=[lost.vehicle])
    assert {change.because for change in new.changes} == {f"{lost.vehicle} is down"}
    (call,) = new.calls
    assert (call.vehicle, call.was, call.now) == (new.loads[1].vehicle, None, lost.start)


def test_a_quote_on_a_noisy_day_has_margins_and_can_be_accepted():
    day = plant_day(SLAB)
    plan = after(day, now="8:12", tickets=SLOW)
    call = {"id": "shed", "requested": "9:30", "quantity": 18, "rate": 30, "outbound": 20}
    _, accepted = quote(day, plan, call, workers=1, time_limit=30).offers[0].accept()
    assert check(day, accepted).ok and {x.order for x in accepted.changes} == {"shed"}
    assert coming(accepted, "shed")[1].pour > coming(accepted, "shed")[1].deliver


def test_a_quote_leaves_a_started_pour_the_plus_load_that_its_smaller_trucks_made_needful():
    fleet = [{"id": "T1", "size": 9}, {"id": "T2", "size": 9}, {"count": 2, "size": 10}]
    day = plant_day(SLAB | {"quantity": "18+"}, plant={"vehicles": fleet})
    plan = after(day, tickets=tickets("6:29", "6:40"))
    call = {"id": "shed", "requested": "11:00", "quantity": 5, "rate": 30, "outbound": 20}
    _, accepted = quote(day, plan, call, workers=1, time_limit=30).offers[0].accept()
    assert [load.reserved for load in coming(accepted)] == [True]


def test_a_truck_that_its_own_pour_keeps_is_not_blamed_for_the_pours_changes():
    day = plant_day(SLAB | {"quantity": 54}, trucks=4, noise={})
    plan = after(day, after(day, now="5:00"), "8:12", tickets=SLOW)
    reasons = {x.because for x in plan.changes if x.kind == "moved"}
    assert reasons == {f"slab is placing {round(plan.estimates[0].rate)} m³/h, ordered 36"}


def test_at_once_is_as_soon_as_the_roads_now_allow():
    day = on_call(plant_day(SLAB | {"quantity": 18}))
    plan = after(day, now="7:40", tickets=tickets("6:20 6:26 7:16 7:16 7:31", "6:35 6:41 7:31"))
    call = {"id": "shed", "requested": "now", "quantity": 4, "rate": 30, "outbound": 25}
    answer = quote(day, plan, call, workers=1, time_limit=30)
    assert answer.requested > minute("7:40") + 6 + 25
    assert answer.offers[0].minutes_late == 0


def test_an_export_that_catches_up_with_a_phoned_order_is_no_reason():
    shed = {"id": "shed", "requested": "9:00", "quantity": 9, "rate": 30, "outbound": 20}
    wall = shed | {"id": "wall", "requested": "9:30"}
    day = plant_day(wall, trucks=2)
    plan = after(day, None, "8:00", events=[event("order", "8:00", order=shed)])
    lost = coming(plan, "shed")[0].vehicle
    new = after(plant_day(wall, shed, trucks=2), plan, "8:05", down=[lost])
    assert new.changes and all(f"{lost} is down" in x.because for x in new.changes)


def test_a_load_sent_ahead_of_a_delayed_one_has_no_time_in_hand():
    """The search counts on its truck from when it is back."""
    day = plant_day(SLAB, noise={"drive": "20%"})
    out = tickets("6:29 6:35 7:00", "6:44 6:50")
    late = {"kind": "eta", "vehicle": "T2", "time": "8:30", "at": "7:00"}
    ahead, *_, last = coming(after(day, None, "7:00", tickets=out, events=[late], gap=0.2))
    assert ahead.deliver < minute("8:30") and not ahead.in_hand and last.in_hand


def test_a_load_that_is_planned_to_come_after_its_turn_is_given_no_wait():
    """The crew is waiting for it by then, so a wait would only keep its truck from the next."""
    day = plant_day(
        SLAB | {"quantity": 18, "rate": 18, "outbound": 15, "max_gap": 60, "shelf_life": None},
        trucks=1,
    )
    first = solve(day, workers=1)
    new = after(day, first, "6:50", tickets=tickets("6:39 6:45"), change_penalty=1)
    second = first.loads_by_order()["slab"][1]
    assert (coming(new)[0].deliver, coming(new)[0].begins) == (second.deliver, second.deliver)

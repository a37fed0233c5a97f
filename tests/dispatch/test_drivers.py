"""Drivers on a day under way: their notice, their clocking, their breaks and their pay."""

import json
from random import Random

import pytest

from cpsched import InputError, Plan, Scenario, check, explain, replan, solve
from cpsched.files.plans import json_text
from cpsched.model.trucks.worked_shifts import shifts_worked
from cpsched.views.answers import explanation_lines
from tests.support.live_days import event, minute
from tests.support.tiny_fleets import tiny_drivers

LUNCH = {"minutes": 30, "earliest": "10:30", "latest": "12:30"}


def day_of(*times, trucks=("T1", "T2"), max_late=90, **terms):
    """An order at each time. Its one load starts 30 minutes before, and is back 50 after."""
    orders = [{"id": name, "requested": time} for name, time in zip("ABCDEFG", times, strict=False)]
    trip = {"manufacture": 10, "outbound": 20, "unload": 30, "value": 2000}
    return Scenario(
        noise="none",
        plant={"id": "North", "capacity": 2, "vehicles": trucks},
        vehicle_defaults={"time_cost": 1} | terms,
        defaults=trip | {"max_late": max_late, "late_penalty": 10},
        orders=orders,
    )


def planned(day):
    return solve(day, "value", workers=1)


def after(day, plan, now, *events, **reports):
    new = replan(day, plan, now, events=events, workers=1, **{"time_limit": 30} | reports)
    assert check(day, Plan.model_validate_json(json_text(new))).ok
    return new


def starts(day, plan):
    return {x.order: (x.vehicle, day.show_time(x.start)) for x in plan.loads}


def held_up(day, back):
    """The first order's ticket, with a truck that is kept at its site."""
    first = planned(day).loads[0]
    times = {"start": first.start, "depart": first.depart, "deliver": first.deliver}
    return [{"ticket": "1", "order": "A", "vehicle": first.vehicle, **times, "back": back}]


SPARE = [{"id": "T1"}, {"id": "T2", "driver": "Ana", "cost": 100}]
LATE = event("late", "7:55", vehicle="T1", minutes=120)


@pytest.mark.parametrize(
    ("terms", "start", "loading"),
    [({}, "8:40", "8:40"), ({"notice": 0}, "8:00", "8:00"), ({"pre_trip": 15}, "8:40", "8:55")],
)
def test_a_driver_who_was_not_told_to_come_needs_notice(terms, start, loading):
    day = day_of("7:00", "8:30", trucks=SPARE, **terms)
    new = after(day, planned(day), "7:55", LATE)
    assert starts(day, new)["B"] == ("T2", loading)
    assert [(x.driver, x.start) for x in new.call_ins][1:] == [("Ana", minute(start))]
    assert [(x.was, x.now) for x in new.calls if x.vehicle] == [(None, minute(start))]
    assert [x.vehicle for x in new.alerts if x.kind == "call-in"] == ["T2"]


def test_a_driver_who_is_called_in_sooner_than_told_keeps_the_new_start():
    day = day_of("7:00", "8:30", "12:00", "12:00", trucks=SPARE)
    new = after(day, planned(day), "7:55", LATE)
    assert [(x.was, x.now) for x in new.calls if x.vehicle] == [(minute("11:30"), minute("8:40"))]
    assert "(Ana) is wanted at 8:40, and was told 11:30" in new.alerts[0].message
    later = after(day, new, "8:30")
    assert starts(day, later)["B"] == ("T2", "8:40") and not later.calls


def test_the_checker_refuses_too_little_notice():
    day = day_of("7:00", "8:30", trucks=SPARE, notice=10)
    new = after(day, planned(day), "7:55", LATE)
    stricter = day_of("7:00", "8:30", trucks=SPARE)
    assert [each.rule for each in check(stricter, new).violations] == ["notice"]


def test_a_driver_who_has_clocked_in_needs_no_notice_and_is_paid_from_then():
    day = day_of("7:00", "8:30", trucks=SPARE)
    new = after(day, planned(day), "7:55", event("clock-in", "7:30", vehicle="T2"), LATE)
    assert starts(day, new)["B"] == ("T2", "8:00") and not new.calls
    assert new.totals.vehicle_cost == 80 + 100 + minute("9:20") - minute("7:30")
    undone = after(day, new, "7:55", event("undo", "7:55", event=new.log[0].id))
    assert starts(day, undone)["B"] == ("T2", "8:40")


def test_the_start_that_was_told_counts_as_clocking_in_and_is_paid_its_minimum():
    day = day_of("7:00", trucks=["T1"], min_paid="4h")
    new = after(day, planned(day), "6:40", event("cancel", "6:40", order="A"), ticketed=True)
    assert [(x.start, x.clocked_in) for x in new.call_ins] == [(minute("6:30"), True)]
    assert (new.loads, new.totals.vehicle_cost, new.status) == ((), 240, "optimal")


def test_a_driver_who_has_clocked_out_takes_no_load_until_they_are_back():
    day = day_of("7:00", "10:00", trucks=SPARE)
    new = after(day, planned(day), "8:00", event("clock-out", "8:00", vehicle="T1"))
    assert starts(day, new)["B"] == ("T2", "9:30")
    assert new.changes[0].because == "the driver of T1 has clocked out"
    assert [x.paid_minutes for x in shifts_worked(day, new)] == [90, 80]
    back = after(day, new, "8:05", event("clock-in", "8:05", vehicle="T1"), down=["T2"])
    assert starts(day, back)["B"] == ("T1", "9:30") and back.call_ins[0].start == minute("6:30")


@pytest.mark.parametrize("rule", [LUNCH, {"minutes": 30, "within": "150"}])
def test_a_break_that_was_missed_is_next(rule):
    day = day_of("10:30", "12:45", trucks=["T1"], **{"break": rule})
    new = after(day, planned(day), "12:35", tickets=held_up(day, "12:35"))
    assert [(x.start, x.end) for x in new.breaks] == [(minute("12:35"), minute("13:05"))]
    assert starts(day, new)["B"] == ("T1", "13:05")
    assert "takes it at 12:35" in new.alerts[0].message


def test_only_a_stored_plan_with_no_call_ins_may_let_a_missed_break_go():
    free = day_of("10:30", "12:45", trucks=["T1"])
    new = after(free, planned(free), "12:35", tickets=held_up(free, "12:35"))
    day = day_of("10:30", "12:45", trucks=["T1"], **{"break": LUNCH})
    assert [each.rule for each in check(day, new).violations] == ["break"]
    stored = {key: x for key, x in json.loads(json_text(new)).items() if key != "call_ins"}
    assert check(day, Plan.model_validate(stored)).ok


def test_a_past_break_is_listed_only_if_it_was_reported():
    day = day_of("10:30", "13:00", trucks=["T1"], **{"break": LUNCH})
    plan = planned(day)
    assert [day.show_time(x.start) for x in plan.breaks] == ["11:20"]
    assert after(day, plan, "12:20").breaks == ()
    new = after(day, plan, "12:20", event("break", "11:40", vehicle="T1"))
    assert [(x.start, x.end, x.reported) for x in new.breaks] == [(700, 730, True)]
    assert not check(day, new.model_copy(update={"breaks": ()})).ok


@pytest.mark.parametrize(("minutes", "start"), [(None, "11:30"), (10, "11:50")])
def test_an_early_break_counts_if_it_is_long_enough(minutes, start):
    rule = LUNCH | {"latest": "11:25"}
    day = day_of("8:00", "10:30", "12:00", trucks=["T1"], **{"break": rule})
    early = event("break", "9:00", vehicle="T1", minutes=minutes)
    plan = after(day, None, "7:00")
    new = after(day, plan, "10:05", early, reshuffle=True)
    assert starts(day, new)["C"] == ("T1", start)


def test_a_break_holds_its_truck():
    day = day_of("7:00", "8:30", trucks=["T1"])
    new = after(day, planned(day), "7:55", event("break", "7:55", vehicle="T1", minutes=20))
    assert starts(day, new)["B"] == ("T1", "8:15")
    assert new.changes[0].because == "the driver of T1 is on a break"


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        (event("break", vehicle="T1", minutes=0), "minutes"),
        (event("clock-in", vehicle="T9"), "vehicle"),
        (event("clock-out"), "vehicle"),
    ],
)
def test_a_report_at_fault_names_its_field(bad, field):
    with pytest.raises(InputError) as caught:
        replan(day_of("8:00"), None, "7:00", events=[bad])
    assert caught.value.problems[0].field.endswith(field)


def test_no_start_moves_while_tickets_clockings_and_breaks_are_as_planned():
    terms = {"pre_trip": 15, "min_paid": "4h", "break": {"minutes": 30, "within": "5h"}}
    times = "7:00", "7:10", "9:00", "11:00", "11:20", "11:30", "13:00"
    day = day_of(*times, trucks=["T1", "T2", "T3", "T4"], **terms)
    plan = first = after(day, None, "5:00", event("publish", "5:00"), ticketed=True)
    events = [event("clock-in", x.start, vehicle=x.vehicle) for x in plan.call_ins[1:]]
    events += [event("break", x.start, vehicle=x.vehicle) for x in plan.breaks]
    events += [
        event("ticket", x.start, ticket=x.order, order=x.order, vehicle=x.vehicle, start=x.start)
        | {"tracked": False}
        for x in plan.loads
    ]
    assert plan.breaks
    for now in sorted({each["at"] for each in events}):
        plan = after(day, plan, now, *(each for each in events if each["at"] == now))
        assert [x.start for x in plan.call_ins] == [x.start for x in first.call_ins]
        assert not plan.calls and not plan.changes


def test_notice_and_names_leave_like_trucks_alike_and_their_proof_whole():
    day = day_of("7:00", "8:30", "12:00", trucks=[{"id": "T1", "driver": "Ana"}, "T2", "T3"])
    day = Scenario.model_validate(
        day.model_dump(by_alias=True) | {"vehicle_defaults": {"notice": 30}}
    )
    assert not day.fleet_features
    plan = solve(day, workers=1)
    new = after(day, plan, "7:00")
    assert (new.status, new.totals.vehicles) == ("optimal", 1)
    assert starts(day, after(day, plan, "7:55", LATE))["B"][1] == "8:25"


def test_explain_offers_to_call_a_driver_in_sooner():
    day = day_of("7:00", "8:30", trucks=SPARE, max_late=10)
    new = after(day, planned(day), "7:55", LATE, allow_drops=True)
    answer = explain(day, new, "B", workers=1, time_limit=30)
    (remedy,) = (each for each in answer.remedies if each.kind == "call-in")
    assert (remedy.amount, remedy.vehicles, remedy.cost) == (30, ("T2",), 100 + 80)
    text = "\n".join(explanation_lines(day, answer))
    assert "call the driver of T2 in 30 min sooner, at a cost of 180" in text


def test_explain_offers_overtime():
    terms = {"longest_day": 150, "overtime": {"after": 150, "time_cost": 2}}
    day = day_of("7:00", "8:30", trucks=["T1"], max_late=0, **terms)
    plan = planned(day)
    answer = explain(day, plan, plan.unserved[0].order, workers=1, time_limit=30)
    (remedy,) = (each for each in answer.remedies if each.kind in ("overtime", "shift"))
    assert (remedy.kind, remedy.amount, remedy.cost) == ("overtime", 20, 70 + 20 * 2)
    assert check(*remedy.evidence()).ok


def with_reports(seed):
    """A tiny day that is replanned as its drivers clock in and out and take breaks at random."""
    day, random = tiny_drivers(seed, required=False, statuses=False), Random(seed)
    terms = day.vehicle_defaults.model_copy(update={"notice": random.choice([0, 3, 45])})
    day = day.model_copy(update={"vehicle_defaults": terms, "noise": "none"})
    plan = solve(day, "value", workers=1, time_limit=0.3)
    now = min(order.requested for order in day.orders) - 6
    for _ in range(5):
        now, truck = now + random.randint(1, 6), random.choice(day.trucks)
        kind = random.choice(["clock-in", "clock-in", "clock-out", "break", "break", "late"])
        length = {"minutes": random.randint(1, 4)} if kind in ("break", "late") else {}
        events = [event(kind, now, vehicle=truck.name, home=truck.home, **length)]
        for load in plan.loads if seed % 2 else ():
            if load.ticket is None and load.start <= now and random.random() < 0.8:
                ticket = {"ticket": f"{now}-{load.order}-{load.load}", "order": load.order}
                where = {"vehicle": load.vehicle, "home": load.home, "plant": load.plant}
                start = {"start": min(now, load.start + random.randint(0, 2)), "tracked": False}
                events.append(event("ticket", now, **ticket, **where, **start))
        plan = after(day, plan, now, *events, ticketed=bool(seed % 2), time_limit=0.3)
    return plan


@pytest.mark.parametrize("seed", range(8))
def test_any_reports_of_drivers_give_a_checked_plan_with_true_bounds(seed):
    assert all(stage.bound >= stage.value for stage in with_reports(seed).stages)

"""The checker's rules for a re-planned day, each broken in a plan that is otherwise good."""

from decimal import Decimal

import pytest

from cpsched import Plan, check
from cpsched.model.plan import Breach, Priority
from cpsched.model.work import Absence
from tests.dispatch.days import altered, planned, with_orders, yard

POUR = {"id": "pour", "requested": 100, "quantity": 20, "load_size": 8, "spacing": 40, "max_gap": 5}
DAY = yard(POUR | {"gap_penalty": 2}, {"id": "shed", "requested": 300}, vehicles=2)


def replanned(pour=(100, 140, 180), now=85, **fields):
    """The pour's first load is made from 80, and is back at 120. Every load is on vehicle 1."""
    plan = planned(DAY, pour=pour, shed=300)
    return Plan(**dict(plan) | {"now": now, "totals": None, **fields})


def broken(plan, scenario=DAY):
    return {violation.rule for violation in check(scenario, plan).violations}


def event(kind, since=85, **fields):
    return (Absence(kind=kind, plant="plant", vehicle="1", since=since, **fields),)


def test_a_started_load_is_a_fact_whatever_the_order_now_says():
    moved = altered(DAY, "pour", requested=130)
    assert broken(replanned(), moved) == set()
    assert broken(replanned(now=80), moved) == {"window"}


def test_a_load_yet_to_start_is_held_to_every_rule():
    assert broken(replanned(), altered(DAY, "pour", release=130)) == {"release"}
    assert broken(replanned((100, 139, 180))) == {"spacing"}
    assert broken(replanned(), altered(DAY, "pour", finish_by=189)) == {"finish_by"}


def test_a_listed_breach_is_allowed_and_charged_at_the_gap_penalty():
    slow = (100, 160, 200)
    verdict = check(DAY, replanned(slow, breaches=(Breach(order="pour", load=2, minutes=15),)))
    assert verdict.ok and verdict.totals.value == 200 - 20 * 2
    assert broken(replanned(slow)) == {"max_gap"}


@pytest.mark.parametrize(
    ("breach", "rules"),
    [
        (Breach(order="pour", load=2, minutes=14), {"breach"}),
        (Breach(order="pour", load=3, minutes=15), {"breach", "max_gap"}),
        (Breach(order="shed", load=1, minutes=15), {"breach", "max_gap"}),
        (Breach(order="pour", load=3, minutes=0, kind="unfinished"), {"breach", "max_gap"}),
    ],
)
def test_a_breach_must_be_what_it_is_listed_as(breach, rules):
    assert broken(replanned((100, 160, 200), breaches=(breach,))) == rules


def test_a_pour_that_has_not_started_may_not_breach():
    listed = (Breach(order="pour", load=2, minutes=15),)
    assert broken(replanned((100, 160, 200), now=80, breaches=listed)) == {"breach", "max_gap"}


def test_an_unfinished_pour_must_be_listed_and_is_worth_its_delivered_share():
    listed = (Breach(order="pour", load=3, minutes=0, kind="unfinished"),)
    verdict = check(DAY, replanned((100, 140), breaches=listed))
    assert verdict.ok and verdict.totals.value == 100 + Decimal(100) * 16 / 20
    assert broken(replanned((100, 140))) == {"loads"}


def test_the_loads_still_to_come_of_a_resized_pour_carry_the_rest():
    assert broken(replanned(), altered(DAY, "pour", quantity=Decimal(21))) == {"quantity"}
    assert broken(replanned(), altered(DAY, "pour", quantity=Decimal(16))) == {"loads"}


def test_history_earns_nothing_and_still_holds_its_bay_and_vehicle():
    scenario = with_orders(DAY, DAY.orders[1:])
    first, *_, shed = replanned().loads
    plan = replanned(loads=(shed,), history=(first,))
    assert check(scenario, plan).ok and check(scenario, plan).totals.value == 100
    soon = altered(scenario, "shed", requested=105)
    clash = plan.model_copy(update={"loads": planned(soon, shed=105).loads})
    assert broken(clash, soon) == {"bay_overlap", "vehicle_overlap"}
    assert broken(plan.model_copy(update={"now": 80}), scenario) == {"history"}


def test_a_vehicle_that_is_down_neither_delivers_nor_loads_until_it_is_repaired():
    assert broken(replanned(now=100, events=event("down", 100))) == {"vehicle_down"}
    assert broken(replanned(now=120, events=event("down", 100, until=120))) == set()
    assert broken(replanned(now=120, events=event("down", 99, until=120))) == {"vehicle_down"}


def test_a_late_vehicle_takes_no_load_until_it_is_back():
    assert broken(replanned((100, 145, 185), events=event("late", minutes=5))) == set()
    assert broken(replanned((100, 145, 185), events=event("late", minutes=6))) == {"vehicle_late"}
    twice = event("late", minutes=3) * 2
    assert broken(replanned((100, 145, 185), events=twice)) == {"vehicle_late"}


def test_an_event_is_in_the_past():
    assert "event" in broken(replanned(events=event("down", 400)))


def test_a_plan_is_optimal_only_if_its_priorities_are_proved():
    open_ = Priority(name="changes", value=2, bound=1)
    assert broken(replanned(status="optimal", priorities=(open_,))) == {"status"}

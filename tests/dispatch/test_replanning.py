"""Re-planning, on days small enough to work out by hand. A trip holds a truck for 40 minutes."""

from decimal import Decimal

import pytest

from cpsched import InfeasibleError, InputError, Scenario, check, replan
from tests.dispatch.days import altered, arrivals, planned, with_orders, yard

POUR = {"id": "pour", "requested": 100, "quantity": 20, "load_size": 8, "spacing": 20}


def again(scenario, plan, now, **options):
    new = replan(scenario, plan, now, workers=1, **options)
    assert check(scenario, new).ok
    return new


def changes(plan):
    return [(change.kind, change.order, change.load) for change in plan.changes]


def breaches(plan):
    return [(breach.kind, breach.load, breach.minutes) for breach in plan.breaches]


def test_a_cancelled_order_keeps_its_truck_until_it_is_back():
    day = yard(
        POUR | {"spacing": 40}, {"id": "shed", "requested": 110, "max_late": 60, "late_penalty": 1}
    )
    new = again(with_orders(day, day.orders[1:]), planned(day, pour=[100, 140, 180]), 85)
    assert arrivals(new) == {"shed": [140]}
    assert [(load.order, load.deliver) for load in new.history] == [("pour", 100)]
    assert new.totals.value == 70
    assert sorted(changes(new)) == [
        ("added", "shed", 1),
        *(("cancelled", "pour", n) for n in (1, 2, 3)),
    ]


def test_nothing_new_starts_before_now():
    day = yard(
        {"id": "a", "requested": 100, "max_late": 30, "late_penalty": 1},
        {"id": "b", "requested": 100},
    )
    new = again(day, planned(day), 95)
    assert arrivals(new) == {"a": [115]}
    assert "too late" in new.unserved[0].reason and "max_late" in new.unserved[0].reason


@pytest.mark.parametrize(("now", "arrival", "voided"), [(99, 119, 1), (100, 100, 0)])
def test_a_load_is_made_again_only_if_its_truck_had_not_delivered(now, arrival, voided):
    day = yard({"id": "a", "requested": 100, "max_late": 60, "late_penalty": 1}, vehicles=2)
    new = again(day, planned(day, a=100), now, down=["1"])
    assert arrivals(new) == {"a": [arrival]}
    assert len(new.history) == voided and new.loads[0].vehicle == str(1 + voided)


def test_a_load_lost_from_the_middle_of_a_pour_goes_last_and_the_others_keep_their_places():
    day = yard(POUR | {"quantity": 28, "outbound": 30, "max_gap": 5, "gap_penalty": 1}, vehicles=5)
    old = planned(day, pour=[100, 120, 140, 160])
    new = again(day, old, 105, down=["2"])
    loads = new.loads_by_order()["pour"]
    assert [(load.load, load.deliver) for load in loads] == [(1, 100), (3, 140), (4, 160), (2, 180)]
    assert sum(load.quantity for load in loads) == 28
    assert breaches(new) == [("gap", 3, 15)]
    assert changes(new) == [("voided", "pour", 2), ("added", "pour", 2)]


def test_a_pour_under_way_has_first_call_even_over_a_better_promise():
    day = yard(POUR | {"spacing": 40}, {"id": "gold", "requested": 150, "value": 9000}, vehicles=2)
    new = again(day, planned(day, pour=[100, 140, 180], gold=150), 105, down=["2"])
    assert arrivals(new) == {"pour": [100, 140, 180], "gold": [220]} and not new.breaches


def test_a_pour_that_cannot_hold_its_pace_says_by_how_much():
    day = yard(POUR | {"spacing": 40, "max_gap": 5, "gap_penalty": 2})
    new = again(day, planned(day, pour=[100, 140, 180]), 105, late={"1": 20})
    assert arrivals(new) == {"pour": [100, 160, 200]}
    assert breaches(new) == [("gap", 2, 15)]
    assert (new.totals.value, new.status) == (100 - 2 * 20, "optimal")
    later = again(day, new, 110, late={"1": 5})
    assert breaches(later) == [("gap", 2, 20)]


def test_of_two_pours_that_could_take_the_breach_the_cheaper_does():
    pours = [POUR | {"id": n, "quantity": 16, "spacing": 40, "manufacture": 0} for n in "ab"]
    for cheap, dear in ("ab", "ba"):
        day = altered(yard(*pours, vehicles=2), dear, gap_penalty=Decimal(1))
        new = again(day, planned(day, a=[100, 140], b=[100, 140]), 105, down=["1"])
        assert arrivals(new) == {dear: [100, 140], cheap: [100, 170]}
        assert new.stages[0].status == "optimal"


def test_a_pour_is_not_held_over_until_the_plant_opens_again():
    day = yard(POUR | {"spacing": 40}, plant={"opens": "1:00", "closes": "2:55"})
    new = again(day, planned(day, pour=[100, 140, 180]), 105, late={"1": 10})
    assert breaches(new) == [("gap", 2, 10), ("unfinished", 3, 0)]
    assert new.totals.value == 80


def test_a_repaired_truck_finishes_a_pour_that_had_stopped():
    day = yard(POUR | {"spacing": 40, "max_gap": 60})
    stopped = again(day, planned(day, pour=[100, 140, 180]), 105, down=["1"])
    assert breaches(stopped) == [("unfinished", 2, 0)] and stopped.totals.value == 40
    resumed = again(day, stopped, 150, up=["1"])
    assert arrivals(resumed)["pour"][1] >= 170
    assert not resumed.breaches and resumed.totals.value == 100


@pytest.mark.parametrize(
    ("now", "quantity", "carried", "surplus"),
    [(85, 10, [8, 2], 0), (85, 26, [8, 8, 8, 2], 0), (125, 23, [8, 8, 4, 3], 0), (125, 8, [8], 2)],
)
def test_a_resized_pour_gets_what_it_still_lacks(now, quantity, carried, surplus):
    day = yard(POUR, vehicles=2)
    resized = altered(day, "pour", quantity=Decimal(quantity))
    new = again(resized, planned(day, pour=[100, 120, 140]), now)
    assert [load.quantity for load in new.loads] == carried
    assert len(new.history) == surplus and not new.breaches


def test_a_promise_is_kept_against_a_better_order_unless_drops_are_allowed():
    day = yard({"id": "old", "requested": 100}, {"id": "new", "requested": 100, "value": 500})
    old = planned(day, old=100)
    assert arrivals(again(day, old, 0)) == {"old": [100]}
    assert changes(again(day, old, 0, allow_drops=True)) == [
        ("added", "new", 1),
        ("dropped", "old", 1),
    ]


@pytest.mark.parametrize(("penalty", "arrival"), [(0, 100), ("29.5", 100), ("30.5", 130)])
def test_a_load_moves_only_if_that_gains_more_than_the_change_penalty(penalty, arrival):
    day = yard({"id": "a", "requested": 100, "max_late": 60, "late_penalty": 1})
    assert arrivals(again(day, planned(day, a=130), 0, change_penalty=penalty)) == {"a": [arrival]}


def test_a_load_that_keeps_its_time_keeps_its_truck_ahead_of_one_that_moves():
    day = yard({"id": "a", "requested": 100}, {"id": "b", "requested": 200}, vehicles=2)
    new = again(altered(day, "a", requested=190), planned(day, a=100, b=200), 0)
    assert changes(new) == [("moved", "a", 1)]


def test_a_truck_waiting_for_a_load_being_made_may_fit_a_short_trip_in_first():
    slow, quick = (
        {"id": "slow", "requested": 200, "manufacture": 90},
        {"id": "quick", "requested": 130},
    )
    day = yard(slow, quick, capacity=2, vehicle_during_manufacture=False)
    assert arrivals(again(day, planned(day, slow=200), 105)) == {"quick": [130], "slow": [200]}


def test_a_trip_is_not_split_between_two_trucks_that_are_each_free_for_part_of_it():
    orders = [
        {"id": "out", "requested": 100},
        {"id": "slow", "requested": 150, "manufacture": 90},
        {"id": "new", "requested": 125},
    ]
    day = yard(*orders, vehicles=2, capacity=2, vehicle_during_manufacture=False)
    old = planned(day, out=100, slow=150)
    loads = [x.model_copy(update={"vehicle": "2"}) if x.order == "slow" else x for x in old.loads]
    new = again(day, old.model_copy(update={"loads": tuple(loads)}), 100)
    assert arrivals(new).keys() == {"out", "slow"}


def test_a_required_order_that_can_no_longer_be_served_is_named():
    day = yard({"id": "a", "requested": 100, "required": True, "finish_by": 115})
    plan = replan(day, planned(day, a=100), 90, down=["1"], workers=1)
    assert ("short", "a") in [(alert.kind, alert.order) for alert in plan.alerts]
    with pytest.raises(InfeasibleError) as raised:
        replan(day, planned(day), 90, workers=1)
    assert raised.value.orders == ("a",)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"down": ["1"]}, "say which: P1/1, P2/1"),
        ({"down": ["P1/7"]}, "there is no vehicle P1/7"),
        ({"up": ["P1/1"]}, "is not down"),
        ({"late": {"P2/2": -5}}, "whole minutes"),
        ({"down": ["2"], "late": {"2": 5}}, "is down"),
        ({"change_penalty": "lots"}, "not a price"),
        ({"change_penalty": 5, "objectives": "count"}, "make value an objective"),
        ({"time_limit": 0}, "no time"),
    ],
)
def test_bad_settings_are_refused_with_a_remedy(options, words):
    plants = [{"id": f"P{n}", "capacity": 1, "vehicles": n} for n in (1, 2)]
    day = Scenario.model_validate({"plants": plants, "orders": yard(POUR).orders})
    with pytest.raises(InputError, match=words):
        replan(day, planned(day), 0, **options)


def test_time_does_not_run_backwards():
    day = yard({"id": "a", "requested": 100})
    with pytest.raises(InputError, match="give 1:30 or later"):
        replan(day, again(day, planned(day), "1:30"), "1:29")

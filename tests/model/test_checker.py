"""A good plan, written out by hand, is spoilt one rule at a time."""

from copy import deepcopy

import pytest

from cpsched import Plan, Scenario, check

SCENARIO = {
    "plants": [
        {"id": "north", "capacity": 2, "vehicles": 3},
        {"id": "south", "capacity": 1, "vehicles": ["red"]},
    ],
    "defaults": {"manufacture": 10, "outbound": 20, "unload": 10, "max_late": 10},
    "orders": [
        {"id": "slab", "requested": 100, "quantity": 12, "load_size": 8, "unit_value": 10}
        | {"max_gap": 5, "gap_penalty": 2},
        {"id": "path", "requested": 100, "value": 50, "late_penalty": 3},
        {"id": "wall", "requested": 300, "value": 40, "travel_cost": "0.5"},
        {"id": "shed", "requested": 500},
    ],
}


def load(order, number, bay, vehicle, start, quantity=None):
    times = zip(("start", "depart", "deliver", "leave", "back"), (0, 10, 30, 40, 60), strict=True)
    fields = {"order": order, "load": number, "plant": "north", "bay": bay, "vehicle": vehicle}
    return fields | {"quantity": quantity} | {name: start + after for name, after in times}


LOADS = [
    load("slab", 1, 1, "1", 70, 8),
    load("slab", 2, 1, "2", 83, 4),
    load("path", 1, 2, "3", 75),
    load("wall", 1, 1, "1", 270),
]
TOTALS = {
    "value": (120 - 3 * 2) + (50 - 5 * 3) + (40 - 20),
    "count": 3,
    "on_time": 2,
    "vehicles": 3,
}


def broken(*, order=None, plant=None, loads=LOADS, scenario=None, **plan):
    """The rules broken when the slab or the north plant is changed so, or the plan is."""
    fields = deepcopy(SCENARIO) | (scenario or {})
    fields["orders"][0] |= order or {}
    fields["plants"][0] |= plant or {}
    verdict = check(Scenario.model_validate(fields), Plan(loads=loads, **plan))
    return {violation.rule for violation in verdict.violations}


def edited(index, **changes):
    return [each | changes if at == index else each for at, each in enumerate(LOADS)]


def test_the_good_plan_passes_with_its_totals():
    verdict = check(Scenario.model_validate(SCENARIO), Plan(loads=LOADS))
    assert verdict.ok
    assert verdict.totals.model_dump(include=set(TOTALS)) == TOTALS


@pytest.mark.parametrize(
    ("rule", "kept", "spoilt"),
    [
        ("window", {"requested": 90}, {"requested": 89}),
        ("window", {"requested": 105, "max_early": 5}, {"requested": 105, "max_early": 4}),
        ("release", {"release": 70}, {"release": 71}),
        ("finish_by", {"finish_by": 123}, {"finish_by": 122}),
        ("shelf_life", {"shelf_life": 40}, {"shelf_life": 39}),
        ("spacing", {"spacing": 13}, {"spacing": 14}),
        ("max_gap", {"max_gap": 3}, {"max_gap": 2}),
        ("pin", {"pin": {"time": 100}}, {"pin": {"time": 101}}),
        ("pin", {"pin": {"plant": "north"}}, {"pin": {"plant": "south"}}),
        ("plant", {"outbound": {"north": 20}}, {"outbound": {"south": 20}}),
        ("times", {"wash": 0}, {"wash": 1}),
        ("times", {"return": 20}, {"return": 21}),
        ("loads", {"quantity": 12}, {"quantity": 17}),
        ("quantity", {"quantity": 12}, {"quantity": 13}),
    ],
)
def test_an_orders_rule_holds_at_its_limit_and_breaks_just_past_it(rule, kept, spoilt):
    assert broken(order=kept) == set()
    assert broken(order=spoilt) == {rule}


@pytest.mark.parametrize(
    ("rule", "kept", "spoilt"),
    [
        ("hours", {"opens": 70}, {"opens": 71}),
        ("hours", {"opens": "1:10"}, {"opens": "1:11"}),
        ("hours", {"closes": 280}, {"closes": 279}),
        ("hours", {"opens": "22:00", "closes": "4:40"}, {"opens": "22:00", "closes": "4:39"}),
        ("hours", {"closed": [(93, 270)]}, {"closed": [(92, 270)]}),
        ("hours", {"closed": [("1:33", "4:30")]}, {"closed": [("1:33", "4:31")]}),
        ("bay", {"capacity": 2}, {"capacity": 1}),
        ("vehicle", {"vehicles": 3}, {"vehicles": 2}),
    ],
)
def test_a_plants_rule_holds_at_its_limit_and_breaks_just_past_it(rule, kept, spoilt):
    assert broken(plant=kept) == set()
    assert broken(plant=spoilt) == {rule}


@pytest.mark.parametrize(
    ("rule", "loads"),
    [
        ("order", edited(3, order="ghost")),
        ("plant", edited(3, plant="west")),
        ("one_plant", edited(1, plant="south", vehicle="red")),
        ("bay", edited(3, bay=None)),
        ("bay", edited(3, bay=0)),
        ("vehicle", edited(3, vehicle="red")),
        ("bay_overlap", edited(2, bay=1)),
        ("vehicle_overlap", edited(2, vehicle="1")),
        ("loads", LOADS[:1] + LOADS[2:]),
        ("loads", edited(1, load=3)),
        *[("times", edited(3, **{name: LOADS[3][name] - 1})) for name in ("start", "depart")],
        *[("times", edited(3, **{name: LOADS[3][name] + 1})) for name in ("leave", "back")],
    ],
)
def test_a_spoilt_load_breaks_just_its_rule(rule, loads):
    assert broken(loads=loads) == {rule}


@pytest.mark.parametrize(("held", "soonest"), [(True, 130), (False, 120)])
def test_a_vehicle_may_be_taken_again_the_minute_that_it_is_back(held, soonest):
    def with_wall_at(start):
        orders = [*deepcopy(SCENARIO["orders"][:2]), {"id": "wall", "requested": start + 30}]
        scenario = {"vehicle_during_manufacture": held, "orders": orders}
        return broken(scenario=scenario, loads=[*LOADS[:3], load("wall", 1, 1, "1", start)])

    assert with_wall_at(soonest) == set()
    assert with_wall_at(soonest - 1) == {"vehicle_overlap"}


@pytest.mark.parametrize("promise", [{"required": True}, {"pin": {"time": 100}}])
def test_a_required_or_pinned_order_must_be_served(promise):
    assert broken(order=promise, loads=LOADS[2:]) == {"required"}


def test_a_served_order_may_not_be_listed_as_unserved():
    assert broken(unserved=[{"order": "wall", "reason": "none"}]) == {"unserved"}


@pytest.mark.parametrize("figure", TOTALS)
def test_each_total_is_counted_again(figure):
    assert broken(totals=TOTALS) == set()
    assert broken(totals=TOTALS | {figure: TOTALS[figure] + 1}) == {"totals"}


@pytest.mark.parametrize(
    ("rule", "objective", "value", "bound", "status", "whole"),
    [
        ("totals", "count", 2, 4, "feasible", "feasible"),
        ("bound", "count", 3, 2, "feasible", "feasible"),
        ("bound", "vehicles", 3, 4, "feasible", "feasible"),
        ("status", "count", 3, 4, "optimal", "feasible"),
        ("status", "count", 3, 4, "feasible", "optimal"),
    ],
)
def test_a_stage_may_not_claim_too_much(rule, objective, value, bound, status, whole):
    stage = {"objective": objective, "value": value, "bound": bound, "status": status}
    assert broken(stages=[stage], status=whole) == {rule}


def test_every_broken_rule_is_listed_with_its_order_load_and_time():
    loads = [*edited(2, vehicle="1")[:3], load("wall", 1, 1, "1", 290)]
    verdict = check(Scenario.model_validate(SCENARIO), Plan(loads=loads))
    assert {(v.rule, v.order, v.load, v.time) for v in verdict.violations} == {
        ("vehicle_overlap", "path", 1, 75),
        ("window", "wall", 1, 320),
    }

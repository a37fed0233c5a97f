"""Reasons, quotes, explanations and replans on tiny real fleets, against the list of all plans."""

from functools import cache
from random import Random

import pytest

from cpsched import check, explain, quote, replan
from cpsched.model.decisions import decision_of
from tests.dispatch.days import with_orders
from tests.support.fleet_enumeration import all_fleet_plans, as_checked_plan
from tests.support.live_days import on_call
from tests.support.tiny_fleets import tiny_fleet

UNSURE = ("no way was found", "it would fit")


@cache
def listed_day(seed):
    scenario = tiny_fleet(seed, required=False)
    return scenario, all_fleet_plans(scenario)


def served(listed):
    return {load.order for load in listed.loads}


def beside(plans, chosen, name):
    """The plans that add the order to the chosen one and change nothing else."""
    rest = set(chosen.loads)
    return [
        each
        for each in plans
        if name in served(each) and {x for x in each.loads if x.order != name} == rest
    ]


@pytest.mark.parametrize("seed", range(40))
def test_a_reason_that_names_an_obstacle_is_true(seed):
    scenario, plans = listed_day(seed)
    for chosen in Random(seed).choices(plans, k=4):
        for left_out in explain(scenario, as_checked_plan(scenario, chosen)).unserved:
            ways = beside(plans, chosen, left_out.order)
            if left_out.reason.startswith("it would fit"):
                assert ways
            elif not any(words in left_out.reason for words in UNSURE):
                assert not ways, left_out


@pytest.mark.parametrize("seed", range(15))
def test_the_cost_of_serving_an_order_is_the_least_and_every_remedy_works(seed):
    scenario, plans = listed_day(seed)
    best = max(plans, key=lambda each: each.value)
    for order in (x for x in scenario.orders if x.id not in served(best) and x.wanted):
        plan = as_checked_plan(scenario, best)
        answer = explain(scenario, plan, order.id, workers=1, time_limit=60)
        costs = [best.value - each.value for each in plans if order.id in served(each)]
        assert (answer.cost_to_serve, answer.proved) == (min(costs, default=None), True)
        for remedy in answer.remedies:
            changed, proof = remedy.evidence()
            assert check(changed, proof).ok
            assert proof.loads_by_order().keys() >= served(best) | {order.id}


@pytest.mark.parametrize("seed", range(15))
def test_a_quote_finds_the_nearest_time_that_drops_nobody(seed):
    scenario, plans = listed_day(seed)
    *old, new = sorted(scenario.orders, key=lambda order: order.wanted)
    chosen = max((x for x in plans if new.id not in served(x)), key=lambda each: each.value)
    before = with_orders(scenario, old)
    answer = quote(before, as_checked_plan(before, chosen), new, workers=1, time_limit=60)
    fitting = (each for each in plans if served(each) == served(chosen) | {new.id})
    times = {next(x.deliver for x in each.loads if x.order == new.id) for each in fitting}
    assert {offer.time for offer in answer.offers} <= times
    nearest = min((abs(time - new.requested) for time in times), default=None)
    assert min((abs(x.minutes_late) for x in answer.offers), default=None) == nearest
    assert all(check(*offer.accept()).ok for offer in (*answer.offers, *answer.alternatives))


@pytest.mark.parametrize("seed", range(15))
def test_a_replan_is_no_worse_than_any_plan_with_the_same_past(seed):
    scenario, plans = listed_day(seed)
    scenario = with_orders(scenario, (x.model_copy(update={"notice": 0}) for x in scenario.orders))
    scenario, random = on_call(scenario), Random(seed)
    chosen = random.choice([each for each in plans if each.loads] or plans)
    plan = as_checked_plan(scenario, chosen)
    now = min((x.start for x in plan.loads), default=0) + random.randint(0, 6)
    new = replan(scenario, plan, now, objectives="value", allow_drops=True, workers=1)
    assert check(scenario, new).ok and new.status == "optimal"

    def past(other):
        loads = {decision_of(x) for x in other.loads if x.start < now}
        return loads, {each for each in other.transfers if each.start < now}

    if not any(load.reserved and load.start < now for load in plan.loads):
        assert past(new) == past(plan)
        better = (x for x in plans if x.value > new.totals.value)
        assert not any(past(as_checked_plan(scenario, each)) == past(plan) for each in better)

"""Quote's times, and explain's costs and remedies, are those found by trying every plan."""

from decimal import Decimal
from functools import cache
from random import Random

import pytest

from cpsched import check, explain, quote
from cpsched.model import rules
from tests.dispatch.days import altered, crowded_scenario, laid_out, with_orders
from tests.support.enumeration import all_plans, fits, optima, use_of, ways

_REACH = 14


def first_arrival(listed, name):
    return next(each.arrivals[0] for each in listed.assignments if each.order == name)


def serving(scenario, names):
    """Every plan that serves exactly these orders."""
    orders = [o.model_copy(update={"required": True}) for o in scenario.orders if o.id in names]
    return all_plans(with_orders(scenario, orders))


def day_where(seed, wanted):
    """A tiny day's best plan, and an order of which `wanted` holds in it."""
    random = Random(seed)
    while True:
        scenario = crowded_scenario(random.randrange(10**6))
        best = random.choice(optima(all_plans(scenario), "value"))
        served = {each.order: each for each in best.assignments}
        if found := [o for o in scenario.orders if wanted(scenario, o, served.get(o.id))]:
            return scenario, best, random.choice(found)


@cache
def left_out(seed):
    def wanted(scenario, order, served):
        return served is None and (seed % 6 == 0 or any(ways(scenario, order)))

    scenario, best, order = day_where(seed, wanted)
    answer = explain(
        scenario, laid_out(scenario, best.assignments), order.id, workers=1, time_limit=60
    )
    return scenario, best, order, answer


def best_with(scenario, name):
    return max((p.value for p in all_plans(altered(scenario, name, required=True))), default=None)


def fewest_extra(scenario, names, order, kind):
    for extra in range(1, order.load_count + 1):
        for plant in scenario.plants:
            sizes = {"vehicle": {"vehicles": plant.fleet_size + extra}}
            larger = plant.model_copy(update=sizes.get(kind, {"capacity": plant.capacity + extra}))
            plants = tuple(larger if each is plant else each for each in scenario.plants)
            if order.travel(plant.id) and serving(
                scenario.model_copy(update={"plants": plants}), names
            ):
                return extra
    return None


@pytest.mark.parametrize("seed", range(30))
def test_the_cost_to_serve_is_what_the_best_plan_with_the_order_loses(seed):
    scenario, best, order, answer = left_out(seed)
    forced = best_with(scenario, order.id)
    assert answer.proved and not answer.served
    assert answer.cost_to_serve == (None if forced is None else best.value - forced)
    if forced is not None:
        evidence = answer.evidence()
        assert check(scenario, evidence).ok and evidence.totals.value == forced
        kept = evidence.loads_by_order()
        assert set(answer.displaces) == {a.order for a in best.assignments} - kept.keys()
    if answer.pays_at:
        for price, pays in ((answer.pays_at, True), (answer.pays_at - Decimal("0.01"), False)):
            priced = altered(scenario, order.id, value=price, unit_value=None)
            assert (best_with(priced, order.id) >= best.value) == pays


@pytest.mark.parametrize("seed", range(30))
def test_each_remedy_is_the_smallest_of_its_kind_that_drops_nobody(seed):
    scenario, best, order, answer = left_out(seed)
    names = {order.id, *(each.order for each in best.assignments)}
    amounts = {remedy.kind: remedy.amount for remedy in answer.remedies}
    for remedy in answer.remedies:
        changed, plan = remedy.evidence()
        assert check(changed, plan).ok and plan.loads_by_order().keys() == names
        assert remedy.gain == plan.totals.value - best.value
    if serving(scenario, names):
        assert amounts.keys() <= {"price"}
        if "price" in amounts:
            for less, pays in ((0, True), (Decimal("0.01"), False)):
                priced = altered(scenario, order.id, value=amounts["price"] - less, unit_value=None)
                assert (max(p.value for p in serving(priced, names)) >= best.value) == pays
        return
    low, high = order.window
    relative = {"max_early": None, "max_late": None}
    wide = altered(scenario, order.id, earliest=low - _REACH, latest=high + _REACH, **relative)
    times = {first_arrival(each, order.id) for each in serving(wide, names)}
    expected = {
        "later": min((time - high for time in times if time > high), default=None),
        "earlier": min((low - time for time in times if time < low), default=None),
        "vehicle": fewest_extra(scenario, names, order, "vehicle"),
        "bay": fewest_extra(scenario, names, order, "bay"),
    }
    assert {kind: amount for kind, amount in amounts.items() if amount <= _REACH} == {
        kind: amount for kind, amount in expected.items() if amount
    }
    assert all(remedy.proved for remedy in answer.remedies) and not answer.undecided


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_of_being_on_time_is_what_the_best_such_plan_loses(seed):
    def wanted(scenario, order, served):
        return served and not rules.on_time(scenario, order, served.arrivals[0])

    scenario, best, order = day_where(seed, wanted)
    answer = explain(
        scenario, laid_out(scenario, best.assignments), order.id, workers=1, time_limit=60
    )
    values = [
        each.value
        for each in all_plans(altered(scenario, order.id, required=True))
        if rules.on_time(scenario, order, first_arrival(each, order.id))
    ]
    assert answer.served and answer.proved
    assert answer.minutes_late == first_arrival(best, order.id) - order.requested
    assert answer.cost_on_time == (best.value - max(values) if values else None)


@pytest.mark.parametrize("seed", range(50))
def test_quoted_times_are_the_nearest_that_can_be_promised(seed):
    random = Random(seed)
    whole = crowded_scenario(seed)
    wide = {"earliest": None, "latest": None, "max_early": 4, "max_late": 6}
    whole = altered(whole, whole.orders[-1].id, **wide)
    scenario, new = with_orders(whole, whole.orders[:-1]), whole.orders[-1]
    best = random.choice(optima(all_plans(scenario), "count"))
    answer = quote(scenario, laid_out(scenario, best.assignments), new, time_limit=60, workers=1)

    used, staffed = use_of(whole, best.assignments), {p.id for p in whole.plants if p.fleet_size}
    free = {}
    for way in ways(whole, new):
        if way.plant in staffed and fits(whole, used, use_of(whole, [way])):
            worth = rules.worth(new, way.plant, way.arrivals)
            free[way.arrivals[0]] = max(worth, free.get(way.arrivals[0], worth))
    names = {new.id, *(each.order for each in best.assignments)}
    possible = {first_arrival(each, new.id) for each in serving(whole, names)}

    def nearest(times):
        if new.requested in times:
            return {new.requested}
        later = min((time for time in times if time >= new.requested), default=None)
        return {later, max((time for time in times if time < new.requested), default=None)} - {None}

    still = {offer.time: offer.gain for offer in answer.offers if not offer.moves}
    assert still == {time: free[time] for time in nearest(free)}
    assert {offer.time for offer in answer.offers if offer.moves} == nearest(possible) - free.keys()
    assert answer.proved
    for offer in (*answer.offers, *answer.alternatives):
        changed, plan = offer.accept()
        assert check(changed, plan).ok and plan.loads_by_order().keys() == names
        assert plan.loads_by_order()[new.id][0].deliver == offer.time
        assert offer.gain == plan.totals.value - best.value

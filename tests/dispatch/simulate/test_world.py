"""The simulated world, and the policies that play it."""

from decimal import Decimal
from itertools import pairwise
from statistics import fmean, stdev
from threading import Event

import pytest

from cpsched import Scenario, check, generate, solve
from cpsched.checker.checker import count_totals
from cpsched.dispatch.replan import api
from cpsched.dispatch.simulate import policies
from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.playing import as_it_went
from cpsched.dispatch.simulate.policies import MorningSequence, Replanning
from cpsched.dispatch.simulate.rule_of_thumb import RuleOfThumb
from cpsched.dispatch.simulate.world import World
from cpsched.model.noise import Noise
from cpsched.verify.random_fleets import random_fleet
from tests.support.live_days import DAY, MORNING, changed

CALM = Draws(noise=0, cancellations=0, breakdowns=0)


def played(scenario, policy, draws=CALM):
    world = World(scenario, draws)
    world.play(policy)
    return world


def trips(plan):
    return sorted((x.order, x.truck, x.start, x.deliver, x.leave, x.back) for x in plan.loads)


def test_times_have_the_usual_mean_and_the_spread_that_was_asked_for():
    times = [Draws(run=run, noise=0.2).minutes(100, "slab", 1, "out") for run in range(2000)]
    assert fmean(times) == pytest.approx(100, abs=1.5) and stdev(times) == pytest.approx(
        20, abs=1.5
    )


@pytest.mark.parametrize("seed", range(8))
def test_with_nothing_left_to_chance_the_morning_plan_is_what_happens(seed):
    scenario = random_fleet(2, seed) if seed % 2 else generate(6, seed=seed)
    firm = {"status": "firm", "plus": False, "required": False, "pin": None}
    orders = tuple(order.model_copy(update=firm) for order in scenario.orders)
    plan = solve(scenario := scenario.model_copy(update={"orders": orders}), "value", workers=1)
    served = tuple(order for order in orders if order.id in plan.loads_by_order())
    scenario = scenario.model_copy(update={"orders": served})
    folded, went = as_it_went(played(scenario, MorningSequence(plan)))
    assert trips(went) == trips(plan) and count_totals(folded, went).value == plan.totals.value


def test_the_rule_of_thumb_takes_the_earliest_due_the_nearest_plant_and_the_first_free_truck():
    scenario = Scenario(
        plants=[{"id": x, "capacity": 1, "vehicles": [x[0]]} for x in ("near", "far")],
        defaults={"manufacture": 5, "unload": 10, "outbound": {"far": 20, "near": 10}},
        orders=[
            {"id": x, "requested": t, "max_late": 60}
            for x, t in [("c", 482), ("b", 481), ("a", 480)]
        ],
    )
    _, went = as_it_went(played(scenario, RuleOfThumb()))
    assert [(x.order, x.plant, x.deliver) for x in went.loads] == [
        ("a", "near", 480),
        ("b", "far", 491),
        ("c", "near", 515),
    ]


def slab(**top):
    order = {"id": "slab", "requested": "8:00", "quantity": 80, "load_size": 8, "rate": 24}
    times = {"manufacture": 5, "outbound": 20, "max_early": 15, "max_gap": 15, "unit_value": 150}
    order |= times | {"gap_penalty": 5, "late_penalty": 5}
    return Scenario(plant={"capacity": 1, "vehicles": 9}, orders=[order], **top)


@pytest.mark.parametrize(("run", "is_slow"), [(1, True), (3, False)])
def test_a_crew_keeps_its_pace_and_the_rule_of_thumb_follows_it(run, is_slow):
    draws = Draws(0, run, Noise(drive=0, unload=0, crew=Decimal("0.5")), 0, 0)
    loads = as_it_went(played(slab(), RuleOfThumb(), draws))[1].loads
    (minutes,) = {load.leave - load.pour for load in loads}
    assert minutes > 28 if is_slow else minutes < 14
    assert loads[0].deliver == 475
    assert all(1 <= load.pour - load.deliver <= 8 for load in loads[-4:])


def test_drives_take_longer_in_traffic_and_the_rule_of_thumb_allows_for_it():
    scenario = slab(noise="none", traffic={"7:00-8:10": 1.5})
    first, *_, last = as_it_went(played(scenario, RuleOfThumb()))[1].loads
    assert (first.depart, first.deliver, last.deliver - last.depart) == (450, 480, 20)


def test_a_planned_wait_on_site_is_followed():
    plan = solve(scenario := slab(noise={}), "value", workers=1, gap=0.05)
    went = as_it_went(played(scenario, MorningSequence(plan)))[1]
    assert all(load.pour > load.deliver for load in plan.loads[1:])
    assert trips(went) == trips(plan)


def test_every_policy_meets_the_same_draws():
    draws = Draws(seed=3, cancellations=0.5, breakdowns=0.5)
    worlds = [played(DAY, x, draws) for x in (RuleOfThumb(), MorningSequence(MORNING))]
    news = [
        (
            [(x.at, x.order) for x in events if x.kind == "cancel"],
            {x.vehicle for x in events if x.kind == "down"},
        )
        for events in (world.yard.events for world in worlds)
    ]
    assert news[0] == news[1] and all(news[0])
    firsts = [
        as_it_went(played(DAY, x, Draws(noise=0.2, cancellations=0)))[1].loads[0]
        for x in (RuleOfThumb(), MorningSequence(MORNING))
    ]
    assert firsts[0].back == firsts[1].back != MORNING.loads[0].back


def test_an_order_is_not_seen_before_it_is_booked():
    scenario = changed(patio={"booked": "10:15"})
    world = played(scenario, MorningSequence(solve(changed(without=["patio"]), workers=1)))
    assert [order.id for order in world.opening.orders] == ["slab", "wall"]
    assert as_it_went(world)[1].loads_by_order()["patio"][0].start == 615


@pytest.mark.parametrize("seed", range(4))
def test_replanning_gets_through_a_rough_day(seed):
    scenario = random_fleet(3, seed) if seed % 2 else changed(patio={"status": "will-call"})
    world = World(scenario, Draws(seed, 1, 0.3, 0.1, 0.5))
    policy = Replanning(solve(world.opening, workers=1), 60, 10, 0, Event())
    world.play(policy)
    assert policy.replans and check(world.opening, policy.plan).ok
    assert all(x.reported[-1] == "back" for x in as_it_went(world)[1].loads)


@pytest.mark.parametrize("is_large", [False, True])
def test_a_day_of_repairs_is_reshuffled_once_an_hour(is_large, monkeypatch):
    reshuffles = []

    def replan(state, plan, now, **options):
        reshuffles.extend([now] if options.get("reshuffle") else [])
        return api.replan(state, plan, now, **options)

    monkeypatch.setattr(policies, "replan", replan)
    monkeypatch.setattr(api, "MOST_LOADS_TO_RESHUFFLE", 0 if is_large else 400)
    world = World(generate(3, kind="fleet"), CALM)
    policy = Replanning(solve(world.opening, workers=1, time_limit=0.2), 30, 0.005, 0, Event())
    world.play(policy)
    assert check(world.opening, policy.plan).ok
    assert min((b - a for a, b in pairwise(reshuffles)), default=0) == 60 * is_large

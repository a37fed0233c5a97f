"""Every reason is true. The witness is plain enumeration of the order's timings."""

import re
from collections import Counter
from random import Random

import pytest

from cpsched.model import rules
from cpsched.model.decisions import per_load
from cpsched.model.money import plain
from cpsched.model.plan import Assignment
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.attempts import Attempt
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.past import Hold, Past
from cpsched.solvers.reasons import left_out_of, unserved
from tests.support.enumeration import fits, use_of, ways
from tests.support.tiny import tiny_scenario


def some_plan(scenario, random):
    """Most orders that fit, each at a random time, beside a few holds."""
    since = scenario.orders[0].requested + random.randint(-6, 3)
    hold = Hold(scenario.plants[0].id, random.choice(["bay", "vehicle"]), since, since + 3)
    holds, chosen = [hold] * (random.random() < 0.3), []
    for order in scenario.orders:
        options = fitting(scenario, order, use_of(scenario, chosen, holds))
        if options and random.random() < 0.8:
            chosen.append(random.choice(options))
    return chosen, holds


def compiled(scenario, chosen, holds):
    compiler = Compiler(scenario, Past(holds=holds))
    return compiler, compiler.schedule(per_load(chosen))


def fitting(scenario, order, used, only=("bay", "vehicle")):
    return [
        way
        for way in ways(scenario, order)
        if fits(scenario, used, {k: n for k, n in use_of(scenario, [way]).items() if k[1] in only})
    ]


def test_the_earliest_timing_is_the_first_that_enumeration_finds():
    found = 0
    for seed in range(600):
        scenario = tiny_scenario(seed, orders=5, plants=1, required=False)
        chosen, holds = some_plan(scenario, Random(seed))
        compiler, schedule = compiled(scenario, chosen, holds)
        free = Occupancy(compiler.problem().around((), schedule).resources)
        used = use_of(scenario, chosen, holds)
        for order in scenario.orders:
            order = order.model_copy(update={"shelf_life": None})
            attempt = Attempt(compiler, free, order, compiler.sites[scenario.plants[0].id])
            earliest = attempt.earliest(order.window)
            timings = [way.arrivals for way in fitting(scenario, order, used)]
            if scenario.plants[0].fleet_size:
                assert earliest == min(timings, default=None), (seed, order.id)
                found += bool(timings) and order.load_count > 1
    assert found > 100


def claims(scenario, order, used):
    """For each wording, whether it is so."""

    def fit(used=used, only=("bay", "vehicle"), scenario=scenario, **changes):
        return fitting(scenario, order.model_copy(update=changes), used, only)

    def worths(options):
        return [rules.worth(order, way.plant, way.arrivals) for way in options]

    def fits_then(found):
        return any(
            scenario.show_time(way.arrivals[0]) == found[1] and plain(worth) == found[2]
            for way, worth in zip(fit(), worths(fit()), strict=True)
        )

    plant, idle = scenario.plants[0], Counter()
    trip = rules.trip(order, plant.id, 0)
    open_plant = plant.model_copy(update={"opens": None, "closes": None, "closed": ()})
    always = scenario.model_copy(update={"plants": (open_plant,)})
    free = {"used": idle, "scenario": always, "finish_by": None}
    return {
        r"be (\d+) min old": lambda m: int(m[1]) == trip.leave - trip.start > order.shelf_life,
        "there is no truck": lambda _: plant.fleet_size == 0,
        "there is no bay": lambda _: plant.capacity == 0 < order.manufacture,
        "its release at": lambda _: not fit(only=(), **free) and fit(only=(), release=None, **free),
        "unloaded by its finish_by": lambda _: (
            not fit(only=(), scenario=always) and fit(only=(), **free)
        ),
        "is shut": lambda _: not fit(only=()) and fit(only=(), scenario=always),
        "trucks at once": lambda _: not fit(only=["vehicle"], **free),
        "there are too few bays": lambda _: not fit(only=["bay"], **free),
        "even with every": lambda _: not fit(used=idle) and fit(**free),
        "(no|few) trucks? (is|are) free": lambda _: not fit(only=["vehicle"]) and fit(used=idle),
        "(no|few) bays? (is|are) free": lambda _: not fit(only=["bay"]) and fit(used=idle),
        "free together": lambda _: not fit() and fit(only=["bay"]) and fit(only=["vehicle"]),
        r"trucks? \w+ free for": lambda _: not fit(only=["vehicle"], scenario=always),
        "nor is it worth": lambda _: all(worth < 0 for worth in worths(fit(only=()))),
        "at best": lambda _: max(worths(fit(only=()))) <= 0,
        "at any time that is free": lambda _: max(worths(fit())) <= 0,
        r"at (\S+) it is worth (\S+)": fits_then,
        r"would fit at (\S+), worth (\S+),": fits_then,
        r"would fit at (\S+), but .* then: (\S+)": fits_then,
        "more .*max_late": lambda _: order.latest is None and order.max_late is None,
        "more .*max_early": lambda _: order.earliest is None and order.max_early is None,
        "more .*max_gap": lambda _: order.max_gap == 0 and order.load_count > 1,
    }


def test_every_reason_is_true_and_every_kind_of_reason_is_tried():
    tried = Counter()
    for seed in range(900):
        scenario = tiny_scenario(seed, orders=5, plants=1)
        chosen, holds = some_plan(scenario, Random(seed))
        used = use_of(scenario, chosen, holds)
        orders = {order.id: order for order in scenario.orders}
        left = unserved(*compiled(scenario, chosen, holds))
        assert {row.order for row in left} == orders.keys() - {way.order for way in chosen}
        for row in left:
            tests = claims(scenario, orders[row.order], used)
            made = {words: m for words in tests if (m := re.search(words, row.reason))}
            assert made, row.reason
            for words, found in made.items():
                assert tests[words](found), (seed, words, row)
            tried.update(made.keys())
    assert tried.keys() == tests.keys()


def test_with_several_plants_an_order_is_said_to_fit_exactly_when_it_does():
    for seed in range(200):
        scenario = tiny_scenario(seed, orders=5, plants=2)
        chosen, holds = some_plan(scenario, Random(seed))
        orders = {order.id: order for order in scenario.orders}
        for row in unserved(*compiled(scenario, chosen, holds)):
            options = fitting(scenario, orders[row.order], use_of(scenario, chosen, holds))
            said = row.reason.startswith(("it would fit at", "not worth"))
            assert said == bool(options), (seed, row)


def reason_for(order, scale=1, vehicles=1):
    """Beside a load that holds a truck from 7:30 to 8:35."""
    times = {"manufacture": 10 * scale, "outbound": 20 * scale, "unload": 15 * scale}
    scenario = Scenario(
        plant={"capacity": 2, "vehicles": vehicles},
        defaults=times | {"requested": 480 * scale},
        orders=[{"id": "served"}, {"id": "left"} | order],
    )
    (row,) = left_out_of(scenario, per_load([Assignment("served", "plant", (480 * scale,))]))
    return row.reason


def test_a_window_left_at_its_default_is_named():
    assert reason_for({}) == (
        "no truck is free for it to arrive at 8:00; "
        "it would fit with more max_early or max_late, left at the default of 0"
    )


def test_a_window_that_was_chosen_is_not_called_a_default():
    assert reason_for({"max_early": 0, "max_late": 30}) == (
        "no truck is free for it to arrive between 8:00 and 8:30"
    )


def test_a_default_that_is_not_to_blame_is_not_named():
    assert "default" not in reason_for({"shelf_life": 44})
    assert "max_late" not in reason_for({"finish_by": "8:15"})


def test_a_max_gap_left_at_its_default_is_named():
    assert reason_for({"loads": 3, "requested": "12:00"}, vehicles=2) == (
        "a load every 15 min takes 3 trucks at once, and the fleet is 2; "
        "it would fit with more max_gap, left at the default of 0"
    )


@pytest.mark.parametrize("scale", [1, 60])
def test_long_times_and_wide_windows_are_not_walked_minute_by_minute(scale):
    pour = {"loads": 40, "max_late": 9000 * scale, "max_gap": 50 * scale}
    show = Scenario(plant={"capacity": 1, "vehicles": 1}, orders=[]).show_time
    # The truck is back at minute 515, and takes 30 minutes to load and get there.
    assert reason_for(pour, scale).startswith(f"it would fit at {show(545 * scale)},")

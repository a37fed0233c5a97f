"""With tickets, re-planning finds the best of all the ways to finish a tiny day.

The past is the one that the model projects from the tickets. Every way to go on from it is listed
here, on like trucks, minute by minute.
"""

from collections import Counter
from decimal import Decimal
from itertools import accumulate, product
from random import Random

import pytest

from cpsched import check, replan
from cpsched.dispatch.reading import day_at
from cpsched.model import rules, underway
from cpsched.model.plan import Assignment
from tests.dispatch.days import crowded_scenario, laid_out
from tests.dispatch.reports import tickets_for
from tests.support.enumeration import all_plans, fits, optima, use_of, ways
from tests.support.live_days import on_call

_LONGEST_WAIT = 22


def ticketed_day(seed):
    """A good plan, and tickets that leave a pour unfinished. Some days also lose a plant."""
    random = Random(seed)
    while True:
        scenario = crowded_scenario(random.randrange(10**6), orders=3)
        scenario = on_call(scenario).model_copy(update={"noise": "none"})
        plan = laid_out(scenario, optima(all_plans(scenario), "count,value")[0].assignments)
        if len(plan.loads) < 3:
            continue
        now = random.choice(plan.loads[:-1]).start + random.randint(2, 6)
        reports = {"tickets": tickets_for(plan, now, seed)}
        if seed % 3 == 0:
            down = {"kind": "down", "at": now, "plant": plan.loads[0].plant}
            reports["events"] = [down | ({"until": now + 4} if seed % 2 else {})]
        day = day_at(scenario, plan, now, **reports)
        due = [underway.still_due(day.orders[name], x) for name, x in started(day).items()]
        moves = any(may_change_plant(day, x) and len(scenario.plants) > 1 for x in started(day))
        if any(due) and max(map(len, due)) <= 2 and (moves or seed % 3):
            return scenario, plan, now, reports, day


def taken_by_the_past(day):
    minutes = set()
    for load in day.timelines.facts:
        held = rules.vehicle_held_from(day.scenario, load.start, load.depart)
        minutes |= {(load.home, "vehicle", t, load.vehicle) for t in range(held, load.back)}
        minutes |= {(load.plant, "bay", t, load.bay) for t in range(load.start, load.depart)}
    return Counter(each[:3] for each in minutes)


def continuations(day, order, made):
    """Yield (-unmade, -breach, 0, value) and the loads of each way for a pour to go on."""
    due, step = list(underway.still_due(order, made).values()), order.least_step
    first, worth = rules.next_arrival(order, made[-1]), rules.worth_of(order, made)
    plants = [x for x in day.scenario.plants if order.travel(x.id)]
    plants = [x for x in plants if x.id == made[0].plant or may_change_plant(day, order.id)]
    for more in range(len(due) + 1):
        whole = order.quantity or order.load_count
        missing = sum(each or 1 for each in due[more:]) * order.full_value / whole
        if not more:
            yield (-len(due), 0, 0, worth - missing), []
            continue
        choices = product(plants, repeat=more), product(range(_LONGEST_WAIT), repeat=more)
        for sources, waits in product(*choices):
            times = accumulate((step + x for x in waits[1:]), initial=first + waits[0])
            loads = list(zip(sources, times, strict=True))
            if all(_may_run(day, order, x, rules.trip(order, x.id, time)) for x, time in loads):
                cost = order.gap_penalty * sum(waits)
                cost += order.travel_cost * sum(sum(order.travel(x.id)) for x in sources)
                breach = sum(max(0, wait - order.max_gap) for wait in waits)
                figures = more - len(due), -breach, 0, worth - missing - cost
                yield figures, [Assignment(order.id, x.id, (time,)) for x, time in loads]


def _may_run(day, order, plant, trip):
    limits = [
        (day.now, trip.start),
        (order.release, trip.start),
        (trip.leave, order.finish_by),
        (trip.leave - trip.start, order.shelf_life),
    ]
    is_open = rules.is_open(day.scenario, plant, trip.start, trip.depart)
    return is_open and all(None in pair or pair[0] <= pair[1] for pair in limits)


def best_ending(day, planned):
    scenario, states = day.scenario, [((0, 0, 0, Decimal(0)), taken_by_the_past(day))]
    for order in sorted(scenario.orders, key=lambda each: each.id not in started(day)):
        if made := started(day).get(order.id):
            choices = list(continuations(day, order, made))
        else:
            best = max(figures[:2] for figures, _ in states)
            states = [state for state in states if state[0][:2] == best]
            choices = [((0, 0, -(order.id in planned), 0), [])] + [
                ((0, 0, 0, rules.worth(order, way.plant, way.arrivals)), [way])
                for way in ways(scenario, order)
                if rules.trip(order, way.plant, way.arrivals[0]).start >= day.now
            ]
        uses = [(figures, use_of(scenario, loads)) for figures, loads in choices]
        states = [
            (tuple(map(sum, zip(before, more, strict=True))), used + use)
            for (before, used), (more, use) in product(states, uses)
            if fits(scenario, used, use)
        ]
    return max(figures for figures, _ in states)


@pytest.mark.parametrize("seed", range(36))
def test_the_new_plan_is_the_best_ending(seed):
    scenario, plan, now, reports, day = ticketed_day(seed)
    options = {"objectives": "value", "change_penalty": 0, "workers": 1, "time_limit": 60}
    new = replan(scenario, plan, now, **options, **reports)
    lost = {each.name: -each.value for each in new.priorities}
    *ranks, value = best_ending(day, plan.loads_by_order())
    assert check(scenario, new).ok and set(day.timelines.facts) <= {*new.loads, *new.history}
    found = [lost.get(name, 0) for name in ("unmade", "breach", "broken-promises")]
    if any(x.kind == "late" and x.order not in started(day) for x in new.alerts):
        assert found[:2] == ranks[:2] and found[2] > ranks[2]
    else:
        assert found == ranks and round(new.totals.value, 4) == round(value, 4)
    assert new.status == "optimal"


def started(day):
    return {name: pour.made for name, pour in day.pours.items() if pour.made}


def may_change_plant(day, name):
    return underway.may_change_plant(day.scenario, day.orders[name], day.pours[name].made, day.now)

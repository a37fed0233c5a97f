"""Tiny days with noise, against every plan that has the same margins."""

from collections import Counter
from itertools import product
from random import Random

import pytest

from cpsched import Load, Plan, Scenario, check, solve
from cpsched.checker.checker import count_totals
from cpsched.model.risk import Risk


def noisy_day(seed):
    random = Random(seed)

    def order(number):
        return {
            "id": f"job{number}",
            "requested": 100 + random.randint(0, 45),
            "loads": random.choice([1, 2, 2]),
            "outbound": random.randint(6, 14),
            "unload": random.randint(6, 12),
            "value": random.choice([600, 1500]),
            "late_penalty": random.choice([0, 4, [{"after": 2, "rate": 9}]]),
            "shelf_life": random.choice(["none", 34, 45]),
        }

    terms = {"manufacture": 4, "max_early": 4, "max_late": 3, "early_penalty": 1, "max_gap": 2}
    return Scenario.model_validate(
        {
            "plant": {"capacity": 1, "vehicles": random.randint(3, 5)},
            "noise": {"drive": "25%"},
            "defaults": terms | {"gap_penalty": 6, "travel_cost": 1},
            "orders": [order(number) for number in range(3)],
        }
    )


def ways(day, order):
    """What each way to serve the order is expected to earn, and the minutes that it takes."""
    risk, (low, high) = Risk(day, order, day.noise, order.shelf_life), order.window
    for first, gap in product(range(low, high + 1), range(1 + order.max_gap * (order.loads > 1))):
        pours, loads = [first, first + order.unload + gap][: order.loads], []
        for number, pour in enumerate(pours, 1):
            deliver, leave = pour - risk.wait * (number > 1), pour + order.unload
            depart, back = deliver - order.outbound, leave + order.outbound
            times = {"start": depart - 4, "depart": depart, "deliver": deliver, "pour": pour}
            own = {"order": order.id, "load": number, "plant": "plant", "bay": 1, "vehicle": "1"}
            loads.append(Load(**own, **times, leave=leave, back=back))
        used = Counter(("bay", t) for x in loads for t in range(x.start, x.depart))
        used.update(("truck", t) for x in loads for t in range(x.start, x.back + risk.in_hand))
        yield count_totals(day, Plan(loads=tuple(loads))).expected, used


def best(day):
    """The most that can be expected of a plan that serves every order, if there is one."""
    units, plans = {"bay": 1, "truck": day.plants[0].vehicles}, [(0, Counter())]
    for order in day.orders:
        plans = [
            (value + more, used + use)
            for (value, used), (more, use) in product(plans, list(ways(day, order)))
            if all(used[key] + count <= units[key[0]] for key, count in use.items())
        ]
    return max((value for value, _ in plans), default=None)


@pytest.mark.parametrize("seed", range(16))
def test_the_plan_is_the_best_with_its_margins_or_else_does_without_them(seed):
    day = noisy_day(seed)
    plan, most = solve(day, "value", workers=1), best(day)
    assert check(day, plan).ok and plan.status == "optimal" and plan.totals.risk > 0
    if most is None:
        exact = solve(day.model_copy(update={"noise": "none"}), "count", workers=1)
        assert plan.totals.count == exact.totals.count
    else:
        assert plan.stages[0].bound == plan.totals.value - plan.totals.risk == most

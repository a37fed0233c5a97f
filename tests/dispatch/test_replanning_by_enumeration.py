"""Re-planning finds the best of all the ways to finish a tiny day."""

from contextlib import suppress
from decimal import Decimal
from random import Random

import pytest

from cpsched import check, replan, solve
from cpsched.model.errors import InfeasibleError
from cpsched.solvers.fast import jit
from tests.dispatch.days import crowded_scenario, endings, laid_out, planned, with_orders, yard
from tests.support.enumeration import all_plans, optima


def upset_day(seed):
    """A good plan, and then: an order comes, one may go, and a busy vehicle may fail or be late."""
    random = Random(seed)
    while True:
        whole = crowded_scenario(random.randrange(10**6), required=seed % 5 == 0)
        morning = with_orders(whole, whole.orders[:-1])
        best = optima(all_plans(morning), "count,value")
        if best and sum(len(each.arrivals) for each in best[0].assignments) > 2:
            break
    plan = laid_out(morning, random.choice(best).assignments)
    now = random.choice(plan.loads[:-1]).start + random.randint(0, 4)
    orders = list(whole.orders)
    if random.random() < 0.25:
        gone = random.randrange(len(orders))
        begins = [load.deliver for load in plan.loads if load.order == orders[gone].id]
        if min(begins, default=now + 1) > now:  # what has been poured would stay delivered
            orders.pop(gone)
    vehicles = [(load.plant, load.vehicle) for load in plan.loads]
    down, late = random.choice(vehicles), (random.choice(vehicles), random.randint(1, 5))
    down = down if random.random() < 0.45 else None
    late = late if random.random() < 0.5 and late[0] != down else None
    return with_orders(whole, orders), plan, now, down, late


def figures(new):
    kinds = [change.kind for change in new.changes]
    settled = {each.name: each.value for each in new.priorities}
    return {
        "unmade": settled.get("unmade", 0),
        "breach": settled.get("breach", 0),
        "broken": settled.get("broken-promises"),
        "value": round(new.totals.value, 4),
        "count": new.totals.count,
        "on_time": new.totals.on_time,
        "upset": kinds.count("moved") + kinds.count("dropped"),
        "added": kinds.count("added"),
    }


@pytest.mark.parametrize("seed", range(60))
def test_the_new_plan_is_the_best_ending_and_its_bounds_are_true(seed):
    scenario, plan, now, down, late = upset_day(seed)
    random = Random(-seed)
    objectives = random.choice(["value,vehicles", "value", "count,value", "on-time,value"])
    allow_drops, penalty = random.random() < 0.3, Decimal(random.choice([0, 0, 0, "1.5"]))
    names = [name.replace("-", "_") for name in objectives.split(",") if name != "vehicles"]

    def merit(each):
        value = each["value"]
        ranks = [-each["unmade"], -each["breach"], 0 if allow_drops else -each["broken"]]
        ranks += [each[name] for name in names if name != "value"]
        return (*ranks, value - penalty * each["upset"], value, -each["upset"] - each["added"])

    def ask():
        return replan(
            scenario,
            plan,
            now,
            down=["/".join(down)] if down else [],
            late={"/".join(late[0]): late[1]} if late else {},
            objectives=objectives,
            allow_drops=allow_drops,
            change_penalty=penalty,
            workers=1,
        )

    listed = endings(scenario, plan, now, down, late)
    if not listed:
        with suppress(InfeasibleError):
            assert {"short", "late"} & {alert.kind for alert in ask().alerts}
        return
    new = ask()
    assert check(scenario, new).ok
    assert {load for load in plan.loads if load.start < now} == {
        load for load in (*new.loads, *new.history) if load.start < now
    }
    started = {load.order for load in new.loads if new.has_started(load)}
    best = max(merit(each._asdict() | {"value": round(each.value, 4)}) for each in listed)
    if any(x.kind == "late" and x.order not in started for x in new.alerts):
        assert merit(figures(new))[:3] > best[:3]  # it saves an order that no timely ending does
    else:
        assert merit(figures(new)) == best
    assert all(s.status == "optimal" for s in new.stages if s.objective != "vehicles")
    assert all(each.value == each.bound for each in new.priorities)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_is_true_on_a_day_too_large_for_cpsat_to_share_out_the_breach(seed, monkeypatch):
    monkeypatch.setattr("cpsched.solvers.fast.cpsat.whole.MOST_LOADS", 2)
    monkeypatch.setattr("cpsched.solvers.fast.portfolio._FEW_LOADS", 2)
    jit.warm_up()
    random = Random(seed)
    pours = [
        {"id": name, "requested": 100, "loads": 2, "spacing": 4, "manufacture": 0, "unload": 2}
        | {"outbound": 1, "travel_cost": "0.5", "gap_penalty": random.choice(["0.25", 1, 3])}
        for name in "ab"
    ]
    single = pours[0] | {"id": "c", "loads": 1, "requested": 105, "max_late": 9, "late_penalty": 2}
    scenario = yard(*pours, single, vehicles=2)
    plan, late = planned(scenario, a=[100, 104], b=[100, 104]), random.randint(1, 6)
    new = replan(scenario, plan, 101, late={"1": late}, workers=1, time_limit=1)
    best = max(each.value for each in endings(scenario, plan, 101, late=(("plant", "1"), late)))
    assert new.breaches and new.stages[0].value <= best <= new.stages[0].bound
    assert new.stages[0].bound < 3 * 100 - 5  # each of the five trips costs 1, and the breach more


@pytest.mark.parametrize("seed", range(25))
def test_with_nothing_new_an_optimal_plan_stays_exactly_as_it_is(seed):
    scenario = crowded_scenario(seed, orders=5)
    objectives = ["value,vehicles", "count,vehicles,value", "on-time"][seed % 3]
    plan = solve(scenario, objectives, workers=1)
    new = plan
    for now in sorted({load.start + seed % 2 for load in plan.loads})[::2]:
        new = replan(scenario, new, now, workers=1)
        assert (new.loads, new.changes, new.totals) == (plan.loads, (), plan.totals)
        assert new.status == "optimal"

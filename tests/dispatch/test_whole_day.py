"""A day played from first load to last, with a replan after everything that happens."""

from random import Random

import pytest

from cpsched import check, explain, generate, load_plan, quote, replan, save_plan, solve
from cpsched.model.live.carried import scenario_of
from tests.dispatch.days import with_orders

QUICKLY = {"time_limit": 1, "workers": 1}


def past(plan, now):
    return {load for load in (*plan.loads, *plan.history) if load.start < now}


@pytest.mark.parametrize("seed", range(2))
def test_history_never_changes_and_every_plan_checks(seed, tmp_path):
    random, whole = Random(seed), generate(12, seed=seed, plants=2, pours=True)
    by_time = sorted(whole.orders, key=lambda order: order.requested)
    calls = [(order.requested - 90, "call", order) for order in by_time[2::3]]
    day = with_orders(whole, (order for order in by_time if order not in by_time[2::3]))
    plan = solve(day, **QUICKLY)
    starts = [load.start + 3 for load in plan.loads]
    kinds = ("down", "late", "cancel", "late", "cancel")
    upsets = [(now, kind, None) for now, kind in zip(random.sample(starts, 5), kinds, strict=True)]
    seen = set()
    for now, kind, order in sorted([*calls, *upsets], key=lambda happening: happening[:2]):
        out = max((x for x in plan.loads if x.start < now), key=lambda x: x.start, default=None)
        vehicle = out and f"{out.plant}/{out.vehicle}"
        if kind == "call":
            for offer in quote(day, plan, order, now=now, **QUICKLY).offers:
                grown, promised = offer.accept()
                assert check(grown, promised).ok and past(promised, now) == past(plan, now)
            day = with_orders(day, [*day.orders, order])
        elif kind == "cancel":
            day = with_orders(day, (each for each in day.orders if each.id != out.order))
        down, late = [vehicle] * (kind == "down"), {vehicle: 25} if kind == "late" else {}
        new = replan(day, plan, now, down=down, late=late, **QUICKLY)
        assert past(new, now) == past(plan, now)
        assert new.events[: len(plan.events)] == plan.events
        assert {each.order for each in new.unserved} | new.loads_by_order().keys() == {
            each.id for each in scenario_of(day, new).orders
        }
        save_plan(day, new, tmp_path / "plan.json")
        plan = load_plan(tmp_path / "plan.json", day)
        assert plan == new and check(day, plan).ok
        assert explain(day, plan).unserved == plan.unserved
        seen |= {change.kind for change in plan.changes}
    assert {"added", "cancelled", "voided"} <= seen
    assert sorted(event.kind for event in plan.events) == ["down", "late", "late"]

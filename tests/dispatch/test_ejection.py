"""A long pour that has lost a truck takes one from a smaller order."""

from types import SimpleNamespace

import pytest

from cpsched import Order, Plant, Scenario, check, replan, solve
from cpsched.dispatch import rest_of_day
from cpsched.dispatch.replan.lateness import _making_room
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.greedy import first_plan, what_fits
from cpsched.solvers.problem.objectives import counting

SLAB, POST = 0, 1


@pytest.mark.parametrize(
    ("post_may_wait", "promised", "served"),
    [(0, (), {SLAB}), (120, (), {SLAB, POST}), (0, ("post",), {POST})],
)
def test_the_smaller_order_gives_way_unless_its_time_is_promised(post_may_wait, promised, served):
    """The slab needs both trucks at once, and the post has one of them."""
    terms = {"requested": 480, "manufacture": 5, "outbound": 20, "unload": 10, "unit_value": 100}
    orders = [
        Order(id="slab", quantity=16, **terms),
        Order(id="post", quantity=4, max_late=post_may_wait, **terms),
    ]
    plant = Plant(capacity=2, vehicles=[{"count": 2, "size": 8}])
    compiler = Compiler(Scenario(plant=plant, orders=orders))
    problem = compiler.problem()
    slab, post = (
        first_plan(problem.only([job]), counting(problem, "count"), {}, bool)
        for job in problem.jobs
    )
    day = SimpleNamespace(compiler=compiler, as_planned=lambda: slab | post, promises=promised)
    found = _making_room(day, "slab", post, bool) or post
    assert what_fits(problem, found).keys() == found.keys() == served


def test_a_pour_with_no_room_however_late_makes_a_smaller_order_late(monkeypatch):
    """The slab needs both trucks, and they are never free together again before the plant shuts."""
    monkeypatch.setattr(rest_of_day, "_FEW_LOADS", 0)
    terms = {"manufacture": 5, "outbound": 20, "unload": 10, "unit_value": 100, "quantity": 8}
    times = {"a": "9:00", "b": "9:05", "c": "9:55", "d": "10:00"}
    orders = [{"id": name, "requested": time} for name, time in times.items()]
    orders.append({"id": "slab", "requested": "8:00", "quantity": 16, "max_gap": 0})
    plant = {"capacity": 2, "closes": "10:31", "vehicles": [{"id": x, "size": 8} for x in "ST"]}
    day = Scenario.model_validate(
        {"plant": plant, "defaults": terms, "orders": orders, "noise": "none"}
    )
    plan = solve(day, workers=1)
    second = plan.loads_by_order()["slab"][1].vehicle
    first = plan.loads_by_order()["slab"][0].vehicle
    events = [
        {"kind": "down", "vehicle": second, "at": "7:00", "until": "7:50"},
        {"kind": "down", "vehicle": first, "at": "7:00", "until": "7:40"},
    ]
    new = replan(day, plan, "7:00", events=events, reshuffle=False, workers=1)
    assert check(day, new).ok and not new.unserved
    assert new.loads_by_order()["slab"][0].deliver == 8 * 60 + 5

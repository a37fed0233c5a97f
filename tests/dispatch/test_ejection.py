"""A pour that has lost a truck keeps its times, and takes one from a smaller order if it must."""

import pytest

from cpsched import Order, Plan, Plant, Scenario, check, generate, replan, solve
from cpsched.dispatch import rest_of_day
from cpsched.dispatch.replan.ejection import Chains
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.greedy import first_plan, what_fits
from cpsched.solvers.problem.hurry import never
from cpsched.solvers.problem.objectives import counting

SLAB, POST = 0, 1


@pytest.mark.parametrize(
    ("post_may_wait", "promised", "served"),
    [(0, (), {SLAB}), (120, (), {SLAB, POST}), (0, (POST,), {POST})],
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
    chains = Chains(problem, post, slab, promised, never)
    chains.add(problem.jobs[SLAB], None)
    assert what_fits(problem, chains.schedule).keys() == chains.schedule.keys() == served


@pytest.mark.parametrize("seed", range(4))
def test_chains_leave_a_schedule_that_fits_and_serves_no_less(seed):
    day = generate(30, seed=seed, plants=1 + seed, kind="fleet", pumps=True, tags=True, fleet=0.6)
    problem = Compiler(day).problem()
    start = first_plan(problem, counting(problem, "count"), {}, never)
    firm, changed = sorted(start)[::4], 0
    for job in (job for job in problem.jobs if job.sources and job.key not in start):
        chains = Chains(problem, start, {}, firm, never)
        chains.add(job, None)
        found = chains.schedule
        assert what_fits(problem, found) == found and len(found) >= len(start)
        assert all(found[key] == start[key] for key in firm)
        changed += found != start
    assert changed


def three_trucks(*others):
    """The slab is planned late, at times that no search would choose again, on S, T and then S."""
    terms = {"manufacture": 5, "outbound": 20, "unload": 10, "unit_value": 100, "quantity": 8}
    terms |= {"max_gap": 20, "gap_penalty": 1, "late_penalty": 1}
    slab = {"id": "slab", "requested": "8:00", "quantity": 24, "max_late": 10}
    plant = {"capacity": 2, "vehicles": [{"id": x, "size": 8} for x in "STU"]}
    fields = {"plant": plant, "defaults": terms, "orders": [slab, *others], "noise": "none"}
    day = Scenario.model_validate(fields)
    rows = [("slab", 1, "S", 487), ("slab", 2, "T", 515), ("slab", 3, "S", 544)]
    rows += [(each["id"], 1, "U", 520) for each in others]
    loads = [
        {"order": order, "load": number, "plant": "plant", "vehicle": truck, "quantity": 8}
        | {"start": at - 25, "depart": at - 20, "deliver": at, "leave": at + 10, "back": at + 30}
        | {"bay": 1}
        for order, number, truck, at in rows
    ]
    return day, Plan.model_validate({"loads": loads})


def repaired_without_t(day, plan):
    assert check(day, plan).ok
    down = {"kind": "down", "vehicle": "T", "at": "7:00"}
    new = replan(day, plan, "7:00", events=[down], reshuffle=False, workers=1, time_limit=1e-6)
    assert check(day, new).ok
    return new


def test_with_no_time_to_search_a_pour_whose_truck_is_down_keeps_its_times():
    new = repaired_without_t(*three_trucks())
    assert [(change.kind, change.load) for change in new.changes] == [("reassigned", 2)]


@pytest.mark.parametrize("max_late", [0, 120])
def test_with_no_time_to_search_one_load_waits_rather_than_three(max_late, monkeypatch):
    monkeypatch.setattr(rest_of_day, "_FEW_LOADS", 0)
    new = repaired_without_t(*three_trucks({"id": "post", "requested": 520, "max_late": max_late}))
    loads = new.loads_by_order()
    assert [load.deliver for load in loads["slab"]] == [487, 515, 544]
    assert loads["post"][0].deliver == 570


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


@pytest.mark.parametrize("reshuffle", [False, True])
def test_with_no_time_to_search_a_pour_under_way_takes_the_truck_that_leaves_the_shorter_gap(
    reshuffle,
):
    """T is down. U comes on duty ten minutes too late for the slab, and is planned for the post.
    S is back 45 minutes too late."""
    terms = {"manufacture": 5, "outbound": 20, "unload": 10, "unit_value": 100, "quantity": 8}
    slab = {"id": "slab", "requested": "8:00", "quantity": 16, "max_gap": 0}
    post = {"id": "post", "requested": "8:20", "max_late": 0}
    trucks = [{"id": "S"}, {"id": "T"}, {"id": "U", "starts": "7:55"}]
    plant = {"capacity": 2, "vehicles": [{"size": 8, **truck} for truck in trucks]}
    day = Scenario.model_validate(
        {"plant": plant, "defaults": terms, "orders": [slab, post], "noise": "none"}
    )
    plan = solve(day, workers=1)
    down = {"kind": "down", "vehicle": plan.loads_by_order()["slab"][1].vehicle, "at": "7:40"}
    new = replan(day, plan, "7:40", events=[down], reshuffle=reshuffle, time_limit=1e-6)
    assert check(day, new).ok
    assert [(each.order, each.minutes) for each in new.breaches] == [("slab", 10)]


def test_with_no_time_to_search_orders_that_were_told_no_leave_a_delayed_pour_its_trucks(
    monkeypatch,
):
    """The plant shuts before either truck is back, so it is the slab or the two posts."""
    monkeypatch.setattr(rest_of_day, "_FEW_LOADS", 0)
    terms = {"manufacture": 5, "outbound": 20, "unload": 10, "unit_value": 100, "quantity": 4}
    orders = [{"id": "slab", "requested": "8:00", "quantity": 16, "max_late": 5}]
    orders += [{"id": name, "requested": "8:00"} for name in ("post", "step")]
    plant = {"capacity": 2, "closes": "8:05", "vehicles": [{"id": x, "size": 8} for x in "ST"]}
    day = Scenario.model_validate(
        {"plant": plant, "defaults": terms, "orders": orders, "noise": "none"}
    )
    plan = solve(day, workers=1).model_copy(update={"owed": ("post", "step")})
    down = {"kind": "down", "vehicle": plan.loads[0].vehicle, "at": "7:00", "until": "7:37"}
    events = [down, down | {"vehicle": plan.loads[1].vehicle}]
    new = replan(day, plan, "7:00", events=events, reshuffle=False, time_limit=1e-6)
    assert check(day, new).ok
    assert [(load.order, load.deliver) for load in new.loads] == [("slab", 482), ("slab", 492)]

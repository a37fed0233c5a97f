"""Every call ends when it is told to, gives a plan, and leaves nothing behind."""

import logging
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.time_limits import long_pour, many_plants
from cpsched import check, explain, generate, quote, replan, solve
from cpsched.solvers.fast import jit
from cpsched.solvers.problem.compile import Compiler

NO_TIME = 1e-6
CALL = "{id: new, requested: 8:00, quantity: 20, outbound: 15}"


@pytest.fixture(scope="module")
def day():
    jit.warm_up()
    return generate(80, plants=3, pours=True, fleet=0.7)


def test_no_call_leaves_a_thread_running(day):
    before = set(threading.enumerate())
    plan = solve(day, time_limit=0.7, workers=2)
    replan(day, plan, "9:00", down=["P1/1"], time_limit=0.7, workers=2)
    explain(day, plan, plan.unserved[0].order, time_limit=0.5, workers=2)
    quote(day, plan, CALL, time_limit=0.3, workers=2)
    assert set(threading.enumerate()) <= before


def test_a_search_whose_listener_fails_ends_its_threads_and_raises(day):
    before, seen = set(threading.enumerate()), []

    def listener(progress):
        seen.append(progress)
        if progress.value > seen[0].value:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve(day, time_limit=600, workers=2, on_progress=listener)
    assert set(threading.enumerate()) <= before


def test_calls_from_several_threads_give_what_each_gives_alone():
    jit.warm_up()
    days, filters = [generate(35, seed=seed) for seed in range(4)], list(warnings.filters)

    def plan(day):
        return solve(day, "value", workers=1, time_limit=600)

    with ThreadPoolExecutor(len(days)) as pool:
        assert list(pool.map(plan, days)) == list(map(plan, days))
    assert warnings.filters == filters


def test_a_pour_that_could_reach_centuries_ahead_is_planned_and_obeys_stop():
    stop = threading.Event()
    plan = solve(long_pour(), time_limit=1e6, stop=stop, on_progress=lambda _: stop.set())
    assert (len(plan.loads), plan.stages[0].bound) == (2000, 500)


def test_like_orders_spread_over_more_plants_than_each_can_be_tried_at():
    day = many_plants()
    assert sum(len(job.sources) for job in Compiler(day).problem().jobs) < 1500 * 1000 / 20
    plan = solve(day, "value", time_limit=NO_TIME)
    assert plan.totals.count > 0.98 * 1500
    assert plan.stages[0].bound == 1500 * 500  # plants were left out, so nothing better is claimed


def test_with_no_time_a_large_day_still_gets_a_whole_greedy_plan():
    day = generate(6000)
    plan = solve(day, time_limit=NO_TIME)
    assert plan.totals.count > 0.85 * len(day.orders) and check(day, plan).ok


def test_the_search_reports_through_logging(caplog):
    with caplog.at_level(logging.INFO, "cpsched"):
        plan = solve(generate(8), "count")
    count = plan.totals.count
    assert any(line.startswith(f"count: {count}, bound {count}") for line in caplog.messages)

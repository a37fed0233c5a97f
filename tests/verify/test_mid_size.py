import json

import pytest

import cpsched
from cpsched.solvers.fast import search as fast
from cpsched.solvers.fast.search_state import SearchState
from cpsched.verify import crosschecking
from cpsched.verify.mid_size import mid_size_scenario

SEED = 0
LIKE_AND_REAL = [2, 3]


@pytest.fixture
def checked(monkeypatch):
    """The comparison of one mid-size day, by its number, between two seeds of the fast solver."""

    def check(number, seconds=3):
        day = mid_size_scenario(SEED, number)
        monkeypatch.setattr(crosschecking, "mid_size_scenario", lambda *_: day)
        options = {"solvers": ["cpsat", "cpsat+1"], "workers": 1, "time_limit": seconds}
        return cpsched.crosscheck(mid_size=1, **options).comparisons[0]

    return check


def test_the_days_have_15_to_60_orders_and_every_other_one_is_a_real_fleet():
    days = [mid_size_scenario(SEED, number) for number in range(24)]
    assert all(15 <= len(day.orders) <= 60 for day in days)
    assert not any(order.must_serve for day in days for order in day.orders)
    assert [bool(day.fleet_features) for day in days] == [False, True] * 12


@pytest.mark.parametrize("number", LIKE_AND_REAL)
def test_two_seeds_of_the_fast_solver_are_consistent_but_confirm_nothing(checked, number):
    assert checked(number).verdict == "consistent"


@pytest.mark.parametrize("number", LIKE_AND_REAL)
def test_a_false_bound_under_one_seed_is_beaten_by_the_plan_of_another(
    monkeypatch, checked, number
):
    true = fast.search

    def sees_one_order_under_seed_1(scenario, objectives, control):
        if control.seed != 1:
            return true(scenario, objectives, control)
        one_order = scenario.model_copy(update={"orders": scenario.orders[:1]})
        return true(one_order, objectives, control)

    monkeypatch.setattr(fast, "search", sees_one_order_under_seed_1)
    (fault,) = checked(number).faults
    assert fault.solvers == ("cpsat+1", "cpsat")
    assert "bounds value at" in fault.message


@pytest.mark.parametrize("number", LIKE_AND_REAL)
def test_a_bound_that_the_search_would_quietly_drop_is_a_failure(monkeypatch, checked, number):
    monkeypatch.delenv("CPSCHED_STRICT")
    true = SearchState.tighten
    monkeypatch.setattr(SearchState, "tighten", lambda state, _: true(state, state.value - 1))
    comparison = checked(number, seconds=60)
    assert comparison.verdict == "disagree"
    assert "is below a plan's" in comparison.faults[0].message


def test_the_command_exits_0_on_consistent_days(cli):
    options = ["--solver", "cpsat,cpsat:branching+7", "--time-limit", 3, "--workers", 1, "--json"]
    result = cli("crosscheck", "--mid-size", 1, *options)
    assert (result.exit_code, json.loads(result.stdout)["consistent"]) == (0, 1)

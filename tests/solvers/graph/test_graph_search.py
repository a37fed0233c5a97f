import pytest

import cpsched
from cpsched.solvers.graph import budget
from cpsched.solvers.reference import OutOfTimeError
from tests.support.enumeration import best_figures
from tests.support.tiny import tiny_scenario


def test_a_thousand_orders_that_overlap_little_take_few_states():
    # With one truck, each order can only be served at the cost of both its neighbours.
    scenario = cpsched.Scenario(
        plant={"capacity": 1, "vehicles": 1},
        defaults={"manufacture": 2, "outbound": 4, "unload": 5, "max_late": 2},
        orders=[{"id": f"o{n}", "requested": 10 * n, "value": 1 + n % 2} for n in range(1000)],
    )
    plan = cpsched.solve(scenario, solver="graph", max_states=5000)
    assert (plan.status, plan.totals.value) == ("optimal", 1000)


@pytest.mark.parametrize("pours", [False, True])
def test_past_the_limit_on_states_it_names_the_solver_to_use(pours):
    with pytest.raises(cpsched.LimitError, match=r"5,000 states.*--solver cpsat"):
        cpsched.solve(cpsched.generate(40, pours=pours), solver="graph", max_states=5000)


@pytest.mark.parametrize("seed", range(8))
def test_cut_short_at_any_point_it_gives_a_checked_plan_and_a_true_bound(seed, monkeypatch):
    scenario = tiny_scenario(seed, orders=5, required=False)
    (best,) = best_figures(scenario, "value")
    for allowed in range(0, 80, 3):
        looks = iter(range(allowed))

        def check_time(_, looks=looks):
            if next(looks, None) is None:
                raise OutOfTimeError

        monkeypatch.setattr(budget, "check_time", check_time)
        stage = cpsched.solve(scenario, solver="graph").stages[0]
        assert stage.value <= best <= stage.bound


@pytest.mark.parametrize("run", [cpsched.graph, lambda day: cpsched.solve(day, solver="graph")])
def test_it_names_each_field_of_a_real_fleet_that_it_cannot_take(run):
    day = cpsched.generate(4, pours=True, pumps=True, tags=True)
    with pytest.raises(cpsched.InputError, match="--solver ilp") as caught:
        run(day)
    assert [problem.field for problem in caught.value.problems] == ["needs", "pump", "tags"]

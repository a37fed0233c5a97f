"""What `solve` promises, whichever solver runs."""

from decimal import Decimal
from threading import Event

import pytest

import cpsched
from cpsched import InputError, Objective, solve
from cpsched.model.decisions import per_load
from cpsched.model.errors import SolverError
from cpsched.model.plan import Assignment
from cpsched.solvers.assembly import assemble
from cpsched.solvers.interface import Outcome


@pytest.fixture(scope="module")
def paper(scenarios):
    return cpsched.load(scenarios / "paper.yaml")


def stopped():
    stop = Event()
    stop.set()
    return stop


def test_all_bad_settings_are_reported_at_once(paper):
    with pytest.raises(InputError) as caught:
        solve(paper, solver="magic", time_limit=float("nan"), gap=2, workers=0, seed=-1)
    fields = {problem.field for problem in caught.value.problems}
    assert fields == {"solver", "time limit", "gap", "workers", "seed"}


def test_an_endless_time_limit_still_ends_in_proof(paper):
    assert solve(paper, time_limit=float("inf"), workers=1).status == "optimal"


def test_a_day_with_no_orders_has_an_empty_optimal_plan(paper):
    plan = solve(paper.model_copy(update={"orders": ()}))
    assert (plan.status, plan.loads, plan.totals.value) == ("optimal", (), 0)


def test_a_search_stopped_at_once_gives_a_plan_with_a_true_bound(paper):
    plan = solve(paper, stop=stopped())
    assert cpsched.check(paper, plan).ok
    assert 0 < plan.stages[0].value <= 17 <= plan.stages[0].bound


def test_a_search_never_loses_the_plan_that_it_starts_from(paper):
    best = solve(paper, workers=1)
    assert solve(paper, start_from=best, stop=stopped()).totals.value == 17


def test_progress_brackets_the_best_value(paper):
    seen = []
    solve(paper, "value", workers=1, on_progress=seen.append)
    assert seen and all((step.value or 0) <= 17 <= step.bound for step in seen)


def test_one_worker_and_a_seed_repeat_a_proved_plan(scenarios):
    day = cpsched.load(scenarios / "day.yaml")
    first, second = (solve(day, "count", workers=1, seed=7) for _ in range(2))
    assert first.status == "optimal"
    assert first == second


def test_the_library_prints_nothing(paper, capfd):
    solve(paper)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arrivals", "bound", "fault"),
    [({"A": 5, "B": 6}, 99, "bay"), ({"A": 9}, 99, "outside"), ({"A": 5}, 4, "bound")],
)
def test_a_solver_that_is_wrong_is_caught_before_its_plan_is_shown(paper, arrivals, bound, fault):
    served = tuple(Assignment(order, "plant", (when,)) for order, when in arrivals.items())
    with pytest.raises(SolverError, match=fault):
        assemble(paper, [Objective.VALUE], Outcome(per_load(served), (Decimal(bound),)))

"""A stage keeps the best plan and a true bound, whatever it is offered."""

import pytest

from cpsched import SolverError
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem, Resource
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Source, Use
from cpsched.solvers.problem.objectives import Score, Terms

SOURCE = Source(Mode(0, 0, (Use(0, 0, 1),), 0, 0, 1, 0, 0), *[0] * 8)


def stage_of(*points, strict=False, complete=True):
    """Each job scores a tuple of points, one for each measure. The first job is served."""
    jobs = tuple(Job(key, 1, 0, 0, 0, False, (SOURCE,)) for key in range(len(points)))
    problem = CompiledProblem(jobs, (Resource("vehicle", "plant", 1),), complete=complete)
    scores = [
        Score("", dict(enumerate(map(Terms, column)))) for column in zip(*points, strict=True)
    ]
    return SearchState(problem, scores, only(0), Control(float("inf"), strict=strict), 100)


def only(key):
    return {key: Placement.at(SOURCE, (0,))}


def test_a_plan_that_worsens_any_earlier_figure_is_refused():
    stage = stage_of((5, 5, 5), (6, 4, 9), (5, 5, 6))
    assert not stage.offer(only(1))
    assert stage.offer(only(2))


def test_a_bound_that_a_plan_in_hand_contradicts_is_not_believed():
    stage = stage_of((5,), (9,))
    stage.tighten(4)
    assert stage.bound == 100
    stage.tighten(7)
    stage.offer(only(1))
    assert stage.bound == 100


def test_a_contradicted_bound_is_a_failure_when_strict_whichever_comes_first():
    stage = stage_of((5,), (9,), strict=True)
    with pytest.raises(SolverError, match="bound of 4"):
        stage.tighten(4)
    stage.tighten(7)
    with pytest.raises(SolverError, match="bound of 7"):
        stage.offer(only(1))


def test_every_search_in_the_tests_is_strict():
    assert Control(0).strict


def test_a_search_of_a_problem_that_lacks_some_choices_proves_nothing():
    stage = stage_of((5,), complete=False)
    stage.tighten(7)
    assert stage.bound == 100


def test_plans_pruned_against_a_figure_that_then_fell_stay_under_the_bound():
    stage = stage_of((5, 8), (6, 2))
    stage.offer(only(1))
    stage.refute(0)
    assert (stage.value, stage.bound) == (2, 8)


def test_a_search_that_reached_its_target_does_not_refute_it_by_ending():
    stage = stage_of((5,), (9,), strict=True)
    stage.target = 8
    stage.offer(only(1))
    stage.refute(0)
    assert stage.bound == 9

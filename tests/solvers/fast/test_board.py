"""The board keeps the best plan and a true bound, whatever it is offered."""

from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import Job, Placement, Problem, Source, Use
from cpsched.solvers.problem.objectives import Score, Terms

SOURCE = Source(0, Use(0, 0, 0), Use(1, 0, 1), 0, 0, 0, 0, 0, ())


def board(*points, bound=100):
    """Each job scores a tuple of points, one for each measure. The first job is served."""
    jobs = tuple(Job(key, 1, 0, 0, False, (SOURCE,)) for key in range(len(points)))
    scores = [Score("", [Terms({0: n}) for n in column]) for column in zip(*points, strict=True)]
    return Board(Problem(jobs, (1, 1), ((), ())), scores, only(0), Control(float("inf")), bound)


def only(key):
    return {key: Placement(SOURCE, (0,))}


def test_a_plan_that_worsens_any_earlier_figure_is_refused():
    stage = board((5, 5, 5), (6, 4, 9), (5, 5, 6))
    assert not stage.offer(only(1))
    assert stage.offer(only(2))


def test_a_bound_that_a_plan_in_hand_contradicts_is_not_believed():
    stage = board((5,), (9,))
    stage.tighten(4)
    assert stage.bound == 100
    stage.tighten(7)
    stage.offer(only(1))
    assert stage.bound == 100


def test_plans_pruned_against_a_figure_that_then_fell_stay_under_the_bound():
    stage = board((5, 8), (6, 2))
    stage.offer(only(1))
    stage.refute(0)
    assert (stage.value, stage.bound) == (2, 8)

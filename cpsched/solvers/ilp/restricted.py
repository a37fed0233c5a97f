"""A plan to start from, found by solving the programme with most of its choices taken away."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from time import monotonic

from ortools.linear_solver.linear_solver_pb2 import MPModelProto

from cpsched.solvers.ilp.programme import Programme, Solution
from cpsched.solvers.ilp.scip import maximise

_SHARE_OF_TIME = 0.5
_GOOD_ENOUGH = 0.02


def restricted_plan(
    programme: Programme, left_out: Iterable[int], gains: Mapping[int, int]
) -> Solution | None:
    """A gainful plan in which the columns `left_out` are 0, if SCIP finds one in its time."""
    model = MPModelProto()
    model.CopyFrom(programme.model)
    for column in left_out:
        model.variable[column].upper_bound = 0
    largest = max(map(abs, gains.values()), default=0) or 1
    for column, gain in gains.items():
        model.variable[column].objective_coefficient = 1000 * gain / largest
    deadline = monotonic() + _SHARE_OF_TIME * programme.control.remaining
    control = replace(programme.control, deadline=deadline, gap=_GOOD_ENOUGH)
    answer = maximise(model, control, programme.TUNING)
    return None if answer.values is None else programme.solution(answer.values)

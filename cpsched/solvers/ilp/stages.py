"""Solving the programme for one objective after another, with exact figures and safe bounds."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import floor, gcd, inf, isfinite
from time import monotonic

from ortools.linear_solver.linear_solver_pb2 import MPModelProto

from cpsched.model.errors import LimitError
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.scenario import Scenario
from cpsched.solvers.ilp.choosing import programme_for
from cpsched.solvers.ilp.programme import Programme, Solution, add_row
from cpsched.solvers.ilp.scip import maximise
from cpsched.solvers.interface import Control, Outcome, Progress
from cpsched.solvers.reference import (
    OutOfTimeError,
    conflict,
    decimal_places,
    serving_nothing,
    trivial_bound,
)

_LATER_SHARE = 0.1
_LARGEST_COEFFICIENT = 10**9
_RELATIVE_ERROR = 1e-9
_ABSOLUTE_ERROR = 1e-3


class _Sum:
    """An objective to maximise, in whole numbers of its largest common unit."""

    def __init__(self, programme: Programme, objective: Objective) -> None:
        amounts = programme.objective(objective)
        places = decimal_places(set(amounts.values()))
        with exactly():
            whole = {column: int(amount.scaleb(places)) for column, amount in amounts.items()}
            common = gcd(*whole.values()) or 1
            self.unit = objective.sign * Decimal(common).scaleb(-places)
            self.bound = floor(trivial_bound(programme.scenario.orders, objective) / self.unit)
        self.exact = {column: objective.sign * n // common for column, n in whole.items()}
        largest = max(map(abs, self.exact.values()), default=0)
        self._shrink = 1 + largest // _LARGEST_COEFFICIENT
        self._size = max(abs(self.bound), largest) / self._shrink
        self.terms = [(column, n / self._shrink) for column, n in self.exact.items()]

    def of(self, columns: Mapping[int, int]) -> int:
        return sum(self.exact.get(column, 0) * times for column, times in columns.items())

    def amount(self, units: int) -> Decimal:
        with exactly():
            return units * self.unit + 0  # the sum turns -0 into 0

    def tighten(self, bound: float) -> None:
        """Take SCIP's bound with room for its rounding: money too fine for that stays unproved."""
        if isfinite(bound) and abs(bound) < 1e19:
            self.bound = min(self.bound, floor(Fraction(bound + self._error(bound)) * self._shrink))

    def floor_for(self, units: int) -> float:
        """A right-hand side that no plan with that figure falls below through rounding."""
        return units / self._shrink - self._error(units / self._shrink)

    def _error(self, figure: float) -> float:
        return _ABSOLUTE_ERROR + _RELATIVE_ERROR * max(self._size, abs(figure))


def search(scenario: Scenario, objectives: Sequence[Objective], control: Control) -> Outcome:
    """The best plan found and a true bound for each objective.

    Raises `InfeasibleError` if the required orders conflict, and `LimitError` if the programme is
    too large, or time ends before a plan serves them.
    """
    began = monotonic()
    try:
        programme = programme_for(scenario, control)
        sums = [_Sum(programme, objective) for objective in objectives]
    except OutOfTimeError:
        return serving_nothing(scenario, objectives)
    best = programme.first_plan(sums[0].exact)
    for stage, objective in enumerate(objectives):
        later = 0 if best is None else len(objectives) - 1 - stage
        deadline = monotonic() + control.remaining * (1 - _LATER_SHARE * later)
        best = _stage(programme, sums[: stage + 1], best, replace(control, deadline=deadline))
        if best is None:
            return serving_nothing(scenario, objectives)
        if control.on_progress:
            figures = sums[stage].of(best), sums[stage].bound
            value, bound = map(sums[stage].amount, figures)
            control.on_progress(Progress(objective, value, bound, monotonic() - began))
    return Outcome(programme.decisions(best or {}), tuple(s.amount(s.bound) for s in sums))


def _stage(
    programme: Programme, sums: Sequence[_Sum], best: Solution | None, control: Control
) -> Solution | None:
    """The best plan for the last sum, giving up nothing of the earlier ones."""

    def figures(solution: Solution) -> list[int]:
        return [each.of(solution) for each in sums]

    reached = [] if best is None else figures(best)
    if control.remaining <= 0 or reached[-1:] == [sums[-1].bound]:
        return best
    model = MPModelProto()
    model.CopyFrom(programme.model)
    for column, coefficient in sums[-1].terms:
        model.variable[column].objective_coefficient = coefficient
    for number, (earlier, figure) in enumerate(zip(sums[:-1], reached, strict=False)):
        add_row(model, f"keep_{number}", earlier.floor_for(figure), earlier.terms, inf)
    if best is not None:
        hint = {c: best.get(c, 0) for c, about in enumerate(model.variable) if about.is_integer}
        model.solution_hint.var_index.extend(hint)
        model.solution_hint.var_value.extend(hint.values())
    while True:
        answer = maximise(model, control, programme.TUNING)
        if answer.infeasible and best is None:
            raise conflict(programme.scenario, control, _clash)
        if answer.values is None or answer.bound is None:
            return best
        sums[-1].tighten(answer.bound)
        found = programme.solution(answer.values)
        if best is None:
            return found
        if all(now >= was for now, was in zip(figures(found)[:-1], reached, strict=False)):
            return max(best, found, key=figures)
        # SCIP's tolerance let it give up a sliver of an earlier objective: rule that plan out.
        others = [(y, -1 if y in found else 1) for y in programme.deciding_columns()]
        if not others:
            return best
        chosen = sum(y in found for y, _ in others)
        add_row(model, f"not_{len(model.constraint)}", 1 - chosen, others, inf)


def _clash(scenario: Scenario, control: Control) -> bool:
    with suppress(OutOfTimeError, LimitError):
        programme = programme_for(scenario, control)
        return maximise(programme.model, control, programme.TUNING).infeasible
    return False

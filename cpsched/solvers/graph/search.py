"""Solving by the longest path through the state graph."""

from collections.abc import Sequence
from decimal import Decimal
from time import monotonic

from cpsched.model.decisions import per_load
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.scenario import Scenario
from cpsched.solvers.graph.budget import Budget
from cpsched.solvers.graph.layers import SOURCE, Step, grow
from cpsched.solvers.graph.ledger import Ledger, Page
from cpsched.solvers.graph.levels import Level, levels_of
from cpsched.solvers.graph.paths import LongestPaths, paths_to
from cpsched.solvers.interface import Control, Outcome, Progress
from cpsched.solvers.reference import (
    OutOfTimeError,
    conflict,
    serving_nothing,
    trivial_bound,
)

_SECONDS_TO_FINISH = 0.5


def search(
    scenario: Scenario,
    objectives: Sequence[Objective],
    control: Control,
    max_states: int | None = None,
) -> Outcome:
    """The optimum, or if time ends first, the best path so far carried on greedily.

    Raises `LimitError` past `max_states`, and `InfeasibleError` if the required orders conflict.
    """
    budget, began = Budget.of(control, max_states), monotonic()
    if control.on_progress:
        bound = trivial_bound(scenario.orders, objectives[0])
        control.on_progress(Progress(objectives[0], None, bound, 0.0))
    try:
        levels = levels_of(scenario, budget)
        refuse_hopeless(scenario, levels, budget)
        ledger = Ledger(scenario, levels, control, peaks=Objective.VEHICLES in objectives)
    except OutOfTimeError:
        return serving_nothing(scenario, objectives)
    paths, states = LongestPaths(scenario, objectives, budget), [SOURCE]
    try:
        for layer in grow(levels, ledger, budget):
            if not layer.states:
                raise infeasible(scenario, budget)
            paths.extend(layer)
            states = layer.states
    except OutOfTimeError:
        best = paths.best()[0]
        path = next(paths_to([best]))
        bounds = _bounds_after(path, levels, objectives)
        if not _finish(path, states[best.state][0], levels, ledger, paths):
            return serving_nothing(scenario, objectives)
        return Outcome(per_load(step.branch.assignment for step in path if step.branch), bounds)
    outcome = proved(next(paths_to(paths.best())), objectives)
    if control.on_progress:
        figure = outcome.bounds[-1]
        control.on_progress(Progress(objectives[-1], figure, figure, monotonic() - began))
    return outcome


def proved(path: Sequence[Step], objectives: Sequence[Objective]) -> Outcome:
    """An optimal path's plan, with its own figures as the bounds."""
    assignments = tuple(step.branch.assignment for step in path if step.branch)
    return Outcome(
        per_load(assignments), tuple(figure_of(path, objective) for objective in objectives)
    )


def figure_of(path: Sequence[Step], objective: Objective) -> Decimal:
    served = [(step.branch, step.peak) for step in path if step.branch]
    if objective is Objective.VEHICLES:
        by_peak = sorted(served, key=lambda each: each[1])
        return Decimal(sum({branch.assignment.plant: peak for branch, peak in by_peak}.values()))
    with exactly():
        return sum((branch.weight(objective) for branch, _ in served), Decimal(0))


def refuse_hopeless(scenario: Scenario, levels: Sequence[Level], budget: Budget) -> None:
    """A required order with no branch is a conflict by itself, however large the graph."""
    for level in levels:
        if level.order.must_serve and not level.branch_count:
            raise infeasible(scenario.model_copy(update={"orders": (level.order,)}), budget)


def infeasible(scenario: Scenario, budget: Budget) -> InfeasibleError:
    def clash(part: Scenario, control: Control) -> bool:
        fresh = Budget(control, budget.max_states)
        try:
            levels = levels_of(part, fresh)
            ledger = Ledger(part, levels, control, peaks=False)
            return not all(layer.states for layer in grow(levels, ledger, fresh))
        except (OutOfTimeError, LimitError):
            return False

    return conflict(scenario, budget.control, clash)


def _bounds_after(
    path: Sequence[Step], levels: Sequence[Level], objectives: Sequence[Objective]
) -> tuple[Decimal, ...]:
    """No plan gets more of the first objective from the levels done than their longest path."""
    orders = [level.order for level in levels]
    bounds = [trivial_bound(orders, objective) for objective in objectives]
    if objectives[0] is not Objective.VEHICLES:
        rest = trivial_bound(orders[len(path) :], objectives[0])
        with exactly():
            bounds[0] = figure_of(path, objectives[0]) + rest
    return tuple(bounds)


def _finish(
    path: list[Step], use: int, levels: Sequence[Level], ledger: Ledger, paths: LongestPaths
) -> bool:
    """Add each later order's best branch that fits. False if a required order is left out."""
    until = monotonic() + _SECONDS_TO_FINISH
    for index in range(len(path), len(levels)):
        level, page = levels[index], Page(ledger, index)
        if monotonic() > until:
            return not any(later.order.must_serve for later in levels[index:])
        fitting = []
        for entry in map(page.entry, level.branches()):
            if not page.overloads(use + entry.use):
                fitting.append(entry)
            if monotonic() > until:
                break
        best = max(fitting, key=lambda entry: paths.score(entry.branch), default=None)
        if best and (level.order.must_serve or paths.score(best.branch) > 0):
            path.append(Step(0, 0, best.branch, 0))
            use += best.use
        elif level.order.must_serve:
            return False
        use = page.carry_over(use)
    return True

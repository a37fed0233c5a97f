"""Lexicographic optimisation: one stage for each objective, under one deadline."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from time import monotonic
from typing import NamedTuple

from cpsched.model.decisions import Decision
from cpsched.model.money import plain
from cpsched.model.objective import Objective
from cpsched.model.scenario import Scenario
from cpsched.solvers.conflicts import worded
from cpsched.solvers.fast import portfolio
from cpsched.solvers.fast.construction import construct
from cpsched.solvers.fast.decomposition import share_time, split, with_own_fleets
from cpsched.solvers.fast.search_state import SearchState, within_gap
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.interface import ConflictError, Control, Outcome, Progress
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Measure, Score, amount
from cpsched.solvers.problem.scoring import measure_of
from cpsched.solvers.problem.ticks import Ticks

LATER_SHARE = 0.2
"""The share of the time left that a stage leaves for each one after it, up to three."""

_PROGRESS_EVERY = 0.02
_SECONDS_A_SOURCE_TO_BEGIN = 2e-5

_log = logging.getLogger(__name__)


class Solution(NamedTuple):
    """The best schedule found, and for each measure its figure and a bound, as users see them."""

    schedule: Schedule
    figures: tuple[Decimal, ...]
    bounds: tuple[Decimal, ...]


def search(
    scenario: Scenario,
    objectives: Sequence[Objective],
    control: Control,
    *,
    start: Sequence[Decision] = (),
) -> Outcome:
    """The best plan found for a day that has not begun. It is no worse than what fits of `start`.

    Raises `InfeasibleError` if the required orders conflict, and `LimitError` if time ends before
    a plan serves them.
    """
    compiler = Compiler(scenario, start=start)
    problem = compiler.problem()
    measures = [measure_of(objective, compiler, problem) for objective in objectives]
    try:
        found = optimise(problem, measures, control, compiler.schedule(start))
    except ConflictError as conflict:
        raise worded(conflict, compiler) from None
    return Outcome(compiler.decisions(found.schedule), found.bounds)


def optimise(
    problem: CompiledProblem,
    measures: Sequence[Measure],
    control: Control,
    start: Schedule,
    floors: Sequence[Score] = (),
    aside: Steps | None = None,
) -> Solution:
    """Maximise the measures, most important first, from what fits of `start`.

    `floors` rank even before the required jobs. They are kept at what `start` scores, and are not
    searched. Steps `aside` share the workers, and may be left unfinished. Raises `ConflictError` if
    the required jobs do not fit, and `LimitError` if time ends before a plan serves them.
    """
    began = monotonic()
    ticks = Ticks(problem, [*floors, *measures], start)
    _log.info("%d orders, %d loads, ticks of %d min", len(problem.jobs), problem.loads, ticks.tick)
    best = construct(ticks.problem, ticks.measures, len(floors), ticks.start, control)
    _log.info("the first plan serves %d orders, after %.2f s", len(best), monotonic() - began)
    stages = _Stages(ticks.problem, ticks.measures, len(floors), best, control, began)
    stages.aside = aside
    stages.run_from(len(floors))
    stages.use_spare_time()
    figures, bounds = (
        tuple(map(amount, stages.measures, points))[len(floors) :]
        for points in (stages.figures, stages.bounds)
    )
    return Solution(ticks.in_minutes(stages.best), figures, bounds)


class _Stages:
    def __init__(
        self,
        problem: CompiledProblem,
        measures: Sequence[Measure],
        floors: int,
        best: Schedule,
        control: Control,
        began: float,
    ) -> None:
        self.problem, self.measures, self.floors = problem, measures, floors
        self.control, self.began, self.reported = control, began, 0.0
        self.bounds = [measure.ceiling(problem) for measure in measures]
        self._narrowed = [problem] * len(measures)  # what the earlier stages leave to each
        self._first_prices: dict[tuple[int, int], float] = {}
        self.aside: Steps | None = None
        self._adopt(best)
        sources = sum(len(job.sources) for job in problem.jobs)
        self._least_seconds = _SECONDS_A_SOURCE_TO_BEGIN * sources

    def run_from(self, first: int) -> None:
        for stage in range(first, len(self.measures)):
            self._run(stage, 1 - LATER_SHARE * min(3, len(self.measures) - 1 - stage))

    def use_spare_time(self) -> None:
        """Later stages that ended early hand their time back to the first one still open."""
        while self.control.remaining > 1 and not self.control.technique:
            stages = range(self.floors, len(self.measures))
            gap, began = self.control.gap, monotonic()
            open_ = [s for s in stages if not within_gap(self.figures[s], self.bounds[s], gap)]
            if not open_:
                return
            self.run_from(open_[0])
            if monotonic() - began < 0.5:
                return

    def _adopt(self, best: Schedule) -> None:
        self.best = best
        self.figures = [measure.of(self.problem, best) for measure in self.measures]

    def _run(self, stage: int, share: float) -> None:
        measures, control, figure = self.measures[: stage + 1], self.control, self.figures[stage]
        if not all(measure.exact for measure in measures[:-1]):
            return  # a floor in rounded money could give up a true fraction of it
        self._report(stage, figure, self.bounds[stage])
        if figure != self.bounds[stage] and control.remaining > self._least_seconds:
            control = replace(control, deadline=monotonic() + share * control.remaining)
            self._search(stage, control)
            self._report(stage, self.figures[stage], self.bounds[stage])
        shown = (plain(amount(measures[-1], each[stage])) for each in (self.figures, self.bounds))
        _log.info(
            "%s: %s, bound %s, at %.2f s", measures[-1].name, *shown, monotonic() - self.began
        )

    def _search(self, stage: int, control: Control) -> None:
        measures, states = self.measures[: stage + 1], []
        for part in self._parts(stage):
            best = {job.key: self.best[job.key] for job in part.jobs if job.key in self.best}
            states.append(SearchState(part, measures, best, control, measures[-1].ceiling(part)))
        outside = self.figures[stage] - sum(state.value for state in states)
        if len(states) == 1:
            states[0].tighten(self.bounds[stage] - outside)

        def bound() -> int:
            return min(self.bounds[stage], outside + sum(state.bound for state in states))

        def report() -> None:
            if monotonic() > self.reported + _PROGRESS_EVERY:
                self._report(stage, outside + sum(state.value for state in states), bound())

        for state in states:
            state.on_change, state.wants_ties = report, stage + 1 < len(self.measures)
            state.first_prices = self._first_prices
        share_time(states, partial(portfolio.run, aside=self.aside if len(states) == 1 else None))
        self.bounds[stage] = bound()
        self._adopt({key: placed for state in states for key, placed in state.best.items()})
        for later in range(stage + 2, len(self.measures)):  # their floors may have fallen
            self.bounds[later] = self.measures[later].ceiling(self.problem)
        if self.control.remaining > 0:
            narrowed = _tying(self._narrowed[stage], states)
            self._narrowed[stage:] = [narrowed] * (len(self.measures) - stage)

    def _parts(self, stage: int) -> list[CompiledProblem]:
        """Parts are independent only while none can make up for another's loss in a floor."""
        problem, proved = self._narrowed[stage], self.figures[:stage] == self.bounds[:stage]
        if not proved or self.control.technique not in (None, "parts"):
            return [problem]
        by_time = all(isinstance(measure, Score) for measure in self.measures[: stage + 1])
        parts = split(problem, by_time)
        return parts if by_time else list(map(with_own_fleets, parts))

    def _report(self, stage: int, value: int, bound: int) -> None:
        self.reported, measure = monotonic(), self.measures[stage]
        if self.control.on_progress:
            figures = amount(measure, value), amount(measure, bound)
            self.control.on_progress(Progress(measure.name, *figures, self.reported - self.began))


def _tying(problem: CompiledProblem, parts: Sequence[SearchState]) -> CompiledProblem:
    """The problem less choices that no plan as good as the best makes.

    A part is narrowed only if the others are proved, since a gain there could make up for its loss.
    """
    unproved = sum(part.value < part.bound for part in parts)
    jobs = {
        job.key: job
        for part in parts
        if part.ties and part.value == part.highest and unproved == (part.value < part.bound)
        for job in part.ties().jobs
    }
    return problem.only(jobs.get(job.key, job) for job in problem.jobs) if jobs else problem

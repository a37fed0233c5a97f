"""The stages of a search: one for each objective, under one deadline."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic

from cpsched.model.plan import Assignment
from cpsched.model.scenario import Scenario
from cpsched.solvers.fast import portfolio
from cpsched.solvers.fast.decomposition import share_time, split
from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.fast.stages.required import serve_required
from cpsched.solvers.interface import Aim, Control, Goal, Hold, Outcome, Progress
from cpsched.solvers.problem.compile import Reading
from cpsched.solvers.problem.data import Problem, Schedule
from cpsched.solvers.problem.greedy import first_plan
from cpsched.solvers.problem.objectives import Fleet, Score, amount, counting, measure_of

LATER_SHARE = 0.2
"""The share of the time left that a stage leaves for each one after it, up to three."""

_FIRST_PLAN_GRACE = 1.0
_PROGRESS_EVERY = 0.02


def search(
    scenario: Scenario,
    aims: Sequence[Aim],
    control: Control,
    *,
    start: Sequence[Assignment] = (),
    holds: Sequence[Hold] = (),
) -> Outcome:
    """The best plan found for these aims, most important first, and a bound for each.

    The plan is no worse than what fits of `start`. Raises `InfeasibleError` if the required orders
    conflict, and `LimitError` if time ends before a plan serves them.
    """
    references = [a for aim in aims if isinstance(aim, Goal) for a in aim.reference.values()]
    reading = Reading(scenario, holds, [*start, *references])
    stages = _Stages(reading, aims, control)
    stages.begin(reading.schedule(start))
    stages.run_from(0)
    stages.use_spare_time()
    bounds = map(amount, stages.measures, stages.bounds)
    return Outcome(reading.assignments(stages.best), tuple(bounds))


class _Stages:
    def __init__(self, reading: Reading, aims: Sequence[Aim], control: Control) -> None:
        self.reading, self.problem, self.control = reading, reading.problem, control
        self.began, self.reported = monotonic(), 0.0
        self.measures = [measure_of(aim, reading) for aim in aims]
        self.bounds = [measure.ceiling(self.problem) for measure in self.measures]
        self.best: Schedule = {}

    def begin(self, start: Schedule) -> None:
        """Find a first plan: the better of `start` and a greedy one, with every required job."""
        problem, first = self.problem, self.measures[0]
        if not problem.jobs:
            return

        def hurry() -> bool:
            return monotonic() > max(self.control.deadline, self.began) + _FIRST_PLAN_GRACE

        if isinstance(first, Fleet):
            problem = problem.only(job for job in problem.jobs if job.required)
            first = counting(self.problem, "count")
        plans = [first_plan(problem, first, start, hurry)]
        if start:
            plans.insert(0, first_plan(self.problem, None, start, hurry))
        required = [job.key for job in problem.jobs if job.required]
        whole = [plan for plan in plans if all(key in plan for key in required)]
        if not whole:
            served = serve_required(self.reading, plans[-1], self.control)
            whole = [first_plan(problem, first, plans[-1] | served, hurry)]
        self.best = max(whole, key=self._figures) if len(whole) > 1 else whole[0]

    def run_from(self, first: int) -> None:
        for stage in range(first, len(self.measures)):
            self._run(stage, 1 - LATER_SHARE * min(3, len(self.measures) - 1 - stage))

    def _run(self, stage: int, share: float) -> None:
        measures, control = self.measures[: stage + 1], self.control
        if not all(measure.exact for measure in measures[:-1]):
            return  # a floor in rounded money could give up a true fraction of it
        figures = [measure.of(self.problem, self.best) for measure in measures]
        self._report(stage, figures[-1], self.bounds[stage])
        if figures[-1] == self.bounds[stage] or control.remaining <= 0:
            return
        control = replace(control, deadline=monotonic() + share * control.remaining)
        boards = []
        for part in self._parts(stage, proved=figures[:-1] == self.bounds[:stage]):
            best = {job.key: self.best[job.key] for job in part.jobs if job.key in self.best}
            boards.append(Board(part, measures, best, control, measures[-1].ceiling(part)))
        if len(boards) == 1:
            boards[0].tighten(self.bounds[stage] - figures[-1] + boards[0].value)
        outside = figures[-1] - sum(board.value for board in boards)

        def bound() -> int:
            return min(self.bounds[stage], outside + sum(board.bound for board in boards))

        def report() -> None:
            if monotonic() > self.reported + _PROGRESS_EVERY:
                self._report(stage, outside + sum(board.value for board in boards), bound())

        for board in boards:
            board.on_change = report
        share_time(boards, portfolio.run)
        self.best = {key: placed for board in boards for key, placed in board.best.items()}
        self.bounds[stage] = bound()
        for later in range(stage + 2, len(self.measures)):  # their floors may have fallen
            self.bounds[later] = self.measures[later].ceiling(self.problem)
        self._report(stage, outside + sum(board.value for board in boards), self.bounds[stage])

    def use_spare_time(self) -> None:
        """Later stages that ended early hand their time back to the first one still open."""
        while self.control.remaining > 1 and not self.control.route:
            before, gap = self._figures(self.best), self.control.gap
            pairs = enumerate(zip(before, self.bounds, strict=True))
            open_ = [s for s, (v, b) in pairs if b - v > gap * max(abs(v), abs(b))]
            if not open_:
                return
            began = monotonic()
            self.run_from(open_[0])
            if monotonic() - began < 0.5:
                return

    def _parts(self, stage: int, proved: bool) -> list[Problem]:
        """Parts are independent only while none can make up for another's loss in a floor."""
        if not proved or self.control.route not in (None, "parts"):
            return [self.problem]
        by_time = all(isinstance(measure, Score) for measure in self.measures[: stage + 1])
        parts = split(self.problem, by_time)
        return parts if by_time else list(map(_own_plants, parts))

    def _figures(self, schedule: Schedule) -> list[int]:
        return [measure.of(self.problem, schedule) for measure in self.measures]

    def _report(self, stage: int, value: int, bound: int) -> None:
        self.reported, measure = monotonic(), self.measures[stage]
        if self.control.on_progress:
            figures = amount(measure, value), amount(measure, bound)
            self.control.on_progress(Progress(measure.name, *figures, self.reported - self.began))


def _own_plants(part: Problem) -> Problem:
    """The part without other plants' holds, which would count towards its fleet."""
    plants = {source.plant for job in part.jobs for source in job.sources}
    taken = tuple(each if r // 2 in plants else () for r, each in enumerate(part.taken))
    return replace(part, taken=taken)

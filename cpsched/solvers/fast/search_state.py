"""The one best plan and best bound of a stage, shared by every technique that works on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from threading import Lock

from cpsched.model.errors import SolverError
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Measure, Score


def within_gap(value: int, bound: int, gap: float) -> bool:
    return bound - value <= gap * max(abs(bound), abs(value))


@dataclass
class SearchState:
    """A stage maximises the last of `measures`. The best plan's figures in the others are its
    *floors*, which no later plan may fall below.

    `best` is always a whole plan that fits. With a `target`, the only question is whether the
    last measure can reach it. `value` falls if a plan comes that is better in an earlier measure,
    so whatever was pruned against it is covered by `highest`, the most that it has been.

    If a later stage `wants_ties`, a technique may set `ties`. Called once the stage is over, that
    gives a narrower problem that still has every plan as good as the best. `first_prices` are the
    Lagrangian multipliers of the first measure, by resource and tick, once some stage has them.
    """

    problem: CompiledProblem
    measures: Sequence[Measure]
    best: Schedule
    control: Control
    bound: int
    target: int | None = None
    on_change: Callable[[], object] | None = None
    parent: "SearchState | None" = None
    until: Callable[[], bool] | None = None
    wants_ties: bool = False
    ties: Callable[[], CompiledProblem] | None = None
    first_prices: dict[tuple[int, int], float] = field(default_factory=dict)
    closed: bool = False
    figures: tuple[int, ...] = field(init=False)
    _lock: Lock = field(default_factory=Lock)

    def __post_init__(self) -> None:
        self.figures = self._figures(self.best)
        self._first_bound, self.highest = self.bound, self.value

    @property
    def value(self) -> int:
        return self.figures[-1]

    @property
    def settled(self) -> bool:
        if self.target is not None:
            return self.value >= self.target or self.bound < self.target
        return within_gap(self.value, self.bound, self.control.gap)

    @property
    def remaining(self) -> float:
        if self.closed or self.settled or (self.until and self.until()):
            return 0.0
        return (self.parent or self.control).remaining

    @property
    def over(self) -> bool:
        return self.remaining <= 0

    def snapshot(self) -> tuple[Schedule, tuple[int, ...]]:
        """The best plan and its figures, as they were at one moment."""
        with self._lock:
            return self.best, self.figures

    def offer(self, schedule: Schedule) -> bool:
        """Keep a schedule that fits, if it is better."""
        if any(job.required and job.key not in schedule for job in self.problem.jobs):
            return False
        figures = self._rescored(schedule)
        with self._lock:
            kept = all(new >= old for new, old in zip(figures[:-1], self.figures, strict=False))
            if self.closed or not kept or figures <= self.figures:
                return False
            self.best, self.figures = schedule, figures
            self.highest = max(self.highest, self.value)
            if self.bound < self.value:
                self._contradicted(self.bound)
                self.bound = self._first_bound
        self._changed()
        return True

    def tighten(self, bound: int) -> None:
        """Keep a bound that holds for every plan that meets the floors, if it is lower."""
        with self._lock:
            if self.closed or bound >= self.bound or not self.problem.complete:
                return
            if bound < self.value:
                self._contradicted(bound)
                return
            self.bound = bound
        self._changed()

    def refute(self, bound: int) -> None:
        """Note that no plan beats `bound`, among those that would improve on the best."""
        short_of_target = bound if self.target is None else self.target - 1
        self.tighten(max(bound, self.highest, short_of_target))

    def keeps_floors_of(self, child: "SearchState") -> bool:
        """Whether a side question's floors on scores are no higher, so its bound holds here."""
        pairs = zip(self.measures[:-1], self.figures, strict=False)
        mine = [figure for measure, figure in pairs if isinstance(measure, Score)]
        return all(own >= other for own, other in zip(mine, child.figures, strict=False))

    def close(self) -> None:
        """End the stage, and every side question under it."""
        with self._lock:
            self.closed = True

    def child(
        self,
        problem: CompiledProblem,
        measures: Sequence[Measure],
        best: Schedule,
        bound: int,
        target: int | None = None,
    ) -> "SearchState":
        """A side question, which ends when this stage does."""
        control = replace(self.control, gap=0)
        return SearchState(problem, measures, best, control, bound, target, parent=self)

    def _contradicted(self, bound: int) -> None:
        """A plan in hand refutes a bound. The bound is dropped, and under `strict` that fails."""
        if self.control.strict:
            name = self.measures[-1].name
            raise SolverError(f"a bound of {bound} on {name} is below a plan's {self.value} points")

    def _figures(self, schedule: Schedule) -> tuple[int, ...]:
        return tuple(measure.of(self.problem, schedule) for measure in self.measures)

    def _rescored(self, schedule: Schedule) -> tuple[int, ...]:
        """A schedule's figures. Where a score is a sum over jobs, only those that differ from the
        best plan's are scored."""
        best, figures = self.snapshot()
        moved = self.problem.only(
            job for job in self.problem.jobs if schedule.get(job.key) is not best.get(job.key)
        )
        return tuple(
            figure + measure.of(moved, schedule) - measure.of(moved, best)
            if isinstance(measure, Score) and not measure.tariffs
            else measure.of(self.problem, schedule)
            for measure, figure in zip(self.measures, figures, strict=True)
        )

    def _changed(self) -> None:
        if self.on_change:
            self.on_change()

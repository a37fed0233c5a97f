"""What the two integer programmes have in common: columns, rows, and counts of things in use."""

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from ortools.linear_solver.linear_solver_pb2 import MPModelProto

from cpsched.model.decisions import Decision
from cpsched.model.objective import Objective
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import check_time

Terms = Iterable[tuple[int, float]]

Solution = dict[int, int]
"""The whole-number columns that are not 0 in a plan, and their values."""


class Programme(ABC):
    """A scenario's constraints, with no objective. Variables are known by their column numbers."""

    TUNING: tuple[str, ...] = ()
    """Parameters of SCIP that suit the programme."""

    def __init__(self, scenario: Scenario, control: Control) -> None:
        self.scenario, self.control = scenario, control
        self.model = MPModelProto(name="cpsched", maximize=True)
        self.plant_tags = {p.id: tag(n, p.id) for n, p in enumerate(scenario.plants, 1)}

    @abstractmethod
    def objective(self, objective: Objective) -> Mapping[int, Decimal]:
        """Each column's coefficient in the objective's figure."""

    @abstractmethod
    def first_plan(self, gains: Mapping[int, int]) -> Solution | None:
        """A plan to start from, found without SCIP. None if it leaves out a required order."""

    @abstractmethod
    def solution(self, values: Sequence[float]) -> Solution:
        """The plan in SCIP's values for the columns."""

    @abstractmethod
    def decisions(self, solution: Solution) -> tuple[Decision, ...]:
        """The plan's loads."""

    def deciding_columns(self) -> Sequence[int]:
        """Binary columns whose values settle every figure of a plan, if there are such."""
        return ()

    def column(self, name: str, most: int, *, whole: bool = True) -> int:
        self.model.variable.add(name=name, lower_bound=0, upper_bound=most, is_integer=whole)
        return len(self.model.variable) - 1

    def row(self, name: str, least: float, terms: Terms, most: float) -> None:
        add_row(self.model, name, least, terms, most)

    def in_use(self, name: str, spans: Mapping[int, tuple[int, int]], most: int) -> list[int]:
        """The same as `count_held`, for columns that each hold a unit over [since, until)."""
        lasting = [(column, span) for column, span in spans.items() if span[0] < span[1]]
        takes = {column: since for column, (since, _) in lasting}
        return self.count_held(name, takes, {column: until for column, (_, until) in lasting}, most)

    def count_held(
        self, name: str, takes: Mapping[int, int], frees: Mapping[int, int], most: int
    ) -> list[int]:
        """A column for the units held, at each minute when that can rise. It is at most `most`.

        `takes` and `frees` give the minute at which a column takes a unit, or frees one. Each
        count is the one before, plus those taken, less those freed since. That needs two entries
        for a load, where the sums written out need one for each minute that it lasts.
        """
        begins, ends = defaultdict(list), defaultdict(list)
        for column, minute in takes.items():
            begins[minute].append((column, -1))
        for column, minute in frees.items():
            ends[minute].append((column, 1))
        columns: list[int] = []
        terms: list[tuple[int, int]] = []
        for minute in sorted(begins.keys() | ends.keys()):
            check_time(self.control)
            terms += ends.get(minute, [])
            if minute in begins:
                label = f"{name}_{minute_tag(minute)}"
                columns.append(self.column(label, most, whole=False))
                self.row(f"count_{label}", 0, [*terms, *begins[minute], (columns[-1], 1)], 0)
                terms = [(columns[-1], -1)]
        return columns


def add_row(model: MPModelProto, name: str, least: float, terms: Terms, most: float) -> None:
    """Terms of the same column are added together, since SCIP refuses a column given twice."""
    summed: dict[int, float] = defaultdict(int)
    for column, coefficient in terms:
        summed[column] += coefficient
    kept = {column: coefficient for column, coefficient in summed.items() if coefficient}
    model.constraint.add(
        name=name, lower_bound=least, upper_bound=most, var_index=kept, coefficient=kept.values()
    )


def tag(number: int, name: str) -> str:
    """A name that every LP reader takes, made unique by its place in the scenario."""
    return f"{number}.{re.sub('[^A-Za-z0-9]', '', name)[:20]}"


def minute_tag(minute: int) -> str:
    return f"t{minute}".replace("-", "m")

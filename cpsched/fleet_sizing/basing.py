"""The best plan for a number of trucks, and where to base them.

With one plant that varies this is one search. With several it is a branch and bound over boxes: a
least and a most fleet at each plant. The day on a box's largest fleets is a relaxation of every
basing in the box, so its bound holds for them all.
"""

import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from threading import Event
from typing import NamedTuple

from cpsched.fleet_sizing.fleets import Basing, on_first_trucks
from cpsched.fleet_sizing.tasks import Task
from cpsched.model.decisions import Decision, decisions_of
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.layout import as_plan, lay_out
from cpsched.model.objective import parse_objectives
from cpsched.model.parsing import limits
from cpsched.model.plan import Plan
from cpsched.solvers.api import solve
from cpsched.solvers.interface import control_for

SEARCHES = 4
"""The time for basing one number of trucks, in time limits."""

_MOST_ROUTED_TRUCKS = 1_500
_NO_BOUND, _NO_PLAN = Decimal("Infinity"), Decimal("-Infinity")


class Solved(NamedTuple):
    """A plan on the first trucks of each kind, and the fleets that it `takes`."""

    plan: Plan
    decisions: tuple[Decision, ...]
    takes: Basing
    is_cut: bool
    """Whether the fleets were too large to search and were cut, so that its bounds do not hold."""

    @property
    def figure(self) -> Decimal:
        return self.plan.stages[0].value

    @property
    def trucks(self) -> int:
        return sum(self.takes.values())


def solve_on(
    task: Task,
    basing: Basing,
    objectives: str,
    stop: Event,
    start: Solved | None = None,
    seconds: float = float("inf"),
) -> Solved:
    """One core a search, so that a point that is proved is the same wherever it runs."""
    searched = _within_reach(task, basing)
    scenario = task.with_fleets(searched)
    limit, gap = task.settings.time_limit, 0 if task.vehicles is None else task.settings.gap
    control = control_for(min(seconds, limit), 1, gap=gap, seed=task.settings.seed, stop=stop)
    try:
        aims, first = parse_objectives(objectives), start and _renamed(task, start)
        plan = solve(scenario, aims, control, start_from=first)
    except InfeasibleError as error:
        if searched == basing:
            raise
        raise LimitError("no plan was found on the largest fleets that can be searched") from error
    takes = on_first_trucks(scenario, basing, decisions_of(plan))
    return Solved(plan, *takes, is_cut=searched != basing)


def _renamed(task: Task, solved: Solved) -> Plan:
    scenario = task.with_fleets(solved.takes)
    return as_plan(scenario, lay_out(scenario, solved.decisions))


def _within_reach(task: Task, basing: Basing) -> Basing:
    """Like trucks are only a number to the solver, but each of a real fleet has its own route."""
    own = task.own_fleets
    most = max(_MOST_ROUTED_TRUCKS, 2 * sum(own.values()), task.vehicles or 0)
    if not task.scenario.fleet_features and task.size is None:
        most = limits.FLEET * len(basing)
    if sum(basing.values()) <= most:
        return basing
    share = (most - sum(own.values())) // len(basing)
    return {plant: min(count, own[plant] + share) for plant, count in basing.items()}


class Result(NamedTuple):
    """The best plan found, and a bound on every basing. `impossible` is a proof of no plan."""

    best: Solved | None
    bound: Decimal | None
    impossible: bool


@dataclass(frozen=True)
class _Box:
    least: Basing
    most: Basing
    bound: Decimal = _NO_BOUND

    def halves(self, total: int) -> Iterator["_Box"]:
        """The box split at the plant with the widest range, without what cannot add up."""
        plant = max(self.most, key=lambda name: self.most[name] - self.least[name])
        middle = (self.least[plant] + self.most[plant]) // 2
        for least, most in (
            (self.least, self.most | {plant: middle}),
            (self.least | {plant: middle + 1}, self.most),
        ):
            spare, excess = total - sum(least.values()), sum(most.values()) - total
            if spare >= 0 and excess >= 0:
                yield _Box(
                    {name: max(least[name], most[name] - excess) for name in most},
                    {name: min(most[name], least[name] + spare) for name in most},
                    self.bound,
                )


class BasingSearch:
    """The most of one objective with `total` trucks. It ends early once it reaches `enough`."""

    def __init__(
        self, task: Task, total: int, objective: str, stop: Event, enough: Decimal = _NO_BOUND
    ) -> None:
        self._task, self._total, self._objective = task, total, objective
        self._stop, self._enough = stop, enough
        self._deadline = time.monotonic() + SEARCHES * task.settings.time_limit
        self._best: Solved | None = None
        self._tried: dict[tuple[int, ...], tuple[Solved | None, Decimal]] = {}

    def run(self, start: Solved | None = None) -> Result:
        most = {name: min(count, self._total) for name, count in self._task.ample_fleets.items()}
        relaxed, bound = self._try(most, start)
        if sum(most.values()) <= self._total:
            return self._result([bound])
        for basing in self._likely_basings(relaxed):
            if self._may_improve(bound):
                self._try(basing, relaxed)
        return self._result(self._branch(_Box(dict.fromkeys(most, 0), most, bound)))

    def _branch(self, root: _Box) -> list[Decimal]:
        """Split the box with the highest bound, while time lasts. Gives the bounds that remain."""
        boxes, leaves = [root], []
        while boxes and self._may_improve(max(box.bound for box in boxes)):
            box = max(reversed(boxes), key=lambda box: box.bound)  # deepest first on a tie
            boxes.remove(box)
            for half in box.halves(self._total):
                bound = half.bound
                if self._may_improve(bound):
                    bound = min(bound, self._try(half.most, self._best)[1])
                if sum(half.most.values()) > self._total:
                    boxes.append(replace(half, bound=bound))
                else:
                    leaves.append(bound)
        return [*leaves, *(box.bound for box in boxes)]

    def _may_improve(self, bound: Decimal) -> bool:
        if self._stop.is_set() or time.monotonic() >= self._deadline:
            return False
        if self._enough != _NO_BOUND and bound < self._enough:
            return False
        if self._best is None:
            return bound > _NO_PLAN
        slack = Decimal(self._task.settings.gap) * abs(bound) if bound.is_finite() else 0
        return self._best.figure < min(bound - (slack if self._task.vehicles else 0), self._enough)

    def _try(self, basing: Basing, start: Solved | None) -> tuple[Solved | None, Decimal]:
        """The plan on those fleets and its bound. It is kept if it is the best within the total."""
        key = tuple(basing.values())
        if key not in self._tried:
            self._tried[key] = self._solve(basing, start)
        solved = self._tried[key][0]
        fits = solved and solved.trucks <= self._total
        if solved and fits and (self._best is None or solved.figure > self._best.figure):
            self._best = solved
        return self._tried[key]

    def _solve(self, basing: Basing, start: Solved | None) -> tuple[Solved | None, Decimal]:
        seconds = max(self._deadline - time.monotonic(), 0.01)
        try:
            solved = solve_on(self._task, basing, self._objective, self._stop, start, seconds)
        except InfeasibleError:
            return None, _NO_PLAN
        except LimitError:
            return None, _NO_BOUND
        return solved, _NO_BOUND if solved.is_cut else solved.plan.stages[0].bound

    def _likely_basings(self, relaxed: Solved | None) -> Iterator[Basing]:
        """Today's fleets with the fewest changes, then fleets in proportion to the work."""
        own = self._task.own_fleets
        work: Counter[str] = Counter()
        for load in relaxed.plan.loads if relaxed else ():
            work[load.home] += load.back - load.start
        yield apportioned(own, work or own, self._total)
        yield apportioned(dict.fromkeys(own, 0), work or own, self._total)

    def _result(self, bounds: list[Decimal]) -> Result:
        bound = max([*bounds, self._best.figure if self._best else _NO_PLAN])
        return Result(self._best, bound if bound.is_finite() else None, bound == _NO_PLAN)


def apportioned(start: Basing, work: Mapping[str, int], total: int) -> Basing:
    """`start` with trucks added or taken away one by one, by the Sainte-Laguë method."""
    basing = dict(start)
    for _ in range(total - sum(start.values())):
        basing[max(basing, key=lambda name: work.get(name, 0) / (basing[name] + 0.5))] += 1
    for _ in range(sum(start.values()) - total):
        stocked = (name for name in basing if basing[name])
        basing[min(stocked, key=lambda name: work.get(name, 0) / (basing[name] - 0.5))] -= 1
    return basing

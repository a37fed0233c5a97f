"""What a re-planned day is judged by. Each rank is a measure of the search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.dispatch.steadiness import change_costs
from cpsched.model.objective import Objective
from cpsched.model.plan import PriorityName
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job
from cpsched.solvers.problem.objectives import (
    Measure,
    Score,
    Terms,
    amount,
    assigned_trucks,
    by_job,
    counting,
    unmoved,
)
from cpsched.solvers.problem.scoring import measure_of, value_score

Rank = (
    Objective
    | PriorityName
    | Literal["required", "promised", "late", "overdue", "new-orders", "unmoved"]
)


@dataclass(frozen=True)
class Ranking:
    """Ranks, most important first. `penalty` is the price of moving or dropping a load, and None is
    the usual one."""

    ranks: tuple[Rank, ...]
    penalty: Decimal | None = Decimal(0)

    @classmethod
    def around(
        cls,
        objectives: Sequence[Objective],
        keep_booked: bool,
        penalty: Decimal | None = Decimal(0),
    ) -> "Ranking":
        """`late` counts the orders past their windows, and `overdue` their minutes. A last
        `vehicles` yields to changes: saving a truck is no reason to ring a customer."""
        ranks: list[Rank] = ["required", "promised", "broken-promises", "late-promises", "late"]
        if not keep_booked:
            ranks.remove("broken-promises")
        for objective in objectives:
            ranks += ["net-value"] if penalty != 0 and objective is Objective.VALUE else []
            ranks.append(objective)
        yields = len(objectives) > 1 and objectives[-1] is Objective.VEHICLES
        ranks[len(ranks) - yields : len(ranks) - yields] = "overdue", "changes"
        return cls(tuple(ranks), penalty)

    def for_a_first_plan(self, has_bookings: bool) -> "Ranking":
        """Less the ranks that keep to a running plan."""
        of_a_plan = ("net-value", "changes", *["broken-promises"] * (not has_bookings))
        return Ranking(tuple(rank for rank in self.ranks if rank not in of_a_plan))

    def for_a_repair(self) -> "Ranking":
        """New orders get in, and the fewest loads move, ahead of the objectives."""
        ranks, place = self.ranks, self.ranks.index("late") + 1
        return replace(self, ranks=(*ranks[:place], "new-orders", "unmoved", *ranks[place:]))

    @property
    def keeps_booked(self) -> bool:
        return "broken-promises" in self.ranks

    @property
    def fewest_vehicles(self) -> bool:
        """Whether naming fewer vehicles matters more than leaving loads on theirs."""
        return Objective.VEHICLES in self.ranks[:-1]

    @property
    def vehicles_yield(self) -> bool:
        """Whether the last rank is the fewest vehicles, and comes after the fewest changes."""
        return self.ranks[-2:] == ("changes", Objective.VEHICLES)

    def measures(self, day: RestOfDay, problem: CompiledProblem) -> list[Measure]:
        """A measure for each rank, whose figures are those of the whole day."""
        return [self._measure(rank, day, problem) for rank in self.ranks]

    def trivial_bounds(self, day: RestOfDay) -> dict[Rank, Decimal]:
        """Bounds that need no search, and that hold however the started pours go on."""
        problem = day.compiler.problem()
        measures = zip(self.ranks, self.measures(day, problem), strict=True)
        return {rank: amount(each, each.ceiling(problem)) for rank, each in measures}

    def _measure(self, rank: Rank, day: RestOfDay, problem: CompiledProblem) -> Measure:
        compiler, keys, fewer = day.compiler, day.compiler.keys, Decimal(-1)
        planned = sum(was is not None for loads in compiler.planned.values() for was in loads)
        match rank:
            case Objective():
                return measure_of(rank, compiler, problem)
            case "required":
                required = (job.key for job in problem.jobs if job.required and not job.started)
                return counting(problem, rank, required)
            case "promised":
                return counting(problem, rank, map(keys.__getitem__, day.promises))
            case "broken-promises":
                kept = counting(problem, rank, map(keys.__getitem__, day.booked))
                return replace(kept, unit=fewer, offset=Decimal(len(day.booked)))
            case "late-promises" | "overdue":
                ends = {name: day.orders[name].deadline for name in day.late}
                times = ends if rank == "overdue" else day.promises
                given = {keys[name]: time for name, time in times.items()}
                late = by_job(problem, rank, lambda job: _late_for(job, given.get(job.key)))
                return replace(late, unit=fewer)
            case "late":
                given = {keys[name]: day.orders[name].deadline for name in day.late}
                late = by_job(problem, rank, lambda job: _past(job, given.get(job.key)))
                return replace(late, unit=fewer)
            case "new-orders":
                new = new_orders(day)
                own = problem.only(job for job in problem.jobs if job.key in new)
                value = value_score(compiler, own)
                return counting(problem, rank, (j.key for j in own.jobs if value.most(j) > 0))
            case "unmoved":
                return unmoved(problem)
            case "changes":
                return _changes(problem, planned)
        return replace(value_score(compiler, problem, change_costs(day, self.penalty)), name=rank)


def new_orders(day: RestOfDay) -> set[int]:
    """The orders that the running plan did not know, or that have had an event since."""
    plan, keys = day.running, day.compiler.keys
    known = {*(load.order for load in plan.loads), *(each.order for each in plan.unserved)}
    changed = {name for kind, name in (x.subject for x in day.state.news) if kind == "order"}
    names = (keys.keys() - known) | (changed & keys.keys())
    return {keys[name] for name in names - day.started.keys() - day.waiting.keys()}


def _late_for(job: Job, promise: int | None) -> Terms:
    """A point for each minute after the promised time. No first load comes before that."""
    if promise is None:
        return Terms()
    if promise >= job.requested:
        return Terms(late=((promise - job.requested, 1),))
    return Terms(promise - job.requested, early=((0, -1),), late=((0, 1),))


def _past(job: Job, deadline: int | None) -> Terms:
    """A point if the first load comes after that."""
    if deadline is None:
        return Terms()
    if (after := deadline - job.requested) >= 0:
        return Terms(late=((after, 1), (after + 1, -1)))
    return Terms(-1, early=((-after - 1, -1), (-after, 1)))


def _changes(problem: CompiledProblem, planned: int) -> Score:
    """The loads moved, added or dropped and, as a fraction, those that leave their truck."""
    trucks = sum(map(assigned_trucks, problem.jobs))
    each = 10 ** len(str(trucks)) if trucks else 1
    terms = Terms(kept=each, added=each, stays=int(bool(trucks)))
    score = by_job(problem, "changes", lambda _: terms)
    return replace(score, unit=Decimal(-1) / each, offset=planned + Decimal(trucks) / each)

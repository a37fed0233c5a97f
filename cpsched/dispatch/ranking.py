"""What a re-planned day is judged by: the objectives, with promises ahead and changes behind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.state import RunningDay
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Priority, Stage
from cpsched.solvers import reasons
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.objectives import Measure, Terms, amount, by_job, counting
from cpsched.solvers.problem.scoring import measure_of, value_score

Rank = Objective | Literal["broken-promises", "net-value", "changes"]

_GRACE_FOR_REASONS = 0.5


@dataclass(frozen=True)
class Ranking:
    """Ranks, most important first. `penalty` is the price of moving or dropping a load."""

    ranks: tuple[Rank, ...]
    penalty: Decimal = Decimal(0)

    @classmethod
    def around(
        cls, objectives: Sequence[Objective], keep_promises: bool, penalty: Decimal = Decimal(0)
    ) -> "Ranking":
        """A last `vehicles` yields to changes: saving a truck is no reason to ring a customer."""
        ranks: list[Rank] = ["broken-promises"] if keep_promises else []
        for objective in objectives:
            ranks += ["net-value"] if penalty and objective is Objective.VALUE else []
            ranks.append(objective)
        yields = len(objectives) > 1 and objectives[-1] is Objective.VEHICLES
        ranks.insert(len(ranks) - yields, "changes")
        return cls(tuple(ranks), penalty)

    def for_a_first_plan(self) -> "Ranking":
        """The objectives alone, for a day with no running plan to keep to."""
        return Ranking(tuple(rank for rank in self.ranks if isinstance(rank, Objective)))

    @property
    def fewest_vehicles(self) -> bool:
        """Whether naming fewer vehicles matters more than leaving loads on theirs."""
        return Objective.VEHICLES in self.ranks[:-1]

    @property
    def vehicles_yield(self) -> bool:
        """Whether the last rank is the fewest vehicles, and comes after the fewest changes."""
        return self.ranks[-2:] == ("changes", Objective.VEHICLES)

    def measures(self, day: RunningDay, problem: CompiledProblem) -> list[Measure]:
        """A measure for each rank, whose figures are those of the whole day."""
        return [self._measure(rank, day, problem) for rank in self.ranks]

    def trivial_bounds(self, day: RunningDay) -> list[Decimal]:
        """Bounds that need no search, and that hold however the started pours go on."""
        problem = day.compiler.problem()
        return [amount(each, each.ceiling(problem)) for each in self.measures(day, problem)]

    def finished(
        self,
        day: RunningDay,
        made: Draft,
        figures: Sequence[Decimal | None],
        bounds: Sequence[Decimal],
        first: Sequence[Priority] = (),
        control: Control | None = None,
    ) -> Plan:
        """The draft with its reasons, and a stage or a priority for each rank after those `first`.

        An objective's figure is the checker's, and any other rank's is in `figures`.
        """
        objectives = [rank for rank in self.ranks if isinstance(rank, Objective)]
        stages: list[Stage] = []
        priorities = [each.model_copy(update={"before": objectives[0]}) for each in first]
        for rank, figure, bound in zip(self.ranks, figures, bounds, strict=True):
            if isinstance(rank, Objective):
                value = made.totals.of(rank)
                bound = (
                    max(bound, Decimal(len(day.fleet.named)))
                    if rank is Objective.VEHICLES
                    else bound
                )
                status = "optimal" if value == bound else "feasible"
                stages.append(Stage(objective=rank, value=value, bound=bound, status=status))
            else:
                assert figure is not None
                before = next(iter(objectives[len(stages) :]), None)
                priorities.append(Priority(name=rank, before=before, value=figure, bound=bound))
        proved = all(x.value == x.bound for x in stages) and all(
            x.value == x.bound for x in priorities
        )
        hurry = control.overdue(_GRACE_FOR_REASONS) if control else bool
        fields = {
            "status": "optimal" if proved else "feasible",
            "stages": tuple(stages),
            "priorities": tuple(priorities),
            "unserved": reasons.unserved(day.compiler, made.schedule, hurry=hurry),
        }
        return made.plan.model_copy(update=fields)

    def _measure(self, rank: Rank, day: RunningDay, problem: CompiledProblem) -> Measure:
        compiler, fewer = day.compiler, Decimal(-1)
        if isinstance(rank, Objective):
            return measure_of(rank, compiler, problem)
        if rank == "broken-promises":
            kept = counting(problem, rank, (compiler.keys[name] for name in day.promised))
            return replace(kept, unit=fewer, offset=Decimal(len(day.promised)))
        planned = sum(was is not None for loads in compiler.planned.values() for was in loads)
        if rank == "changes":
            terms = Terms(kept=1, added=1)
            return replace(
                by_job(problem, rank, lambda _: terms), unit=fewer, offset=Decimal(planned)
            )
        score = value_score(compiler, problem, self.penalty)
        with exactly():
            return replace(score, name=rank, offset=score.offset - self.penalty * planned)

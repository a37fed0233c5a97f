"""What a re-planned day is judged by: the objectives, with promises ahead and changes behind."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.rest import Rest
from cpsched.dispatch.state import Day
from cpsched.model import rules
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.plan import Assignment
from cpsched.solvers.interface import Aim, Goal

Rank = Objective | Literal["broken-promises", "net-value", "changes"]

_PLAIN = {
    Objective.VALUE: Goal("value", value=1),
    Objective.COUNT: Goal("count", count=1),
    Objective.ON_TIME: Goal("on-time", on_time=1),
}


def sign(rank: Rank) -> int:
    """+1 where more is better, -1 where fewer is."""
    return 1 if rank in (*_PLAIN, "net-value") else -1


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

    @property
    def fewest_vehicles(self) -> bool:
        """Whether naming fewer vehicles matters more than leaving loads on theirs."""
        return Objective.VEHICLES in self.ranks[:-1]

    def aims(self, rest: Rest) -> list[Aim]:
        return [self._aim(rank, rest) for rank in self.ranks]

    def points(self, day: Day, made: Draft) -> list[Decimal]:
        """Each rank's figure, negated where fewer is better."""
        return [sign(rank) * self._figure(rank, day, made) for rank in self.ranks]

    def ceilings(
        self, rest: Rest, made: Draft, decided: Sequence[Assignment], bounds: Sequence[Decimal]
    ) -> list[Decimal]:
        """The solver's bounds for the rest of the day, as bounds on the whole day's points."""
        ceilings = []
        with exactly():
            for aim, points, bound in zip(
                self.aims(rest), self.points(rest.day, made), bounds, strict=True
            ):
                if isinstance(aim, Goal):
                    ceilings.append(points + bound - score(aim, rest, decided))
                else:
                    ceilings.append(-fewest_named(rest.day, bound))
        return ceilings

    def _aim(self, rank: Rank, rest: Rest) -> Aim:
        if isinstance(rank, Objective):
            return _PLAIN.get(rank, rank)
        if rank == "broken-promises":
            return Goal("promises", served=dict.fromkeys(rest.day.promised, Decimal(1)))
        reference = {name: each.reference for name, each in rest.wanted.items() if each.reference}
        keeping = Goal("loads kept", kept=Decimal(1), reference=reference)
        if rank == "net-value":
            return replace(keeping, name="value with loads kept", value=1, kept=self.penalty)
        return replace(keeping, served={n: Decimal(-w.extra) for n, w in rest.wanted.items()})

    def _figure(self, rank: Rank, day: Day, made: Draft) -> Decimal:
        if isinstance(rank, Objective):
            return made.totals.of(rank)
        if rank == "broken-promises":
            return Decimal(len(day.promised - made.future.keys()))
        kinds = [change.kind for change in made.plan.changes]
        upset = kinds.count("moved") + kinds.count("dropped")
        with exactly():
            net = made.totals.value - self.penalty * upset
        return net if rank == "net-value" else Decimal(upset + kinds.count("added"))


def score(goal: Goal, rest: Rest, decided: Iterable[Assignment]) -> Decimal:
    """What the solver's answer scores on a goal."""
    orders, total = {order.id: order for order in rest.scenario.orders}, Decimal(0)
    with exactly():
        for each in decided:
            order, was = orders[each.order], goal.reference.get(each.order)
            total += goal.count + goal.served.get(each.order, 0)
            total += goal.on_time * rules.on_time(rest.scenario, order, each.arrivals[0])
            if goal.value:
                total += goal.value * rules.worth(order, each.plant, each.arrivals)
            if was and was.plant == each.plant:
                pairs = zip(was.arrivals, each.arrivals, strict=False)
                total += goal.kept * sum(old == new for old, new in pairs)
    return total


def fewest_named(day: Day, peak: Decimal) -> Decimal:
    """The fewest vehicles that a plan names, if the rest of the day has at least that peak.

    The peak misses those that were used and are out of service. It may include some that are
    away without ever having carried a load.
    """
    gone = sum(name not in day.fleets.get(plant, ()) for plant, name in day.named)
    away = (unit for unit, spans in day.busy.items() if spans and unit[1] == "vehicle")
    idle = sum((plant, name) not in day.named for plant, _, name in away)
    return max(peak + gone - idle, Decimal(len(day.named)))

"""What a replan may claim: a true bound for each rank."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from cpsched.dispatch import pace
from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.replan import holes, promises
from cpsched.dispatch.replan.started_pours import StartedPours
from cpsched.dispatch.state import RunningDay
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan, Priority
from cpsched.solvers.interface import Control


class Proof:
    """`day` is as it was before any choice was made.

    The search's bounds hold for it only while `is_exact`: nothing was decided by a rule of thumb
    before the search. `found` has the search's figures and bounds, which leave out the orders held
    still.
    """

    def __init__(self, day: RunningDay, ranking: Ranking) -> None:
        is_narrowed = day.cautious or (day.may_mix_plants and not day.compiler.roster)
        self.day = replace(day, cautious=False, routed=day.may_mix_plants) if is_narrowed else day
        self.ranking = ranking
        self.has_holes = any(any(holes.holes(day, name)) for name in day.started)
        # On like trucks there is just one way to fill a hole as soon as possible.
        has_choice = self.has_holes and bool(day.compiler.roster or day.may_mix_plants)
        has_choice |= bool(day.compiler.short_of_a_pump)
        self.is_exact = not (is_narrowed or has_choice or _has_stranded_trucks(day))
        self.found: tuple[Sequence[Decimal], Sequence[Decimal]] = (), ()
        self.late_minutes = 0

    def finished(
        self,
        planned: RunningDay,
        made: Draft,
        figures: Sequence[Decimal],
        are_exact: Sequence[bool],
        pours: StartedPours,
        control: Control,
    ) -> Plan:
        """The draft with its stages and priorities. `figures` are the search's, for each rank."""
        bounds = []
        for rank, figure, part, bound in zip(
            self.ranking.ranks, figures, *self.found, strict=False
        ):
            with exactly():
                bounds.append(bound if rank is Objective.VEHICLES else bound + figure - part)
        bounds = bounds if self.is_exact else []
        if len(bounds) < len(figures):
            bounds += self._bounds_without_search(len(bounds))
        for index, rank in enumerate(self.ranking.ranks):
            if rank is Objective.VALUE and are_exact[index] and not control.strict:
                # Odd reports can make the checker cost the past differently, in every plan alike.
                with exactly():
                    bounds[index] += max(Decimal(0), made.totals.value - figures[index])
        if self.ranking.vehicles_yield:
            bounds[-1] = max(bounds[-1], Decimal(_vehicles_tied(planned, made)))
        first = [each for each in self._priorities(planned, made, pours) if each.value]
        return self.ranking.finished(planned, made, figures, bounds, first, control)

    def _bounds_without_search(self, first: int) -> list[Decimal]:
        ranks, bounds = self.ranking.ranks[first:], []
        trivial = replace(self.ranking, ranks=ranks).trivial_bounds(self.day)
        for rank, bound in zip(ranks, trivial, strict=True):
            objective = Objective.VALUE if rank == "net-value" else rank
            if self.has_holes and isinstance(objective, Objective):
                with exactly():
                    bound += holes.most_gained(self.day, objective)
            bounds.append(bound)
        return bounds

    def _priorities(self, day: RunningDay, made: Draft, pours: StartedPours) -> list[Priority]:
        rests = [(job, made.schedule.get(key)) for key, job in pours.jobs.items()]
        unmade, breach = (sum(of(*rest) for rest in rests) for of in (pace.unmade, pace.breach))
        late, exact = promises.late_minutes(day, made.schedule), self.is_exact
        return [
            Priority(name="unmade", value=Decimal(unmade), bound=Decimal(pours.unmade * exact)),
            Priority(name="breach", value=Decimal(breach), bound=Decimal(pours.breach * exact)),
            Priority(
                name="late-promises",
                value=Decimal(late),
                bound=Decimal(min(late, self.late_minutes) * exact),
            ),
        ]


def _has_stranded_trucks(day: RunningDay) -> bool:
    """Whether a truck is down for a while at another plant. The search pays for its drive home,
    and the checker only if it works again."""
    trips = day.fleet.trips
    down = ((x.plant, x.vehicle) for x in day.live.events if x.kind == "down")
    return any(
        key in day.fleet.away and key in trips and trips[key][-1].to != key[0] for key in down
    )


def _vehicles_tied(day: RunningDay, made: Draft) -> int:
    """How many vehicles any plan names that, like this one, moves no load and reassigns few."""
    kinds = {change.kind for change in made.plan.changes}
    if kinds & {"moved", "dropped"}:
        return 0
    if made.settled and "added" not in kinds:
        return made.totals.vehicles
    if "reassigned" in kinds:
        return 0
    new = {(change.order, change.load) for change in made.plan.changes if not change.was}
    coming = (x for x in made.plan.loads if not made.plan.has_started(x))
    return len({x.truck for x in coming if (x.order, x.load) not in new} | day.fleet.named)

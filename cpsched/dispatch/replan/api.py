"""`replan`: the rest of a day, around what has already happened."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from threading import Event
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch.asking import control_for, objectives_of, time_of
from cpsched.dispatch.bounding import finished, loose_ceilings
from cpsched.dispatch.drafting import Draft, NoVehicleError, draft
from cpsched.dispatch.events import events_at
from cpsched.dispatch.pacing import Pacing
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.rest import Future, Rest, as_planned
from cpsched.dispatch.state import Day
from cpsched.model.errors import InfeasibleError, InputError, LimitError, Problem
from cpsched.model.objective import Objective, parse_objectives
from cpsched.model.plan import Plan, Priority
from cpsched.model.scenario import Scenario
from cpsched.solvers.fast.search import search
from cpsched.solvers.interface import Control, Progress

_MOST_WAYS = 50
_SECONDS_TO_SHARE = 0.4


def replan(
    scenario: Scenario,
    plan: Plan,
    now: int | str,
    *,
    down: Iterable[str] = (),
    late: Mapping[str, int] | None = None,
    up: Iterable[str] = (),
    allow_drops: bool = False,
    change_penalty: Decimal | int | float | str = 0,
    objectives: str | Iterable[str] | None = None,
    time_limit: float = 10,
    gap: float = 0,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """A plan for the updated scenario that keeps every load of `plan` started before `now`.

    Vehicles, named as `P2/3` or `3`, go `down`, come back `up`, or are some minutes `late`. Pours
    under way come first, then the orders that `plan` serves (unless `allow_drops`), then the
    objectives, which default to the plan's, then the fewest changes. `change_penalty` is taken off
    the value for each load moved or dropped. The other settings are those of `solve`.
    """
    control = control_for(time_limit, workers, gap=gap, seed=seed, stop=stop)
    control = replace(control, on_progress=on_progress)
    chosen = objectives_of(plan) if objectives is None else parse_objectives(objectives)
    ranking = Ranking.around(chosen, not allow_drops, _penalty(change_penalty, chosen))
    minute = time_of(now, scenario, "now")
    events = events_at(scenario, plan, minute, down, late or {}, up)
    day = Day(scenario, plan, minute, events)
    try:
        return _Replanning(day, day, ranking, control).plan()
    except NoVehicleError:
        cautious = Day(scenario, plan, minute, events, cautious=True)
        return _Replanning(cautious, day, ranking, control).plan()


def _penalty(given: Decimal | int | float | str, objectives: Sequence[Objective]) -> Decimal:
    try:
        penalty = Decimal(str(given))
    except InvalidOperation:
        penalty = Decimal(-1)
    if not penalty.is_finite() or not 0 <= penalty < 10**15:
        message, remedy = f"{given} is not a price", "give an amount of money, 0 or more"
    elif penalty and Objective.VALUE not in objectives:
        message, remedy = "it is taken off value", "make value an objective, or leave it out"
    else:
        return penalty
    raise InputError(Problem(message, remedy, field="change penalty"))


class _Attempt(NamedTuple):
    made: Draft
    points: list[Decimal]
    ceilings: list[Decimal]


@dataclass
class _Replanning:
    """Plans `day`. Bounds must hold for `true_day`, which may allow more."""

    day: Day
    true_day: Day
    ranking: Ranking
    control: Control

    def plan(self) -> Plan:
        pacing = Pacing(self.day, self.control)
        attempts, complete = self._try_each(pacing)
        complete &= self.day is self.true_day
        best = max(attempts, key=lambda attempt: attempt.points)
        ceilings = _shared_ceilings(best, attempts) if complete else []
        if len(ceilings) < len(best.points):
            cost = pacing.cost * (self.day is self.true_day)
            loose = loose_ceilings(self.true_day, self.ranking, self.control, cost)
            ceilings += loose[len(ceilings) :]
        if self.ranking.ranks[-1] is Objective.VEHICLES:
            ceilings[-1] = min(ceilings[-1], Decimal(-self._vehicles_tied(best.made)))
        return finished(self.day, best.made, self.ranking, ceilings, self._pace(pacing, best.made))

    def _try_each(self, pacing: Pacing) -> tuple[list[_Attempt], bool]:
        """Plan around each best way for the pours to go on, and say if none was left untried."""
        attempts: list[_Attempt] = []
        conflict, complete = None, False
        ways = pacing.ways()
        way, following = next(ways), next(ways, None)
        alone = following is None and pacing.complete
        spare = 0 if alone else self.control.remaining / 5  # for the bound, if some go untried
        for tried in range(_MOST_WAYS):
            seconds = self.control.remaining - spare
            if tried and seconds <= 0:
                break
            try:
                attempts.append(self._attempt(way, seconds * (1 if following is None else 0.7)))
            except InfeasibleError as error:
                conflict = conflict or error
            except LimitError:
                break
            if following is None:
                complete = pacing.complete
                break
            way, following = following, next(ways, None)
        if not attempts:
            raise self._failure(conflict)
        return attempts, complete

    def _attempt(self, way: Future, seconds: float) -> _Attempt:
        day, ranking = self.day, self.ranking
        promised = {name: each for name, each in as_planned(day).items() if name not in day.started}
        rest = Rest(day, {**promised, **way})
        sharing = min(_SECONDS_TO_SHARE, seconds / 8)
        control = replace(self.control, deadline=monotonic() + seconds - sharing)
        found = search(
            rest.scenario, ranking.aims(rest), control, start=rest.start, holds=rest.holds
        )
        future = rest.future(found.assignments)
        made = draft(day, future, seconds=sharing, fewest=ranking.fewest_vehicles)
        ceilings = ranking.ceilings(rest, made, found.assignments, found.bounds)
        return _Attempt(made, ranking.points(day, made), ceilings)

    def _failure(self, conflict: InfeasibleError | None) -> Exception:
        if conflict is None:
            return LimitError("time ran out before a plan served the required orders; allow more")
        now = self.day.scenario.show_time(self.day.running.now or 0)
        return InfeasibleError(f"around what started before {now}, {conflict}", conflict.orders)

    def _vehicles_tied(self, made: Draft) -> int:
        """How many vehicles any plan names that, like this one, moves no load and reassigns few."""
        kinds = {change.kind for change in made.plan.changes}
        if kinds & {"moved", "dropped"}:
            return 0
        if made.settled and "added" not in kinds:
            return made.totals.vehicles
        if "reassigned" in kinds:
            return 0
        new = {(change.order, change.load) for change in made.plan.changes if not change.was}
        old = {(x.plant, x.vehicle) for x in made.plan.loads if (x.order, x.load) not in new}
        return len(old | self.day.named)

    def _pace(self, pacing: Pacing, made: Draft) -> list[Priority]:
        day, trusted = self.day, self.day is self.true_day
        coming = {name: len(each.arrivals) for name, each in made.future.items()}
        unmade = sum(len(day.slots(name)) - coming.get(name, 0) for name in day.started)
        past = {(load.order, load.load) for loads in day.started.values() for load in loads}
        minutes = sum(b.minutes for b in made.plan.breaches if (b.order, b.load) not in past)
        priorities = (
            Priority(name="unmade", value=Decimal(unmade), bound=pacing.unmade * trusted),
            Priority(name="breach", value=Decimal(minutes), bound=pacing.breach * trusted),
        )
        return [each for each in priorities if each.value]


def _shared_ceilings(best: _Attempt, attempts: Sequence[_Attempt]) -> list[Decimal]:
    """Bounds over all the attempts' plans, for as many ranks as their own bounds settle.

    An attempt's bound covers only the plans that match its own best in the earlier ranks.
    """
    ceilings = []
    for rank, points in enumerate(best.points):
        ceilings.append(max(attempt.ceilings[rank] for attempt in attempts))
        attempts = [attempt for attempt in attempts if attempt.ceilings[rank] >= points]
        if any(attempt.points[rank] > points for attempt in attempts):
            break
    return ceilings

"""`replan`: the rest of a day, around what has already happened."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from threading import Event

from cpsched.dispatch import pace
from cpsched.dispatch.asking import control_for, objectives_of, time_of
from cpsched.dispatch.drafting import Draft, NoVehicleError, draft
from cpsched.dispatch.events import events_at
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.replan.started_pours import StartedPours, settle
from cpsched.dispatch.same_trucks import on_same_trucks
from cpsched.dispatch.state import RunningDay
from cpsched.model.errors import InfeasibleError, InputError, Problem
from cpsched.model.objective import Objective, parse_objectives
from cpsched.model.plan import Plan, Priority
from cpsched.model.scenario import Scenario
from cpsched.solvers.conflicts import worded
from cpsched.solvers.fast.search import optimise
from cpsched.solvers.interface import ConflictError, Control, Progress
from cpsched.solvers.problem.objectives import amount

_SECONDS_TO_REASSIGN = 0.4
_SECONDS_A_LOAD_TO_FINISH = 1e-4

_log = logging.getLogger(__name__)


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
    day = RunningDay(scenario, plan, minute, events)
    try:
        return _replanned(day, day, ranking, control)
    except NoVehicleError:
        _log.info("the loads could not be shared among the trucks; trying again with more care")
        cautious = RunningDay(scenario, plan, minute, events, cautious=True)
        return _replanned(cautious, day, ranking, control)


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


def _replanned(day: RunningDay, true_day: RunningDay, ranking: Ranking, control: Control) -> Plan:
    """Plan `day`. Its bounds must hold for `true_day`, which may allow more."""
    if day.compiler.short_of_a_pump:
        day, true_day = _with_pumps_shared(day, control), true_day.with_limits({})
    compiler, running = day.compiler, day.as_planned()
    pours = settle(compiler, running, control)
    problem = compiler.problem(pours.jobs.get(k) or compiler.job(k) for k in compiler.open_keys())
    start = {key: placed for key, placed in running.items() if key not in pours.jobs}
    seconds = min(_SECONDS_TO_REASSIGN, control.remaining / 8)
    reserve = seconds + _SECONDS_A_LOAD_TO_FINISH * len(day.running.loads)
    measures = ranking.measures(day, problem)
    # On a real fleet, saving a truck would take loads off the trucks that they have.
    searched = measures[:-1] if ranking.vehicles_yield and problem.shifts and running else measures
    try:
        found = optimise(
            problem,
            searched,
            replace(control, deadline=control.deadline - reserve),
            start | pours.schedule,
            pace.pace_floors(problem),
        )
    except ConflictError as conflict:
        error, now = worded(conflict, compiler), day.scenario.show_time(day.now or 0)
        raise InfeasibleError(f"around what started before {now}, {error}", error.orders) from None
    kept = measures[:-1] if ranking.vehicles_yield else measures
    schedule = on_same_trucks(problem, kept, found.schedule, running, control.overdue(seconds))
    made = draft(day, schedule, seconds=seconds, fewest=ranking.fewest_vehicles)
    figures = [amount(each, each.of(problem, schedule)) for each in measures]
    bounds = [*found.bounds, *(amount(m, m.ceiling(problem)) for m in measures[len(searched) :])]
    bounds = bounds if day is true_day else ranking.trivial_bounds(true_day)
    if ranking.ranks[-1] is Objective.VEHICLES:
        bounds[-1] = max(bounds[-1], Decimal(_vehicles_tied(day, made)))
    first = _pace(pours, made, proved=day is true_day)
    return ranking.finished(day, made, figures, bounds, first, control)


def _with_pumps_shared(day: RunningDay, control: Control) -> RunningDay:
    """The pours that are short of a pump go on as if each had one, and end when that lets them."""
    free = day.with_limits({})
    hurried = replace(control, deadline=control.deadline - control.remaining / 2)
    orders, schedule = (
        day.scenario.orders,
        settle(free.compiler, free.as_planned(), hurried).schedule,
    )
    ends = {
        orders[key].id: max(arrival + mode.unloading for arrival, mode in placed.loads())
        for key, placed in schedule.items()
    }
    return day.with_limits(day.leave_by | ends)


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
    return len({x.truck for x in coming if (x.order, x.load) not in new} | day.named)


def _pace(pours: StartedPours, made: Draft, proved: bool) -> list[Priority]:
    """The priorities of the started pours, where they lose anything."""
    rests = [(job, made.schedule.get(key)) for key, job in pours.jobs.items()]
    unmade, breach = (sum(of(*rest) for rest in rests) for of in (pace.unmade, pace.breach))
    priorities = (
        Priority(name="unmade", value=Decimal(unmade), bound=Decimal(pours.unmade * proved)),
        Priority(name="breach", value=Decimal(breach), bound=Decimal(pours.breach * proved)),
    )
    return [each for each in priorities if each.value]

"""`replan`: the rest of a day, around what has already happened."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from threading import Event

from cpsched.dispatch.asking import control_for, objectives_of, time_of
from cpsched.dispatch.drafting import NoVehicleError
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.replan.planning import Replanning, Request
from cpsched.dispatch.state import RunningDay
from cpsched.model.checks import events as event_rules
from cpsched.model.errors import InfeasibleError, InputError, LimitError, Problem
from cpsched.model.live.day import LiveDay
from cpsched.model.live.events import GivenEvent
from cpsched.model.live.reading import day_at
from cpsched.model.live.ticket_rows import GivenTicket
from cpsched.model.objective import Objective, parse_objectives
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.conflicts import worded
from cpsched.solvers.interface import ConflictError, Control, Progress

MOST_LOADS_TO_RESHUFFLE = 400
"""A real fleet's running plan with more loads than this is only repaired, unless asked."""

_log = logging.getLogger(__name__)


def replan(
    scenario: Scenario,
    plan: Plan | None,
    now: int | str | None = None,
    *,
    events: Iterable[GivenEvent] = (),
    tickets: Iterable[GivenTicket] | None = None,
    ticketed: bool = False,
    down: Iterable[str] = (),
    late: Mapping[str, int] | None = None,
    up: Iterable[str] = (),
    allow_drops: bool = False,
    change_penalty: Decimal | int | float | str = 0,
    freeze: int = 0,
    reshuffle: bool | None = None,
    objectives: str | Iterable[str] | None = None,
    time_limit: float = 10,
    gap: float = 0,
    workers: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """A plan for the rest of the day, after `events` and `tickets`. `now` defaults to the latest.

    With tickets, or if `ticketed`, only a load with a ticket has started. Otherwise `plan`, which
    is None for a day that has none yet, is taken to have been followed. Vehicles, named as `P2/3`
    or `3`, go `down`, come back `up`, or are some minutes `late`.

    Pours under way come first, then promised times and the orders that `plan` serves (those unless
    `allow_drops`), then the objectives, which default to the plan's, then the fewest changes.
    `change_penalty` is taken off the value for each load moved or dropped. An order with a load
    that starts within `freeze` minutes stays as it is, if it still fits. With `reshuffle=False`
    only what the news has disturbed is planned anew; that is the default for a real fleet with a
    plan of more than 400 loads. The other settings are those of `solve`.
    """
    control = control_for(time_limit, workers, gap=gap, seed=seed, stop=stop)
    control = replace(control, on_progress=on_progress)
    running = plan or Plan(loads=())
    chosen = objectives_of(running) if objectives is None else parse_objectives(objectives)
    ranking = Ranking.around(chosen, not allow_drops, _penalty(change_penalty, chosen))
    if not isinstance(freeze, int) or freeze < 0:
        message = f"{freeze} is not a number of minutes"
        raise InputError(Problem(message, "give whole minutes, 0 or more", field="freeze"))
    minute = None if now is None else time_of(now, scenario, "now")
    rows = [] if tickets is None and ticketed else tickets
    live = day_at(scenario, plan, minute, events=events, tickets=rows, down=down, late=late, up=up)
    if live.now is None and live.events:
        message = "is needed to say that a vehicle is down, late or up"
        raise InputError(Problem(message, "give the time", field="now"))
    if reshuffle is None:
        reshuffle = (
            not live.scenario.fleet_features or len(running.loads) <= MOST_LOADS_TO_RESHUFFLE
        )
    return replanned(live, running, Request(ranking, freeze, reshuffle), control)


def replanned(live: LiveDay, running: Plan, request: Request, control: Control) -> Plan:
    """`replan`, for a day that has been read already."""
    if problems := list(_problems(live, running)):
        raise InputError(problems)
    day = RunningDay(live, running)
    if not (running.loads or running.unserved):
        request = Request(request.ranking.for_a_first_plan())
    try:
        return _attempt(day, request, control)
    except (ConflictError, LimitError) as error:
        if request.freeze or not request.reshuffle:
            _log.info("the required orders do not fit around those held still; letting all move")
            return replanned(live, running, Request(request.ranking), control)
        if isinstance(error, LimitError):
            raise
        conflict, now = worded(error, day.compiler), day.scenario.show_time(day.now or 0)
        message = f"around what started before {now}, {conflict}"
        raise InfeasibleError(message, conflict.orders) from None


def _attempt(day: RunningDay, request: Request, control: Control) -> Plan:
    try:
        return Replanning(day, request, control).plan()
    except NoVehicleError:
        _log.info("the loads could not be shared among the trucks; trying again with more care")
        return Replanning(replace(day, cautious=True), request, control).plan()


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


def _problems(live: LiveDay, plan: Plan) -> Iterator[Problem]:
    """What cannot be so in a plan that is taken to have been followed."""
    if live.state.has_tickets:
        return
    for name, loads in live.started.items():
        for plant in dict.fromkeys(load.plant for load in loads):
            if plant not in live.scenario.vehicle_names or not live.state.orders[name].travel(
                plant
            ):
                message = f"order {name} has started from plant {plant}, which may not serve it"
                remedy = "keep that plant in the scenario and in the order's outbound"
                yield Problem(message, remedy, field="plan")
    if not live.carries_state:
        running = plan.model_copy(update={"now": live.now})
        past = running.model_copy(update={"loads": tuple(filter(running.has_started, plan.loads))})
        for violation in event_rules.violations(live.scenario, past):
            yield Problem(violation.message, "correct the plan", field="plan")

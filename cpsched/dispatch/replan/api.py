"""`replan`: the rest of a day, around what has already happened."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from threading import Event

from cpsched.checker.past import impossible_facts
from cpsched.dispatch.arguments import objectives_of
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.reading import day_at
from cpsched.dispatch.replan.passes import planned
from cpsched.dispatch.replan.search import Request
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.reading import GivenTicket
from cpsched.model.live.state import State
from cpsched.model.objective import Objective, parse_objectives
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Control, Progress, control_for

MOST_LOADS_TO_RESHUFFLE = 400
"""A real fleet's running plan with more loads than this is only repaired, unless asked."""

_log = logging.getLogger(__name__)


def replan(
    scenario: Scenario | State,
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
    change_penalty: Decimal | int | float | str | None = None,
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
    A booked order is served late rather than not at all. `change_penalty` is taken off the value
    for each load moved or dropped. Without one, a day that is published or has a ticket holds
    still: nothing moves while it goes to plan, and otherwise only for a clear gain.

    An order with a load
    that starts within `freeze` minutes stays as it is, if it still fits. With `reshuffle=False`
    only what the news has disturbed is planned anew; that is the default for a real fleet with a
    plan of more than 400 loads. The other settings are those of `solve`.
    """
    control = control_for(time_limit, workers, gap=gap, seed=seed, stop=stop)
    control = replace(control, on_progress=on_progress)
    running = plan or Plan(loads=())
    chosen = objectives_of(running) if objectives is None else parse_objectives(objectives)
    penalty = None if change_penalty is None else _penalty(change_penalty, chosen)
    if not isinstance(freeze, int) or freeze < 0:
        message = f"{freeze} is not a number of minutes"
        raise InputError(Problem(message, "give whole minutes, 0 or more", field="freeze"))
    rows = [] if tickets is None and ticketed else tickets
    state = day_at(scenario, plan, now, events=events, tickets=rows, down=down, late=late, up=up)
    if penalty is None and not state.holds_still:
        penalty = Decimal(0)
    ranking = Ranking.around(chosen, not allow_drops, penalty)
    may_hold = penalty is None and not reshuffle and not allow_drops
    if reshuffle is None:
        reshuffle = not is_repaired(state, running)
    new = replanned(state, Request(ranking, freeze, reshuffle, may_hold), control)
    return new.model_copy(update={"owed": ()}) if allow_drops else new


def is_repaired(state: State, running: Plan) -> bool:
    """Whether a replan of that day is only a repair, unless it is asked to reshuffle."""
    is_large = len(running.loads) > MOST_LOADS_TO_RESHUFFLE
    return is_large and bool(state.scenario.fleet_features or state.noise)


def replanned(state: State, request: Request, control: Control) -> Plan:
    """`replan`, for a day that has been read already."""
    if problems := list(_problems(state)):
        raise InputError(problems)
    if not (state.plan.loads or state.plan.unserved):
        ranking = request.ranking.for_a_first_plan(bool(state.booked))
        request = Request(ranking, hint=request.hint)
    return planned(RestOfDay.of(state), request, control)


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


def _problems(state: State) -> Iterator[Problem]:
    """What cannot be so in a plan that is taken to have been followed."""
    if state.has_tickets:
        return
    for name, pour in state.pours.items():
        for plant in dict.fromkeys(load.plant for load in pour.made):
            if plant not in state.scenario.vehicle_names or not pour.order.travel(plant):
                message = f"order {name} has started from plant {plant}, which may not serve it"
                remedy = "keep that plant in the scenario and in the order's outbound"
                yield Problem(message, remedy, field="plan")
    running = state.plan.model_copy(update={"now": state.now})
    for violation in impossible_facts(state.scenario, running):
        yield Problem(violation.message, "correct the plan", field="plan")

"""The day as it stands, from a scenario, a running plan and what has been reported since."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cpsched.dispatch.departed import rebuilt_orders
from cpsched.files.scenarios import read_time
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import LiveEvent
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.orders import OrderEvent
from cpsched.model.events.reading import GivenTicket, read_events, read_tickets
from cpsched.model.events.ticket import Ticket
from cpsched.model.events.times import Dating
from cpsched.model.live import carried, shorthands
from cpsched.model.live.state import State
from cpsched.model.live.ticket_rows import latest_time, reports_of
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.notes import note, noting
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario


def day_at(
    day: Scenario | State,
    plan: Plan | None,
    now: int | str | None = None,
    *,
    events: Iterable[GivenEvent] = (),
    tickets: Iterable[GivenTicket] | None = None,
    down: Iterable[str] = (),
    late: Mapping[str, int] | None = None,
    up: Iterable[str] = (),
) -> State:
    """Fold the plan's own events, then what the scenario has changed, then the new reports.

    A caller that keeps the day's state gives that, and the plan's own events are then passed over.
    `tickets` are the whole past, even if there are none. Reports that come after `now` are left
    out. With no `now`, it is the time of the latest report, or else the plan's.
    """
    running, is_kept = plan or Plan(loads=()), isinstance(day, State)
    departed = [] if isinstance(day, State) else _departed(day, running)
    first = day if isinstance(day, State) else carried.refolded(day, running, departed)
    base = first.base
    given = [events] if isinstance(events, Mapping | LiveEvent) else list(events)
    rows = None if tickets is None else read_tickets(base, tickets, first.orders)
    minute = None if now is None else time_now(first, running, now, given, rows or ())
    news = read_events(base, given, day=first, now=running.now if minute is None else minute)
    news = _by_then(base, news, minute)
    down, up = ([names] if isinstance(names, str) else list(names) for names in (down, up))

    def with_news(before: State) -> State:
        state = before.after(news, now=minute)
        is_put_back = is_kept or (state.now or 0) < (before.now or 0)
        if problems := list(_problems(base, running, None if is_put_back else minute)):
            raise InputError(problems)
        times = (None if is_put_back else running.now, state.now, latest_time(rows or ()))
        at = max((x for x in times if x is not None), default=None) if minute is None else minute
        if rows is not None:
            at = at or 0
            state = state.with_tickets().after(reports_of(state, rows, at))
        if down or late or up:
            if at is None:
                message = "is needed to say that a vehicle is down, late or up"
                raise InputError(Problem(message, "give the time", field="now"))
            state = state.after(shorthands.named_events(state, running, at, down, late or {}, up))
        if not is_kept:
            state = state.after(list(carried.put_off(state, running, at or 0)))
        return state.at(at, running)

    state = with_news(first)
    if (settled := list(_settled(departed, state))) != departed:
        state = with_news(carried.refolded(base, running, settled))
    if state.has_tickets and not running.ticketed:
        _note_unticketed(state)
    return state


def time_asked(state: State, given: int | str, field: str) -> int:
    """The minute of a time that looks ahead."""
    if isinstance(given, int):
        return given
    with following(state.base.conventions):
        dated = given if state.now is None else Dating(state.orders).ahead(given, state.now)
    return read_time(str(dated), state.base, field)


def time_now(
    day: Scenario | State,
    plan: Plan,
    given: int | str,
    events: Sequence[GivenEvent],
    rows: Iterable[Ticket],
    field: str = "now",
) -> int:
    """A bare clock time is the one nearest to the plan's time, or else to the latest report."""
    if isinstance(given, int):
        return given
    state, latest = day if isinstance(day, State) else State(day), plan.now
    with following(state.base.conventions), noting(None):
        if latest is None:
            times = [*(x.at for x in read_events(state.base, events)), latest_time(rows)]
            latest = max((time for time in times if time is not None), default=None)
        dated = given if latest is None else Dating(state.orders).reported(given, latest)
    return read_time(str(dated), state.base, field)


def _note_unticketed(state: State) -> None:
    """The first ticket changes what counts as started, which may be a surprise."""
    if not any(load.ticket for load in (*state.plan.loads, *state.plan.history)):
        for load in state.timelines.coming:
            if state.now is not None and load.deliver < state.now and not load.reserved:
                text = "with tickets, these loads have not started, since they have none"
                note(text, f"{load.order} at {state.base.show_time(load.deliver)}")


def _departed(scenario: Scenario, plan: Plan) -> list[Order]:
    """The orders that the plan knows, and that have left the scenario."""
    orders = carried.departed_orders(scenario, plan)
    phoned = (event.order_id for event in plan.log if isinstance(event, OrderEvent))
    known = {*plan.book, *phoned, *(order.id for order in scenario.orders)}
    return orders + rebuilt_orders(scenario, plan, known)


def _settled(departed: Sequence[Order], state: State) -> Iterator[Order]:
    """A finished order is complete. Any other is cancelled, and kept if the day has more of it."""
    for order in departed:
        pour = state.pours[order.id]
        is_known = order.id in state.order_records or order.id in state.plan.book
        if pour.is_finished(state.now or 0):
            yield order
        elif (
            is_known
            or any(x.ticket or state.timelines.has_done(x, "pour") for x in pour.made)
            or pour.wasted
        ):
            yield carried.cancelled(order)


def _by_then(scenario: Scenario, events: list[LiveEvent], now: int | None) -> list[LiveEvent]:
    if now is None:
        return events
    for event in events:
        if event.at > now:
            note(f"events after {scenario.show_time(now)} were left out", event.id)
    return [event for event in events if event.at <= now]


def _problems(scenario: Scenario, plan: Plan, now: int | None) -> Iterator[Problem]:
    show = scenario.show_time
    if plan.date and scenario.date and plan.date != scenario.date:
        message = f"it is for {plan.date}, and the scenario is for {scenario.date}"
        yield Problem(message, "give the same day's plan", field="plan")
    if plan.now is not None and now is not None and now < plan.now:
        message = f"{show(now)} is before the plan was made, at {show(plan.now)}"
        yield Problem(message, f"give {show(plan.now)} or later", field="now")
    for (name, number), times in Counter((x.order, x.load) for x in plan.loads).items():
        if times > 1:
            message = f"order {name}, load {number} is there {times} times"
            yield Problem(message, "keep one", field="plan")

"""The day as it stands, from a scenario, a running plan and what has been reported since."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cpsched.model.errors import InputError, Problem
from cpsched.model.live import carried, shorthands
from cpsched.model.live.day import LiveDay
from cpsched.model.live.departed import rebuilt_orders
from cpsched.model.live.events import (
    AboutOrder,
    GivenEvent,
    LiveEvent,
    OrderEvent,
    order_of,
    read_events,
)
from cpsched.model.live.sorting import is_finished
from cpsched.model.live.state import State, unfolded
from cpsched.model.live.ticket_rows import GivenTicket, latest_time, read_tickets, reports_of
from cpsched.model.order import Order
from cpsched.model.parsing.notes import note
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario


def day_at(
    scenario: Scenario,
    plan: Plan | None,
    now: int | None = None,
    *,
    events: Iterable[GivenEvent] = (),
    tickets: Iterable[GivenTicket] | None = None,
    down: Iterable[str] = (),
    late: Mapping[str, int] | None = None,
    up: Iterable[str] = (),
) -> LiveDay:
    """Fold the plan's own events, then what the scenario has changed, then the new reports.

    `tickets` are the whole past, even if there are none. Reports that come after `now` are left
    out. With no `now`, it is the time of the latest report, or else the plan's.
    """
    base, running = unfolded(scenario), plan or Plan(loads=())
    news = read_events(base, events)
    rows = None if tickets is None else read_tickets(base, tickets)
    if problems := list(_problems(base, running, now)):
        raise InputError(problems)
    news = _by_then(base, news, now)

    def day_with(departed: Sequence[Order]) -> LiveDay:
        state = carried.last_fold(base, running)
        if state is None or departed or state.departed or state.is_supposed:
            state = carried.refolded(base, running, departed, running.now or 0)
        keeps_log = bool(running.carries_state or news or rows is not None or departed)
        state = state.after(shorthands.stored_events(running), trusted=True).after(news)
        times = (
            running.now,
            state.now if any(map(_tells_the_time, news)) else None,
            latest_time(rows or ()),
        )
        at = max((x for x in times if x is not None), default=None) if now is None else now
        if rows is not None:
            at = at or 0
            state = state.with_tickets().after(reports_of(state, rows, at))
        state = state.after(shorthands.named_events(state, at or 0, down, late or {}, up))
        return LiveDay(state, running, at, keeps_log)

    down, up = ([names] if isinstance(names, str) else list(names) for names in (down, up))
    departed = _departed(base, running)
    day = day_with(departed)
    settled = list(_settled(departed, day, running))
    day = day if settled == departed else day_with(settled)
    if day.state.has_tickets and not running.ticketed:
        _note_unticketed(day, running)
    return day


def _note_unticketed(day: LiveDay, plan: Plan) -> None:
    """The first ticket changes what counts as started, which may be a surprise."""
    if not any(load.ticket for load in (*plan.loads, *plan.history)):
        for load in (load for own in day.waiting.values() for load in own):
            if day.now is not None and load.deliver < day.now and not load.reserved:
                text = "with tickets, these loads have not started, since they have none"
                note(text, f"{load.order} at {day.scenario.show_time(load.deliver)}")


def _tells_the_time(event: LiveEvent) -> bool:
    """An order taken before the day begins starts no clock."""
    return event.at > 0 or not isinstance(event, AboutOrder)


def _departed(scenario: Scenario, plan: Plan) -> list[Order]:
    """The orders that the plan knows, and that have left the scenario."""
    orders = carried.departed_orders(scenario, plan)
    phoned = (order_of(event) for event in plan.log if isinstance(event, OrderEvent))
    known = {*plan.book, *phoned, *(order.id for order in scenario.orders)}
    return orders + rebuilt_orders(scenario, plan, known)


def _settled(departed: Sequence[Order], day: LiveDay, plan: Plan) -> Iterator[Order]:
    """A finished order is complete. Any other is cancelled, and kept only if a report names it."""
    state: State = day.state
    named = {*state.records.orders_touched(), *(x.order for x in state.tickets.values())}
    for order in departed:
        if is_finished(state.orders[order.id], day.started.get(order.id, ()), day.now or 0):
            yield order
        elif order.id in named or order.id in plan.book:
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

"""A plan's facts are its tickets, and its projections keep to the durations and the queue."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cpsched.checker.pours import Pour
from cpsched.checker.violation import Violation, broke
from cpsched.model import rules
from cpsched.model.events.ticket import STEPS, Ticket
from cpsched.model.live.state import State
from cpsched.model.live.ticketing import in_turn
from cpsched.model.money import plain
from cpsched.model.plan import Plan
from cpsched.model.vehicle import Truck
from cpsched.model.work import Absence, Load


def violations(
    state: State, facts: Sequence[Load], pours: Sequence[Pour], absences: Sequence[Absence]
) -> Iterator[Violation]:
    plan = state.plan
    for load in plan.loads:
        if load.status:
            yield broke("ticket", load, f"is counted as delivered, but is {load.status}")
        elif load.is_followed and not plan.has_started(load):
            yield broke("ticket", load, "has reports, but has not started", load.start)
    placed = (state.tickets.get(load.ticket or "") for load in facts)
    latest = {state.truck_of(x): x.ticket for x in in_turn(x for x in placed if x and x.is_whole)}
    last_loads = set(latest.values()) - _ended_by_a_repair(plan, absences)
    for load in facts:
        if ticket := state.tickets.get(load.ticket or ""):
            yield from _is_as_reported(state, load, ticket)
            if load.ticket in last_loads:
                yield from _is_projected(state, load, ticket, plan.now or 0)
        elif load.ticket or state.has_tickets:
            what = f"has ticket {load.ticket}, of which no report tells"
            what = what if load.ticket else "starts in the past, but has no ticket"
            yield broke("ticket", load, what, load.start)
    yield from _each_ticket_once(state, facts)
    for pour in pours:
        yield from _queue(pour)


def _ended_by_a_repair(plan: Plan, absences: Sequence[Absence]) -> set[str | None]:
    """The tickets of loads that were lost in a breakdown whose end is known."""
    repairs = [each for each in absences if each.kind == "down" and each.until is not None]
    return {
        load.ticket
        for load in plan.history
        for each in repairs
        if load.start <= each.since and each.truck == load.truck
    }


def _each_ticket_once(state: State, facts: Sequence[Load]) -> Iterator[Violation]:
    found = Counter(load.ticket for load in facts)
    for number, ticket in state.tickets.items():
        may_be_absent = (
            ticket.status == "void" or not ticket.is_whole or ticket.order not in state.orders
        )
        if found[number] > 1 or not (found[number] or may_be_absent):
            message = f"ticket {number} is in the plan {found[number]} times"
            yield Violation(rule="ticket", message=message, order=ticket.order)


def _is_as_reported(state: State, load: Load, ticket: Ticket) -> Iterator[Violation]:
    scenario, times = state.scenario, ticket.times()
    trucks = ["/".join(key) for key in (load.truck, state.truck_of(ticket))]
    status = None if ticket.status == "ok" else ticket.status
    pairs = {
        "order": (load.order, ticket.order),
        "vehicle": trucks,
        "plant": (load.plant, ticket.plant or load.plant),
        "status": (load.status or "ok", status or "ok"),
        "reported": (", ".join(x for x in STEPS if x in load.reported), ", ".join(times)),
    }
    if ticket.quantity is not None and ticket.quantity != load.quantity:
        pairs["quantity"] = plain(load.quantity or 0), plain(ticket.quantity)
    if (ticket.returned or 0) != (load.returned or 0):
        pairs["returned"] = plain(load.returned or 0), plain(ticket.returned or 0)
    for step, time in times.items():
        if (planned := load.begins if step == "pour" else getattr(load, step)) != time:
            pairs[step] = scenario.show_time(planned), scenario.show_time(time)
    for field, (ours, theirs) in pairs.items():
        if ours != theirs:
            what = f"has {field} {ours or 'none'}, but ticket {load.ticket} says {theirs}"
            yield broke("ticket", load, what, load.start)


def _is_projected(state: State, load: Load, ticket: Ticket, now: int) -> Iterator[Violation]:
    """After its last report a truck's latest load is no quicker than usual, and is not past."""
    show, order = state.scenario.show_time, state.expected.orders.get(load.order)
    if order is None or not ticket.is_whole or ticket.tracked is False:
        return
    truck = state.scenario.trucks_by_key.get(load.truck) or Truck(*load.truck)
    travel, has_eta = order.travel(load.plant), "eta" in load.reported or load.deliver == now
    soonest = {
        "depart": load.start,
        "deliver": load.depart + (travel[0] if travel and not has_eta else 0),
        "leave": load.begins + (0 if load.status else rules.unloading(order, truck, load.quantity)),
        "back": load.leave + (order.return_from_site(load.to) or 0) + order.wash,
    }
    for step in STEPS[STEPS.index([*ticket.times()][-1]) + 1 :]:
        if step in soonest and (time := getattr(load, step)) < (least := max(soonest[step], now)):
            what = f"has {step} at {show(time)}, which is not reported and can't be before"
            yield broke("projection", load, f"{what} {show(least)}", time)


def _queue(pour: Pour) -> Iterator[Violation]:
    """A ticketed load that is still at the site, or on its way, waits for the one before it."""
    show, now = pour.scenario.show_time, pour.plan.now or 0
    for before, load in pairwise(pour.started):
        is_open = load.ticket and load.leave > now and not {"pour", "leave"} & {*load.reported}
        if is_open and load.begins < (free := rules.site_is_free(pour.order, before)):
            what = f"begins to unload at {show(load.begins)}, but load {before.load} is there"
            yield broke("queue", load, f"{what} until {show(free)}", load.begins)

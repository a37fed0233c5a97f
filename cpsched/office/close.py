"""`close`: what a day delivered, what can be billed, and what its drivers are to be paid for."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from cpsched.dispatch.reading import day_at
from cpsched.files.history import load_history
from cpsched.files.writing import StrPath
from cpsched.model import quantities
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.reading import GivenTicket
from cpsched.model.events.ticket import STEPS, Ticket
from cpsched.model.live.carried import state_of
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.parsing.notes import noting
from cpsched.model.plan import Plan
from cpsched.model.risk import usual_load
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.shifts import shift_at
from cpsched.model.trucks.worked_shifts import WorkedShift, shifts_worked
from cpsched.model.work import CallIn, Load
from cpsched.office.closing import (
    ClosedDay,
    ClosedLoad,
    ClosedOrder,
    ClosedShift,
    Closing,
    LoadStatus,
    Missing,
    Planned,
    Use,
)
from cpsched.office.sums import closed_together, per_hour, summed, total

_USES: dict[tuple[str, str], Use] = {
    ("start", "depart"): "loading",
    ("depart", "deliver"): "driving",
    ("deliver", "pour"): "waiting",
    ("pour", "leave"): "pouring",
    ("leave", "back"): "returning",
}
_OF_A_SHIFT = ("paid", "overtime", "quantity_per_truck_hour")


def close(
    scenario: Scenario | State,
    plan: Plan | None = None,
    *,
    tickets: Iterable[GivenTicket] | None = None,
    events: Iterable[GivenEvent] = (),
    planned: Plan | None = None,
) -> Closing:
    """The day's figures, from reported times only.

    Reports come from the plan's log, `events` and `tickets`. The totals stand beside those of
    `planned`, or else of `plan` if that was made before the first ticket.
    """
    state = day_at(scenario, plan, events=events, tickets=tickets)
    if not state.has_tickets:
        remedy = "give the day's tickets or events, or a plan that was replanned with them"
        raise InputError(Problem("the day has no tickets, so nothing is known of it", remedy))
    if planned is None and plan and not any(x.ticket for x in (*plan.loads, *plan.history)):
        planned = plan
    if planned and planned.date and state.base.date and planned.date != state.base.date:
        message = f"it is for {planned.date}, and the scenario is for {state.base.date}"
        raise InputError(Problem(message, "give the same day's plan", field="planned"))
    return _Closer(state).closing(_planned(state, planned) if planned and planned.loads else None)


def close_days(
    path: StrPath,
    *,
    orders: Sequence[StrPath] = (),
    tickets: Sequence[StrPath],
    since: dt.date | str | None = None,
    until: dt.date | str | None = None,
    columns: dict[str, str] | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Closing:
    """Close the days of exported orders and tickets together, from `since` to `until` inclusive."""
    history = load_history(path, orders, tickets, columns=columns, on_note=on_note)
    with noting(on_note):
        days = list(history.days(since, until, keeps_strays=True))
        if history.problems:
            raise InputError(history.problems)
        return closed_together(close(day.scenario, tickets=day.tickets) for day in days)


def _late(state: State, order: Order, arrival: int) -> int:
    """Counted from the promised time, if the customer was given one."""
    promise = state.record(order.id).promise
    return max(0, arrival - (order.requested if promise is None else promise))


def _planned(day: State, plan: Plan) -> Planned:
    """A plus load that is only held in reserve has no quantity, and counts for none."""
    state = state_of(day.base, plan)
    scenario, plan = state.scenario, state.plan
    pours = [(day.orders.get(name), loads) for name, loads in plan.loads_by_order().items()]
    served = [(state.orders.get(own[0].order, order), own) for order, own in pours if order]
    return Planned(
        delivered=total(
            order.quantity and quantities.delivered(order, own) for order, own in served
        ),
        served=len(served),
        on_time=sum(
            _late(state, x, own[0].deliver) <= scenario.on_time_within for x, own in served
        ),
        paid=sum(shift.paid_minutes for shift in shifts_worked(scenario, plan)),
    )


def _between(first: int | None, second: int | None) -> int | None:
    return None if first is None or second is None else second - first


class _Closer:
    def __init__(self, state: State) -> None:
        self._state, self._date = state, state.base.date
        self._facts = {load.ticket: load for load in state.timelines.facts}
        self._made = {load.ticket for pour in state.pours.values() for load in pour.made}
        self._missing: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._unclocked: list[str] = []
        whole = sorted((x for x in state.tickets.values() if x.is_whole), key=self._turn)
        self._loads = {ticket.ticket or "": self._load(ticket) for ticket in whole}

    def closing(self, planned: Planned | None) -> Closing:
        state, by_order = self._state, {name: list[ClosedLoad]() for name in self._state.orders}
        for load in self._loads.values():
            by_order.setdefault(load.order, []).append(load)
        orders = [self._order(name, loads) for name, loads in by_order.items()]
        drivers, minutes = [], Counter[Use]()
        for shift, call in self._shifts():
            drivers.append(self._shift(shift, call))
            minutes += self._uses(shift, drivers[-1])
        return summed(
            [ClosedDay(date=self._date, planned=planned)],
            orders,
            drivers,
            list(self._loads.values()),
            minutes,
            name=state.base.name,
            timezone=state.base.timezone,
            unit=state.unit_of(next(iter(state.orders), "")),
            missing=tuple(self._all_missing()),
        )

    def _turn(self, ticket: Ticket) -> int:
        """An arrival that is not reported is projected, but only to put the loads in order."""
        load = self._facts.get(ticket.ticket)
        if load is None or ticket.deliver is not None:
            return ticket.first_time if ticket.deliver is None else ticket.deliver
        usual = self._state.timelines.usual
        depart = load.start + usual(load, "depart") if ticket.depart is None else ticket.depart
        return min(load.deliver, depart + usual(load, "deliver"))

    def _status(self, ticket: Ticket) -> LoadStatus:
        if ticket.status in ("rejected", "void"):
            return ticket.status
        is_poured = ticket.ticket in self._made or ticket.order not in self._state.orders
        return "delivered" if is_poured else "wasted"

    def _load(self, ticket: Ticket) -> ClosedLoad:
        state, number, status = self._state, ticket.ticket or "", self._status(ticket)
        fact, order = self._facts.get(number), state.orders.get(ticket.order or "")
        batched = fact.quantity if fact else ticket.quantity
        returned, turn = ticket.returned or Decimal(0), state.ticket_records[number].diversion
        waiting = billable = None
        if status == "delivered":
            waiting = _between(ticket.deliver, ticket.pour)
            self._need(number, ("deliver", "pour"), "waiting")
            if order and order.free_time is not None:
                stay = _between(ticket.deliver, ticket.leave)
                billable = stay and max(0, stay - order.free_time)
                self._need(number, ("deliver", "leave"), "billable")
            if order is None:
                self._missing[number, "a known order"] += ("ordered", "late", "billable")
            if batched is None:
                self._missing[number, "quantity"].append("delivered")
        return ClosedLoad(
            date=self._date,
            ticket=number,
            order=ticket.order or "",
            vehicle=state.names.id(state.truck_of(ticket)),
            plant=fact.plant if fact else ticket.plant,
            status=status,
            diverted_from=turn and turn.order,
            batched=batched,
            is_weighed=ticket.quantity is not None,
            returned=returned,
            delivered=(batched and batched - returned) if status == "delivered" else Decimal(0),
            waiting=waiting,
            billable=billable,
            **{step: getattr(ticket, step) for step in STEPS},
        )

    def _need(self, number: str, steps: Iterable[str], *figures: str) -> bool:
        """Whether the ticket has those times. Each that it lacks is listed as missing."""
        lacking = [x for x in steps if getattr(self._state.tickets[number], x) is None]
        for step in lacking:
            self._missing[number, step] += figures
        return not lacking

    def _order(self, name: str, tickets: Sequence[ClosedLoad]) -> ClosedOrder:
        scenario, order = self._state.scenario, self._state.orders.get(name)
        loads = [load for load in tickets if load.status == "delivered"]
        delivered = total(load.delivered for load in loads)
        late = on_time = ordered_rate = None
        if order and loads and self._need(loads[0].ticket, ["deliver"], "late", "on_time_share"):
            late = _late(self._state, order, loads[0].deliver or 0)
            on_time = late <= scenario.on_time_within
        if order:
            usual = usual_load(scenario, order)
            ordered_rate = order.rate or per_hour(usual.quantity, usual.step)
        free_time = order and order.free_time
        return ClosedOrder(
            date=self._date,
            order=name,
            customer=(order and order.named("customer")) or None,
            mix=(order and order.named("mix")) or None,
            label=order and order.label,
            requested=order and order.requested,
            promised=self._state.record(name).promise,
            ordered=order and order.quantity,
            delivered=delivered,
            returned=total(load.returned for load in loads),
            rejected=total(x.batched or Decimal(0) for x in tickets if x.status == "rejected"),
            loads=len(loads),
            late=late,
            on_time=on_time,
            rate=per_hour(delivered, self._pouring(loads)) if loads else None,
            ordered_rate=ordered_rate,
            waiting=total(load.waiting for load in loads),
            free_time=free_time,
            billable=None if free_time is None else total(load.billable for load in loads),
        )

    def _pouring(self, loads: Sequence[ClosedLoad]) -> int | None:
        """The minutes from the first load's beginning to pour until the last has left."""
        began = self._need(loads[0].ticket, ["pour"], "rate")
        if not (self._need(loads[-1].ticket, ["leave"], "rate") and began):
            return None
        pours = (load.pour for load in loads if load.pour is not None)
        return max(load.leave for load in loads if load.leave is not None) - min(pours)

    def _shifts(self) -> Iterator[tuple[WorkedShift, CallIn | None]]:
        """Each shift that has a ticket or a clocking, with what the clock says of it."""
        state, scenario = self._state, self._state.scenario
        calls = {
            (key, shift_at(scenario, scenario.trucks_by_key[key], call.start)): call
            for key, own in state.timelines.attendance.clocked_in.items()
            for call in own
            if call.reported or call.end is not None
        }
        facts = Plan.model_construct(loads=tuple(self._facts.values()), now=state.now)
        for shift in shifts_worked(scenario, facts):
            hours = shift_at(scenario, shift.truck, shift.loads[0].depart)
            yield shift, calls.pop((shift.truck.key, hours), None)
        for call in calls.values():
            truck = scenario.trucks_by_key[call.truck]
            yield WorkedShift(truck, call.start, call.start, (), (), (), 0), call

    def _shift(self, shift: WorkedShift, call: CallIn | None) -> ClosedShift:
        """The clock comes before the tickets."""
        truck, vehicle = shift.truck, self._state.names.id(shift.truck.key)
        start = call.start if call and self._is_clocked(call, shift) else self._start(shift)
        if call and call.end is not None:
            reported = (time for load in shift.loads for _, time in self._marks(load))
            end: int | None = max([call.end, *reported])
        elif shift.loads:
            end = self._end(shift)
        else:
            end = None
            self._unclocked.append(vehicle)
        known = None if start is None or end is None else replace(shift, start=start, end=end)
        loads = [self._loads[load.ticket or ""] for load in shift.loads]
        return ClosedShift(
            date=self._date,
            vehicle=vehicle,
            driver=truck.driver,
            start=start,
            end=end,
            paid=known and known.paid_minutes,
            overtime=known and known.overtime_minutes,
            loads=sum(load.status == "delivered" for load in loads),
            quantity=total(load.delivered for load in loads),
        )

    def _is_clocked(self, call: CallIn, shift: WorkedShift) -> bool:
        """Whether its start is known apart from the tickets."""
        clockings = self._state.fleet.trucks[call.truck].clockings
        return not (call.reported and shift.loads) or any(
            max(x.at, shift_at(self._state.base, shift.truck, x.at).since) == call.start
            for x in clockings
            if not x.is_down
        )

    def _start(self, shift: WorkedShift) -> int | None:
        """A day that begins or ends at another plant has a drive of which no ticket tells."""
        first = shift.loads[0]
        step = "start" if self._state.base.vehicle_during_manufacture else "depart"
        is_known = self._need(first.ticket or "", [step], "start", *_OF_A_SHIFT)
        if first.plant not in (shift.truck.home, shift.truck.key[0]):
            self._missing[first.ticket or "", "the drive from home"] += ("start", *_OF_A_SHIFT)
            return None
        return shift.start if is_known else None

    def _end(self, shift: WorkedShift) -> int | None:
        last = shift.loads[-1]
        is_known = self._need(last.ticket or "", ["back"], "end", *_OF_A_SHIFT)
        if last.to not in (shift.truck.home, shift.truck.key[0]):
            self._missing[last.ticket or "", "the drive home"] += ("end", *_OF_A_SHIFT)
            return None
        return shift.end if is_known else None

    def _uses(self, shift: WorkedShift, row: ClosedShift) -> Counter[Use]:
        """The minutes between each two reported times. They add up to those that are paid for."""
        marks = [(load, *mark) for load in shift.loads for mark in self._marks(load)]
        minutes: Counter[Use] = Counter()
        reached = max(marks[0][2], shift.start + shift.truck.pre_trip) if marks else 0
        for (was, before, _), (load, step, time) in pairwise(marks):
            use = _USES.get((before, step), "unreported") if was is load else "unreported"
            if was is not load and (before, step) == ("back", "start"):
                use = "between"
            elif was is load and load.status and (before, step) == ("deliver", "leave"):
                use = "waiting"
            minutes[use] += max(0, time - reached)
            reached = max(reached, time)
        if row.paid is not None:
            minutes["off_road"] = row.paid - minutes.total()
        return minutes

    def _marks(self, load: Load) -> Iterable[tuple[str, int]]:
        return self._state.tickets[load.ticket or ""].times().items()

    def _all_missing(self) -> Iterator[Missing]:
        for number, ticket in self._state.tickets.items():
            if not ticket.is_whole and ticket.status not in ("rejected", "void"):
                what = "order" if not ticket.order else "start" if ticket.vehicle else "vehicle"
                self._missing[number, what] = []
        for (number, what), figures in self._missing.items():
            known = self._loads.get(number) or self._state.tickets[number]
            yield Missing(
                date=self._date,
                ticket=number,
                order=known.order,
                vehicle=known.vehicle,
                what=what,
                figures=tuple(dict.fromkeys(figures)),
            )
        for vehicle in self._unclocked:
            yield Missing(
                date=self._date,
                ticket=None,
                order=None,
                vehicle=vehicle,
                what="clock-out",
                figures=("end", *_OF_A_SHIFT),
            )

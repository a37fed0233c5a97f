"""A running plan and the state of its day, read at one moment."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from itertools import count
from typing import Any

from cpsched.model import rules, underway
from cpsched.model.layout import as_plan, in_order
from cpsched.model.live import carried, movements
from cpsched.model.live.alerts import alerts
from cpsched.model.live.followed import Following
from cpsched.model.live.sorting import sort_out
from cpsched.model.live.state import State
from cpsched.model.live.ticketed import Ticketing
from cpsched.model.plan import Change, Load, Plan
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.shifts import NEVER


class LiveDay:
    """What has happened, projected to `now`, and what the running plan still intends.

    With no `now`, nothing has started. If `keeps_log` is false, the plan's `events` are enough to
    carry the state, as in format 1.
    """

    def __init__(self, state: State, plan: Plan, now: int | None, keeps_log: bool = True) -> None:
        self.state, self.scenario, self.now = state, state.scenario, now
        minute = -NEVER if now is None else now
        if state.has_tickets:
            ticketing = Ticketing(state, plan)
            trips, self.history = ticketing.trips(), []
            waiting = [load for own in ticketing.unticketed.values() for load in own]
        else:
            following = Following(state, plan, minute)
            trips, self.history, waiting = following.trips, following.history, following.waiting
        self.started, retired = sort_out(state, trips, minute)
        before = {(load.ticket, load.truck, load.start) for load in plan.history}
        self.retired = [
            Change(kind=why, order=load.order, load=load.load, was=load)
            for why, load in retired
            if (load.ticket, load.truck, load.start) not in before
        ]
        self.history += (load for _, load in retired)
        self.started = {name: _numbered_once(loads) for name, loads in self.started.items()}
        self.facts = [*(load for own in self.started.values() for load in own), *self.history]
        self.waiting = self._by_order(waiting)
        trucks = movements.by_truck(state, self.facts)
        self.events = movements.absences(state, trucks, now)
        self.transfers = movements.transfers(state, plan, trucks, minute)
        self.assigns = dict(movements.assigns(state, self.facts, minute))
        self.promises = {
            name: time
            for name, time in state.promises.items()
            if name not in self.started and name in state.orders and state.orders[name].wanted
        }
        begun = (load.order for load in self.facts)
        self._carried = carried.keys_for(state, begun) if keeps_log else {}

    @property
    def carries_state(self) -> bool:
        """Whether its plans carry a log, a book or tickets."""
        return bool(self._carried)

    def what_if(self, scenario: Scenario) -> "LiveDay":
        """The same past, with a variant of the folded scenario. Its plans are checked by that."""
        day = copy(self)
        day.scenario, day.state = scenario, self.state.supposing(scenario)
        return self if scenario is self.scenario else day

    def earliest(self, name: str) -> int:
        """The soonest arrival of a load that follows all the order's started ones."""
        order = self.state.orders[name]
        return max(rules.next_arrival(order, self.started[name][-1]), order.window[0])

    def may_change_plant(self, name: str) -> bool:
        """Whether the rest of a started pour may come from any plant in its `outbound`."""
        order, made = self.state.orders[name], self.started[name]
        return underway.may_change_plant(self.scenario, order, made, self.now or 0)

    def plan(self, coming: Iterable[Load], **fields: Any) -> Plan:
        """The plan of the facts and these loads, with the state and the alerts. Check it next."""
        loads = in_order([*coming, *(load for own in self.started.values() for load in own)])
        past = {"now": self.now, "events": self.events, "history": tuple(self.history)}
        plan = as_plan(self.scenario, loads, self.transfers, **past, **fields)
        if self._carried:
            plan = plan.model_copy(update=self._carried)
            carried.remember(self.state, plan.log, plan.book)
        return plan.model_copy(update={"alerts": alerts(self.scenario, plan)})

    def _by_order(self, waiting: Iterable[Load]) -> dict[str, list[Load]]:
        """Loads are numbered on from their order's tickets, or else keep a number that is free."""
        pours = defaultdict(list)
        for load in sorted(waiting, key=lambda load: (load.deliver, load.load)):
            pours[load.order].append(load)
        for name, loads in pours.items():
            made = self.started.get(name, [])
            if self.state.has_tickets:
                pours[name] = [_numbered(x, n) for n, x in enumerate(loads, len(made) + 1)]
            else:
                pours[name] = _numbered_once([*made, *loads])[len(made) :]
        return dict(pours)


def _numbered(load: Load, number: int) -> Load:
    return load if load.load == number else load.model_copy(update={"load": number})


def _numbered_once(loads: Sequence[Load]) -> list[Load]:
    """The loads, of which any that repeats a number has the lowest that is free."""
    taken = {load.load for load in loads}
    if len(taken) == len(loads):
        return list(loads)
    free = (number for number in count(1) if number not in taken)
    firsts: Mapping[int, Load] = {load.load: load for load in reversed(loads)}
    return [load if firsts[load.load] is load else _numbered(load, next(free)) for load in loads]


def day_of(state: State, plan: Plan | None, now: int | None = None) -> LiveDay:
    """The day by a state that the caller keeps. `now` defaults to the latest that is known."""
    plan = plan or Plan(loads=())
    known = [time for time in (state.now, plan.now) if time is not None]
    return LiveDay(state, plan, max(known, default=None) if now is None else now)

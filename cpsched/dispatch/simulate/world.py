"""A day as it really goes: a discrete-event simulation that reports itself in events."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import ceil
from typing import Any, Protocol

from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.yard import (
    Command,
    Drive,
    TruckStatus,
    Unloading,
    Yard,
    clear_drives,
    lead_time,
)
from cpsched.model.events.base import LiveEvent
from cpsched.model.events.kinds import KINDS
from cpsched.model.live.orders import fields_of
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load, Transfer

_Process = Iterator[int]
"""It runs until it yields a minute, and goes on at that minute."""

_GIVEN_UP_AFTER = 6 * 60
"""With nothing moving for this many minutes after the last window, pours stay unfinished."""


class Policy(Protocol):
    def commands(self, yard: Yard) -> Iterable[Command]:
        """What to do this minute. Each command is carried out before the next is asked for."""


def opening_of(scenario: Scenario) -> tuple[Scenario, int]:
    """The scenario with the orders known when the day begins, and that minute.

    It begins when a truck might have to set off for the earliest order.
    """
    drives = (x for times in scenario.transfer_times.values() for x in times.values())
    begins = min((_first_need(scenario, x) for x in scenario.orders), default=0)
    begins -= max(drives, default=0)
    known = tuple(x for x in scenario.orders if x.booked is None or x.booked <= max(begins, 0))
    return scenario.model_copy(update={"orders": known}), begins


def _first_need(scenario: Scenario, order: Order) -> int:
    leads = (lead_time(order, plant.id) for plant in scenario.plants if order.travel(plant.id))
    return order.window[0] - ceil(
        max(leads, default=0) * max(scenario.rush_hours.values(), default=1)
    )


class World:
    """It knows the future, and `yard` does not. Transfers and batching take their usual times."""

    def __init__(self, scenario: Scenario, draws: Draws) -> None:
        self.draws = draws.on(scenario)
        self.opening, begins = opening_of(scenario)
        self.yard = Yard(self.opening, begins)
        self._agenda: list[tuple[int, int, _Process]] = []
        self._turns, self._tickets = count(), count(1)
        self._site_free: dict[str, int] = {}
        self._on_the_way: dict[TruckKey, tuple[str, Load]] = {}
        self._carrying: set[TruckKey] = set()
        self._lost: set[str] = set()
        self._jobs, self._last_news = 0, begins
        self._last_window = max((order.window[1] for order in scenario.orders), default=begins)
        for order in scenario.orders:
            self._start(self._customer(order))
        for status in self.yard.trucks.values():
            if breakdown := draws.breakdown(status.truck.key, begins, self._last_window):
                self._start(self._breakdown(status, *breakdown))

    @property
    def now(self) -> int:
        return self.yard.now

    @property
    def is_over(self) -> bool:
        if self._jobs or self.now <= self._last_window:
            return False
        is_stuck = self.now > max(self._last_window, self._last_news) + _GIVEN_UP_AFTER
        return is_stuck or not any(map(self.yard.is_open, self.yard.orders))

    def play(self, policy: Policy, until: int = NEVER) -> list[LiveEvent]:
        """Go on a minute at a time, up to that one or the end of the day. Gives the new events."""
        seen = len(self.yard.events)
        while self.now < until and not self.is_over:
            for command in policy.commands(self.yard):
                self.carry_out(command)
            self.advance(self.now + 1)
        return self.yard.events[seen:]

    def advance(self, until: int) -> None:
        """Let time pass, with no new load."""
        while self._agenda and self._agenda[0][0] <= until:
            self.yard.now, _, process = heappop(self._agenda)
            self._start(process)
        self.yard.now = max(self.now, until)

    def carry_out(self, command: Command) -> None:
        status = self.yard.trucks[command.truck]
        if isinstance(command, Drive):
            self._start(self._job(status, self._drive(status, command.to)))
        else:
            self._start(self._job(status, self._trip(status, command)))

    def as_driven(self, plan: Plan) -> Plan:
        """The plan with the transfers that were really made, of which no event tells."""
        return plan.model_copy(update={"transfers": tuple(self.yard.transfers)})

    def _start(self, process: _Process) -> None:
        for minute in process:
            if minute > self.now:
                heappush(self._agenda, (minute, next(self._turns), process))
                return

    def _report(self, kind: str, **fields: Any) -> None:
        own = {"id": f"{kind}-{len(self.yard.events) + 1}", "at": self.now, "kind": kind}
        self.yard.events.append(KINDS[kind].model_validate(own | fields))
        self._last_news = self.now

    def _customer(self, order: Order) -> _Process:
        """A will-call is confirmed for its requested time when its notice begins."""
        orders, name = self.yard.orders, order.id
        if name not in orders:
            yield order.booked or self.now
            orders[name] = order
            self._report("order", order=fields_of(order))
        cancels = self.draws.cancellation(order, self.now) if order.wanted else None
        confirms = min(order.requested - order.notice, _first_need(self.opening, order))
        if order.status == "will-call" and (cancels is None or confirms < cancels):
            yield confirms
            orders[name] = order.model_copy(update={"status": "firm"})
            self._report("confirm", order=name)
        if cancels is not None:
            yield cancels
            orders[name] = order.model_copy(update={"status": "cancelled"})
            self._report("cancel", order=name)

    def _breakdown(self, status: TruckStatus, at: int, repair: int) -> _Process:
        """A load on its way is lost. A truck that is past its site gets back before it stops."""
        key = status.truck.key
        yield at
        while status.jobs and key not in self._on_the_way:
            yield self.now + 1
        status.is_down, until = True, self.now + repair
        self._report("down", home=key[0], vehicle=key[1], until=until)
        if key in self._on_the_way:
            ticket, load = self._on_the_way.pop(key)
            self._lost.add(ticket)
            self.yard.forget(load)
            self._report("ticket", ticket=ticket, status="void")
        yield until
        status.is_down = False
        self._report("up", home=key[0], vehicle=key[1])

    def _job(self, status: TruckStatus, work: _Process) -> _Process:
        status.jobs, self._jobs = status.jobs + 1, self._jobs + 1
        began = self.now
        yield from work
        status.jobs, self._jobs = status.jobs - 1, self._jobs - 1
        status.busy.append((began, self.now))

    def _drive(self, status: TruckStatus, to: str) -> _Process:
        (home, name), place, start = status.truck.key, status.place, self.now
        route = self.yard.routes.between(place, to)
        for plant in route.plants if route else ():
            end = start + self.opening.transfer_times[place][plant]
            leg = Transfer(home=home, vehicle=name, from_=place, to=plant, start=start, end=end)
            self.yard.transfers.append(leg)
            place, start = plant, end
        status.place = place
        yield start

    def _trip(self, status: TruckStatus, load: Load) -> _Process:
        ticket, order = str(next(self._tickets)), self.yard.orders[load.order]
        said = partial(self._report, "ticket", ticket=ticket)
        drawn = partial(self.draws.minutes, order=order.id, load=load.load)
        out, home = clear_drives(order, load.plant, load.to)
        roads = self.opening.roads
        what = ("order", "home", "vehicle", "plant", "to", "quantity", "start")
        self.yard.record(load)
        status.place = load.to
        said(**{name: getattr(load, name) for name in what})
        if not self.opening.vehicle_during_manufacture:
            yield load.depart
            while load.truck in self._carrying or status.is_down:
                yield self.now + 1
        self._carrying.add(load.truck)
        self._on_the_way[load.truck] = ticket, load
        yield load.depart
        if ticket not in self._lost:
            said(depart=self.now)
            yield self.now + roads.leaving(drawn(out, leg="out"), self.now)
        if ticket in self._lost:
            while status.is_down:
                yield self.now + 1
        else:
            del self._on_the_way[load.truck]
            pace = self.draws.pace(order.id) if status.truck.unload is None else 1
            unloading = drawn((load.leave - load.begins) * pace, leg="pour")
            yield from self._at_site(order, load, said, unloading, pace)
            yield self.now + roads.leaving(drawn(home, leg="back"), self.now) + order.wash
        self._carrying.remove(load.truck)
        said(back=self.now)

    def _at_site(
        self, order: Order, load: Load, said: Callable[..., None], unloading: int, pace: float
    ) -> _Process:
        """A truck waits for the window to open, and for its turn. Where trucks unload side by side,
        the spacing between them is at the crew's pace."""
        said(deliver=self.now)
        begins = max(self.now, self._site_free.get(order.id, order.window[0]))
        step = max(unloading, order.spacing or 0)
        if order.spacing is not None and order.spacing <= load.leave - load.begins:
            is_side_by_side = order.spacing < load.leave - load.begins
            step = min(round(order.spacing * pace), unloading) if is_side_by_side else unloading
        self._site_free[order.id] = begins + step
        yield begins
        self.yard.unloadings[order.id].append(seen := Unloading(load, self.now))
        said(pour=self.now)
        yield begins + unloading
        seen.left = self.now
        said(leave=self.now)

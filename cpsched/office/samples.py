"""What one past day's tickets show of each step, beside what was stated for it."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.model import rules
from cpsched.model.events.orders import OrderRecord
from cpsched.model.events.ticket import Ticket
from cpsched.model.learned import place_of
from cpsched.model.live.orders import fold_order
from cpsched.model.live.state import State
from cpsched.model.noise import Noise
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.truck_names import TruckNames
from cpsched.model.vehicle import Truck, TruckKey

_MOST_TIMES, _LEEWAY = 5, 10
"""A step is impossible if it is so many times longer or shorter than stated, and is also off by
more than so many minutes."""
_LONGEST_LOADING = 120

COLUMNS = {
    "unloading": ("pour", "minutes", "stated", "quantity"),
    "driving": ("pour", "minutes", "stated", "clear", "clock"),
    "loading": ("pour", "minutes", "stated"),
    "washing": ("pour", "minutes", "stated", "clear", "clock", "wash"),
}
"""The figures that are kept of each step. `clear` is the stated drive on clear roads, which begins
at `clock`. The minutes of `washing` are from leaving the site until the truck is back."""


class Pour(NamedTuple):
    """An order's loads from one plant. `crew` is the same for all of the order's."""

    crew: int
    customer: str
    work: str
    plant: str
    place: str


@dataclass
class Samples:
    """Each of the `steps` has a row for each load, whose `pour` is a place in `pours`."""

    date: dt.date | None
    unit: str
    noise: Noise
    traffic: dict[str, Decimal]
    tickets: int = 0
    pours: list[Pour] = field(default_factory=list)
    steps: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    set_aside: Counter[str] = field(default_factory=Counter)


def samples_of(scenario: Scenario, tickets: Iterable[Ticket]) -> Samples:
    """Of a day that is known from tables."""
    return _Sampler(scenario, {order.id: order for order in scenario.orders}, {}, ()).of(tickets)


def samples_of_state(state: State) -> Samples:
    """Of a day that is known from its events. An order whose pace was restated during its pour is
    taken as it was ordered."""
    orders, began = dict(state.orders), dict[str, int]()
    for ticket in state.tickets.values():
        if ticket.is_whole and ticket.order:
            began[ticket.order] = min(ticket.first_time, began.get(ticket.order, NEVER))
    for name, minute in began.items():
        if (record := state.record(name)).paced_at > minute:
            events = [event for event in state.about(("order", name)) if event.at <= minute]
            first = fold_order(state.base, state.first_orders.get(name), events, record)[0]
            orders[name] = first or orders[name]
    diverted = {number for number, record in state.ticket_records.items() if record.diversion}
    stated = state.base.model_copy(update={"learned": None})
    return _Sampler(stated, orders, state.order_records, diverted).of(state.tickets.values())


class _Sampler:
    def __init__(
        self,
        scenario: Scenario,
        orders: Mapping[str, Order],
        records: Mapping[str, OrderRecord],
        diverted: Collection[str],
    ) -> None:
        self._scenario, self._orders, self._records = scenario, orders, records
        self._diverted, self._names = diverted, TruckNames(scenario)
        noise, unit = scenario.stated_noise or Noise(), scenario.unit or "m³"
        self._found = Samples(scenario.date, unit, noise, scenario.traffic)
        self._rows: dict[str, list[tuple[float, ...]]] = {step: [] for step in COLUMNS}
        self._pours: dict[Pour, int] = {}
        self._trucks: dict[tuple[str | None, ...], Truck] = {}
        self._roads = scenario.roads
        self._overlapped: set[int] = set()

    def of(self, tickets: Iterable[Ticket]) -> Samples:
        by_order: dict[str, list[Ticket]] = defaultdict(list)
        by_truck: dict[TruckKey, list[tuple[int, Ticket]]] = defaultdict(list)
        for first, ticket in self._usable(tickets):
            by_order[ticket.order or ""].append(ticket)
            by_truck[self._truck(ticket).key].append((first, ticket))
        for own in by_truck.values():
            for (_, before), (first, ticket) in pairwise(own):
                # The next load may be ticketed while its truck is still on the way back.
                if before.back is not None and (ticket.depart or first) < before.back:
                    self._overlapped.add(id(before))
        for crew, (name, loads) in enumerate(by_order.items()):
            self._add_pour(crew, self._orders[name], loads)
        found = self._found
        found.pours = list(self._pours)
        for step, rows in self._rows.items():
            found.steps[step] = np.array(rows, float).reshape(-1, len(COLUMNS[step]))
        return found

    def _usable(self, tickets: Iterable[Ticket]) -> Iterator[tuple[int, Ticket]]:
        """In order of their first times. Overlapping exports may have one twice."""
        seen, aside = set(), self._found.set_aside
        timed = [(min(times.values()), x) for x in tickets if (times := x.times())]
        for first, ticket in sorted(timed, key=lambda each: each[0]):
            key = ticket.ticket, ticket.order, ticket.vehicle, first
            self._found.tickets += 1
            if key in seen:
                aside["tickets that are given twice"] += 1
            elif ticket.status in ("rejected", "void") or ticket.ticket in self._diverted:
                aside["tickets that were void, rejected or diverted"] += 1
            elif ticket.order not in self._orders or not ticket.vehicle:
                aside["tickets with no known order, or no truck"] += 1
            else:
                yield first, ticket
            seen.add(key)

    def _truck(self, ticket: Ticket) -> Truck:
        if (names := (ticket.vehicle, ticket.home, ticket.plant)) not in self._trucks:
            key = self._names.key(ticket.vehicle or "", ticket.home, ticket.plant)
            self._trucks[names] = self._scenario.trucks_by_key.get(key) or Truck(*key)
        return self._trucks[names]

    def _add_pour(self, crew: int, order: Order, tickets: Sequence[Ticket]) -> None:
        names = order.named("customer").strip(), order.named("work").strip()
        place, leaves = place_of(order), [x.leave for x in tickets if x.leave is not None]
        for ticket in tickets:
            truck = self._truck(ticket)
            plant = ticket.plant or truck.home
            pour = self._pours.setdefault(Pour(crew, *names, plant, place), len(self._pours))
            self._add_unloading(pour, order, ticket, truck, leaves)
            if (travel := order.travel(plant)) is None:
                self._found.set_aside["drives from a plant that has no stated time"] += 1
                continue
            if ticket.start is not None and ticket.depart is not None:
                minutes = ticket.depart - ticket.start
                if 0 < minutes <= _LONGEST_LOADING:
                    self._rows["loading"].append((pour, minutes, order.making(plant) or 0))
                else:
                    self._found.set_aside["impossible loading times"] += 1
            if ticket.depart is not None and ticket.deliver is not None and travel[0]:
                stated, clock = self._drive(travel[0], ticket.depart)
                self._add("driving", pour, ticket.deliver - ticket.depart, stated, travel[0], clock)
            goes_home = ticket.to == plant or not (ticket.to or self._may_roam(truck, plant))
            if id(ticket) in self._overlapped:
                self._found.set_aside["returns after the truck's next load had left"] += 1
            elif ticket.leave is not None and ticket.back is not None and goes_home:
                stated, clock = self._drive(travel[1], ticket.leave)
                minutes, wash = ticket.back - ticket.leave, order.wash
                self._add("washing", pour, minutes, stated + wash, travel[1], clock, wash)

    def _may_roam(self, truck: Truck, plant: str) -> bool:
        return len(self._scenario.plants) > 1 and (truck.roams or truck.home != plant)

    def _drive(self, clear: int, minute: int) -> tuple[int, int]:
        return self._roads.leaving(clear, minute), self._scenario.clock_at(minute)[1]

    def _add_unloading(
        self, pour: int, order: Order, ticket: Ticket, truck: Truck, leaves: Sequence[int]
    ) -> None:
        """One whose beginning is not reported began when the truck came, the window opened or the
        truck before it left. That cannot be told where the order has a `spacing` of its own."""
        begins, end = ticket.pour, ticket.leave
        if end is None or truck.unload is not None:
            return
        sizes = filter(None, (order.quantity, order.load_size, truck.size))
        quantity = ticket.quantity or min(sizes, default=None)
        poured = quantity and quantity - (ticket.returned or 0)
        if poured == 0 or not (stated := rules.unloading(order, truck, poured)):
            return
        if begins is None and ticket.deliver is not None:
            before = max((time for time in leaves if time < end), default=None)
            if before is not None and order.spacing not in (None, stated):
                return
            opens = order.window[0] if order.window[0] < end else -NEVER
            begins = max(ticket.deliver, opens, -NEVER if before is None else before)
        record = self._records.get(order.id)
        if begins is not None and not (record and record.is_stopped(begins, end)):
            self._add("unloading", pour, end - begins, stated, float(poured or nan))

    def _add(self, step: str, pour: int, minutes: int, stated: int, *others: float) -> None:
        is_far = not stated / _MOST_TIMES <= minutes <= stated * _MOST_TIMES
        if minutes <= 0 or (is_far and abs(minutes - stated) > _LEEWAY):
            what = "return" if step == "washing" else step
            self._found.set_aside[f"impossible {what} times"] += 1
        else:
            self._rows[step].append((pour, minutes, stated, *others))

"""The state of a day: its scenario and its events, folded in order of time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, TypeVar

from cpsched.model import memo
from cpsched.model.errors import InputError, Problem
from cpsched.model.live import fleet, tickets
from cpsched.model.live.events import (
    AboutFleet,
    AboutOrder,
    Assign,
    Down,
    GivenEvent,
    LiveEvent,
    Move,
    TicketEvent,
    Undo,
    Up,
    order_of,
    read_events,
)
from cpsched.model.live.fleet import Outage
from cpsched.model.live.log import ConflictingEvent as ConflictingEvent
from cpsched.model.live.log import Log
from cpsched.model.live.orders import fold_order, unknown_order
from cpsched.model.live.ticket import Ticket, times_in_order
from cpsched.model.order import Order
from cpsched.model.parsing.conventions import following
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.vehicle import TruckKey
from cpsched.model.validation.faults import Fault, collected

_Kind = TypeVar("_Kind", bound=LiveEvent)


@memo.once
def remembered(scenario: Scenario) -> dict[str, Any]:
    """What is known of this very object: the `base` that it was folded from, and its last fold."""
    return {}


def unfolded(scenario: Scenario) -> Scenario:
    """The user's own scenario, given that or one that events have been folded into."""
    base: Scenario = remembered(scenario).get("base", scenario)
    return base


class State:
    """It never changes: `after` gives the next state, and refolds only what the events concern.

    `ticketed` says that tickets are the whole past even while there are none. `departed` are
    orders that have left the scenario, and that the day still needs.
    Trucks are keyed by their home in `base`, wherever they have been moved.
    """

    def __init__(
        self, scenario: Scenario, ticketed: bool = False, departed: Sequence[Order] = ()
    ) -> None:
        scenario = unfolded(scenario)
        self.base, self.ticketed = scenario, ticketed
        self.departed = tuple(departed)
        self.first_orders = {order.id: order for order in (*scenario.orders, *departed)}
        self.orders = self.first_orders
        self.promises: dict[str, int] = {}
        self.tickets: dict[str, Ticket] = {}
        self.trucks_of_tickets: dict[str, TruckKey] = {}
        self.records = Log()
        self.is_supposed = False
        self._scenario = None if departed else scenario

    @property
    def log(self) -> tuple[LiveEvent, ...]:
        """Every event as it came in, also those that are void."""
        return self.records.events

    @property
    def void(self) -> frozenset[str]:
        """The ids of the events that are undone."""
        return self.records.void

    @property
    def now(self) -> int | None:
        """The latest `at` of the events in force."""
        return self.records.latest

    @property
    def has_tickets(self) -> bool:
        """Whether a load has started only if it has a ticket."""
        return self.ticketed or bool(self.tickets)

    @property
    def scenario(self) -> Scenario:
        """The scenario with its orders as they now stand, plants down closed, and trucks moved."""
        if self._scenario is None:
            plants = fleet.plants_now(self.base, self.moves(), self.plant_outages())
            parts = {"orders": tuple(self.orders.values()), "plants": plants}
            changed = {key: x for key, x in parts.items() if x != getattr(self.base, key)}
            self._scenario = self.base.model_copy(update=changed) if changed else self.base
            if changed:
                remembered(self._scenario)["base"] = self.base
        return self._scenario

    def after(self, events: Iterable[GivenEvent], *, trusted: bool = False) -> "State":
        """The state with these events too. They are taken whole, or else raise InputError.

        `trusted` events were accepted before, and stand even if the scenario has since changed.
        """
        records, touched = self.records.extended(read_events(self.base, events))
        if records is self.records:
            return self
        state = copy(self)
        state.records = records
        state._fold_orders({order_of(x): None for x in touched if isinstance(x, AboutOrder)})
        state._fold_tickets({x.ticket: None for x in touched if isinstance(x, TicketEvent)})
        if any(isinstance(x, AboutOrder | Move | Down | Up) for x in touched):
            state._scenario = None
        if not trusted:
            with following(self.base.conventions):
                if problems := list(dict.fromkeys(state._problems(touched, self))):
                    raise InputError(problems)
        return state

    def with_tickets(self) -> "State":
        state = copy(self)
        state.ticketed = True
        return state

    def supposing(self, scenario: Scenario) -> "State":
        """The same state, as if its events had folded to this scenario. It takes no more events."""
        state = copy(self)
        state.orders = {order.id: order for order in scenario.orders}
        state._scenario, state.is_supposed = scenario, True
        return state

    def of_kind(self, kind: type[_Kind]) -> list[_Kind]:
        """The events in force of one of the kinds about the fleet, in order of time."""
        return [event for event in self.records.about_fleet() if isinstance(event, kind)]

    def truck(self, report: AboutFleet | Ticket) -> TruckKey:
        return fleet.truck_meant(self.base, report)

    def moves(self) -> dict[TruckKey, list[Move]]:
        found = defaultdict(list)
        for event in self.of_kind(Move):
            found[self.truck(event)].append(event)
        return dict(found)

    def plant_outages(self) -> dict[str, list[Outage]]:
        return self._outages(of_trucks=False)

    def truck_outages(self) -> dict[TruckKey, list[Outage]]:
        return self._outages(of_trucks=True)

    def _outages(self, of_trucks: bool) -> dict[Any, list[Outage]]:
        found = defaultdict(list)
        for event in self.records.about_fleet():
            if isinstance(event, Down | Up) and bool(event.vehicle) == of_trucks:
                found[self.truck(event) if of_trucks else event.plant].append(event)
        return {key: fleet.outages(events) for key, events in found.items()}

    def _fold_orders(self, names: Mapping[str, None]) -> None:
        if not names:
            return
        orders: dict[str, Order | None] = dict(self.orders)
        self.promises = {name: x for name, x in self.promises.items() if name not in names}
        problems: list[Problem] = []
        for name in names:
            events = self.records.about_order(name)
            try:
                orders[name], promise = fold_order(self.base, self.first_orders.get(name), events)
            except InputError as error:
                problems += error.problems
                continue
            if promise is not None:
                self.promises[name] = promise
        if problems:
            raise InputError(problems)
        added = sorted(orders.keys() - self.first_orders.keys(), key=self._when_added)
        self.orders = {name: x for name in (*self.first_orders, *added) if (x := orders[name])}

    def _when_added(self, name: str) -> tuple[int, str]:
        return min((event.at for event in self.records.about_order(name)), default=0), name

    def _fold_tickets(self, numbers: Mapping[str, None]) -> None:
        if not numbers:
            return
        self.tickets, self.trucks_of_tickets = dict(self.tickets), dict(self.trucks_of_tickets)
        for number in numbers:
            self.tickets.pop(number, None)
            self.trucks_of_tickets.pop(number, None)
            if reports := self.records.about_ticket(number):
                self.tickets[number] = ticket = tickets.merged(reports)
                if ticket.is_whole:
                    self.trucks_of_tickets[number] = self.truck(ticket)

    def _problems(self, touched: Sequence[LiveEvent], before: "State") -> Iterator[Problem]:
        blamed: dict[str, TicketEvent] = {}
        for event in touched:
            if isinstance(event, TicketEvent):
                blamed[event.ticket] = event
            elif event.id not in self.void:
                yield from map(event.problem, self._unknown_names(event))
        for number in blamed.keys() & self.tickets.keys():
            ticket = self.tickets[number]
            faults = (*self._unknown_names(ticket), *times_in_order(ticket))
            yield from map(blamed[number].problem, faults)
        yield from self._clashes(blamed)
        for name in before.orders.keys() - self.orders.keys():
            if own := [n for n, x in self.tickets.items() if x.order == name]:
                undo = next(event for event in touched if isinstance(event, Undo))
                message = f"order {name} would be gone, but ticket {own[0]} is for it"
                yield undo.problem(Fault(message, "cancel the order, or undo the ticket too"))

    def _unknown_names(self, report: LiveEvent | Ticket) -> list[Fault]:
        faults: list[Fault] = []
        if isinstance(report, AboutOrder | Assign | Ticket):
            name = order_of(report) if isinstance(report, AboutOrder) else report.order
            if name is not None and name not in self.orders:
                faults.append(unknown_order(name, self.orders))
        if isinstance(report, AboutFleet | Ticket):
            faults += fleet.unknown_plants(self.base, report)
            if report.vehicle:
                with collected(faults):
                    fleet.truck_named(self.base, report)
        return faults

    def _clashes(self, blamed: Mapping[str, TicketEvent]) -> Iterator[Problem]:
        trucks = self.trucks_of_tickets
        by_truck: dict[TruckKey, list[Ticket]] = {trucks[n]: [] for n in blamed if n in trucks}
        for number, truck in trucks.items() if by_truck else ():
            if truck in by_truck:
                by_truck[truck].append(self.tickets[number])
        for own in by_truck.values():
            for pair in tickets.clashes(self.base, own):
                other, ticket = pair if pair[1].ticket in blamed else reversed(pair)
                if event := blamed.get(ticket.ticket or ""):
                    yield event.problem(tickets.clash_fault(self.base, ticket, other))

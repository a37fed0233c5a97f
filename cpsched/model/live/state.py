"""The state of a day: its scenario and its events folded in order of time, and its timelines."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any

from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import LiveEvent, Subject, Undo
from cpsched.model.events.fleet import FleetRecord, Outage, outages
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.orders import OrderRecord
from cpsched.model.events.reading import read_events
from cpsched.model.events.ticket import Ticket, times_in_order
from cpsched.model.events.tickets import TicketEvent, TicketRecord
from cpsched.model.events.times import DRIFT
from cpsched.model.live.estimates import Expected
from cpsched.model.live.log import Log
from cpsched.model.live.orders import fold_order
from cpsched.model.live.timelines import OrderTimeline, Timelines, TruckTimeline
from cpsched.model.noise import Noise
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.stored import as_stored, is_stored
from cpsched.model.plan import Plan
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.truck_names import TruckNames, with_truck_at
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Absence, Break, CallIn, Load, Transfer, is_fact

_OfATruck = Load | Transfer | Break | CallIn | Absence
_NO_PLAN = Plan(loads=())
_USUAL_NOISE = Noise()


class State:
    """It never changes: `after` gives the next state, and refolds only what the events concern.

    `ticketed` says that tickets are the whole past even while there are none. `departed` are
    orders that have left the scenario, and that the day still needs. `plan` is the one that is
    being followed, and `trucks` and `pours` are the timelines: see `at`.
    """

    def __init__(
        self, scenario: Scenario, ticketed: bool = False, departed: Sequence[Order] = ()
    ) -> None:
        self.base, self.ticketed, self.departed = scenario, ticketed, tuple(departed)
        self.names = TruckNames(scenario)
        self.first_orders = {order.id: order for order in (*scenario.orders, *departed)}
        self.orders = self.first_orders
        self.tickets: dict[str, Ticket] = {}
        self.records = Log()
        self.order_records: dict[str, OrderRecord] = {}
        self.ticket_records: dict[str, TicketRecord] = {}
        self.fleet = FleetRecord(self.names)
        self.now: int | None = None
        """The latest `at` of the events in force, or the minute that it is read `at`."""
        self.plan = _NO_PLAN
        self._scenario = None if departed else scenario
        self._timelines: Timelines | None = None
        self._expected: Expected | None = None
        self._is_exact = False
        self.books_all = False
        """Whether every firm order is booked, and not only those that a plan has served."""

    @property
    def log(self) -> tuple[LiveEvent, ...]:
        """Every event as it came in, also those that are void."""
        return self.records.events

    @property
    def void(self) -> frozenset[str]:
        """The ids of the events that are undone."""
        return self.records.void

    @property
    def has_tickets(self) -> bool:
        """Whether a load has started only if it has a ticket."""
        return self.ticketed or bool(self.tickets)

    @property
    def has_reports(self) -> bool:
        """Whether there is more to the day than its scenario and its plan."""
        return bool(self.log or self.ticketed or self.departed)

    @property
    def scenario(self) -> Scenario:
        """The scenario with its orders as they now stand, plants down closed, and trucks moved."""
        if self._scenario is None:
            scenario = self.base
            for key, record in sorted(self.fleet.trucks.items()):
                if record.moves:
                    scenario = with_truck_at(scenario, key, record.moves[-1].plant)
            plants = tuple(_closed(x, self.plant_outages(x.id)) for x in scenario.plants)
            parts = {"orders": tuple(self.orders.values()), "plants": plants}
            changed = {key: x for key, x in parts.items() if x != getattr(scenario, key)}
            self._scenario = scenario.model_copy(update=changed) if changed else scenario
        return self._scenario

    @property
    def noise(self) -> Noise | None:
        """The scenario's, or else the usual figures if the day has tickets."""
        if self._is_exact:
            return None
        is_unsaid = self.base.noise is None and not self.base.habits
        return _USUAL_NOISE if is_unsaid and self.has_tickets else self.base.stated_noise

    @property
    def holds_still(self) -> bool:
        """Whether people are working to the plan: it is published, or the day has a ticket."""
        return bool(self.tickets or self.about(("publish", "")))

    @property
    def news(self) -> list[LiveEvent]:
        """The events that the running plan does not know of."""
        return list(self.log[len(self.plan.log) :])

    @property
    def booked(self) -> set[str]:
        """The orders that expect to be served, and have not started."""
        known = {*(load.order for load in self.plan.loads), *self.plan.owed}
        return {
            name
            for name, pour in self.pours.items()
            if pour.order.wanted and not pour.made
            if name in known
            or pour.order.must_serve
            or pour.promise is not None
            or (self.books_all and pour.order.status == "firm")
        }

    @property
    def expected(self) -> Expected:
        if self._expected is None:
            self._expected = Expected(self)
        return self._expected

    @property
    def timelines(self) -> Timelines:
        if self._timelines is None:
            self._timelines = Timelines(self)
        return self._timelines

    @property
    def trucks(self) -> Mapping[TruckKey, TruckTimeline]:
        return self.timelines.trucks

    @property
    def pours(self) -> Mapping[str, OrderTimeline]:
        return self.timelines.pours

    def after(
        self, events: Iterable[GivenEvent], *, now: int | None = None, trusted: bool = False
    ) -> "State":
        """The state with these events too. They are taken whole, or else raise InputError.

        `now` is what the clock says, if there is one. `trusted` events were accepted before, and
        stand even if the scenario has since changed.
        """
        given = read_events(self.base, events, day=self, now=self.now if now is None else now)
        records, touched = self.records.extended(given)
        if records is self.records:
            return self
        state = self._afresh()
        state.records, state.now = records, records.latest
        subjects = dict.fromkeys(event.subject for event in touched)
        with as_stored(trusted or is_stored()):
            state._fold_orders([name for kind, name in subjects if kind == "order"])
        state._fold_tickets([name for kind, name in subjects if kind == "ticket"])
        if ("fleet", "") in subjects:
            state.fleet, state._scenario = FleetRecord(self.names), None
            for event in records.about(("fleet", "")):
                event.apply(state.fleet)
        if not trusted:
            with following(self.base.conventions):
                if problems := list(dict.fromkeys(state._problems(touched, self, now))):
                    raise InputError(problems)
        return state

    def at(self, now: int | None, plan: Plan | None = None) -> "State":
        """The state read at that minute, beside the plan that is being followed.

        With no `now`, nothing has started.
        """
        state = self._afresh()
        state._scenario, state.now = self.scenario, now
        state.plan = state._rekeyed(plan or _NO_PLAN)
        if now == self.now and not self._is_exact:  # what is expected owes nothing to the plan
            state._expected = self._expected
        return state

    def with_tickets(self) -> "State":
        state = self._afresh()
        state.ticketed = True
        return state

    def with_all_booked(self) -> "State":
        state = copy(self)
        state.books_all = True
        return state

    def as_planned(self, plan: Plan) -> "State":
        """The state as that plan has it. If it was made for exact times, they are taken so."""
        state = self.at(plan.now, plan)
        state._is_exact = plan.noise is None and (plan.totals is not None or self.has_tickets)
        state._expected = None if state._is_exact else state._expected
        return state

    def supposing(self, scenario: Scenario) -> "State":
        """The same past, as if the events had folded to this scenario. It takes no more events."""
        state = self._afresh()
        state.orders, state._scenario = {order.id: order for order in scenario.orders}, scenario
        state._timelines = self.timelines.supposing(state.expected.orders)
        return state

    def _afresh(self) -> "State":
        state = copy(self)
        state._timelines, state._expected, state._is_exact = None, None, False
        return state

    def _rekeyed(self, plan: Plan) -> Plan:
        """The plan with each truck by its key, where it names one by another plant.

        The scenario may list the truck elsewhere by now, which only the past may do. And a stored
        plan may call a truck by the plant that it was moved to.
        """
        names = ("loads", "history", "transfers", "breaks", "call_ins", "events")
        parts = {name: getattr(plan, name) for name in names}
        strange = {x.truck for own in parts.values() for x in own} - self.base.trucks_by_key.keys()
        keys = {old: new for old in strange if (new := self.names.stored(old)) != old}
        moved = {key for key, record in self.fleet.trucks.items() if record.moves}

        def rekeyed(part: _OfATruck) -> _OfATruck:
            key = keys.get(part.truck)
            is_to_come = isinstance(part, Load | Transfer) and not is_fact(part, self.now)
            if key is None or (is_to_come and key not in moved):
                return part
            owner = "plant" if isinstance(part, Absence) else "home"
            return part.model_copy(update={owner: key[0], "vehicle": key[1]})

        update = {name: tuple(map(rekeyed, own)) for name, own in parts.items() if keys}
        return plan.model_copy(update=update) if keys else plan

    def has(self, event: LiveEvent) -> bool:
        """Whether the log has this very event."""
        place = self.records.positions.get(event.id)
        return place is not None and self.log[place].content == event.content

    def event(self, name: str) -> LiveEvent:
        return self.log[self.records.positions[name]]

    def about(self, subject: Subject) -> Sequence[Any]:
        return self.records.about(subject)

    def record(self, order: str) -> OrderRecord:
        return self.order_records.get(order) or OrderRecord({})

    def unit_of(self, order: str) -> str:
        """The scenario's unit, or the `unit` among the order's details, or else m³."""
        given = self.orders[order].details if order in self.orders else {}
        details = given or self.base.defaults.get("details", {})
        return str(self.base.unit or details.get("unit", "m³"))

    def plant_outages(self, plant: str) -> list[Outage]:
        return outages(self.fleet.plants.get(plant, ()))

    def truck_of(self, ticket: Ticket) -> TruckKey:
        return self.names.key(ticket.vehicle or "", ticket.home, ticket.plant)

    def _fold_orders(self, names: Sequence[str]) -> None:
        if not names:
            return
        orders: dict[str, Order | None] = dict(self.orders)
        self.order_records, self._scenario = dict(self.order_records), None
        problems: list[Problem] = []
        for name in names:
            first, events = self.first_orders.get(name), self.about(("order", name))
            try:
                folded = fold_order(self.base, first, events, self.record(name))
                orders[name], self.order_records[name] = folded
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        added = sorted(orders.keys() - self.first_orders.keys(), key=self._when_added)
        self.orders = {name: x for name in (*self.first_orders, *added) if (x := orders[name])}

    def _when_added(self, name: str) -> tuple[int, str]:
        return min((event.at for event in self.about(("order", name))), default=0), name

    def _fold_tickets(self, numbers: Sequence[str]) -> None:
        if numbers:
            self.tickets, self.ticket_records = dict(self.tickets), dict(self.ticket_records)
        for number in numbers:
            record = self.ticket_records[number] = TicketRecord()
            for event in self.about(("ticket", number)):
                event.apply(record)
            if record.fields:
                self.tickets[number] = record.ticket()
            else:
                self.tickets.pop(number, None)

    def _problems(
        self, touched: Sequence[LiveEvent], before: "State", now: int | None
    ) -> Iterator[Problem]:
        """An event that is taken and changes nothing is told of in a note."""
        clock, show = (
            max((x for x in (now, self.now) if x is not None), default=0),
            self.base.show_time,
        )
        for event in (each for each in touched if each.id not in self.void):
            kind, name = event.subject
            yield from map(event.problem, event.faults(self))
            if kind == "order" and (why := self.record(name).passed_over.get(event.id)):
                note(why)
            if kind == "ticket" and (fault := self.ticket_records[name].refused.get(event.id)):
                yield event.problem(fault)
            for step, time in (event.times() if isinstance(event, TicketEvent) else {}).items():
                if time > clock + DRIFT:
                    message = f"{show(time)} is still to come: it is {show(clock)}"
                    yield event.problem(Fault(message, "report it when it happens", (step,)))
        undone = {x.id for x in touched if x.id in self.void}
        for number in {
            name for kind, name in (self.event(x).subject for x in undone) if kind == "ticket"
        }:
            undo = next((event for event in touched if isinstance(event, Undo)), None)
            if undo and number in self.tickets:
                yield from map(undo.problem, times_in_order(self.tickets[number]))
        for name in before.orders.keys() - self.orders.keys():
            if own := [n for n, x in self.tickets.items() if x.order == name]:
                undo = next(event for event in touched if isinstance(event, Undo))
                message = f"order {name} would be gone, but ticket {own[0]} is for it"
                yield undo.problem(Fault(message, "cancel the order, or undo the ticket too"))


def as_learned(scenario: Scenario) -> Scenario:
    """The scenario as it would be if it stated all that it has learned."""
    if not scenario.habits:
        return scenario
    stated = {"noise": scenario.stated_noise or "none", "traffic": scenario.rush_hours}
    return State(scenario).expected.scenario.model_copy(update=stated | {"learned": None})


def _closed(plant: Plant, down: Sequence[Outage]) -> Plant:
    spans = ((since, limits.MINUTES if until is None else until) for since, until in down)
    closed = (*plant.closed, *(span for span in spans if span[0] < span[1]))
    return plant.model_copy(update={"closed": closed}) if down else plant

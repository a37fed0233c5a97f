"""From a decision for each load to the loads of a plan, each with its times, bay and truck."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, count
from typing import Any, NamedTuple

from cpsched.model import rules
from cpsched.model.decisions import Decision, by_order
from cpsched.model.naming import Naming, Span
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.quantities import still_due
from cpsched.model.risk import NO_MARGIN, Margin
from cpsched.model.scenario import Scenario
from cpsched.model.truck_names import fleets
from cpsched.model.trucks.days import NO_REPORTS, Drivers, complete_days
from cpsched.model.trucks.worked_shifts import call_ins
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Load, Transfer


class Timed(NamedTuple):
    """A decision, with its load's number, quantity and times."""

    decision: Decision
    number: int
    quantity: Decimal | None
    trip: rules.TripTimes
    reserved: bool
    pour: int | None = None
    in_hand: int = 0

    @property
    def in_bay(self) -> Span:
        return self.trip.start, self.trip.depart

    def on_truck(self, scenario: Scenario) -> Span:
        return rules.vehicle_held_from(scenario, *self.in_bay), self.trip.back + self.in_hand

    def load(self, bay: int | None, truck: TruckKey) -> Load:
        return Load(
            order=self.decision.order,
            load=self.number,
            plant=self.decision.plant,
            bay=bay,
            home=truck[0],
            vehicle=truck[1],
            to=self.decision.to,
            reserved=self.reserved,
            pour=self.pour,
            in_hand=self.in_hand or None,
            quantity=self.quantity,
            **self.trip._asdict(),
        )


def lay_out(scenario: Scenario, decisions: Iterable[Decision]) -> tuple[Load, ...]:
    """The loads in order of start. Those with no vehicle named use as few as they can.

    Where a plant has too few bays or trucks, the extra ones get names that the checker refuses.
    """
    orders = {order.id: order for order in scenario.orders}
    pours = by_order(decisions).items()
    rows = [row for name, pour in pours for row in timed(scenario, orders[name], pour)]
    return placed(scenario, rows)


def placed(scenario: Scenario, rows: Sequence[Timed]) -> tuple[Load, ...]:
    """`lay_out`, for loads that have their times already."""
    bays, vehicles = _bays(rows), _vehicles(scenario, rows)
    return in_order(row.load(bays.get(i), vehicles[i]) for i, row in enumerate(rows))


def timed(
    scenario: Scenario,
    order: Order,
    pour: Sequence[Decision],
    made: Sequence[Load] = (),
    due: Sequence[tuple[int, Decimal | None]] | None = None,
    margin: Margin = NO_MARGIN,
) -> Iterator[Timed]:
    """An order's decided loads, which follow those `made`.

    They take their numbers, and on like trucks their quantities, from `due` if that is given.
    """
    due = list(enumerate(rules.quantities(order), 1)) if due is None else due
    taken = {*(load.load for load in made), *(number for number, _ in due)}
    numbers = chain((number for number, _ in due), (n for n in count(1) if n not in taken))
    if scenario.fleet_features:
        trucks = [_truck(scenario, each) for each in pour]
        amounts, firm, _ = rules.fill(order, trucks, made)
        minutes = [rules.unloading(order, *load) for load in zip(trucks, amounts, strict=True)]
    else:
        amounts = [quantity for _, quantity in due] + [None] * len(pour)
        minutes = [order.unload] * len(pour)
        firm = len(still_due(order, made)) - (not made) if order.plus else len(pour)
    for index, (each, number) in enumerate(zip(pour, numbers, strict=False)):
        to = None if each.to == each.plant else each.to
        wait = margin.wait if index else margin.next_wait
        trip = rules.trip(order, each.plant, each.arrival, to=to, unloading=wait + minutes[index])
        begins = each.arrival + wait if margin.risk else None
        reserved = rules.is_reserved(order, is_last=index >= firm)
        yield Timed(each, number, amounts[index], trip, reserved, begins, margin.in_hand)


def _truck(scenario: Scenario, decision: Decision) -> Truck:
    """The truck named, or one of its home's. An unknown one is left for the checker to refuse."""
    home, name = decision.home, decision.vehicle
    if name is None:
        known = next((truck for truck in scenario.truck_kinds if truck.home == home), None)
    else:
        known = scenario.trucks_by_key.get((home, name))
    return known or Truck(home, "")


def as_plan(
    scenario: Scenario,
    loads: Sequence[Load],
    past_transfers: Sequence[Transfer] = (),
    drivers: Drivers = NO_REPORTS,
    **fields: Any,
) -> Plan:
    """A plan of these loads and other `fields`, with their transfers, breaks and call-ins."""
    absences = tuple(fields.pop("events", ()))
    transfers, breaks = complete_days(
        scenario,
        [*loads, *fields.get("history", ())],
        now=fields.get("now"),
        transfers=past_transfers,
        absences=absences,
        drivers=drivers,
    )
    plan = Plan(
        name=scenario.name,
        date=scenario.date,
        timezone=scenario.timezone,
        loads=tuple(loads),
        transfers=transfers,
        breaks=breaks,
        call_ins=tuple(drivers.clocked_in),
        details=scenario.details,
        **fields,
    )
    return plan.model_copy(update={"call_ins": call_ins(scenario, plan), "events": absences})


def in_order(loads: Iterable[Load]) -> tuple[Load, ...]:
    return tuple(sorted(loads, key=lambda load: (load.start, load.plant, load.order, load.load)))


def _bays(rows: Sequence[Timed]) -> dict[int, int]:
    made = defaultdict(list)
    for index, row in enumerate(rows):
        if row.trip.depart > row.trip.start:
            made[row.decision.plant].append(index)
    bays: dict[int, int] = {}
    for indices in made.values():
        units = range(1, len(indices) + 1)
        names = Naming(units, [rows[index].in_bay for index in indices]).names() or ()
        bays.update(zip(indices, names, strict=True))
    return bays


def _vehicles(scenario: Scenario, rows: Sequence[Timed]) -> dict[int, TruckKey]:
    vehicles: dict[int, TruckKey] = {}
    unnamed = defaultdict(list)
    busy: dict[TruckKey, list[Span]] = defaultdict(list)
    for index, row in enumerate(rows):
        if (name := row.decision.vehicle) is None:
            unnamed[row.decision.home].append(index)
        else:
            vehicles[index] = row.decision.home, name
            busy[vehicles[index]].append(row.on_truck(scenario))
    for plant, own in fleets(scenario).items():
        if indices := unnamed.get(plant):
            extra = ((plant, f"extra {len(own) + number + 1}") for number in range(len(indices)))
            spans = [rows[index].on_truck(scenario) for index in indices]
            named = {truck: busy[truck] for truck in own if truck in busy}
            names = Naming([*dict.fromkeys([*own, *extra])], spans, named, named.keys()).names()
            vehicles.update(zip(indices, names or (), strict=True))
    return vehicles

"""The contract's rules for a day under way: what is left of a pour, and which vehicles are away."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.money import divide_up, exactly
from cpsched.model.order import Order
from cpsched.model.plan import Event, Load, Transfer
from cpsched.model.quantities import delivered
from cpsched.model.quantities import still_due as still_due
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.vehicle import TruckKey

_SHARE_PLACES = 6


def value_forgone(order: Order, loads: Sequence[Load]) -> Decimal:
    """The undelivered share of the order's value, to a millionth where it does not divide."""
    if not still_due(order, loads):
        return Decimal(0)
    with exactly():
        if order.quantity is None:
            whole, done = Decimal(order.load_count - order.plus), Decimal(len(loads))
        else:
            whole, done = order.quantity, delivered(order, loads)
        forgone = order.full_value * (whole - done) / whole
        exact = Fraction(order.full_value) * Fraction(whole - done) / Fraction(whole)
        return forgone if forgone == exact else round(forgone, _SHARE_PLACES)


def may_change_plant(scenario: Scenario, order: Order, made: Sequence[Load], now: int) -> bool:
    """Whether the rest of a started pour may come from any plant, whatever its `split` says.

    It may if it has had loads from two plants already, or if its plant may not serve it, or is
    down or shut at some time before the pour would end at its slowest pace.
    """
    plant = next((each for each in scenario.plants if each.id == made[0].plant), None)
    if plant is None or not order.travel(plant.id) or any(x.plant != plant.id for x in made):
        return True
    last = made[-1]
    step = rules.least_step(order, last.leave - last.begins) + order.max_gap
    loads = len(still_due(order, made))
    if order.quantity and order.load_size is None and order.loads is None and last.quantity:
        loads = divide_up(max(order.quantity - delivered(order, made), Decimal(0)), last.quantity)
    end = max(now, rules.next_arrival(order, last), order.window[0]) + loads * step
    return loads > 0 and not rules.is_open(scenario, plant, now, end)


def truck_of(scenario: Scenario, home: str, vehicle: str) -> TruckKey:
    """The truck that a started load, a started transfer or an event names, as it is named now.

    If `home` no longer has it and just one plant has a truck with that id, it has been lent to
    that plant. The numbers of trucks that are only counted never move, except by a `move` event,
    which calls the truck `north/3` for as long as it is away from north.
    """
    if vehicle in scenario.vehicle_names.get(home, ()):
        return home, vehicle
    if homes := scenario.homes_by_vehicle_id.get(f"{home}/{vehicle}", ()):
        return homes[0], f"{home}/{vehicle}"
    first_home, _, number = vehicle.rpartition("/")
    if number in scenario.vehicle_names.get(first_home, ()):
        return first_home, number
    homes = scenario.homes_by_vehicle_id.get(vehicle, ())
    old = next((plant for plant in scenario.plants if plant.id == home), None)
    was_counted = old is not None and old.fleet_size > len(old.vehicle_ids) and vehicle.isdecimal()
    return (homes[0] if len(homes) == 1 and not was_counted else home), vehicle


def truck_for(scenario: Scenario, work: Load | Transfer, now: int | None) -> TruckKey:
    """The truck that does a load or a transfer. Only a fact may name it by a former home."""
    return truck_of(scenario, *work.truck) if is_fact(work, now) else work.truck


def is_fact(work: Load | Transfer, now: int | None) -> bool:
    """Whether it has started, has a ticket or has been ordered. A reserved load never has."""
    if now is None:
        return False
    if isinstance(work, Transfer):
        return work.start < now or work.ordered
    return not work.reserved and (work.start < now or work.ticket is not None)


class Absence(NamedTuple):
    """The event's vehicle can take no new load before `until`; None is never again."""

    event: Event
    until: int | None


def absences(
    events: Sequence[Event], work: Iterable[Load | Transfer], scenario: Scenario | None = None
) -> list[Absence]:
    """A late vehicle is back that much after it was due, or after the report if it was idle.

    `work` is the loads and the transfers. Given the scenario, a truck that has been lent is
    followed, and its events come back with its present home as their `plant`.
    """
    if not events:
        return []
    last = max(event.since for event in events)
    trips = defaultdict(list)
    for each in work:
        if is_fact(each, last):
            truck = truck_of(scenario, *each.truck) if scenario else each.truck
            trips[truck].append((each.start, each.back if isinstance(each, Load) else each.end))
    found = []
    expected: dict[TruckKey, int] = {}
    for event in sorted(events, key=lambda event: event.since):
        truck = event.plant, event.vehicle
        if scenario and (truck := truck_of(scenario, *truck))[0] != event.plant:
            event = event.model_copy(update={"plant": truck[0], "vehicle": truck[1]})
        if event.kind == "down":
            found.append(Absence(event, event.until))
            continue
        out = (back for start, back in trips[truck] if start < event.since)
        due = max(event.since, expected.get(truck, event.since), *out)
        expected[truck] = due + (event.minutes or 0)
        found.append(Absence(event, expected[truck]))
    return found

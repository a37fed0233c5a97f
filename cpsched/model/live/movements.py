"""What the fleet's events mean for a plan: trucks away, empty drives made, and fixed loads."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cpsched.model import underway
from cpsched.model.live import fleet
from cpsched.model.live.events import Assign, Late
from cpsched.model.live.state import State
from cpsched.model.plan import Event, Load, Plan, Transfer
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import NEVER, shift_at
from cpsched.model.trucks.vehicle import TruckKey

ByTruck = Mapping[TruckKey, Sequence[Load]]


class Assigned(NamedTuple):
    """What the dispatcher has fixed of an order's next load. None is left to the planner."""

    truck: TruckKey | None
    start: int | None


def by_truck(state: State, facts: Iterable[Load]) -> ByTruck:
    """The started loads in order of start, by their trucks as they are named now."""
    found = defaultdict(list)
    for load in sorted(facts, key=lambda load: load.start):
        found[underway.truck_of(state.scenario, *load.truck)].append(load)
    return dict(found)


def absences(state: State, facts: ByTruck, now: int | None) -> tuple[Event, ...]:
    """The trucks that are or were down or late. A later ticket shows that a truck is back.

    A day on the clock may have reports from after `now`. Those wait until their time has come.
    """
    found = []
    for key, outages in state.truck_outages().items():
        home, name = truck = underway.truck_of(state.scenario, *key)
        for since, until in outages:
            later = (x.start for x in facts.get(truck, ()) if x.ticket and x.start > since)
            end = min((*later, NEVER if until is None else until))
            back = None if end == NEVER else end
            found.append(Event(kind="down", plant=home, vehicle=name, since=since, until=back))
    for event in state.of_kind(Late):
        home, name = truck = underway.truck_of(state.scenario, *state.truck(event))
        if event.minutes and not any(_is_news(load, event.at) for load in facts.get(truck, ())):
            late = {"since": event.at, "minutes": event.minutes}
            found.append(Event(kind="late", plant=home, vehicle=name, **late))
    found = [event for event in found if now is None or event.since <= now]
    return tuple(sorted(found, key=lambda event: (event.since, event.plant, event.vehicle)))


def _is_news(load: Load, since: int) -> bool:
    """Whether its ticket has had the truck at a plant since then."""
    return bool(load.ticket) and (
        load.start > since or ("back" in load.reported and load.back > since)
    )


def transfers(state: State, plan: Plan, facts: ByTruck, now: int) -> list[Transfer]:
    """The plan's transfers that have been driven, and those that `move` events have ordered."""
    scenario = state.scenario
    driven: dict[TruckKey, list[Transfer]] = defaultdict(list)
    down = {underway.truck_of(scenario, *key): x for key, x in state.truck_outages().items()}
    for each in sorted(plan.transfers, key=lambda each: each.start):
        truck = underway.truck_of(scenario, *each.truck)
        if (
            each.ordered
            or each.start >= now
            or any(x.covers(each.start) for x in down.get(truck, ()))
        ):
            continue
        loads = facts.get(truck, ())
        is_as_planned = not state.log and not state.ticketed
        if is_as_planned or _could_drive(each, truck, loads, driven[truck]):
            driven[truck].append(each)
    for key in state.moves():
        truck = underway.truck_of(scenario, *key)
        driven[truck] += _ordered(state, key, facts.get(truck, ()), driven[truck])
    return sorted((x for own in driven.values() for x in own), key=lambda x: (x.start, x.truck))


def _where(home: str, work: Iterable[Load | Transfer]) -> tuple[int, str]:
    """When and where a truck is free after this work."""
    ends = [(x.back if isinstance(x, Load) else x.end, x.to) for x in work]
    return max(reversed(ends), key=lambda end: end[0], default=(-NEVER, home))


def _could_drive(
    transfer: Transfer, truck: TruckKey, loads: Sequence[Load], driven: Sequence[Transfer]
) -> bool:
    """Whether the truck was free at the transfer's plant by then, and no later ticket belies it."""
    earlier = [load for load in loads if load.start < transfer.end]
    free, place = _where(transfer.home, [*earlier, *driven])
    following = loads[len(earlier) : len(earlier) + 1]
    stayed = any(load.ticket and load.plant == transfer.from_ for load in following)
    return free <= transfer.start and place == transfer.from_ and not stayed


def _ordered(
    state: State, key: TruckKey, loads: Sequence[Load], driven: Sequence[Transfer]
) -> list[Transfer]:
    """With no `travel` between the two plants, the truck is taken to be there once it is free."""
    base, routes = state.base, EmptyDrives(state.base)
    made: list[Transfer] = []
    work: list[Load | Transfer] = [*loads, *driven]
    home = key[0]
    for move in state.moves()[key] if key in base.trucks_by_key else ():
        free, place = _where(home, [*(x for x in work if x.start <= move.at), *made])
        start = max(free, move.at)
        start = max(start, shift_at(base, base.trucks_by_key[key], start).since)
        route, home = routes.between(place, move.plant), move.plant
        name = fleet.working_at(base, key, home)[1]
        for plant in route.plants if route else [home]:
            end = start + (base.transfer_minutes(place, plant) or 0)
            made.append(
                Transfer(
                    home=home,
                    vehicle=name,
                    from_=place,
                    to=plant,
                    start=start,
                    end=end,
                    ordered=True,
                )
            )
            place, start = plant, end
    return made


def assigns(state: State, facts: Iterable[Load], now: int) -> Iterator[tuple[str, Assigned]]:
    """An order's last `assign` holds until a load of it starts. A start that is past lapses."""
    latest = {event.order: event for event in state.of_kind(Assign)}
    for load in facts if latest else ():
        if (event := latest.get(load.order)) and _came_after(state, load, event):
            del latest[load.order]
    for name, event in latest.items():
        truck = underway.truck_of(state.scenario, *state.truck(event)) if event.vehicle else None
        start = event.time if event.time is not None and event.time >= now else None
        if name in state.orders and state.orders[name].wanted and (truck or start is not None):
            yield name, Assigned(truck, start)


def _came_after(state: State, load: Load, event: Assign) -> bool:
    if load.ticket not in state.tickets or load.start != event.at:
        return load.start >= event.at
    places = state.records.positions
    return places[state.records.about_ticket(load.ticket or "")[0].id] > places[event.id]
